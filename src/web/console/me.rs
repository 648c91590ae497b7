//! A holder's own roles.

use askama::Template;
use axum::extract::State;
use axum::response::{Redirect, Response};
use axum_extra::extract::Form;
use serde::Deserialize;

use super::frame::{Frame, page};
use super::matrix::Grants;
use crate::model::RoleId;
use crate::model::text::quoted;
use crate::store::delegates::DelegatedRight;
use crate::store::sessions;
use crate::store::vocabulary;
use crate::web::views::{self, RoleView};
use crate::web::{App, HttpError, Result};

#[derive(Template)]
#[template(path = "me.html")]
struct MePage {
    frame: Frame,
    acting: Option<(RoleView, Grants)>,
}

#[derive(Deserialize)]
pub struct RoleSwitchForm {
    role: RoleId,
}

pub async fn home(frame: Frame) -> Redirect {
    if frame.sees_all() {
        Redirect::to("/overview")
    } else if frame.has(DelegatedRight::ReadUsers) {
        Redirect::to("/users")
    } else {
        Redirect::to("/me")
    }
}

pub async fn show(State(app): State<App>, frame: Frame) -> Result<Response> {
    let mut acting = None;
    if let Some(held) = &frame.visitor.acting {
        let mut tx = app.read().await?;
        let role = views::role(&mut tx, held.id).await?;
        let vocabulary = vocabulary::load(&mut tx).await?;
        let grants = Grants::of(&vocabulary, &role.definition, &role.effective_permissions);
        acting = Some((role, grants));
    }
    page(MePage { frame, acting })
}

pub async fn switch_role(
    State(app): State<App>,
    frame: Frame,
    Form(choice): Form<RoleSwitchForm>,
) -> Result<Response> {
    let role = frame.visitor.roles.iter().find(|role| role.id == choice.role);
    let role = role.ok_or_else(|| HttpError::forbidden("You do not hold that role."))?;
    let mut tx = app.shared.db.begin().await?;
    sessions::act_as(&mut tx, &frame.session.hash(), role.id).await?;
    tx.commit().await?;
    let notice = format!("You are now acting as {}.", quoted(&role.name));
    frame.done("/me", &notice)
}
