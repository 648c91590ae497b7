//! Who held what at a time in the past, as the command line, the API and the console show it.

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::when::Interval;
use crate::model::{BY_RULE, RoleId, RunId, Source, UserId};

/// What the audit trail shows of one role or one user, on a day or at an instant.
#[derive(Debug, Serialize, ToSchema)]
pub struct PastAccess {
    /// The time that was asked about. Today ends at the time of asking.
    #[serde(flatten)]
    pub interval: Interval,
    /// The time zone in which days begin and end.
    #[schema(value_type = String)]
    pub timezone: Tz,
    /// The time that was asked about, in words.
    #[serde(skip)]
    pub when: String,
    /// The role that was asked about, or the roles that the user held, as they were defined then.
    pub roles: Vec<RoleVersion>,
    /// The user who was asked about. It is empty in the answer about a role.
    pub users: Vec<UserVersion>,
    /// One item for each user and role, and a further one whenever something about it changed.
    pub holdings: Vec<Holding>,
    /// Send this as `after` for the holdings of further users. Null on the last page.
    pub next: Option<String>,
    /// What a reader must know to trust the answer.
    pub notes: Vec<String>,
}

impl PastAccess {
    /// The part of the day that an item covers, such as `until 14:05:00`. It is empty for all of it.
    pub fn part_of_day(&self, part: &Interval) -> String {
        let clock = |instant: DateTime<Utc>| instant.with_timezone(&self.timezone).format("%T");
        let mut words = Vec::new();
        if part.from > self.interval.from {
            words.push(format!("from {}", clock(part.from)));
        }
        if part.until < self.interval.until {
            words.push(format!("until {}", clock(part.until)));
        }
        words.join(" ")
    }
}

/// A role during a time in which it did not change.
#[derive(Debug, Serialize, ToSchema)]
pub struct RoleVersion {
    #[serde(flatten)]
    pub interval: Interval,
    pub role: PastRole,
    /// Its permissions and scopes, in words.
    pub grants: String,
    /// `grants` in the plain wording.
    #[serde(skip)]
    pub plain_grants: String,
    /// The role as the audit trail stores it.
    pub definition: Value,
}

/// A user during a time in which their status, name and address did not change.
#[derive(Debug, Serialize, ToSchema)]
pub struct UserVersion {
    #[serde(flatten)]
    pub interval: Interval,
    pub user: PastUser,
}

/// A time during which a user held a role, and nothing about that changed.
#[derive(Debug, Serialize, ToSchema)]
pub struct Holding {
    #[serde(flatten)]
    pub interval: Interval,
    pub user: PastUser,
    pub role: PastRole,
    pub assignment: PastAssignment,
    /// Whether the role gave them access. Null if the audit trail cannot tell.
    pub had_access: Option<bool>,
}

impl Holding {
    pub fn access_in_words(&self) -> &'static str {
        match self.had_access {
            Some(true) => "yes",
            Some(false) if self.role.active == Some(false) => "no, inactive role",
            Some(false) => "no",
            None => "not known",
        }
    }
}

/// A user with the address and name that they had then.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
pub struct PastUser {
    pub id: UserId,
    pub email: String,
    pub name: String,
    /// Empty if they had none.
    pub employee_id: String,
    pub status: PastStatus,
}

/// Whether a user could use their roles, or why not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PastStatus {
    Active,
    Suspended,
    /// A held run stated that they had left.
    SuspendedByHold,
    NotStarted,
    BetweenPeriods,
    /// Their end date had passed, or they had been deactivated.
    Inactive,
    /// Their status and dates were erased with them.
    Erased,
    /// They were created or changed without an event.
    Unknown,
}

impl PastStatus {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Suspended => "suspended",
            Self::SuspendedByHold => "suspended by a held run",
            Self::NotStarted => "not started",
            Self::BetweenPeriods => "between two periods",
            Self::Inactive => "inactive",
            Self::Erased => "erased",
            Self::Unknown => "not known",
        }
    }

    /// `None` if it is not known.
    pub fn is_active(self) -> Option<bool> {
        match self {
            Self::Erased | Self::Unknown => None,
            status => Some(status == Self::Active),
        }
    }
}

/// A role with the name that it had then.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
pub struct PastRole {
    pub id: RoleId,
    pub name: String,
    /// Null if the role was created or changed without an event.
    pub active: Option<bool>,
}

impl PastRole {
    pub fn state_in_words(&self) -> &'static str {
        match self.active {
            Some(true) => "active",
            Some(false) => "inactive",
            None => "not recorded",
        }
    }
}

/// Who or what had given a role to a user.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
pub struct PastAssignment {
    pub source: Source,
    /// The file that stated it, or `Assign To` if a rule gave it.
    pub file: Option<String>,
    /// The rule that gave it, as it was written on that day.
    pub rule: Option<String>,
    /// The first instant at which it would no longer hold.
    pub valid_until: Option<DateTime<Utc>>,
    /// Null if it was given without an event.
    pub given: Option<Giving>,
}

/// The event that began an assignment.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
pub struct Giving {
    pub at: DateTime<Utc>,
    /// Who assigned the role, or who started the run.
    pub actor: String,
    pub run: Option<RunId>,
}

impl PastAssignment {
    /// Who or what gave it, such as `user_role.csv, run 3`.
    pub fn giver(&self) -> String {
        let Some(given) = &self.given else { return "not recorded".to_owned() };
        let giver = match (self.file.as_deref(), &self.rule) {
            (Some(BY_RULE), Some(rule)) => format!("the rule {rule}"),
            (Some(BY_RULE), None) => "the role's rule".to_owned(),
            (Some(file), _) => file.to_owned(),
            (None, _) => given.actor.clone(),
        };
        match given.run {
            Some(run) => format!("{giver}, run {run}"),
            None => giver,
        }
    }
}
