//! Counts what happened, because a simulation in which nothing does would pass too.

use std::collections::BTreeMap;

use super::Setup;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Day,
    Joiner,
    Mover,
    Leaver,
    Rehire,
    Rename,
    AddressSwap,
    AddressReuse,
    RoleChange,
    UiWork,
    Suspension,
    Resumption,
    DamagedRow,
    DamagedLeaverApplied,
    DamagedFileHeld,
    RefusedFile,
    Hold,
    DeltaTakenFromQueue,
    Approval,
    OutdatedApprovalRefused,
    GrownApprovalRefused,
    Rejection,
    Rollback,
    RedoHeld,
    Convergence,
}

#[derive(Default)]
pub struct Tally(BTreeMap<Event, usize>);

impl Tally {
    pub fn count(&mut self, event: Event) {
        *self.0.entry(event).or_default() += 1;
    }

    pub fn missing(&self, setup: Setup) -> Vec<Event> {
        use Event::*;
        let mut due = vec![Joiner, Mover, Leaver, Rehire, RoleChange, UiWork, Suspension];
        due.extend([Resumption, DamagedRow, DamagedLeaverApplied, DamagedFileHeld, RefusedFile]);
        due.extend([Hold, Approval, Rejection, Rollback, RedoHeld, Convergence]);
        due.push(if setup.is_full { OutdatedApprovalRefused } else { DeltaTakenFromQueue });
        due.extend([Rename, AddressSwap, AddressReuse].into_iter().filter(|_| setup.has_ids));
        due.retain(|event| !self.0.contains_key(event));
        due
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}", self.0)
    }
}
