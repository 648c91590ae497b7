//! Whether a user is active, and if not, what would bring them back.

keyword_enum! {
    pub enum InactiveBecause {
        /// A file said that they have left.
        Left = "left",
        /// They would be active, but for a suspension or a date.
        Withheld = "withheld",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum UserStatus {
    Active,
    Blocked,
    /// Left out of their file, or deactivated by hand.
    Absent,
    Left,
}

impl UserStatus {
    pub fn stored(active: bool, because: Option<InactiveBecause>) -> Self {
        match (active, because) {
            (true, _) => Self::Active,
            (false, Some(InactiveBecause::Withheld)) => Self::Blocked,
            (false, Some(InactiveBecause::Left)) => Self::Left,
            (false, None) => Self::Absent,
        }
    }

    pub fn because(self) -> Option<InactiveBecause> {
        match self {
            Self::Blocked => Some(InactiveBecause::Withheld),
            Self::Left => Some(InactiveBecause::Left),
            Self::Active | Self::Absent => None,
        }
    }

    pub fn is_active(self) -> bool {
        self == Self::Active
    }

    /// Whether their source lists them as active, even if a suspension or a date blocks them.
    pub fn is_listed(self) -> bool {
        matches!(self, Self::Active | Self::Blocked)
    }

    /// The status when a suspension or a date starts to block the user, or no longer does.
    pub fn blocked_if(self, is_barred: bool) -> Self {
        match (self.is_listed(), is_barred) {
            (true, true) => Self::Blocked,
            (true, false) => Self::Active,
            (false, _) => self,
        }
    }
}
