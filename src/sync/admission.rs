//! Which runs may be approved or rolled back.

use sqlx::PgConnection;

use super::{Failure, Task};
use crate::store::runs::{self, Run, RunKind, RunStatus};
use crate::store::{self, stored_files};

/// Why the task would be refused right now, if it would.
pub async fn objection(tx: &mut PgConnection, task: Task) -> store::Result<Option<String>> {
    Ok(admit(tx, task).await?.err().map(|failure| failure.message))
}

/// The run that the task is about, or why the task is refused.
pub(super) async fn admit(
    tx: &mut PgConnection,
    task: Task,
) -> store::Result<Result<Option<Run>, Failure>> {
    let (Task::Approve(id) | Task::Rollback(id)) = task else { return Ok(Ok(None)) };
    let Some(run) = runs::get(tx, id).await? else {
        return Ok(Err(Failure::permanent(format!(
            "There is no run {id}. `rolesync runs` lists them."
        ))));
    };
    let objection = match task {
        Task::Approve(_) => against_approval(tx, &run).await?,
        _ => against_rollback(tx, &run).await?,
    };
    Ok(objection.map_or(Ok(Some(run)), |message| Err(Failure::permanent(message))))
}

async fn against_approval(tx: &mut PgConnection, run: &Run) -> store::Result<Option<String>> {
    let Run { id, status, .. } = run;
    if *status != RunStatus::Held {
        return Ok(Some(format!(
            "Run {id} is not held (it is {status}), so there is nothing to approve."
        )));
    }
    // A later run that found nothing to change also shows that the held files are out of date.
    let latest = runs::latest(tx, &[], &[RunStatus::Applied, RunStatus::Unchanged]).await?;
    if let Some(later) = latest.filter(|latest| latest.id > *id) {
        return Ok(Some(format!(
            "Run {id} cannot be approved: a later run, {}, has since been applied, so its files are out of date. Sync again.",
            later.id
        )));
    }
    for file in &run.files {
        if !stored_files::is_stored(tx, file).await? {
            return Ok(Some(format!(
                "The files of run {id} are no longer kept (retention.files). Sync again, and approve that run."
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
