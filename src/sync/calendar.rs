//! Brings `active` in line with start and end dates as they pass, and revokes assignments that have
//! expired. Decisions do not wait for this.
//!
//! It is no run: the guard has counted each date when a file stated it, and no rollback turns time back.

use chrono_tz::Tz;

use crate::model::{Actor, Event, User};
use crate::store::events::{self, EventTable, Origin};
use crate::store::locks::{self, Lock};
use crate::store::users::{self, calendar};
use crate::store::{self, Db, assignments, held_leavers};

const BATCH: i64 = 5_000;

/// Applies the dates that have passed. It leaves the rest for the next call if a run is writing.
pub async fn catch_up(db: &Db, zone: Tz) -> store::Result<()> {
    let actor = &Actor("calendar".to_owned());
    loop {
        let mut tx = db.begin().await?;
        calendar::set_timezone(&mut tx, zone).await?;
        let today = calendar::today(&mut tx).await?;
        let ids = calendar::overdue(&mut tx, today, BATCH).await?;
        let is_due = !ids.is_empty()
            || assignments::has_expired(&mut tx).await?
            || held_leavers::is_update_due(&mut tx).await?;
        if !is_due || !locks::try_take(&mut tx, Lock::Write).await? {
            return Ok(tx.commit().await?);
        }
        let mut changed = Vec::new();
        let mut after: Vec<User> = Vec::new();
        let mut happened = Vec::new();
        for (id, before) in users::by_ids(&mut tx, &ids).await? {
            let user =
                before.clone().with_status(before.status().blocked_if(before.is_barred(today)));
            if user != before {
                happened.push(Event::user(before.source, id, Some(&before), &user));
                changed.push(id);
                after.push(user);
            }
        }
        let expired = assignments::delete_expired(&mut tx).await?;
        happened.extend(expired.iter().map(|assignment| assignment.event(assignment.source)));
        users::update(&mut tx, &changed, &after).await?;
        events::write(
            &mut tx,
            EventTable::Audit,
            Origin { actor, run: None },
            Box::new(happened.into_iter()),
        )
        .await?;
        held_leavers::update_suspensions(&mut tx, actor).await?;
        tx.commit().await?;
        tracing::info!(
            users = changed.len(),
            assignments = expired.len(),
            "Applied the start and end dates that have been reached"
        );
        if (changed.len() as i64) < BATCH {
            return Ok(());
        }
    }
}
