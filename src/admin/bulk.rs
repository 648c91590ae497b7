//! Giving one role to many people at once, and taking it from many.

use serde::Serialize;
use utoipa::ToSchema;

use super::assignments::{self, End};
use super::preview::{Batch, Intent, Outcomes};
use super::{Admin, AdminError, Result, roles};
use crate::model::text::{printable, quoted};
use crate::model::{Activity, RoleId, UserId};
use crate::store;

/// The most people in one request. It is limited because the write lock is held for all of them.
pub const MOST_PEOPLE: usize = 1_000;

const NO_SUCH_USER: &str = "No user has this email address or employee id. Check the spelling.";

keyword_enum! {
    pub enum AssignmentResult {
        Assigned = "assigned",
        /// They held it, and now with another end.
        Redated = "redated",
        AlreadyHeld = "already_held",
        Unknown = "unknown",
        Refused = "refused",
    }
}

keyword_enum! {
    pub enum RevocationResult {
        Revoked = "revoked",
        NotHeld = "not_held",
        Unknown = "unknown",
        Refused = "refused",
    }
}

/// What came of giving a role to one person.
#[derive(Debug, Serialize, ToSchema)]
pub struct AssignmentOutcome {
    /// As it was given.
    pub person: String,
    pub user_id: Option<UserId>,
    pub name: Option<String>,
    pub outcome: AssignmentResult,
    /// Why not, or what else came of it. May be empty.
    pub detail: String,
}

/// What came of taking a role from one person.
#[derive(Debug, Serialize, ToSchema)]
pub struct RevocationOutcome {
    /// As it was given.
    pub person: String,
    pub user_id: Option<UserId>,
    pub name: Option<String>,
    pub outcome: RevocationResult,
    /// Why not. May be empty.
    pub detail: String,
}

impl Admin {
    /// Gives one role to several people. Each of `people` is an email or an employee id, and gets
    /// the role if the rules allow it. `until` is as for [`Self::assign_until`]; without it, those
    /// who hold the role keep their end.
    pub async fn assign_to_many(
        &self,
        role: RoleId,
        people: &[String],
        until: Option<&str>,
        intent: &Intent,
    ) -> Result<Outcomes<AssignmentOutcome>> {
        let end = self.constraints.read_end(until)?;
        let mut batch = self.begin_for_role(role, people).await?;
        let mut outcomes = Vec::new();
        for person in people {
            let person = printable(person.trim()).into_owned();
            let found = store::users::find(&mut batch.tx, &person).await?;
            let attempt = match &found {
                Some((user, _)) => self.try_to_assign(&mut batch, *user, role, end).await?,
                None => Attempt { result: AssignmentResult::Unknown, detail: NO_SUCH_USER.into() },
            };
            outcomes.push(AssignmentOutcome {
                person,
                user_id: found.as_ref().map(|(id, _)| *id),
                name: found.map(|(_, user)| user.name),
                outcome: attempt.result,
                detail: attempt.detail,
            });
        }
        self.finish_batch(batch, intent, outcomes).await
    }

    /// Takes one role from several people. Whoever has it from a file keeps it.
    pub async fn revoke_from_many(
        &self,
        role: RoleId,
        people: &[String],
        intent: &Intent,
    ) -> Result<Outcomes<RevocationOutcome>> {
        let mut batch = self.begin_for_role(role, people).await?;
        let mut outcomes = Vec::new();
        for person in people {
            let person = printable(person.trim()).into_owned();
            let found = store::users::find(&mut batch.tx, &person).await?;
            let attempt = match &found {
                Some((user, _)) => try_to_revoke(&mut batch, *user, role).await?,
                None => Attempt { result: RevocationResult::Unknown, detail: NO_SUCH_USER.into() },
            };
            outcomes.push(RevocationOutcome {
                person,
                user_id: found.as_ref().map(|(id, _)| *id),
                name: found.map(|(_, user)| user.name),
                outcome: attempt.result,
                detail: attempt.detail,
            });
        }
        self.finish_batch(batch, intent, outcomes).await
    }

    /// Begins the batch, unless the role belongs to a file or the people are too few or too many.
    async fn begin_for_role(&self, role: RoleId, people: &[String]) -> Result<Batch> {
        if !(1..=MOST_PEOPLE).contains(&people.len()) {
            let message = format!("Name at least one person, and at most {MOST_PEOPLE} at once.");
            return Err(AdminError::field("people", message));
        }
        let mut batch = self.begin_batch().await?;
        roles::find_editable(&mut batch.tx, role).await?;
        Ok(batch)
    }

    /// Makes one assignment within the batch. A refusal is a result, and leaves the batch as it was.
    pub(super) async fn try_to_assign(
        &self,
        batch: &mut Batch,
        user: UserId,
        role: RoleId,
        end: End,
    ) -> Result<Attempt<AssignmentResult>> {
        let (proposal, changes) = match self.assign_in(&mut batch.tx, user, role, end).await {
            Err(AdminError::Refused(detail)) => {
                return Ok(Attempt { result: AssignmentResult::Refused, detail });
            }
            assigned => assigned?,
        };
        let result = match changes.last().map(|event| event.activity) {
            None => AssignmentResult::AlreadyHeld,
            Some(Activity::Updated) => AssignmentResult::Redated,
            Some(_) => AssignmentResult::Assigned,
        };
        batch.changes.extend(changes);
        let mut notes: Vec<_> = proposal
            .replaces
            .iter()
            .map(|replaced| format!("It replaces {}.", quoted(&replaced.name)))
            .collect();
        if !proposal.user.active {
            notes.push(
                "This person is not active. The role gives them nothing until they are.".to_owned(),
            );
        }
        Ok(Attempt { result, detail: notes.join(" ") })
    }
}

/// The result of one assignment or revocation, with its explanation.
pub(super) struct Attempt<R> {
    pub result: R,
    pub detail: String,
}

async fn try_to_revoke(
    batch: &mut Batch,
    user: UserId,
    role: RoleId,
) -> Result<Attempt<RevocationResult>> {
    match assignments::find_revocable(&mut batch.tx, user, role).await {
        Ok(_) => {
            batch.changes.extend(assignments::remove(&mut batch.tx, user, role).await?);
            Ok(Attempt { result: RevocationResult::Revoked, detail: String::new() })
        }
        Err(AdminError::NotFound(_)) => {
            Ok(Attempt { result: RevocationResult::NotHeld, detail: String::new() })
        }
        Err(AdminError::Refused(detail)) => {
            Ok(Attempt { result: RevocationResult::Refused, detail })
        }
        Err(error) => Err(error),
    }
}
