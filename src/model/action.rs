//! What may be done to an entity.

use std::fmt;
use std::ops::BitOr;

use serde::{Deserialize, Serialize};

keyword_enum! {
    pub enum Action {
        Read = "read",
        Create = "create",
        Edit = "edit",
        Delete = "delete",
        Enroll = "enroll",
        Report = "report",
    }
}

/// A set of actions. Any grant includes `read`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Action>", into = "Vec<Action>")]
pub struct Actions(u8);

impl Actions {
    pub const NONE: Self = Self(0);
    pub const READ: Self = Self::of(Action::Read);
    pub const ENROLL: Self = Self::of(Action::Enroll);
    pub const REPORT: Self = Self::of(Action::Report);
    pub const WRITE: Self =
        Self(Self::of(Action::Create).0 | Self::of(Action::Edit).0 | Self::of(Action::Delete).0);
    pub const FULL: Self = Self(Self::WRITE.0 | Self::ENROLL.0 | Self::REPORT.0);

    pub const fn of(action: Action) -> Self {
        Self(1 << action as u8 | 1 << Action::Read as u8)
    }

    pub fn allows(self, action: Action) -> bool {
        self.0 & 1 << action as u8 != 0
    }

    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn iter(self) -> impl Iterator<Item = Action> {
        Action::ALL.iter().copied().filter(move |action| self.allows(*action))
    }

    /// Whether a catalog can be granted at this level: READ, ENROLL, REPORT, ENROLL+REPORT or FULL.
    pub fn is_catalog_level(self) -> bool {
        self == Self::FULL || (self != Self::NONE && (Self::ENROLL | Self::REPORT).includes(self))
    }
}

impl BitOr for Actions {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl FromIterator<Action> for Actions {
    fn from_iter<I: IntoIterator<Item = Action>>(actions: I) -> Self {
        actions.into_iter().map(Self::of).fold(Self::NONE, Self::bitor)
    }
}

impl From<Vec<Action>> for Actions {
    fn from(actions: Vec<Action>) -> Self {
        actions.into_iter().collect()
    }
}

impl From<Actions> for Vec<Action> {
    fn from(actions: Actions) -> Self {
        actions.iter().collect()
    }
}

/// The shortest role.csv cell with this meaning.
impl fmt::Display for Actions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = Vec::new();
        let mut said = Self::READ;
        match *self {
            Self::NONE => return f.pad("NONE"),
            Self::READ => return f.pad("READ"),
            Self::FULL => return f.pad("FULL"),
            _ if self.includes(Self::WRITE) => {
                words.push("WRITE".to_owned());
                said = Self::WRITE;
            }
            _ => {}
        }
        let rest = self.iter().filter(|action| !said.allows(*action));
        words.extend(rest.map(|action| action.as_str().to_uppercase()));
        f.pad(&words.join("|"))
    }
}
