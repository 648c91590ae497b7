//! Gives the vocabulary back as a run found it.

use foldhash::HashSet;

use crate::model::{Role, RoleId, Source};
use crate::plan::changes::{Plan, VocabularyChange};
use crate::plan::current::Current;
use crate::plan::vocabulary;

/// Plans the undoing of `change`, once the roles have been planned. `restored` are the roles that
/// the run changed.
pub fn undo(
    change: &VocabularyChange,
    restored: &HashSet<RoleId>,
    current: &Current,
    plan: &mut Plan<'_>,
    report_not_undone: &mut impl FnMut(String),
) {
    let reversal =
        VocabularyChange { before: current.vocabulary.clone(), after: change.before.clone() };
    let is_restored = |role: &Role| role.source == Source::Csv && restored.contains(&role.id);
    let Some(obstacle) = reversal.obstacle(current) else {
        return vocabulary::plan(&change.before, current, is_restored, plan);
    };
    report_not_undone(format!(
        "The former entities and actions are not restored, because {obstacle}."
    ));
    // The restored roles are in the terms of the former vocabulary.
    let roles = plan.roles.iter_mut().filter_map(|role| role.after.as_mut());
    for role in roles.filter(|role| is_restored(role)) {
        role.definition.permissions = change.carry_over(role);
    }
    plan.roles.retain(|role| role.before != role.after);
}
