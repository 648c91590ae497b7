//! The history of one user or role, and the access that there was at a time in the past.

use axum::Json;
use axum::extract::{Path, State};
use axum_extra::extract::Query;
use utoipa_axum::routes;

use super::Routes;
use crate::model::{RoleId, UserId};
use crate::report::ChangeReport;
use crate::report::past::{About, PastAccess};
use crate::store::history::HistoryOf;
use crate::store::{Page, Window};
use crate::web::past::PastQuery;
use crate::web::{App, Result, downloads, views};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_user_history))
        .routes(routes!(list_role_history))
        .routes(routes!(get_user_past_access))
        .routes(routes!(get_role_past_access))
        .routes(routes!(downloads::download_user_past_access))
        .routes(routes!(downloads::download_role_past_access))
}

/// List a user's history, with the changes to roles that they held at the time, newest first
#[utoipa::path(get, path = "/users/{id}/history", tag = "users", params(("id" = i64, Path), Window),
    responses((status = OK, description = "A page", body = Page<ChangeReport>)))]
async fn list_user_history(
    State(app): State<App>,
    Path(id): Path<UserId>,
    Query(window): Query<Window>,
) -> Result<Json<Page<ChangeReport>>> {
    page(&app, HistoryOf::User(id), &window).await
}

/// List a role's history, newest first
#[utoipa::path(get, path = "/roles/{id}/history", tag = "roles", params(("id" = i64, Path), Window),
    responses((status = OK, description = "A page", body = Page<ChangeReport>)))]
async fn list_role_history(
    State(app): State<App>,
    Path(id): Path<RoleId>,
    Query(window): Query<Window>,
) -> Result<Json<Page<ChangeReport>>> {
    page(&app, HistoryOf::Role(id), &window).await
}

/// One page of a history. The trail outlives what it tells of, so an unknown id is no error.
async fn page(app: &App, of: HistoryOf, window: &Window) -> Result<Json<Page<ChangeReport>>> {
    Ok(Json(views::history(&mut *app.read().await?, of, window).await?))
}

/// Show the roles that a user held on a past day or at an instant
#[utoipa::path(get, path = "/users/{id}/past-access", tag = "users", params(("id" = i64, Path), PastQuery),
    responses((status = OK, description = "What the audit trail shows", body = PastAccess)))]
async fn get_user_past_access(
    State(app): State<App>,
    Path(id): Path<UserId>,
    Query(query): Query<PastQuery>,
) -> Result<Json<PastAccess>> {
    Ok(Json(query.ask(&app, About::User(id), None).await?))
}

/// Show who held a role on a past day or at an instant, also if it has been deleted
#[utoipa::path(get, path = "/roles/{id}/past-access", tag = "roles", params(("id" = i64, Path), PastQuery, Window),
    responses((status = OK, description = "What the audit trail shows, for one page of holders", body = PastAccess)))]
async fn get_role_past_access(
    State(app): State<App>,
    Path(id): Path<RoleId>,
    Query(query): Query<PastQuery>,
    Query(window): Query<Window>,
) -> Result<Json<PastAccess>> {
    Ok(Json(query.ask(&app, About::Role(id), Some(window)).await?))
}
