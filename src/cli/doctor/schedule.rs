//! When the next run is.

use chrono::Utc;

use super::findings::{Findings, Verdict};
use crate::schedule::{Schedule, Settings};
use crate::store::schedule::ScheduleState;

pub fn examine(settings: &Settings, state: &ScheduleState, findings: &mut Findings) {
    let schedule = Schedule::in_effect(settings, state);
    let changed = if schedule.is_overridden { ", as changed in the console" } else { "" };
    match schedule.next_slot(Utc::now()).map(|slot| schedule.timetable.show(slot)) {
        Some(next) => findings.add(
            "schedule",
            Verdict::Ok,
            format!("The next run is at {next} ({}{changed})", schedule.timetable),
        ),
        None => findings.add(
            "schedule",
            Verdict::Warning,
            format!(
                "Auto sync is off{changed}. Turn it on with schedule.enabled, or in the console"
            ),
        ),
    }
}
