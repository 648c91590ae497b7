//! The limits on a delegate's changes.
//!
//! A change that a delegate may make begins with [`Admin::begin_with_right`], and calls the checks
//! here while it holds the write lock. Every check lets an administrator through. Any other change
//! begins with [`Admin::begin`], which refuses a delegate.

use std::collections::BTreeSet;

use sqlx::PgConnection;

use super::sign_in::{AccessLevel, Visitor};
use super::{Admin, AdminError, Result, administrators};
use crate::model::text::{fold, same};
use crate::model::{UserId, UserScope};
use crate::store::delegates::{self, Delegate, DelegatedRight, Reach, ScopeMember};
use crate::store::users::rejected::RejectedAddresses;
use crate::store::users::status::{self, StatusToday};
use crate::store::users::{addresses, mentions};
use crate::store::{self, Tx};

/// A delegate, and the rights that they have now.
#[derive(Debug, Clone)]
pub struct Delegation {
    pub delegate: Delegate,
    rights: Vec<DelegatedRight>,
}

impl Delegation {
    /// What the visitor may do as a delegate. An administrator is none, and neither is a read-only one.
    pub async fn of(tx: &mut PgConnection, visitor: &Visitor) -> Result<Option<Self>> {
        if visitor.access_level == AccessLevel::Administrator || visitor.is_auditor {
            return Ok(None);
        }
        let (Some(user), Some(role)) = (visitor.user, &visitor.acting) else { return Ok(None) };
        let delegate = Delegate { user, role: role.id };
        Ok(Some(Self { delegate, rights: delegate.rights(tx).await? }))
    }

    pub fn has(&self, right: DelegatedRight) -> bool {
        self.rights.contains(&right)
    }
}

/// The error for a delegate whose role lacks this right.
pub fn lacks(right: DelegatedRight) -> AdminError {
    let what = match right {
        DelegatedRight::ReadUsers => "see users",
        DelegatedRight::CreateUsers => "add users",
        DelegatedRight::EditUsers => "change users",
        DelegatedRight::ReadGroups => "see groups",
        DelegatedRight::CreateGroups => "create groups",
        DelegatedRight::EditGroups => "change groups",
        DelegatedRight::DeleteGroups => "delete groups",
    };
    AdminError::Forbidden(format!(
        "The role that you act as does not let you {what}. If another of your roles does, switch to it."
    ))
}

/// The error for something that is beyond every delegate. `why` is a whole sentence.
pub(super) fn needs_administrator(why: &str) -> AdminError {
    AdminError::Forbidden(format!("{why} Ask an administrator to do this."))
}

/// The user scope of the role that the delegate acts as.
pub async fn scope_of(tx: &mut PgConnection, delegate: Delegate) -> Result<UserScope> {
    let role = store::roles::by_ids(tx, &[delegate.role]).await?.pop();
    Ok(role.map_or(UserScope::Nobody, |role| role.definition.user_scope))
}

/// Whether the caller may see this address as someone's manager, and may name it as one. A delegate
/// knows the people in their scope, themselves, and the manager whom their own role names.
pub async fn knows_manager(tx: &mut PgConnection, reach: Reach, address: &str) -> Result<bool> {
    let Some(delegate) = reach.delegate() else { return Ok(true) };
    if let Some((id, _)) = store::users::by_email(tx, address).await?
        && (id == delegate.user || reach.includes(tx, id).await?)
    {
        return Ok(true);
    }
    Ok(scope_of(tx, delegate).await?.manager_mut().is_some_and(|named| same(named, address)))
}

/// Which of some users fitted the scopes of a delegate's roles before a change. A suspended user
/// counts too, or a delegate could hide a change by suspending the user first.
pub(super) struct ScopesBefore {
    reach: Reach,
    users: Vec<UserId>,
    members: BTreeSet<ScopeMember>,
}

impl ScopesBefore {
    /// `users` are all whom the change could bring into a scope.
    pub async fn read(tx: &mut PgConnection, reach: Reach, users: Vec<UserId>) -> Result<Self> {
        let members = match reach.delegate() {
            Some(delegate) => delegate.scope_members_among(tx, &users).await?,
            None => BTreeSet::new(),
        };
        Ok(Self { reach, users, members })
    }

    /// Refuses the change, which is written but not committed, if any role of the delegate now
    /// reaches one of the users that it did not reach before.
    pub async fn check_not_widened(self, tx: &mut PgConnection) -> Result<()> {
        let Some(delegate) = self.reach.delegate() else { return Ok(()) };
        if delegate.scope_members_among(tx, &self.users).await?.is_subset(&self.members) {
            Ok(())
        } else {
            Err(needs_administrator("This would let one of your own roles reach more people."))
        }
    }
}

impl Admin {
    /// Begins a change that a delegate with this right may make too. The right is checked again
    /// here, because a sync may have taken it away while the change waited for the lock.
    pub(super) async fn begin_with_right(&self, right: DelegatedRight) -> Result<Tx> {
        let mut tx = self.take_write_lock().await?;
        if let Some(delegate) = self.reach.delegate()
            && !delegate.may(&mut tx, right, None).await?
        {
            return Err(lacks(right));
        }
        Ok(tx)
    }

    /// Refuses a delegate if any of these users is the delegate or an administrator.
    pub async fn check_targets(&self, tx: &mut PgConnection, users: &[UserId]) -> Result<()> {
        let Some(delegate) = self.reach.delegate() else { return Ok(()) };
        if users.contains(&delegate.user) {
            return Err(needs_administrator("You cannot make a change that affects yourself."));
        }
        let protected = administrators::user_ids(tx, &self.constraints).await?;
        if protected.iter().any(|administrator| users.contains(administrator)) {
            return Err(needs_administrator("This change would affect an administrator."));
        }
        Ok(())
    }

    /// Refuses a delegate if the user is not active. [`ScopesBefore`] could not tell which
    /// `manager_org` scopes an edit would bring them into later.
    pub async fn check_is_active(&self, tx: &mut PgConnection, user: UserId) -> Result<()> {
        if self.reach == Reach::Everyone || status::of(tx, user).await? == Some(StatusToday::Active)
        {
            Ok(())
        } else {
            Err(needs_administrator("You can change only people who are active."))
        }
    }

    /// Refuses a delegate if the user is suspended, unless a delegate made that suspension.
    pub async fn check_suspension(&self, tx: &mut PgConnection, user: UserId) -> Result<()> {
        if self.reach == Reach::Everyone
            || status::of(tx, user).await? != Some(StatusToday::Suspended)
            || delegates::has_delegated_suspension(tx, user).await?
        {
            Ok(())
        } else {
            Err(needs_administrator("An administrator or a held run has suspended this person."))
        }
    }

    /// Refuses a delegate a new member for a group that is the scope of one of their roles. That
    /// holds even if a file puts the user into the group, because the file may take them out again.
    pub(super) async fn check_may_fill(&self, tx: &mut PgConnection, group: &str) -> Result<()> {
        if let Some(delegate) = self.reach.delegate()
            && delegate.has_group_as_scope(tx, group).await?
        {
            return Err(needs_administrator(
                "This group decides whom one of your own roles reaches, so you cannot add members to it.",
            ));
        }
        Ok(())
    }

    /// Refuses a delegate if a user whom they have just written is outside their scope.
    pub(super) async fn check_stays_in_scope(
        &self,
        tx: &mut PgConnection,
        user: UserId,
        right: DelegatedRight,
    ) -> Result<()> {
        let Some(delegate) = self.reach.delegate() else { return Ok(()) };
        if delegate.may(tx, right, Some(user)).await? {
            return Ok(());
        }
        let scope = scope_of(tx, delegate).await?;
        Err(AdminError::Forbidden(format!(
            "With these details, this person would not be one of the people whom you look after. {}",
            describe_scope(&scope)
        )))
    }

    /// Refuses a delegate an address that already means something. The new user would get the reports,
    /// scopes or rights of that address. Every cause has the same message, so that it tells nothing
    /// about people outside the scope.
    pub(super) async fn check_address_is_new(
        &self,
        tx: &mut PgConnection,
        address: &str,
    ) -> Result<()> {
        if self.reach == Reach::Everyone {
            return Ok(());
        }
        let rejected = RejectedAddresses::read(tx).await?;
        if !rejected.is_complete {
            return Err(needs_administrator(
                "The last sync rejected so many rows that rolesync cannot tell whether an address is available.",
            ));
        }
        let is_known = store::users::by_email(tx, address).await?.is_some()
            || rejected.includes(address)
            || administrators::includes(tx, &self.constraints, address).await?
            || mentions::is_named(tx, address).await?
            || !addresses::last_holders(tx, &[fold(address).into_owned()]).await?.is_empty();
        if is_known {
            let message =
                "This address is not available. Check its spelling, or ask an administrator.";
            return Err(AdminError::field("email", message));
        }
        Ok(())
    }
}

/// A sentence that tells a delegate whom they look after.
pub fn describe_scope(scope: &UserScope) -> String {
    let people = match scope {
        UserScope::Nobody => return "Your role does not reach anyone.".to_owned(),
        UserScope::All => "everyone".to_owned(),
        UserScope::Group(name) => format!("the members of the group {name}"),
        UserScope::Attribute { name, value } => format!("the people whose {name} is {value}"),
        UserScope::Profile(value) => format!("the people whose profile is {value}"),
        UserScope::SelfRegistration(value) | UserScope::ExtRegistration(value) => {
            format!("the people who registered through {value}")
        }
        UserScope::ManagerDirect(manager) => format!("the people who report to {manager}"),
        UserScope::ManagerOrg(manager) => {
            format!("the people who report to {manager}, directly or through others")
        }
    };
    format!("You look after {people}.")
}
