//! What may be done to an entity.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::alm;

/// The name of an action, such as `read` or `approve`. The vocabulary says which there are.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, ToSchema)]
#[serde(transparent)]
#[schema(value_type = String)]
pub struct Action(Cow<'static, str>);

impl Action {
    pub const READ: Self = Self::named("read");
    pub const CREATE: Self = Self::named("create");
    pub const EDIT: Self = Self::named("edit");
    pub const DELETE: Self = Self::named("delete");
    pub const ENROLL: Self = Self::named("enroll");
    pub const REPORT: Self = Self::named("report");
    pub const WRITE: Self = Self::named("write");
    /// Stands for every action in a catalog's level. No entity can have an action of this name.
    pub const FULL: Self = Self::named("full");

    pub const fn named(name: &'static str) -> Self {
        Self(Cow::Borrowed(name))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn sort_key(&self) -> (usize, &str) {
        let position = alm::ACTIONS.iter().position(|name| *name == self.0);
        (position.unwrap_or(usize::MAX), &self.0)
    }
}

/// A name of the preset takes no memory of its own, which counts with thousands of roles.
impl From<String> for Action {
    fn from(name: String) -> Self {
        match alm::ACTIONS.iter().find(|known| **known == name) {
            Some(known) => Self::named(known),
            None => Self(Cow::Owned(name)),
        }
    }
}

impl<'de> Deserialize<'de> for Action {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

/// The actions of the preset come first, in their usual order, and the others follow by name. The
/// order does not depend on a vocabulary, so that equal roles always have equal JSON.
impl Ord for Action {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for Action {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A set of actions: a grant on an entity, or a role's level in a catalog.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Action>")]
pub struct Actions(Vec<Action>);

impl Actions {
    pub const NONE: Self = Self(Vec::new());

    pub fn named(names: &[&'static str]) -> Self {
        names.iter().copied().map(Action::named).collect()
    }

    /// What the word `WRITE` stands for, where no action has that name.
    pub fn of_writing() -> Self {
        Self(vec![Action::CREATE, Action::EDIT, Action::DELETE])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, action: &Action) -> bool {
        self.0.contains(action)
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.iter().all(|action| self.contains(action))
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Action> {
        self.0.iter()
    }

    pub fn names(&self) -> Vec<&str> {
        self.iter().map(Action::as_str).collect()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).cloned().collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.iter().filter(|action| other.contains(action)).cloned().collect()
    }

    pub fn without(&self, other: &Self) -> Self {
        self.iter().filter(|action| !other.contains(action)).cloned().collect()
    }

    pub fn with_read(&self) -> Self {
        self.iter().cloned().chain([Action::READ]).collect()
    }

    /// The actions in capitals, as role.csv has them.
    pub fn words(&self) -> Vec<String> {
        self.iter().map(|action| action.as_str().to_uppercase()).collect()
    }

    /// Whether this level of a catalog is `FULL`, which lets every action through, also one that is
    /// added later. The preset `alm` stores that level as its six actions.
    ///
    /// The SQL function `rolesync.is_full_level` gives the same answer.
    pub fn is_full_level(&self) -> bool {
        let mut besides_read = alm::ACTIONS[1..].iter().copied().map(Action::named);
        self.contains(&Action::FULL) || besides_read.all(|action| self.contains(&action))
    }

    /// Whether this level of a catalog lets the action through.
    pub fn level_allows(&self, action: &Action) -> bool {
        self.contains(action) || self.is_full_level()
    }

    /// This level of a catalog as role.csv writes it, such as `ENROLL+REPORT`.
    pub fn level_name(&self) -> String {
        let besides_read = self.without(&Self::named(&["read"]));
        if self.is_full_level() {
            "FULL".to_owned()
        } else if besides_read.is_empty() {
            "READ".to_owned()
        } else {
            besides_read.words().join("+")
        }
    }
}

impl From<Vec<Action>> for Actions {
    fn from(mut actions: Vec<Action>) -> Self {
        actions.sort_unstable();
        actions.dedup();
        actions.shrink_to_fit();
        Self(actions)
    }
}

impl FromIterator<Action> for Actions {
    fn from_iter<I: IntoIterator<Item = Action>>(actions: I) -> Self {
        Vec::from_iter(actions).into()
    }
}
