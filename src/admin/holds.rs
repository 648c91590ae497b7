//! Rejecting a held run.

use serde_json::json;

use super::{Admin, AdminError, Result};
use crate::model::{Activity, Event, RunId, Source, Subject};
use crate::store::runs::holds::{self, Which};
use crate::store::runs::{self, Resolution, Run};

impl Admin {
    /// Its files are not applied, and no longer keep later ones waiting.
    pub async fn reject_run(&self, id: RunId) -> Result<Run> {
        let missing =
            || AdminError::NotFound(format!("There is no run {id}. `rolesync runs` lists them."));
        let mut tx = self.begin().await?;
        let run = runs::get(&mut tx, id).await?.ok_or_else(missing)?;
        let (Some(Resolution::Waiting), Some(place)) = (run.resolution, run.queue_position) else {
            let state = run.fate().unwrap_or_else(|| format!("is not held (it is {})", run.status));
            return Err(AdminError::Refused(format!(
                "Run {id} {state}, so there is nothing to reject."
            )));
        };
        holds::resolve(&mut tx, Which::Place(place), Resolution::Rejected, &self.actor, None)
            .await?;
        holds::forget_listing(&mut tx).await?;
        let run = runs::get(&mut tx, id).await?.ok_or_else(missing)?;
        let event =
            Event::object(Source::Ui, Subject::Run, &id.to_string(), None, Some(&json!({})));
        self.commit(tx, vec![Event { activity: Activity::Rejected, ..event }]).await.map(|()| run)
    }
}
