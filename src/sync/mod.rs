//! One run, from taking its turn to its record.
//!
//! A run's changes, audit events, notifications and record commit together. Only its `running`
//! row, and the record of a failure, are written apart from them.

mod admission;
mod progress;
mod reading;
mod reconcile;
mod rollback;
mod turn;

use std::sync::Arc;
use std::time::Duration;

use backon::{ConstantBuilder, Retryable};
use chrono::{DateTime, Utc};
use sqlx::PgConnection;
use tokio::task::JoinError;
use tokio_util::sync::CancellationToken;

pub use admission::objection;
pub use progress::Phase;
pub use reading::Reading;
pub use turn::{Turn, fail_abandoned_runs};

use crate::model::{Actor, ProblemReport, Problems, RunId};
use crate::plan::{Guard, OrgSettings, Policy};
use crate::store::events::Origin;
use crate::store::retention::{self, Retention};
use crate::store::runs::{self, Conclusion, Run, RunKind, RunStatus};
use crate::store::{self, Db, LongTx, StoreError, indexes};
use crate::{feed, notify, source};
use progress::Progress;

#[derive(Debug, Clone)]
pub struct Settings {
    /// Approving and rolling back need none.
    pub source: Option<source::Settings>,
    pub files: feed::Settings,
    pub policy: Policy,
    pub org: OrgSettings,
    pub guard: Guard,
    pub retention: Retention,
    pub notify: notify::Settings,
    pub timeout: Duration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Task {
    Sync { force: bool, dry_run: bool },
    Approve(RunId),
    Rollback(RunId),
}

impl Task {
    pub const SYNC: Self = Self::Sync { force: false, dry_run: false };
    pub const DRY_RUN: Self = Self::Sync { force: false, dry_run: true };

    pub fn kind(self) -> RunKind {
        match self {
            Self::Sync { dry_run: true, .. } => RunKind::DryRun,
            Self::Sync { .. } => RunKind::Sync,
            Self::Approve(_) => RunKind::Approval,
            Self::Rollback(_) => RunKind::Rollback,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Request {
    pub task: Task,
    pub actor: Actor,
    /// The schedule's slot that this run finishes, unless it fails in a way that may pass.
    pub slot: Option<DateTime<Utc>>,
}

/// Why a run could not be made or finished. The message is whole sentences.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub message: String,
    /// Whether trying again may help.
    pub is_transient: bool,
}

impl Failure {
    fn permanent(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_transient: false }
    }

    fn transient(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_transient: true }
    }

    fn stopped() -> Self {
        Self::transient("rolesync was told to stop before the run was done. Sync again.")
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self { message: format!("{error}."), is_transient: error.is_transient() }
    }
}

impl From<JoinError> for Failure {
    fn from(crash: JoinError) -> Self {
        Self::permanent(format!("rolesync crashed: {crash}. Please report this."))
    }
}

impl From<source::SourceError> for Failure {
    fn from(error: source::SourceError) -> Self {
        Self { message: format!("{error}."), is_transient: error.is_transient() }
    }
}

/// A run that has its record, whatever its status.
#[derive(Debug)]
pub struct Outcome {
    pub run: Run,
    pub problems: ProblemReport,
    /// Whether it failed in a way that may pass.
    pub is_worth_retrying: bool,
}

impl Outcome {
    pub fn log(&self) {
        let Run { id, status, actor, rejected_rows, warnings, .. } = &self.run;
        let (run, status, seconds) = (id.0, status.as_str(), self.run.seconds());
        let headline = self.run.headline();
        match self.run.status {
            RunStatus::Failed => tracing::error!(run, status, actor, seconds, "{headline}"),
            _ if self.run.status == RunStatus::Held || *rejected_rows > 0 => {
                tracing::warn!(
                    run,
                    status,
                    actor,
                    seconds,
                    rejected_rows,
                    warnings,
                    "{headline} See `rolesync runs {run}`."
                );
            }
            _ => tracing::info!(run, status, actor, seconds, warnings, "{headline}"),
        }
    }
}

#[derive(Clone)]
pub struct Runner {
    pub db: Db,
    pub settings: Arc<Settings>,
    /// Rolls back a run that has not begun to commit.
    pub stop: CancellationToken,
}

impl Runner {
    /// Waits for its turn, runs and records. `on_phase` hears of each step.
    pub async fn run(
        &self,
        request: Request,
        on_phase: impl Fn(Phase) + Send + Sync + 'static,
    ) -> Result<Outcome, Failure> {
        on_phase(Phase::Waiting);
        self.start(self.take_turn().await?, request).await?.finish(on_phase).await
    }

    /// Records the run as running, or refuses an approval or rollback that is not allowed.
    pub async fn start(&self, turn: Turn, request: Request) -> Result<Started, Failure> {
        let mut tx = self.db.begin().await?;
        let target = admission::admit(&mut tx, request.task).await??;
        let id = runs::start(
            &mut tx,
            request.task.kind(),
            &request.actor,
            target.as_ref().map(|run| run.id),
        )
        .await?;
        tx.commit().await.map_err(StoreError::from)?;
        Ok(Started { id, runner: self.clone(), request, target, turn })
    }
}

pub struct Started {
    pub id: RunId,
    runner: Runner,
    request: Request,
    /// The run to approve or roll back.
    target: Option<Run>,
    turn: Turn,
}

/// What a run gathers as it goes. It is recorded even if the run fails.
struct Notes {
    conclusion: Conclusion,
    problems: Problems,
    progress: Progress,
}

impl Started {
    /// An error means that not even the run's failure could be recorded.
    pub async fn finish(
        self,
        on_phase: impl Fn(Phase) + Send + Sync + 'static,
    ) -> Result<Outcome, Failure> {
        let Runner { db, settings, stop } = &self.runner;
        let progress = Progress::new(db.clone(), self.id, on_phase);
        let mut notes =
            Notes { conclusion: Conclusion::default(), problems: Problems::default(), progress };
        let work = async {
            match (self.request.task, &self.target) {
                (Task::Rollback(_), Some(target)) => {
                    rollback::work(&self, target, &mut notes).await
                }
                _ => reconcile::work(&self, &mut notes).await,
            }
        };
        let worked = match stop
            .run_until_cancelled(tokio::time::timeout(settings.timeout, Box::pin(work)))
            .await
        {
            Some(Ok(worked)) => worked,
            Some(Err(_)) => Err(Failure::transient(
                "The run took longer than schedule.run_timeout. Check the source and the database, or raise it.",
            )),
            None => Err(Failure::stopped()),
        };
        let Notes { mut conclusion, problems, progress } = notes;
        conclusion.problems = problems.into_report();
        let committed = match worked {
            Ok(tx) => self.commit(tx, &conclusion).await,
            Err(failure) => Err(failure),
        };
        progress.finish();
        let (run, is_transient) = match committed {
            Ok(run) => (run, false),
            Err(failure) => {
                (self.record_failure(&mut conclusion, &failure).await?, failure.is_transient)
            }
        };
        self.keep_house().await;
        self.turn.release().await;
        let is_worth_retrying = is_transient && run.status == RunStatus::Failed;
        Ok(Outcome { run, problems: conclusion.problems, is_worth_retrying })
    }

    fn origin(&self) -> Origin<'_> {
        Origin { actor: &self.request.actor, run: Some(self.id) }
    }

    async fn commit(&self, mut tx: LongTx, conclusion: &Conclusion) -> Result<Run, Failure> {
        let run = self.conclude(&mut tx, conclusion, true).await?;
        let run = run.ok_or_else(|| {
            Failure::transient(
                "The run lost its turn, because its connection to the database broke. Sync again.",
            )
        })?;
        tx.commit().await?;
        Ok(run)
    }

    /// If the connection broke during the commit, the run may turn out to be applied after all.
    async fn record_failure(
        &self,
        conclusion: &mut Conclusion,
        failure: &Failure,
    ) -> Result<Run, Failure> {
        *conclusion = Conclusion {
            message: Some(failure.message.clone()),
            problems: std::mem::take(&mut conclusion.problems),
            files: std::mem::take(&mut conclusion.files),
            listing_fingerprint: conclusion
                .listing_fingerprint
                .take()
                .filter(|_| !failure.is_transient),
            ..Conclusion::default()
        };
        let conclusion = &*conclusion;
        let record = || async {
            let mut tx = self.runner.db.begin_long().await?;
            self.conclude(&mut tx, conclusion, !failure.is_transient).await?;
            let run = runs::get(&mut tx, self.id).await?;
            tx.commit().await.map(|()| run)
        };
        // Long enough for Postgres to restart. After that, the next run marks this one as failed.
        let patience = ConstantBuilder::new().with_delay(Duration::from_secs(1)).with_max_times(5);
        let is_passing =
            |error: &StoreError| error.is_transient() && !self.runner.stop.is_cancelled();
        record.retry(patience).when(is_passing).await.ok().flatten().ok_or_else(|| failure.clone())
    }

    async fn conclude(
        &self,
        tx: &mut PgConnection,
        conclusion: &Conclusion,
        is_final: bool,
    ) -> store::Result<Option<Run>> {
        let Some(run) = runs::conclude(tx, self.id, conclusion).await? else { return Ok(None) };
        // Whoever stopped rolesync knows, and the next start finishes the slot.
        if run.status != RunStatus::Failed || !self.runner.stop.is_cancelled() {
            notify::tell_of_run(tx, &self.runner.settings.notify, &run, &conclusion.problems)
                .await?;
        }
        if let Some(slot) = self.request.slot.filter(|_| is_final) {
            store::schedule::finish_slot(tx, slot).await?;
        }
        Ok(Some(run))
    }

    /// The run stands whatever becomes of this.
    async fn keep_house(&self) {
        let chores = async {
            let mut tx = self.runner.db.begin_long().await?;
            retention::prune(&mut tx, &self.runner.settings.retention).await?;
            indexes::build_missing(&mut tx).await?;
            tx.commit().await
        };
        if let Some(Err(error)) = self.runner.stop.run_until_cancelled(chores).await {
            tracing::warn!("Pruning and indexing are left for the next run. {error}.");
        }
    }
}
