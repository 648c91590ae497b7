//! Assignments. Removals come first, so that they make room under the limits. Then the rows grant,
//! in file order, and last the rules.

use foldhash::HashMap;

use super::assignment_rows::{StatedAssignment, stated_assignments};
use super::by_rule::RuleMatches;
use super::changes::{AssignmentChange, AssignmentUpdate, Plan};
use super::current::CurrentAssignment;
use super::inputs::Inputs;
use super::policy::AssignmentMode;
use super::quota::AssignmentQuota;
use super::resolve::AssignmentRowIdx;
use super::role_lookup::RoleLookup;
use super::roles::Roles;
use super::users::Statuses;
use crate::model::text::quoted;
use crate::model::{
    BY_RULE, Expiry, FeedFile, FileKind, Mode, Owner, ProblemCode, Problems, RoleId, RowLocation,
    Source, UserId, Validity,
};

/// Adds the changes of assignments to the plan, which already has those of users and roles.
pub fn plan<'a>(
    inputs: Inputs<'a>,
    statuses: &Statuses,
    roles: &Roles,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) {
    let Inputs { current, settings, .. } = inputs;
    let lookup = RoleLookup::new(inputs, roles, plan);
    let mut stated = stated_assignments(inputs, statuses, roles, &lookup, problems);
    let matches = RuleMatches::find(inputs, statuses, roles, problems);
    let mut quota = AssignmentQuota::new(current, settings.policy);

    let may_keep_silently =
        settings.mode == Mode::Incremental && inputs.wanted.files.iter().any(has_role_column);
    let mut unstated = Vec::new();
    let mut rows = stated.iter().peekable();
    for (position, is_ruled) in matches.of_stored(current).into_iter().enumerate() {
        let stored = &current.assignments[position];
        while rows.next_if(|row| row.key() < stored.key()).is_some() {}
        let row = rows.next_if(|row| row.key() == stored.key());
        match row {
            Some(row) => warn_if_not_revocable(inputs, stored, row, is_ruled, problems),
            None if may_keep_silently && !is_ruled => unstated.push(stored),
            None => {}
        }
        if roles.deleted.contains(&stored.role) || !plan_stored(inputs, stored, row, is_ruled, plan)
        {
            quota.revoke(position);
        }
    }

    stated.retain(|row| !row.is_ended);
    if settings.policy.assignment_mode == AssignmentMode::Replace {
        keep_last_row_of_each_user(inputs, &mut stated);
        for row in stated.iter().filter(|row| current.assignment(row.user, row.role).is_some()) {
            quota.revoke_others(row.user, row.role);
        }
    }
    let mut is_stored = current.assignment_finder();
    stated.retain(|row| !is_stored(row.key()));
    grant(inputs, roles, stated, &matches, &mut quota, plan, problems);
    if inputs.settings.retired.is_none() {
        matches.grant(inputs, roles, &mut quota, plan, problems);
    }
    quota.finish(plan);
    for stored in unstated {
        warn_if_left_out_of_cell(inputs, stored, plan, problems);
    }
    plan.outdated_names = lookup.outdated(plan);
}

/// Warns of a row that revokes an assignment which a rule or the UI gives.
fn warn_if_not_revocable(
    inputs: Inputs<'_>,
    stored: &CurrentAssignment,
    row: &StatedAssignment,
    is_ruled: bool,
    problems: &mut Problems,
) {
    if !row.is_ended || row.until.is_some() {
        return;
    }
    let (code, why) = if is_ruled {
        (
            ProblemCode::RuledAssignment,
            "is given by the role's rule, so this row cannot revoke it. Change \"Assign To\"",
        )
    } else if inputs.current.owner(stored.owner).source != Source::Csv {
        (
            ProblemCode::UiAssignment,
            "was assigned in the UI, so this row cannot revoke it. Revoke it there",
        )
    } else {
        return;
    };
    let row = inputs.resolved.assignment_row(row.row);
    let name = inputs.wanted.role_names.spelling(row.role);
    problems.warn(code, inputs.wanted.name_cell(row.location), name, || {
        format!("{} {why}.", quoted(name))
    });
}

/// Whether this is a user file with a `CustomRole` column.
fn has_role_column(file: &FeedFile) -> bool {
    file.kind == FileKind::User && !file.name_header.is_empty()
}

/// Warns of a role that stays although the `CustomRole` cell that gave it no longer names it.
fn warn_if_left_out_of_cell(
    inputs: Inputs<'_>,
    stored: &CurrentAssignment,
    plan: &Plan<'_>,
    problems: &mut Problems,
) {
    let Inputs { resolved, wanted, current, settings } = inputs;
    let Some(row) = resolved.person_of_user(stored.user).and_then(|person| resolved.row(person))
    else {
        return;
    };
    let file = wanted.file(row.location.file);
    let is_from_cell = has_role_column(file) && current.owner(stored.owner).file == Some(&file.key);
    let is_revoked =
        plan.revoked.binary_search_by_key(&stored.key(), AssignmentChange::key).is_ok();
    if is_from_cell && !is_revoked && !row.is_gone(settings.today) {
        let AssignmentChange { email, role_name, .. } =
            AssignmentChange::of_stored(stored, current);
        problems.warn(ProblemCode::RoleKept, wanted.name_cell(row.location), role_name, || {
            format!(
                "This cell no longer names {}, but {email} keeps that role, because in \
                 incremental mode this cell can only add roles. To revoke the role, send a row of \
                 user_role.csv with the state DELETED.",
                quoted(role_name),
            )
        });
    }
}

/// The file that an assignment comes from, and the end that the file gives it.
struct Basis<'a> {
    file: Option<&'a str>,
    until: Option<Expiry>,
}

/// Plans a stored assignment, and returns whether it stays.
///
/// A `csv` assignment stays while a row or a rule gives it. It belongs to the row if there is one.
fn plan_stored<'a>(
    inputs: Inputs<'a>,
    stored: &CurrentAssignment,
    row: Option<&StatedAssignment>,
    is_ruled: bool,
    plan: &mut Plan<'a>,
) -> bool {
    let Inputs { current, settings, .. } = inputs;
    let owner = current.owner(stored.owner);
    if owner.source != Source::Csv {
        return true;
    }
    let by_file = match row {
        Some(row) if row.is_ended => None,
        Some(row) => Some(Basis { file: Some(inputs.file_key(row.file)), until: row.until }),
        None => basis_without_row(inputs, stored, is_ruled, plan),
    };
    let basis = match by_file {
        Some(basis) if !basis.until.is_some_and(|end| end.has_passed(settings.now)) => basis,
        _ if is_ruled => Basis { file: Some(BY_RULE), until: None },
        _ => return false,
    };

    let mut new_owner = None;
    if let Some(file) = basis.file
        && basis.file != owner.file
    {
        plan.assignment_owner_changes.push((stored.user, stored.role, file));
        // No later sync would undo this hand-over, so a rollback must be able to.
        let is_final = inputs.settings.retired.is_some() || settings.mode == Mode::Incremental;
        if is_final && (file == BY_RULE || owner.file == Some(BY_RULE)) {
            new_owner = Some(file);
        }
    }
    let validity = Validity::of(basis.until, is_ruled);
    if validity != current.validity(stored) || new_owner.is_some() {
        let stored = AssignmentChange::of_stored(stored, current);
        plan.updated_assignments.push(AssignmentUpdate { stored, validity, new_owner });
    }
    true
}

/// The basis of a stored assignment that no accepted row states. `None` if its file has dropped it.
fn basis_without_row<'a>(
    inputs: Inputs<'a>,
    stored: &CurrentAssignment,
    is_ruled: bool,
    plan: &mut Plan<'a>,
) -> Option<Basis<'a>> {
    let owner = inputs.current.owner(stored.owner);
    // A retirement leaves the work of rules alone, unless another position now gives the user's details.
    if owner.file == Some(BY_RULE)
        && (inputs.settings.retired.is_none() || gets_new_details(plan, stored.user))
    {
        return None;
    }
    match inputs.absent_from(owner, FileKind::UserRole) {
        Some(file) if !may_be_in_rejected_row(inputs, stored) => {
            if !is_ruled {
                plan.absences.entry(file).or_default().assignments += 1;
            }
            None
        }
        _ => Some(Basis { file: owner.file, until: inputs.current.validity(stored).of_row() }),
    }
}

fn gets_new_details(plan: &Plan<'_>, user: UserId) -> bool {
    let position = plan.changed_users.binary_search_by_key(&user, |change| change.id);
    position.is_ok_and(|position| plan.changed_users[position].details.is_some())
}

/// Whether a rejected row may be the one that states this assignment.
fn may_be_in_rejected_row(inputs: Inputs<'_>, stored: &CurrentAssignment) -> bool {
    let Inputs { resolved, wanted, current, .. } = inputs;
    let Some(person) = resolved.person_of_user(stored.user) else { return false };
    let file = current.owner(stored.owner).file;
    let mut user_files = wanted.files.iter().filter(|file| file.kind == FileKind::User);
    if resolved.has_rejected_row(person)
        && user_files.any(|user_file| Some(&*user_file.key) == file)
    {
        return true;
    }
    let name = current.role(stored.role).map(|role| role.name());
    let mut names = name.into_iter().chain(current.former_names_of(stored.user, stored.role));
    names.any(|name| resolved.has_rejected_assignment(person, name))
}

/// Keeps only each user's last row, for replace mode.
///
/// If that row was rejected, none is kept, because an earlier one is not what the file means.
fn keep_last_row_of_each_user(inputs: Inputs<'_>, stated: &mut Vec<StatedAssignment>) {
    let resolved = inputs.resolved;
    // The index orders several roles on one line. A rejected row has none.
    let mut last_rows: Vec<Option<(RowLocation, Option<AssignmentRowIdx>)>> =
        vec![None; resolved.person_count()];
    let mut note = |person: usize, row| last_rows[person] = last_rows[person].max(Some(row));
    for (row_idx, row, person) in resolved.assignment_rows().filter(|(_, row, _)| !row.revoke) {
        if let Some(person) = person {
            note(person.get(), (row.last_location, Some(row_idx)));
        }
    }
    for (person, location) in resolved.rejected_assignees() {
        note(person.get(), (location, None));
    }
    stated.retain(|row| {
        let last = resolved.assignee(row.row).and_then(|person| last_rows[person.get()]);
        last.is_some_and(|(_, last)| last == Some(row.row))
    });
}

/// Grants new assignments in file order, and rejects those that would pass a limit.
fn grant<'a>(
    inputs: Inputs<'a>,
    roles: &Roles,
    mut waiting: Vec<StatedAssignment>,
    matches: &RuleMatches<'_>,
    quota: &mut AssignmentQuota<'a>,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) {
    let Inputs { resolved, wanted, current, .. } = inputs;
    waiting.sort_unstable_by_key(|stated| stated.row);
    let mut role_names: HashMap<RoleId, &'a str> = HashMap::default();
    for stated in &waiting {
        role_names.entry(stated.role).or_insert_with(|| role_name(inputs, roles, stated));
    }
    let change_for = |stated: &StatedAssignment| AssignmentChange {
        user: stated.user,
        role: stated.role,
        email: resolved.assignee(stated.row).map_or("", |person| resolved.address(person, current)),
        role_name: role_names[&stated.role],
        owner: Owner::csv(inputs.file_key(stated.file)),
        validity: Validity::of(
            stated.until,
            stated.until.is_some() && matches.contains(stated.user, stated.role),
        ),
    };
    // In replace mode a grant makes room in another role, which an earlier row may be waiting for.
    loop {
        let granted_before = plan.granted.len();
        for stated in drain_freeing(std::mem::take(&mut waiting)) {
            if quota.limit_reached(stated.user, stated.role).is_some() {
                waiting.push(stated);
            } else {
                quota.take(stated.user, stated.role);
                quota.revoke_others(stated.user, stated.role);
                plan.granted.push(change_for(&stated));
            }
        }
        if plan.granted.len() == granted_before {
            break;
        }
    }
    for stated in &waiting {
        if let Some(limit) = quota.limit_reached(stated.user, stated.role) {
            let AssignmentChange { email, role_name, .. } = change_for(stated);
            let cell = wanted.name_cell(resolved.assignment_row(stated.row).location);
            problems.reject(ProblemCode::LimitReached, cell, role_name, || {
                limit.explain(email, role_name)
            });
        }
    }
}

/// The name of a row's role as the role itself spells it, where that text is at hand.
fn role_name<'a>(inputs: Inputs<'a>, roles: &Roles, stated: &StatedAssignment) -> &'a str {
    let Inputs { resolved, wanted, current, .. } = inputs;
    let typed = wanted.role_names.spelling(resolved.assignment_row(stated.row).role);
    let name = roles.names.get(typed).map_or(typed, |role| &role.name);
    let stored = current.role(stated.role).map(|role| role.name());
    stored.filter(|stored| *stored == name).or(wanted.role_names.spelled(name)).unwrap_or(typed)
}

/// Iterates like `into_iter`, but gives the list's memory back as it goes.
fn drain_freeing<T>(mut items: Vec<T>) -> impl Iterator<Item = T> {
    items.reverse();
    std::iter::from_fn(move || {
        if items.len() < items.capacity() / 2 {
            items.shrink_to_fit();
        }
        items.pop()
    })
}
