//! CSV roles follow their files. Org roles follow the feed in name and place, and are never deleted.

use foldhash::{HashMap, HashSet};

use super::Inputs;
use super::changes::{Change, Plan};
use super::orgs::{self, Directory};
use super::role_names::{Holder, RoleNames};
use crate::model::text::{fold, quoted};
use crate::model::{
    FileKind, Key, Owner, Place, Problems, Role, RoleDefinition, RoleId, Source, Wanted,
};

/// The roles as they will be after the run.
pub struct Roles<'a> {
    pub names: RoleNames<'a>,
    pub deleted: HashSet<RoleId>,
    /// Names that a role file gives to a role of its own, but that another source holds.
    pub contested: HashSet<Key>,
}

pub fn plan<'a>(
    inputs: Inputs<'a>,
    orgs: &Directory,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) -> Roles<'a> {
    let Inputs { wanted, current, .. } = inputs;
    let deleted = delete(inputs, plan);
    let mut names = RoleNames::of(current.roles.iter().filter(|role| !deleted.contains(&role.id)));
    let mut next_id = current.next_ids.role;
    plan_org_roles(inputs, orgs, &mut names, &mut next_id, plan, problems);

    let is_foreign = |holder: &Holder<'_>| holder.source != Source::Csv;
    let is_contested =
        |key: &&Key| names.get(wanted.role_names.folded(**key)).filter(is_foreign).is_some();
    let mut contested: HashSet<Key> =
        wanted.rejected_roles.iter().filter(is_contested).copied().collect();
    for row in &wanted.roles {
        let name = wanted.role_names.spelling(row.name);
        let holder = names.get(name);
        if let Some(holder) = holder.filter(is_foreign) {
            reject_clash(wanted, row.place, name, holder, problems);
            contested.insert(wanted.role_names.key(row.name));
        } else if let Some(definition) = row.definition.clone() {
            let before = holder.and_then(|holder| current.role(holder.id));
            let mut after = before
                .cloned()
                .unwrap_or_else(|| Role::new(take(&mut next_id), Source::Csv, definition.clone()));
            after.definition = definition;
            after.file = Some(inputs.file_key(row.last_file).to_owned());
            names.insert(Holder { id: after.id, name, source: Source::Csv });
            plan.roles.extend(Change::between(before, Some(after)));
        }
    }
    Roles { names, deleted, contested }
}

fn take(next_id: &mut i64) -> RoleId {
    RoleId(std::mem::replace(next_id, *next_id + 1))
}

fn delete<'a>(inputs: Inputs<'a>, plan: &mut Plan<'a>) -> HashSet<RoleId> {
    let Inputs { wanted, current, .. } = inputs;
    let rows: HashMap<Key, _> =
        wanted.roles.iter().map(|row| (wanted.role_names.key(row.name), row)).collect();
    let goes = |role: &&Role| {
        let key = wanted.role_names.find(role.name());
        match key.and_then(|key| rows.get(&key)) {
            Some(row) => role.source == Source::Csv && row.definition.is_none(),
            None if key.is_some_and(|key| wanted.rejected_roles.contains(&key)) => false,
            None => inputs.absence_removes(
                Owner { source: role.source, file: role.file.as_deref() },
                FileKind::Role,
            ),
        }
    };
    let going: Vec<&Role> = current.roles.iter().filter(goes).collect();
    plan.roles.extend(going.iter().filter_map(|role| Change::between(Some(*role), None)));
    going.iter().map(|role| role.id).collect()
}

fn plan_org_roles<'a>(
    inputs: Inputs<'a>,
    orgs: &Directory,
    names: &mut RoleNames<'a>,
    next_id: &mut i64,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) {
    let Inputs { wanted, current, .. } = inputs;
    let of_feed = current.roles.iter().filter(|role| role.source == Source::Org);
    let stored: HashMap<_, &Role> =
        of_feed.filter_map(|role| Some((fold(role.customer_id.as_ref()?), role))).collect();
    let (mut placed, mut claims) = (Vec::new(), Vec::new());
    for row in &wanted.org_roles {
        let Some(org) = orgs.get(&*fold(&row.parent)) else {
            orgs::reject_unknown_parent(
                wanted,
                row,
                orgs.values().map(|org| &*org.customer_id),
                problems,
            );
            continue;
        };
        let before = stored.get(&fold(&row.customer_id)).copied();
        let id = before.map_or_else(|| take(next_id), |role| role.id);
        claims.push(Holder { id, name: &row.title, source: Source::Org });
        placed.push((row, org, before, id));
    }
    for ((row, org, before, id), obstacle) in placed.into_iter().zip(names.claim(&claims)) {
        if let Some(holder) = obstacle {
            reject_clash(wanted, row.place, &row.title, holder, problems);
            continue;
        }
        let mut after = before
            .cloned()
            .unwrap_or_else(|| Role::new(id, Source::Org, RoleDefinition::empty("")));
        after.definition.name.clone_from(&row.title);
        after.customer_id.get_or_insert_with(|| row.customer_id.clone());
        (after.org, after.feed_org_id) = (Some(org.clone()), Some(org.id));
        plan.roles.extend(Change::between(before, Some(after)));
    }
}

fn reject_clash(
    wanted: &Wanted,
    place: Place,
    name: &str,
    holder: Holder<'_>,
    problems: &mut Problems,
) {
    problems.reject("name_clash", wanted.name_site(place), name, || {
        format!(
            "{} is already the name of another role, whose source is {}. Role names are unique; rename one of them.",
            quoted(name),
            holder.source.label(),
        )
    });
}
