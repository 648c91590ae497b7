//! Decides which stored user each row is, by weighing its id, its name and its address together.
//!
//! If a match is uncertain, the row is a new person. That person gets none of the stored user's
//! rights, but does get their suspension.
//! docs/identity.md has the rules as a table.

use foldhash::{HashMap, HashSet};

use super::draft::Draft;
use super::indexes::{PersonIdx, UserRowIdx};
use crate::model::text::quoted;
use crate::model::{
    Effect, FoldedSymbol, Likeness, ProblemCode, Problems, RejectedSubject, RowState,
    is_same_number,
};
use crate::plan::pins::placeholder_address;

/// Pairs rows with stored users.
pub fn match_rows(draft: &mut Draft<'_>, problems: &mut Problems) {
    match_rejections(draft);
    if !draft.wanted.has_ids {
        for row in draft.row_indexes() {
            match_by_address(draft, row, problems);
        }
        return;
    }
    let mut unmatched = Vec::new();
    for row in draft.row_indexes() {
        match match_by_id(draft, row, problems) {
            IdMatch::Paired => {}
            IdMatch::Unmatched => unmatched.push(row),
            IdMatch::Rejected => draft.reject_row(row),
        }
    }
    adopt(draft, &unmatched, problems);
}

/// Finds the stored users whom rejected rows may mean.
fn match_rejections(draft: &mut Draft<'_>) {
    let Draft { wanted, directory, current, rejected_people, .. } = draft;
    for rejection in &wanted.rejections {
        let RejectedSubject::User { id, email } = rejection.subject else { continue };
        if let Some(person) = directory.with_id(id, wanted) {
            rejected_people.insert(person, rejection.effect);
        } else if let Some(holder) = directory.holder_of(email, wanted) {
            let stored_id = current.employee_id(&current.users[holder.get()]);
            let may_be_theirs =
                |id| stored_id.is_empty() || is_same_number(wanted.ids.spelling(id), stored_id);
            if !wanted.has_ids {
                rejected_people.insert(holder, rejection.effect);
            } else if id.is_none_or(may_be_theirs) {
                rejected_people.entry(holder).or_insert(Effect::Keep);
            }
        }
    }
}

/// Without ids, a row is the user who has its address, unless that is a leaver of another name.
fn match_by_address(draft: &mut Draft<'_>, row_idx: UserRowIdx, problems: &mut Problems) {
    let row = draft.row(row_idx);
    let Some(holder) = draft.holder_of(row) else { return };
    let likeness = draft.likeness(row, holder);
    if likeness == Likeness::Same || !row.is_described() {
        return draft.pair(row_idx, holder);
    }
    let (stored, today) = (draft.stored(holder), draft.today());
    let mut own_rows = (draft.others_of(row).iter().map(|other| &other.row))
        .filter(|other| {
            other.is_described() && draft.likeness(other, holder) != Likeness::WhollyDifferent
        })
        .peekable();
    let has_own_row = own_rows.peek().is_some();
    let has_left =
        if has_own_row { own_rows.all(|own| own.is_gone(today)) } else { stored.has_left(today) };
    let is_someone_else =
        likeness == Likeness::WhollyDifferent && has_left && !(has_own_row && row.is_gone(today));

    if !has_own_row && is_of_predecessor(draft, row_idx, holder) {
        warn_of_predecessor(draft, row_idx, holder, problems);
        return draft.reject_row(row_idx);
    }

    let (cell, email) = (draft.wanted.email_cell(row.location), draft.current.email(stored));
    if is_someone_else {
        problems.warn(ProblemCode::ChangedPerson, cell, email, || {
            format!(
                "{email} belonged to a leaver with a completely different name. This row is \
                 therefore treated as a new person, who gets none of the leaver's roles. If it is \
                 the same person, roll this run back, send the row with their old name, and change \
                 the name in a later run."
            )
        });
        let placeholder = draft.wanted.emails.intern(&placeholder_address(email, "", stored.id));
        draft.new_addresses.insert(holder, placeholder);
        draft.replaced_people.insert(holder);
        draft.pass_suspension_on(holder, row_idx);
        return;
    }
    if stored.has_left(today) && !row.is_gone(today) && draft.current.has_ui_assignment(stored.id) {
        problems.warn(ProblemCode::ChangedPerson, cell, email, || {
            format!(
                "{email} comes back under a different name, and gets back the roles that were \
                 assigned in the UI. If this is someone else, revoke those roles, and map \
                 files.columns.employee_id."
            )
        });
    }
    draft.pair(row_idx, holder);
}

/// Whether a row tells of someone else who had this user's id or address, and left before they started.
fn is_of_predecessor(draft: &Draft<'_>, row_idx: UserRowIdx, person: PersonIdx) -> bool {
    let (row, stored, today) = (draft.row(row_idx), draft.stored(person), draft.today());
    row.is_gone(today)
        && !stored.has_left(today)
        && row.period.is_earlier_than(stored.period)
        && draft.likeness(row, person) == Likeness::WhollyDifferent
}

fn warn_of_predecessor(
    draft: &Draft<'_>,
    row_idx: UserRowIdx,
    person: PersonIdx,
    problems: &mut Problems,
) {
    let cell = draft.wanted.email_cell(draft.row(row_idx).location);
    let email = draft.current.email(draft.stored(person));
    problems.warn(ProblemCode::IgnoredTermination, cell, email, || {
        format!(
            "This row has a completely different name from the user {email}, and its end date is \
             before that user started. It is therefore about someone else, and is not used. If \
             {email} has left, send a row with their own name."
        )
    });
}

enum IdMatch {
    Paired,
    Unmatched,
    /// The row states nothing about anybody.
    Rejected,
}

/// A row is the user who has its id, unless both its address and its name say otherwise.
fn match_by_id(draft: &mut Draft<'_>, row_idx: UserRowIdx, problems: &mut Problems) -> IdMatch {
    let (wanted, row) = (&draft.wanted, draft.row(row_idx));
    let Some(person) = draft.directory.with_id(row.id, wanted) else { return IdMatch::Unmatched };
    if draft.holder_of(row) == Some(person)
        || draft.likeness(row, person) != Likeness::WhollyDifferent
    {
        warn_of_return_under_another_name(draft, row_idx, person, problems);
        draft.pair(row_idx, person);
        return IdMatch::Paired;
    }
    if is_of_predecessor(draft, row_idx, person) {
        warn_of_predecessor(draft, row_idx, person, problems);
        return IdMatch::Rejected;
    }
    let (stored, id) = (draft.stored(person), wanted.employee_id(row));
    let cell = wanted.email_cell(row.location);
    let conflict = format!(
        "The id {} belongs to {}, but this row has another address and a completely different name",
        quoted(id),
        draft.current.email(stored),
    );
    if stored.has_left(draft.today()) || draft.needs_a_row(person) {
        problems.warn(ProblemCode::ChangedPerson, cell, id, || {
            format!(
                "{conflict}. The row is therefore treated as a new person, who gets the id and \
                 none of the old user's roles. If it is the same person, roll this run back, and \
                 change the name in one run and the address in another."
            )
        });
        draft.replaced_people.insert(person);
        draft.former_id_holders.push(person);
        draft.pass_suspension_on(person, row_idx);
        IdMatch::Unmatched
    } else if row.is_gone(draft.today()) && is_of_address_holder(draft, row_idx) {
        problems.warn(ProblemCode::DoubtfulId, cell, id, || {
            format!(
                "{conflict}. The row therefore deactivates the user who has that name and \
                 address. Correct the id."
            )
        });
        let row = &mut draft.wanted.users[row_idx.get()];
        (row.id, row.details, row.state) = (None, None, RowState::Gone);
        IdMatch::Unmatched
    } else if row.is_gone(draft.today()) {
        problems.warn(ProblemCode::ChangedPerson, cell, id, || {
            format!(
                "{conflict}. The row deactivates the user with that id, and does not change their \
                 details. If the row is about someone else, correct the id."
            )
        });
        let row = &mut draft.wanted.users[row_idx.get()];
        (row.details, row.state) = (None, RowState::Gone);
        draft.pair(row_idx, person);
        IdMatch::Paired
    } else {
        problems.reject(ProblemCode::Contradiction, cell, id, || {
            format!(
                "{conflict}, and that user has not left. Correct the id. If it is the same \
                 person, change the name in one run and the address in another."
            )
        });
        draft.rejected_people.insert(person, Effect::Keep);
        IdMatch::Rejected
    }
}

/// Whether a row has both the address and the name of a stored user.
fn is_of_address_holder(draft: &Draft<'_>, row_idx: UserRowIdx) -> bool {
    let row = draft.row(row_idx);
    draft.others_of(row).is_empty()
        && draft.holder_of(row).is_some_and(|holder| draft.likeness(row, holder) == Likeness::Same)
}

/// A leaver's id and address together outweigh a new name, but someone should look at it.
fn warn_of_return_under_another_name(
    draft: &Draft<'_>,
    row_idx: UserRowIdx,
    person: PersonIdx,
    problems: &mut Problems,
) {
    let (row, stored, today) = (draft.row(row_idx), draft.stored(person), draft.today());
    if stored.has_left(today)
        && !row.is_gone(today)
        && draft.likeness(row, person) == Likeness::WhollyDifferent
    {
        let email = draft.current.email(stored);
        let cell = draft.wanted.email_cell(row.location);
        problems.warn(ProblemCode::ChangedPerson, cell, email, || {
            format!(
                "{email} comes back with the same id but a completely different name, and gets \
                 back the leaver's access. If this is someone else, roll this run back, and give \
                 them an id of their own."
            )
        });
    }
}

/// How strongly a row with an unknown id claims to be the user who has its address. Later is stronger.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    ActiveRowOfAnotherName,
    ActiveRowOfSimilarName,
    /// A row without a name, which only says that the holder of the address has left.
    NamelessEndedRow,
    /// It has their name, but it is active although they have left, or ended although they are active.
    OwnRowOfOtherState,
    /// It has their name, but starts later.
    OwnFutureRow,
    OwnRow,
    /// Its id is theirs as a spreadsheet would write it.
    SameNumber,
}

/// Lets each stored user who has no row yet be adopted by the strongest claim to their address.
fn adopt(draft: &mut Draft<'_>, rows: &[UserRowIdx], problems: &mut Problems) {
    let wanted = &draft.wanted;
    let rejected_addresses: HashSet<FoldedSymbol> = (wanted.rejections.iter())
        .filter_map(|rejection| match rejection.subject {
            RejectedSubject::User { email, .. } => Some(wanted.emails.key(email)),
            _ => None,
        })
        .collect();
    let mut strongest: HashMap<PersonIdx, (Claim, UserRowIdx)> = HashMap::default();
    let waiting = people_by_awaited_address(draft);
    for row in rows {
        let address = wanted.emails.key(draft.row(*row).email);
        let is_theirs =
            |person: &&PersonIdx| claim_of(draft, *row, **person) == Some(Claim::SameNumber);
        let waiting_person = waiting.get(&address).into_iter().flatten().find(is_theirs).copied();
        let Some(holder) = waiting_person.or(draft.holder_of(draft.row(*row))) else { continue };
        if draft.row_of_person[holder.get()].is_some() {
            continue;
        }
        let Some(claim) = claim_of(draft, *row, holder) else { continue };
        // A rejected row with this address may be the user's own.
        if claim <= Claim::ActiveRowOfSimilarName && rejected_addresses.contains(&address) {
            continue;
        }
        if strongest.get(&holder).is_none_or(|(rival, _)| claim > *rival) {
            strongest.insert(holder, (claim, *row));
        }
    }
    let mut adoptions: Vec<_> = strongest.into_iter().collect();
    adoptions.sort_unstable_by_key(|(_, (_, row))| *row);
    for (person, (claim, row)) in adoptions {
        warn_of_adoption(draft, row, person, claim, problems);
        if claim == Claim::SameNumber && draft.row(row).is_described() {
            draft.former_id_holders.push(person);
        }
        // The user whose id another row has taken may live on under this one.
        draft.replaced_people.remove(&person);
        draft.pair(row, person);
    }
}

/// The stored users who wait for an address. Their rows have that address, and not their placeholder.
fn people_by_awaited_address(draft: &Draft<'_>) -> HashMap<FoldedSymbol, Vec<PersonIdx>> {
    let mut people: HashMap<FoldedSymbol, Vec<PersonIdx>> = HashMap::default();
    for (user, periods) in &draft.current.periods {
        let address = periods.iter().find_map(|period| period.awaited_email.as_ref());
        if let Some(address) = address.and_then(|address| draft.wanted.emails.find(address))
            && let Some(position) = draft.current.user_position(*user)
        {
            people.entry(address).or_default().push(PersonIdx::at(position));
        }
    }
    people
}

fn claim_of(draft: &Draft<'_>, row: UserRowIdx, holder: PersonIdx) -> Option<Claim> {
    let (row, stored, today) = (draft.row(row), draft.stored(holder), draft.today());
    let (stored_id, likeness) = (draft.current.employee_id(stored), draft.likeness(row, holder));
    // A leaver's row that has lost its id has only the address to go by.
    if row.id.is_some() && !stored_id.is_empty() {
        let is_theirs = is_same_number(draft.wanted.employee_id(row), stored_id)
            && likeness != Likeness::WhollyDifferent;
        return is_theirs.then_some(Claim::SameNumber);
    }
    let has_left = stored.has_left(today);
    match likeness {
        _ if !row.is_described() => (!has_left).then_some(Claim::NamelessEndedRow),
        Likeness::Same if row.is_gone(today) != has_left => Some(Claim::OwnRowOfOtherState),
        Likeness::Same if !has_left && !row.period.covers(today) => Some(Claim::OwnFutureRow),
        Likeness::Same => Some(Claim::OwnRow),
        _ if has_left || row.is_gone(today) => None,
        Likeness::Similar => Some(Claim::ActiveRowOfSimilarName),
        Likeness::WhollyDifferent => Some(Claim::ActiveRowOfAnotherName),
    }
}

fn warn_of_adoption(
    draft: &Draft<'_>,
    row: UserRowIdx,
    person: PersonIdx,
    claim: Claim,
    problems: &mut Problems,
) {
    let (row, stored) = (draft.row(row), draft.stored(person));
    let (cell, id) = (draft.wanted.email_cell(row.location), draft.wanted.employee_id(row));
    let email = draft.current.email(stored);
    if claim == Claim::SameNumber {
        problems.warn(ProblemCode::ChangedId, cell, id, || {
            format!(
                "The id of {email} was {} and is now {}. Spreadsheet programs change numbers in \
                 this way, so the row is treated as the same person. Export the id column as text.",
                quoted(draft.current.employee_id(stored)),
                quoted(id),
            )
        });
    } else if claim <= Claim::ActiveRowOfSimilarName && draft.current.has_ui_assignment(stored.id) {
        problems.warn(ProblemCode::ChangedPerson, cell, email, || {
            format!(
                "The id {} is given to the existing user {email}, who had a different name. They \
                 keep the roles that were assigned in the UI. If this is someone else, revoke \
                 those roles.",
                quoted(id),
            )
        });
    }
}

/// Handles the rows that have the name and the address of a stored user who has another id.
///
/// Such a row is a new person, and the run says so. It comes after the addresses have been decided.
pub fn note_namesakes(draft: &mut Draft<'_>, problems: &mut Problems) {
    for row_idx in draft.row_indexes() {
        let (row, person) = (draft.row(row_idx), draft.person_of_row[row_idx.get()]);
        let claimed = draft.awaited_addresses.get(&row_idx).copied().unwrap_or(row.email);
        let Some(holder) = draft.directory.holder_of(claimed, &draft.wanted) else { continue };
        if Some(holder) == person
            || row.is_gone(draft.today())
            || draft.likeness(row, holder) != Likeness::Same
        {
            continue;
        }
        let (stored, id) = (draft.stored(holder), draft.wanted.employee_id(row));
        let email = draft.current.email(stored);
        if person.is_none() {
            problems.warn(ProblemCode::ChangedId, draft.wanted.email_cell(row.location), id, || {
                format!(
                    "This row has the name and the address of {email}, but the new id {}. The row \
                     is therefore treated as a new person, who gets none of the old user's roles. \
                     If they should keep a role, assign it again.",
                    quoted(id),
                )
            });
        }
        // Someone who still waits for the address gets the suspension when they get the address.
        if !draft.awaited_addresses.contains_key(&row_idx) {
            draft.pass_suspension_on(holder, row_idx);
        }
    }
}
