//! What an erasure finds and does not remove, so that a person can deal with it.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::text::counted;

/// How many users or roles a note names.
const MOST_NAMED: usize = 5;

/// Why a name, an id or an address stays.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Doubtful,
    DecidesAccess,
    AddressDecidesAccess,
    /// Files, roles or applications refer to something by this text.
    IsReferredTo,
}

impl Reason {
    fn what_stays(self) -> &'static str {
        if self == Self::AddressDecidesAccess { "address" } else { "name or id" }
    }

    fn explanation(self) -> &'static str {
        match self {
            Self::Doubtful => {
                "It may mean another person or another thing. Check it, and change it yourself if it means them."
            }
            Self::DecidesAccess | Self::AddressDecidesAccess => {
                "A role's scope or rule uses that text, so removing it would change who has access. Change the role and the text together."
            }
            Self::IsReferredTo => {
                "Files, roles or applications may refer to that text, so an erasure does not change it. Change it yourself."
            }
        }
    }
}

/// A name, an id or an address that stays in one part of a row.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leftover {
    /// Such as `the attribute "Mentor"`.
    pub part: String,
    pub reason: Reason,
}

/// All that one erasure leaves.
#[derive(Debug, Default)]
pub struct Leftovers {
    /// The users, roles and other things that have each.
    owners: BTreeMap<Leftover, BTreeSet<String>>,
    events: u64,
}

impl Leftovers {
    /// `owner` is how a sentence refers to the row, such as `the role "Author"`.
    pub fn add(&mut self, owner: &str, leftovers: Vec<Leftover>) {
        for leftover in leftovers {
            self.owners.entry(leftover).or_default().insert(owner.to_owned());
        }
    }

    pub fn add_event(&mut self) {
        self.events += 1;
    }

    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for (Leftover { part, reason }, owners) in &self.owners {
            let mut named = Vec::from_iter(owners.iter().take(MOST_NAMED).cloned()).join(", ");
            if owners.len() > MOST_NAMED {
                named += &format!(" and {} more", owners.len() - MOST_NAMED);
            }
            notes.push(format!(
                "Their {} stays in {part} of {named}. {}",
                reason.what_stays(),
                reason.explanation()
            ));
        }
        if self.events > 0 {
            notes.push(format!(
                "Their name or id stays in {} of the audit trail or of plans, where it may mean someone else or is the name of something.",
                counted(self.events, "event")
            ));
        }
        notes
    }
}
