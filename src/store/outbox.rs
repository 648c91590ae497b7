//! Messages waiting to be sent. They are written in the transaction that they tell of.

use std::time::Duration;

use chrono::{DateTime, Utc};
use serde_json::Value;
use sqlx::{FromRow, PgConnection};

use super::Result;
use super::events::EventRange;

keyword_enum! {
    pub enum Channel { Mail = "mail", Webhook = "webhook" }
}

#[derive(Debug, FromRow)]
pub struct Envelope {
    pub id: i64,
    pub created_at: DateTime<Utc>,
    pub recipient: String,
    pub message: Value,
    pub attempts: i32,
}

pub async fn add_alert(
    tx: &mut PgConnection,
    channel: Channel,
    recipient: &str,
    message: &Value,
) -> Result<()> {
    sqlx::query("INSERT INTO rolesync.outbox (channel, recipient, message, is_urgent) VALUES ($1, $2, $3, true)")
        .bind(channel)
        .bind(recipient)
        .bind(message)
        .execute(tx)
        .await?;
    Ok(())
}

/// One mail for each active person who gained roles in these audit events.
pub async fn add_assignment_mails(tx: &mut PgConnection, events: EventRange) -> Result<()> {
    sqlx::query(
        "INSERT INTO rolesync.outbox (channel, recipient, message)
         SELECT 'mail', users.email, jsonb_build_object(
                    'type', 'roles_gained', 'name', users.name, 'roles', jsonb_agg(role_name ORDER BY role_name))
         FROM rolesync.audit_events AS event JOIN rolesync.users ON users.id = event.user_id
         JOIN rolesync.roles ON roles.id = event.role_id
         WHERE event.id BETWEEN $1 AND $2 AND activity = 'assigned' AND users.active AND roles.active
         GROUP BY users.id ORDER BY users.id",
    )
    .bind(events.first)
    .bind(events.last)
    .execute(tx)
    .await?;
    Ok(())
}

/// The next message that is due, locked until the transaction ends so that no other replica sends it.
/// Alerts keep their order, so that "recovered" never comes before "failed".
pub async fn lock_next(tx: &mut PgConnection, channel: Channel) -> Result<Option<Envelope>> {
    Ok(sqlx::query_as(
        "SELECT id, created_at, recipient, message, attempts FROM rolesync.outbox AS this
         WHERE channel = $1 AND next_attempt_at <= now() AND NOT (is_urgent AND EXISTS (
             SELECT FROM rolesync.outbox AS earlier
             WHERE (channel, recipient, is_urgent) = (this.channel, this.recipient, true)
               AND next_attempt_at IS NOT NULL AND id < this.id))
         ORDER BY is_urgent DESC, id LIMIT 1 FOR UPDATE SKIP LOCKED",
    )
    .bind(channel)
    .fetch_optional(tx)
    .await?)
}

pub async fn mark_sent(tx: &mut PgConnection, id: i64) -> Result<()> {
    sqlx::query(
        "UPDATE rolesync.outbox SET attempts = attempts + 1, sent_at = clock_timestamp(), next_attempt_at = NULL WHERE id = $1",
    )
    .bind(id)
    .execute(tx)
    .await?;
    Ok(())
}

/// Without `retry_in`, the message is given up and its row says why.
pub async fn mark_failed(
    tx: &mut PgConnection,
    id: i64,
    error: &str,
    retry_in: Option<Duration>,
) -> Result<()> {
    sqlx::query(
        "UPDATE rolesync.outbox
         SET attempts = attempts + 1, last_error = $2, next_attempt_at = clock_timestamp() + make_interval(secs => $3)
         WHERE id = $1",
    )
    .bind(id)
    .bind(error)
    .bind(retry_in.map(|wait| wait.as_secs_f64()))
    .execute(tx)
    .await?;
    Ok(())
}

/// Makes every waiting message due.
pub async fn retry_now(tx: &mut PgConnection) -> Result<()> {
    sqlx::query(
        "UPDATE rolesync.outbox SET next_attempt_at = now()
         WHERE id IN (SELECT id FROM rolesync.outbox WHERE next_attempt_at > now() FOR UPDATE SKIP LOCKED)",
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// The trouble that people were last told of, and whether that was more than `reminder` ago.
pub async fn last_alert(
    tx: &mut PgConnection,
    reminder: Duration,
) -> Result<(Option<String>, bool)> {
    let query = "SELECT alert_key, coalesce(alerted_at < now() - make_interval(secs => $1), true) FROM rolesync.state";
    Ok(sqlx::query_as(query).bind(reminder.as_secs_f64()).fetch_one(tx).await?)
}

pub async fn set_last_alert(tx: &mut PgConnection, key: Option<&str>) -> Result<()> {
    sqlx::query("UPDATE rolesync.state SET alert_key = $1, alerted_at = now()")
        .bind(key)
        .execute(tx)
        .await?;
    Ok(())
}
