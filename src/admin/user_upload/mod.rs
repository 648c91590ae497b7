//! Adding UI users, and giving them roles, from an uploaded user file.

mod file;
mod rules;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

pub use file::{LARGEST_MIB, UserFile};

use super::assignments::End;
use super::bulk::{AssignmentResult, Attempt};
use super::preview::{Batch, Intent, Outcomes};
use super::{Admin, AdminError, Result};
use crate::model::text::quoted;
use crate::model::{Event, Source, User, UserId, Wording};
use crate::plan::AssignmentMode;
use crate::store;
use file::UserRow;

keyword_enum! {
    pub enum RowResult {
        Created = "created",
        Updated = "updated",
        /// The user has these details already. They may still get roles.
        Unchanged = "unchanged",
        /// The whole row is skipped, with its roles.
        Refused = "refused",
    }
}

/// What came of one row of an upload.
#[derive(Debug, Serialize, ToSchema)]
pub struct RowOutcome {
    pub line: u32,
    pub email: String,
    pub name: String,
    /// Null for a refused row, and for a user who exists only in a preview.
    pub user_id: Option<UserId>,
    pub outcome: RowResult,
    /// Why it was refused, or which details it sets. May be empty.
    pub detail: String,
    /// One for each name in the row's `CustomRole` cell.
    pub roles: Vec<RoleOutcome>,
}

/// What came of one role in a row of an upload.
#[derive(Debug, Serialize, ToSchema)]
pub struct RoleOutcome {
    pub role: String,
    pub outcome: AssignmentResult,
    /// Why not, or what else came of it. May be empty.
    pub detail: String,
}

impl Admin {
    /// Creates or updates the UI user of each row, and assigns the row's roles, as far as the rules allow.
    pub async fn upload_users(
        &self,
        file: &UserFile,
        intent: &Intent,
    ) -> Result<Outcomes<RowOutcome>> {
        let mut batch = self.begin_batch().await?;
        let today = store::users::calendar::today(&mut batch.tx).await?;
        let mut outcomes = Vec::new();
        for row in &file.rows {
            let mut outcome = self.save_row(&mut batch, row, today).await?;
            if let Some(user) = outcome.user_id {
                for role in &row.roles {
                    let Attempt { result, detail } =
                        self.assign_by_name(&mut batch, row, user, role).await?;
                    outcome.roles.push(RoleOutcome { role: role.clone(), outcome: result, detail });
                }
            }
            outcomes.push(outcome);
        }
        let mut outcomes = self.finish_batch(batch, intent, outcomes).await?;
        for row in &mut outcomes.items {
            if !outcomes.is_applied && row.outcome == RowResult::Created {
                row.user_id = None;
            }
        }
        Ok(outcomes)
    }

    /// Creates or updates the row's user. The outcome has no roles yet.
    async fn save_row(
        &self,
        batch: &mut Batch,
        row: &UserRow,
        today: NaiveDate,
    ) -> Result<RowOutcome> {
        let outcome = |outcome, user_id, detail| RowOutcome {
            line: row.line,
            email: row.user.email.clone(),
            name: row.user.name.clone(),
            user_id,
            outcome,
            detail,
            roles: Vec::new(),
        };
        let tx = &mut batch.tx;
        let stored = store::users::by_email(tx, &row.user.email).await?;
        let after =
            match rules::user_after(tx, &self.constraints, row, stored.as_ref(), today).await {
                Err(AdminError::Refused(why)) => return Ok(outcome(RowResult::Refused, None, why)),
                after => after?,
            };
        match stored {
            Some((id, before)) if before == after => {
                Ok(outcome(RowResult::Unchanged, Some(id), String::new()))
            }
            Some((id, before)) => {
                store::users::update(tx, &[id], std::slice::from_ref(&after)).await?;
                let event = Event::user(Source::Ui, id, Some(&before), &after);
                let detail = event.details_in(Wording::Plain);
                batch.changes.push(event);
                Ok(outcome(RowResult::Updated, Some(id), detail))
            }
            None => {
                let id = store::users::insert(tx, &after).await?;
                batch.changes.push(Event::user(Source::Ui, id, None, &after));
                // The event of a new user names few details, and a preview must show them all.
                let bare = User::new(&after.email, &after.name, Default::default());
                let detail =
                    Event::user(Source::Ui, id, Some(&bare), &after).details_in(Wording::Plain);
                Ok(outcome(RowResult::Created, Some(id), detail))
            }
        }
    }

    async fn assign_by_name(
        &self,
        batch: &mut Batch,
        row: &UserRow,
        user: UserId,
        name: &str,
    ) -> Result<Attempt<AssignmentResult>> {
        if self.constraints.policy.assignment_mode == AssignmentMode::Replace && row.roles.len() > 1
        {
            let detail =
                "On this site a person holds only one role. Name one in the row.".to_owned();
            return Ok(Attempt { result: AssignmentResult::Refused, detail });
        }
        match store::roles::by_name(&mut batch.tx, name).await? {
            Some(role) => self.try_to_assign(batch, user, role.id, End::Kept).await,
            None => {
                let detail = format!("No role has the name {}. Check the spelling.", quoted(name));
                Ok(Attempt { result: AssignmentResult::Unknown, detail })
            }
        }
    }
}
