//! The run lock, which allows one run at a time for each database, whatever the number of processes.
//!
//! The server takes it away from a process that is suspended or hung, and nobody waits for it without end.

use std::time::{Duration, Instant};

use sqlx::PgConnection;

use super::error::RunError;
use super::request::Request;
use super::runner::Runner;
use crate::model::RunId;
use crate::notify;
use crate::store::locks::{self, RunLockHolder};
use crate::store::runs::{self, RunFilter, RunResult, RunStatus};
use crate::store::{self, Db, LongTx, StoreError, migrate};

const ASK_EVERY: Duration = Duration::from_millis(200);
/// How long the lock may be held just to mark abandoned runs.
const TIDYING_LIMIT: Duration = Duration::from_secs(60);

/// An open transaction that holds the run lock. It ends with its process, or when its time is up.
pub struct RunLock(LongTx);

impl RunLock {
    pub async fn release(self) {
        // If the connection has gone, so has the lock.
        let _ = self.0.commit().await;
    }
}

impl Runner {
    /// Takes the run lock, once no other run is going on.
    pub async fn lock(&self) -> Result<RunLock, RunError> {
        self.wait_for_lock().await?.map_err(|holder| waited_too_long(&holder))
    }

    /// Takes the run lock for the daemon. Nobody sees the daemon give up, so that is recorded as a
    /// failed run, which alerts people.
    pub async fn lock_unattended(&self, request: &Request) -> Result<RunLock, RunError> {
        let error = match self.wait_for_lock().await? {
            Ok(lock) => return Ok(lock),
            Err(holder) => waited_too_long(&holder),
        };
        let mut tx = self.db.begin().await?;
        let id = runs::start(&mut tx, request.task.kind(), &request.actor, None).await?;
        fail(&mut tx, &self.settings.notify, id, &error.message).await?;
        tx.commit().await.map_err(StoreError::from)?;
        Err(error)
    }

    /// Returns the lock, or whoever still has it after longer than a run may take.
    async fn wait_for_lock(&self) -> Result<Result<RunLock, RunLockHolder>, RunError> {
        // Time for a run that has timed out to record that.
        let grace =
            (self.settings.timeout / 4).clamp(Duration::from_secs(2), Duration::from_secs(5 * 60));
        let limit = self.settings.timeout.saturating_add(grace);
        let wait = async {
            let since = Instant::now();
            let mut has_said_so = false;
            loop {
                if let Some(lock) = try_take(&self.db, &self.settings.notify, limit).await? {
                    return Ok(Ok(lock));
                }
                // Asking, and not queueing for the lock, leaves PgBouncer's connections to that run.
                while let Some(holder) = holder(&self.db).await? {
                    if since.elapsed() > limit.saturating_add(grace) {
                        return Ok(Err(holder));
                    }
                    if !std::mem::replace(&mut has_said_so, true) {
                        tracing::info!("Another run is in progress. Waiting for {holder}");
                    }
                    tokio::time::sleep(ASK_EVERY).await;
                }
            }
        };
        self.stop.run_until_cancelled(wait).await.ok_or_else(RunError::stopped)?
    }
}

fn waited_too_long(holder: &RunLockHolder) -> RunError {
    RunError::transient(format!(
        "The run waited for the run lock for longer than schedule.run_timeout. The lock is held \
         by {holder}. Wait until that has finished, or end it with SELECT \
         pg_terminate_backend({}).",
        holder.backend
    ))
}

/// Marks as failed any run whose process has died or lost the run lock.
pub async fn fail_abandoned_runs(db: &Db, notify: &notify::Settings) -> store::Result<()> {
    let mut tx = db.begin().await?;
    let is_any_running = runs::latest(&mut tx, &[], &[RunStatus::Running]).await?.is_some();
    tx.commit().await?;
    if is_any_running
        && holder(db).await?.is_none()
        && let Some(lock) = try_take(db, notify, TIDYING_LIMIT).await?
    {
        lock.release().await;
    }
    Ok(())
}

async fn holder(db: &Db) -> store::Result<Option<RunLockHolder>> {
    let mut tx = db.begin().await?;
    let holder = locks::run_lock_holder(&mut tx).await?;
    tx.commit().await?;
    Ok(holder)
}

/// Takes the lock if it is free. No run can then be going on, so any that seems to be is marked as failed.
async fn try_take(
    db: &Db,
    notify: &notify::Settings,
    limit: Duration,
) -> store::Result<Option<RunLock>> {
    let mut holder = db.begin_long().await?;
    if !locks::try_take_run_lock(&mut holder, limit).await? {
        return holder.commit().await.map(|()| None);
    }
    let mut tx = db.begin().await?;
    // Another replica may have been upgraded since this one started.
    migrate::pending(&mut tx).await?;
    let running = RunFilter { statuses: &[RunStatus::Running], ..RunFilter::default() };
    let abandoned = runs::list(&mut tx, running, i64::MAX).await?;
    tx.commit().await?;
    if !abandoned.is_empty() {
        let mut tx = db.begin_long().await?;
        locks::end_abandoned_writers(&mut tx).await?;
        for run in abandoned {
            let message = "It was interrupted. Either its process or its connection to the database ended, \
                 or its process was paused for longer than schedule.run_timeout. Sync again.";
            if fail(&mut tx, notify, run.id, message).await? {
                tracing::warn!(
                    run = run.id.0,
                    actor = run.actor,
                    "An earlier run was interrupted, and changed nothing"
                );
            }
        }
        tx.commit().await?;
    }
    Ok(Some(RunLock(holder)))
}

/// Records a run as failed. Returns false if it had already ended.
async fn fail(
    tx: &mut PgConnection,
    notify: &notify::Settings,
    id: RunId,
    message: &str,
) -> store::Result<bool> {
    let result = RunResult { message: Some(message.to_owned()), ..RunResult::default() };
    let Some(run) = runs::finish(tx, id, &result).await? else { return Ok(false) };
    notify::tell_of_run(tx, notify, &run, &result.problems).await?;
    Ok(true)
}
