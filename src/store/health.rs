//! Questions for `doctor` and the metrics.

use sqlx::PgConnection;

use super::Result;

/// What the database user needs and does not have.
pub async fn missing_rights(tx: &mut PgConnection) -> Result<Vec<String>> {
    Ok(sqlx::query_scalar(include_str!("sql/missing_rights.sql")).fetch_all(tx).await?)
}

pub async fn waiting_notifications(tx: &mut PgConnection) -> Result<i64> {
    Ok(sqlx::query_scalar("SELECT count(*) FROM rolesync.outbox WHERE next_attempt_at IS NOT NULL")
        .fetch_one(tx)
        .await?)
}
