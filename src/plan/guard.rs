//! Holds a run that would take away too much, as a cut-off or empty export would.

use serde::{Deserialize, Serialize};

use super::changes::Plan;
use super::current::Current;
use crate::model::{Role, Source, UserId};

/// The `[guard]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Guard {
    pub max_removal_percent: f64,
    pub min_removals: usize,
    pub max_removals: Option<usize>,
}

impl Default for Guard {
    fn default() -> Self {
        Self { max_removal_percent: 20.0, min_removals: 10, max_removals: None }
    }
}

/// A count of things that grant access today.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default)]
pub struct Tally {
    pub users: usize,
    pub roles: usize,
    pub assignments: usize,
}

impl Tally {
    /// What the plan deactivates, deletes or revokes.
    pub fn removed_by(plan: &Plan<'_>, current: &Current) -> Self {
        let grants = |role: &Option<Role>| role.as_ref().is_some_and(|role| role.definition.active);
        Self {
            users: plan.changed_users.iter().filter(|it| it.was_active && !it.active).count(),
            roles: plan.roles.iter().filter(|it| grants(&it.before) && !grants(&it.after)).count(),
            assignments: plan
                .revoked
                .iter()
                .filter(|it| current.user(it.user).is_some_and(|user| user.active))
                .count(),
        }
    }

    /// The active `csv` rows.
    pub fn held_in(current: &Current) -> Self {
        let is_csv = |tag| current.owner(tag).source == Source::Csv;
        let inactive: foldhash::HashSet<UserId> =
            current.users.iter().filter(|it| !it.active).map(|it| it.id).collect();
        Self {
            users: current.users.iter().filter(|it| it.active && is_csv(it.owner)).count(),
            roles: current
                .roles
                .iter()
                .filter(|it| it.definition.active && it.source == Source::Csv)
                .count(),
            assignments: current
                .assignments
                .iter()
                .filter(|it| is_csv(it.owner) && !inactive.contains(&it.user))
                .count(),
        }
    }

    /// Says how this is more than `approved`, if it is.
    pub fn growth_since(self, approved: Self) -> Option<String> {
        let grown = self.beside(approved).filter(|(_, now, then)| now > then);
        join(grown.map(|(kind, now, then)| format!("{now} {kind} instead of {then}")))
    }

    fn beside(self, other: Self) -> impl Iterator<Item = (&'static str, usize, usize)> {
        [
            ("users", self.users, other.users),
            ("roles", self.roles, other.roles),
            ("assignments", self.assignments, other.assignments),
        ]
        .into_iter()
    }
}

impl Guard {
    /// Why the run must be held, if it must.
    pub fn objection(&self, removed: Tally, population: Tally) -> Option<String> {
        let objections = removed.beside(population).filter_map(|(kind, removed, of)| {
            let limit = match self.max_removals {
                Some(most) if removed > most => format!("guard.max_removals is {most}"),
                _ if removed > self.min_removals
                    && removed as f64 * 100.0 > self.max_removal_percent * of as f64 =>
                {
                    format!("guard.max_removal_percent is {}", self.max_removal_percent)
                }
                _ => return None,
            };
            Some(format!("{removed} of {of} {kind} ({limit})"))
        });
        join(objections).map(|objections| format!("It would remove {objections}."))
    }
}

fn join(parts: impl Iterator<Item = String>) -> Option<String> {
    parts.reduce(|all, part| format!("{all} and {part}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(guard: &Guard, removed: usize, of: usize) -> bool {
        let users = |users| Tally { users, ..Tally::default() };
        guard.objection(users(removed), users(of)).is_some()
    }

    #[test]
    fn both_the_share_and_the_minimum_must_be_exceeded() {
        let guard = Guard::default();
        assert!(!holds(&guard, 20, 100));
        assert!(holds(&guard, 21, 100));
        assert!(!holds(&guard, 10, 10));
        assert!(holds(&guard, 11, 11));
    }

    #[test]
    fn the_absolute_limit_holds_on_its_own() {
        let guard = Guard { max_removals: Some(3), ..Guard::default() };
        assert!(!holds(&guard, 3, 1000));
        assert!(holds(&guard, 4, 1000));
    }
}
