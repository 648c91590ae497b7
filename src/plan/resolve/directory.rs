//! The stored users, looked up by the addresses and ids that a drop uses.
//!
//! The stored state has only a digest of each user's details. For the few users about whom the ids and
//! addresses leave a question, the details are loaded and kept here.

use foldhash::HashMap;

use super::indexes::PersonIdx;
use crate::model::{
    ArenaRef, Field, FoldedSymbol, Likeness, Mode, PackedUser, Symbol, UserDetails, UserId, Wanted,
    WantedUser,
};
use crate::plan::current::Current;
use crate::plan::settings::PlanSettings;

/// The details of a stored user, in the form that a row has.
#[derive(Clone, Copy)]
pub struct LoadedUser {
    pub email: Symbol,
    pub id: Option<Symbol>,
    pub manager: Option<Symbol>,
    pub details: ArenaRef,
}

/// Tables from the drop's addresses and ids to the stored users who have them before the run.
pub struct Directory {
    pub holder_of_address: Vec<Option<PersonIdx>>,
    pub person_with_id: Vec<Option<PersonIdx>>,
    loaded: HashMap<PersonIdx, LoadedUser>,
}

impl Directory {
    pub fn new(wanted: &mut Wanted, current: &Current) -> Self {
        for period in current.periods.values().flatten() {
            for address in period.awaited_email.iter().chain(&period.manager) {
                wanted.emails.intern(address);
            }
        }
        let mut directory = Self {
            holder_of_address: Vec::new(),
            person_with_id: Vec::new(),
            loaded: HashMap::default(),
        };
        directory.refresh(wanted, current);
        directory
    }

    /// Looks the stored users up again, if the drop's addresses or ids have become more.
    pub fn refresh(&mut self, wanted: &Wanted, current: &Current) {
        if self.holder_of_address.len() != wanted.emails.slots() {
            let addresses = wanted.emails.find_all(&current.users, |user| current.email(user));
            self.holder_of_address = invert(&addresses, wanted.emails.slots());
        }
        if !wanted.has_ids {
            self.person_with_id = vec![None; wanted.ids.slots()];
        } else if self.person_with_id.len() != wanted.ids.slots() {
            let ids = wanted.ids.find_all_exactly(&current.users, |user| current.employee_id(user));
            self.person_with_id = invert(&ids, wanted.ids.slots());
        }
    }

    /// The stored user who has this address.
    pub fn holder_of(&self, address: Symbol, wanted: &Wanted) -> Option<PersonIdx> {
        self.holder_of_address.get(wanted.emails.key(address).index()).copied().flatten()
    }

    /// The stored user who has this employee id.
    pub fn with_id(&self, id: Option<Symbol>, wanted: &Wanted) -> Option<PersonIdx> {
        self.person_with_id[wanted.ids.key(id?).index()]
    }

    /// The users whose details are needed to weigh their names or to keep their periods, in id order.
    pub fn users_to_load(
        &self,
        wanted: &Wanted,
        current: &Current,
        settings: PlanSettings<'_>,
    ) -> Vec<UserId> {
        // The rows are in another order than the users, and this small table fits the processor's cache.
        let has_left =
            Vec::from_iter(current.users.iter().map(|user| user.has_left(settings.today)));
        let mut people = Vec::new();
        for row in &wanted.users {
            let holder = self.holder_of(row.email, wanted);
            let person = if wanted.has_ids { self.with_id(row.id, wanted) } else { holder };
            if person != holder {
                people.extend(person.into_iter().chain(holder));
            } else if let Some(person) = person
                && needs_details(row, person, has_left[person.get()], wanted, current, settings)
            {
                people.push(person);
            }
        }
        for other in &wanted.other_user_rows {
            people.extend(self.with_id(other.row.id, wanted));
            people.extend(self.holder_of(other.row.email, wanted));
        }
        for address in
            current.periods.values().flatten().filter_map(|period| period.awaited_email.as_ref())
        {
            people.extend(
                wanted.emails.find(address).and_then(|key| self.holder_of_address[key.index()]),
            );
        }
        let mut users: Vec<UserId> =
            people.iter().map(|person| current.users[person.get()].id).collect();
        users.extend(current.periods.keys());
        users.sort_unstable();
        users.dedup();
        users
    }

    /// Keeps the details of one of the [`Self::users_to_load`].
    pub fn add(&mut self, person: PersonIdx, details: &UserDetails<'_>, wanted: &mut Wanted) {
        let id = details.field(Field::EmployeeId);
        let user = LoadedUser {
            email: wanted.emails.intern(details.email),
            id: (wanted.has_ids && !id.is_empty()).then(|| wanted.ids.intern_exactly(id)),
            manager: (!details.manager.is_empty()).then(|| wanted.emails.intern(details.manager)),
            details: wanted.arena.put(details),
        };
        self.loaded.insert(person, user);
    }

    pub fn loaded(&self, person: PersonIdx) -> Option<LoadedUser> {
        self.loaded.get(&person).copied()
    }

    /// How much a row's name is like a stored user's. It is the same if there was no need to load theirs.
    pub fn likeness(&self, row: &WantedUser, person: PersonIdx, wanted: &Wanted) -> Likeness {
        let Some(stored) = self.loaded(person) else { return Likeness::Same };
        Likeness::of_names(wanted.name(row), wanted.arena.get(stored.details, "", "").unpack().name)
    }
}

/// Whether a stored user's details are needed, although the row has their address and their id.
fn needs_details(
    row: &WantedUser,
    person: PersonIdx,
    has_left: bool,
    wanted: &Wanted,
    current: &Current,
    settings: PlanSettings<'_>,
) -> bool {
    let stored = &current.users[person.get()];

    if wanted.has_ids && has_left {
        // A leaver who comes back may have another name.
        return !row.is_gone(settings.today);
    }
    if has_left {
        // Without ids, a row that differs from a leaver may be someone else.
        let differs =
            |details: PackedUser<'_>| details.digest(current.digest_seed) != stored.digest;
        return wanted.packed(row).is_some_and(differs);
    }
    if !wanted.has_ids && row.is_gone(settings.today) {
        // The row may be that of an earlier holder of the address.
        return true;
    }
    if !wanted.allows_several_periods {
        return false;
    }
    // Their stored period may outlast this row, if another set gave it to them.
    let file = current.owner(stored.owner).file;
    let is_restated = settings.mode == Mode::Full
        && wanted.files.iter().any(|present| Some(&*present.key) == file);
    !is_restated && file != Some(&wanted.file(row.location.file).key)
}

/// Turns the key of each stored user into a table from key to person.
fn invert(keys: &[Option<FoldedSymbol>], slots: usize) -> Vec<Option<PersonIdx>> {
    let mut people = vec![None; slots];
    for (position, key) in keys.iter().enumerate() {
        if let Some(key) = key {
            people[key.index()] = Some(PersonIdx::at(position));
        }
    }
    people
}
