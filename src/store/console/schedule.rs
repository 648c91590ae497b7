//! The console's change to the schedule.

use chrono::NaiveTime;
use sqlx::PgConnection;

use crate::model::Actor;
use crate::store::Result;

/// With neither `enabled` nor `time`, the config's schedule applies again.
pub async fn set_override(
    tx: &mut PgConnection,
    enabled: Option<bool>,
    time: Option<NaiveTime>,
    by: &Actor,
) -> Result<()> {
    // A new schedule has missed no slot.
    let query = "UPDATE rolesync.state
         SET override_enabled = $1, override_time = $2, override_by = $3, override_at = now(), scheduled_since = now()";
    sqlx::query(query).bind(enabled).bind(time).bind(&by.0).execute(tx).await?;
    Ok(())
}
