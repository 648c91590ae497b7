//! Chooses the leavers who lose their access while their run is held (`guard.suspend_leavers`).

use chrono::NaiveDate;
use foldhash::HashSet;

use super::input::RedoneRollback;
use crate::model::{UserId, UserStatus};
use crate::plan::changes::{Plan, UserChange};
use crate::plan::current::{Current, CurrentUser};
use crate::plan::expected::Expected;
use crate::plan::guard::Guard;
use crate::plan::news::News;
use crate::plan::resolve::Resolved;

/// Someone who has left according to the files of a held run.
#[derive(Debug, Clone, Copy)]
pub struct Leaver {
    pub user: UserId,
    /// Their first day without access.
    pub first_day: NaiveDate,
}

/// A plan that is held, with what it was made from.
pub struct HeldPlan<'a> {
    pub guard: &'a Guard,
    pub resolved: &'a Resolved,
    pub current: &'a Current,
    pub plan: &'a Plan<'a>,
    pub today: NaiveDate,
    /// A file whose changes someone has rolled back suspends nobody.
    pub redone_rollbacks: &'a [RedoneRollback],
    /// The users whom a held run has suspended already.
    pub suspended: &'a HashSet<UserId>,
}

impl HeldPlan<'_> {
    /// The people who have left according to the files, if the guard would allow removing only them.
    ///
    /// If they are too many, it tries again without those whose last day is still to come. If that is
    /// not enough, it keeps only those who are suspended already, since they have passed it before.
    pub fn leavers_to_suspend(&self) -> Vec<Leaver> {
        let mut leavers: Vec<Leaver> =
            self.plan.changed_users.iter().filter_map(|change| self.leaver(change)).collect();
        if !self.would_pass(&leavers) {
            leavers.retain(|leaver| leaver.first_day <= self.today);
            if !self.would_pass(&leavers) {
                leavers.retain(|leaver| self.suspended.contains(&leaver.user));
            }
        }
        leavers
    }

    /// It includes people who are suspended or have yet to start, because that may end during the hold.
    fn leaver(&self, change: &UserChange<'_>) -> Option<Leaver> {
        let stored = self.current.user(change.id)?;
        if stored.has_left(self.today) {
            return None;
        }
        let first_day = self.first_day_without_access(stored, change)?;
        Some(Leaver { user: change.id, first_day })
    }

    /// `None` unless a row takes their access, or ends it sooner than is stored.
    fn first_day_without_access(
        &self,
        stored: &CurrentUser,
        change: &UserChange<'_>,
    ) -> Option<NaiveDate> {
        let person = self.resolved.person_of_user(change.id)?;
        let Some(row) = self.resolved.row(person) else {
            // A rejected row may still state a last day.
            return change.amendment.as_ref()?.end?.succ_opt();
        };
        let file = &self.resolved.wanted.file(row.location.file).name;
        if self.redone_rollbacks.iter().any(|redone| redone.file == *file) {
            return None;
        }
        // A cut file may have lost their present row and kept an old one. Then they are merely absent.
        if row.period.is_earlier_than(stored.period) {
            return None;
        }
        let is_outside_periods = stored.has_access(self.today)
            && change.now == UserStatus::Blocked
            && self.resolved.inherited_suspension(person).is_none();
        if row.is_gone(self.today) || is_outside_periods {
            Some(self.today)
        } else if row.period.ends_before(stored.period) {
            row.period.end?.succ_opt()
        } else {
            None
        }
    }

    /// Whether a run that removed only these people would stay within the guard's limits.
    fn would_pass(&self, leavers: &[Leaver]) -> bool {
        let users: HashSet<UserId> = leavers.iter().map(|leaver| leaver.user).collect();
        let changes = self.plan.changed_users.iter().filter(|change| users.contains(&change.id));
        let alone = Plan { changed_users: changes.cloned().collect(), ..Plan::default() };
        !self.guard.is_exceeded_by(&News::of(&alone, self.current, &Expected::nothing(self.today)))
    }
}
