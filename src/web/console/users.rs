//! Finding, adding and showing users.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::{Form, Query};
use serde::Deserialize;

use super::frame::{Frame, page, page_with};
use super::parts::Complaint;
use crate::admin::Admin;
use crate::admin::users::UserDraft;
use crate::model::{Source, UserId};
use crate::plan::AssignmentMode;
use crate::store::roles::{self, RoleFilter, RoleSummary};
use crate::store::users::{self, UserFilter, UserSummary};
use crate::store::{Page, Window};
use crate::web::views::{self, UserView};
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "users.html")]
struct UsersPage {
    frame: Frame,
    filter: UserFilter,
    users: Page<UserSummary>,
}

#[derive(Template)]
#[template(path = "user.html")]
struct UserPage {
    frame: Frame,
    view: UserView,
    assignable: Page<RoleSummary>,
    /// How many more roles the user can get. `None` where a new role replaces the old.
    available: Option<u32>,
}

#[derive(Template)]
#[template(path = "user_new.html")]
struct NewUserPage {
    frame: Frame,
    draft: UserDraft,
    complaint: Complaint,
}

#[derive(Deserialize)]
pub struct Activation {
    active: bool,
}

pub async fn list(
    State(app): State<App>,
    frame: Frame,
    Query(filter): Query<UserFilter>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let users = users::search(&mut *app.read().await?, &filter, &window).await?;
    page(UsersPage { frame, filter, users })
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<UserId>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let view = views::user(&app, &mut tx, id).await?;
    let filter = RoleFilter { assignable: true, ..RoleFilter::default() };
    let mut assignable = roles::list(&mut tx, &filter, &Window::largest()).await?;
    assignable.items.retain(|role| !view.roles.iter().any(|held| held.id == role.id));
    let policy = app.rules().policy;
    let available = (policy.assignment_mode == AssignmentMode::Multiple)
        .then(|| policy.max_roles_per_user.saturating_sub(view.roles.len() as u32));
    page(UserPage { frame, view, assignable, available })
}

pub async fn blank(frame: Frame) -> Result<Response> {
    page(NewUserPage { frame, draft: UserDraft::default(), complaint: Complaint::default() })
}

pub async fn create(frame: Frame, admin: Admin, Form(draft): Form<UserDraft>) -> Result<Response> {
    match admin.add_user(&draft).await.map_err(Complaint::from) {
        Ok(id) => frame.done(&format!("/users/{id}"), &format!("Added {}.", draft.email.trim())),
        Err(complaint) => page_with(complaint.status(), NewUserPage { frame, draft, complaint }),
    }
}

pub async fn set_active(
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
    Form(Activation { active }): Form<Activation>,
) -> Result<Response> {
    let email = admin.set_user_active(id, active).await?.email;
    let verb = if active { "Reactivated" } else { "Deactivated" };
    frame.done(&format!("/users/{id}"), &format!("{verb} {email}."))
}
