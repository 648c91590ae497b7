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

/// For each channel, how many messages have failed and still wait or are less than a day old, and
/// the error of the newest.
pub async fn undelivered(tx: &mut PgConnection) -> Result<Vec<(String, i64, String)>> {
    Ok(sqlx::query_as(
        "SELECT DISTINCT ON (channel) channel, count(*) OVER (PARTITION BY channel), last_error FROM rolesync.outbox
         WHERE sent_at IS NULL AND last_error IS NOT NULL
           AND (next_attempt_at IS NOT NULL OR created_at > now() - interval '1 day')
         ORDER BY channel, id DESC",
    )
    .fetch_all(tx)
    .await?)
}
