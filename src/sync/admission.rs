//! Which earlier run a new one is about, and whether that may be approved or rolled back.

use sqlx::PgConnection;

use super::error::RunError;
use super::request::Task;
use crate::model::Mode;
use crate::store::runs::{self, Resolution, Run, RunKind, RunStatus, holds};
use crate::store::{self, stored_files};

/// Why the task would be refused right now, if it would.
pub async fn objection(
    tx: &mut PgConnection,
    task: &Task,
    mode: Mode,
) -> store::Result<Option<String>> {
    Ok(admit(tx, task, mode).await?.err().map(|error| error.message))
}

/// The run that the task is about, or why the task is refused.
pub(super) async fn admit(
    tx: &mut PgConnection,
    task: &Task,
    mode: Mode,
) -> store::Result<Result<Option<Run>, RunError>> {
    let id = match *task {
        Task::Approve(id) | Task::Rollback(id) => id,
        Task::Sync { dry_run: false, .. } => return first_queued(tx, mode).await.map(Ok),
        Task::Sync { .. } | Task::Retire { .. } => return Ok(Ok(None)),
    };
    let Some(run) = runs::get(tx, id).await? else {
        return Ok(Err(RunError::permanent(format!(
            "There is no run {id}. `rolesync runs` lists them."
        ))));
    };
    let objection = match task {
        Task::Approve(_) => against_approval(tx, &run, mode).await?,
        _ => against_rollback(tx, &run).await?,
    };
    Ok(objection.map_or(Ok(Some(run)), |message| Err(RunError::permanent(message))))
}

/// The held run at the front of the queue, if it waited only for others that are now dealt with.
async fn first_queued(tx: &mut PgConnection, mode: Mode) -> store::Result<Option<Run>> {
    if mode == Mode::Full {
        return Ok(None);
    }
    Ok(holds::waiting(tx).await?.into_iter().next().filter(|run| run.is_queued))
}

/// Says why a held run cannot be approved, if it cannot. `waiting` is the queue.
fn obstacle_to_approval(run: &Run, waiting: &[Run], mode: Mode) -> Option<String> {
    if let Some(fate) = run.fate() {
        let is_superseded = run.resolution == Some(Resolution::Superseded);
        return Some(match waiting.last() {
            Some(newest) if is_superseded => {
                format!("it {fate}. The run that waits for a decision now is {}", newest.id)
            }
            None if is_superseded => format!("it {fate}, so its files are out of date. Sync again"),
            _ => format!("it {fate}. Sync again to get a later run"),
        });
    }
    match mode {
        Mode::Full => {
            let newest = waiting.iter().map(|held| held.id).max()?;
            (newest != run.id).then(|| {
                format!("a later run, {newest}, is held with newer files. Review that one")
            })
        }
        Mode::Incremental => {
            let first = waiting.first()?;
            (first.queue_position != run.queue_position).then(|| {
                format!("it waits behind run {}. Approve or reject that one first", first.id)
            })
        }
    }
}

async fn against_approval(
    tx: &mut PgConnection,
    run: &Run,
    mode: Mode,
) -> store::Result<Option<String>> {
    let Run { id, status, .. } = run;
    if *status != RunStatus::Held {
        return Ok(Some(format!(
            "Run {id} is not held (it is {status}), so there is nothing to approve."
        )));
    }
    let waiting = holds::waiting(tx).await?;
    if let Some(obstacle) = obstacle_to_approval(run, &waiting, mode) {
        return Ok(Some(format!("Run {id} cannot be approved: {obstacle}.")));
    }
    for file in &run.files {
        if !stored_files::is_stored(tx, file).await? {
            return Ok(Some(format!(
                "The files of run {id} are no longer kept (retention.files). Sync again, and \
                 approve the new run."
            )));
        }
    }
    Ok(None)
}

async fn against_rollback(tx: &mut PgConnection, run: &Run) -> store::Result<Option<String>> {
    let Run { id, status, .. } = run;
    Ok(match runs::latest(tx, &[], &[RunStatus::Applied]).await? {
        _ if *status != RunStatus::Applied => Some(format!(
            "Run {id} changed nothing (it is {status}), so there is nothing to roll back."
        )),
        _ if run.kind == RunKind::Rollback => Some(format!(
            "Run {id} is itself a rollback. To apply the files again, sync and approve the held run."
        )),
        Some(latest) if latest.kind == RunKind::Rollback && latest.target_run == Some(*id) => {
            Some(format!("Run {id} has already been rolled back, by run {}.", latest.id))
        }
        Some(latest) if latest.id != *id => Some(format!(
            "Only the latest applied run can be rolled back, and that is run {}. Correct the files and sync instead.",
            latest.id
        )),
        _ => None,
    })
}
