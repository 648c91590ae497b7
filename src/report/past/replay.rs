//! Works out from timelines what was true during an interval. It does no I/O.

use chrono::{DateTime, Utc};
use chrono_tz::Tz;

use super::answer::{
    Holding, PastAssignment, PastRole, PastStatus, PastUser, RoleVersion, UserVersion,
};
use super::states::{RoleState, UserState};
use super::timeline::{Change, ChangeTime, Stretch, Timeline, stretches};
use super::when::Interval;
use crate::model::{RoleId, UserId};

pub struct UserPast {
    pub id: UserId,
    /// The address to show if neither an event nor a row describes them.
    pub last_email: String,
    pub timeline: Timeline<UserState>,
}

pub struct RolePast {
    pub id: RoleId,
    /// The name to show if neither an event nor a row describes it.
    pub last_name: String,
    pub timeline: Timeline<RoleState>,
}

/// The time that is looked at. It lies within one day of the zone.
#[derive(Debug, Clone, Copy)]
pub struct Replay {
    pub interval: Interval,
    pub zone: Tz,
}

/// All of a [`Holding`] but its time.
#[derive(PartialEq)]
struct Held {
    user: PastUser,
    role: PastRole,
    assignment: PastAssignment,
    had_access: Option<bool>,
}

impl Replay {
    pub fn user_versions(self, user: &UserPast) -> Vec<UserVersion> {
        let read = |instant| self.user_at(user, instant);
        let found = stretches(self.interval, user.timeline.change_times(), read);
        found
            .into_iter()
            .map(|Stretch { interval, value }| UserVersion { interval, user: value })
            .collect()
    }

    pub fn role_versions(self, role: &RolePast) -> Vec<RoleVersion> {
        let read = |instant| role.timeline.at(instant).state();
        let version = |Stretch { interval, value }: Stretch<&RoleState>| {
            Some(RoleVersion {
                interval,
                role: role_at(role, interval.from)?,
                grants: value.grants.clone(),
                plain_grants: value.plain_grants.clone(),
                definition: value.definition.clone(),
            })
        };
        let found = stretches(self.interval, role.timeline.change_times(), read);
        found.into_iter().filter_map(version).collect()
    }

    /// The times in which the user held the role, or may have.
    pub fn holdings(
        self,
        user: &UserPast,
        role: &RolePast,
        assignment: &Timeline<PastAssignment>,
    ) -> Vec<Holding> {
        let states = assignment.changes.iter().flat_map(|change| [&change.before, &change.after]);
        let ends =
            states.chain([&assignment.stored]).flatten().filter_map(|state| state.valid_until);
        let changes = (assignment.change_times())
            .chain(user.timeline.change_times())
            .chain(role.timeline.change_times())
            .chain(ends.map(|at| ChangeTime { at, run: None }));
        let read = |instant| self.held_at(user, role, assignment, instant);
        let holding = |Stretch { interval, value }| {
            let Held { user, role, assignment, had_access } = value;
            Holding { interval, user, role, assignment, had_access }
        };
        stretches(self.interval, changes, read).into_iter().map(holding).collect()
    }

    fn held_at(
        self,
        user: &UserPast,
        role: &RolePast,
        assignment: &Timeline<PastAssignment>,
        instant: DateTime<Utc>,
    ) -> Option<Held> {
        let evidence = assignment.at(instant);
        let is_held = evidence.agreed(|state| state.valid_until.is_none_or(|end| instant < end));
        if is_held == Some(false) {
            return None;
        }
        let user = self.user_at(user, instant)?;
        let role = role_at(role, instant)?;
        let conditions = [is_held, user.status.is_active(), role.active];
        let had_access = if conditions.contains(&Some(false)) {
            Some(false)
        } else if conditions.contains(&None) {
            None
        } else {
            Some(true)
        };
        Some(Held { user, role, assignment: evidence.state()?.clone(), had_access })
    }

    /// `None` if they did not exist.
    fn user_at(self, user: &UserPast, instant: DateTime<Utc>) -> Option<PastUser> {
        if is_undescribed(&user.timeline) {
            return Some(PastUser {
                id: user.id,
                email: user.last_email.clone(),
                name: String::new(),
                employee_id: String::new(),
                status: PastStatus::Unknown,
            });
        }
        let day = instant.with_timezone(&self.zone).date_naive();
        let evidence = user.timeline.at(instant);
        let state = evidence.state()?;
        let mut status = state.status_on(day);
        let was_active = evidence.agreed(|state| state.status_on(day) == PastStatus::Active);
        if status != PastStatus::Erased && (evidence.earlier.is_none() || was_active.is_none()) {
            status = PastStatus::Unknown;
        }
        Some(PastUser {
            id: user.id,
            email: state.user.email.clone(),
            name: state.user.name.clone(),
            employee_id: state.user.employee_id.clone(),
            status,
        })
    }
}

/// `None` if it did not exist.
fn role_at(role: &RolePast, instant: DateTime<Utc>) -> Option<PastRole> {
    if is_undescribed(&role.timeline) {
        return Some(PastRole { id: role.id, name: role.last_name.clone(), active: None });
    }
    let evidence = role.timeline.at(instant);
    let name = evidence.state()?.name.clone();
    let active = evidence.earlier.and(evidence.agreed(|state| state.is_active));
    Some(PastRole { id: role.id, name, active })
}

/// Whether an application both created and deleted it, so that only its assignments have events.
fn is_undescribed<T>(timeline: &Timeline<T>) -> bool {
    let is_empty = |change: &Change<T>| change.before.is_none() && change.after.is_none();
    timeline.stored.is_none() && timeline.changes.iter().all(is_empty)
}
