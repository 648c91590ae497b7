//! Completes the resolve step with what the database knows of people whom no row describes.
//!
//! The database names a user's manager by the address from before the run.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::cycles::StoredManagers;
use super::indexes::PersonIdx;
use super::resolved::{Manager, Resolved, StoredDetails};
use crate::model::{ProblemCode, Problems, Source, UserDetails, UserId, WantedUser};
use crate::plan::current::Current;

/// A stored user and their stored manager.
#[derive(Debug, sqlx::FromRow)]
pub struct ManagerLink {
    pub user: UserId,
    pub manager_address: String,
    /// The stored user who has that address, if there is one.
    pub manager: Option<UserId>,
}

impl Resolved {
    /// The user ids of those among `people` who are stored.
    pub fn stored_ids(&self, people: &[PersonIdx]) -> Vec<UserId> {
        let stored = people.iter().filter(|person| person.get() < self.stored_count);
        stored.map(|person| self.user_id(*person)).collect()
    }

    /// Turns stored links into people. An address that nobody had may belong to someone after the run.
    pub fn stored_managers(&self, links: &[ManagerLink]) -> StoredManagers {
        let as_people = |link: &ManagerLink| {
            let manager = match link.manager {
                Some(manager) => self.person_of_user(manager),
                None => self.person_at(self.wanted.emails.find(&link.manager_address)?),
            };
            self.person_of_user(link.user).zip(manager)
        };
        links.iter().filter_map(as_people).collect()
    }

    /// Lets stored users follow their manager to a new address.
    pub fn link_stored_reports(&mut self, links: &[ManagerLink]) {
        for (person, manager) in self.stored_managers(links) {
            if let Some(address) = self.new_address(manager) {
                self.new_manager_addresses.insert(person, address.to_owned());
            }
        }
    }

    /// The folded addresses in `manager` cells that nobody has after the run.
    pub fn unknown_manager_addresses(&self) -> Vec<String> {
        let unknown =
            self.wanted.users.iter().filter_map(|row| match self.manager_of_row(row)? {
                Manager::Unknown(address) => Some(address),
                Manager::Person(_) => None,
            });
        let unknown: BTreeSet<_> = unknown.collect();
        unknown.into_iter().map(|address| self.wanted.emails.folded(address).to_owned()).collect()
    }

    /// Lets a `manager` cell mean the person who last had its address, if nobody has it now.
    ///
    /// `earlier` has those who gave one of the [`Self::unknown_manager_addresses`] up before this run.
    pub fn follow_former_addresses(
        &mut self,
        earlier: Vec<(String, UserId)>,
        current: &Current,
        problems: &mut Problems,
    ) {
        let today = self.address_changes.iter().map(|change| (change.from.clone(), change.user));
        let last_holders: HashMap<_, PersonIdx> = (earlier.into_iter().chain(today))
            .filter_map(|(address, user)| {
                Some((self.wanted.emails.find(&address)?, self.person_of_user(user)?))
            })
            .collect();
        if last_holders.is_empty() {
            return;
        }
        for position in 0..self.wanted.users.len() {
            let Some(Manager::Unknown(former)) = self.manager_of_row(&self.wanted.users[position])
            else {
                continue;
            };
            let Some(manager) = last_holders.get(&former) else { continue };
            let address = self.intern_address(*manager, current);
            let wanted = &mut self.wanted;
            wanted.users[position].manager = Some(address);
            let (cell, former) =
                (wanted.link_cell(wanted.users[position].location), wanted.emails.folded(former));
            problems.warn(ProblemCode::FormerAddress, cell, former, || {
                format!(
                    "Nobody has the address {former} now, so the user reports to the person who \
                     had it last, {}. Write that address.",
                    wanted.emails.spelling(address),
                )
            });
        }
    }

    /// The `csv` users whom no row describes, if any role has a rule that must look at them.
    pub fn users_needed_by_rules(&self, current: &Current) -> Vec<UserId> {
        let stated = self.wanted.roles.iter().filter_map(|row| row.definition.as_ref());
        let mut roles = stated.chain(current.roles.iter().map(|role| &role.definition));
        if !roles.any(|role| role.assign_to.is_some()) {
            return Vec::new();
        }
        let mut is_described = vec![false; self.person_count()];
        for (row, person) in self.wanted.users.iter().zip(&self.person_of_row) {
            if let Some(person) = person {
                is_described[person.get()] = WantedUser::is_described(row);
            }
        }
        (current.users.iter().zip(is_described))
            .filter(|(user, is_described)| {
                !is_described && current.owner(user.owner).source == Source::Csv
            })
            .map(|(user, _)| user.id)
            .collect()
    }

    /// Adds the stored details of one of the [`Self::users_needed_by_rules`].
    pub fn add_stored_details(&mut self, user: UserId, details: &UserDetails<'_>) {
        let Some(person) = self.person_of_user(user) else { return };
        if !self.new_addresses.contains_key(&person) {
            let address = self.wanted.emails.intern(details.email);
            self.set_person_at(address, person);
        }
        let manager =
            self.new_manager_addresses.get(&person).map_or(details.manager, String::as_str);
        self.stored_details.push(StoredDetails {
            person,
            details: self.wanted.arena.put(details),
            period: details.period(),
            manager: (!manager.is_empty()).then(|| self.wanted.emails.intern(manager)),
        });
    }
}
