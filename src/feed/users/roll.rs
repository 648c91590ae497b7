//! Makes one user of all the rows that name them, across all user files.
//!
//! Rows that disagree are all rejected. If they all say that the user has left, that still counts.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use foldhash::{HashMap, HashSet};

use crate::feed::{cells, contradiction};
use crate::model::text::{fold, quoted, same};
use crate::model::{
    FileKind, Key, Name, Place, Problems, RowState, Span, UserDetails, Wanted, WantedUser,
};

#[derive(Default)]
pub struct Roll {
    /// For each email key, its first row in `Wanted::users`.
    first_row: Vec<Option<u32>>,
    /// Later rows for the same email.
    repeats: Vec<(Key, Place)>,
    /// For each email whose rows disagree, one row that is rejected or differs from the first.
    dissent: HashMap<Key, (Name, Place)>,
    /// The emails of which a later or rejected row does not say that they have left.
    not_gone: HashSet<Key>,
    /// A hash of the `CustomRole` cell of each email that has one.
    roles_stated: HashMap<Key, u64>,
    rows: usize,
}

impl Roll {
    /// How many rows have named someone so far.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn add(&mut self, user: WantedUser, wanted: &mut Wanted) {
        let key = wanted.emails.key(user.email);
        self.rows += 1;
        self.first_row.resize(wanted.emails.slots(), None);
        let Some(index) = self.first_row[key.index()].map(|index| index as usize) else {
            self.first_row[key.index()] = Some(wanted.users.len() as u32);
            return wanted.users.push(user);
        };
        let manager = |user: &WantedUser| user.manager.map(|name| wanted.emails.key(name));
        let text = |user: &WantedUser| user.rest.of(&wanted.user_text);
        let first = &wanted.users[index];
        if first.state.is_active() != user.state.is_active()
            || manager(first) != manager(&user)
            || !same(text(first), text(&user))
        {
            self.dissent.entry(key).or_insert((user.email, user.place));
        }
        self.not_gone.extend(user.state.is_active().then_some(key));
        wanted.users[index].last_file = user.place.file;
        self.repeats.push((key, user.place));
    }

    pub fn add_rejected(&mut self, email: Name, place: Place, is_gone: bool, wanted: &Wanted) {
        let key = wanted.emails.key(email);
        self.rows += 1;
        self.dissent.entry(key).or_insert((email, place));
        self.not_gone.extend((!is_gone).then_some(key));
    }

    pub fn compare_roles(&mut self, email: Name, cell: &str, place: Place, wanted: &Wanted) {
        let (key, roles) = (wanted.emails.key(email), cells::parts(cell).map(fold));
        let hash = self.roles_stated.hasher().hash_one(roles.collect::<BTreeSet<_>>());
        if *self.roles_stated.entry(key).or_insert(hash) != hash {
            self.dissent.entry(key).or_insert((email, place));
        }
    }

    /// Rejects every row of an email whose rows disagree, and the roles that those rows assign.
    pub fn finish(mut self, wanted: &mut Wanted, problems: &mut Problems) {
        if self.dissent.is_empty() {
            return;
        }
        let first_of =
            |key: Key| Some(&wanted.users[(*self.first_row.get(key.index())?)? as usize]);
        let firsts = wanted.users.iter().map(|user| (wanted.emails.key(user.email), user.place));
        for (key, place) in firsts.chain(self.repeats.iter().copied()) {
            let Some(((_, dissent), first)) = self.dissent.get(&key).zip(first_of(key)) else {
                continue;
            };
            let email = wanted.emails.spelling(first.email);
            let other = if *dissent == place { first.place } else { *dissent };
            problems.reject("contradiction", wanted.email_site(place), email, || {
                contradiction(&quoted(email), &wanted.locate(other))
            });
            self.not_gone.extend(first.state.is_active().then_some(key));
        }
        wanted.rejected_users.extend(self.dissent.keys());
        let Wanted { users, assignments, emails, files, rejected_users, user_text, .. } = wanted;
        users.retain(|user| !rejected_users.contains(&emails.key(user.email)));
        assignments.retain(|it| {
            files[it.place.file as usize].kind != FileKind::User
                || !rejected_users.contains(&emails.key(it.email))
        });
        self.dissent.retain(|key, _| !self.not_gone.contains(key));
        let mut leavers: Vec<_> = self.dissent.into_values().collect();
        leavers.sort_by_key(|(_, place)| *place);
        let (rest, digest) =
            (Span::append(user_text, |_| {}), UserDetails::default().digest(&mut String::new()));
        users.extend(leavers.into_iter().map(|(email, place)| WantedUser {
            email,
            manager: None,
            rest,
            digest,
            state: RowState::Gone,
            place,
            last_file: place.file,
        }));
    }
}
