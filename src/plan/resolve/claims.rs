//! Decides who has each address after the run, where people are known by employee id.
//!
//! Each row claims an address. Someone who has left gives theirs up to a row that claims it, and gets a
//! placeholder. People who are employed one after the other have the address in turn. If their periods
//! overlap, the rows are rejected, and the address stays where it is.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::draft::Draft;
use super::indexes::{PersonIdx, UserRowIdx};
use crate::model::text::{quoted, same};
use crate::model::{FoldedSymbol, Period, ProblemCode, Problems, UserId, WantedUser};
use crate::plan::pins::{placeholder_address, placeholder_until_start};

/// How the disputes about addresses end.
#[derive(Default)]
struct Verdict {
    rejected_rows: HashSet<UserRowIdx>,
    /// The rows of leavers whose address is someone else's.
    yielding_rows: Vec<UserRowIdx>,
    /// The rows of people who get the address after someone else's last day.
    waiting_rows: Vec<UserRowIdx>,
    /// The stored leavers whom no row describes, and whose address a row claims.
    yielding_people: Vec<PersonIdx>,
}

/// Decides every dispute, removes the rows that it rejects, and notes whose address changes.
pub fn decide(draft: &mut Draft<'_>, problems: &mut Problems) {
    let disputes = disputes(draft);
    // A person whose row is rejected keeps their old address, which another row may have claimed. So
    // all disputes are decided again, until a round rejects no further row.
    let mut verdict = Verdict::default();
    loop {
        let rejected_before = verdict.rejected_rows.len();
        verdict = Verdict { rejected_rows: verdict.rejected_rows, ..Verdict::default() };
        for rows in disputes.values() {
            verdict.decide_one(draft, rows, problems);
        }
        if verdict.rejected_rows.len() == rejected_before {
            return verdict.apply(draft);
        }
    }
}

/// The rows that claim an address which another row also claims, or which another user has.
fn disputes(draft: &Draft<'_>) -> BTreeMap<FoldedSymbol, Vec<UserRowIdx>> {
    let wanted = &draft.wanted;
    let described = || wanted.users.iter().enumerate().filter(|(_, row)| row.is_described());
    let mut claim_counts = vec![0_u8; wanted.emails.slots()];
    for (_, row) in described() {
        let count = &mut claim_counts[wanted.emails.key(row.email).index()];
        *count = count.saturating_add(1);
    }
    let mut disputes: BTreeMap<FoldedSymbol, Vec<UserRowIdx>> = BTreeMap::new();
    for (position, row) in described() {
        let (address, holder) = (wanted.emails.key(row.email), draft.holder_of(row));
        let is_anothers = holder.is_some() && holder != draft.person_of_row[position];
        if is_anothers || claim_counts[address.index()] > 1 {
            disputes.entry(address).or_default().push(UserRowIdx::at(position));
        }
    }
    disputes
}

impl Verdict {
    /// Decides between `rows`, which all claim one address.
    fn decide_one(&mut self, draft: &Draft<'_>, rows: &[UserRowIdx], problems: &mut Problems) {
        let holder = draft.holder_of(draft.row(rows[0]));
        // A holder whom an accepted row describes has made their own claim, here or elsewhere.
        let silent_holder = holder.filter(|holder| {
            self.accepted_row(draft, *holder).is_none_or(|row| !row.is_described())
        });
        let staying_holder = silent_holder.filter(|holder| self.stays(draft, *holder));
        let (leavers, mut employed): (Vec<UserRowIdx>, Vec<UserRowIdx>) =
            rows.iter().partition(|row| draft.row(**row).is_gone(draft.today()));
        employed.sort_by_key(|row| draft.row(*row).period.start);

        let mut periods: Vec<Period> =
            Vec::from_iter(staying_holder.map(|holder| draft.stored(holder).period));
        periods.extend(employed.iter().map(|row| draft.row(*row).period));
        let is_in_turn = periods.array_windows().all(|[earlier, later]| earlier.precedes(*later));
        if !is_in_turn || employed.iter().any(|row| self.rejected_rows.contains(row)) {
            self.reject_all(draft, &employed, problems);
        } else if staying_holder.is_some() {
            self.waiting_rows.extend(&employed);
        } else if let [_, later @ ..] = &employed[..] {
            self.yielding_people.extend(silent_holder);
            self.waiting_rows.extend(later);
        }

        let mut winner = None;
        if employed.is_empty() && silent_holder.is_none() {
            let holders_row = holder.and_then(|holder| draft.row_of_person[holder.get()]);
            winner = holders_row.filter(|row| leavers.contains(row)).or(leavers.first().copied());
        }
        self.yielding_rows.extend(leavers.iter().filter(|row| Some(**row) != winner));
    }

    fn accepted_row<'d>(&self, draft: &'d Draft<'_>, person: PersonIdx) -> Option<&'d WantedUser> {
        let row = draft.row_of_person[person.get()]?;
        (!self.rejected_rows.contains(&row)).then(|| draft.row(row))
    }

    /// Whether a stored user whom no accepted row describes is still employed after the run.
    fn stays(&self, draft: &Draft<'_>, person: PersonIdx) -> bool {
        let is_absent = draft.row_of_person[person.get()].is_none()
            && !draft.rejected_people.contains_key(&person)
            && draft.needs_a_row(person);
        let is_deactivated =
            self.accepted_row(draft, person).is_some() || draft.replaced_people.contains(&person);
        !draft.stored(person).has_left(draft.today()) && !is_deactivated && !is_absent
    }

    fn reject_all(&mut self, draft: &Draft<'_>, rows: &[UserRowIdx], problems: &mut Problems) {
        let wanted = &draft.wanted;
        for row_idx in rows.iter().filter(|row| self.rejected_rows.insert(**row)) {
            let row = draft.row(*row_idx);
            let email = wanted.emails.spelling(row.email);
            problems.reject(
                ProblemCode::EmailTaken,
                wanted.email_cell(row.location),
                email,
                || match rows.iter().find(|other| *other != row_idx) {
                    Some(rival) => format!(
                        "{} is also in {}, under another id, and neither person has left. Give \
                         each person an address of their own.",
                        quoted(email),
                        wanted.locate(draft.row(*rival).location)
                    ),
                    None => format!(
                        "{} belongs to someone else, who has not left. Mark that person as having \
                         left, or give this row another address.",
                        quoted(email)
                    ),
                },
            );
        }
    }

    fn apply(self, draft: &mut Draft<'_>) {
        let current = draft.current;
        for person in self.yielding_people {
            let stored = draft.stored(person);
            let address =
                placeholder_address(current.email(stored), current.employee_id(stored), stored.id);
            let address = draft.wanted.emails.intern(&address);
            draft.new_addresses.insert(person, address);
        }
        for row_idx in self.yielding_rows {
            let (wanted, row) = (&draft.wanted, draft.row(row_idx));
            let address = placeholder_address(
                wanted.emails.spelling(row.email),
                wanted.employee_id(row),
                UserId(0),
            );
            draft.wanted.users[row_idx.get()].email = draft.wanted.emails.intern(&address);
        }
        for row_idx in self.waiting_rows {
            let (wanted, row) = (&draft.wanted, draft.row(row_idx).clone());
            let address = placeholder_until_start(
                wanted.emails.spelling(row.email),
                wanted.employee_id(&row),
            );
            draft.wanted.users[row_idx.get()].email = draft.wanted.emails.intern(&address);
            draft.awaited_addresses.insert(row_idx, row.email);
        }
        for row in self.rejected_rows {
            draft.reject_row(row);
        }

        for (row, person) in draft.wanted.users.iter().zip(&draft.person_of_row) {
            if let Some(person) = *person
                && row.is_described()
                && draft.directory.holder_of(row.email, &draft.wanted) != Some(person)
                && !same(
                    current.email(&current.users[person.get()]),
                    draft.wanted.emails.spelling(row.email),
                )
            {
                draft.new_addresses.insert(person, row.email);
            }
        }
    }
}
