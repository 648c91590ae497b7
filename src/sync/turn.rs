//! One run at a time per database, whatever the number of processes.

use std::time::Duration;

use super::{Failure, Runner};
use crate::notify;
use crate::store::locks::{self, Lock};
use crate::store::runs::{self, Conclusion, RunFilter, RunStatus};
use crate::store::{self, Db, LongTx, migrate};

const ASK_EVERY: Duration = Duration::from_millis(200);

/// An open transaction that holds the turn's lock. It ends with its process.
pub struct Turn(LongTx);

impl Turn {
    pub async fn release(self) {
        // If the connection has gone, so has the lock.
        let _ = self.0.commit().await;
    }
}

impl Runner {
    /// Waits until no other run is going on.
    pub async fn take_turn(&self) -> Result<Turn, Failure> {
        let wait = async {
            let mut has_said_so = false;
            loop {
                if let Some(turn) = try_take(&self.db, &self.settings.notify).await? {
                    return Ok(turn);
                }
                if !std::mem::replace(&mut has_said_so, true) {
                    tracing::info!("Another run is going on; waiting for it");
                }
                // Asking, and not queueing for the lock, leaves PgBouncer's connections to that run.
                loop {
                    tokio::time::sleep(ASK_EVERY).await;
                    if is_free(&self.db).await? {
                        break;
                    }
                }
            }
        };
        self.stop.run_until_cancelled(wait).await.ok_or_else(Failure::stopped)?
    }
}

/// Marks as failed any run whose process has died.
pub async fn fail_abandoned_runs(db: &Db, notify: &notify::Settings) -> store::Result<()> {
    let mut tx = db.begin().await?;
    let is_any_running = runs::latest(&mut tx, &[], &[RunStatus::Running]).await?.is_some();
    tx.commit().await?;
    if is_any_running
        && is_free(db).await?
        && let Some(turn) = try_take(db, notify).await?
    {
        turn.release().await;
    }
    Ok(())
}

async fn is_free(db: &Db) -> store::Result<bool> {
    let mut tx = db.begin().await?;
    let is_free = locks::try_take(&mut tx, Lock::Turn).await?;
    tx.commit().await?;
    Ok(is_free)
}

/// Whoever gets the turn knows that no run is really running.
async fn try_take(db: &Db, notify: &notify::Settings) -> store::Result<Option<Turn>> {
    let mut holder = db.begin_long().await?;
    if !locks::try_take(&mut holder, Lock::Turn).await? {
        return holder.commit().await.map(|()| None);
    }
    let mut tx = db.begin().await?;
    // Another replica may have been upgraded since this one started.
    migrate::pending(&mut tx).await?;
    let running = RunFilter { statuses: &[RunStatus::Running], ..RunFilter::default() };
    for abandoned in runs::list(&mut tx, running, i64::MAX).await? {
        let message =
            "It was interrupted: its process or its connection to the database ended. Sync again.";
        let conclusion = Conclusion { message: Some(message.to_owned()), ..Conclusion::default() };
        if let Some(run) = runs::conclude(&mut tx, abandoned.id, &conclusion).await? {
            tracing::warn!(run = run.id.0, "An earlier run was interrupted, and changed nothing");
            notify::tell_of_run(&mut tx, notify, &run, &conclusion.problems).await?;
        }
    }
    tx.commit().await?;
    Ok(Some(Turn(holder)))
}
