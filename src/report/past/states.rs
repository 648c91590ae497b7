//! Reads events into the timelines of users, roles and assignments.

use chrono::{DateTime, NaiveDate, Utc};
use serde::Deserialize;
use serde_json::Value;

use super::answer::{Giving, PastAssignment, PastStatus};
use super::timeline::{Change, ChangeTime, Timeline};
use crate::model::{Activity, Event, Role, Source, StatedPeriod, User, Wording};
use crate::store::events::Recorded;
use crate::store::history::StoredAssignment;

/// A user between two events.
#[derive(Debug, Clone)]
pub struct UserState {
    pub user: User,
    pub is_suspended_by_hold: bool,
}

impl UserState {
    /// The status that decisions followed on a day. Dates count although no event has applied them.
    pub fn status_on(&self, day: NaiveDate) -> PastStatus {
        let user = &self.user;
        let period = user.period();
        let has_dates = period.start.is_some() || period.end.is_some() || !user.periods.is_empty();
        if self.is_erased() {
            PastStatus::Erased
        } else if user.suspension.is_some() {
            PastStatus::Suspended
        } else if !user.status().is_listed() || period.is_over(day) || !(user.active || has_dates) {
            PastStatus::Inactive
        } else if self.is_suspended_by_hold {
            PastStatus::SuspendedByHold
        } else if !period.covers(day) {
            PastStatus::NotStarted
        } else if StatedPeriod::is_between(&user.periods, day) {
            PastStatus::BetweenPeriods
        } else {
            PastStatus::Active
        }
    }

    /// An erasure leaves a label such as `erased user 7`, which no address can be.
    fn is_erased(&self) -> bool {
        self.user.email.starts_with("erased user ")
    }
}

/// A role between two events.
#[derive(Debug, Clone, PartialEq)]
pub struct RoleState {
    pub name: String,
    pub is_active: bool,
    pub grants: String,
    pub plain_grants: String,
    pub definition: Value,
}

fn time_of(recorded: &Recorded) -> ChangeTime {
    ChangeTime { at: recorded.at, run: recorded.run }
}

/// The timeline of a user, from their own events, oldest first.
pub fn user_timeline(events: &[Recorded], stored: Option<UserState>) -> Timeline<UserState> {
    let mut changes = Vec::new();
    let mut is_held = false;
    for (index, recorded) in events.iter().enumerate() {
        let (before, after) = recorded.event.snapshots::<User>();
        let was_held = is_held;
        is_held = hold_after(&recorded.event).unwrap_or(is_held);
        // The end of a hold has no event for someone who is inactive by then.
        if is_held && after.as_ref().is_none_or(|user| !user.active) {
            is_held = match events[index + 1..].iter().find_map(|later| hold_after(&later.event)) {
                Some(begins_again) => !begins_again,
                None => stored.as_ref().is_some_and(|state| state.is_suspended_by_hold),
            };
        }
        let after = after.map(|user| UserState { user, is_suspended_by_hold: is_held });
        let mut before = before.map(|user| UserState { user, is_suspended_by_hold: was_held });
        // The event of an erasure has no snapshots.
        if recorded.event.activity == Activity::Deleted {
            before = recorded.event.user.as_ref().map(|named| UserState {
                user: User::new(&named.name, &named.name, Default::default()),
                is_suspended_by_hold: false,
            });
        }
        changes.push(Change { time: time_of(recorded), before, after });
    }
    Timeline { changes, stored }
}

/// Whether the event begins or ends a suspension by a held run. It is `None` for any other event.
fn hold_after(event: &Event) -> Option<bool> {
    if !matches!(event.activity, Activity::Suspended | Activity::Resumed) {
        return None;
    }
    let is_marked =
        |snapshot: Option<Value>| snapshot.is_some_and(|user| user["is_suspended_by_hold"] == true);
    let (before, after) = event.snapshots();
    if is_marked(after) {
        Some(true)
    } else if is_marked(before) {
        Some(false)
    } else {
        None
    }
}

/// The timeline of a role, from the events of its definition, oldest first.
pub fn role_timeline(events: &[Recorded], stored: Option<&Role>) -> Timeline<RoleState> {
    let change = |recorded: &Recorded| {
        let (before, after) = recorded.event.snapshots::<Role>();
        Change {
            time: time_of(recorded),
            before: before.as_ref().map(role_state),
            after: after.as_ref().map(role_state),
        }
    };
    Timeline { changes: events.iter().map(change).collect(), stored: stored.map(role_state) }
}

fn role_state(role: &Role) -> RoleState {
    let creation = Event::role(role.source, None, Some(role));
    RoleState {
        name: role.name().to_owned(),
        is_active: role.definition.active,
        grants: creation.details(),
        plain_grants: creation.details_in(Wording::Plain),
        definition: serde_json::json!(role.definition),
    }
}

/// One side of an assignment's event.
#[derive(Deserialize)]
struct AssignmentSnapshot {
    source: Source,
    file: Option<String>,
    rule: Option<String>,
    valid_until: Option<DateTime<Utc>>,
}

/// The timeline of one user's assignment of one role, from its events, oldest first.
pub fn assignment_timeline(
    events: &[Recorded],
    stored: Option<StoredAssignment>,
) -> Timeline<PastAssignment> {
    let without_giver = |AssignmentSnapshot { source, file, rule, valid_until }| PastAssignment {
        source,
        file,
        rule,
        valid_until,
        given: None,
    };
    let mut changes: Vec<Change<PastAssignment>> = Vec::new();
    for recorded in events {
        let (before, after) = recorded.event.snapshots();
        let mut after = after.map(without_giver);
        if let Some(assignment) = &mut after {
            if recorded.event.activity == Activity::Assigned {
                let actor = recorded.actor.clone();
                assignment.given = Some(Giving { at: recorded.at, actor, run: recorded.run });
            } else if let Some(former) = changes.last().and_then(|change| change.after.as_ref()) {
                assignment.given.clone_from(&former.given);
                if assignment.file == former.file {
                    assignment.rule.clone_from(&former.rule);
                }
            }
        }
        changes.push(Change { time: time_of(recorded), before: before.map(without_giver), after });
    }
    let stored = stored.map(|StoredAssignment { source, file, valid_until, .. }| {
        without_giver(AssignmentSnapshot { source, file, rule: None, valid_until })
    });
    Timeline { changes, stored }
}
