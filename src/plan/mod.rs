//! Wanted and current state to changes, and the guard. No I/O.
//!
//! Invariants, which the property tests hold: planning again after applying a plan changes
//! nothing, and no plan touches a `ui` role or, outside replace mode, a `ui` assignment.

mod assignments;
mod changes;
mod coverage;
mod current;
mod guard;
mod orgs;
mod policy;
#[cfg(test)]
mod properties;
mod references;
mod role_names;
mod roles;
mod seats;
mod undo;
mod users;

pub use changes::{AssignmentChange, Change, Counts, NewUser, Plan};
pub use coverage::ScopeSearch;
pub use current::{Current, NextIds};
pub use guard::{Guard, Tally};
pub use policy::{AssignmentMode, OnRowError, OrgSettings, Policy};
pub use references::review_without_database;
pub use undo::Undo;

use crate::model::{FileKind, Mode, Owner, Problems, Source, Wanted};

/// The settings that decide what a drop means.
#[derive(Debug, Clone, Copy)]
pub struct Rules<'a> {
    pub mode: Mode,
    pub policy: &'a Policy,
    pub org: &'a OrgSettings,
}

/// What every step of planning looks at.
#[derive(Clone, Copy)]
struct Inputs<'a> {
    wanted: &'a Wanted,
    current: &'a Current,
    rules: Rules<'a>,
}

impl<'a> Inputs<'a> {
    /// Whether a row that no file states is to go. `kind` stands in for the file of a `csv` row
    /// that someone inserted without one.
    fn absence_removes(&self, owner: Owner<'_>, kind: FileKind) -> bool {
        let owns = |file: &crate::model::FeedFile| {
            owner.file.map_or(file.kind == kind, |key| file.key == key)
        };
        self.rules.mode == Mode::Full
            && owner.source == Source::Csv
            && self.wanted.files.iter().filter(|file| file.is_whole_truth).any(owns)
    }

    fn file_key(&self, file: crate::model::FileIndex) -> &'a str {
        &self.wanted.file(file).key
    }
}

pub fn plan<'a>(
    wanted: &'a Wanted,
    current: &'a Current,
    rules: Rules<'a>,
    problems: &mut Problems,
) -> Plan<'a> {
    let inputs = Inputs { wanted, current, rules };
    let mut plan = Plan::default();
    let people = users::plan(inputs, &mut plan);
    users::warn_of_absent_files(inputs, &plan, problems);
    references::warn_of_managers(wanted, |key| people[key.index()].is_some(), problems);
    let orgs = orgs::plan(inputs, &mut plan, problems);
    let roles = roles::plan(inputs, &orgs, &mut plan, problems);
    assignments::plan(inputs, &people, &roles, &mut plan, problems);
    plan
}
