//! The guard's settings and limits.

use serde::Deserialize;

use super::news::News;
use super::tally::{Tally, join};

/// The `[guard]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Guard {
    pub max_removal_percent: f64,
    pub min_removals: usize,
    pub max_removals: Option<usize>,
    pub max_people_gaining: Option<usize>,
    pub max_people_losing: Option<usize>,
    /// Whether the people whom a held run's files mark as having left are suspended while it waits.
    pub suspend_leavers: bool,
}

impl Default for Guard {
    fn default() -> Self {
        Self {
            max_removal_percent: 20.0,
            min_removals: 10,
            max_removals: None,
            max_people_gaining: None,
            max_people_losing: None,
            suspend_leavers: false,
        }
    }
}

/// The removals that exceed a limit.
pub struct Excess {
    /// How many users, roles and assignments are removed, counting only the kinds that exceed it.
    pub count: usize,
    /// As in `30 of 100 users (guard.max_removal_percent is 20)`.
    pub description: String,
    /// The kinds that exceed it, as [`Tally::beside`] names them.
    kinds: Vec<&'static str>,
}

impl Excess {
    /// Whether any of these removals is of a kind that exceeds the limit.
    pub fn includes_any_of(&self, removed: Tally) -> bool {
        let mut counts = removed.beside(Tally::default());
        counts.any(|(kind, count, _)| count > 0 && self.kinds.contains(&kind))
    }
}

impl Guard {
    /// Whether a plan of this size exceeds any limit, in all or within one file.
    pub fn is_exceeded_by(&self, news: &News) -> bool {
        let passes = |count: usize, most: Option<usize>| most.is_some_and(|most| count > most);
        let passes_in_file = |(file, removed): (&Option<String>, &Tally)| {
            news.stored.get(file).is_some_and(|stored| self.excess(*removed, *stored).is_some())
        };
        self.excess(news.removals(), news.stored.values().copied().sum()).is_some()
            || news.removed.iter().any(passes_in_file)
            || passes(news.impacts.on_the_active.gaining, self.max_people_gaining)
            || passes(news.impacts.on_the_active.losing, self.max_people_losing)
    }

    /// Compares what is `removed` with the limits. Users, roles and assignments each count alone.
    pub fn excess(&self, removed: Tally, population: Tally) -> Option<Excess> {
        let mut count = 0;
        let mut kinds = Vec::new();
        let mut parts = Vec::new();
        for (kind, removed, of) in removed.beside(population) {
            let is_large_share = removed as f64 * 100.0 > self.max_removal_percent * of as f64;
            let limit = match self.max_removals {
                Some(most) if removed > most => format!("guard.max_removals is {most}"),
                _ if removed > self.min_removals && is_large_share => {
                    format!("guard.max_removal_percent is {}", self.max_removal_percent)
                }
                _ => continue,
            };
            count += removed;
            kinds.push(kind);
            parts.push(format!("{removed} of {of} {kind} ({limit})"));
        }
        Some(Excess { count, description: join(parts.into_iter())?, kinds })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(guard: &Guard, removed: usize, of: usize) -> bool {
        let users = |users| Tally { users, ..Tally::default() };
        guard.excess(users(removed), users(of)).is_some()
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
