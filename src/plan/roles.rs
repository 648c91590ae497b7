//! CSV roles follow their files.

use foldhash::{HashMap, HashSet};

use super::changes::{Change, Plan};
use super::contest::Contest;
use super::orgs::Directory;
use super::role_names::{Holder, RoleNames, reject_clash};
use super::{Inputs, org_roles};
use crate::model::{FileKind, Key, Problems, Role, RoleId, Source};

/// The roles as they will be after the run.
pub struct Roles {
    pub names: RoleNames,
    pub deleted: HashSet<RoleId>,
    /// The names that gain no holder, each with the file whose row for it was rejected.
    pub contested: HashMap<Key, String>,
    contested_names: HashSet<String>,
}

impl Roles {
    pub fn is_contested(&self, name: &str) -> bool {
        self.contested_names.contains(&*crate::model::text::fold(name))
    }
}

pub fn plan<'a>(
    inputs: Inputs<'a>,
    orgs: &Directory,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) -> Roles {
    let Inputs { wanted, current, rules, .. } = inputs;
    let deleted = delete(inputs, plan);
    let mut names = RoleNames::of(current.roles.iter().filter(|role| !deleted.contains(&role.id)));
    let mut last_id = current.next_ids.role - 1;
    let mut next_id = || {
        last_id += 1;
        RoleId(last_id)
    };
    let mut contest = Contest::resume(inputs);
    org_roles::plan(inputs, orgs, &mut names, &mut next_id, &mut contest, plan, problems);

    for (key, place) in &wanted.rejected_roles {
        contest.add(wanted.role_names.folded(*key), place.file);
    }
    for row in &wanted.roles {
        let name = wanted.role_names.spelling(row.name);
        let holder = names.get(name);
        if let Some(holder) = holder.filter(|holder| holder.source != Source::Csv) {
            reject_clash(wanted, row.place, name, holder, problems);
            // Deltas have no other way to withdraw a name.
            if row.definition.is_some() || rules.mode == crate::model::Mode::Full {
                contest.add(name, row.place.file);
            }
        } else if let Some(definition) = row.definition.clone() {
            let before = holder.and_then(|holder| current.role(holder.id));
            let mut after = before
                .cloned()
                .unwrap_or_else(|| Role::new(next_id(), Source::Csv, definition.clone()));
            after.definition = definition;
            after.file = Some(inputs.file_key(row.last_file).to_owned());
            names.insert(Holder::of(&after));
            plan.roles.extend(Change::between(before, Some(after)));
        }
    }
    for name in wanted.stopped_roles.iter().map(|key| wanted.role_names.folded(*key)) {
        let stored = names.get(name).and_then(|holder| current.role(holder.id));
        let Some(before) = stored.filter(|role| role.source == Source::Csv) else { continue };
        let mut after = before.clone();
        after.definition.active = false;
        plan.roles.extend(Change::between(Some(before), Some(after)));
    }
    let keyed =
        |(name, file): &(String, String)| Some((wanted.role_names.find(name)?, file.clone()));
    let contested = contest.names.iter().filter_map(keyed).collect();
    let contested_names = contest.names.iter().map(|(name, _)| name.clone()).collect();
    plan.contested = (contest.names != current.contested).then_some(contest.names);
    Roles { names, deleted, contested, contested_names }
}

fn delete<'a>(inputs: Inputs<'a>, plan: &mut Plan<'a>) -> HashSet<RoleId> {
    let Inputs { wanted, current, .. } = inputs;
    let rows: HashMap<Key, _> =
        wanted.roles.iter().map(|row| (wanted.role_names.key(row.name), row)).collect();
    let mut deleted = HashSet::default();
    for role in &current.roles {
        let key = wanted.role_names.find(role.name());
        let goes = match key.and_then(|key| rows.get(&key)) {
            Some(row) => role.source == Source::Csv && row.definition.is_none(),
            None if key.is_some_and(|key| wanted.rejected_roles.contains_key(&key)) => false,
            None => inputs
                .absent_from(role.owner(), FileKind::Role)
                .inspect(|file| plan.absences.entry(*file).or_default().roles += 1)
                .is_some(),
        };
        if goes {
            deleted.insert(role.id);
            plan.roles.extend(Change::between(Some(role), None));
        }
    }
    deleted
}
