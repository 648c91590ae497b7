//! The access explorer: `can`, as a form.

use askama::Template;
use axum::extract::State;
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;

use super::frame::{Frame, page};
use crate::model::{Action, Entity};
use crate::store::access::{Decision, Question};
use crate::web::{App, Result, views};

#[derive(Template)]
#[template(path = "explorer.html")]
struct ExplorerPage {
    frame: Frame,
    question: Question,
    decision: Option<Decision>,
}

#[derive(Deserialize)]
pub struct Asked {
    email: Option<String>,
    action: Option<Action>,
    entity: Option<Entity>,
    catalog: Option<String>,
    target_email: Option<String>,
    folder: Option<String>,
    role: Option<String>,
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    Query(asked): Query<Asked>,
) -> Result<Response> {
    let is_whole = asked.email.is_some() && asked.action.is_some() && asked.entity.is_some();
    let question = Question {
        email: asked.email.unwrap_or_default(),
        action: asked.action.unwrap_or(Action::Read),
        entity: asked.entity.unwrap_or(Entity::Course),
        catalog: asked.catalog,
        target_email: asked.target_email,
        folder: asked.folder,
        role: asked.role,
    };
    let mut decision = None;
    if is_whole {
        decision = views::decide(&app, std::slice::from_ref(&question)).await?.pop();
    }
    page(ExplorerPage { frame, question, decision })
}
