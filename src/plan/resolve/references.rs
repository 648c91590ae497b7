//! Finds the person whom each manager cell, assignment row, user scope and rule means.
//!
//! An employee id means the person who has it. An address means the person who has it after the run,
//! unless the row is pinned to a former holder. Only assignment rows and role rows can be pinned.

use foldhash::HashSet;

use super::indexes::PersonIdx;
use super::pinning::Pinning;
use super::resolved::Resolved;
use crate::model::text::{fold, quoted, same};
use crate::model::{
    CellLocation, Effect, Email, FileKind, KeptAssignment, ProblemCode, Problems, RejectedSubject,
    Rejection, RoleDefinition, RowLocation, WantedAssignment,
};
use crate::plan::current::Current;
use crate::plan::pins::PinKey;
use crate::plan::settings::PlanSettings;

/// The manager in a scope or rule that named someone who has been erased.
const NOBODY: &str = "erased-user@erased.invalid";

struct References<'a> {
    resolved: &'a mut Resolved,
    current: &'a Current,
    /// By the drop's employee ids: who has each.
    person_with_id: &'a [Option<PersonIdx>],
    /// The employee ids that their users give up in this run.
    released_ids: HashSet<String>,
    pinning: Pinning,
    problems: &'a mut Problems,
}

/// Resolves all references. `person_with_id` has the stored users by the drop's employee ids, and
/// gets those who have each id after the run.
pub fn resolve(
    resolved: &mut Resolved,
    current: &Current,
    person_with_id: &mut Vec<Option<PersonIdx>>,
    settings: PlanSettings<'_>,
    problems: &mut Problems,
) {
    for (row, person) in resolved.wanted.users.iter().zip(&resolved.person_of_row) {
        if let (Some(id), Some(person)) = (row.id, person) {
            person_with_id[resolved.wanted.ids.key(id).index()] = Some(*person);
        }
    }
    let pinning = Pinning::new(
        &resolved.address_changes,
        &resolved.released_ids,
        &resolved.wanted,
        current,
        settings,
    );
    let released_ids = resolved.released_ids.iter().map(|released| released.id.clone()).collect();
    let mut references =
        References { resolved, current, person_with_id, released_ids, pinning, problems };
    references.resolve_manager_ids();
    references.resolve_assignments();
    references.resolve_roles();

    let pins = references.pinning.finish(&resolved.wanted, settings.mode);
    if pins != current.pins {
        resolved.pins = Some(pins);
    }
}

impl References<'_> {
    /// The person who has this text as their employee id.
    fn by_id(&self, text: &str) -> Option<PersonIdx> {
        let wanted = &self.resolved.wanted;
        if !wanted.has_ids {
            return None;
        }
        self.person_with_id[wanted.ids.find_exactly(text)?.index()]
    }

    /// Whether a pinned row's text is its person's employee id after the run, so that it needs no pin.
    fn is_id_of(&self, text: &str, pinned: Option<PersonIdx>) -> bool {
        pinned.is_some() && pinned == self.by_id(text) && !self.released_ids.contains(text)
    }

    /// Gives each row with a manager's id the address of that manager.
    fn resolve_manager_ids(&mut self) {
        for position in 0..self.resolved.wanted.users.len() {
            let wanted = &self.resolved.wanted;
            let row = &wanted.users[position];
            let Some(id) = row.manager_id else { continue };
            if let Some(manager) = self.person_with_id[wanted.ids.key(id).index()] {
                let address = self.resolved.intern_address(manager, self.current);
                self.resolved.wanted.users[position].manager = Some(address);
            } else if row.manager.is_none() {
                let id = wanted.ids.spelling(id);
                self.problems.warn(ProblemCode::UnknownManager, wanted.link_cell(row.location), id, || {
                    format!("Nobody has the id {}, so the user has no manager. Add a row for the manager.", quoted(id))
                });
            }
        }
    }

    fn resolve_assignments(&mut self) {
        let row_count = self.resolved.wanted.assignments.len();
        self.resolved.assignees.reserve_exact(row_count);
        for position in 0..row_count {
            let assignee = self.assignee(self.resolved.wanted.assignments[position]);
            self.resolved.assignees.push(assignee);
        }
        let kept: Vec<KeptAssignment> = self.resolved.wanted.kept_assignments().collect();
        for KeptAssignment { user, role, location } in kept {
            let row = WantedAssignment::granting(user, role, location);
            // In doubt, both the present and the former holder of the address keep what they have.
            let meant = self.assignee(row);
            let holder = self.resolved.person_at(self.resolved.wanted.emails.key(user));
            let role = self.resolved.wanted.role_names.key(role);
            for person in meant.into_iter().chain(holder) {
                let last = self.resolved.kept_assignments.entry((person, role)).or_insert(location);
                *last = location.max(*last);
            }
        }
    }

    /// The person whom an assignment row names.
    fn assignee(&mut self, row: WantedAssignment) -> Option<PersonIdx> {
        let resolved = &*self.resolved;
        let wanted = &resolved.wanted;
        let holder = resolved.person_at(wanted.emails.key(row.user));
        if !wanted.has_ids && self.pinning.is_empty() {
            return holder;
        }
        let (typed, role) = (wanted.emails.spelling(row.user), wanted.role_names.key(row.role));
        let by_id = self.by_id(typed);
        // A `CustomRole` cell always means the person in its own row.
        let pin =
            if self.pinning.is_empty() || wanted.file(row.location.file).kind == FileKind::User {
                None
            } else {
                self.pinning.find(PinKey::assignment(typed, wanted.role_names.folded(role)))
            };
        let pinned = pin.as_ref().and_then(|(_, user)| resolved.person_of_user((*user)?));
        let has_id_again = self.is_id_of(typed, pinned);
        let (Some((key, user)), false) = (pin, has_id_again) else {
            if let Some(person) = by_id {
                self.pinning.note_rewritten(resolved.user_id(person), role);
            }
            return by_id.or(holder);
        };
        // An expired row has not been rewritten, and still means whom it meant.
        match user {
            _ if !row.revoke || row.has_expired() => self.pinning.keep(key),
            Some(user) => self.pinning.note_rewritten(user, role),
            None => self.pinning.remove(&key),
        }
        let address = pinned.map(|person| resolved.address(person, self.current));
        warn_of_pin(wanted.email_cell(row.location), typed, address, self.problems);
        pinned
    }

    /// Writes into each role the address that its managers have after the run.
    fn resolve_roles(&mut self) {
        for mut row in std::mem::take(&mut self.resolved.wanted.roles) {
            if let Some(role) = &mut row.definition
                && !self.resolve_managers(role, row.location)
            {
                self.resolved.wanted.reject(Rejection {
                    subject: RejectedSubject::Role { name: row.name },
                    effect: if role.active { Effect::Keep } else { Effect::Deactivate },
                    location: row.location,
                });
            } else {
                self.resolved.wanted.roles.push(row);
            }
        }
    }

    /// Returns false, and rejects the row, if the role names an employee id that nobody has.
    fn resolve_managers(&mut self, role: &mut RoleDefinition, location: RowLocation) -> bool {
        let resolved = &*self.resolved;
        let (name, cell) = (role.name.clone(), resolved.wanted.link_cell(location));
        for manager in role.managers_mut() {
            let by_id = self.by_id(manager);
            let pin = self.pinning.find(PinKey::scope(manager, &name));
            let pinned = pin.as_ref().and_then(|(_, user)| resolved.person_of_user((*user)?));
            if let Some((key, _)) = pin
                && !self.is_id_of(manager, pinned)
            {
                self.pinning.keep(key);
                let address = pinned.map(|person| resolved.address(person, self.current));
                if !address.is_some_and(|address| same(address, manager)) {
                    warn_of_pin(cell, manager, address, self.problems);
                }
                address.unwrap_or(NOBODY).clone_into(manager);
            } else if let Some(person) = by_id {
                resolved.address(person, self.current).clone_into(manager);
            } else if !Email::is_valid(manager) {
                self.problems.reject(ProblemCode::UnknownUser, cell, manager, || {
                    format!(
                        "Nobody has the id {}. Name a manager by their id or their email.",
                        quoted(manager)
                    )
                });
                return false;
            }
        }
        true
    }
}

/// `present_address` is that of the person whom the row meant, or `None` if they have been erased.
fn warn_of_pin(
    cell: CellLocation<'_>,
    typed: &str,
    present_address: Option<&str>,
    problems: &mut Problems,
) {
    // A stored problem must not bring an erased address back.
    problems.warn(ProblemCode::FormerAddress, cell, present_address.map_or("", |_| typed), || match present_address {
        Some(address) => format!(
            "When this row was first read, {} meant the person who is now {}. The row still \
             applies to that person. Remove the row, or write the present id or address of the \
             person whom you mean.",
            quoted(typed),
            fold(address),
        ),
        None => "This row named someone who has been erased, so it applies to nobody. Remove the row.".to_owned(),
    });
}
