//! The things that a role grants access to.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::action::{Action, Actions};
use super::alm;

/// The name of an entity, such as `course` or `invoice`. The vocabulary says which there are.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
#[schema(value_type = String)]
pub struct Entity(Cow<'static, str>);

impl Entity {
    pub const SETTING: Self = Self::named("setting");
    pub const USER: Self = Self::named("user");
    pub const USER_GROUP: Self = Self::named("user_group");

    pub const fn named(name: &'static str) -> Self {
        Self(Cow::Borrowed(name))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn sort_key(&self) -> (usize, &str) {
        let position = alm::ENTITIES.iter().position(|entity| entity.name == self.0);
        (position.unwrap_or(usize::MAX), &self.0)
    }
}

impl From<String> for Entity {
    fn from(name: String) -> Self {
        Self(Cow::Owned(name))
    }
}

/// The entities of the preset come first, in the order of their columns, and the others follow by
/// name. The order does not depend on a vocabulary, so that equal roles always have equal JSON.
impl Ord for Entity {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for Entity {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// The groups in which the console shows entities, in its order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum EntityGroup {
    /// Those that the config declares.
    Own,
    LearningObject,
    Core,
    Account,
}

/// What a vocabulary says about one entity.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EntityDefinition {
    pub name: Entity,
    /// Its column in role.csv, and its name in the console.
    pub label: String,
    pub actions: Actions,
    pub group: EntityGroup,
    /// Whether it follows the rules of learning objects: it lies in a catalog, and the role's level
    /// in that catalog limits the actions.
    pub lies_in_catalog: bool,
    /// Whether a catalog that a question names must be in the role's scope.
    pub has_catalog_scope: bool,
    /// Whether a user whom a question names must be in the role's scope.
    pub has_user_scope: bool,
    /// Whether its cell may name content folders.
    pub has_folders: bool,
    /// Whether role.csv must have its column, unless `files.require_all_entities` is off.
    pub is_column_required: bool,
    /// Whether whoever may change it controls people, money or the account itself.
    pub is_sensitive: bool,
    /// Whether, as a full-scope feature, it widens the catalogs of a UI role too.
    pub widens_catalogs: bool,
    /// Whether a grant on it can imply other permissions.
    pub implies_permissions: bool,
}

impl EntityDefinition {
    pub fn is_own(&self) -> bool {
        self.group == EntityGroup::Own
    }

    /// What a grant of these actions comes to: those that the entity has, and with them `read`.
    pub fn grant(&self, actions: &Actions) -> Actions {
        let known = actions.intersection(&self.actions);
        if known.is_empty() { known } else { known.with_read().intersection(&self.actions) }
    }

    /// Whether `WRITE` stands for create, edit and delete in its cells.
    pub fn has_write_shorthand(&self) -> bool {
        !self.actions.contains(&Action::WRITE) && self.actions.includes(&Actions::of_writing())
    }

    /// The shortest role.csv cell that grants these actions.
    pub fn cell(&self, granted: &Actions) -> String {
        let besides_read = granted.without(&Actions::named(&["read"]));
        let writing = Actions::of_writing();
        if granted.is_empty() {
            "NONE".to_owned()
        } else if besides_read.is_empty() {
            "READ".to_owned()
        } else if *granted == self.actions {
            "FULL".to_owned()
        } else if self.has_write_shorthand() && granted.includes(&writing) {
            [vec!["WRITE".to_owned()], besides_read.without(&writing).words()].concat().join("|")
        } else {
            besides_read.words().join("|")
        }
    }
}
