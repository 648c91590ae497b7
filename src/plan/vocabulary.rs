//! Plans a change of vocabulary, and what it does to the roles that no file restates.

use foldhash::HashMap;

use super::changes::{Change, Plan, VocabularyChange};
use super::current::Current;
use crate::model::text::{counted, quoted};
use crate::model::{
    Actions, CatalogScope, Entity, FolderScope, Permissions, Role, RoleDefinition, RoleId, Source,
    UserScope, Vocabulary,
};

/// The most roles that one message names.
const MOST_NAMED: usize = 50;

/// Adds the change to `wanted` to a plan whose roles have been planned.
///
/// `is_restated` tells the roles that the plan has already written in the terms of `wanted`.
pub fn plan(
    wanted: &Vocabulary,
    current: &Current,
    is_restated: impl Fn(&Role) -> bool,
    plan: &mut Plan<'_>,
) {
    if *wanted == current.vocabulary {
        return;
    }
    let change = VocabularyChange { before: current.vocabulary.clone(), after: wanted.clone() };
    let planned: HashMap<RoleId, usize> = (plan.roles.iter().enumerate())
        .filter_map(|(index, change)| Some((change.before.as_ref()?.id, index)))
        .collect();
    for stored in current.roles.iter().filter(|role| !is_restated(role)) {
        let permissions = change.carry_over(stored);
        if permissions == stored.definition.permissions {
            continue;
        }
        let index = planned.get(&stored.id).copied().unwrap_or_else(|| {
            plan.roles.push(Change { before: Some(stored.clone()), after: Some(stored.clone()) });
            plan.roles.len() - 1
        });
        if let Some(after) = &mut plan.roles[index].after {
            after.definition.permissions = permissions;
        }
    }
    plan.vocabulary = Some(change);
}

impl VocabularyChange {
    /// What remains of a stored role's grants after the change.
    pub(super) fn carry_over(&self, role: &Role) -> Permissions {
        let carry = |(entity, actions): (&Entity, &Actions)| {
            let remaining = match (self.before.get(entity), self.after.get(entity)) {
                (Some(_), Some(after)) if role.source == Source::Csv => after.grant(actions),
                // A UI role gains nothing, not even a `read` that is new.
                (Some(_), Some(after)) => actions.intersection(&after.actions),
                (None, None) => actions.clone(),
                // The entity goes, or an application wrote this grant before the entity existed. It
                // allowed nothing then and nobody saw it, so it must not start to count now.
                _ => Actions::NONE,
            };
            (entity.clone(), remaining)
        };
        role.definition.permissions.iter().map(carry).collect()
    }

    /// Says which roles stand in the way of the change, if any do. Only people may change what a
    /// role of the console or the API allows.
    pub fn obstacle(&self, current: &Current) -> Option<String> {
        let conflicts: Vec<String> = (current.roles.iter())
            .filter(|role| role.source != Source::Csv)
            .filter_map(|role| {
                Some(format!("{} {}", quoted(role.name()), self.conflict(&role.definition)?))
            })
            .collect();
        if conflicts.is_empty() {
            return None;
        }
        let mut named = conflicts[..conflicts.len().min(MOST_NAMED)].join("; ");
        if conflicts.len() > MOST_NAMED {
            named += &format!("; and {} more", conflicts.len() - MOST_NAMED);
        }
        Some(format!(
            "it would narrow or widen {} made in the console or through the API ({named})",
            counted(conflicts.len(), "role")
        ))
    }

    /// The first way in which the change would narrow or widen this role.
    fn conflict(&self, role: &RoleDefinition) -> Option<String> {
        for (entity, actions) in role.permissions.iter() {
            let Some(before) = self.before.get(entity) else { continue };
            let Some(after) = self.after.get(entity) else {
                return Some(format!("has a grant on {entity}"));
            };
            let removed = actions.without(&after.actions);
            if !removed.is_empty() {
                return Some(format!("grants {} on {entity}", removed.names().join(" and ")));
            }
            if after.implies_permissions && !before.implies_permissions {
                return Some(format!(
                    "has a grant on {entity}, which would imply other permissions"
                ));
            }
            // Without a scope that limits it now, the role would reach further.
            let loses_catalogs = before.has_catalog_scope && !after.has_catalog_scope;
            let loses_users = before.has_user_scope && !after.has_user_scope;
            let loses_folders = (before.has_folders && !after.has_folders)
                || (before.lies_in_catalog && !after.lies_in_catalog);
            if (loses_catalogs && role.catalogs != CatalogScope::All)
                || (loses_users && role.user_scope != UserScope::All)
                || (loses_folders && role.folders != FolderScope::All)
            {
                return Some(format!("limits {entity} to a scope"));
            }
        }
        None
    }
}
