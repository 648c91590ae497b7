//! Assignments: removals first, so that their seats are free, then additions in file order.

use foldhash::HashMap;

use super::Inputs;
use super::changes::{AssignmentChange, Plan};
use super::current::CurrentAssignment;
use super::policy::AssignmentMode;
use super::references::describe_deactivated;
use super::role_names::Holder;
use super::roles::Roles;
use super::seats::Seats;
use super::users::Person;
use crate::model::text::{quoted, suggest};
use crate::model::{
    FileKind, Key, Owner, Problems, RoleId, Source, UserId, Wanted, WantedAssignment,
};

/// Each suggestion costs a pass over all roles.
const MOST_SUGGESTIONS: usize = 200;

/// A row whose user and role exist.
#[derive(Clone, Copy)]
struct Resolved<'a> {
    user: UserId,
    role: RoleId,
    row: &'a WantedAssignment,
    /// Its place in `Current::assignments`.
    stored: Option<u32>,
}

pub fn plan<'a>(
    inputs: Inputs<'a>,
    people: &[Option<Person>],
    roles: &Roles<'a>,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) {
    let Inputs { wanted, current, rules } = inputs;
    let mut holders = vec![None; wanted.role_names.slots()];
    for holder in roles.names.holders() {
        if let Some(key) = wanted.role_names.find(holder.name) {
            holders[key.index()] = Some(holder);
        }
    }
    let mut rows = resolve(inputs, people, roles, &holders, problems);
    match_with_stored(&mut rows, &current.assignments);
    rows.retain(|it| !is_meant_for_another_role(inputs, roles, it, problems));

    let mut seats = Seats::new(current, rules.policy);
    revoke(inputs, roles, &rows, &mut seats, problems);
    rows.retain(|it| !it.row.revoke);
    if rules.policy.assignment_mode == AssignmentMode::Replace {
        keep_last_row_of_each_user(wanted, &mut rows);
    }
    for it in &rows {
        let Some(stored) = it.stored.map(|at| &current.assignments[at as usize]) else { continue };
        seats.make_way(it.user, it.role);
        let (owner, file) = (current.owner(stored.owner), inputs.file_key(it.row.last_place.file));
        if owner.source == Source::Csv && owner.file != Some(file) {
            plan.refiled_assignments.push((it.user, it.role, file));
        }
    }
    rows.retain(|it| it.stored.is_none());
    grant(inputs, &holders, rows, &mut seats, plan, problems);
    seats.finish(plan);
}

/// Rejects rows that name an unknown user or role. The rest come back in file order.
fn resolve<'a>(
    inputs: Inputs<'a>,
    people: &[Option<Person>],
    roles: &Roles<'a>,
    holders: &[Option<Holder<'a>>],
    problems: &mut Problems,
) -> Vec<Resolved<'a>> {
    let wanted = inputs.wanted;
    let mut suggestions: HashMap<Key, String> = HashMap::default();
    let mut resolved = Vec::with_capacity(wanted.assignments.len());
    for row in &wanted.assignments {
        let (user_key, role_key) = (wanted.emails.key(row.email), wanted.role_names.key(row.role));
        let (email, name) =
            (wanted.emails.spelling(row.email), wanted.role_names.spelling(row.role));
        let (person, holder) = (people[user_key.index()], holders[role_key.index()]);
        if let Some((person, holder)) = person.zip(holder) {
            resolved.push(Resolved { user: person.id, role: holder.id, row, stored: None });
        }
        // There is nothing to take from someone unknown, so such a row has its wish already.
        if row.revoke {
            continue;
        }
        match person {
            None => problems.reject("unknown_user", wanted.email_site(row.place), email, || {
                let remedy = if wanted.rejected_users.contains(&user_key) {
                    "Correct their rejected row in"
                } else {
                    "Add them to"
                };
                format!("There is no user {}. {remedy} the user file.", quoted(email))
            }),
            Some(person) if !person.active => {
                problems.warn("deactivated_user", wanted.email_site(row.place), email, || {
                    describe_deactivated(email, name)
                })
            }
            Some(_) => {}
        }
        if holder.is_none() {
            problems.reject("unknown_role", wanted.name_site(row.place), name, || {
                if wanted.rejected_roles.contains(&role_key) {
                    return format!(
                        "There is no role {}. Correct its rejected row in the role file.",
                        quoted(name)
                    );
                }
                let searched = if suggestions.len() < MOST_SUGGESTIONS { usize::MAX } else { 0 };
                let known = || roles.names.holders().map(|it| it.name).take(searched);
                let hint = suggestions.entry(role_key).or_insert_with(|| suggest(name, known()));
                format!(
                    "There is no role {}{hint} Name a role of role.csv, the UI or the org feed.",
                    quoted(name)
                )
            });
        }
    }
    resolved
}

/// If a user's last row was rejected, none is kept: an earlier one is not what the file means.
fn keep_last_row_of_each_user(wanted: &Wanted, rows: &mut Vec<Resolved<'_>>) {
    let user = |row: &WantedAssignment| wanted.emails.key(row.email);
    let order = |row: &WantedAssignment| Some((row.last_place, std::ptr::from_ref(row).addr()));
    let mut last = vec![None; wanted.emails.slots()];
    let accepted =
        wanted.assignments.iter().filter(|row| !row.revoke).map(|row| (user(row), order(row)));
    let rejected =
        wanted.rejected_assignments.iter().map(|((user, _), place)| (*user, Some((*place, 0))));
    for (user, order) in accepted.chain(rejected) {
        last[user.index()] = last[user.index()].max(order);
    }
    rows.retain(|it| last[user(it.row).index()] == order(it.row));
}

/// Leaves the rows in id order.
fn match_with_stored(rows: &mut [Resolved<'_>], stored: &[CurrentAssignment]) {
    rows.sort_unstable_by_key(|it| (it.user, it.role));
    let mut stored = stored.iter().map(|it| (it.user, it.role)).zip(0..).peekable();
    for it in rows {
        while stored.next_if(|(pair, _)| *pair < (it.user, it.role)).is_some() {}
        it.stored = stored.next_if(|(pair, _)| *pair == (it.user, it.role)).map(|(_, at)| at);
    }
}

fn is_meant_for_another_role(
    inputs: Inputs<'_>,
    roles: &Roles<'_>,
    it: &Resolved<'_>,
    problems: &mut Problems,
) -> bool {
    let names = &inputs.wanted.role_names;
    let is_misdirected =
        it.stored.is_none() && !it.row.revoke && roles.contested.contains(&names.key(it.row.role));
    if is_misdirected {
        let name = names.spelling(it.row.role);
        problems.reject("name_clash", inputs.wanted.name_site(it.row.place), name, || {
            format!(
                "{} is not assigned: the role file's role of that name was rejected, and the role that \
                 has the name is a different one. Rename one of them.",
                quoted(name)
            )
        });
    }
    is_misdirected
}

fn revoke(
    inputs: Inputs<'_>,
    roles: &Roles<'_>,
    rows: &[Resolved<'_>],
    seats: &mut Seats<'_>,
    problems: &mut Problems,
) {
    let Inputs { wanted, current, .. } = inputs;
    let mut stating = rows.iter().filter_map(|it| Some((it.stored? as usize, it.row))).peekable();
    for (at, stored) in current.assignments.iter().enumerate() {
        let owner = current.owner(stored.owner);
        let goes = match stating.next_if(|(stated, _)| *stated == at) {
            Some((_, row)) if row.revoke && owner.source != Source::Csv => {
                let name = wanted.role_names.spelling(row.role);
                problems.warn("ui_assignment", wanted.name_site(row.place), name, || {
                    format!(
                        "{} was assigned in the UI, so it stays. Revoke it there.",
                        quoted(name)
                    )
                });
                false
            }
            Some((_, row)) => row.revoke,
            None => {
                roles.deleted.contains(&stored.role)
                    || (inputs.absence_removes(owner, FileKind::UserRole)
                        && !was_rejected(inputs, stored, owner))
            }
        };
        if goes {
            seats.revoke(at);
        }
    }
}

/// Whether a rejected row may have been the one that stated this assignment.
fn was_rejected(inputs: Inputs<'_>, stored: &CurrentAssignment, owner: Owner<'_>) -> bool {
    let Inputs { wanted, current, .. } = inputs;
    let named = AssignmentChange::of_stored(stored, current);
    let Some(user) = wanted.emails.find(named.email) else { return false };
    let is_from_user_file = || {
        wanted
            .files
            .iter()
            .any(|file| file.kind == FileKind::User && Some(&*file.key) == owner.file)
    };
    (wanted.rejected_users.contains(&user) && is_from_user_file())
        || wanted
            .role_names
            .find(named.role_name)
            .is_some_and(|role| wanted.rejected_assignments.contains_key(&(user, role)))
}

fn grant<'a>(
    inputs: Inputs<'a>,
    holders: &[Option<Holder<'a>>],
    mut waiting: Vec<Resolved<'a>>,
    seats: &mut Seats<'a>,
    plan: &mut Plan<'a>,
    problems: &mut Problems,
) {
    let wanted = inputs.wanted;
    // The rows lie in one vector in file order, which also orders several roles on one line.
    waiting.sort_unstable_by_key(|it| std::ptr::from_ref(it.row));
    let change = |it: &Resolved<'a>| AssignmentChange {
        user: it.user,
        role: it.role,
        email: wanted.emails.spelling(it.row.email),
        role_name: holders[wanted.role_names.key(it.row.role).index()]
            .map_or("", |holder| holder.name),
        owner: Owner::csv(inputs.file_key(it.row.last_place.file)),
    };
    // A replacement frees a seat, which a row before it may be waiting for.
    loop {
        let already = plan.granted.len();
        waiting.retain(|it| {
            let must_wait = seats.limit_reached(it.user, it.role).is_some();
            if !must_wait {
                seats.take(it.user, it.role);
                seats.make_way(it.user, it.role);
                plan.granted.push(change(it));
            }
            must_wait
        });
        if plan.granted.len() == already {
            break;
        }
    }
    for it in &waiting {
        if let Some(limit) = seats.limit_reached(it.user, it.role) {
            let AssignmentChange { email, role_name, .. } = change(it);
            problems.reject("limit_reached", wanted.name_site(it.row.place), role_name, || {
                limit.explain(email, role_name)
            });
        }
    }
}
