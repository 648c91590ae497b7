//! All that some people have been called, and when.
//!
//! An address that several people have had means each of them only while it was theirs.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use foldhash::{HashMap, HashSet};
use sqlx::PgConnection;

use super::names::Names;
use super::words;
use crate::feed::text::FileText;
use crate::model::text::{fold, same};
use crate::model::{RunId, UserId};
use crate::store::erasure::{ActorAlias, IdentityRecord};
use crate::store::{self, erasure};

/// What an erased user is called from then on.
pub fn label(user: UserId) -> String {
    format!("erased user {user}")
}

/// An address that names nobody, for places that must hold an address, such as a manager or a
/// scope.
pub fn blank_address(user: UserId) -> String {
    format!("erased-user-{user}@erased.invalid")
}

/// When something was written. A run's events tell of the time before it and of the time after.
#[derive(Debug, Clone, Copy)]
pub struct Moment {
    pub at: DateTime<Utc>,
    pub run: Option<RunId>,
    pub is_after: bool,
}

impl Moment {
    pub const LATEST: Self = Self { at: DateTime::<Utc>::MAX_UTC, run: None, is_after: true };

    fn is_past(self, change: Self) -> bool {
        if self.run.is_some() && self.run == change.run {
            self.is_after
        } else {
            self.at >= change.at
        }
    }
}

/// The time during which one address belonged to one user.
#[derive(Debug)]
struct AddressPeriod {
    user: UserId,
    from: Option<Moment>,
    until: Option<Moment>,
}

/// The people who are to be erased, with every address, name and id that they have had.
#[derive(Debug, Default)]
pub struct People {
    /// The latest address of each of them.
    pub emails: BTreeMap<UserId, String>,
    periods: HashMap<String, Vec<AddressPeriod>>,
    names: HashMap<String, BTreeSet<UserId>>,
    /// Each of their names as it was written.
    written_names: BTreeSet<(UserId, String)>,
    employee_ids: HashMap<String, UserId>,
}

impl People {
    pub async fn of_users(tx: &mut PgConnection, users: &[UserId]) -> store::Result<Self> {
        let mut people = Self::default();
        let mut proposed = Vec::new();
        let mut first_addresses: HashMap<UserId, String> = HashMap::default();
        for record in erasure::identity_records(tx, users).await? {
            let IdentityRecord { user, at, run, ref email, .. } = record;
            for name in record.names {
                people.add_name(user, &name);
                people.written_names.insert((user, name));
            }
            people.employee_ids.extend(record.employee_ids.into_iter().map(|id| (id, user)));
            if record.is_planned {
                proposed.push((fold(email).into_owned(), user));
                continue;
            }
            let moment = Moment { at, run, is_after: true };
            for address in record.email_before.iter().chain([email]) {
                first_addresses.entry(user).or_insert_with(|| address.clone());
                people.move_to(user, address, moment, record.is_first);
            }
        }
        let mut addresses = Vec::from_iter(people.addresses());
        addresses.extend(proposed.iter().map(|(address, _)| &**address));
        let mut holders: HashMap<String, Vec<UserId>> = HashMap::default();
        for (address, holder) in erasure::holders(tx, &addresses).await? {
            holders.entry(address).or_default().push(holder);
        }
        let held = Vec::from_iter(
            people.periods.iter().map(|(address, all)| (address.clone(), all[0].user)),
        );
        let outside_administrators = store::administrators::outside_addresses(tx).await?;
        for (address, user) in held.into_iter().chain(proposed) {
            // An outside administrator's address that a file gave them by mistake is someone else's too.
            let mut own_addresses =
                first_addresses.get(&user).into_iter().chain(people.emails.get(&user));
            let is_borrowed = outside_administrators.contains(&address)
                && !own_addresses.any(|own| same(own, &address));
            if !is_borrowed
                && holders.get(&address).is_none_or(|all| all.iter().all(|holder| *holder == user))
            {
                people.add_sole_address(user, address);
            }
        }
        Ok(people)
    }

    /// Someone who was never a user, such as a manager or an administrator from elsewhere.
    pub fn non_user(id: UserId, email: &str) -> Self {
        let mut people = Self { emails: [(id, email.to_owned())].into(), ..Self::default() };
        people.add_sole_address(id, fold(email).into_owned());
        people
    }

    /// Records an address that has never been anybody else's.
    fn add_sole_address(&mut self, user: UserId, address: String) {
        // A mistyped address still has its words.
        self.add_name(user, &address);
        self.periods.insert(address, vec![AddressPeriod { user, from: None, until: None }]);
    }

    fn add_name(&mut self, user: UserId, name: &str) {
        self.names.entry(words::phrase(name)).or_default().insert(user);
    }

    fn move_to(&mut self, user: UserId, email: &str, moment: Moment, is_first: bool) {
        let former =
            self.emails.insert(user, email.to_owned()).map(|address| fold(&address).into_owned());
        let address = fold(email).into_owned();
        if former.as_ref() == Some(&address) {
            return;
        }
        let from = (is_first || former.is_some()).then_some(moment);
        for period in
            former.and_then(|address| self.periods.get_mut(&address)).into_iter().flatten()
        {
            if period.user == user {
                period.until.get_or_insert(moment);
            }
        }
        self.periods.entry(address).or_default().push(AddressPeriod { user, from, until: None });
    }

    pub fn spare(&mut self, spared: &HashSet<UserId>) {
        self.emails.retain(|user, _| !spared.contains(user));
        self.written_names.retain(|(user, _)| !spared.contains(user));
        self.employee_ids.retain(|_, user| !spared.contains(user));
        self.names.values_mut().for_each(|users| users.retain(|user| !spared.contains(user)));
        self.periods.retain(|_, periods| {
            periods.retain(|period| !spared.contains(&period.user));
            !periods.is_empty()
        });
    }

    /// Their names and ids, and the names of other users that could be taken for theirs.
    pub async fn names(&self, tx: &mut PgConnection) -> store::Result<Names> {
        let mut names = Names::default();
        for (user, name) in &self.written_names {
            names.add_name(*user, name);
        }
        for (id, user) in &self.employee_ids {
            names.add_id(*user, id);
        }
        erasure::visit_users(tx, |user| {
            if !self.emails.contains_key(&user.id) {
                names.add_other(user.name, [user.email, user.employee_id]);
            }
        })
        .await?;
        Ok(names)
    }

    pub fn addresses(&self) -> impl Iterator<Item = &str> {
        self.periods.keys().map(String::as_str)
    }

    pub fn aliases(&self) -> Vec<ActorAlias<'_>> {
        let all = self
            .periods
            .iter()
            .flat_map(|(address, all)| all.iter().map(move |period| (address, period)));
        all.map(|(address, period)| ActorAlias {
            address,
            label: label(period.user),
            from: period.from.map(|moment| moment.at),
            until: period.until.map(|moment| moment.at),
        })
        .collect()
    }

    /// Which of them the address meant then.
    pub fn holder(&self, address: &str, moment: Moment) -> Option<UserId> {
        let covers = |period: &&AddressPeriod| {
            period.from.is_none_or(|from| moment.is_past(from))
                && period.until.is_none_or(|until| !moment.is_past(until))
        };
        self.periods.get(&*fold(address))?.iter().find(covers).map(|period| period.user)
    }

    /// Which of them the address means now.
    pub fn last_holder(&self, address: &str) -> Option<UserId> {
        self.holder(address, Moment::LATEST)
    }

    /// The addresses and employee ids by which a row would name each of them now.
    pub fn references(&self) -> HashMap<UserId, Vec<&str>> {
        let mut references: HashMap<UserId, Vec<&str>> = HashMap::default();
        for address in self.addresses() {
            if let Some(user) = self.last_holder(address) {
                references.entry(user).or_default().push(address);
            }
        }
        for (id, user) in &self.employee_ids {
            references.entry(*user).or_default().push(id);
        }
        references
    }

    /// Those of them who have ever had the address.
    pub fn holders(&self, address: &str) -> impl Iterator<Item = UserId> + use<'_> {
        self.periods.get(&*fold(address)).into_iter().flatten().map(|period| period.user)
    }

    pub fn by_employee_id(&self, id: &str) -> Option<UserId> {
        self.employee_ids.get(id).copied()
    }

    pub fn is_called(&self, user: UserId, name: &str) -> bool {
        let phrase = words::phrase(name);
        !phrase.is_empty() && self.names.get(&phrase).is_some_and(|users| users.contains(&user))
    }

    pub fn addressed_in(&self, text: &str, moment: Moment) -> Option<UserId> {
        words::addresses(text).find_map(|range| self.holder(&text[range], moment))
    }

    /// Which of them a cell of a file names: by address, by employee id or by name.
    pub fn named_in_cell(&self, cell: &str, moment: Moment) -> Option<UserId> {
        let by_name = |phrase: &String| self.names.get(phrase)?.first().copied();
        (self.addressed_in(cell, moment))
            .or_else(|| cell.split('=').find_map(|part| self.by_employee_id(part.trim())))
            .or_else(|| words::phrases(cell).iter().find_map(by_name))
    }

    /// Those of them whom the file names. A file that is not text may name anyone.
    pub fn named_in_file(&self, file: &FileText) -> HashSet<UserId> {
        let Some(text) = &file.text else { return self.emails.keys().copied().collect() };
        let by_address = |range: std::ops::Range<usize>| self.holder(&text[range], Moment::LATEST);
        let mut named: HashSet<UserId> = words::addresses(text).filter_map(by_address).collect();
        if !self.employee_ids.is_empty() {
            file.visit_ids(|cell| named.extend(self.by_employee_id(cell)));
        }
        named
    }
}
