//! Warns of absent files. An absent file leaves its rows alone, so if it is gone for good its
//! grants would last unnoticed.

use super::changes::Plan;
use super::inputs::Inputs;
use super::tally::Tally;
use crate::model::{CellLocation, Mode, ProblemCode, Problems};

pub fn warn(inputs: Inputs<'_>, plan: &Plan<'_>, problems: &mut Problems) {
    let Inputs { wanted, current, settings, .. } = inputs;
    let is_absent = |key: &&str| {
        settings.mode == Mode::Full && wanted.files.iter().all(|file| file.key != *key)
    };
    for file in current.files().into_iter().filter(is_absent) {
        let is_its = |tag| current.owner(tag).file == Some(file);
        let users = plan.unstated_users.iter().filter_map(|id| current.user(*id));
        let roles = current.roles.iter().filter(|role| role.file.as_deref() == Some(file));
        let moved_roles = plan.roles.iter().filter_map(|change| change.before.as_ref());
        let with_new_owner =
            plan.assignment_owner_changes.iter().map(|(user, role, _)| (*user, *role));
        let moved: foldhash::HashSet<_> = with_new_owner
            .chain(plan.revoked.iter().map(|revoked| (revoked.user, revoked.role)))
            .collect();
        let staying = Tally {
            users: users.filter(|user| is_its(user.owner)).count()
                + inputs.resolved.periods_kept_by_set.get(file).unwrap_or(&0),
            roles: roles.count()
                - moved_roles.filter(|role| role.file.as_deref() == Some(file)).count(),
            assignments: (current.assignments.iter())
                .filter(|stored| {
                    is_its(stored.owner) && !moved.contains(&(stored.user, stored.role))
                })
                .count(),
        };
        if staying != Tally::default() {
            problems.warn(ProblemCode::AbsentFile, CellLocation::file(file), "", || {
                describe(file, staying)
            });
        }
    }
}

pub fn describe(file: &str, owned: Tally) -> String {
    format!(
        "This file is not in the drop folder, so rolesync keeps its {owned}. If the file will \
         never come again, `rolesync retire {file}` removes them."
    )
}
