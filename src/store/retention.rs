//! Prunes history. The audit trail is never pruned.

use std::time::Duration;

use serde::Deserialize;
use sqlx::PgConnection;

use super::Result;

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// The `[retention]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {
    /// Runs with their problems, schedule slots and finished notifications.
    #[serde(with = "humantime_serde")]
    pub runs: Duration,
    /// The files of held runs, and the plans of held and dry runs.
    #[serde(with = "humantime_serde")]
    pub files: Duration,
}

impl Default for Retention {
    fn default() -> Self {
        Self { runs: 365 * DAY, files: 30 * DAY }
    }
}

pub async fn prune(tx: &mut PgConnection, retention: &Retention) -> Result<()> {
    // Postgres cannot count back further than a few thousand years.
    let seconds = |age: Duration| age.min(365_000 * DAY).as_secs_f64();
    sqlx::query(include_str!("sql/prune.sql"))
        .bind(seconds(retention.runs))
        .bind(seconds(retention.files.min(retention.runs)))
        .execute(tx)
        .await?;
    Ok(())
}
