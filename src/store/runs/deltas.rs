//! The dated deltas that runs have taken in: applied, waiting or rejected.

use chrono::{DateTime, Utc};
use sqlx::PgConnection;
use sqlx::types::Json;

use crate::model::{FileKind, RunId};
use crate::store::Result;

/// See the table for what the fields mean.
#[derive(Debug, Clone, sqlx::FromRow, serde::Serialize)]
pub struct Delta {
    pub kind: FileKind,
    pub name: String,
    pub sha256: String,
    pub path: String,
    pub stamp: String,
    pub modified_at: Option<DateTime<Utc>>,
    pub run_id: RunId,
    pub is_applied: bool,
    pub doubt: Option<String>,
    pub is_backlog: bool,
}

/// In the order in which they were taken in.
pub async fn all(tx: &mut PgConnection) -> Result<Vec<Delta>> {
    Ok(sqlx::query_as("SELECT * FROM rolesync.deltas ORDER BY run_id").fetch_all(tx).await?)
}

/// One that is known already only gets its new path and stamp.
pub async fn remember(tx: &mut PgConnection, deltas: &[Delta]) -> Result<()> {
    let query = "INSERT INTO rolesync.deltas SELECT * FROM jsonb_populate_recordset(NULL::rolesync.deltas, $1)
         ON CONFLICT (kind, name, sha256) DO UPDATE SET path = excluded.path, stamp = excluded.stamp";
    sqlx::query(query).bind(Json(deltas)).execute(tx).await?;
    Ok(())
}

/// For those that a run takes in, in place of the same content under the same name long ago.
pub async fn replace(tx: &mut PgConnection, deltas: &[Delta]) -> Result<()> {
    let query = "DELETE FROM rolesync.deltas WHERE (kind, name, sha256) IN (
         SELECT kind, name, sha256 FROM jsonb_populate_recordset(NULL::rolesync.deltas, $1))";
    sqlx::query(query).bind(Json(deltas)).execute(&mut *tx).await?;
    remember(tx, deltas).await
}

pub async fn doubts(tx: &mut PgConnection, place: RunId) -> Result<Vec<String>> {
    let query =
        "SELECT doubt FROM rolesync.deltas WHERE run_id = $1 AND doubt IS NOT NULL ORDER BY kind";
    Ok(sqlx::query_scalar(query).bind(place).fetch_all(tx).await?)
}

/// Whoever lets one delta of a backlog through has decided for the rest.
pub async fn mark_applied(tx: &mut PgConnection, place: RunId) -> Result<()> {
    let query = "UPDATE rolesync.deltas SET is_applied = is_applied OR run_id = $1, doubt = NULL, is_backlog = false
         WHERE run_id = $1 OR (is_backlog AND EXISTS (SELECT FROM rolesync.deltas WHERE run_id = $1 AND is_backlog))";
    sqlx::query(query).bind(place).execute(tx).await?;
    Ok(())
}

pub type KindAndPattern = (FileKind, String);

pub async fn patterns(tx: &mut PgConnection) -> Result<Vec<KindAndPattern>> {
    Ok(sqlx::query_as("SELECT kind, pattern FROM rolesync.delta_patterns").fetch_all(tx).await?)
}

pub async fn set_pattern(tx: &mut PgConnection, (kind, pattern): &KindAndPattern) -> Result<()> {
    let query = "INSERT INTO rolesync.delta_patterns VALUES ($1, $2)
         ON CONFLICT (kind) DO UPDATE SET pattern = excluded.pattern";
    sqlx::query(query).bind(kind).bind(pattern).execute(tx).await?;
    Ok(())
}

/// For files that were applied in full mode: the deltas up to then may be older than those.
pub async fn forget_patterns(tx: &mut PgConnection) -> Result<()> {
    sqlx::query("DELETE FROM rolesync.delta_patterns").execute(tx).await?;
    Ok(())
}

/// Whether files have ever brought a user.
pub async fn is_site_loaded(tx: &mut PgConnection) -> Result<bool> {
    let query = "SELECT EXISTS (SELECT FROM rolesync.users WHERE source = 'csv')";
    Ok(sqlx::query_scalar(query).fetch_one(tx).await?)
}
