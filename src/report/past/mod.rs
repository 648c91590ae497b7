//! Who had access on a day or at an instant in the past, from the audit trail.
//!
//! This file loads the events. `states` reads them into timelines, and `replay` works out what those
//! mean. Both are pure.

mod answer;
mod notes;
mod replay;
mod sheet;
mod states;
#[cfg(test)]
mod tests;
mod timeline;
mod when;

use std::collections::{BTreeMap, BTreeSet};

use chrono_tz::Tz;
use sqlx::PgConnection;

pub use answer::PastAccess;
pub use sheet::write_past_access;
pub use when::When;

use crate::model::text::{fold, quoted, same, suggest};
use crate::model::{Role, RoleId, Subject, UserId};
use crate::store::events::Recorded;
use crate::store::history::{self, StoredAssignment};
use crate::store::users::calendar;
use crate::store::{StoreError, Window, held_leavers, roles, users};
use answer::Holding;
use replay::{Replay, RolePast, UserPast};
use states::UserState;

/// How many users' events are in memory at once.
const BATCH: usize = 2_000;

/// The role or the user that a question is about.
#[derive(Debug, Clone)]
pub enum About {
    Role(RoleId),
    User(UserId),
    /// A name that a role has or had, or its id.
    RoleNamed(String),
    /// An address that a user has or had, or their employee id.
    UserNamed(String),
}

/// Why a question about the past has no answer.
#[derive(Debug, thiserror::Error)]
pub enum PastError {
    /// The time or the page cannot be asked for.
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    NotFound(String),
    #[error(transparent)]
    Store(#[from] StoreError),
}

type Result<T> = std::result::Result<T, PastError>;

#[derive(Debug, Clone)]
pub struct PastQuestion {
    pub about: About,
    /// `None` for today.
    pub when: Option<When>,
    /// The time zone of the config. It counts only if the database has none with a known name.
    pub zone: Tz,
    /// Which of a role's holders are wanted. `None` for all of them.
    pub window: Option<Window>,
}

/// Answers the question. `tx` must be a snapshot, so that the events and the rows agree.
pub async fn past_access(tx: &mut PgConnection, question: &PastQuestion) -> Result<PastAccess> {
    let zone = history::timezone(tx).await?.parse().unwrap_or(question.zone);
    let now = calendar::now(tx).await?;
    let when = question.when.unwrap_or(When::Day(now.with_timezone(&zone).date_naive()));
    let interval = when.interval(zone, now).map_err(PastError::Invalid)?;
    let replay = Replay { interval, zone };
    let mut answer = PastAccess {
        interval,
        timezone: zone,
        when: when.describe(interval, zone),
        roles: Vec::new(),
        users: Vec::new(),
        holdings: Vec::new(),
        next: None,
        notes: Vec::new(),
    };
    let window = question.window.as_ref();
    match &question.about {
        About::Role(id) => {
            let roles = role_by_id(tx, *id, replay, &mut answer.notes).await?;
            add_holders(tx, &roles, replay, window, &mut answer).await?;
        }
        About::RoleNamed(name) => {
            let roles = roles_by_name(tx, name, replay, &mut answer.notes).await?;
            add_holders(tx, &roles, replay, window, &mut answer).await?;
        }
        About::User(id) => {
            let users = load_users(tx, &[*id], None).await?;
            if users.is_empty() {
                return Err(PastError::NotFound(format!("There has never been a user {id}.")));
            }
            add_roles_held(tx, users, replay, &mut answer).await?;
        }
        About::UserNamed(name) => {
            let users = users_by_name(tx, name, replay, &mut answer.notes).await?;
            add_roles_held(tx, users, replay, &mut answer).await?;
        }
    }
    sort(&mut answer.holdings);
    notes::add_limits(&mut answer, history::beginning(tx).await?);
    Ok(answer)
}

/// Sorts by address, role and time. The rows of someone whose address changed stay together.
fn sort(holdings: &mut [Holding]) {
    let mut addresses: BTreeMap<UserId, String> = BTreeMap::new();
    for held in holdings.iter() {
        addresses.entry(held.user.id).or_insert_with(|| fold(&held.user.email).into_owned());
    }
    holdings.sort_by_cached_key(|held| {
        let role = fold(&held.role.name).into_owned();
        (&addresses[&held.user.id], held.user.id, role, held.interval.from)
    });
}

/// What is recorded and stored of one assignment.
#[derive(Default)]
struct AssignmentRecords {
    events: Vec<Recorded>,
    stored: Option<StoredAssignment>,
}

/// A user's past, with that of each role that they have ever been given.
struct LoadedUser {
    past: UserPast,
    assignments: BTreeMap<RoleId, AssignmentRecords>,
}

impl LoadedUser {
    fn into_holdings(mut self, roles: &[RolePast], replay: Replay) -> Vec<Holding> {
        let mut holdings = Vec::new();
        for role in roles {
            if let Some(AssignmentRecords { events, stored }) = self.assignments.remove(&role.id) {
                let assignment = states::assignment_timeline(&events, stored);
                holdings.extend(replay.holdings(&self.past, role, &assignment));
            }
        }
        holdings
    }
}

async fn add_holders(
    tx: &mut PgConnection,
    roles: &[RolePast],
    replay: Replay,
    window: Option<&Window>,
    answer: &mut PastAccess,
) -> Result<()> {
    answer.roles = roles.iter().flat_map(|role| replay.role_versions(role)).collect();
    let after = match window.and_then(|window| window.after.as_deref()) {
        Some(text) => Some(UserId(text.parse().map_err(|_| {
            PastError::Invalid("`after` must be the `next` of the previous page.".to_owned())
        })?)),
        None => None,
    };
    let role_ids = Vec::from_iter(roles.iter().map(|role| role.id));
    let mut holders: Vec<Vec<Holding>> = Vec::new();
    for ids in history::all_holders(tx, &role_ids, after).await?.chunks(BATCH) {
        let users = load_users(tx, ids, Some(&role_ids)).await?.into_iter();
        let holdings = users.map(|user| user.into_holdings(roles, replay));
        holders.extend(holdings.filter(|holdings| !holdings.is_empty()));
        if window.is_some_and(|window| holders.len() as i64 >= window.rows_to_fetch()) {
            break;
        }
    }
    if let Some(window) = window {
        let page = window.page(holders, |holdings| holdings[0].user.id.to_string());
        answer.next = page.next;
        holders = page.items;
    }
    answer.holdings = holders.into_iter().flatten().collect();
    Ok(())
}

async fn add_roles_held(
    tx: &mut PgConnection,
    users: Vec<LoadedUser>,
    replay: Replay,
    answer: &mut PastAccess,
) -> Result<()> {
    let ids = BTreeSet::from_iter(users.iter().flat_map(|user| user.assignments.keys().copied()));
    let roles = load_roles(tx, &Vec::from_iter(ids)).await?;
    for user in users {
        answer.users.extend(replay.user_versions(&user.past));
        answer.holdings.extend(user.into_holdings(&roles, replay));
    }
    for role in &roles {
        if answer.holdings.iter().any(|held| held.role.id == role.id) {
            answer.roles.extend(replay.role_versions(role));
        }
    }
    Ok(())
}

async fn role_by_id(
    tx: &mut PgConnection,
    id: RoleId,
    replay: Replay,
    notes: &mut Vec<String>,
) -> Result<Vec<RolePast>> {
    let roles = load_roles(tx, &[id]).await?;
    let Some(role) = roles.first() else {
        return Err(PastError::NotFound(format!("There has never been a role {id}.")));
    };
    let name = &role.last_name;
    let namesakes = history::roles_known_as(tx, name).await?;
    for other in load_roles(tx, &namesakes).await? {
        if other.id != id && had_name(&other, name, replay) {
            notes.push(format!(
                "At that time, another role had the name {}. Its id is {}. Ask by the name to see its holders.",
                quoted(name),
                other.id
            ));
        }
    }
    Ok(roles)
}

/// The roles that had the name at the time. If none did, those that have had it at any time.
async fn roles_by_name(
    tx: &mut PgConnection,
    name: &str,
    replay: Replay,
    notes: &mut Vec<String>,
) -> Result<Vec<RolePast>> {
    let ids = history::roles_known_as(tx, name).await?;
    let mut roles = load_roles(tx, &ids).await?;
    if roles.is_empty() {
        let known = roles::all(tx).await?;
        return Err(PastError::NotFound(format!(
            "No role has ever had the name {}{}",
            quoted(name),
            suggest(name, known.iter().map(Role::name))
        )));
    }
    if roles.iter().any(|role| had_name(role, name, replay)) {
        for other in roles.extract_if(.., |role| !had_name(role, name, replay)) {
            notes.push(format!(
                "Another role has had the name {} at another time, and is not shown. Its id is {}.",
                quoted(name),
                other.id
            ));
        }
    }
    Ok(roles)
}

fn had_name(role: &RolePast, name: &str, replay: Replay) -> bool {
    role.timeline.was_ever(replay.interval, |state| same(&state.name, name))
}

/// The users who had the address at the time. If none did, those who have had it at any time.
async fn users_by_name(
    tx: &mut PgConnection,
    name: &str,
    replay: Replay,
    notes: &mut Vec<String>,
) -> Result<Vec<LoadedUser>> {
    let ids = history::users_ever_known_as(tx, name).await?;
    let mut users = load_users(tx, &ids, None).await?;
    if users.is_empty() {
        return Err(PastError::NotFound(format!(
            "No user has ever had the address {}. Check the spelling. An erased person can no longer be found by their address.",
            quoted(name)
        )));
    }
    let had_address = |user: &LoadedUser| {
        user.past.timeline.was_ever(replay.interval, |state| same(&state.user.email, name))
    };
    if users.iter().any(had_address) {
        for other in users.extract_if(.., |user| !had_address(user)) {
            notes.push(format!(
                "Another person has had the address {} at another time, and is not shown. They are user {}.",
                quoted(name),
                other.past.id
            ));
        }
    }
    Ok(users)
}

/// Those of the roles that exist or have existed.
async fn load_roles(tx: &mut PgConnection, ids: &[RoleId]) -> Result<Vec<RolePast>> {
    let stored = roles::by_ids(tx, ids).await?;
    let mut pasts = Vec::new();
    for id in ids.iter().copied() {
        let events = history::definitions(tx, id).await?;
        let stored = stored.iter().find(|role| role.id == id);
        let last_name = match stored {
            Some(role) => Some(role.name().to_owned()),
            None => history::last_role_name(tx, id).await?,
        };
        if let Some(last_name) = last_name {
            pasts.push(RolePast {
                id,
                last_name,
                timeline: states::role_timeline(&events, stored),
            });
        }
    }
    Ok(pasts)
}

/// Those of the users who exist or have existed, in id order. With `roles`, it loads only the
/// assignments of those roles.
async fn load_users(
    tx: &mut PgConnection,
    ids: &[UserId],
    roles: Option<&[RoleId]>,
) -> Result<Vec<LoadedUser>> {
    #[derive(Default)]
    struct UserRecords {
        last_email: String,
        events: Vec<Recorded>,
        stored: Option<UserState>,
        assignments: BTreeMap<RoleId, AssignmentRecords>,
    }
    let mut all: BTreeMap<UserId, UserRecords> = BTreeMap::new();
    for recorded in history::events_of_users(tx, ids, roles).await? {
        let Some(user) = &recorded.event.user else { continue };
        let records = all.entry(user.id).or_default();
        records.last_email.clone_from(&user.name);
        if recorded.event.subject == Subject::User {
            records.events.push(recorded);
        } else if let Some(role) = recorded.event.role.as_ref().map(|role| role.id) {
            records.assignments.entry(role).or_default().events.push(recorded);
        }
    }
    let suspended_by_hold = held_leavers::suspended(tx).await?;
    for (id, user) in users::by_ids(tx, ids).await? {
        let is_suspended_by_hold = suspended_by_hold.contains(&id);
        all.entry(id).or_default().stored = Some(UserState { user, is_suspended_by_hold });
    }
    for stored in history::stored_assignments(tx, ids, roles).await? {
        let assignments = &mut all.entry(stored.user).or_default().assignments;
        let records = assignments.entry(stored.role).or_default();
        records.stored = Some(stored);
    }
    let loaded = |(id, UserRecords { last_email, events, stored, assignments })| LoadedUser {
        past: UserPast { id, last_email, timeline: states::user_timeline(&events, stored) },
        assignments,
    };
    Ok(all.into_iter().map(loaded).collect())
}
