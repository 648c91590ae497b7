//! Decides when to sync, and retries. One run at a time; signals that come meanwhile make one more.

use std::sync::Arc;
use std::time::{Duration, Instant};

use backon::{BackoffBuilder, ExponentialBuilder};
use chrono::{DateTime, Utc};
use futures_util::FutureExt;
use tokio::sync::Notify;

use super::outage::Outage;
use super::slot_tracker::SlotTracker;
use super::watch::{PollResult, Watch};
use crate::model::Actor;
use crate::shared::SharedState;
use crate::store::runs::Run;
use crate::store::{self, migrate};
use crate::sync::{self, Outcome, Request, RunError, Task};

const LONGEST_RETRY_DELAY: Duration = Duration::from_secs(5 * 60);

/// Why a sync starts.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Trigger {
    Signal,
    Slot(DateTime<Utc>),
    Watch(PollResult),
}

/// How one try at a sync ended.
#[derive(Default)]
struct Attempt {
    run: Option<Run>,
    /// If it failed in a way that may pass, the least time to wait.
    retry_after: Option<Duration>,
}

impl From<Result<Outcome, RunError>> for Attempt {
    fn from(ended: Result<Outcome, RunError>) -> Self {
        let (run, may_pass, wait) = match ended {
            Ok(outcome) => (Some(outcome.run), outcome.is_worth_retrying, outcome.retry_after),
            Err(failure) => (None, failure.is_transient, failure.retry_after),
        };
        Self { run, retry_after: may_pass.then(|| wait.unwrap_or_default()) }
    }
}

/// What ended the wait for a retry.
enum WakeReason {
    Time,
    Signal,
    /// A later slot, whose run does this one's job.
    Slot,
}

/// The daemon's task that starts syncs, one at a time.
pub struct Worker {
    shared: SharedState,
    sync_now: Arc<Notify>,
    slot_tracker: SlotTracker,
    watch: Watch,
    outage: Outage,
}

impl Worker {
    pub fn new(shared: SharedState, tick: Arc<Notify>, sync_now: Arc<Notify>) -> Self {
        let slot_tracker = SlotTracker::new(shared.clone(), tick);
        let outage = Outage::new("Waiting for the database", "The database is back");
        Self { shared, sync_now, slot_tracker, watch: Watch::default(), outage }
    }

    /// Migrates the schema, and then syncs on each trigger until the daemon stops. Fails only at
    /// the start, on a database error that is not temporary.
    pub async fn run(mut self) -> store::Result<()> {
        let stop = self.shared.stop.clone();
        stop.run_until_cancelled(self.migrate()).await.transpose()?;
        while let Some(trigger) = stop.run_until_cancelled(self.next_trigger()).await {
            let last_run = self.sync_with_retries(trigger.clone()).await;
            match trigger {
                Trigger::Watch(polled) => self.watch.note_result(polled, last_run.as_ref()),
                // A slot that a stop interrupted is left for the next start, or for another replica.
                Trigger::Slot(slot) if !stop.is_cancelled() => self.finish_slot(slot).await,
                _ => {}
            }
        }
        Ok(())
    }

    async fn migrate(&mut self) -> store::Result<()> {
        loop {
            match migrate::apply(&self.shared.db).await {
                Err(error) if error.is_transient() => drop(self.outage.note::<()>(Err(error))),
                outcome => return outcome.map(|_| self.shared.set_ready()),
            }
            self.slot_tracker.next_tick().await;
        }
    }

    async fn next_trigger(&mut self) -> Trigger {
        loop {
            // First, so that a schedule that is always due cannot starve it.
            if self.slot_tracker.has_begun() && self.sync_now.notified().now_or_never().is_some() {
                return Trigger::Signal;
            }
            let due = self.due_trigger().await;
            if let Some(trigger) = self.outage.note(due).flatten() {
                return trigger;
            }
            tokio::select! {
                () = self.sync_now.notified() => return Trigger::Signal,
                () = self.slot_tracker.next_tick() => {}
            }
        }
    }

    async fn due_trigger(&mut self) -> store::Result<Option<Trigger>> {
        sync::fail_abandoned_runs(&self.shared.db, &self.shared.settings().sync.notify).await?;
        let (schedule, slot) = self.slot_tracker.poll().await?;
        Ok(match (slot, schedule.watch) {
            (Some(slot), _) => Some(Trigger::Slot(slot)),
            (None, Some(period)) => {
                self.watch.poll(&self.shared, period).await?.map(Trigger::Watch)
            }
            (None, None) => None,
        })
    }

    /// Syncs, and tries again after each failure that may pass. Returns the run of the last
    /// attempt.
    async fn sync_with_retries(&mut self, mut trigger: Trigger) -> Option<Run> {
        let stop = self.shared.stop.clone();
        let settings = self.shared.settings();
        let mut delays = ExponentialBuilder::new()
            .with_min_delay(settings.schedule.retry_delay)
            .with_max_delay(LONGEST_RETRY_DELAY.max(settings.schedule.retry_delay))
            .with_max_times(settings.schedule.retries)
            .build();
        let slot = if let Trigger::Slot(slot) = trigger { Some(slot) } else { None };
        loop {
            let Attempt { run, retry_after } = self.sync_and_poll_schedule(&trigger).await;
            if stop.is_cancelled() {
                return run;
            }
            let Some(least) = retry_after else { return run };
            let Some(delay) = delays.next().map(|delay| delay.max(least)) else {
                tracing::warn!("Giving up until the next scheduled run, file change or signal");
                return run;
            };
            let shown = humantime::format_duration(Duration::from_millis(delay.as_millis() as u64));
            tracing::info!(delay = %shown, "Retrying");
            match stop.run_until_cancelled(self.wait_to_retry(slot, least, delay)).await {
                Some(WakeReason::Time) => {}
                Some(WakeReason::Signal) => trigger = Trigger::Signal,
                Some(WakeReason::Slot) | None => return run,
            }
        }
    }

    async fn wait_to_retry(
        &mut self,
        slot: Option<DateTime<Utc>>,
        least: Duration,
        delay: Duration,
    ) -> WakeReason {
        let since = Instant::now();
        loop {
            tokio::select! {
                () = tokio::time::sleep(delay.saturating_sub(since.elapsed())) => return WakeReason::Time,
                () = self.sync_now.notified() => return WakeReason::Signal,
                () = self.slot_tracker.next_tick() => {}
            }
            let polled = self.slot_tracker.poll().await;
            let waiting = self.outage.note(polled).and_then(|(_, waiting)| waiting);
            if waiting > slot && since.elapsed() >= least {
                return WakeReason::Slot;
            }
        }
    }

    /// Syncs once, and goes on polling the schedule meanwhile. A schedule that is changed during a
    /// long run counts from the change, and not from the run's end.
    async fn sync_and_poll_schedule(&mut self, trigger: &Trigger) -> Attempt {
        let done = self.shared.stop.child_token();
        let sync = sync_once(&self.shared, trigger).inspect(|_| done.cancel());
        let poll_schedule = async {
            while done.run_until_cancelled(self.slot_tracker.next_tick()).await.is_some() {
                if let Some(polled) =
                    self.shared.stop.run_until_cancelled(self.slot_tracker.poll()).await
                {
                    self.outage.note(polled);
                }
            }
        };
        tokio::join!(sync, poll_schedule).0
    }

    async fn finish_slot(&mut self, slot: DateTime<Utc>) {
        let finish = async {
            let mut tx = self.shared.db.begin().await?;
            store::schedule::finish_slot(&mut tx, slot).await?;
            Ok(tx.commit().await?)
        };
        let finished = finish.await;
        self.outage.note(finished);
    }
}

async fn sync_once(shared: &SharedState, trigger: &Trigger) -> Attempt {
    let runner = shared.runner();
    let (actor, slot) = match trigger {
        Trigger::Signal => ("signal", None),
        Trigger::Slot(slot) => ("schedule", Some(*slot)),
        Trigger::Watch(_) => ("watch", None),
    };
    let start = async {
        let request = Request { task: Task::SYNC, actor: Actor(actor.to_owned()), slot };
        let lock = runner.lock_unattended(&request).await?;
        if was_served(shared, trigger).await? {
            lock.release().await;
            return Ok(None);
        }
        runner.start(lock, request).await.map(Some)
    };
    match shared.stop.run_until_cancelled(start).await {
        Some(Ok(Some(started))) => shared.finish(started).await.into(),
        Some(Err(failure)) => {
            tracing::error!(actor, "A run could not start. {failure}");
            Err(failure).into()
        }
        Some(Ok(None)) | None => Attempt::default(),
    }
}

/// Whether another replica, or an earlier run, has done the job.
async fn was_served(shared: &SharedState, trigger: &Trigger) -> store::Result<bool> {
    match trigger {
        Trigger::Slot(slot) => {
            let mut tx = shared.db.begin().await?;
            let is_done = store::schedule::is_slot_done(&mut tx, *slot).await?;
            tx.commit().await?;
            Ok(is_done)
        }
        Trigger::Watch(polled) => polled.is_served(&shared.db).await,
        Trigger::Signal => Ok(false),
    }
}
