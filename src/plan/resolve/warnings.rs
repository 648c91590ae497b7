//! Warnings about what a file says and a run does not follow, and about addresses that move to another person.

use chrono::Days;
use foldhash::{HashMap, HashSet};

use super::draft::Draft;
use super::resolved::Resolved;
use crate::model::text::{quoted, same};
use crate::model::{
    CellLocation, Email, FoldedSymbol, Mode, ProblemCode, Problems, RowState, WantedUser,
};
use crate::plan::current::Current;
use crate::plan::pins::AddressChange;

/// How long an export may take to mark someone as gone after their last day.
const STATE_DELAY: Days = Days::new(30);

/// Warns of the leavers' rows that deactivate nobody, and of active rows whose end is long past.
pub fn warn_of_unfollowed_rows(draft: &Draft<'_>, problems: &mut Problems) {
    let wanted = &draft.wanted;
    let long_ago = draft.today().checked_sub_days(STATE_DELAY).unwrap_or_default();
    let reported: HashSet<_> =
        wanted.rejections.iter().map(|rejection| rejection.location).collect();
    for row_idx in draft.row_indexes() {
        let row = draft.row(row_idx);
        if !row.is_gone(draft.today()) || wanted.is_stored(row.location) {
            continue;
        }
        if draft.person_of_row[row_idx.get()].is_none()
            && !draft.current.users.is_empty()
            && !reported.contains(&row.location)
            && !wanted.filtered_rows.contains(&row.location)
        {
            warn_of_unknown_leaver(draft, row, problems);
        }
        if let Some(end) = row.period.end
            && row.state == RowState::Active
            && end < long_ago
            && row.period.start.is_none_or(|start| start <= end)
        {
            let cell = wanted
                .email_cell(row.location)
                .column(&wanted.file(row.location.file).until_header);
            problems.warn(ProblemCode::DoubtfulState, cell, &end.to_string(), || {
                format!(
                    "The state says that {} is active, but their last day was {end}, so they have no access. If they are \
                     back, clear the end date or give them a new start date.",
                    wanted.emails.spelling(row.email),
                )
            });
        }
    }
}

/// A whole export lists old leavers as a matter of course, so there only a row that may have missed
/// someone is reported.
fn warn_of_unknown_leaver(draft: &Draft<'_>, row: &WantedUser, problems: &mut Problems) {
    let Draft { wanted, current, .. } = draft;
    let (id, email) = (wanted.employee_id(row), wanted.emails.spelling(row.email));
    let cell = wanted.email_cell(row.location);
    let holder = draft.holder_of(row).filter(|holder| draft.row_of_person[holder.get()].is_none());
    if let Some(holder) = holder.map(|holder| draft.stored(holder))
        && wanted.has_ids
        && !holder.has_left(draft.today())
    {
        problems.warn(ProblemCode::DoubtfulId, cell, id, || {
            let own_id = match current.employee_id(holder) {
                "" => "who has another name".to_owned(),
                own_id => format!("whose id is {}", quoted(own_id)),
            };
            format!(
                "Nobody has the id {}, so this row does not deactivate {email}, {own_id}. If the \
                 row is about that user, correct the id.",
                quoted(id)
            )
        });
    } else if !row.is_described() || draft.settings.mode == Mode::Incremental {
        let name = if wanted.has_ids { id } else { email };
        problems.warn(ProblemCode::DoubtfulId, cell, name, || {
            format!(
                "This row says that {} has left, but there is no such user, so nobody is \
                 deactivated. Check the row for a typing error.",
                quoted(name)
            )
        });
    }
}

/// Warns when an address in `http.administrators` moves to another person.
///
/// No file can change the config, so that right stays with the address.
pub fn warn_of_administrators(
    resolved: &Resolved,
    current: &Current,
    administrators: &[Email],
    problems: &mut Problems,
) {
    let wanted = &resolved.wanted;
    if current.users.is_empty() || (!wanted.has_ids && resolved.address_changes.is_empty()) {
        return;
    }
    for address in administrators.iter().map(Email::as_str) {
        let holder = wanted.emails.find(address).and_then(|address| resolved.person_at(address));
        let is_taken_over = holder.is_some_and(|holder| {
            current
                .users
                .get(holder.get())
                .is_none_or(|stored| !same(current.email(stored), address))
        });
        if is_taken_over
            || resolved.address_changes.iter().any(|change| same(&change.from, address))
        {
            let cell = match holder.and_then(|holder| resolved.row(holder)) {
                Some(row) => wanted.email_cell(row.location),
                None => {
                    CellLocation::file(wanted.files.first().map_or("user.csv", |file| &file.name))
                }
            };
            problems.warn(ProblemCode::AdministratorAddress, cell, address, || {
                format!(
                    "The address {} moves to another person. It is listed in http.administrators, \
                     so whoever has it is an administrator. Check that line of the config.",
                    quoted(address)
                )
            });
        }
    }
}

/// Warns when a user's `manager` address moves to another person.
///
/// Unlike a role's row, a user's row is taken to be up to date, so it means the new holder.
pub fn warn_of_managers(resolved: &Resolved, problems: &mut Problems) {
    let wanted = &resolved.wanted;
    let taken_over: HashMap<FoldedSymbol, &AddressChange> = (resolved.address_changes.iter())
        .filter_map(|change| Some((wanted.emails.find(&change.from)?, change)))
        .filter(|(address, _)| resolved.person_at(*address).is_some())
        .collect();
    if taken_over.is_empty() {
        return;
    }
    for row in wanted.users.iter().filter(|row| {
        row.manager_id.is_none() && row.state.is_active() && !wanted.is_stored(row.location)
    }) {
        let change = row.manager.and_then(|manager| taken_over.get(&wanted.emails.key(manager)));
        if let Some(AddressChange { from, to, .. }) = change {
            problems.warn(
                ProblemCode::ManagerAddress,
                wanted.link_cell(row.location),
                from,
                || {
                    format!(
                        "The address {} moves to another person, so this user now reports to that \
                         person, and not to {to}. Check the row, or map files.columns.manager_id.",
                        quoted(from)
                    )
                },
            );
        }
    }
}
