//! Finds the conditions on managers that each person meets.

use chrono::NaiveDate;
use foldhash::HashMap;

use super::matcher::{Condition, Matcher};
use crate::model::{StatedPeriod, UserStatus};
use crate::plan::resolve::{DescribedPerson, Manager, PersonIdx, Resolved};
use crate::plan::users::Statuses;

/// Who reports to whom, and which managers the rules name. It is empty if no rule is about managers.
#[derive(Default)]
pub struct Hierarchy {
    managers: Vec<Option<Manager>>,
    has_employed_reports: Vec<bool>,
    is_manager: Option<Condition>,
    /// The conditions `manager_direct=` and `manager_org=`.
    direct: HashMap<Manager, Condition>,
    below: HashMap<Manager, Condition>,
    /// For each person, once it has been worked out, the nearest one above them who is in `below`.
    named_above: Vec<Option<Option<Manager>>>,
}

impl Hierarchy {
    pub fn new(
        matcher: &Matcher,
        resolved: &Resolved,
        statuses: &Statuses,
        today: NaiveDate,
    ) -> Self {
        if matcher.direct.is_empty() && matcher.below.is_empty() && matcher.is_manager.is_none() {
            return Self::default();
        }
        let by_manager = |conditions: &HashMap<String, Condition>| {
            (conditions.iter())
                .filter_map(|(address, condition)| {
                    Some((resolved.manager_named(address)?, *condition))
                })
                .collect()
        };
        let mut hierarchy = Self {
            managers: vec![None; resolved.person_count()],
            has_employed_reports: vec![false; resolved.person_count()],
            is_manager: matcher.is_manager,
            direct: by_manager(&matcher.direct),
            below: by_manager(&matcher.below),
            named_above: vec![None; resolved.person_count()],
        };
        for report in resolved.described_people() {
            if report.manager == Some(Manager::Person(report.person)) {
                continue;
            }
            hierarchy.managers[report.person.get()] = report.manager;
            if let Some(Manager::Person(manager)) = report.manager {
                hierarchy.has_employed_reports[manager.get()] |=
                    is_employed(&report, statuses.of(report.person), today);
            }
        }
        hierarchy
    }

    /// Adds to `met` the conditions on managers that this person meets.
    pub fn add_met(&mut self, person: PersonIdx, met: &mut Vec<Condition>) {
        let Some(manager) = self.managers.get(person.get()) else { return };
        if self.has_employed_reports[person.get()] {
            met.extend(self.is_manager);
        }
        met.extend(manager.and_then(|manager| self.direct.get(&manager)));
        let mut lower = person;
        // A stored cycle comes round, at the latest after everyone who is named.
        for _ in 0..self.below.len() {
            let Some(above) = self.named_above(lower) else { break };
            if above == Manager::Person(person) {
                break;
            }
            met.push(self.below[&above]);
            let Manager::Person(above) = above else { break };
            lower = above;
        }
    }

    /// The nearest manager above this person whom a `manager_org=` names.
    fn named_above(&mut self, mut person: PersonIdx) -> Option<Manager> {
        let mut passed = Vec::new();
        let found = loop {
            if let Some(known) = self.named_above[person.get()] {
                break known;
            }
            // This ends the walk if it comes round.
            self.named_above[person.get()] = Some(None);
            passed.push(person);
            match self.managers[person.get()] {
                Some(manager) if self.below.contains_key(&manager) => break Some(manager),
                Some(Manager::Person(manager)) => person = manager,
                _ => break None,
            }
        };
        for person in passed {
            self.named_above[person.get()] = Some(found);
        }
        found
    }
}

/// Whether the files say that this person works here today. A suspension makes no difference, so that
/// suspending one person never changes the roles of another.
fn is_employed(person: &DescribedPerson<'_>, status: UserStatus, today: NaiveDate) -> bool {
    if status != UserStatus::Blocked {
        return status.is_active();
    }
    let periods = StatedPeriod::read_list(person.details.unpack().periods);
    person.period.covers(today) && !StatedPeriod::is_between(&periods, today)
}
