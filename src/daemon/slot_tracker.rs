//! Follows the schedule and claims its slots, also while a run is going on.

use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use sqlx::PgConnection;
use tokio::sync::Notify;

use crate::schedule::Schedule;
use crate::shared::SharedState;
use crate::store::schedule::ScheduleState;
use crate::store::{self, migrate};

/// The longest wait for a tick. The scheduler ticks by the wall clock, so it falls silent when that
/// is set back.
const LONGEST_TICK: Duration = Duration::from_millis(1500);

/// Tracks the schedule, and claims each slot when it falls due.
pub struct SlotTracker {
    shared: SharedState,
    tick: Arc<Notify>,
    started_at: DateTime<Utc>,
    /// The schedule as it was last logged.
    announced: Option<String>,
    /// The future slot that was deleted last. A replica whose clock is still ahead claims this slot
    /// again, and may then keep it.
    forgotten: Option<DateTime<Utc>>,
}

impl SlotTracker {
    pub fn new(shared: SharedState, tick: Arc<Notify>) -> Self {
        Self { shared, tick, started_at: Utc::now(), announced: None, forgotten: None }
    }

    pub fn has_begun(&self) -> bool {
        self.announced.is_some()
    }

    pub async fn next_tick(&self) {
        let _ = tokio::time::timeout(LONGEST_TICK, self.tick.notified()).await;
    }

    /// Claims the slot that is due. Returns the schedule in effect, and the slot that waits for a
    /// run.
    pub async fn poll(&mut self) -> store::Result<(Schedule, Option<DateTime<Utc>>)> {
        let mut tx = self.shared.db.begin().await?;
        // A replica that can no longer run must leave the slots to an upgraded one.
        migrate::pending(&mut tx).await?;
        let mut state = store::schedule::state(&mut tx).await?;
        let schedule = Schedule::in_effect(&self.shared.settings().schedule, &state);
        let now = Utc::now();
        self.started_at = self.started_at.min(now);
        self.forget_future_slots(&mut tx, &state, now).await?;
        let description =
            if schedule.is_enabled { schedule.timetable.to_string() } else { "off".to_owned() };
        let since = match &self.announced {
            _ if !schedule.is_enabled => None,
            None => state.scheduled_since.or(Some(self.started_at)),
            Some(announced) if *announced == description => state.scheduled_since.or(Some(now)),
            // A schedule that changes while the daemon runs has missed nothing.
            Some(_) => Some(now),
        };
        let is_new = self.announced.as_ref() != Some(&description);
        if is_new || (since.is_some() && since != state.scheduled_since) {
            state.scheduled_since = since;
            store::schedule::set_scheduled_since(&mut tx, since).await?;
        }
        let due = schedule.due_slot(&state, self.started_at, now);
        if let Some(slot) = due {
            store::schedule::claim_slot(&mut tx, slot).await?;
        }
        tx.commit().await?;
        if is_new {
            let next = schedule.next_slot(now).map(|slot| schedule.timetable.show(slot));
            tracing::info!(schedule = description, next, "Following the schedule");
            self.announced = Some(description);
        }
        let waiting = if schedule.is_enabled { due.or(state.unfinished_slot) } else { None };
        Ok((schedule, waiting))
    }

    /// Deletes the slots that lie in the future. A slot that was run before its time would
    /// otherwise be skipped when that time comes.
    async fn forget_future_slots(
        &mut self,
        tx: &mut PgConnection,
        state: &ScheduleState,
        now: DateTime<Utc>,
    ) -> store::Result<()> {
        let Some(slot) = state.future_slot.filter(|slot| Some(*slot) != self.forgotten) else {
            return Ok(());
        };
        store::schedule::forget_slots_after(tx, now).await?;
        self.forgotten = Some(slot);
        tracing::warn!(
            %slot,
            "A scheduled run took place before its time, so a clock is or was wrong. The schedule \
             now follows this machine's clock"
        );
        Ok(())
    }
}
