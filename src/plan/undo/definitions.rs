//! Gives roles and orgs back what a run found.

use foldhash::{HashMap, HashSet};

use super::Undo;
use crate::model::graph::nodes_on_cycles;
use crate::model::text::quoted;
use crate::model::{Org, OrgId, Role, RoleId, Source};
use crate::plan::quota::AssignmentQuota;
use crate::plan::role_names::{NamedRole, RoleNames};
use crate::plan::{Change, Current, Plan};

impl Undo {
    /// Plans the undoing of the changes to roles. Returns the roles that exist afterwards.
    pub(super) fn undo_roles(
        &self,
        current: &Current,
        quota: &AssignmentQuota<'_>,
        plan: &mut Plan<'_>,
        report_not_undone: &mut impl FnMut(String),
    ) -> HashSet<RoleId> {
        let mut deleted = HashSet::default();
        let mut restored: Vec<(Option<&Role>, Role)> = Vec::new();
        for Change { before, after } in &self.roles {
            let stored = after.as_ref().and_then(|role| current.role(role.id));
            match (before, after, stored) {
                (Some(before), None, _) => restored.push((None, before.clone())),
                (Some(before), Some(after), Some(stored)) => {
                    restored.push((Some(stored), revert(current, before, after, stored)))
                }
                (None, Some(after), Some(stored)) => {
                    if stored.definition == after.definition
                        && stored.org == after.org
                        && quota.kept_of(stored.id) == 0
                    {
                        deleted.insert(stored.id);
                        plan.roles.extend(Change::between(Some(stored), None));
                    } else {
                        report_not_undone(format!(
                            "The role {} is kept as it is, because it has been edited, moved or \
                             assigned since that run.",
                            quoted(stored.name())
                        ));
                    }
                }
                _ => {}
            }
        }
        let mut names =
            RoleNames::of(current.roles.iter().filter(|role| !deleted.contains(&role.id)));
        let claims: Vec<_> = restored.iter().map(|(_, role)| NamedRole::of(role)).collect();
        for ((stored, role), obstacle) in restored.iter().zip(names.claim(&claims)) {
            match obstacle {
                None => plan.roles.extend(Change::between(*stored, Some(role.clone()))),
                Some(_) => report_not_undone(format!(
                    "The role {} is not restored, because another role has since taken its name.",
                    quoted(role.name())
                )),
            }
        }
        names.roles().map(|role| role.id).collect()
    }

    pub(super) fn undo_orgs(
        &self,
        current: &Current,
        plan: &mut Plan<'_>,
        report_not_undone: &mut impl FnMut(String),
    ) {
        let mut orgs = current.orgs.clone();
        let mut created = HashSet::default();
        for Change { before, after } in &self.orgs {
            let Some((after, at)) =
                after.as_ref().and_then(|org| Some((org, current.org_position(org.id)?)))
            else {
                continue;
            };
            let org = &mut orgs[at];
            let Some(before) = before else {
                created.extend((org == after).then_some(org.id));
                continue;
            };
            org.name.clone_from(&before.name);
            if org.parent == after.parent
                && before.parent_id().is_none_or(|id| current.org_position(id).is_some())
            {
                (org.parent, org.feed_parent_id) = (before.parent.clone(), before.feed_parent_id);
            }
        }
        loop {
            let mut moves =
                nodes_on_cycles(orgs.len(), |at| current.org_position(orgs[at].parent_id()?));
            moves.retain(|at| orgs[*at].parent != current.orgs[*at].parent);
            if moves.is_empty() {
                break;
            }
            for at in moves {
                report_not_undone(format!(
                    "The org {} is not moved back, because that would now make a cycle.",
                    quoted(&orgs[at].customer_id)
                ));
                orgs[at] = current.orgs[at].clone();
            }
        }

        // A new org stays if anything that stays lies inside it.
        let planned: HashMap<RoleId, Option<&Role>> = plan
            .roles
            .iter()
            .filter_map(|change| Some((change.before.as_ref()?.id, change.after.as_ref())))
            .collect();
        let roles = current
            .roles
            .iter()
            .filter_map(|role| planned.get(&role.id).copied().unwrap_or(Some(role)));
        let staying =
            orgs.iter().filter(|org| !created.contains(&org.id)).filter_map(Org::parent_id);
        let mut needed: Vec<OrgId> =
            roles.filter_map(|role| Some(role.org.as_ref()?.id)).chain(staying).collect();
        while let Some(id) = needed.pop() {
            if created.remove(&id) {
                needed.extend(current.org_position(id).and_then(|at| orgs[at].parent_id()));
            }
        }
        for (stored, org) in current.orgs.iter().zip(orgs) {
            plan.orgs
                .extend(Change::between(Some(stored), (!created.contains(&org.id)).then_some(org)));
        }
    }
}

/// The stored role with one change undone. A CSV role goes back whole. Of an org role only the name
/// and place are the feed's to give back.
fn revert(current: &Current, before: &Role, after: &Role, stored: &Role) -> Role {
    let mut role = stored.clone();
    if stored.source == Source::Csv {
        (role.definition, role.file) = (before.definition.clone(), before.file.clone());
    } else if stored.source == Source::Org {
        role.definition.name.clone_from(&before.definition.name);
        role.shared_title.clone_from(&before.shared_title);
    }
    if stored.org == after.org
        && before.org.as_ref().is_none_or(|org| current.org_position(org.id).is_some())
    {
        (role.org, role.feed_org_id) = (before.org.clone(), before.feed_org_id);
    }
    role
}
