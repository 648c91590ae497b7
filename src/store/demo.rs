//! For the demo, whose weeks pass in seconds.

use sqlx::PgConnection;

use super::Result;

/// Moves all that has happened one day into the past.
pub async fn let_a_day_pass(tx: &mut PgConnection) -> Result<()> {
    let statements = "
        UPDATE rolesync.audit_events SET at = at - interval '24 hours';
        UPDATE rolesync.planned_events SET at = at - interval '24 hours';
        UPDATE rolesync.feed_files SET changed_at = changed_at - interval '24 hours';
        UPDATE rolesync.sync_runs SET started_at = started_at - interval '24 hours',
            finished_at = finished_at - interval '24 hours', resolved_at = resolved_at - interval '24 hours'";
    sqlx::raw_sql(statements).execute(tx).await?;
    Ok(())
}
