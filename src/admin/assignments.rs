//! Giving a role to a user, and taking it away.

use sqlx::PgConnection;

use super::{Admin, AdminError, Constraints, Result, administrators, roles, users};
use crate::feed::parse_expiry;
use crate::model::text::quoted;
use crate::model::{
    AssignmentFacts, Event, Expiry, Named, Owner, Role, RoleId, Source, User, UserId,
};
use crate::plan::AssignmentMode;
use crate::store::access::{self, HeldRole};
use crate::store::assignments;

/// An assignment that the rules allow. A confirmation shows it, and the change follows it.
pub struct Proposal {
    pub user: User,
    pub role: Role,
    pub is_held_already: bool,
    /// The roles that the user loses for it, in replace mode.
    pub replaces: Vec<HeldRole>,
    /// How many other roles the user holds, and how many other users hold the role.
    pub other_roles: u32,
    pub other_holders: u32,
}

/// Checks whether the user may be given the role, and changes nothing.
pub async fn propose(
    tx: &mut PgConnection,
    constraints: &Constraints,
    user_id: UserId,
    role_id: RoleId,
) -> Result<Proposal> {
    let user = users::find(tx, user_id).await?;
    let role = roles::find_editable(tx, role_id).await?;
    let held = access::roles_of(tx, user_id).await?;
    let is_held_already = held.iter().any(|held_role| held_role.id == role_id);
    let other_roles = held.len() as u32 - u32::from(is_held_already);
    let other_holders = assignments::count_holders(tx, role_id).await? - u32::from(is_held_already);
    let mut replaces = Vec::new();
    if !is_held_already {
        if administrators::includes(tx, constraints, &user.email).await? {
            return Err(AdminError::Refused(format!(
                "{} is an administrator, and administrators are not given custom roles.",
                user.email
            )));
        }
        if let Some(limit) = constraints.policy.limit_reached(other_roles, other_holders) {
            return Err(AdminError::Refused(limit.explain(&user.email, role.name())));
        }
        if constraints.policy.assignment_mode == AssignmentMode::Replace {
            held.iter().try_for_each(|held_role| check_revocable(&user, held_role))?;
            replaces = held;
        }
    }
    Ok(Proposal { user, role, is_held_already, replaces, other_roles, other_holders })
}

/// The user and their role, if it can be taken from them here.
pub async fn find_revocable(
    tx: &mut PgConnection,
    user_id: UserId,
    role_id: RoleId,
) -> Result<(User, HeldRole)> {
    let user = users::find(tx, user_id).await?;
    let held =
        access::roles_of(tx, user_id).await?.into_iter().find(|held_role| held_role.id == role_id);
    let held = held.ok_or_else(|| {
        AdminError::NotFound(format!("{} does not hold role {role_id}.", user.email))
    })?;
    check_revocable(&user, &held).map(|()| (user, held))
}

fn check_revocable(user: &User, held: &HeldRole) -> Result<()> {
    if held.assigned_by != Source::Csv {
        return Ok(());
    }
    Err(AdminError::Refused(format!(
        "{} holds {} through a CSV file, and the next sync would bring it back. Remove it from the file instead.",
        user.email,
        quoted(&held.name)
    )))
}

/// What becomes of an assignment's end.
#[derive(Debug, Clone, Copy)]
pub enum End {
    /// The end stays as it is. A new assignment has none.
    Kept,
    Set(Option<Expiry>),
}

impl Constraints {
    /// Parses the end that someone typed for an assignment. `until` is typed as in user_role.csv,
    /// and blank for no end.
    pub fn read_end(&self, until: Option<&str>) -> Result<End> {
        let Some(until) = until else { return Ok(End::Kept) };
        let until = parse_expiry(until, &self.files)
            .map_err(|why| AdminError::field("valid_until", why))?;
        if until.is_some_and(|end| end.has_passed(chrono::Utc::now())) {
            let message = "That has passed. Give a later date, or revoke the role.";
            return Err(AdminError::field("valid_until", message));
        }
        Ok(End::Set(until))
    }
}

impl Admin {
    /// Gives the role to the user. For someone who holds the role already, it changes nothing.
    pub async fn assign(&self, user: UserId, role: RoleId) -> Result<Proposal> {
        self.assign_with(user, role, End::Kept).await
    }

    /// Gives the role to the user, with an end. `until` is as for [`Constraints::read_end`]. It also
    /// replaces the end of a role that is held already.
    pub async fn assign_until(&self, user: UserId, role: RoleId, until: &str) -> Result<Proposal> {
        self.assign_with(user, role, self.constraints.read_end(Some(until))?).await
    }

    async fn assign_with(&self, user: UserId, role: RoleId, end: End) -> Result<Proposal> {
        let mut tx = self.begin().await?;
        let expired = remove_expired(&mut tx).await?;
        let (proposal, events) = self.assign_in(&mut tx, user, role, end).await?;
        if events.is_empty() {
            return Ok(proposal);
        }
        self.commit(tx, [expired, events].concat()).await.map(|()| proposal)
    }

    /// Makes the assignment within `tx`, and returns the audit events for it. A refusal comes
    /// before any write. The assignment's own event is the last, and there is none if nothing
    /// changed.
    pub(super) async fn assign_in(
        &self,
        tx: &mut PgConnection,
        user: UserId,
        role: RoleId,
        end: End,
    ) -> Result<(Proposal, Vec<Event>)> {
        let proposal = propose(tx, &self.constraints, user, role).await?;
        let held =
            access::roles_of(tx, user).await?.into_iter().find(|held_role| held_role.id == role);
        let former = held.as_ref().map(|held_role| held_role.valid_until.map(Expiry::from));
        let until = match end {
            End::Kept => former.flatten(),
            End::Set(until) => until,
        };
        let mut events = Vec::new();
        if former == Some(until) {
            return Ok((proposal, events));
        }
        held.iter().try_for_each(|held_role| check_revocable(&proposal.user, held_role))?;
        for replaced in &proposal.replaces {
            events.extend(remove(tx, user, replaced.id).await?);
        }
        assignments::insert(tx, user, role, until).await?;
        let user = Named::new(user, &proposal.user.email);
        let role = Named::new(role, proposal.role.name());
        let facts = |until| AssignmentFacts::new(Owner::UI, until);
        let before = former.map(facts);
        let after = Some(facts(until));
        events.push(Event::assignment(Source::Ui, user, role, before, after));
        Ok((proposal, events))
    }

    pub async fn revoke(&self, user: UserId, role: RoleId) -> Result<(User, HeldRole)> {
        let mut tx = self.begin().await?;
        let revoked = find_revocable(&mut tx, user, role).await?;
        let events = remove(&mut tx, user, role).await?;
        self.commit(tx, events).await.map(|()| revoked)
    }
}

/// Deletes one assignment, and returns its audit event.
pub(super) async fn remove(
    tx: &mut PgConnection,
    user: UserId,
    role: RoleId,
) -> Result<Vec<Event>> {
    let removed = assignments::delete(tx, role, Some(user)).await?;
    Ok(removed.iter().map(|assignment| assignment.event(Source::Ui)).collect())
}

/// Deletes the assignments that have ended, so that they count towards no limit.
pub(super) async fn remove_expired(tx: &mut PgConnection) -> Result<Vec<Event>> {
    Ok(assignments::delete_expired(tx)
        .await?
        .iter()
        .map(|assignment| assignment.event(assignment.source))
        .collect())
}
