//! Who has access to rolesync itself. Access can be taken away here, but never given.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;

use super::frame::{Frame, page};
use super::parts::Confirmation;
use crate::admin::administrators::{self, Administrator, NamedIn};
use crate::admin::{Admin, AdminError};
use crate::model::text::quoted;
use crate::store::tokens::{self, Token, TokenAccess};
use crate::store::users::status::StatusToday;
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "administration.html")]
struct AdministrationPage {
    frame: Frame,
    administrators: Vec<Administrator>,
    tokens: Vec<Token>,
}

pub async fn show(State(app): State<App>, frame: Frame) -> Result<Response> {
    let mut tx = app.read().await?;
    let administrators = administrators::all(&mut tx, &app.constraints()).await?;
    page(AdministrationPage { frame, administrators, tokens: tokens::all(&mut tx).await? })
}

pub async fn confirm(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<i64>,
) -> Result<Response> {
    let token =
        tokens::all(&mut *app.read().await?).await?.into_iter().find(|token| token.id == id);
    let token = token.ok_or_else(|| AdminError::missing("token", id))?;
    let question = format!("Revoke the token {}?", quoted(&token.name));
    let consequences = vec!["Whatever uses it is refused from its next request on.".to_owned()];
    Confirmation::destructive(
        frame,
        question,
        consequences,
        "Revoke token",
        "/administration".to_owned(),
    )
}

pub async fn revoke(frame: Frame, admin: Admin, Path(id): Path<i64>) -> Result<Response> {
    let token = admin.revoke_token(id).await?;
    frame.done("/administration", &format!("Revoked the token {}.", quoted(&token.name)))
}
