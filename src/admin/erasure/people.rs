//! All that some people have been called, and when.
//!
//! An address that several people have had means each of them only while it was theirs.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use foldhash::{HashMap, HashSet};
use sqlx::PgConnection;

use super::words;
use crate::feed::text::FileText;
use crate::model::text::fold;
use crate::model::{RunId, UserId};
use crate::store::erasure::{Sighting, Signature};
use crate::store::{self, erasure};

pub fn label(user: UserId) -> String {
    format!("erased user {user}")
}

/// For where only an address can stand, as in a manager or a scope.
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

#[derive(Debug)]
struct Tenure {
    user: UserId,
    from: Option<Moment>,
    until: Option<Moment>,
}

#[derive(Debug, Default)]
pub struct People {
    /// Each with their latest address.
    pub emails: BTreeMap<UserId, String>,
    tenures: HashMap<String, Vec<Tenure>>,
    names: HashMap<String, BTreeSet<UserId>>,
    employee_ids: HashMap<String, UserId>,
}

impl People {
    pub async fn of_users(tx: &mut PgConnection, users: &[UserId]) -> store::Result<Self> {
        let (mut people, mut proposed) = (Self::default(), Vec::new());
        for sighting in erasure::sightings(tx, users).await? {
            let Sighting { user, at, run, ref email, .. } = sighting;
            sighting.names.iter().for_each(|name| people.add_name(user, name));
            people.employee_ids.extend(sighting.employee_ids.into_iter().map(|it| (it, user)));
            if sighting.is_planned {
                proposed.push((fold(email).into_owned(), user));
                continue;
            }
            let moment = Moment { at, run, is_after: true };
            for address in sighting.email_before.iter().chain([email]) {
                people.move_to(user, address, moment, sighting.is_first);
            }
        }
        let mut addresses = Vec::from_iter(people.addresses());
        addresses.extend(proposed.iter().map(|(address, _)| &**address));
        let mut holders: HashMap<String, Vec<UserId>> = HashMap::default();
        for (address, holder) in erasure::holders(tx, &addresses).await? {
            holders.entry(address).or_default().push(holder);
        }
        let held = people.tenures.iter().map(|(address, all)| (address.clone(), all[0].user));
        for (address, user) in Vec::from_iter(held.chain(proposed)) {
            if holders.get(&address).is_none_or(|all| all.iter().all(|it| *it == user)) {
                people.own(user, address);
            }
        }
        Ok(people)
    }

    /// Someone who was never a user, such as a manager or an administrator from elsewhere.
    pub fn stranger(id: UserId, email: &str) -> Self {
        let mut people = Self { emails: [(id, email.to_owned())].into(), ..Self::default() };
        people.own(id, fold(email).into_owned());
        people
    }

    /// For an address that has been nobody else's.
    fn own(&mut self, user: UserId, address: String) {
        // A mistyped address still has its words.
        self.add_name(user, &address);
        self.tenures.insert(address, vec![Tenure { user, from: None, until: None }]);
    }

    fn add_name(&mut self, user: UserId, name: &str) {
        self.names.entry(words::phrase(name)).or_default().insert(user);
    }

    fn move_to(&mut self, user: UserId, email: &str, moment: Moment, is_first: bool) {
        let former = self.emails.insert(user, email.to_owned()).map(|it| fold(&it).into_owned());
        let address = fold(email).into_owned();
        if former.as_ref() == Some(&address) {
            return;
        }
        let from = (is_first || former.is_some()).then_some(moment);
        for tenure in former.and_then(|it| self.tenures.get_mut(&it)).into_iter().flatten() {
            if tenure.user == user {
                tenure.until.get_or_insert(moment);
            }
        }
        self.tenures.entry(address).or_default().push(Tenure { user, from, until: None });
    }

    pub fn spare(&mut self, spared: &HashSet<UserId>) {
        self.emails.retain(|user, _| !spared.contains(user));
        self.employee_ids.retain(|_, user| !spared.contains(user));
        self.names.values_mut().for_each(|users| users.retain(|it| !spared.contains(it)));
        self.tenures.retain(|_, tenures| {
            tenures.retain(|it| !spared.contains(&it.user));
            !tenures.is_empty()
        });
    }

    pub fn addresses(&self) -> impl Iterator<Item = &str> {
        self.tenures.keys().map(String::as_str)
    }

    pub fn signatures(&self) -> Vec<Signature<'_>> {
        let all =
            self.tenures.iter().flat_map(|(address, all)| all.iter().map(move |it| (address, it)));
        all.map(|(address, tenure)| Signature {
            address,
            label: label(tenure.user),
            from: tenure.from.map(|it| it.at),
            until: tenure.until.map(|it| it.at),
        })
        .collect()
    }

    /// Which of them the address meant then.
    pub fn holder(&self, address: &str, moment: Moment) -> Option<UserId> {
        let covers = |it: &&Tenure| {
            it.from.is_none_or(|from| moment.is_past(from))
                && it.until.is_none_or(|until| !moment.is_past(until))
        };
        self.tenures.get(&*fold(address))?.iter().find(covers).map(|it| it.user)
    }

    /// Those of them who have ever had the address.
    pub fn holders(&self, address: &str) -> impl Iterator<Item = UserId> + use<'_> {
        self.tenures.get(&*fold(address)).into_iter().flatten().map(|it| it.user)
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

    /// For text that came from a file.
    pub fn named_in_cell(&self, cell: &str, moment: Moment) -> Option<UserId> {
        let by_name = |phrase: &String| self.names.get(phrase)?.first().copied();
        (self.addressed_in(cell, moment))
            .or_else(|| cell.split('=').find_map(|it| self.by_employee_id(it.trim())))
            .or_else(|| words::phrases(cell).iter().find_map(by_name))
    }

    /// A file that is no text may name anyone.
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
