//! Finding what is stored of people, and removing it.

pub mod records;

use chrono::{DateTime, NaiveDate, Utc};
use sqlx::{AssertSqlSafe, FromRow, PgConnection};

use super::assignments::Removed;
use super::{Result, copy};
use crate::model::{BY_RULE, RunId, UserId};

/// The columns that hold nothing but who did something. Each comes with its table and the column
/// that says when.
const ACTOR_COLUMNS: [(&str, &str, &str); 5] = [
    ("sync_runs", "actor", "started_at"),
    ("sync_runs", "resolved_by", "resolved_at"),
    ("administrators", "created_by", "created_at"),
    ("api_tokens", "created_by", "created_at"),
    ("state", "override_by", "override_at"),
];

/// Whoever has this address or employee id, or else whoever has had the address.
pub async fn users_known_as(tx: &mut PgConnection, email_or_id: &str) -> Result<Vec<UserId>> {
    let query = sqlx::query_scalar("SELECT unnest(rolesync.users_known_as($1))");
    Ok(query.bind(email_or_id).fetch_all(tx).await?)
}

/// A user who has been deactivated.
#[derive(Debug, FromRow)]
pub struct Leaver {
    pub id: UserId,
    pub is_suspended: bool,
    /// Whether a row of a file made them a leaver, and not the lack of a row.
    pub is_stated: bool,
    /// The path of the file that last stated them.
    pub path: Option<String>,
}

pub async fn left_before(tx: &mut PgConnection, day: NaiveDate) -> Result<Vec<Leaver>> {
    Ok(sqlx::query_as(include_str!("leavers.sql")).bind(day).fetch_all(tx).await?)
}

/// What a user was called at some time.
#[derive(Debug, FromRow)]
pub struct IdentityRecord {
    pub user: UserId,
    pub at: DateTime<Utc>,
    pub run: Option<RunId>,
    pub is_first: bool,
    pub is_planned: bool,
    pub email: String,
    pub email_before: Option<String>,
    pub names: Vec<String>,
    pub employee_ids: Vec<String>,
}

pub async fn identity_records(
    tx: &mut PgConnection,
    users: &[UserId],
) -> Result<Vec<IdentityRecord>> {
    Ok(sqlx::query_as(include_str!("identity_records.sql")).bind(users).fetch_all(tx).await?)
}

/// Everyone who has or has had one of these folded addresses.
pub async fn holders(tx: &mut PgConnection, addresses: &[&str]) -> Result<Vec<(String, UserId)>> {
    let query = r#"SELECT rolesync.fold(user_email), user_id FROM rolesync.audit_events
         WHERE rolesync.fold(user_email) = ANY($1) AND user_id IS NOT NULL
         UNION SELECT rolesync.fold(email), id FROM rolesync.users WHERE rolesync.fold(email) COLLATE "C" = ANY($1)"#;
    Ok(sqlx::query_as(query).bind(addresses).fetch_all(tx).await?)
}

/// What a user is known by.
pub struct UserNames<'a> {
    pub id: UserId,
    pub name: &'a str,
    pub email: &'a str,
    /// Empty if they have none.
    pub employee_id: &'a str,
}

/// Calls `see` with every user.
pub async fn visit_users(tx: &mut PgConnection, mut see: impl FnMut(UserNames<'_>)) -> Result<()> {
    copy::read(tx, "SELECT id, name, email, employee_id FROM rolesync.users", |mut row| {
        see(UserNames {
            id: UserId(row.bigint()?),
            name: row.text()?,
            email: row.text()?,
            employee_id: row.text()?,
        });
        Some(())
    })
    .await
}

/// A group, an org or a token.
#[derive(Debug, FromRow)]
pub struct NamedThing {
    pub kind: String,
    pub name: String,
}

pub async fn named_things(tx: &mut PgConnection) -> Result<Vec<NamedThing>> {
    let query = "SELECT 'group' AS kind, name FROM rolesync.user_groups
         UNION ALL SELECT 'org', name FROM rolesync.orgs
         UNION ALL SELECT 'token', name FROM rolesync.api_tokens";
    Ok(sqlx::query_as(query).fetch_all(tx).await?)
}

/// A time in which a folded address meant someone who is now to be called `label`.
pub struct ActorAlias<'a> {
    pub address: &'a str,
    pub label: String,
    pub from: Option<DateTime<Utc>>,
    pub until: Option<DateTime<Utc>>,
}

/// Replaces each address with its label wherever it says who did something. It also ends the rights
/// and sessions of the addresses that are still theirs.
pub async fn replace_actors(tx: &mut PgConnection, aliases: &[ActorAlias<'_>]) -> Result<()> {
    let (addresses, labels, from, until): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = aliases
        .iter()
        .map(|alias| (alias.address, &*alias.label, alias.from, alias.until))
        .collect();
    for (table, column, time) in ACTOR_COLUMNS {
        let query = format!(
            "UPDATE rolesync.{table} SET {column} = label
             FROM unnest($1::text[], $2::text[], $3::timestamptz[], $4::timestamptz[]) AS theirs (address, label, since, until)
             WHERE rolesync.fold({column}) = address AND coalesce({time} >= since, true) AND coalesce({time} < until, true)"
        );
        let query = sqlx::query(AssertSqlSafe(query)).bind(&addresses).bind(&labels);
        query.bind(&from).bind(&until).execute(&mut *tx).await?;
    }
    let theirs = Vec::from_iter(
        aliases.iter().filter(|alias| alias.until.is_none()).map(|alias| alias.address),
    );
    let query = "DELETE FROM rolesync.administrators WHERE user_id IS NULL AND rolesync.fold(email) = ANY($1)";
    sqlx::query(query).bind(&theirs).execute(&mut *tx).await?;
    super::sessions::end_all(tx, &theirs).await
}

/// An assignment that a row of a file gave.
#[derive(Debug, FromRow)]
pub struct FileAssignment {
    pub user: UserId,
    pub role: String,
    pub file: Option<String>,
}

/// The assignments that rows gave these users, once for each name by which a row may know the role.
pub async fn file_assignments(
    tx: &mut PgConnection,
    users: &[UserId],
) -> Result<Vec<FileAssignment>> {
    let query = r#"SELECT assignment.user_id AS "user", known.name AS role, assignment.source_file AS file
         FROM rolesync.assignments AS assignment, LATERAL (
             SELECT name FROM rolesync.roles WHERE id = assignment.role_id
             UNION SELECT name FROM rolesync.former_role_names
             WHERE role_id = assignment.role_id AND user_id = assignment.user_id) AS known
         WHERE assignment.user_id = ANY($1) AND assignment.source = 'csv' AND assignment.source_file IS DISTINCT FROM $2"#;
    Ok(sqlx::query_as(query).bind(users).bind(BY_RULE).fetch_all(tx).await?)
}

/// The tables of applications that have a foreign key to `users`.
pub async fn referring_tables(tx: &mut PgConnection) -> Result<Vec<String>> {
    let query = "SELECT DISTINCT conrelid::regclass::text FROM pg_constraint
         WHERE confrelid = 'rolesync.users'::regclass AND connamespace <> 'rolesync'::regnamespace ORDER BY 1";
    Ok(sqlx::query_scalar(query).fetch_all(tx).await?)
}

/// Deletes the users, each of whom comes with a label and an address that tell nothing. An empty row
/// stays where an application may refer to it. Returns their assignments.
pub async fn remove_users(
    tx: &mut PgConnection,
    users: &[(UserId, String, String)],
) -> Result<Vec<Removed>> {
    let (ids, labels, addresses): (Vec<_>, Vec<_>, Vec<_>) =
        users.iter().map(|(id, label, address)| (*id, &**label, &**address)).collect();
    let cleared = crate::model::Field::ALL.map(|field| format!("{} = DEFAULT", field.key()));
    let query = format!(
        "UPDATE rolesync.users
         SET email = blank.address, name = blank.label, manager_email = NULL, groups = DEFAULT, attributes = DEFAULT,
             periods = NULL, inactive_because = NULL, suspension = NULL, is_suspended_by_hold = false,
             source = 'ui', source_file = NULL, digest = NULL, {}
         FROM unnest($1::bigint[], $2::text[], $3::text[]) AS blank (id, label, address) WHERE users.id = blank.id",
        cleared.join(", ")
    );
    let query = sqlx::query(AssertSqlSafe(query)).bind(&ids).bind(labels).bind(addresses);
    query.execute(&mut *tx).await?;

    let query = "WITH memberships AS (DELETE FROM rolesync.user_group_members WHERE user_id = ANY($1)),
              names AS (DELETE FROM rolesync.former_role_names WHERE user_id = ANY($1)),
              periods AS (DELETE FROM rolesync.reversed_periods WHERE user_id = ANY($1)),
              holds AS (DELETE FROM rolesync.held_leavers WHERE user_id = ANY($1)),
              rights AS (DELETE FROM rolesync.administrators WHERE user_id = ANY($1))
         DELETE FROM rolesync.assignments USING rolesync.users, rolesync.roles
         WHERE users.id = user_id AND roles.id = role_id AND user_id = ANY($1)
         RETURNING user_id, users.name AS email, role_id, roles.name AS role_name, assignments.source,
             assignments.source_file, valid_until";
    let removed = sqlx::query_as(query).bind(&ids).fetch_all(&mut *tx).await?;
    if referring_tables(tx).await?.is_empty() {
        let query = "DELETE FROM rolesync.users WHERE id = ANY($1)";
        sqlx::query(query).bind(&ids).execute(tx).await?;
    }
    Ok(removed)
}

/// How many files are kept besides those with these hashes.
pub async fn count_files_except(tx: &mut PgConnection, hashes: &[&str]) -> Result<i64> {
    let query = "SELECT count(DISTINCT sha256) FROM rolesync.stored_files WHERE sha256 <> ALL($1)";
    Ok(sqlx::query_scalar(query).bind(hashes).fetch_one(tx).await?)
}

pub async fn delete_files_except(tx: &mut PgConnection, hashes: &[&str]) -> Result<()> {
    let query = "DELETE FROM rolesync.stored_files WHERE sha256 <> ALL($1)";
    sqlx::query(query).bind(hashes).execute(tx).await?;
    Ok(())
}
