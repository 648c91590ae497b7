//! Makes one user of all the rows that name them, across all user files: by employee id where there
//! is one, and otherwise by email.
//!
//! Under `prefer_active`, the most active row stands for the person, and the others go on as further
//! periods. Otherwise rows that disagree are all rejected. If they all say that the user has left, that still counts.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};

use super::groups;
use crate::feed::readers::messages::contradiction;
use crate::feed::settings::RepeatedRows;
use crate::feed::values::cells;
use crate::model::text::{fold, quoted, same};
use crate::model::{
    Effect, FileKind, FoldedSymbol, Likeness, OtherUserRow, ProblemCode, Problems, RejectedSubject,
    Rejection, RowLocation, Symbol, UserDetails, Wanted, WantedUser,
};

/// What tells one person from another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum PersonKey {
    Id(FoldedSymbol),
    Email(FoldedSymbol),
}

impl PersonKey {
    fn of(id: Option<Symbol>, email: Symbol, wanted: &Wanted) -> Self {
        id.map_or(Self::Email(wanted.emails.key(email)), |id| Self::Id(wanted.ids.key(id)))
    }

    /// The index into `row_of`. Ids and emails share it, because accepted rows have only one of the
    /// two as their key.
    fn slot(self) -> usize {
        let (Self::Id(key) | Self::Email(key)) = self;
        key.index()
    }
}

/// A row that is rejected or that contradicts another. With an id, the email may be empty.
#[derive(Debug, Clone, Copy)]
pub struct RejectedUserRow {
    pub id: Option<Symbol>,
    pub email: Symbol,
    /// The last working day, if the row clearly states one.
    pub end: Option<NaiveDate>,
    pub location: RowLocation,
}

/// The rows that have named each person so far.
pub struct UserMerger {
    /// That of the file which is being read.
    policy: RepeatedRows,
    pub today: NaiveDate,
    /// For each person, their row in `Wanted::users`.
    row_of: Vec<Option<u32>>,
    /// Their other rows.
    repeats: Vec<(PersonKey, RowLocation)>,
    /// The rows that a more active one has displaced.
    displaced: HashSet<RowLocation>,
    /// Those of them that are accepted.
    other_rows: Vec<WantedUser>,
    /// The ids that rows use for people who are clearly not the same.
    shared_ids: HashSet<PersonKey>,
    /// For each person whose rows disagree, one row that is rejected or differs from the first.
    conflicts: HashMap<PersonKey, RejectedUserRow>,
    /// The people of whom a later or rejected row does not say that they have left.
    still_employed: HashSet<PersonKey>,
    /// The latest end in a person's later and rejected rows, if each has one.
    ends: HashMap<PersonKey, Option<NaiveDate>>,
    /// A hash of the `CustomRole` cell of each person who has one.
    roles_stated: HashMap<PersonKey, u64>,
    /// The rows of a delta that `files.filter` leaves out.
    filtered: Vec<RejectedUserRow>,
    rows: usize,
}

impl UserMerger {
    pub fn new(today: NaiveDate) -> Self {
        Self {
            policy: RepeatedRows::Reject,
            filtered: Vec::new(),
            today,
            row_of: Vec::new(),
            repeats: Vec::new(),
            displaced: HashSet::default(),
            other_rows: Vec::new(),
            shared_ids: HashSet::default(),
            conflicts: HashMap::default(),
            still_employed: HashSet::default(),
            ends: HashMap::default(),
            roles_stated: HashMap::default(),
            rows: 0,
        }
    }

    /// Sets the policy for the rows of the next file.
    pub fn start_file(&mut self, policy: RepeatedRows) {
        self.policy = policy;
    }

    /// How many rows have named someone so far.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Adds an accepted row. `roles` is the row's `CustomRole` cell, if the file has that column.
    pub fn add(&mut self, mut user: WantedUser, roles: Option<&str>, wanted: &mut Wanted) {
        let person = PersonKey::of(user.id, user.email, wanted);
        let rejected =
            RejectedUserRow { id: user.id, email: user.email, end: None, location: user.location };
        self.rows += 1;
        if let Some(cell) = roles
            && self.policy == RepeatedRows::Reject
        {
            let hash = self
                .roles_stated
                .hasher()
                .hash_one(BTreeSet::from_iter(cells::parts(cell).map(fold)));
            if *self.roles_stated.entry(person).or_insert(hash) != hash {
                self.conflicts.entry(person).or_insert(rejected);
            }
        }
        self.row_of.resize(self.row_of.len().max(person.slot() + 1), None);
        let Some(index) = self.row_of[person.slot()].map(|index| index as usize) else {
            self.row_of[person.slot()] = Some(wanted.users.len() as u32);
            return wanted.users.push(user);
        };
        if !user.is_gone(self.today) {
            self.still_employed.insert(person);
        }
        self.note_end(person, user.period.end);
        let mut other_location = user.location;
        let last_file = user.location.file;
        let is_in_other_file = wanted.users[index].location.file != last_file;
        merge_groups(index, &mut user, wanted);
        if are_different_people(&wanted.users[index], &user, wanted) {
            self.shared_ids.insert(person);
            self.conflicts.insert(person, rejected);
            self.other_rows.push(user);
        } else if self.policy == RepeatedRows::PreferActive
            || (is_in_other_file && wanted.allows_several_periods)
        {
            let rank = |row: &WantedUser| {
                (!row.is_gone(self.today), row.state.is_active() && row.period.covers(self.today))
            };
            let mut other = user;
            if rank(&other) > rank(&wanted.users[index]) {
                std::mem::swap(&mut other, &mut wanted.users[index]);
            }
            other_location = other.location;
            self.displaced.insert(other_location);
            self.other_rows.push(other);
        } else if !agree_but_for_groups(&wanted.users[index], &user, wanted) {
            self.conflicts.entry(person).or_insert(rejected);
        }
        wanted.users[index].last_file = last_file;
        self.repeats.push((person, other_location));
    }

    /// Notes a rejected row that may name this person. `is_gone` is whether it says that they have
    /// left.
    pub fn add_rejected(&mut self, row: RejectedUserRow, is_gone: bool, wanted: &Wanted) {
        let person = PersonKey::of(row.id, row.email, wanted);
        self.rows += 1;
        self.conflicts.entry(person).or_insert(row);
        self.note_end(person, row.end);
        if !is_gone {
            self.still_employed.insert(person);
            self.displaced.remove(&row.location);
        } else if self.policy == RepeatedRows::PreferActive {
            self.displaced.insert(row.location);
        }
    }

    /// Notes a row of a delta that `files.filter` leaves out.
    pub fn add_filtered(&mut self, row: RejectedUserRow, wanted: &Wanted) {
        if row.id.is_some() || !wanted.emails.spelling(row.email).is_empty() {
            self.filtered.push(row);
        }
    }

    /// A row that deactivates, for each person whom only filtered rows name.
    fn filtered_people(&self, wanted: &Wanted) -> Vec<WantedUser> {
        let mut seen = HashSet::default();
        let mut leavers = Vec::new();
        for &RejectedUserRow { id, email, location, .. } in &self.filtered {
            let person = PersonKey::of(id, email, wanted);
            let has_row = id.is_some() == wanted.has_ids
                && self.row_of.get(person.slot()).is_some_and(Option::is_some);
            if !has_row && !self.conflicts.contains_key(&person) && seen.insert(person) {
                leavers.push(WantedUser::leaver(id, email, location));
            }
        }
        leavers
    }

    fn note_end(&mut self, person: PersonKey, end: Option<NaiveDate>) {
        let latest = self.ends.entry(person).or_insert(end);
        *latest = latest.zip(end).map(|(one, other)| one.max(other));
    }

    /// Leaves one row for each person in `wanted`.
    pub fn finish(self, wanted: &mut Wanted, problems: &mut Problems) {
        let filtered = self.filtered_people(wanted);
        self.reject_conflicts(wanted, problems);
        wanted.filtered_rows.extend(filtered.iter().map(|row| row.location));
        wanted.users.extend(filtered);
    }

    /// Rejects every row of a person whose rows disagree, and the roles that those rows assign.
    fn reject_conflicts(mut self, wanted: &mut Wanted, problems: &mut Problems) {
        if self.conflicts.is_empty() && self.displaced.is_empty() {
            return;
        }
        let person = |user: &WantedUser| PersonKey::of(user.id, user.email, wanted);
        let mut dropped = self.displaced.clone();
        // A leaver's old row yields to an active one, whatever is wrong with it.
        for user in wanted.users.iter().filter(|user| !user.is_gone(self.today)) {
            if self
                .conflicts
                .get(&person(user))
                .is_some_and(|row| self.displaced.contains(&row.location))
                && !self.shared_ids.contains(&person(user))
            {
                self.conflicts.remove(&person(user));
            }
        }
        for user in &wanted.users {
            if self.conflicts.contains_key(&person(user)) {
                self.note_end(person(user), user.period.end);
            }
        }
        let firsts = wanted.users.iter().map(|user| (person(user), user.location));
        for (person, location) in firsts.chain(self.repeats.iter().copied()) {
            let Some((conflict, index)) =
                self.conflicts.get(&person).zip(self.row_of[person.slot()])
            else {
                continue;
            };
            let first = &wanted.users[index as usize];
            let name =
                first.id.map_or(wanted.emails.spelling(first.email), |id| wanted.ids.spelling(id));
            let other =
                if conflict.location == location { first.location } else { conflict.location };
            problems.reject(ProblemCode::Contradiction, wanted.email_cell(location), name, || {
                if self.shared_ids.contains(&person) {
                    return format!(
                        "The id {} is also in {}, with another address and a completely different \
                         name. Give each person an id of their own.",
                        quoted(name),
                        wanted.locate(other),
                    );
                }
                let remedy = " For rehires and second positions, set files.repeated_rows = \"prefer_active\". \
                    For a history of changes, map files.columns.effective_date instead.";
                let is_of_use = self.policy == RepeatedRows::Reject;
                contradiction(&quoted(name), &wanted.locate(other)) + if is_of_use { remedy } else { "" }
            });
            if !first.is_gone(self.today) {
                self.still_employed.insert(person);
            }
            dropped.insert(location);
        }
        let leavers = self.leavers_with_shared_ids(wanted);
        self.keep_other_rows(wanted);
        let Wanted { users, assignments, files, .. } = wanted;
        users.retain(|user| !dropped.contains(&user.location));
        assignments.retain(|row| {
            files[row.location.file as usize].kind != FileKind::User
                || !dropped.contains(&row.location)
        });

        let mut rejected: Vec<_> = self.conflicts.into_iter().collect();
        rejected.sort_by_key(|(_, row)| row.location);
        for (person, row) in rejected {
            let effect = if self.still_employed.contains(&person) {
                Effect::keep_until(self.ends.get(&person).copied().flatten())
            } else {
                Effect::Deactivate
            };
            let subject = RejectedSubject::User { id: row.id, email: row.email };
            wanted.reject(Rejection { subject, effect, location: row.location });
        }
        for leaver in leavers {
            wanted.reject(leaver);
        }
    }

    /// Where an id is shared, a row that says that its person has left still counts, by its address.
    fn leavers_with_shared_ids(&self, wanted: &Wanted) -> Vec<Rejection> {
        if self.shared_ids.is_empty() {
            return Vec::new();
        }
        let is_shared = |row: &&WantedUser| {
            let person = PersonKey::of(row.id, row.email, wanted);
            self.shared_ids.contains(&person) && self.still_employed.contains(&person)
        };
        let rows = || wanted.users.iter().chain(&self.other_rows);
        let employed: HashSet<FoldedSymbol> = rows()
            .filter(|row| !row.is_gone(self.today))
            .map(|row| wanted.emails.key(row.email))
            .collect();
        let leavers = rows()
            .filter(is_shared)
            .filter(|row| !employed.contains(&wanted.emails.key(row.email)));
        let rejection = |row: &WantedUser| Rejection {
            subject: RejectedSubject::User { id: None, email: row.email },
            effect: Effect::Deactivate,
            location: row.location,
        };
        leavers.map(rejection).collect()
    }

    /// Passes on the further rows of the people whose rows are accepted, each with its roles.
    fn keep_other_rows(&mut self, wanted: &mut Wanted) {
        let mut roles: HashMap<RowLocation, Vec<Symbol>> = HashMap::default();
        for assignment in
            wanted.assignments.iter().filter(|row| self.displaced.contains(&row.location))
        {
            roles.entry(assignment.location).or_default().push(assignment.role);
        }
        for row in std::mem::take(&mut self.other_rows) {
            if !self.conflicts.contains_key(&PersonKey::of(row.id, row.email, wanted)) {
                let roles = roles.remove(&row.location).unwrap_or_default();
                wanted.other_user_rows.push(OtherUserRow { row, roles });
            }
        }
    }
}

/// If `row` differs from the person's row at `index` only in its groups, gives both all the groups.
fn merge_groups(index: usize, row: &mut WantedUser, wanted: &mut Wanted) {
    let first = &wanted.users[index];
    let (Some(one), Some(other)) = (wanted.packed(first), wanted.packed(row)) else { return };
    let [one, other] = [one.unpack(), other.unpack()];
    if one.groups == other.groups || !agree_but_for_groups(first, row, wanted) {
        return;
    }
    let groups = groups::distinct(&format!("{}|{}", one.groups, other.groups));
    row.details = first.details.map(|details| wanted.with_groups(details, &groups));
    wanted.users[index].details = row.details;
}

/// Whether two rows for one person say the same, apart from case and groups.
fn agree_but_for_groups(a: &WantedUser, b: &WantedUser, wanted: &Wanted) -> bool {
    let links = |user: &WantedUser| {
        (
            wanted.emails.key(user.email),
            user.manager.map(|name| wanted.emails.key(name)),
            user.manager_id,
        )
    };
    let details =
        |user| wanted.packed(user).map_or(UserDetails::default(), |packed| packed.unpack());
    let [one, other] = [a, b].map(details);
    a.state.is_active() == b.state.is_active()
        && links(a) == links(b)
        && same(one.name, other.name)
        && one.fields.iter().zip(other.fields).all(|(one, other)| same(one, other))
        && same(one.attributes, other.attributes)
}

/// Whether two rows with one id have different addresses and wholly different names.
fn are_different_people(a: &WantedUser, b: &WantedUser, wanted: &Wanted) -> bool {
    wanted.emails.key(a.email) != wanted.emails.key(b.email)
        && Likeness::of_names(wanted.name(a), wanted.name(b)) == Likeness::WhollyDifferent
}
