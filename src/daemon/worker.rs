//! Decides when to sync, and retries. One run at a time; signals that come meanwhile make one more.

use std::sync::Arc;
use std::time::{Duration, Instant};

use backon::{BackoffBuilder, ExponentialBuilder};
use chrono::{DateTime, Utc};
use futures_util::FutureExt;
use tokio::sync::Notify;

use crate::feed::Layout;
use crate::live::Live;
use crate::model::Actor;
use crate::schedule::Schedule;
use crate::source;
use crate::store::runs::{self, RunKind};
use crate::store::{self, migrate};
use crate::sync::{self, Failure, Request, Task};

/// Files that could not be synced get another try even if they stay the same.
const WATCH_AGAIN_AFTER: Duration = Duration::from_secs(60 * 60);
const LONGEST_RETRY_DELAY: Duration = Duration::from_secs(5 * 60);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Trigger {
    Signal,
    Slot(DateTime<Utc>),
    /// With the listing's fingerprint, or none if the listing failed.
    Watch(Option<String>),
}

pub struct Worker {
    live: Live,
    tick: Arc<Notify>,
    sync_now: Arc<Notify>,
    started_at: DateTime<Utc>,
    /// The schedule as it was last logged.
    announced: Option<String>,
    last_poll: Option<Instant>,
    /// The last poll's result, which has had its run.
    last_listing: Option<Trigger>,
    gave_up_at: Option<Instant>,
    /// The outage that has been logged.
    outage: Option<String>,
}

impl Worker {
    pub fn new(live: Live, tick: Arc<Notify>, sync_now: Arc<Notify>) -> Self {
        Self {
            live,
            tick,
            sync_now,
            started_at: Utc::now(),
            announced: None,
            last_poll: None,
            last_listing: None,
            gave_up_at: None,
            outage: None,
        }
    }

    /// Fails only at the start, on a database that waiting will not mend.
    pub async fn run(mut self) -> store::Result<()> {
        let stop = self.live.stop.clone();
        stop.run_until_cancelled(self.migrate()).await.transpose()?;
        while let Some(trigger) = stop.run_until_cancelled(self.next_trigger()).await {
            self.sync_with_retries(trigger).await;
        }
        Ok(())
    }

    async fn migrate(&mut self) -> store::Result<()> {
        loop {
            match migrate::apply(&self.live.db).await {
                Err(error) if error.is_transient() => drop(self.note_outage::<()>(Err(error))),
                outcome => return outcome.map(|_| self.live.set_ready()),
            }
            self.tick.notified().await;
        }
    }

    async fn next_trigger(&mut self) -> Trigger {
        loop {
            // First, so that a schedule that is always due cannot starve it.
            if self.announced.is_some() && self.sync_now.notified().now_or_never().is_some() {
                return Trigger::Signal;
            }
            let due = self.whatever_is_due().await;
            if let Some(trigger) = self.note_outage(due).flatten() {
                return trigger;
            }
            tokio::select! {
                () = self.sync_now.notified() => return Trigger::Signal,
                () = self.tick.notified() => {}
            }
        }
    }

    async fn whatever_is_due(&mut self) -> store::Result<Option<Trigger>> {
        let config = self.live.settings();
        sync::fail_abandoned_runs(&self.live.db, &config.sync.notify).await?;
        let mut tx = self.live.db.begin().await?;
        // A replica that can no longer run must leave the slots to an upgraded one.
        migrate::pending(&mut tx).await?;
        let mut state = store::schedule::state(&mut tx).await?;
        let schedule = Schedule::in_effect(&config.schedule, &state);
        let now = Utc::now();
        let description =
            if schedule.is_enabled { schedule.timetable.to_string() } else { "off".to_owned() };
        if self.announced.as_ref() != Some(&description)
            || (schedule.is_enabled && state.scheduled_since.is_none())
        {
            // A schedule that changes while the daemon runs has missed nothing.
            let since = if self.announced.is_none() {
                state.scheduled_since.unwrap_or(self.started_at)
            } else {
                now
            };
            state.scheduled_since = schedule.is_enabled.then_some(since);
            store::schedule::set_scheduled_since(&mut tx, state.scheduled_since).await?;
        }
        let due = schedule.due_slot(&state, self.started_at, now);
        if let Some(slot) = due {
            store::schedule::claim_slot(&mut tx, slot).await?;
        }
        tx.commit().await?;
        if self.announced.replace(description.clone()).as_ref() != Some(&description) {
            let next = schedule.next_slot(now).map(|slot| schedule.timetable.show(slot));
            tracing::info!(schedule = description, next, "Following the schedule");
        }
        Ok(match due.or(state.unfinished_slot).filter(|_| schedule.is_enabled) {
            Some(slot) => Some(Trigger::Slot(slot)),
            None => self.poll_listing(&schedule).await,
        })
    }

    /// A listing that starts to fail gets one run too, which records the failure and tells people.
    async fn poll_listing(&mut self, schedule: &Schedule) -> Option<Trigger> {
        let period = schedule.watch?;
        if self
            .last_poll
            .is_some_and(|last| last.elapsed() < period.saturating_sub(Duration::from_millis(100)))
        {
            return None;
        }
        self.last_poll = Some(Instant::now());
        if self.gave_up_at.take_if(|since| since.elapsed() > WATCH_AGAIN_AFTER).is_some() {
            self.last_listing = None;
        }
        let settings = self.live.settings().sync.clone();
        let listing = source::list(settings.source.as_ref()?, &Layout::new(&settings.files)).await;
        let trigger = Trigger::Watch(listing.ok().map(|listing| listing.fingerprint()));
        (self.last_listing.replace(trigger.clone()).as_ref() != Some(&trigger)).then_some(trigger)
    }

    async fn sync_with_retries(&mut self, mut trigger: Trigger) {
        let schedule = &self.live.settings().schedule;
        let mut delays = ExponentialBuilder::new()
            .with_min_delay(schedule.retry_delay)
            .with_max_delay(LONGEST_RETRY_DELAY.max(schedule.retry_delay))
            .with_max_times(schedule.retries)
            .build();
        let slot = if let Trigger::Slot(slot) = trigger { Some(slot) } else { None };
        while self.sync_once(&trigger).await && !self.live.stop.is_cancelled() {
            let Some(delay) = delays.next() else {
                tracing::warn!("Giving up until the next slot, change or signal");
                self.gave_up_at = Some(Instant::now());
                break;
            };
            tracing::info!(delay = %humantime::format_duration(Duration::from_millis(delay.as_millis() as u64)), "Retrying");
            tokio::select! {
                () = tokio::time::sleep(delay) => {}
                () = self.sync_now.notified() => trigger = Trigger::Signal,
                () = self.live.stop.cancelled() => {}
            }
        }
        // A slot that was interrupted by a stop is left for the next start, or for another replica.
        if let Some(slot) = slot.filter(|_| !self.live.stop.is_cancelled()) {
            let finish = async {
                let mut tx = self.live.db.begin().await?;
                store::schedule::finish_slot(&mut tx, slot).await?;
                Ok(tx.commit().await?)
            };
            let finished = finish.await;
            self.note_outage(finished);
        }
    }

    /// Returns whether it failed in a way that may pass.
    async fn sync_once(&self, trigger: &Trigger) -> bool {
        let runner = self.live.runner();
        let (actor, slot) = match trigger {
            Trigger::Signal => ("signal", None),
            Trigger::Slot(slot) => ("schedule", Some(*slot)),
            Trigger::Watch(_) => ("watch", None),
        };
        let start = async {
            let turn = runner.take_turn().await?;
            if self.was_served(trigger).await? {
                turn.release().await;
                return Ok(None);
            }
            runner
                .start(turn, Request { task: Task::SYNC, actor: Actor(actor.to_owned()), slot })
                .await
                .map(Some)
        };
        match self.live.stop.run_until_cancelled(start).await {
            Some(Ok(Some(started))) => self
                .live
                .finish(started)
                .await
                .map_or_else(|failure| failure.is_transient, |outcome| outcome.is_worth_retrying),
            Some(Err(Failure { message, is_transient })) => {
                tracing::error!(actor, "A run could not start. {message}");
                is_transient
            }
            Some(Ok(None)) | None => false,
        }
    }

    /// Whether another replica, or an earlier run, has done the job.
    async fn was_served(&self, trigger: &Trigger) -> store::Result<bool> {
        let mut tx = self.live.db.begin().await?;
        let was_served = match trigger {
            Trigger::Slot(slot) => store::schedule::is_slot_done(&mut tx, *slot).await?,
            Trigger::Watch(listing @ Some(_)) => runs::latest(&mut tx, &[RunKind::Sync], &[])
                .await?
                .is_some_and(|run| run.listing_fingerprint == *listing),
            Trigger::Watch(None) | Trigger::Signal => false,
        };
        tx.commit().await?;
        Ok(was_served)
    }

    /// Logs an outage of the database when it starts and when it ends, and not at every tick.
    fn note_outage<T>(&mut self, outcome: store::Result<T>) -> Option<T> {
        let outage = outcome.as_ref().err().map(ToString::to_string);
        match &outage {
            _ if outage == self.outage => {}
            Some(cause) => tracing::error!("{cause}. Waiting for the database."),
            None => tracing::info!("The database is back"),
        }
        self.outage = outage;
        outcome.ok()
    }
}
