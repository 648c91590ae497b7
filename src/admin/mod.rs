//! Changes made by people: the console, the API and the command line share these.
//!
//! Each change takes the write lock, checks its rules, and commits together with its audit events.

pub mod administrators;
pub mod assignments;
pub mod bulk;
pub mod delegation;
pub mod erasure;
mod error;
pub mod groups;
pub mod holds;
pub mod orgs;
pub mod pasted;
pub mod preview;
pub mod role_advice;
mod role_draft;
pub mod roles;
mod schedule;
mod secret;
pub mod sign_in;
mod suspension;
mod tokens;
pub mod user_draft;
pub mod user_upload;
pub mod users;

use std::time::{Duration, Instant};

pub use error::{AdminError, FieldErrors, Result};
pub use role_draft::RoleDraft;
pub use schedule::ScheduleOverride;
pub use secret::Secret;

use crate::model::{Actor, Email, Event};
use crate::plan::Policy;
use crate::store::delegates::Reach;
use crate::store::events::{self, EventRange, EventTable, Origin};
use crate::store::locks::{self, Lock};
use crate::store::{Db, StoreError, Tx};
use crate::{feed, notify, sync};

const LONGEST_PAUSE: Duration = Duration::from_millis(200);

/// The parts of the config that limit what a change may do.
#[derive(Debug, Clone)]
pub struct Constraints {
    pub policy: Policy,
    /// The administrators whom the config names.
    pub administrators: Vec<Email>,
    pub may_override_schedule: bool,
    notify: notify::Settings,
    /// The `[files]` table, which says how dates are read.
    files: feed::Settings,
}

impl Constraints {
    pub fn new(
        sync: &sync::Settings,
        schedule: &crate::schedule::Settings,
        administrators: &[Email],
    ) -> Self {
        Self {
            policy: sync.policy.clone(),
            administrators: administrators.to_vec(),
            may_override_schedule: schedule.allow_override,
            notify: sync.notify.clone(),
            files: sync.files.clone(),
        }
    }
}

/// Makes changes in someone's name. Whoever builds one has checked that they may.
#[derive(Clone)]
pub struct Admin {
    pub db: Db,
    pub constraints: Constraints,
    pub actor: Actor,
    /// Whom the changes may touch. A delegate can make only the changes that are written for one.
    pub reach: Reach,
    /// How long a change waits for a run to finish writing.
    pub lock_timeout: Duration,
}

impl Admin {
    /// Begins a change that no delegate may make.
    async fn begin(&self) -> Result<Tx> {
        if self.reach != Reach::Everyone {
            return Err(AdminError::Forbidden("Only an administrator may do this.".to_owned()));
        }
        self.take_write_lock().await
    }

    /// Begins a transaction that holds the write lock. It tries again and again instead of queueing
    /// for the lock, so that a waiting writer holds no connection.
    async fn take_write_lock(&self) -> Result<Tx> {
        let start = Instant::now();
        let mut pause = Duration::from_millis(5);
        loop {
            let mut tx = self.db.begin().await?;
            if locks::try_take(&mut tx, Lock::Write).await? {
                return Ok(tx);
            }
            tx.rollback().await.map_err(StoreError::from)?;
            if start.elapsed() >= self.lock_timeout {
                return Err(AdminError::Busy);
            }
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    async fn commit(&self, mut tx: Tx, changes: Vec<Event>) -> Result<()> {
        let table = EventTable::Audit;
        let origin = Origin { actor: &self.actor, run: None };
        let first = events::next_id(&mut tx, table).await?;
        events::write(&mut tx, table, origin, Box::new(changes.into_iter())).await?;
        let last = events::next_id(&mut tx, table).await? - 1;
        let written = EventRange { table, first, last };
        notify::tell_of_assignments(&mut tx, &self.constraints.notify, written).await?;
        Ok(tx.commit().await.map_err(StoreError::from)?)
    }
}
