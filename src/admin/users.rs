//! Users who are added and edited by hand.

use sqlx::PgConnection;

use super::delegation::{self, ScopesBefore, needs_administrator};
use super::user_draft::{UserDraft, UserUpdate};
use super::{Admin, AdminError, Result, administrators};
use crate::model::text::same;
use crate::model::{Event, Source, User, UserId, UserStatus};
use crate::store::delegates::{DelegatedRight, Reach};
use crate::store::users::mentions;
use crate::store::{self, sessions};

/// The user with this id, whoever asks.
pub async fn find(tx: &mut PgConnection, id: UserId) -> Result<User> {
    let found = store::users::by_ids(tx, &[id]).await?.pop();
    found.map(|(_, user)| user).ok_or_else(|| AdminError::missing("user", id))
}

/// The user with this id. One who is out of reach gives the same error as one who does not exist.
pub async fn find_within(tx: &mut PgConnection, reach: Reach, id: UserId) -> Result<User> {
    if reach.includes(tx, id).await? {
        find(tx, id).await
    } else {
        Err(AdminError::missing("user", id))
    }
}

/// The id of the user's manager, if that is a user.
pub(super) async fn manager_id(tx: &mut PgConnection, user: &User) -> Result<Option<UserId>> {
    let Some(address) = &user.manager else { return Ok(None) };
    Ok(store::users::by_email(tx, address).await?.map(|(id, _)| id))
}

async fn check_address_is_free(tx: &mut PgConnection, address: &str) -> Result<()> {
    if store::users::by_email(tx, address).await?.is_some() {
        return Err(AdminError::field("email", format!("{address} is a user already.")));
    }
    Ok(())
}

/// Refuses a manager who reports to the user, directly or through others.
pub(super) async fn check_no_cycle(tx: &mut PgConnection, user: &User) -> Result<()> {
    let manager = manager_id(tx, user).await?;
    let above = store::users::links_above(tx, manager.as_slice()).await?;
    if above.iter().any(|link| same(&link.manager_address, &user.email)) {
        let message = "That manager is below this user, which would make a cycle. Name another.";
        return Err(AdminError::field("manager", message));
    }
    Ok(())
}

impl Admin {
    pub async fn add_user(&self, draft: &UserDraft) -> Result<UserId> {
        let user = draft.check()?;
        let mut tx = self.begin_with_right(DelegatedRight::CreateUsers).await?;
        self.check_address_is_new(&mut tx, &user.email).await?;
        check_address_is_free(&mut tx, &user.email).await?;
        self.check_knows_manager(&mut tx, &user).await?;
        check_no_cycle(&mut tx, &user).await?;

        // A first report brings the manager into the group All Managers.
        let affected = Vec::from_iter(manager_id(&mut tx, &user).await?);
        let scopes = ScopesBefore::read(&mut tx, self.reach, affected).await?;
        let id = store::users::insert(&mut tx, &user).await?;
        let mut events = vec![Event::user(Source::Ui, id, None, &user)];
        events.extend(self.join_delegates_group(&mut tx, id, &user).await?);
        self.check_stays_in_scope(&mut tx, id, DelegatedRight::CreateUsers).await?;
        scopes.check_not_widened(&mut tx).await?;
        self.commit(tx, events).await.map(|()| id)
    }

    /// The user with this id, if the caller may edit them.
    pub async fn find_editable(&self, tx: &mut PgConnection, id: UserId) -> Result<User> {
        let user = find_within(tx, self.reach, id).await?;
        self.check_targets(tx, &[id]).await?;
        if user.source == Source::Csv {
            return Err(AdminError::Refused(format!(
                "{} comes from a CSV file, which decides their details and whether they are active. \
                 Change user.csv instead.",
                user.email
            )));
        }
        self.check_is_active(tx, id).await?;
        Ok(user)
    }

    /// Edits, deactivates or reactivates a user whom no file names.
    pub async fn update_user(&self, id: UserId, update: &UserUpdate) -> Result<User> {
        let mut tx = self.begin_with_right(DelegatedRight::EditUsers).await?;
        let before = self.find_editable(&mut tx, id).await?;
        let mut after = update.applied_to(&before)?;
        if let Some(active) = update.active {
            self.check_activation(&before, active)?;
            after = after.with_status(if active { UserStatus::Active } else { UserStatus::Absent });
        }
        if !same(&before.email, &after.email) {
            self.check_new_address(&mut tx, &before.email, &after.email).await?;
            sessions::end_all(&mut tx, &[&before.email, &after.email]).await?;
        }
        if update.manager.is_some() {
            self.check_new_manager(&mut tx, &before, &after).await?;
        }
        if after == before {
            return Ok(after);
        }

        let mut affected = vec![id];
        affected.extend(manager_id(&mut tx, &after).await?);
        let scopes = ScopesBefore::read(&mut tx, self.reach, affected).await?;
        store::users::update(&mut tx, &[id], std::slice::from_ref(&after)).await?;
        self.check_stays_in_scope(&mut tx, id, DelegatedRight::EditUsers).await?;
        scopes.check_not_widened(&mut tx).await?;
        self.commit(tx, vec![Event::user(Source::Ui, id, Some(&before), &after)]).await?;
        Ok(after)
    }

    fn check_activation(&self, user: &User, active: bool) -> Result<()> {
        if self.reach != Reach::Everyone && active != user.active {
            return Err(needs_administrator(
                "You can suspend a person, but you cannot deactivate or reactivate them.",
            ));
        }
        if !active && same(&user.email, &self.actor.0) {
            let message = "That would lock you out. Ask another administrator to deactivate you.";
            return Err(AdminError::Refused(message.to_owned()));
        }
        if active && user.suspension.is_some() {
            return Err(AdminError::Refused(format!(
                "{} is suspended. Resume them instead.",
                user.email
            )));
        }
        Ok(())
    }

    /// Checks a change of address. Whoever has the new address can sign in with the user's roles, so
    /// no delegate may make one.
    async fn check_new_address(&self, tx: &mut PgConnection, from: &str, to: &str) -> Result<()> {
        if self.reach != Reach::Everyone {
            return Err(needs_administrator("You cannot change a person's email."));
        }
        check_address_is_free(tx, to).await?;
        for address in [from, to] {
            let obstacle = if administrators::includes(tx, &self.constraints, address).await? {
                "is the address of an administrator, and no page can give or move that right"
            } else if mentions::is_named(tx, address).await? {
                "is named by other users or by a role, whose meaning would change with it"
            } else {
                continue;
            };
            let message =
                format!("The email cannot be changed here, because {address} {obstacle}.");
            return Err(AdminError::field("email", message));
        }
        Ok(())
    }

    async fn check_new_manager(
        &self,
        tx: &mut PgConnection,
        before: &User,
        after: &User,
    ) -> Result<()> {
        // This comes first, so that a delegate cannot find out a hidden manager by guessing.
        if let Some(former) = &before.manager
            && !delegation::knows_manager(tx, self.reach, former).await?
        {
            return Err(needs_administrator(
                "This person's manager is not one of the people whom you look after.",
            ));
        }
        if before.manager == after.manager {
            return Ok(());
        }
        // The reports would move into other scopes too, and they may be outside the delegate's.
        if self.reach != Reach::Everyone && mentions::has_reports(tx, &before.email).await? {
            return Err(needs_administrator(
                "You cannot change the manager of a person who is a manager too.",
            ));
        }
        self.check_knows_manager(tx, after).await?;
        check_no_cycle(tx, after).await
    }

    async fn check_knows_manager(&self, tx: &mut PgConnection, user: &User) -> Result<()> {
        if let Some(manager) = &user.manager
            && !delegation::knows_manager(tx, self.reach, manager).await?
        {
            let message =
                "Name yourself or one of the people whom you look after, or leave this empty.";
            return Err(AdminError::field("manager", message));
        }
        Ok(())
    }
}
