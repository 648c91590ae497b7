//! Users are created, updated and deactivated, and never deleted.

use std::collections::BTreeMap;

use super::Inputs;
use super::changes::{NewUser, Plan, UserChange};
use super::current::CurrentUser;
use crate::model::text::counted;
use crate::model::{FileKind, Mode, Owner, Problems, Site, Source, UserId, WantedUser};

/// A user as they will be after the run.
#[derive(Debug, Clone, Copy)]
pub struct Person {
    pub id: UserId,
    pub active: bool,
}

/// Returns, for each email key of the drop, the user that it names.
pub fn plan<'a>(inputs: Inputs<'a>, plan: &mut Plan<'a>) -> Vec<Option<Person>> {
    let Inputs { wanted, current, .. } = inputs;
    let rows = wanted.users_by_key();
    let mut people = vec![None; rows.len()];
    let keys = wanted.emails.find_all(current.users.iter().map(|user| current.email(user)));
    for (stored, key) in current.users.iter().zip(keys) {
        let active = match key.and_then(|key| rows[key.index()]) {
            Some(row) => update(inputs, stored, row, plan),
            None => leave(
                inputs,
                stored,
                key.is_some_and(|key| wanted.rejected_users.contains(&key)),
                plan,
            ),
        };
        if let Some(key) = key {
            people[key.index()] = Some(Person { id: stored.id, active });
        }
    }

    let key = |row: &WantedUser| wanted.emails.key(row.email);
    let is_new = |row: &&WantedUser| people[key(row).index()].is_none();
    let email = |row: &WantedUser| wanted.emails.folded(key(row));
    // Ids follow the emails, so that both indexes grow at their right edge.
    let mut new_rows: Vec<_> =
        wanted.users.iter().filter(is_new).map(|row| (sort_prefix(email(row)), row)).collect();
    new_rows.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| email(a.1).cmp(email(b.1))));
    for (_, row) in new_rows {
        let Some(details) = wanted.packed(row) else { continue };
        let id = UserId(current.next_ids.user + plan.new_users.len() as i64);
        people[key(row).index()] = Some(Person { id, active: row.active });
        plan.new_users.push(NewUser {
            id,
            details,
            active: row.active,
            file: inputs.file_key(row.last_file),
        });
    }
    people
}

/// An absent set is skipped, but if it was renamed, its leavers would keep their access unnoticed.
pub fn warn_of_absent_files(inputs: Inputs<'_>, plan: &Plan<'_>, problems: &mut Problems) {
    let Inputs { wanted, current, rules } = inputs;
    if rules.mode != Mode::Full || !wanted.files.iter().any(|file| file.kind == FileKind::User) {
        return;
    }
    let mut staying: BTreeMap<&str, usize> = BTreeMap::new();
    for file in
        plan.unstated_users.iter().filter_map(|id| current.owner(current.user(*id)?.owner).file)
    {
        *staying.entry(file).or_default() += 1;
    }
    for (file, count) in
        staying.into_iter().filter(|(key, _)| wanted.files.iter().all(|file| file.key != *key))
    {
        problems.warn("absent_file", Site::file(file), "", || {
            format!("This file is absent, which leaves {} of it active. If it is gone for good, deactivate them by their state in another.", counted(count, "user"))
        });
    }
}

/// Returns whether the user is active afterwards.
fn update<'a>(
    inputs: Inputs<'a>,
    stored: &CurrentUser,
    row: &'a WantedUser,
    plan: &mut Plan<'a>,
) -> bool {
    let owner = inputs.current.owner(stored.owner);
    let file = inputs.file_key(row.last_file);
    let details = (row.digest != stored.digest).then(|| inputs.wanted.packed(row)).flatten();
    if details.is_some() || row.active != stored.active || owner.source != Source::Csv {
        let (was_active, active) = (stored.active, row.active);
        plan.changed_users.push(UserChange {
            id: stored.id,
            details,
            was_active,
            active,
            owner: Owner::csv(file),
        });
    } else if owner.file != Some(file) {
        plan.refiled_users.push((stored.id, file));
    }
    row.active
}

/// For a user whom no accepted row states. Returns whether they are active afterwards.
fn leave<'a>(
    inputs: Inputs<'a>,
    stored: &CurrentUser,
    was_rejected: bool,
    plan: &mut Plan<'a>,
) -> bool {
    let owner = inputs.current.owner(stored.owner);
    if !stored.active {
        false
    } else if !was_rejected && inputs.absence_removes(owner, FileKind::User) {
        plan.changed_users.push(UserChange::deactivation(stored.id, owner));
        false
    } else {
        plan.unstated_users.push(stored.id);
        true
    }
}

/// Settles most comparisons without following a pointer.
fn sort_prefix(text: &str) -> u64 {
    let mut prefix = [0; 8];
    let length = text.len().min(prefix.len());
    prefix[..length].copy_from_slice(&text.as_bytes()[..length]);
    u64::from_be_bytes(prefix)
}
