//! One user's or one role's part of the audit trail, and the rows to compare it with.

use chrono::{DateTime, Utc};
use sqlx::{FromRow, PgConnection};

use super::Result;
use super::events::{EventRow, Recorded};
use crate::model::{RoleId, Source, UserId};

/// Whose history is read.
#[derive(Debug, Clone, Copy)]
pub enum HistoryOf {
    /// Their own events under any address, and the changes to roles that they held at the time.
    User(UserId),
    /// Its definitions, and who gained and lost it.
    Role(RoleId),
}

/// Up to `limit` events that came before the one with the id `before`, or the latest. The newest
/// comes first.
pub async fn read(
    tx: &mut PgConnection,
    of: HistoryOf,
    before: Option<i64>,
    limit: i64,
) -> Result<Vec<Recorded>> {
    const OF_ROLE: &str = "SELECT * FROM rolesync.events_of(NULL, ARRAY[$1::bigint])
         WHERE $2::bigint IS NULL OR id < $2 ORDER BY id DESC LIMIT $3";
    let (query, id) = match of {
        HistoryOf::User(UserId(id)) => (include_str!("sql/user_history.sql"), id),
        HistoryOf::Role(RoleId(id)) => (OF_ROLE, id),
    };
    sqlx::raw_sql("SET LOCAL jit = off").execute(&mut *tx).await?;
    let rows: Vec<EventRow> =
        sqlx::query_as(query).bind(id).bind(before).bind(limit).fetch_all(tx).await?;
    Ok(rows.into_iter().map(Recorded::from).collect())
}

/// The time of the first event, unless the trail is empty.
pub async fn beginning(tx: &mut PgConnection) -> Result<Option<DateTime<Utc>>> {
    let query = "SELECT at FROM rolesync.audit_events ORDER BY id LIMIT 1";
    Ok(sqlx::query_scalar(query).fetch_optional(tx).await?)
}

/// The time zone in which decisions count days.
pub async fn timezone(tx: &mut PgConnection) -> Result<String> {
    Ok(sqlx::query_scalar("SELECT timezone FROM rolesync.state").fetch_one(tx).await?)
}

/// The roles that have ever had this name. A number is also taken as an id.
pub async fn roles_known_as(tx: &mut PgConnection, name_or_id: &str) -> Result<Vec<RoleId>> {
    let query =
        "SELECT id FROM unnest(rolesync.roles_known_as($1)) AS id WHERE id IS NOT NULL ORDER BY id";
    Ok(sqlx::query_scalar(query).bind(name_or_id).fetch_all(tx).await?)
}

/// Everyone who has or has had this address, or who has this employee id.
pub async fn users_ever_known_as(tx: &mut PgConnection, email_or_id: &str) -> Result<Vec<UserId>> {
    let query = r#"SELECT id FROM unnest(rolesync.users_known_as($1)) AS id WHERE id IS NOT NULL
         UNION SELECT user_id FROM rolesync.audit_events
         WHERE before IS NOT NULL AND subject = 'user' AND rolesync.address_given_up(before, user_email) IS NOT NULL
           AND rolesync.fold(rolesync.address_given_up(before, user_email)) COLLATE "C" = rolesync.fold($1)"#;
    Ok(sqlx::query_scalar(query).bind(email_or_id).fetch_all(tx).await?)
}

/// The events that created, changed and deleted a role, oldest first.
pub async fn definitions(tx: &mut PgConnection, role: RoleId) -> Result<Vec<Recorded>> {
    let query =
        "SELECT * FROM rolesync.audit_events WHERE subject = 'role' AND role_id = $1 ORDER BY id";
    let rows: Vec<EventRow> = sqlx::query_as(query).bind(role).fetch_all(tx).await?;
    Ok(rows.into_iter().map(Recorded::from).collect())
}

/// The role's name in its latest event.
pub async fn last_role_name(tx: &mut PgConnection, role: RoleId) -> Result<Option<String>> {
    let query = "SELECT role_name FROM rolesync.events_of(NULL, ARRAY[$1::bigint])
         WHERE role_name IS NOT NULL ORDER BY id DESC LIMIT 1";
    Ok(sqlx::query_scalar(query).bind(role).fetch_optional(tx).await?)
}

/// Everyone who holds or has ever held one of the roles, in id order.
pub async fn all_holders(
    tx: &mut PgConnection,
    roles: &[RoleId],
    after: Option<UserId>,
) -> Result<Vec<UserId>> {
    let query = "SELECT user_id FROM (
             SELECT user_id FROM rolesync.events_of(NULL, $1) WHERE subject = 'assignment'
             UNION SELECT user_id FROM rolesync.assignments WHERE role_id = ANY($1)) AS holders
         WHERE user_id > coalesce($2::bigint, 0) ORDER BY user_id";
    Ok(sqlx::query_scalar(query).bind(roles).bind(after).fetch_all(tx).await?)
}

/// The events of these users and of their assignments, oldest first. With `roles`, it leaves out
/// the assignments of other roles.
pub async fn events_of_users(
    tx: &mut PgConnection,
    users: &[UserId],
    roles: Option<&[RoleId]>,
) -> Result<Vec<Recorded>> {
    let query = "SELECT * FROM rolesync.events_of($1, NULL)
         WHERE subject = 'user' OR (subject = 'assignment' AND ($2::bigint[] IS NULL OR role_id = ANY($2)))
         ORDER BY id";
    let rows: Vec<EventRow> = sqlx::query_as(query).bind(users).bind(roles).fetch_all(tx).await?;
    Ok(rows.into_iter().map(Recorded::from).collect())
}

/// An assignment as it is stored now.
#[derive(Debug, FromRow)]
pub struct StoredAssignment {
    pub user: UserId,
    pub role: RoleId,
    pub source: Source,
    pub file: Option<String>,
    pub valid_until: Option<DateTime<Utc>>,
}

/// The assignments of these users, also those that have ended. With `roles`, only those of these
/// roles.
pub async fn stored_assignments(
    tx: &mut PgConnection,
    users: &[UserId],
    roles: Option<&[RoleId]>,
) -> Result<Vec<StoredAssignment>> {
    // An application may have stored infinity. The sum keeps the planner from reading all holders
    // of a role for each batch of users.
    let query = r#"SELECT user_id AS "user", role_id AS role, source, source_file AS file,
                CASE WHEN valid_until < '10000-01-01Z' THEN greatest(valid_until, 'epoch') END AS valid_until
         FROM rolesync.assignments WHERE user_id = ANY($1) AND ($2::bigint[] IS NULL OR role_id + 0 = ANY($2))"#;
    Ok(sqlx::query_as(query).bind(users).bind(roles).fetch_all(tx).await?)
}
