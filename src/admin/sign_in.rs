//! Who may use the console, and as what. It is worked out on every request, so a deactivation or a
//! revocation needs no session to be ended.

use std::time::Duration;

use serde_json::json;
use sqlx::PgConnection;

use super::{Admin, AdminError, Constraints, Result, Secret, administrators};

use crate::model::{Action, Email, Entity, Event, RoleId, Source, Subject, UserId};
use crate::store;
use crate::store::access::{self, HeldRole, Question};
use crate::store::{held_leavers, sessions};

/// What a visitor may change in the console. Each level includes the ones before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum AccessLevel {
    /// Sees their own roles.
    Holder,
    /// Acts as a role that may edit `setting`, and so may change the schedule and sync now.
    Scheduler,
    Administrator,
}

/// Someone who may use the console.
#[derive(Debug, Clone)]
pub struct Visitor {
    pub email: String,
    /// Their id. An administrator need not be a user.
    pub user: Option<UserId>,
    pub access_level: AccessLevel,
    /// Whether they are a read-only administrator. What they may change still depends on
    /// `access_level`.
    pub is_auditor: bool,
    /// Their active roles.
    pub roles: Vec<HeldRole>,
    /// The one of them that they act as.
    pub acting: Option<HeldRole>,
}

/// Works out who the visitor is, and refuses anyone who may not use the console. They act as the
/// `chosen` role only while they hold it.
pub async fn admit(
    tx: &mut PgConnection,
    constraints: &Constraints,
    email: &str,
    chosen: Option<RoleId>,
) -> Result<Visitor> {
    let today = store::users::calendar::today(tx).await?;
    let found = store::users::by_email(tx, email).await?;
    let user = found.as_ref().map(|(id, _)| *id);
    let (email, mut roles) = match found {
        Some((_, user)) if !user.active || user.is_barred(today) => {
            return Err(AdminError::Refused(format!(
                "{email} is deactivated, and cannot sign in."
            )));
        }
        Some((id, _)) if held_leavers::is_suspended(tx, id).await? => {
            return Err(AdminError::Refused(format!(
                "{email} is suspended, because a held run states that they have left, and cannot sign in."
            )));
        }
        Some((id, user)) => (user.email, access::roles_of(tx, id).await?),
        None if administrators::has_suspended_former_holder(tx, constraints, email).await? => {
            return Err(AdminError::Refused(format!(
                "{email} is a former address of a user who is suspended, and cannot sign in."
            )));
        }
        None => (email.to_owned(), Vec::new()),
    };
    roles.retain(|role| role.active);
    let acting = roles.iter().find(|role| Some(role.id) == chosen).or(roles.first()).cloned();
    let administrator = administrators::find(tx, constraints, &email).await?;
    let is_auditor = administrator.as_ref().is_some_and(|administrator| administrator.read_only);
    let access_level = match &acting {
        _ if administrator.is_some() && !is_auditor => AccessLevel::Administrator,
        Some(role) if may_edit_settings(tx, &email, role).await? => AccessLevel::Scheduler,
        Some(_) => AccessLevel::Holder,
        None if is_auditor => AccessLevel::Holder,
        None => {
            return Err(AdminError::Refused(format!(
                "{email} is not an administrator and holds no active role, and so cannot sign in. \
                 `rolesync admin add` names an administrator."
            )));
        }
    };
    Ok(Visitor { email, user, access_level, is_auditor, roles, acting })
}

async fn may_edit_settings(tx: &mut PgConnection, email: &str, role: &HeldRole) -> Result<bool> {
    let question = Question {
        email: email.to_owned(),
        action: Action::EDIT,
        entity: Entity::SETTING,
        catalog: None,
        target_email: None,
        folder: None,
        role: Some(role.name.clone()),
    };
    Ok(access::decide(tx, &[question]).await?.iter().any(|decision| decision.allowed))
}

impl Admin {
    /// The secret of a link that signs this person in once.
    pub async fn create_sign_in_link(&self, email: &Email, lifetime: Duration) -> Result<Secret> {
        let secret = Secret::generate("");
        let mut tx = self.begin().await?;
        let visitor = admit(&mut tx, &self.constraints, email.as_str(), None).await?;
        sessions::insert_link(&mut tx, &secret.hash(), &visitor.email, lifetime).await?;
        // Whoever makes a link can act as that person, so the trail says who did.
        let after = json!({"for": visitor.email});
        let event = Event::object(Source::Ui, Subject::Token, "sign-in link", None, Some(&after));
        self.commit(tx, vec![event]).await.map(|()| secret)
    }
}
