//! Finds the role of each assignment row, and rejects the rows that have no user or no role.

use foldhash::{HashMap, HashSet};

use super::inputs::Inputs;
use super::pins::{PinKey, erased_address};
use super::resolve::{AssignmentRowIdx, PersonIdx};
use super::review::describe_deactivated;
use super::role_lookup::{RoleLookup, RoleMatch};
use super::role_names::NamedRole;
use super::roles::Roles;
use super::users::Statuses;
use crate::model::text::{quoted, same, suggest};
use crate::model::{
    Expiry, FileIndex, FoldedSymbol, ProblemCode, Problems, RejectedSubject, RoleId, Source,
    UserId, Wanted, WantedAssignment,
};

/// Each suggestion costs a pass over all roles.
const MOST_SUGGESTIONS: usize = 200;

/// An assignment that a row states, and whose user and role exist.
#[derive(Clone, Copy)]
pub struct StatedAssignment {
    pub user: UserId,
    pub role: RoleId,
    pub row: AssignmentRowIdx,
    /// Whether the row revokes the assignment or has expired.
    pub is_ended: bool,
    pub until: Option<Expiry>,
    /// The last file that states it.
    pub file: FileIndex,
}

impl StatedAssignment {
    pub fn key(&self) -> (UserId, RoleId) {
        (self.user, self.role)
    }
}

/// The assignments that the rows state, in id order and each once.
pub fn stated_assignments(
    inputs: Inputs<'_>,
    statuses: &Statuses,
    roles: &Roles,
    lookup: &RoleLookup<'_>,
    problems: &mut Problems,
) -> Vec<StatedAssignment> {
    let Inputs { resolved, wanted, settings, .. } = inputs;
    let mut checker = RowChecker {
        inputs,
        roles,
        problems,
        rejected_addresses: rejected_addresses(wanted),
        suggestions: HashMap::default(),
    };
    let mut stated = Vec::with_capacity(wanted.assignments.len());
    for (row_idx, row, person) in resolved.assignment_rows() {
        // There is nothing to take from someone unknown, so a revoking row has its wish already.
        if !row.revoke {
            checker.check_user(row, person, statuses);
        }
        let user = person.map(|person| resolved.user_id(person));
        let found = lookup.of(user, wanted.role_names.key(row.role));
        checker.check_role(row, user, found, |role| {
            stated.extend(user.map(|user| StatedAssignment {
                user,
                role,
                row: row_idx,
                is_ended: row.revoke || row.until.is_some_and(|end| end.has_passed(settings.now)),
                until: row.until,
                file: row.last_location.file,
            }));
        });
    }
    stated.sort_unstable_by_key(StatedAssignment::key);
    // Two rows may mean one assignment by different names. A revoking row counts, or else the later end.
    let revokes = |row: &StatedAssignment| {
        row.is_ended && !row.until.is_some_and(|end| end.has_passed(settings.now))
    };
    stated.dedup_by(|other, kept| {
        let is_same = other.key() == kept.key();
        if is_same
            && !revokes(kept)
            && (revokes(other) || Expiry::later(other.until, kept.until) != kept.until)
        {
            *kept = *other;
        }
        is_same
    });
    stated
}

fn rejected_addresses(wanted: &Wanted) -> HashSet<FoldedSymbol> {
    let addresses = wanted.rejections.iter().filter_map(|rejection| match rejection.subject {
        RejectedSubject::User { email, .. } => Some(wanted.emails.key(email)),
        _ => None,
    });
    addresses.collect()
}

/// Reports what is wrong with assignment rows.
struct RowChecker<'a> {
    inputs: Inputs<'a>,
    roles: &'a Roles,
    problems: &'a mut Problems,
    /// The addresses in the rejected rows of user files.
    rejected_addresses: HashSet<FoldedSymbol>,
    suggestions: HashMap<FoldedSymbol, String>,
}

impl RowChecker<'_> {
    fn check_user(
        &mut self,
        row: &WantedAssignment,
        person: Option<PersonIdx>,
        statuses: &Statuses,
    ) {
        let Inputs { resolved, wanted, current, .. } = self.inputs;
        match person {
            Some(person) if statuses.of(person).is_listed() => {}
            Some(person) => {
                let (cell, email) =
                    (wanted.email_cell(row.location), resolved.address(person, current));
                self.problems.warn(ProblemCode::DeactivatedUser, cell, email, || {
                    describe_deactivated(email, wanted.role_names.spelling(row.role))
                });
            }
            // Resolving has warned of it, without repeating the address.
            None if self.names_erased_person(row) => {}
            None => {
                let (cell, typed) =
                    (wanted.email_cell(row.location), wanted.emails.spelling(row.user));
                let was_rejected = self.rejected_addresses.contains(&wanted.emails.key(row.user));
                self.problems.reject(ProblemCode::UnknownUser, cell, typed, || {
                    let remedy =
                        if was_rejected { "Correct their rejected row in" } else { "Add them to" };
                    format!("There is no user {}. {remedy} the user file.", quoted(typed))
                });
            }
        }
    }

    /// Whether the row is pinned to someone who has been erased.
    fn names_erased_person(&self, row: &WantedAssignment) -> bool {
        let Inputs { resolved, wanted, current, .. } = self.inputs;
        let address = erased_address(wanted.emails.spelling(row.user), current.digest_seed);
        let pins = resolved.pins.as_ref().unwrap_or(&current.pins);
        pins.contains_key(&PinKey::assignment(&address, wanted.role_names.spelling(row.role)))
    }

    /// Calls `accept` with each role that the row counts for.
    fn check_role(
        &mut self,
        row: &WantedAssignment,
        user: Option<UserId>,
        found: RoleMatch<'_>,
        mut accept: impl FnMut(RoleId),
    ) {
        let Inputs { wanted, current, .. } = self.inputs;
        let (key, name) = (wanted.role_names.key(row.role), wanted.role_names.spelling(row.role));
        let cell = || wanted.name_cell(row.location);
        let is_held =
            |role: &NamedRole| user.is_some_and(|user| current.assignment(user, role.id).is_some());
        match found {
            RoleMatch::Role(role) => match self.roles.blocked_roles.get(&key) {
                Some(file) if !row.revoke && !is_held(role) => {
                    let (code, why) = describe_blocked(role, file);
                    self.problems.reject(code, cell(), name, || {
                        format!("{} is not assigned: {why}", quoted(name))
                    });
                }
                _ => accept(role.id),
            },
            RoleMatch::Renamed(role) => {
                accept(role.id);
                self.problems.warn(ProblemCode::RenamedRole, cell(), name, || {
                    format!(
                        "{} has been renamed to {}, and the row is applied to that role. Write \
                         the new name.",
                        quoted(name),
                        quoted(&role.name)
                    )
                });
            }
            RoleMatch::Ambiguous(sharing) => {
                sharing.iter().filter(|role| is_held(role)).for_each(|role| accept(role.id));
                self.problems.reject(ProblemCode::AmbiguousRole, cell(), name, || {
                    let names: Vec<_> =
                        sharing.iter().take(5).map(|role| quoted(&role.name)).collect();
                    format!(
                        "Several org roles have the title {}. Write the whole name, such as {}.",
                        quoted(name),
                        names.join(" or ")
                    )
                });
            }
            RoleMatch::Unknown(_) if row.revoke => {}
            RoleMatch::Unknown(successor) => self.reject_unknown_role(row, successor),
        }
    }

    fn reject_unknown_role(&mut self, row: &WantedAssignment, successor: Option<&NamedRole>) {
        let Self { inputs: Inputs { wanted, current, .. }, roles, problems, suggestions, .. } =
            self;
        let (key, name) = (wanted.role_names.key(row.role), wanted.role_names.spelling(row.role));
        problems.reject(ProblemCode::UnknownRole, wanted.name_cell(row.location), name, || {
            let mut deleted = roles.deleted.iter().filter_map(|id| current.role(*id));
            let advice = if let Some(role) = successor {
                format!(". It is now named {}. Write the new name.", quoted(&role.name))
            } else if let Some(file) = roles.blocked_roles.get(&key) {
                format!(". Correct its rejected row in {file}.")
            } else if deleted.any(|role| same(role.name(), name)) {
                " once these files are applied, because this run deletes it. Remove this row, or \
                 keep the role in role.csv. If the role has a new name, write that name here."
                    .to_owned()
            } else {
                let searched = if suggestions.len() < MOST_SUGGESTIONS { usize::MAX } else { 0 };
                let known = roles.names.roles().map(|role| &*role.name).take(searched);
                let hint = suggestions.entry(key).or_insert_with(|| suggest(name, known));
                format!(
                    "{hint} Name a role that is defined in role.csv, in the UI or in the org feed."
                )
            };
            format!("There is no role {}{advice}", quoted(name))
        });
    }
}

/// Why a role gains no holder, given the file whose row for its name was rejected.
fn describe_blocked(role: &NamedRole, file: &str) -> (ProblemCode, String) {
    let is_its_own_row = (role.source == Source::Org) == (file == "org_role.csv");
    if role.source != Source::Ui && is_its_own_row {
        let why = format!(
            "its row in {file} was rejected, so nobody new can get this role. Correct that row."
        );
        (ProblemCode::RejectedRole, why)
    } else {
        let why = format!(
            "the role of that name in {file} was rejected, and the existing role with that name \
             is a different one. Rename one of them."
        );
        (ProblemCode::NameClash, why)
    }
}
