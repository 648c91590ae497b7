//! Everyone who may do something.

use futures_util::{Stream, TryStreamExt};
use serde::{Deserialize, Serialize};
use sqlx::{FromRow, PgConnection};
use utoipa::ToSchema;

use super::access::{PageRange, has_control};
use super::{Page, Result, Window};
use crate::model::{Action, Entity, RoleId, UserId};

/// Who may do the action on the entity?
#[derive(Debug, Clone, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OpenQuestion {
    pub action: Action,
    pub entity: Entity,
    pub catalog: Option<String>,
    pub target_email: Option<String>,
    pub folder: Option<String>,
}

impl OpenQuestion {
    pub fn has_control_character(&self) -> bool {
        has_control([&self.catalog, &self.target_email, &self.folder])
    }
}

#[derive(Debug, Clone, Serialize, FromRow, ToSchema)]
pub struct Allowed {
    #[sqlx(rename = "user_id")]
    pub id: UserId,
    pub email: String,
    pub name: String,
    /// The role that a check would name.
    #[sqlx(rename = "role_name")]
    pub role: String,
    pub role_id: RoleId,
    /// Each of their roles that allows it.
    #[sqlx(rename = "role_names")]
    pub roles: Vec<String>,
}

/// The people in email order, one at a time.
pub fn stream<'t>(
    tx: &'t mut PgConnection,
    question: &OpenQuestion,
    range: PageRange<'_>,
) -> impl Stream<Item = Result<Allowed>> + Send + Unpin + use<'t> {
    sqlx::query_as("SELECT * FROM rolesync.who($1, $2, $3, rolesync.email_of($4), $5, $6, $7)")
        .bind(question.action.to_string())
        .bind(question.entity.to_string())
        .bind(question.catalog.clone())
        .bind(question.target_email.clone())
        .bind(question.folder.clone())
        .bind(range.after_email.map(str::to_owned))
        .bind(range.limit)
        .fetch(tx)
        .err_into()
}

pub async fn list(
    tx: &mut PgConnection,
    question: &OpenQuestion,
    range: PageRange<'_>,
) -> Result<Vec<Allowed>> {
    stream(tx, question, range).try_collect().await
}

pub async fn page(
    tx: &mut PgConnection,
    question: &OpenQuestion,
    window: &Window,
) -> Result<Page<Allowed>> {
    let range =
        PageRange { after_email: window.after.as_deref(), limit: Some(window.rows_to_fetch()) };
    Ok(window.page(list(tx, question, range).await?, |person| person.email.clone()))
}
