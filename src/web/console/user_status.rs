//! How pages show a user's status.

use super::parts::{Badge, HasBadge};
use crate::store::users::status::StatusToday;

impl HasBadge for StatusToday {
    fn badge(&self) -> Badge {
        match self {
            Self::Active => Badge { tone: "good", text: "Active" },
            Self::NotStarted => Badge { tone: "plain", text: "Not started" },
            Self::Left => Badge { tone: "warn", text: "Left" },
            Self::Suspended => Badge { tone: "bad", text: "Suspended" },
        }
    }
}
