//! What one user, role or assignment was at each instant.

use chrono::{DateTime, Utc};
use foldhash::HashMap;

use super::when::Interval;
use crate::model::RunId;

/// When something changed, and in which run.
#[derive(Debug, Clone, Copy)]
pub struct ChangeTime {
    pub at: DateTime<Utc>,
    pub run: Option<RunId>,
}

/// One event. A side is `None` if the thing did not exist.
#[derive(Debug)]
pub struct Change<T> {
    pub time: ChangeTime,
    pub before: Option<T>,
    pub after: Option<T>,
}

/// The events of one thing, oldest first, and what is stored of it now.
#[derive(Debug)]
pub struct Timeline<T> {
    pub changes: Vec<Change<T>>,
    pub stored: Option<T>,
}

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self { changes: Vec::new(), stored: None }
    }
}

/// The two sources for the state at one instant.
///
/// They agree unless something was changed without an event, as by an application's own SQL.
pub struct Evidence<'a, T> {
    /// What the last event before the instant left.
    pub earlier: Option<&'a T>,
    /// What the next event found, or what is stored now if there is no such event.
    pub later: Option<&'a T>,
}

impl<'a, T> Evidence<'a, T> {
    /// The state to show. It is `None` if the thing did not exist.
    pub fn state(&self) -> Option<&'a T> {
        self.earlier.or(self.later)
    }

    /// The answer to a question, if both sources give the same one. `test` fails for what did not
    /// exist.
    pub fn agreed(&self, test: impl Fn(&T) -> bool) -> Option<bool> {
        let answer = self.earlier.is_some_and(&test);
        if answer == self.later.is_some_and(&test) { Some(answer) } else { None }
    }
}

impl<T> Timeline<T> {
    pub fn at(&self, instant: DateTime<Utc>) -> Evidence<'_, T> {
        let next = self.changes.iter().position(|change| change.time.at > instant);
        let (past, coming) = self.changes.split_at(next.unwrap_or(self.changes.len()));
        Evidence {
            earlier: past.last().and_then(|change| change.after.as_ref()),
            later: coming.first().map_or(self.stored.as_ref(), |change| change.before.as_ref()),
        }
    }

    pub fn change_times(&self) -> impl Iterator<Item = ChangeTime> + use<'_, T> {
        self.changes.iter().map(|change| change.time)
    }

    /// Whether the thing passed the test at some time in the interval.
    pub fn was_ever(&self, interval: Interval, test: impl Fn(&T) -> bool) -> bool {
        let starts = starts(interval, self.change_times());
        starts.into_iter().any(|start| self.at(start).state().is_some_and(&test))
    }
}

/// A value that stayed the same for a time.
pub struct Stretch<T> {
    pub interval: Interval,
    pub value: T,
}

/// Divides the interval into the longest stretches in which `read` gives the same value. It leaves
/// out those in which `read` gives none. The value may differ only at the `changes`.
pub fn stretches<T: PartialEq>(
    interval: Interval,
    changes: impl Iterator<Item = ChangeTime>,
    read: impl Fn(DateTime<Utc>) -> Option<T>,
) -> Vec<Stretch<T>> {
    let starts = starts(interval, changes);
    let mut stretches: Vec<Stretch<T>> = Vec::new();
    for (index, from) in starts.iter().copied().enumerate() {
        let Some(value) = read(from) else { continue };
        let until = starts.get(index + 1).copied().unwrap_or(interval.until);
        match stretches.last_mut() {
            Some(last) if last.interval.until == from && last.value == value => {
                last.interval.until = until;
            }
            _ => stretches.push(Stretch { interval: Interval { from, until }, value }),
        }
    }
    stretches
}

/// The start of the interval, and each change within it, in order.
///
/// A run writes its events over some time but commits them together, so only its last one counts.
fn starts(interval: Interval, changes: impl Iterator<Item = ChangeTime>) -> Vec<DateTime<Utc>> {
    let mut starts = vec![interval.from];
    let mut ends_of_runs: HashMap<RunId, DateTime<Utc>> = HashMap::default();
    for ChangeTime { at, run } in changes.filter(|change| interval.surrounds(change.at)) {
        match run {
            Some(run) => {
                let end = ends_of_runs.entry(run).or_insert(at);
                *end = at.max(*end);
            }
            None => starts.push(at),
        }
    }
    starts.extend(ends_of_runs.into_values());
    starts.sort();
    starts.dedup();
    starts
}
