//! Writes a plan and its events. The number of statements does not grow with each row.

mod first_load;
pub mod ids;

use sqlx::PgConnection;

use super::events::{self, EventRange, EventTable, Origin};
use super::{Result, StoreError, administrators, assignments, groups, orgs, roles, users};
use crate::model::{Event, Source, UserId};
use crate::plan::{AssignmentChange, NewUser, Plan};

/// Bounds the memory for rows that are sent as arrays.
const BATCH: usize = 5_000;

/// Records the plan's events in `table`. With [`EventTable::Audit`] it also makes the changes.
pub async fn write(
    tx: &mut PgConnection,
    plan: &Plan<'_>,
    table: EventTable,
    origin: Origin<'_>,
) -> Result<Option<EventRange>> {
    let mut is_large_first_load = false;
    if table == EventTable::Audit {
        is_large_first_load = first_load::is_large_first_load(tx, plan).await?;
        // The console or an application may have changed an address since the last run.
        administrators::note_addresses(tx, origin.actor).await?;
    }
    let first = events::next_id(tx, table).await?;
    events::write(tx, table, origin, Box::new(plan.definition_events())).await?;
    if table == EventTable::Audit && !plan.address_changes.is_empty() {
        users::addresses::vacate(tx, &plan.address_changes).await?;
    }
    if table == EventTable::Audit && !plan.released_ids.is_empty() {
        users::addresses::release_ids(tx, &plan.released_ids).await?;
    }
    let mut taken_over = Vec::new();
    for changes in plan.changed_users.chunks(BATCH) {
        let ids: Vec<UserId> = changes.iter().map(|change| change.id).collect();
        let mut before = users::by_ids(tx, &ids).await?;
        // Addresses and ids have been vacated already, and the events must show the old ones.
        for (id, user) in &mut before {
            if let Ok(at) = plan.address_changes.binary_search_by_key(id, |change| change.user) {
                user.email.clone_from(&plan.address_changes[at].from);
            }
            if let Ok(at) = plan.released_ids.binary_search_by_key(id, |released| released.user) {
                user.employee_id.clone_from(&plan.released_ids[at].id);
            }
        }
        if before.len() != ids.len() {
            return Err(StoreError::transient(
                "A user was deleted while the run held the write lock. Try again",
            ));
        }
        let after: Vec<_> = changes
            .iter()
            .zip(&before)
            .map(|(change, (_, user))| change.applied_to(user))
            .collect();
        for ((id, old), new) in before.iter().zip(&after) {
            if old.source == Source::Ui && new.source == Source::Csv {
                taken_over.push(*id);
            }
        }
        let happened = before
            .iter()
            .zip(&after)
            .map(|((id, old), new)| Event::user(Source::Csv, *id, Some(old), new));
        events::write(tx, table, origin, Box::new(happened)).await?;
        if table == EventTable::Audit {
            let stamp = users::digests::stamp(tx).await?;
            users::update_stamped(tx, &ids, &after, Some(stamp)).await?;
        }
    }
    if table == EventTable::Audit {
        let granted_now = if is_large_first_load { &[] } else { &plan.granted[..] };
        change_rows(tx, plan, granted_now).await?;
    }
    let created = plan.new_user_events();
    events::write(tx, table, origin, Box::new(created.chain(plan.assignment_events()))).await?;
    let last = events::next_id(tx, table).await? - 1;
    if table == EventTable::Audit {
        administrators::note_addresses(tx, origin.actor).await?;
        groups::end_delegated_memberships(tx, &taken_over, origin.actor).await?;
    }
    // This blocks readers until the commit, so it comes last.
    if is_large_first_load {
        first_load::insert_assignments(tx, &plan.granted).await?;
    }
    Ok((first <= last).then_some(EventRange { table, first, last }))
}

/// Makes the plan's changes, in an order that keeps every foreign key whole. Of its new assignments,
/// it inserts only those in `granted`.
async fn change_rows(
    tx: &mut PgConnection,
    plan: &Plan<'_>,
    granted: &[AssignmentChange<'_>],
) -> Result<()> {
    for revoked in plan.revoked.chunks(BATCH) {
        assignments::delete_all(tx, revoked).await?;
    }
    let saved_orgs: Vec<_> = plan.orgs.iter().filter_map(|change| change.after.as_ref()).collect();
    let deleted_orgs: Vec<_> = plan
        .orgs
        .iter()
        .filter(|change| change.after.is_none())
        .filter_map(|change| Some(change.before.as_ref()?.id))
        .collect();
    orgs::upsert(tx, &saved_orgs).await?;
    if let Some(change) = &plan.vocabulary {
        super::vocabulary::write(tx, &change.after).await?;
    }
    roles::write(tx, &plan.roles).await?;
    orgs::delete(tx, &deleted_orgs).await?;
    insert_rows(tx, &plan.new_users, granted).await?;
    if !plan.new_suspensions.is_empty() {
        users::suspend_new(tx, &plan.new_suspensions).await?;
    }
    for periods in plan.reversed_periods.chunks(BATCH) {
        users::periods::add_reversed(tx, periods).await?;
    }
    for read in plan.first_read_users.chunks(BATCH) {
        users::periods::mark_read(tx, read).await?;
    }
    for updated_assignments in plan.updated_assignments.chunks(BATCH) {
        assignments::redate(tx, updated_assignments).await?;
    }
    for refiled in plan.user_bookkeeping.chunks(BATCH) {
        users::refile(tx, refiled).await?;
    }
    for refiled in plan.assignment_owner_changes.chunks(BATCH) {
        assignments::refile(tx, refiled).await?;
    }
    if let Some(blocked_roles) = &plan.blocked_roles {
        roles::names::set_blocked(tx, blocked_roles).await?;
    }
    for outdated in plan.outdated_names.chunks(BATCH) {
        roles::names::forget_former(tx, outdated).await?;
    }
    if let Some(pins) = &plan.pins {
        users::addresses::set_pins(tx, pins).await?;
    }
    Ok(())
}

/// Inserts users and assignments in turns. Checking an assignment's key writes to its user's row, so
/// that is done while the row is still in the cache.
async fn insert_rows(
    tx: &mut PgConnection,
    mut new_users: &[NewUser<'_>],
    granted: &[AssignmentChange<'_>],
) -> Result<()> {
    let stamp = users::digests::stamp(tx).await?;
    for granted in granted.chunks(BATCH) {
        let last = granted.iter().map(|granted| granted.user).max();
        let needed;
        (needed, new_users) =
            new_users.split_at(new_users.partition_point(|user| Some(user.id) <= last));
        users::insert_all(tx, needed, stamp).await?;
        assignments::insert_all(tx, granted).await?;
    }
    users::insert_all(tx, new_users, stamp).await
}
