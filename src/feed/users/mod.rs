//! user.csv.

mod positions;
mod roll;

use super::columns::Column;
use super::rows::Row;
use super::salvage::Salvage;
use super::table::Table;
use super::{Refusal, cells};
use crate::model::text::{fold, quoted, same};
use crate::model::{
    Attributes, Detail, Email, Label, Mode, Name, Problems, RowState, Span, UserDetails, Wanted,
    WantedAssignment, WantedUser,
};
use positions::Positions;
use roll::Roll;

const STATES: [(&str, bool); 4] =
    [("ACTIVE", true), ("DELETED", false), ("INACTIVE", false), ("SUSPENDED", false)];

/// Spans all user files, so that duplicates are found across a split drop.
#[derive(Default)]
pub struct Reader {
    roll: Roll,
    /// The details that the current file has a column for, and that no row has had yet.
    unfilled: Vec<(Detail, usize)>,
    last_manager: Option<Name>,
    attributes: Attributes,
    scratch: String,
}

impl Reader {
    pub fn read(
        &mut self,
        table: &mut Table<'_>,
        mode: Mode,
        wanted: &mut Wanted,
    ) -> Result<(), Refusal> {
        let at = Positions::of(table);
        let mut row = Row::default();
        let (mut has_rows, known_before) = (false, self.roll.rows());
        self.unfilled = at.details();
        while table.next(&mut row)? {
            has_rows = true;
            self.read_row(table, &at, &row, wanted);
        }
        if !has_rows && mode == Mode::Full {
            let message = "The file has a header but no rows, which in full mode would deactivate \
                all of its users. Export it again.";
            return Err(Refusal::new("no_rows", message));
        }
        let file = &mut wanted.files[table.place().file as usize];
        // If not one email can be read, the columns are mixed up, and nobody is known to have left.
        file.is_whole_truth = self.roll.rows() > known_before;
        let filled =
            at.details().into_iter().filter(|it| !self.unfilled.contains(it)).map(|(it, _)| it);
        file.accounted_details =
            filled.chain(positions::mapped_away(table)).map(|it| it.key()).collect();
        Ok(())
    }

    fn read_row(&mut self, table: &mut Table<'_>, at: &Positions, row: &Row, wanted: &mut Wanted) {
        let email =
            table.parse(row, at.email, "bad_email", |cell| Email::check(cell).map(|()| cell));
        let active = table.parse(row, at.state, "bad_state", |cell| cells::state(cell, &STATES));
        // A leaver's row often has nothing but the email, and rejecting it would keep their access.
        let only_deactivates = active == Some(false) && row.cell(at.name).is_empty();
        if !only_deactivates {
            table.parse(row, at.name, "bad_name", check_name);
        }
        for list in [at.groups, at.roles].into_iter().filter(Option::is_some) {
            table
                .parse(row, list, "bad_name", |cell| cells::parts(cell).try_for_each(Label::check));
        }
        let place = table.place();
        let (Some(email), Some(active), false) = (email, active, table.is_rejected()) else {
            let ends = |cell: &str| cells::state(cell, &STATES).ok().map(|active| !active);
            let Salvage { meant, ended } = table.salvage(row, [Column::Email], ends);
            for email in meant {
                let is_gone = ended.as_ref().is_some_and(|(ended, _)| *ended == email);
                self.roll.add_rejected(wanted.emails.intern(&email[0]), place, is_gone, wanted);
            }
            return;
        };
        let name = wanted.emails.intern(email);
        let state = match (active, row.cell(at.state).is_empty()) {
            (false, _) => RowState::Gone,
            (true, false) => RowState::Active,
            (true, true) if table.may_have_shifted() && at.state.is_some() => RowState::Unsure,
            (true, true) => RowState::Blank,
        };

        let filled = at.attributes.iter().map(|(title, at)| (&**title, row.cell(Some(*at))));
        let details = UserDetails {
            email,
            name: row.cell(at.name),
            manager: manager(table, at.manager, row.cell(at.manager), email),
            fields: at.fields.map(|position| row.cell(position)),
            groups: &distinct_groups(row.cell(at.groups)),
            attributes: self.attributes.write(filled.filter(|(_, value)| !value.is_empty())),
        };
        self.unfilled.retain(|column| !active || !positions::has(column, row, &details));
        let rest = Span::append(&mut wanted.user_text, |text| {
            if !only_deactivates {
                details.pack_rest(text);
            }
        });
        let user = WantedUser {
            email: name,
            manager: (!details.manager.is_empty())
                .then(|| wanted.emails.intern_near(details.manager, &mut self.last_manager)),
            rest,
            digest: details.digest(&mut self.scratch),
            state,
            place,
            last_file: place.file,
        };
        self.roll.add(user, wanted);
        if at.roles.is_some() {
            self.roll.compare_roles(name, row.cell(at.roles), place, wanted);
        }
        for role in cells::parts(row.cell(at.roles)) {
            let role = wanted.role_names.intern(role);
            wanted.assignments.push(WantedAssignment {
                email: name,
                role,
                revoke: false,
                place,
                last_place: place,
            });
        }
    }

    pub fn finish(self, wanted: &mut Wanted, problems: &mut Problems) {
        self.roll.finish(wanted, problems);
    }
}

fn check_name(cell: &str) -> Result<(), String> {
    match cell {
        "" => Err("The name is empty. Every user needs a name and an email.".to_owned()),
        _ => Ok(()),
    }
}

/// Empty for no manager.
fn manager<'r>(
    table: &mut Table<'_>,
    position: Option<usize>,
    cell: &'r str,
    own_email: &str,
) -> &'r str {
    if cells::is_no_manager(cell) {
        ""
    } else if !Email::is_valid(cell) {
        table.warn("bad_manager", position, cell, || {
            format!(
                "{} is not an email address, so the user has no manager. Write an email, or ROOT.",
                quoted(cell)
            )
        });
        ""
    } else if same(cell, own_email) {
        table.warn("manager_cycle", position, cell, || {
            "A user who is their own manager makes a cycle, and gets no manager. Write ROOT."
                .to_owned()
        });
        ""
    } else {
        cell
    }
}

fn distinct_groups(cell: &str) -> String {
    if cell.is_empty() {
        return String::new();
    }
    let mut seen = foldhash::HashSet::default();
    cells::parts(cell).filter(|group| seen.insert(fold(group))).collect::<Vec<_>>().join("|")
}
