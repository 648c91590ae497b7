//! Showing a change before it is made.
//!
//! A preview makes the change and rolls it back, so it follows exactly the same rules. Its
//! fingerprint stands for what it would change. A request that brings a fingerprint is committed only
//! if it still changes exactly that.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use super::{Admin, AdminError, Result, assignments};
use crate::model::{Activity, Event, Subject, UserId};
use crate::source::sha256;
use crate::store::{StoreError, Tx};

/// A hash of what a request changes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Fingerprint(String);

impl Fingerprint {
    fn of(changes: &[Event]) -> Self {
        // A new user gets another id each time. Everyone else is known by their id too, so that a
        // preview does not hold for the next person who has their address.
        let new_users: BTreeSet<UserId> = changes
            .iter()
            .filter(|event| event.subject == Subject::User && event.activity == Activity::Created)
            .filter_map(|event| Some(event.user.as_ref()?.id))
            .collect();
        let describe = |event: &Event| {
            let user = event.user.as_ref();
            let user_id = user.map(|user| user.id).filter(|id| !new_users.contains(id));
            let email = user.map(|user| &user.name);
            let role_id = event.role.as_ref().map(|role| role.id);
            json!([event.subject, user_id, email, role_id, event.before, event.after]).to_string()
        };
        Self(sha256(changes.iter().map(describe).collect::<String>().as_bytes()))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl From<&str> for Fingerprint {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

/// Whether a request is only shown, or is applied.
#[derive(Debug, Clone)]
pub enum Intent {
    Preview,
    /// Apply it only if it changes exactly what the preview with this fingerprint showed.
    ApplyAsPreviewed(Fingerprint),
    Apply,
}

/// What a request did for each person, or would do.
#[derive(Debug)]
pub struct Outcomes<T> {
    pub items: Vec<T>,
    pub is_applied: bool,
    pub fingerprint: Fingerprint,
}

/// The transaction of a request that can be previewed.
pub(super) struct Batch {
    pub tx: Tx,
    /// The audit events of what the request has changed so far.
    pub changes: Vec<Event>,
    /// The removals of assignments that had ended. They are not part of the request.
    expired: Vec<Event>,
}

impl Admin {
    pub(super) async fn begin_batch(&self) -> Result<Batch> {
        let mut tx = self.begin().await?;
        let expired = assignments::remove_expired(&mut tx).await?;
        Ok(Batch { tx, changes: Vec::new(), expired })
    }

    /// Commits the batch or rolls it back, as `intent` says.
    pub(super) async fn finish_batch<T>(
        &self,
        batch: Batch,
        intent: &Intent,
        items: Vec<T>,
    ) -> Result<Outcomes<T>> {
        let fingerprint = Fingerprint::of(&batch.changes);
        let is_applied = match intent {
            Intent::Preview => false,
            Intent::ApplyAsPreviewed(previewed) => *previewed == fingerprint,
            Intent::Apply => true,
        };
        if is_applied {
            self.commit(batch.tx, [batch.expired, batch.changes].concat()).await?;
        } else {
            batch.tx.rollback().await.map_err(StoreError::from)?;
        }
        Ok(Outcomes { items, is_applied, fingerprint })
    }
}

impl<T> Outcomes<T> {
    /// Whether the request was to be applied, and was not, because its preview is out of date.
    pub fn is_outdated(&self, intent: &Intent) -> bool {
        !self.is_applied && !matches!(intent, Intent::Preview)
    }

    /// Turns an outdated preview into an error.
    pub fn unless_outdated(self, intent: &Intent) -> Result<Self> {
        if self.is_outdated(intent) {
            return Err(AdminError::Refused(
                "The result would differ from the preview, so nothing was changed. \
                 Ask for a new preview, and send its fingerprint."
                    .to_owned(),
            ));
        }
        Ok(self)
    }
}
