//! Starts a run, does its work within the time limit, and records how it ended.
//!
//! One sync may make several runs under the same lock, one for each delta that is due.

use std::sync::Arc;
use std::time::Duration;

use backon::{ConstantBuilder, Retryable};
use sqlx::PgConnection;

use super::context::{RunContext, RunState};
use super::error::RunError;
use super::lock::RunLock;
use super::outcome::Outcome;
use super::progress::{Phase, Progress};
use super::request::{Request, Task};
use super::runner::Runner;
use super::{admission, reconcile, retire, rollback};
use crate::model::RunId;
use crate::notify;
use crate::store::runs::{self, Run, RunResult, RunStatus};
use crate::store::{self, LongTx, StoreError, held_leavers, indexes, retention};

/// How often a run is attempted while other transactions keep getting in its way.
const MOST_ATTEMPTS: usize = 4;

/// A run that is recorded as running, and holds the run lock.
pub struct StartedRun {
    context: RunContext,
    lock: RunLock,
}

impl Runner {
    /// Waits for the run lock, runs and records. `on_phase` hears of each phase.
    pub async fn run(
        &self,
        request: Request,
        on_phase: impl Fn(Phase) + Send + Sync + 'static,
    ) -> Result<Outcome, RunError> {
        on_phase(Phase::Waiting);
        let lock = self.lock().await?;
        self.start(lock, request).await?.finish(on_phase).await
    }

    /// Records the run as running, or refuses an approval or rollback that is not allowed.
    pub async fn start(&self, lock: RunLock, request: Request) -> Result<StartedRun, RunError> {
        let mut tx = self.db.begin().await?;
        let target = admission::admit(&mut tx, &request.task, self.settings.files.mode).await??;
        let target_id = target.as_ref().map(|run| run.id);
        let id = runs::start(&mut tx, request.task.kind(), &request.actor, target_id).await?;
        tx.commit().await.map_err(StoreError::from)?;
        let runner = self.clone();
        let context = RunContext { id, runner, request, target, stable_fingerprint: None };
        Ok(StartedRun { context, lock })
    }
}

impl StartedRun {
    pub fn id(&self) -> RunId {
        self.context.id
    }

    /// Executes this run and any that must follow it, and releases the lock.
    ///
    /// An error means that not even a run's failure could be recorded.
    pub async fn finish(
        mut self,
        on_phase: impl Fn(Phase) + Send + Sync + 'static,
    ) -> Result<Outcome, RunError> {
        let on_phase = Arc::new(on_phase);
        let mut earlier = Vec::new();
        loop {
            let Self { context, lock } = self;
            let progress = Progress::new(context.runner.db.clone(), context.id, on_phase.clone());
            let executed = execute(&context, progress).await?;
            if !executed.is_followed {
                run_maintenance(&context.runner).await;
                lock.release().await;
                return Ok(Outcome::merge(earlier, executed.outcome));
            }
            executed.outcome.log();
            earlier.push(executed.outcome);
            self = context.runner.start(lock, context.request).await?;
            self.context.stable_fingerprint =
                executed.listing_fingerprint.or(context.stable_fingerprint);
        }
    }
}

/// A run that has ended, and what the next run of the same sync needs to know of it.
struct ExecutedRun {
    outcome: Outcome,
    /// Whether the same sync makes another run.
    is_followed: bool,
    /// The fingerprint of the listing that it saw.
    listing_fingerprint: Option<String>,
}

/// Does the work of one run, and commits it or records its failure.
async fn execute(context: &RunContext, progress: Progress) -> Result<ExecutedRun, RunError> {
    let mut state = RunState::new(progress);
    let worked = work_in_time(context, &mut state).await;
    let RunState { mut result, problems, progress, has_more_deltas } = state;
    result.problems = problems.into_report();
    let listing_fingerprint = result.listing_fingerprint.clone();

    let committed = match worked {
        Ok(tx) => commit(context, tx, &mut result, has_more_deltas).await,
        Err(error) => Err(error),
    };
    progress.finish();
    let mut retry_after = None;
    let mut is_worth_retrying = false;
    let run = match committed {
        Ok(run) => run,
        Err(error) => {
            result = failure_result(result, &error);
            let run = record_failure(context, &result, &error).await?;
            retry_after = error.retry_after;
            is_worth_retrying = error.is_transient && run.status == RunStatus::Failed;
            run
        }
    };

    let goes_on = context.is_queued_sync() || (has_more_deltas && run.status != RunStatus::Failed);
    let outcome = Outcome {
        run,
        problems: result.problems,
        is_worth_retrying,
        retry_after,
        earlier: Vec::new(),
        later: Vec::new(),
    };
    Ok(ExecutedRun { outcome, is_followed: goes_on && !is_worth_retrying, listing_fingerprint })
}

/// Does the work, unless the time is up or rolesync is told to stop first.
async fn work_in_time(context: &RunContext, state: &mut RunState) -> Result<LongTx, RunError> {
    let Runner { settings, stop, .. } = &context.runner;
    let limited = tokio::time::timeout(settings.timeout, Box::pin(work(context, state)));
    match stop.run_until_cancelled(limited).await {
        Some(Ok(worked)) => worked,
        Some(Err(_)) => Err(RunError::transient(
            "The run took longer than schedule.run_timeout. Check the source and the database, or \
             raise that setting.",
        )),
        None => Err(RunError::stopped()),
    }
}

/// Returns the transaction that holds the run's changes, not yet committed.
async fn work(context: &RunContext, state: &mut RunState) -> Result<LongTx, RunError> {
    let mut attempts = 0;
    loop {
        attempts += 1;
        let worked = match (&context.request.task, &context.target) {
            (Task::Rollback(_), Some(target)) => rollback::roll_back(context, target, state).await,
            (Task::Retire { file, .. }, _) => retire::retire(context, file, state).await,
            _ => reconcile::reconcile(context, state).await,
        };
        match worked {
            Err(RunError { conflict: Some(conflict), .. }) if attempts < MOST_ATTEMPTS => {
                tracing::info!(run = context.id.0, "The run {conflict}, and tries again");
                state.reset();
            }
            _ => return worked,
        }
    }
}

/// Commits the run's changes together with its record.
async fn commit(
    context: &RunContext,
    mut tx: LongTx,
    result: &mut RunResult,
    has_more_deltas: bool,
) -> Result<Run, RunError> {
    let is_last = !context.is_queued_sync() && !has_more_deltas;
    if !is_last {
        // `watch` must not take the drop for dealt with, should the process end here.
        result.listing_fingerprint = None;
    }
    let Some(mut run) = runs::finish(&mut tx, context.id, result).await? else {
        return Err(RunError::transient(
            "The run lost the run lock, because its connection to the database broke. Sync again.",
        ));
    };
    // Any run may have begun or ended a hold.
    if !context.is_dry_run() {
        run.resumed_leavers =
            held_leavers::update_suspensions(&mut tx, &context.request.actor).await?;
        if run.resumed_leavers > 0 {
            runs::holds::set_resumed_leavers(&mut tx, run.id, run.resumed_leavers).await?;
        }
    }
    notify::tell_of_run(&mut tx, &context.runner.settings.notify, &run, &result.problems).await?;
    if is_last {
        finish_slot(&mut tx, context).await?;
    }
    tx.commit().await?;
    Ok(run)
}

/// What is recorded of a run that failed: its files and problems, but no plan.
fn failure_result(result: RunResult, error: &RunError) -> RunResult {
    RunResult {
        message: Some(error.message.clone()),
        failed_in_database: error.is_from_database,
        forced: result.forced,
        problems: result.problems,
        files: result.files,
        // `watch` tries the same listing again if the cause may pass.
        listing_fingerprint: if error.is_transient { None } else { result.listing_fingerprint },
        ..RunResult::default()
    }
}

/// Records a failure in a transaction of its own, and returns the run as it is then stored.
///
/// If the connection broke during the commit, the run may turn out to be applied after all.
async fn record_failure(
    context: &RunContext,
    result: &RunResult,
    error: &RunError,
) -> Result<Run, RunError> {
    let Runner { db, settings, stop } = &context.runner;
    let record = || async {
        let mut tx = db.begin_long().await?;
        if let Some(run) = runs::finish(&mut tx, context.id, result).await? {
            // Whoever stopped rolesync knows, and the next start finishes the slot.
            if !stop.is_cancelled() {
                notify::tell_of_run(&mut tx, &settings.notify, &run, &result.problems).await?;
            }
            if !error.is_transient {
                give_up(&mut tx, context).await?;
            }
        }
        let run = runs::get(&mut tx, context.id).await?;
        tx.commit().await.map(|()| run)
    };
    // Long enough for Postgres to restart. After that, the next run marks this one as failed.
    let backoff = ConstantBuilder::new().with_delay(Duration::from_secs(1)).with_max_times(5);
    let may_pass = |cause: &StoreError| cause.is_transient() && !stop.is_cancelled();
    record.retry(backoff).when(may_pass).await.ok().flatten().ok_or_else(|| error.clone())
}

/// Records what follows from a failure that will not pass by itself.
async fn give_up(tx: &mut PgConnection, context: &RunContext) -> store::Result<()> {
    let position = context.target.as_ref().and_then(|target| target.queue_position);
    if context.is_queued_sync() {
        // A sync cannot apply these files, so they now wait for a decision.
        if let Some(position) = position {
            runs::holds::set_queued(tx, position, false).await?;
        }
    } else {
        // An approval has failed, so the next sync makes a new plan of its files.
        if let Some(position) = position {
            runs::holds::set_queued(tx, position, true).await?;
        }
        finish_slot(tx, context).await?;
    }
    Ok(())
}

async fn finish_slot(tx: &mut PgConnection, context: &RunContext) -> store::Result<()> {
    match context.request.slot {
        Some(slot) => store::schedule::finish_slot(tx, slot).await,
        None => Ok(()),
    }
}

/// Prunes old records and builds missing indexes. The run stands whatever becomes of this.
async fn run_maintenance(runner: &Runner) {
    let maintenance = async {
        let mut tx = runner.db.begin_long().await?;
        retention::prune(&mut tx, &runner.settings.retention).await?;
        tx.commit().await?;
        indexes::build_missing(&runner.db).await
    };
    if let Some(Err(error)) = runner.stop.run_until_cancelled(maintenance).await {
        tracing::warn!(
            "Old records could not be deleted, or indexes could not be built. The next run tries \
             again. {error}."
        );
    }
}
