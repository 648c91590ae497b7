//! Warnings about rows that point at something which does not exist.

use foldhash::HashSet;

use super::coverage::ScopeSearch;
use super::current::Current;
use super::resolve::{Cycles, Resolver, StoredManagers};
use super::settings::PlanSettings;
use crate::model::text::{fold, quoted, same, suggest};
use crate::model::{
    FileKind, FoldedSymbol, ProblemCode, Problems, RejectedSubject, Wanted, WantedUser,
};

/// Each suggestion costs a pass over all roles.
const MOST_SUGGESTIONS: usize = 200;

/// Warns that the manager in this row is nobody whom rolesync knows.
pub fn warn_of_unknown_manager(wanted: &Wanted, row: &WantedUser, problems: &mut Problems) {
    let manager = row.manager.map_or("", |manager| wanted.emails.spelling(manager));
    problems.warn(ProblemCode::UnknownManager, wanted.link_cell(row.location), manager, || {
        format!(
            "The manager {} is not a known user. Add a row for them, or write ROOT.",
            quoted(manager)
        )
    });
}

/// Reports what can be said without the database, which may hold whatever the files leave undefined.
///
/// `is_whole_drop` is false for a file on its own, whose references to other files are not checked.
pub fn review_without_database(
    wanted: &mut Wanted,
    settings: PlanSettings<'_>,
    is_whole_drop: bool,
    problems: &mut Problems,
) {
    if is_whole_drop || wanted.files.iter().any(|file| file.kind == FileKind::User) {
        *wanted = with_addresses_for_ids(std::mem::take(wanted), settings, problems);
    }
    let users = wanted.users_by_key();
    review_managers(wanted, &users, problems);
    if is_whole_drop {
        ScopeSearch::in_files(wanted).warn(problems);
        review_assignments(wanted, &users, problems);
        review_orgs(wanted, settings.org.root.as_str(), problems);
    }
}

/// Resolves the drop as if the database were empty, and names everyone by their address.
fn with_addresses_for_ids(
    wanted: Wanted,
    settings: PlanSettings<'_>,
    problems: &mut Problems,
) -> Wanted {
    let mut resolved = Resolver::new(wanted, &Current::default(), settings).identify(&[], problems);
    let no_links = StoredManagers::default();
    Cycles::find(&resolved, &no_links).cut(&mut resolved, &no_links, problems);
    let addresses: Vec<_> = resolved
        .assignment_rows()
        .map(|(_, _, person)| Some(resolved.row(person?)?.email))
        .collect();
    let mut wanted = resolved.into_rows();
    for (row, address) in wanted.assignments.iter_mut().zip(addresses) {
        if let Some(address) = address
            && wanted.emails.key(address) != wanted.emails.key(row.user)
        {
            row.user = address;
        }
    }
    wanted
}

fn review_managers(wanted: &Wanted, users: &[Option<&WantedUser>], problems: &mut Problems) {
    let rejected: HashSet<FoldedSymbol> = (wanted.rejections.iter())
        .filter_map(|rejection| match rejection.subject {
            RejectedSubject::User { email, .. } => Some(wanted.emails.key(email)),
            _ => None,
        })
        .collect();
    for row in &wanted.users {
        let Some(manager) = row.manager.map(|manager| wanted.emails.key(manager)) else { continue };
        if users[manager.index()].is_none() && !rejected.contains(&manager) {
            warn_of_unknown_manager(wanted, row, problems);
        }
    }
}

fn review_assignments(wanted: &Wanted, users: &[Option<&WantedUser>], problems: &mut Problems) {
    let defined = wanted.roles.iter().filter_map(|row| Some(&*row.definition.as_ref()?.name));
    let roles: Vec<&str> = defined.chain(wanted.org_roles.iter().map(|row| &*row.title)).collect();
    let role_keys: HashSet<FoldedSymbol> =
        roles.iter().filter_map(|name| wanted.role_names.find(name)).collect();
    let mut suggested = HashSet::default();
    for row in wanted.assignments.iter().filter(|row| !row.revoke) {
        let (email, role) =
            (wanted.emails.spelling(row.user), wanted.role_names.spelling(row.role));
        let cell = wanted.email_cell(row.location);
        match users[wanted.emails.key(row.user).index()] {
            None => problems
                .warn(ProblemCode::UnknownUser, cell, email, || undefined("user", email, ".")),
            Some(user) if !user.state.is_active() => {
                problems.warn(ProblemCode::DeactivatedUser, cell, email, || {
                    describe_deactivated(email, role)
                });
            }
            Some(_) => {}
        }
        let key = wanted.role_names.key(row.role);
        if !role_keys.contains(&key) {
            problems.warn(ProblemCode::UnknownRole, wanted.name_cell(row.location), role, || {
                if suggested.len() < MOST_SUGGESTIONS && suggested.insert(key) {
                    undefined("role", role, &suggest(role, roles.iter().copied()))
                } else {
                    undefined("role", role, ".")
                }
            });
        }
    }
}

fn review_orgs(wanted: &Wanted, root: &str, problems: &mut Problems) {
    let orgs: HashSet<_> =
        wanted.orgs.iter().map(|org| fold(&org.customer_id)).chain([fold(root)]).collect();
    let below_root = wanted.orgs.iter().filter(|org| !same(&org.customer_id, root));
    for row in below_root.chain(&wanted.org_roles).filter(|row| !orgs.contains(&fold(&row.parent)))
    {
        problems.warn(ProblemCode::UnknownOrg, wanted.link_cell(row.location), &row.parent, || {
            undefined("org", &row.parent, ".")
        });
    }
}

/// The warning about a role for a leaver. Its words must also be true in a run that applies nothing.
pub fn describe_deactivated(email: &str, role: &str) -> String {
    format!(
        "Once these files are applied, {email} counts as a leaver, so {} grants them nothing.",
        quoted(role)
    )
}

fn undefined(kind: &str, name: &str, hint: &str) -> String {
    format!(
        "No file defines the {kind} {}{hint} A sync rejects this row unless the database has that {kind}.",
        quoted(name)
    )
}
