//! What a delegate may do, and to whom. The SQL function `delegate_may` judges, by asking `decide`.
//!
//! A *delegate* is someone who is no administrator, and who looks after the users in the scope of
//! the role that they act as.

use std::collections::BTreeSet;

use sqlx::{FromRow, PgConnection};

use super::Result;
use crate::model::{Action, Entity, RoleId, UserId};

/// A user, and the role that they act as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delegate {
    pub user: UserId,
    pub role: RoleId,
}

/// Whom a caller may see and change. It has no default, so that every caller must state it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Everyone,
    /// The users whom this delegate may read.
    Delegate(Delegate),
}

impl Reach {
    pub fn delegate(self) -> Option<Delegate> {
        match self {
            Self::Everyone => None,
            Self::Delegate(delegate) => Some(delegate),
        }
    }

    /// SQL that holds if the user with the id in `column` is within reach. It lists all such users
    /// once, so it suits a query that reads many rows.
    pub(super) fn condition(self, column: &str) -> String {
        match self {
            Self::Everyone => "true".to_owned(),
            Self::Delegate(Delegate { user, role }) => {
                // IS true keeps the list in a hash table. As a join, it could be planned as a loop.
                format!("({column} IN (SELECT rolesync.delegated_users({user}, {role}))) IS true")
            }
        }
    }

    /// Like [`Self::condition`], but it asks about each row, so it suits a query that reads few.
    pub(super) fn condition_for_few(self, column: &str) -> String {
        match self {
            Self::Everyone => "true".to_owned(),
            Self::Delegate(Delegate { user, role }) => {
                format!("rolesync.delegate_may({user}, {role}, 'read', 'user', {column})")
            }
        }
    }

    pub async fn includes(self, tx: &mut PgConnection, user: UserId) -> Result<bool> {
        match self {
            Self::Everyone => Ok(true),
            Self::Delegate(delegate) => {
                delegate.may(tx, DelegatedRight::ReadUsers, Some(user)).await
            }
        }
    }
}

/// A permission that gives its holder something to do in the console.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DelegatedRight {
    ReadUsers,
    CreateUsers,
    EditUsers,
    ReadGroups,
    CreateGroups,
    EditGroups,
    DeleteGroups,
}

impl DelegatedRight {
    const ALL: [Self; 7] = [
        Self::ReadUsers,
        Self::CreateUsers,
        Self::EditUsers,
        Self::ReadGroups,
        Self::CreateGroups,
        Self::EditGroups,
        Self::DeleteGroups,
    ];

    pub fn action(self) -> Action {
        match self {
            Self::ReadUsers | Self::ReadGroups => Action::READ,
            Self::CreateUsers | Self::CreateGroups => Action::CREATE,
            Self::EditUsers | Self::EditGroups => Action::EDIT,
            Self::DeleteGroups => Action::DELETE,
        }
    }

    pub fn entity(self) -> Entity {
        match self {
            Self::ReadUsers | Self::CreateUsers | Self::EditUsers => Entity::USER,
            Self::ReadGroups | Self::CreateGroups | Self::EditGroups | Self::DeleteGroups => {
                Entity::USER_GROUP
            }
        }
    }
}

/// A role of a delegate, and a user who is in its scope.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, FromRow)]
pub struct ScopeMember {
    role: RoleId,
    member: UserId,
}

impl Delegate {
    /// Whether they have the right, and over the `target` if there is one.
    pub async fn may(
        self,
        tx: &mut PgConnection,
        right: DelegatedRight,
        target: Option<UserId>,
    ) -> Result<bool> {
        Ok(sqlx::query_scalar("SELECT rolesync.delegate_may($1, $2, $3, $4, $5)")
            .bind(self.user)
            .bind(self.role)
            .bind(right.action().to_string())
            .bind(right.entity().to_string())
            .bind(target)
            .fetch_one(tx)
            .await?)
    }

    pub async fn rights(self, tx: &mut PgConnection) -> Result<Vec<DelegatedRight>> {
        let mut rights = Vec::new();
        for right in DelegatedRight::ALL {
            if self.may(tx, right, None).await? {
                rights.push(right);
            }
        }
        Ok(rights)
    }

    /// Which of these users fit the scope of which of the delegate's roles. An inactive role counts,
    /// because it may become active. So does an inactive user, except for a `manager_org` scope.
    pub async fn scope_members_among(
        self,
        tx: &mut PgConnection,
        users: &[UserId],
    ) -> Result<BTreeSet<ScopeMember>> {
        let query = "SELECT own.id AS role, target.id AS member
             FROM rolesync.assignments JOIN rolesync.roles AS own ON own.id = role_id, rolesync.users AS target
             WHERE user_id = $1 AND target.id = ANY($2)
               AND (rolesync.is_in_scope(target, user_scope_kind, user_scope_attribute, user_scope_value) OR EXISTS (
                   SELECT FROM rolesync.flat_scope_matches(
                       user_scope_kind, rolesync.fold(user_scope_attribute), rolesync.fold(user_scope_value)) AS fitting
                   WHERE fitting.id = target.id OFFSET 0))";
        let members: Vec<ScopeMember> =
            sqlx::query_as(query).bind(self.user).bind(users).fetch_all(tx).await?;
        Ok(members.into_iter().collect())
    }

    /// Whether the group of this name is the scope of any role that they are assigned.
    pub async fn has_group_as_scope(self, tx: &mut PgConnection, name: &str) -> Result<bool> {
        let query = "SELECT EXISTS (
             SELECT FROM rolesync.assignments JOIN rolesync.roles ON roles.id = role_id
             WHERE user_id = $1 AND user_scope_kind = 'group' AND rolesync.fold(user_scope_value) = rolesync.fold($2))";
        Ok(sqlx::query_scalar(query).bind(self.user).bind(name).fetch_one(tx).await?)
    }
}

/// Whether a delegate made this user's present suspension.
pub async fn has_delegated_suspension(tx: &mut PgConnection, user: UserId) -> Result<bool> {
    let query = "SELECT EXISTS (SELECT FROM rolesync.delegated_suspensions WHERE user_id = $1)";
    Ok(sqlx::query_scalar(query).bind(user).fetch_one(tx).await?)
}

/// Records whether a delegate made this user's suspension. Returns whether that changed anything.
///
/// It comes after the user's row is written, because a trigger deletes the record of a suspension
/// that changes.
pub async fn set_delegated_suspension(
    tx: &mut PgConnection,
    user: UserId,
    is_delegated: bool,
) -> Result<bool> {
    let query = if is_delegated {
        "INSERT INTO rolesync.delegated_suspensions VALUES ($1) ON CONFLICT DO NOTHING"
    } else {
        "DELETE FROM rolesync.delegated_suspensions WHERE user_id = $1"
    };
    Ok(sqlx::query(query).bind(user).execute(tx).await?.rows_affected() > 0)
}
