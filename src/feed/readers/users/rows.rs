//! Reads the rows of one user file.

use chrono::NaiveDate;

use super::groups::{self, GroupCells};
use super::history::Version;
use super::manager_keys::ManagerKeys;
use super::merge::{RejectedUserRow, UserMerger};
use super::positions::{self, Positions};
use super::unmapped_state::UnmappedStateCheck;
use super::values::{check_id, check_name};
use super::{managers, period};
use crate::feed::columns::Column;
use crate::feed::error::FileError;
use crate::feed::headers::header::Header;
use crate::feed::malformed::recovery::Recovery;
use crate::feed::settings::{Settings, WithoutEmail};
use crate::feed::syntax::row::Row;
use crate::feed::table::{Match, Table};
use crate::feed::values::{cells, dates};
use crate::model::text::counted;
use crate::model::{
    Attributes, CellLocation, Detail, Effect, Email, Field, Label, Mode, Period, ProblemCode,
    RejectedSubject, Rejection, RowState, Symbol, UserDetails, Wanted, WantedAssignment,
    WantedUser,
};

/// What has become of a file's rows.
#[derive(Default)]
pub struct RowCounts {
    /// Those that were read, whether or not they were then rejected.
    pub read: u64,
    /// Those that `files.filter` left out.
    pub filtered: u64,
    /// The workers without an email who were skipped.
    skipped: u64,
}

/// Turns the rows of one file into users.
pub struct RowReader<'r> {
    at: &'r Positions,
    settings: &'r Settings,
    today: NaiveDate,
    manager_keys: &'r ManagerKeys,
    merger: &'r mut UserMerger,
    pub counts: RowCounts,
    pub unmapped_state: UnmappedStateCheck,
    /// The details that the file has a column for, and that no row has had yet.
    pub unfilled: Vec<(Detail, usize)>,
    group_cells: GroupCells,
    last_manager: Option<Symbol>,
    attributes: Attributes,
}

impl<'r> RowReader<'r> {
    pub fn new(
        header: &Header,
        at: &'r Positions,
        settings: &'r Settings,
        manager_keys: &'r ManagerKeys,
        merger: &'r mut UserMerger,
    ) -> Self {
        let today = merger.today;
        Self {
            at,
            settings,
            today,
            manager_keys,
            merger,
            counts: RowCounts::default(),
            unmapped_state: UnmappedStateCheck::new(header, settings, today),
            unfilled: at.details(),
            group_cells: GroupCells::default(),
            last_manager: None,
            attributes: Attributes::default(),
        }
    }

    /// Reads the row to which `table` has just advanced.
    ///
    /// The history comes before the filter. Otherwise an old version that matches the filter would
    /// keep someone whose present one does not.
    pub fn read(
        &mut self,
        table: &mut Table<'_>,
        row: &Row,
        version: Version,
        wanted: &mut Wanted,
    ) -> Result<(), FileError> {
        if version == Version::Superseded {
            return table.pass_over(row);
        }
        let is_wanted = match &self.at.filter {
            None => table.check(row).map(|()| true)?,
            Some(filter) => match table.test(row, filter) {
                Match::Yes => table.check(row).map(|()| true)?,
                Match::No => table.pass_over(row).map(|()| false)?,
                // Its shape is reported. If that rejects it, its person stays as they are.
                Match::Unsure => {
                    table.check(row)?;
                    table.is_rejected() || filter.matches(row)
                }
            },
        };
        if !is_wanted {
            self.leave_out(table, row, version, wanted);
            return Ok(());
        }
        self.counts.read += 1;
        match version {
            Version::Announced { last_day } => self.announce(table, row, last_day, wanted),
            Version::Counts(limits) => self.read_user(table, row, limits, wanted),
            Version::Superseded => {}
        }
        Ok(())
    }

    /// Counts a row that the filter leaves out. In a delta, absence says nothing, so there the row
    /// deactivates its person.
    fn leave_out(&mut self, table: &Table<'_>, row: &Row, version: Version, wanted: &mut Wanted) {
        self.counts.filtered += 1;
        let holds_today = matches!(version, Version::Counts(limits) if limits.start.is_none());
        if self.settings.mode == Mode::Incremental && holds_today {
            let person = self.identify(table, row, wanted);
            self.merger.add_filtered(person, wanted);
        }
    }

    /// Keeps the person of a row whose day has not come, and notes their last day if it is known.
    fn announce(
        &mut self,
        table: &mut Table<'_>,
        row: &Row,
        last_day: Option<NaiveDate>,
        wanted: &mut Wanted,
    ) {
        let RejectedUserRow { id, email, location, .. } = self.identify(table, row, wanted);
        let subject = RejectedSubject::User { id, email };
        wanted.reject(Rejection { subject, effect: Effect::keep_until(last_day), location });
        if last_day.is_none() || self.settings.mode == Mode::Full {
            let position = self.at.effective_date;
            table.warn(ProblemCode::FutureRow, position, row.cell(position), || {
                "The effective date of this row is in the future, and the file has no earlier row \
                 for this person, so they are not changed. Send their present row too, or send \
                 this row again on that date."
                    .to_owned()
            });
        }
    }

    /// Whom a row names, as far as its cells are valid.
    fn identify(&self, table: &Table<'_>, row: &Row, wanted: &mut Wanted) -> RejectedUserRow {
        let email = row.cell(self.at.email);
        let id = self.settings.prefixed(row.cell(self.at.id()));
        RejectedUserRow {
            id: Label::check(&id).is_ok().then(|| wanted.ids.intern_exactly(&id)),
            email: wanted.emails.intern(if Email::is_valid(email) { email } else { "" }),
            end: None,
            location: table.location(),
        }
    }

    fn read_user(&mut self, table: &mut Table<'_>, row: &Row, limits: Period, wanted: &mut Wanted) {
        let Self { at, settings, .. } = *self;
        let email = row.cell(at.email);
        if email.is_empty() && self.skips(table, row, wanted) {
            return;
        }
        let active = self.read_state(table, row);
        let name = at.name(row);
        let stated_period = period::read(table, at, row, settings);
        let period = period::within(stated_period, limits);
        // A leaver's row often has nothing but what identifies them, and rejecting it would keep their access.
        let is_gone = active == Some(false) || period.is_over(self.today);
        let only_deactivates = is_gone && (name.is_empty() || email.is_empty());
        let groups = groups::standardise(row.cell(at.groups), settings.group_separator);
        self.check_cells(table, row, &name, &groups, only_deactivates);
        let active = match active {
            Some(active) if !table.is_rejected() => active,
            _ => return self.recover(table, row, period, wanted),
        };
        if !is_gone {
            self.unmapped_state.check_row(table, row, period);
        }
        if settings.group_separator.is_none() {
            self.group_cells.add(&groups, row.line);
        }

        let id = settings.prefixed(row.cell(at.id()));
        let mut start = [0; 10];
        let mut end = [0; 10];
        let mut fields = at.fields.map(|position| row.cell(position));
        fields[Field::EmployeeId as usize] = &id;
        fields[Field::StartDate as usize] = period::spell(period.start, &mut start);
        fields[Field::EndDate as usize] = period::spell(period.end, &mut end);
        let manager = managers::read(table, at, row, settings, self.manager_keys);
        let filled = at.attributes.iter().map(|(title, at)| (&**title, row.cell(Some(*at))));
        let details = UserDetails {
            email,
            name: &name,
            manager: manager.email,
            fields,
            groups: &groups::distinct(&groups),
            attributes: self.attributes.write(filled.filter(|(_, value)| !value.is_empty())),
            periods: "",
        };
        let stored_details = (!only_deactivates).then(|| wanted.arena.put(&details));
        let location = table.location();
        if let Some(end) = period::end_before_start(at, row, stated_period, settings)
            && period.end.is_none()
        {
            wanted.ends_before_start.insert(location, end);
        }
        let user = WantedUser {
            email: wanted.emails.intern(email),
            manager: (!manager.email.is_empty())
                .then(|| wanted.emails.intern_near(manager.email, &mut self.last_manager)),
            id: at.id().map(|_| wanted.ids.intern_exactly(&id)),
            manager_id: (!manager.id.is_empty()).then(|| wanted.ids.intern_exactly(&manager.id)),
            period,
            details: stored_details,
            state: if active && !only_deactivates {
                self.active_state(table, row)
            } else {
                RowState::Gone
            },
            location,
            last_file: location.file,
        };
        self.unfilled.retain(|column| !active || !positions::has(column, row, &user));
        for role in at.roles.into_iter().flat_map(|at| cells::parts(row.cell(Some(at)))) {
            let user = wanted.reference_to(&user);
            let role = wanted.role_names.intern(role);
            wanted.assignments.push(WantedAssignment::granting(user, role, location));
        }
        self.merger.add(user, at.roles.map(|_| row.cell(at.roles)), wanted);
    }

    /// Whether `files.left_when` and the state say that the person is active. `None` rejects the row.
    fn read_state(&self, table: &mut Table<'_>, row: &Row) -> Option<bool> {
        if let Some(rule) = &self.at.left_when {
            if rule.matches(row) {
                return Some(false);
            }
            if !table.is_rejected() && table.test(row, rule) != Match::No {
                table.reject(ProblemCode::BadState, None, "", || {
                    "The row may match files.left_when, but its cells may have shifted. Give it exactly \
                     one cell for every column."
                        .to_owned()
                });
            }
        }
        if self.at.state.is_none() {
            return Some(true);
        }
        table.parse(row, self.at.state, ProblemCode::BadState, |cell| {
            self.settings.states.read(cell)
        })
    }

    /// How firmly an active row says that it is.
    fn active_state(&self, table: &Table<'_>, row: &Row) -> RowState {
        let is_filled = |position| !row.cell(Some(position)).is_empty();
        let is_stated = match (self.at.state, &self.at.left_when) {
            (Some(state), _) => is_filled(state),
            (None, Some(rule)) => rule.positions().any(is_filled),
            (None, None) => return RowState::Blank,
        };
        if is_stated {
            RowState::Active
        } else if table.may_have_shifted() {
            RowState::Unsure
        } else {
            RowState::Blank
        }
    }

    /// Rejects the row if a cell that it needs is wrong.
    fn check_cells(
        &self,
        table: &mut Table<'_>,
        row: &Row,
        name: &str,
        groups: &str,
        only_deactivates: bool,
    ) {
        let Self { at, settings, .. } = *self;
        if !only_deactivates || row.cell(at.id()).is_empty() || !row.cell(at.email).is_empty() {
            table.parse(row, at.email, ProblemCode::BadEmail, Email::check);
        }
        if at.id().is_some() {
            table.parse(row, at.id(), ProblemCode::BadId, check_id);
        }
        if !only_deactivates {
            table.parse(row, at.name.or(at.name_parts[1]), ProblemCode::BadName, |_| {
                check_name(name)
            });
        }
        let check_names = |list: &str| cells::parts(list).try_for_each(Label::check);
        if at.groups.is_some() {
            table.parse(row, at.groups, ProblemCode::BadName, |_| check_names(groups));
        }
        if at.roles.is_some() {
            table.parse(row, at.roles, ProblemCode::BadName, check_names);
        }
        if at.effective_date.is_some() {
            table.parse(row, at.effective_date, ProblemCode::BadDate, |cell| {
                dates::parse(cell, settings.date_format, settings.timezone)
                    .map_err(|error| error.explain(cell))
            });
        }
    }

    /// Skips a row without an email if the config says so, and returns whether it did. A row that
    /// has an id and may end someone's access is never skipped.
    fn skips(&mut self, table: &mut Table<'_>, row: &Row, wanted: &mut Wanted) -> bool {
        let Self { at, settings, .. } = *self;
        if settings.without_email == WithoutEmail::Reject
            || table.is_rejected()
            || table.may_have_shifted()
        {
            return false;
        }
        if row.cell(at.id()).is_empty() {
            table.recover(row, [Column::Email], |_| None);
        } else if at.says_left(row, settings)
            || period::read_quietly(at, row, settings).is_over(self.today)
        {
            return false;
        } else {
            let RejectedUserRow { id, email, location, .. } = self.identify(table, row, wanted);
            let effect = Effect::keep_until(period::plain_end(at, row, settings));
            wanted.reject(Rejection {
                subject: RejectedSubject::User { id, email },
                effect,
                location,
            });
        }
        self.counts.skipped += 1;
        true
    }

    /// Records whom a rejected row may name, and whether it says that they have left.
    fn recover(&mut self, table: &mut Table<'_>, row: &Row, period: Period, wanted: &mut Wanted) {
        let Self { at, settings, today, .. } = *self;
        let ends = |cell: &str| {
            at.state.and_then(|_| settings.states.is_active(cell)).map(|is_active| !is_active)
        };
        let is_aligned = !table.may_have_shifted() && !row.is_unterminated;
        let has_id = at.id().is_some() && (!row.cell(at.id()).is_empty() || !is_aligned);
        let key = if has_id { Column::Field(Field::EmployeeId) } else { Column::Email };
        let is_over = |start: &str, end: &str| {
            period::of_cells(start, end, settings).map(|period| period.is_over(today))
        };
        let Recovery { candidate_keys, ended_key, .. } =
            table.recover_dated(row, [key], ends, is_over);
        let is_one_person = candidate_keys.len() == 1;
        let end =
            if is_aligned && is_one_person { period::plain_end(at, row, settings) } else { None };
        let matches_left_when = is_one_person
            && at.left_when.as_ref().is_some_and(|rule| table.test(row, rule) == Match::Yes);
        for name in candidate_keys {
            let is_gone = ended_key.as_ref() == Some(&name)
                || matches_left_when
                || (is_aligned && period.is_over(today));
            let id = has_id.then(|| wanted.ids.intern_exactly(&settings.prefixed(&name[0])));
            let email = if has_id { row.cell(at.email) } else { &name[0] };
            let email = wanted.emails.intern(if Email::is_valid(email) { email } else { "" });
            let rejected = RejectedUserRow { id, email, end, location: table.location() };
            self.merger.add_rejected(rejected, is_gone, wanted);
        }
    }

    /// Warns of what only the whole file shows.
    pub fn warn_of_file(&self, table: &mut Table<'_>, name: &str) {
        let header = table.header;
        let file = CellLocation::file(name);
        self.group_cells.warn_of_lists(file.column(header.title(self.at.groups)), table.problems());
        let skipped = self.counts.skipped;
        if skipped > 0 {
            table.problems().warn(ProblemCode::WithoutEmail, file, &skipped.to_string(), || {
                let workers = counted(skipped, "worker");
                format!("Skipped {workers} without an email, as files.without_email says.")
            });
        }
    }
}
