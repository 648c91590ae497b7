//! Plans the changes to roles. CSV roles follow their files.

use foldhash::{HashMap, HashSet};

use super::blocked_roles::RoleBlocker;
use super::changes::{Change, Plan};
use super::inputs::Inputs;
use super::org_roles;
use super::orgs::Directory;
use super::role_names::{NamedRole, RoleNames, reject_clash};
use crate::model::{Effect, FileKind, FoldedSymbol, Problems, Role, RoleId, Source};

/// The roles as they will be after the run.
pub struct Roles {
    pub names: RoleNames,
    pub deleted: HashSet<RoleId>,
    /// The names that gain no holder, each with the file whose row for it was rejected.
    pub blocked_roles: HashMap<FoldedSymbol, String>,
    blocked_names: HashSet<String>,
}

impl Roles {
    pub fn is_blocked(&self, name: &str) -> bool {
        self.blocked_names.contains(&*crate::model::text::fold(name))
    }
}

/// Adds the changes to org roles and CSV roles to the plan.
pub fn plan<'a>(
    inputs: Inputs<'a>,
    orgs: &Directory,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) -> Roles {
    let Inputs { wanted, current, settings, .. } = inputs;
    let deleted = delete(inputs, plan);
    let mut names = RoleNames::of(current.roles.iter().filter(|role| !deleted.contains(&role.id)));
    let mut last_id = current.next_ids.role - 1;
    let mut next_id = || {
        last_id += 1;
        RoleId(last_id)
    };
    let mut blocker = RoleBlocker::resume(inputs);
    org_roles::plan(inputs, orgs, &mut names, &mut next_id, &mut blocker, plan, problems);

    for (name, rejection) in wanted.rejected_roles() {
        blocker.add(wanted.role_names.spelling(name), rejection.location.file);
    }
    for row in &wanted.roles {
        let name = wanted.role_names.spelling(row.name);
        let named = names.get(name);
        if let Some(other) = named
            && other.source != Source::Csv
        {
            reject_clash(wanted, row.location, name, other, problems);
            // Deltas have no other way to withdraw a name.
            if row.definition.is_some() || settings.mode == crate::model::Mode::Full {
                blocker.add(name, row.location.file);
            }
        } else if let Some(definition) = &row.definition {
            let before = named.and_then(|named| current.role(named.id));
            let file = inputs.file_key(row.last_file);
            let is_as_stated =
                |role: &Role| role.definition == *definition && role.file.as_deref() == Some(file);
            if before.is_some_and(is_as_stated) {
                continue;
            }
            let mut after = match before {
                Some(stored) => Role { definition: definition.clone(), ..stored.clone() },
                None => Role::new(next_id(), Source::Csv, definition.clone()),
            };
            after.file = Some(file.to_owned());
            names.insert(NamedRole::of(&after));
            plan.roles.extend(Change::between(before, Some(after)));
        }
    }
    for (name, _) in wanted.rejected_roles().filter(|(_, row)| row.effect == Effect::Deactivate) {
        let name = wanted.role_names.spelling(name);
        let stored = names.get(name).and_then(|named| current.role(named.id));
        let Some(before) = stored.filter(|role| role.source == Source::Csv) else { continue };
        let mut after = before.clone();
        after.definition.active = false;
        plan.roles.extend(Change::between(Some(before), Some(after)));
    }
    let keyed =
        |(name, file): &(String, String)| Some((wanted.role_names.find(name)?, file.clone()));
    let blocked_roles = blocker.names.iter().filter_map(keyed).collect();
    let blocked_names = blocker.names.iter().map(|(name, _)| name.clone()).collect();
    plan.blocked_roles = (blocker.names != current.blocked_roles).then_some(blocker.names);
    Roles { names, deleted, blocked_roles, blocked_names }
}

/// Plans the deletion of the CSV roles that their files withdraw, and returns their ids.
fn delete<'a>(inputs: Inputs<'a>, plan: &mut Plan<'a>) -> HashSet<RoleId> {
    let Inputs { wanted, current, .. } = inputs;
    let rows: HashMap<FoldedSymbol, _> =
        wanted.roles.iter().map(|row| (wanted.role_names.key(row.name), row)).collect();
    let rejected: HashSet<FoldedSymbol> =
        wanted.rejected_roles().map(|(name, _)| wanted.role_names.key(name)).collect();
    let mut deleted = HashSet::default();
    for role in &current.roles {
        let key = wanted.role_names.find(role.name());
        let is_deleted = match key.and_then(|key| rows.get(&key)) {
            Some(row) => role.source == Source::Csv && row.definition.is_none(),
            None if key.is_some_and(|key| rejected.contains(&key)) => false,
            None => inputs
                .absent_from(role.owner(), FileKind::Role)
                .inspect(|file| plan.absences.entry(*file).or_default().roles += 1)
                .is_some(),
        };
        if is_deleted {
            deleted.insert(role.id);
            plan.roles.extend(Change::between(Some(role), None));
        }
    }
    deleted
}
