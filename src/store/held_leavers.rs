//! The leavers who are suspended while a held run waits (`guard.suspend_leavers`).
//!
//! A held run [`replace`]s its list of leavers. [`update_suspensions`] then works out who is suspended
//! from the lists of all runs that still wait, so it does not matter how a hold has ended.

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use serde_json::json;
use sqlx::{AssertSqlSafe, FromRow, PgConnection};

use super::events::{self, EventTable, Origin};
use super::{Result, users};
use crate::model::{Activity, Actor, Event, RunId, Source, User, UserId};
use crate::plan::hold::Leaver;

/// Each user whose suspension must begin or end, with the first waiting run that states them as gone.
const DUE_CHANGES: &str = "
    SELECT user_id, held_run
    FROM (
        SELECT user_id, min(run) AS held_run
        FROM rolesync.held_leavers
        JOIN (SELECT queue_position, max(id) AS run FROM rolesync.sync_runs WHERE resolution = 'waiting'
              GROUP BY queue_position) AS waiting USING (queue_position)
        WHERE first_day <= (SELECT rolesync.today()) GROUP BY user_id) AS stated
    FULL JOIN (SELECT id AS user_id, true AS is_suspended FROM rolesync.users WHERE is_suspended_by_hold) AS suspended
        USING (user_id)
    WHERE held_run IS NULL OR is_suspended IS NULL";

/// A suspension that begins, or that ends if there is no `held_run`.
#[derive(FromRow)]
struct SuspensionChange {
    user_id: UserId,
    held_run: Option<RunId>,
}

/// Stores the leavers of the files at this position in the queue, in place of any earlier list.
pub async fn replace(tx: &mut PgConnection, position: RunId, leavers: &[Leaver]) -> Result<()> {
    let query = "DELETE FROM rolesync.held_leavers WHERE queue_position = $1";
    sqlx::query(query).bind(position).execute(&mut *tx).await?;
    let users: Vec<UserId> = leavers.iter().map(|leaver| leaver.user).collect();
    let days: Vec<NaiveDate> = leavers.iter().map(|leaver| leaver.first_day).collect();
    let query = "INSERT INTO rolesync.held_leavers (queue_position, user_id, first_day)
         SELECT $1, * FROM unnest($2::bigint[], $3::date[])";
    sqlx::query(query).bind(position).bind(users).bind(days).execute(tx).await?;
    Ok(())
}

/// How many active users the lists at these positions suspend today.
pub async fn count(tx: &mut PgConnection, positions: &[RunId]) -> Result<i64> {
    let query = "SELECT count(DISTINCT user_id) FROM rolesync.held_leavers JOIN rolesync.users ON id = user_id
         WHERE queue_position = ANY($1) AND first_day <= (SELECT rolesync.today()) AND active";
    Ok(sqlx::query_scalar(query).bind(positions).fetch_one(tx).await?)
}

/// The users whom a held run has suspended.
pub async fn suspended(tx: &mut PgConnection) -> Result<HashSet<UserId>> {
    let query = sqlx::query_scalar("SELECT id FROM rolesync.users WHERE is_suspended_by_hold");
    let users: Vec<UserId> = query.fetch_all(tx).await?;
    Ok(users.into_iter().collect())
}

/// The first `limit` addresses of the users whom [`count`] counts for the queue up to this position.
pub async fn addresses(tx: &mut PgConnection, last: RunId, limit: i64) -> Result<Vec<String>> {
    let query = "SELECT email FROM rolesync.users WHERE is_suspended_by_hold AND active
           AND id IN (SELECT user_id FROM rolesync.held_leavers WHERE queue_position <= $1)
         ORDER BY id LIMIT $2";
    Ok(sqlx::query_scalar(query).bind(last).bind(limit).fetch_all(tx).await?)
}

/// Whether a held run has suspended this user.
pub async fn is_suspended(tx: &mut PgConnection, user: UserId) -> Result<bool> {
    let query = "SELECT EXISTS (SELECT FROM rolesync.users WHERE id = $1 AND is_suspended_by_hold)";
    Ok(sqlx::query_scalar(query).bind(user).fetch_one(tx).await?)
}

/// Whether [`update_suspensions`] has anything to change.
pub async fn is_update_due(tx: &mut PgConnection) -> Result<bool> {
    let query = format!("SELECT EXISTS ({DUE_CHANGES})");
    Ok(sqlx::query_scalar(AssertSqlSafe(query)).fetch_one(tx).await?)
}

/// Suspends exactly the leavers of the runs that wait, and audits each change. The caller holds the
/// write lock. Returns how many people have their access back.
///
/// The audit events belong to no run, so that no rollback undoes them.
pub async fn update_suspensions(tx: &mut PgConnection, actor: &Actor) -> Result<i64> {
    let query = "DELETE FROM rolesync.held_leavers WHERE NOT EXISTS (
         SELECT FROM rolesync.sync_runs WHERE resolution = 'waiting' AND queue_position = held_leavers.queue_position)";
    sqlx::query(query).execute(&mut *tx).await?;

    let changes: Vec<SuspensionChange> = sqlx::query_as(DUE_CHANGES).fetch_all(&mut *tx).await?;
    if changes.is_empty() {
        return Ok(0);
    }
    let ids: Vec<UserId> = changes.iter().map(|change| change.user_id).collect();
    let query = "UPDATE rolesync.users SET is_suspended_by_hold = NOT is_suspended_by_hold WHERE id = ANY($1)";
    sqlx::query(query).bind(&ids).execute(&mut *tx).await?;

    let held_runs: HashMap<UserId, RunId> =
        changes.iter().filter_map(|change| Some((change.user_id, change.held_run?))).collect();
    let mut happened = Vec::new();
    for (id, user) in users::by_ids(tx, &ids).await? {
        let held_run = held_runs.get(&id).copied();
        // Whoever is inactive by now gets nothing back, and must not seem to.
        if held_run.is_some() || user.active {
            happened.push(event(id, &user, held_run));
        }
    }
    let resumed = happened.iter().filter(|event| event.activity == Activity::Resumed).count();
    let origin = Origin { actor, run: None };
    events::write(tx, EventTable::Audit, origin, Box::new(happened.into_iter())).await?;
    Ok(resumed as i64)
}

/// The event of a suspension that begins because of `held_run`, or else ends.
fn event(id: UserId, user: &User, held_run: Option<RunId>) -> Event {
    let unchanged = Event::user(Source::Csv, id, Some(user), user);
    let mut suspended = json!(user);
    suspended["is_suspended_by_hold"] = true.into();
    match held_run {
        Some(run) => {
            suspended["held_run"] = run.0.into();
            Event { activity: Activity::Suspended, after: Some(suspended.to_string()), ..unchanged }
        }
        None => {
            Event { activity: Activity::Resumed, before: Some(suspended.to_string()), ..unchanged }
        }
    }
}
