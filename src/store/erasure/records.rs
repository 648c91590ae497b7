//! The rows whose text may tell of anyone, read and written back in one form.

use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::Value;
use sqlx::types::Json;
use sqlx::{AssertSqlSafe, FromRow, PgConnection};

use crate::model::{RunId, UserId};
use crate::store::{Result, copy};

/// A table whose text may mention a person.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Table {
    Users,
    Roles,
    Audit,
    Planned,
    Runs,
    Outbox,
}

/// How a table is read and written.
struct TableLayout {
    name: &'static str,
    /// The time, the run and the user of a row.
    context: &'static str,
    /// The columns that an erasure may change.
    columns: &'static [&'static str],
    /// The columns that it only reads.
    read_only: &'static [&'static str],
    /// Whether it has many small rows, which are searched before they are parsed.
    is_large: bool,
}

impl Table {
    /// How many records to load at once. A run's problems may be megabytes.
    pub fn batch_size(self) -> usize {
        if self.layout().is_large { 5_000 } else { 50 }
    }

    fn layout(self) -> TableLayout {
        const EVENT: &[&str] = &["subject", "actor", "user_email", "object", "before", "after"];
        const NOW: &str = "statement_timestamp(), NULL::bigint, NULL::bigint";
        let (name, context, columns): (_, _, &[&str]) = match self {
            Self::Users => (
                "users",
                "statement_timestamp(), NULL::bigint, id",
                &["manager_email", "attributes", "suspension", "periods"],
            ),
            Self::Roles => ("roles", NOW, &["description", "user_scope_value", "assign_to"]),
            Self::Audit => ("audit_events", "at, run_id, user_id", EVENT),
            Self::Planned => ("planned_events", "at, run_id, user_id", EVENT),
            Self::Runs => ("sync_runs", "started_at, id, NULL::bigint", &["message", "problems"]),
            Self::Outbox => (
                "outbox",
                "created_at, NULL::bigint, NULL::bigint",
                &["recipient", "message", "last_error"],
            ),
        };
        let read_only: &[&str] = match self {
            Self::Users => {
                &["email", "name", "groups", "profile", "self_registration", "ext_registration"]
            }
            Self::Roles => &["name"],
            _ => &[],
        };
        TableLayout {
            name,
            context,
            columns,
            read_only,
            is_large: !matches!(self, Self::Runs | Self::Outbox),
        }
    }
}

/// The columns of one row that an erasure looks at.
#[derive(Debug, FromRow, Serialize)]
pub struct Record {
    pub id: i64,
    pub at: DateTime<Utc>,
    pub run: Option<RunId>,
    pub user: Option<UserId>,
    /// An object with a member for each column.
    pub fields: Value,
}

/// The ids of the rows that may need cleaning, in order. `is_wanted` gets the user and all the text
/// of each row of a large table.
///
/// Postgres sends the text several times quicker than it could search it in every spelling.
pub async fn search(
    tx: &mut PgConnection,
    table: Table,
    is_wanted: impl Fn(Option<UserId>, &str) -> bool,
) -> Result<Vec<i64>> {
    let TableLayout { name, context, columns, read_only, is_large } = table.layout();
    let searched =
        if is_large { [columns, read_only].concat().join(", ") } else { "''".to_owned() };
    let query = format!(
        r#"SELECT id, context."user", concat_ws(' ', {searched})
           FROM rolesync.{name}, LATERAL (SELECT {context}) AS context (at, run, "user")"#
    );
    let mut ids = Vec::new();
    copy::read(tx, &query, |mut row| {
        let id = row.bigint()?;
        let user = row.nullable_bigint()?.map(UserId);
        if !is_large || is_wanted(user, row.text()?) {
            ids.push(id);
        }
        Some(())
    })
    .await?;
    ids.sort_unstable();
    Ok(ids)
}

/// The records with these ids, in id order.
pub async fn by_ids(tx: &mut PgConnection, table: Table, ids: &[i64]) -> Result<Vec<Record>> {
    let TableLayout { name, context, columns, read_only, .. } = table.layout();
    let members = columns.iter().chain(read_only).map(|column| format!("'{column}', {column}"));
    let members = Vec::from_iter(members).join(", ");
    let query = format!(
        r#"SELECT id, context.*, jsonb_build_object({members}) AS fields
           FROM rolesync.{name}, LATERAL (SELECT {context}) AS context (at, run, "user")
           WHERE id = ANY($1) ORDER BY id"#
    );
    Ok(sqlx::query_as(AssertSqlSafe(query)).bind(ids).fetch_all(tx).await?)
}

/// Writes the records back. A record whose fields are null is deleted.
pub async fn save(tx: &mut PgConnection, table: Table, records: &[Record]) -> Result<()> {
    let TableLayout { name, columns, .. } = table.layout();
    let columns = columns.join(", ");
    let query = format!(
        "WITH saved AS (SELECT * FROM jsonb_to_recordset($1) AS saved (id bigint, fields jsonb)),
              gone AS (DELETE FROM rolesync.{name} WHERE id = ANY(ARRAY(SELECT id FROM saved WHERE fields IS NULL)))
         UPDATE rolesync.{name}
         SET ({columns}) = (SELECT {columns} FROM jsonb_populate_record(NULL::rolesync.{name}, fields))
         FROM saved WHERE {name}.id = saved.id AND fields IS NOT NULL"
    );
    sqlx::query(AssertSqlSafe(query)).bind(Json(records)).execute(tx).await?;
    Ok(())
}
