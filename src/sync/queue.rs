//! Where a run's files stand among the held ones.
//!
//! In full mode the newest files are the truth, and supersede all that were held. In incremental
//! mode each delivery counts, so held ones form a queue that is worked off in order.

use sqlx::PgConnection;

use super::{Failure, Started, Task};
use crate::model::{Mode, RunId};
use crate::store::runs::holds::{self, Which};
use crate::store::runs::{Resolution, Run, RunStatus};
use crate::store::{self};

pub struct Queue {
    mode: Mode,
    /// The waiting run that has the same files as this one.
    pub twin: Option<Run>,
    /// The deltas that must be dealt with first, oldest first.
    pub ahead: Vec<Run>,
    /// The run in which someone rejected the files that are in the drop.
    pub rejected: Option<RunId>,
}

impl Queue {
    /// The caller holds the write lock, so nobody rejects a run meanwhile.
    pub async fn find(
        tx: &mut PgConnection,
        started: &Started,
        digest: &str,
    ) -> Result<Self, Failure> {
        let mode = started.runner.settings.files.mode;
        let mut waiting = holds::waiting(tx).await?;
        let Some(target) = &started.target else {
            let twin = waiting.pop_if(|last| last.files_digest.as_deref() == Some(digest));
            waiting.retain(|_| mode == Mode::Incremental);
            return Ok(Self {
                mode,
                twin,
                ahead: waiting,
                rejected: holds::rejection_of(tx, digest).await?,
            });
        };
        let id = target.id;
        let twin = waiting.into_iter().find(|run| run.queue_position == target.queue_position);
        match twin {
            None => Err(Failure::permanent(format!("Run {id} has been rejected meanwhile."))),
            Some(_) if target.files_digest.as_deref() != Some(digest) => {
                Err(Failure::permanent(format!(
                    "The stored files of run {id} no longer read as they did. Reject it, and have them sent again."
                )))
            }
            twin => Ok(Self { mode, twin, ahead: Vec::new(), rejected: None }),
        }
    }

    pub fn reason_to_wait(&self) -> Option<String> {
        let first = self.ahead.first()?.id;
        Some(format!(
            "It waits behind run {first}, and is applied by the first sync after that is approved or rejected."
        ))
    }

    /// Records what has become of the waiting runs, now that this one has its status.
    pub async fn settle(
        &self,
        tx: &mut PgConnection,
        started: &Started,
        status: RunStatus,
    ) -> store::Result<()> {
        let (actor, run) = (&started.request.actor, Some(started.id));
        if status == RunStatus::DryRun {
            return Ok(());
        }
        let approved = match started.request.task {
            Task::Approve(id) => Some(id),
            _ => self
                .twin
                .as_ref()
                .map(|twin| twin.id)
                .filter(|_| started.is_forced() && status != RunStatus::Held),
        };
        if let Some(id) = approved {
            holds::resolve(tx, Which::Run(id), Resolution::Approved, actor, run).await?;
            holds::forget_listing(tx).await?;
        }
        let superseded = match self.mode {
            Mode::Full => Some(Which::All),
            Mode::Incremental => {
                self.place().filter(|_| status != RunStatus::Held).map(Which::Place)
            }
        };
        if let Some(which) = superseded {
            holds::resolve(tx, which, Resolution::Superseded, actor, run).await?;
        }
        Ok(())
    }

    /// `None` for files that have none yet.
    pub fn place(&self) -> Option<RunId> {
        self.twin.as_ref()?.queue_position
    }
}

/// The delta that waited only for others, which are now dealt with.
pub async fn next_due(tx: &mut PgConnection, mode: Mode) -> store::Result<Option<Run>> {
    let head = holds::waiting(tx).await?.into_iter().next();
    Ok(head.filter(|run| run.is_queued && mode == Mode::Incremental))
}

/// For a run that has changed the rows by other means than files.
pub async fn outdate(tx: &mut PgConnection, started: &Started) -> store::Result<()> {
    if started.runner.settings.files.mode == Mode::Full {
        holds::resolve(
            tx,
            Which::All,
            Resolution::Superseded,
            &started.request.actor,
            Some(started.id),
        )
        .await?;
    }
    Ok(())
}
