//! Who the administrators are. The config and the command line name them; no file or page can.

use serde::Serialize;
use serde_json::json;
use sqlx::PgConnection;
use utoipa::ToSchema;

use super::{Admin, AdminError, Constraints, Result};
use crate::model::text::{fold, same};
use crate::model::{Email, Event, Source, Subject, UserId};
use crate::store::users::status::{self, StatusToday};
use crate::store::{administrators, users};

keyword_enum! {
    pub enum NamedIn { Config = "config", CommandLine = "command_line" }
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Administrator {
    pub email: String,
    pub named_in: NamedIn,
    /// Whether they see everything and change nothing.
    pub read_only: bool,
    /// The status of the user who has the address. Only an active one can sign in. It is absent for an
    /// address that no user has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<StatusToday>,
}

/// Every administrator, with their status. Those whom the config names come first.
pub async fn all(tx: &mut PgConnection, constraints: &Constraints) -> Result<Vec<Administrator>> {
    let mut everyone = without_status(tx, constraints).await?;
    for administrator in &mut everyone {
        if let Some((id, _)) = users::by_email(tx, &administrator.email).await? {
            administrator.status = status::of(tx, id).await?;
        } else if has_suspended_former_holder(tx, constraints, &administrator.email).await? {
            administrator.status = Some(StatusToday::Suspended);
        }
    }
    Ok(everyone)
}

/// The user who last had an address of `http.administrators` that no user has now. The config does
/// not follow a rename, and the old address may still reach that person.
async fn former_holder(
    tx: &mut PgConnection,
    constraints: &Constraints,
    email: &str,
) -> Result<Option<UserId>> {
    if !constraints.administrators.iter().any(|configured| same(configured.as_str(), email))
        || users::by_email(tx, email).await?.is_some()
    {
        return Ok(None);
    }
    let mut holders = users::addresses::last_holders(tx, &[fold(email).into_owned()]).await?;
    Ok(holders.pop().map(|(_, holder)| holder))
}

/// Whether nobody may sign in under this address, because its [`former_holder`] is suspended.
pub async fn has_suspended_former_holder(
    tx: &mut PgConnection,
    constraints: &Constraints,
    email: &str,
) -> Result<bool> {
    match former_holder(tx, constraints, email).await? {
        Some(holder) => Ok(status::of(tx, holder).await? == Some(StatusToday::Suspended)),
        None => Ok(false),
    }
}

/// The users whose suspension would lock an administrator out, read-only ones included.
pub async fn user_ids(tx: &mut PgConnection, constraints: &Constraints) -> Result<Vec<UserId>> {
    let mut ids = Vec::new();
    for administrator in without_status(tx, constraints).await? {
        match users::by_email(tx, &administrator.email).await? {
            Some((id, _)) => ids.push(id),
            None => ids.extend(former_holder(tx, constraints, &administrator.email).await?),
        }
    }
    Ok(ids)
}

async fn without_status(
    tx: &mut PgConnection,
    constraints: &Constraints,
) -> Result<Vec<Administrator>> {
    let configured = constraints.administrators.iter().map(|email| Administrator {
        email: email.to_string(),
        named_in: NamedIn::Config,
        read_only: false,
        status: None,
    });
    let stored = administrators::all(tx).await?.into_iter().map(|stored| Administrator {
        email: stored.email,
        named_in: NamedIn::CommandLine,
        read_only: stored.read_only,
        status: None,
    });
    Ok(configured.chain(stored).collect())
}

/// The administrator who has this address now, without their status.
pub async fn find(
    tx: &mut PgConnection,
    constraints: &Constraints,
    email: &str,
) -> Result<Option<Administrator>> {
    Ok(without_status(tx, constraints)
        .await?
        .into_iter()
        .find(|administrator| same(&administrator.email, email)))
}

/// Whether the email is that of an administrator, also of a read-only one.
pub async fn includes(
    tx: &mut PgConnection,
    constraints: &Constraints,
    email: &str,
) -> Result<bool> {
    Ok(find(tx, constraints, email).await?.is_some())
}

impl Admin {
    /// Gives the right to the user who has this address, or else to the outside address.
    pub async fn add_administrator(&self, email: &Email, read_only: bool) -> Result<()> {
        if read_only {
            self.refuse_if_configured(email)?;
        }
        let mut tx = self.begin().await?;
        if administrators::is_saved(&mut tx, email, read_only).await? {
            return Ok(());
        }
        let stored = administrators::all(&mut tx).await?;
        let former = stored
            .iter()
            .find(|stored| same(&stored.email, email.as_str()))
            .map(|stored| stored.read_only);
        administrators::save(&mut tx, email, read_only, &self.actor).await?;
        let facts = |read_only| if read_only { json!({"access": "read-only"}) } else { json!({}) };
        let before = former.map(facts);
        let after = facts(read_only);
        let name = email.as_str();
        let subject = Subject::Administrator;
        let event = Event::object(Source::Ui, subject, name, before.as_ref(), Some(&after));
        self.commit(tx, vec![event]).await
    }

    fn refuse_if_configured(&self, email: &Email) -> Result<()> {
        if self
            .constraints
            .administrators
            .iter()
            .any(|configured| same(configured.as_str(), email.as_str()))
        {
            return Err(AdminError::Refused(format!(
                "{email} is named in http.administrators. Remove them there first, and reload the daemon."
            )));
        }
        Ok(())
    }

    /// Ends the right of this address, and that of the user who has it.
    pub async fn remove_administrator(&self, email: &Email) -> Result<()> {
        self.refuse_if_configured(email)?;
        let mut tx = self.begin().await?;
        if !administrators::delete(&mut tx, email).await? {
            return Err(AdminError::NotFound(format!(
                "{email} is not an administrator. `rolesync admin list` shows who is."
            )));
        }
        let event = Event::object(
            Source::Ui,
            Subject::Administrator,
            email.as_str(),
            Some(&json!({})),
            None,
        );
        self.commit(tx, vec![event]).await
    }
}
