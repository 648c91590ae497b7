//! Who the administrators are. The config and the command line name them; no file or page can.

use serde::Serialize;
use serde_json::json;
use sqlx::PgConnection;
use utoipa::ToSchema;

use super::{Admin, AdminError, Result, Rules};
use crate::model::text::same;
use crate::model::{Email, Event, Source, Subject};
use crate::store::administrators;

keyword_enum! {
    pub enum NamedIn { Config = "config", CommandLine = "command_line" }
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Administrator {
    pub email: String,
    pub named_in: NamedIn,
}

pub async fn all(tx: &mut PgConnection, rules: &Rules) -> Result<Vec<Administrator>> {
    let configured = rules.administrators.iter().map(|email| (email.to_string(), NamedIn::Config));
    let stored = administrators::all(tx).await?.into_iter().map(|it| (it, NamedIn::CommandLine));
    Ok(configured
        .chain(stored)
        .map(|(email, named_in)| Administrator { email, named_in })
        .collect())
}

pub async fn includes(tx: &mut PgConnection, rules: &Rules, email: &str) -> Result<bool> {
    Ok(all(tx, rules).await?.iter().any(|it| same(&it.email, email)))
}

impl Admin {
    pub async fn add_administrator(&self, email: &Email) -> Result<()> {
        let mut tx = self.begin().await?;
        if !administrators::insert(&mut tx, email, &self.actor).await? {
            return Ok(());
        }
        let event = Event::object(
            Source::Ui,
            Subject::Administrator,
            email.as_str(),
            None,
            Some(&json!({})),
        );
        self.commit(tx, vec![event]).await
    }

    pub async fn remove_administrator(&self, email: &Email) -> Result<()> {
        if self.rules.administrators.iter().any(|it| same(it.as_str(), email.as_str())) {
            return Err(AdminError::Refused(format!(
                "{email} is named in http.administrators. Remove them there first, and reload the daemon."
            )));
        }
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
