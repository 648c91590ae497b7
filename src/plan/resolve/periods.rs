//! Makes one row of all of a person's periods of employment.
//!
//! A person's periods are their rows in the drop, and the stored periods that other sets gave them. The
//! period that is in effect gives the details. The dates become the first and the last day of them all,
//! and if there are several periods, they are stored with the user.

use std::cmp::Reverse;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::draft::Draft;
use super::indexes::{PersonIdx, UserRowIdx};
use super::stored_periods::StoredPeriods;
use crate::model::{
    Likeness, Mode, OtherUserRow, ProblemCode, Problems, RowLocation, RowState, WantedAssignment,
    WantedUser,
};

/// What combining the periods has found.
#[derive(Default)]
pub struct Combined {
    /// The periods to store, by each person's row. They keep their order, so that a run without files
    /// chooses among them as a run with files would.
    pub to_store: HashMap<UserRowIdx, Vec<OtherUserRow>>,
    /// Where the rows of people with several stand, each with the row that now stands for them all.
    pub merged_rows: Vec<(RowLocation, UserRowIdx)>,
    /// The rows that the reader chose and that another period has replaced.
    replaced_rows: HashMap<RowLocation, UserRowIdx>,
    /// The periods that take effect without being the reader's choice.
    taking_effect: Vec<OtherUserRow>,
}

/// How well a period describes a person today. Later is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Relevance {
    /// It is over, and this was its last day. The most recent one describes a leaver.
    Ended(NaiveDate),
    /// It starts on this day. The one that starts next is the best.
    Waiting(Reverse<NaiveDate>),
    Current,
}

impl Relevance {
    fn of(row: &WantedUser, today: NaiveDate) -> Self {
        match row.period.start {
            _ if row.is_gone(today) => Self::Ended(row.period.end.unwrap_or(NaiveDate::MAX)),
            Some(start) if start > today => Self::Waiting(Reverse(start)),
            _ => Self::Current,
        }
    }
}

/// Combines the periods of everyone who may have several.
pub fn combine(
    draft: &mut Draft<'_>,
    stored: &mut StoredPeriods,
    problems: &mut Problems,
) -> Combined {
    let mut combined = Combined::default();
    if draft.wanted.allows_several_periods || !draft.other_rows.is_empty() {
        for row in draft.row_indexes() {
            let kept = stored.beside_rows(draft, row);
            if !kept.is_empty() || !draft.others_of(draft.row(row)).is_empty() {
                combined.add_rows(draft, row, kept, problems);
            }
        }
    }
    for person in people_without_a_row(draft) {
        let kept = stored.without_rows(draft, person);
        if let Some(first) = kept.first() {
            let row = draft.add_row(first.row.clone(), person);
            combined.choose(draft, row, kept, problems);
        }
    }
    combined.swap_roles(draft);
    combined
}

/// The people who have stored periods, and whom no row names.
fn people_without_a_row(draft: &Draft<'_>) -> Vec<PersonIdx> {
    let users = draft.current.periods.keys();
    let mut people: Vec<PersonIdx> =
        users.filter_map(|user| draft.current.user_position(*user)).map(PersonIdx::at).collect();
    people.retain(|person| {
        draft.row_of_person[person.get()].is_none()
            && !draft.rejected_people.contains_key(person)
            && !draft.replaced_people.contains(person)
    });
    people.sort_unstable();
    people
}

impl Combined {
    /// Combines the rows of one person with the stored periods that they keep.
    fn add_rows(
        &mut self,
        draft: &mut Draft<'_>,
        row_idx: UserRowIdx,
        kept: Vec<OtherUserRow>,
        problems: &mut Problems,
    ) {
        let row = draft.row(row_idx);
        let mut periods = draft.others_of(row).to_vec();
        periods.push(OtherUserRow { row: row.clone(), roles: Vec::new() });
        periods.sort_by_key(|period| period.row.location);
        self.merged_rows.extend(periods.iter().map(|period| (period.row.location, row_idx)));
        if !draft.wanted.has_ids {
            keep_one_person(draft, row_idx, &mut periods, problems);
        }
        periods.extend(kept);
        if draft.settings.mode == Mode::Full {
            // A set keeps its place among the files while it is absent, so that no details change.
            periods.sort_by_cached_key(|period| {
                let key = &draft.wanted.file(period.row.location.file).key;
                (key.len(), key.clone())
            });
        }
        self.choose(draft, row_idx, periods, problems);
    }

    /// Makes the period that is in effect the person's row. Of equally good ones, the first counts.
    fn choose(
        &mut self,
        draft: &mut Draft<'_>,
        row_idx: UserRowIdx,
        mut periods: Vec<OtherUserRow>,
        problems: &mut Problems,
    ) {
        let today = draft.today();
        let best = (0..periods.len())
            .min_by_key(|position| Reverse(Relevance::of(&periods[*position].row, today)));
        let best = best.unwrap_or_default();
        let in_effect = periods.remove(best);
        if !in_effect.row.is_gone(today) {
            warn_of_ignored_terminations(draft, &in_effect, &periods, problems);
        }
        let is_kept = |period: &OtherUserRow| {
            !period.row.is_gone(today) && !is_same_period(draft, period, &in_effect)
        };
        let place_in_effect = periods[..best].iter().filter(|period| is_kept(period)).count();
        periods.retain(is_kept);

        let mut row = in_effect.row.clone();
        row.last_file = row.location.file;
        row.period =
            periods.iter().fold(row.period, |span, period| span.spanning(period.row.period));
        let readers_choice =
            std::mem::replace(&mut draft.wanted.users[row_idx.get()], row).location;
        if readers_choice != in_effect.row.location || draft.wanted.is_stored(readers_choice) {
            self.replaced_rows.insert(readers_choice, row_idx);
            self.taking_effect.push(in_effect.clone());
        }
        if !periods.is_empty() {
            periods.insert(place_in_effect, OtherUserRow { roles: Vec::new(), ..in_effect });
            self.to_store.insert(row_idx, periods);
        }
    }

    /// Lets the `CustomRole` cell of the period that is in effect count, in place of the reader's choice.
    fn swap_roles(&mut self, draft: &mut Draft<'_>) {
        let wanted = &mut draft.wanted;
        if self.replaced_rows.is_empty() {
            return;
        }
        for replaced in wanted
            .assignments
            .extract_if(.., |row| self.replaced_rows.contains_key(&row.last_location))
        {
            // The replaced row may take effect later, and gives its roles then.
            let periods = self.to_store.get_mut(&self.replaced_rows[&replaced.last_location]);
            if let Some(later) = periods
                .into_iter()
                .flatten()
                .find(|period| period.row.location == replaced.last_location)
            {
                later.roles.push(replaced.role);
            }
        }
        for OtherUserRow { row, roles } in self.taking_effect.drain(..) {
            let user = wanted.reference_to(&row);

            for role in roles {
                wanted.assignments.push(WantedAssignment::granting(user, role, row.location));
            }
        }
    }
}

/// Whether two rows have the same dates and come from the same set.
///
/// Any other period is stored, even if it adds no day. Its dates show later which date of a row is new.
fn is_same_period(draft: &Draft<'_>, one: &OtherUserRow, other: &OtherUserRow) -> bool {
    let set_of = |period: &OtherUserRow| &draft.wanted.file(period.row.location.file).key;
    one.row.period == other.row.period && set_of(one) == set_of(other)
}

/// Without ids, rows with one address may be different people. This keeps the rows of one of them.
fn keep_one_person(
    draft: &Draft<'_>,
    row_idx: UserRowIdx,
    periods: &mut Vec<OtherUserRow>,
    problems: &mut Problems,
) {
    let (wanted, today) = (&draft.wanted, draft.today());
    let is_stored_user = |period: &&OtherUserRow| {
        draft.person_of_row[row_idx.get()].is_some_and(|person| {
            period.row.is_described()
                && draft.likeness(&period.row, person) != Likeness::WhollyDifferent
        })
    };
    let name = wanted
        .name(periods.iter().find(is_stored_user).map_or(draft.row(row_idx), |period| &period.row));
    let is_theirs = |period: &OtherUserRow| {
        Likeness::of_names(wanted.name(&period.row), name) != Likeness::WhollyDifferent
    };
    for OtherUserRow { row, .. } in
        periods.iter().filter(|period| !is_theirs(period) && !period.row.is_gone(today))
    {
        let email = wanted.emails.spelling(row.email);
        problems.warn(ProblemCode::ChangedPerson, wanted.email_cell(row.location), email, || {
            format!(
                "Someone with a completely different name has {email} and has not left, so this \
                 row is not used. Send it again after they have left, or map \
                 files.columns.employee_id."
            )
        });
    }
    periods.retain(is_theirs);
}

/// Warns of the rows that say "terminated" although the person stays, unless they tell of the past.
fn warn_of_ignored_terminations(
    draft: &Draft<'_>,
    in_effect: &OtherUserRow,
    others: &[OtherUserRow],
    problems: &mut Problems,
) {
    let wanted = &draft.wanted;
    for OtherUserRow { row, .. } in others {
        if row.state == RowState::Gone && !row.period.precedes(in_effect.row.period) {
            let email = wanted.emails.spelling(in_effect.row.email);
            let cell = wanted
                .email_cell(row.location)
                .column(&wanted.file(row.location.file).state_header);
            problems.warn(ProblemCode::IgnoredTermination, cell, email, || {
                format!(
                    "This row says that {email} has left, but they keep their access because of \
                     {}. If they have left, mark that row as ended too.",
                    wanted.locate(in_effect.row.location),
                )
            });
        }
    }
}
