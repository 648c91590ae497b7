//! One line of the audit trail, or of a plan.

use std::fmt;

use serde::Serialize;

use super::{
    Expiry, Org, Owner, Role, RoleId, Source, User, UserDetails, UserId, UserStatus, Vocabulary,
};

keyword_enum! {
    /// The kind of thing that changed.
    pub enum Subject {
        User = "user",
        Role = "role",
        Assignment = "assignment",
        Org = "org",
        Group = "group",
        Schedule = "schedule",
        Administrator = "administrator",
        Token = "token",
        Run = "run",
 Vocabulary = "vocabulary",
    }
}

keyword_enum! {
    pub enum Activity {
        Created = "created",
        Updated = "updated",
        Deleted = "deleted",
        Deactivated = "deactivated",
        Reactivated = "reactivated",
        Assigned = "assigned",
        Revoked = "revoked",
        Suspended = "suspended",
        Resumed = "resumed",
        Rejected = "rejected",
    }
}

impl Activity {
    /// How a plan marks the line.
    pub fn sign(self) -> char {
        match self {
            Self::Created | Self::Reactivated | Self::Assigned | Self::Resumed => '+',
            Self::Updated => '~',
            Self::Deleted
            | Self::Deactivated
            | Self::Revoked
            | Self::Suspended
            | Self::Rejected => '-',
        }
    }

    fn between<T>(before: Option<&T>, after: Option<&T>) -> Self {
        match (before, after) {
            (None, _) => Self::Created,
            (_, None) => Self::Deleted,
            _ => Self::Updated,
        }
    }
}

/// Who made a change: an email, `token:NAME`, `cli:LOGIN`, `schedule`, `signal` or `watch`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Actor(pub String);

impl fmt::Display for Actor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// An id with the name it had at the time, so that the trail outlives the row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Named<Id> {
    pub id: Id,
    pub name: String,
}

impl<Id> Named<Id> {
    pub fn new(id: Id, name: &str) -> Self {
        Self { id, name: name.to_owned() }
    }
}

/// An assignment's before or after.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct AssignmentFacts<'a> {
    source: Source,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    valid_until: Option<Expiry>,
    /// The end that its row states, while a rule keeps it without one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stated_until: Option<Expiry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<&'a str>,
}

impl<'a> AssignmentFacts<'a> {
    pub fn new(Owner { source, file }: Owner<'a>, valid_until: Option<Expiry>) -> Self {
        Self { source, file, valid_until, stated_until: None, rule: None }
    }
}

/// One change to one subject.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub subject: Subject,
    pub activity: Activity,
    /// The way the change came in.
    pub source: Source,
    pub user: Option<Named<UserId>>,
    pub role: Option<Named<RoleId>>,
    /// The name of a subject that is neither user nor role.
    pub object: Option<String>,
    /// The subject before and after the change, as JSON.
    pub before: Option<String>,
    pub after: Option<String>,
}

impl Event {
    /// A change to anything that has a name and a JSON form.
    pub fn object<T: Serialize>(
        source: Source,
        subject: Subject,
        name: &str,
        before: Option<&T>,
        after: Option<&T>,
    ) -> Self {
        Self { object: Some(name.to_owned()), ..Self::between(source, subject, before, after) }
    }

    /// The event of a user who joins or leaves a UI group.
    pub fn membership(source: Source, group: &str, user: Named<UserId>, is_member: bool) -> Self {
        let outside = serde_json::json!({"member": null});
        let inside = serde_json::json!({"member": user.name});
        let event = if is_member {
            Self::object(source, Subject::Group, group, Some(&outside), Some(&inside))
        } else {
            Self::object(source, Subject::Group, group, Some(&inside), Some(&outside))
        };
        Self { user: Some(user), ..event }
    }

    pub fn user(source: Source, id: UserId, before: Option<&User>, after: &User) -> Self {
        let event = Self::between(source, Subject::User, before, Some(after));
        let was_suspended = before.is_some_and(|before| before.suspension.is_some());
        let activity = match before.map(|before| (before.active, after.active)) {
            _ if !was_suspended && after.suspension.is_some() => Activity::Suspended,
            _ if was_suspended && after.suspension.is_none() => Activity::Resumed,
            Some((true, false)) => Activity::Deactivated,
            Some((false, true)) => Activity::Reactivated,
            _ => event.activity,
        };
        Self { activity, user: Some(Named::new(id, &after.email)), ..event }
    }

    /// Like [`Self::user`] for a new user of a file, of whom there may be a million.
    pub fn new_user(id: UserId, details: &UserDetails<'_>, status: UserStatus, file: &str) -> Self {
        Self {
            user: Some(Named::new(id, details.email)),
            after: Some(details.snapshot(status, Owner::csv(file))),
            ..Self::between::<()>(Source::Csv, Subject::User, None, None)
        }
    }

    pub fn role(source: Source, before: Option<&Role>, after: Option<&Role>) -> Self {
        let role = after.or(before).map(|role| Named::new(role.id, role.name()));
        Self { role, ..Self::between(source, Subject::Role, before, after) }
    }

    pub fn org(source: Source, before: Option<&Org>, after: Option<&Org>) -> Self {
        let object = after.or(before).map(|org| org.customer_id.clone());
        Self { object, ..Self::between(source, Subject::Org, before, after) }
    }

    pub fn vocabulary(before: &Vocabulary, after: &Vocabulary) -> Self {
        Self::object(Source::Csv, Subject::Vocabulary, "access", Some(before), Some(after))
    }

    pub fn assignment(
        source: Source,
        user: Named<UserId>,
        role: Named<RoleId>,
        before: Option<AssignmentFacts<'_>>,
        after: Option<AssignmentFacts<'_>>,
    ) -> Self {
        let event = Self::between(source, Subject::Assignment, before.as_ref(), after.as_ref());
        let activity = match event.activity {
            Activity::Created => Activity::Assigned,
            Activity::Deleted => Activity::Revoked,
            other => other,
        };
        Self { activity, user: Some(user), role: Some(role), ..event }
    }

    fn between<T: Serialize>(
        source: Source,
        subject: Subject,
        before: Option<&T>,
        after: Option<&T>,
    ) -> Self {
        let json =
            |value: &T| serde_json::to_string(value).expect("snapshots have only string keys");
        Self {
            subject,
            activity: Activity::between(before, after),
            source,
            user: None,
            role: None,
            object: None,
            before: before.map(json),
            after: after.map(json),
        }
    }
}
