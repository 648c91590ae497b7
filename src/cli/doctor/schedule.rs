//! When the next run is, and whether anything stands in its way.

use chrono::Utc;
use sqlx::PgConnection;

use super::findings::{CheckStatus, Findings};
use crate::schedule::{Schedule, Settings};
use crate::store::schedule::ScheduleState;
use crate::store::{self, locks};

pub fn examine(settings: &Settings, state: &ScheduleState, findings: &mut Findings) {
    let schedule = Schedule::in_effect(settings, state);
    if let Some(slot) = state.future_slot {
        let slot = schedule.timetable.show(slot);
        let message = format!(
            "The run that is scheduled for {slot} has been run already, before its time. Check \
             the clocks of this machine and of all replicas"
        );
        findings.add("schedule", CheckStatus::Warning, message);
    }
    let changed = if schedule.is_overridden { ", as changed in the console" } else { "" };
    match schedule.next_slot(Utc::now()).map(|slot| schedule.timetable.show(slot)) {
        Some(next) => findings.add(
            "schedule",
            CheckStatus::Ok,
            format!("The next run is at {next} ({}{changed})", schedule.timetable),
        ),
        None => findings.add(
            "schedule",
            CheckStatus::Warning,
            format!(
                "Auto sync is off{changed}. Turn it on with schedule.enabled, or in the console"
            ),
        ),
    }
}

pub async fn examine_run_lock(
    tx: &mut PgConnection,
    settings: &Settings,
    findings: &mut Findings,
) -> store::Result<()> {
    let Some(holder) = locks::run_lock_holder(tx).await? else { return Ok(()) };
    let held_for = holder.since.and_then(|since| (Utc::now() - since).to_std().ok());
    if held_for > Some(settings.run_timeout) {
        let message = format!(
            "No run can start: the run lock has been held for longer than schedule.run_timeout by \
             {holder}. End it with SELECT pg_terminate_backend({})",
            holder.backend
        );
        findings.add("schedule", CheckStatus::Warning, message);
    } else {
        findings.add("schedule", CheckStatus::Ok, format!("The run lock is held by {holder}"));
    }
    Ok(())
}
