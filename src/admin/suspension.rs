//! Cutting someone off at once, whatever the files say, and letting them back.

use sqlx::PgConnection;

use super::{Admin, AdminError, Result, administrators};
use crate::model::text::{quoted, same};
use crate::model::{Activity, Event, Label, Source, User, UserId};
use crate::store::delegates::{self, DelegatedRight, Reach};
use crate::store::{self, sessions};

impl Admin {
    /// Suspends a user and ends their sessions. An administrator who is no user becomes one, so
    /// that there is something to suspend.
    pub async fn suspend(&self, email: &str, reason: &str) -> Result<(UserId, User)> {
        let reason = reason.trim();
        if !reason.is_empty() {
            Label::check(reason).map_err(|why| AdminError::field("reason", why))?;
        }
        let is_administrator = self.reach == Reach::Everyone;
        if is_administrator && same(email, &self.actor.0) {
            let message = "That would lock you out. Ask another administrator to suspend you.";
            return Err(AdminError::Refused(message.to_owned()));
        }
        let mut tx = self.begin_with_right(DelegatedRight::EditUsers).await?;
        let mut events = Vec::new();
        if is_administrator
            && store::users::find(&mut tx, email).await?.is_none()
            && administrators::includes(&mut tx, &self.constraints, email).await?
        {
            let user = User::new(email, email, Default::default());
            let id = store::users::insert(&mut tx, &user).await?;
            events.push(Event::user(Source::Ui, id, None, &user));
        }
        let (id, before) = self.find_suspendable(&mut tx, email).await?;
        sessions::end_all(&mut tx, &[&before.email]).await?;
        // Without a new reason, an earlier one is kept.
        let reason = if reason.is_empty() {
            before.suspension.clone().unwrap_or_default()
        } else {
            reason.to_owned()
        };
        let after = write_suspension(&mut tx, id, &before, Some(reason)).await?;
        // An administrator who repeats a delegate's suspension makes it their own.
        let has_new_owner =
            delegates::set_delegated_suspension(&mut tx, id, !is_administrator).await?;
        let event = Event::user(Source::Ui, id, Some(&before), &after);
        if after != before {
            events.push(event);
        } else if has_new_owner {
            events.push(Event { activity: Activity::Suspended, ..event });
        }
        if !events.is_empty() {
            self.commit(tx, events).await?;
        }
        Ok((id, after))
    }

    /// Ends a suspension that a person made. They have access again only if their file still counts
    /// them in, and no held run has suspended them.
    ///
    /// This cannot widen a delegate's roles. It only undoes a delegate's suspension, and the changes
    /// that delegates made meanwhile were checked as if the user were active.
    pub async fn resume(&self, email: &str) -> Result<(UserId, User)> {
        let mut tx = self.begin_with_right(DelegatedRight::EditUsers).await?;
        let (id, before) = self.find_suspendable(&mut tx, email).await?;
        let after = write_suspension(&mut tx, id, &before, None).await?;
        if after != before {
            self.commit(tx, vec![Event::user(Source::Ui, id, Some(&before), &after)]).await?;
        }
        Ok((id, after))
    }

    /// The user with this email or employee id, if the caller may suspend and resume them.
    pub async fn find_suspendable(
        &self,
        tx: &mut PgConnection,
        email: &str,
    ) -> Result<(UserId, User)> {
        let (id, user) = store::users::find(tx, email).await?.ok_or_else(|| unknown(email))?;
        if !self.reach.includes(tx, id).await? {
            return Err(unknown(email));
        }
        self.check_targets(tx, &[id]).await?;
        self.check_suspension(tx, id).await?;
        Ok((id, user))
    }
}

/// Gives the user this suspension, or none, and returns them as they are then.
async fn write_suspension(
    tx: &mut PgConnection,
    id: UserId,
    before: &User,
    suspension: Option<String>,
) -> Result<User> {
    let after = User { suspension, ..before.clone() };
    let is_barred = after.is_barred(store::users::calendar::today(tx).await?);
    let after = after.with_status(before.status().blocked_if(is_barred));
    if after != *before {
        store::users::update(tx, &[id], std::slice::from_ref(&after)).await?;
    }
    Ok(after)
}

fn unknown(email: &str) -> AdminError {
    AdminError::NotFound(format!("There is no user {}. Check the spelling.", quoted(email)))
}
