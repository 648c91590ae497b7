//! Users and their roles.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Routes, response_with_location};
use crate::admin::user_draft::{UserDraft, UserUpdate, null_as_empty};
use crate::admin::{self, Admin, AdminError};
use crate::model::{RoleId, UserId};
use crate::store::access::{self, EffectivePermission};
use crate::store::delegates::Reach;
use crate::store::users::{self, UserFilter, UserSummary};
use crate::store::{Page, Window};
use crate::web::views::{self, UserView};
use crate::web::{App, HttpError, Result};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_users, add_user))
        .routes(routes!(get_user, update_user))
        .routes(routes!(suspend_user))
        .routes(routes!(resume_user))
        .routes(routes!(list_permissions))
        .routes(routes!(assign_role, revoke_role))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Suspension {
    /// For the audit trail.
    #[serde(default)]
    reason: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Assignment {
    /// A day in `schedule.timezone`, through which it holds, or an instant. Null or empty is no end.
    /// Left out, a role that is held already keeps its end.
    #[serde(default, deserialize_with = "null_as_empty")]
    #[schema(example = "2027-03-31")]
    valid_until: Option<String>,
}

/// List users by email, or search them with exact matches first
#[utoipa::path(get, path = "/users", tag = "users", params(UserFilter, Window),
    responses((status = OK, description = "A page", body = Page<UserSummary>)))]
async fn list_users(
    State(app): State<App>,
    reach: Reach,
    Query(filter): Query<UserFilter>,
    Query(window): Query<Window>,
) -> Result<Json<Page<UserSummary>>> {
    Ok(Json(users::search(&mut *app.read().await?, reach, &filter, &window).await?))
}

/// Add a user
#[utoipa::path(post, path = "/users", tag = "users", request_body = UserDraft,
    responses((status = CREATED, description = "The user", body = UserView)))]
async fn add_user(app: State<App>, admin: Admin, Json(draft): Json<UserDraft>) -> Result<Response> {
    let id = admin.add_user(&draft).await?;
    Ok(response_with_location(
        StatusCode::CREATED,
        format!("/users/{id}"),
        get_user(app, admin.reach, Path(id)).await?.0,
    ))
}

/// Get a user with their roles and groups
#[utoipa::path(get, path = "/users/{id}", tag = "users", params(("id" = i64, Path)),
    responses((status = OK, description = "The user", body = UserView)))]
async fn get_user(
    State(app): State<App>,
    reach: Reach,
    Path(id): Path<UserId>,
) -> Result<Json<UserView>> {
    Ok(Json(views::user(&app, &mut *app.read().await?, reach, id).await?))
}

/// Edit, deactivate or reactivate a user whom no file names
#[utoipa::path(patch, path = "/users/{id}", tag = "users", params(("id" = i64, Path)), request_body = UserUpdate,
    responses((status = OK, description = "The user", body = UserView)))]
async fn update_user(
    app: State<App>,
    admin: Admin,
    Path(id): Path<UserId>,
    Json(update): Json<UserUpdate>,
) -> Result<Json<UserView>> {
    if update == UserUpdate::default() {
        let message = "The request changes nothing. Send this or another member.";
        return Err(AdminError::field("active", message).into());
    }
    admin.update_user(id, &update).await?;
    get_user(app, admin.reach, Path(id)).await
}

/// Cut a user off at once, whatever the files say
#[utoipa::path(post, path = "/users/{id}/suspend", tag = "users", params(("id" = i64, Path)),
    request_body = Option<Suspension>, responses((status = OK, description = "The user", body = UserView)))]
async fn suspend_user(
    app: State<App>,
    admin: Admin,
    Path(id): Path<UserId>,
    suspension: Option<Json<Suspension>>,
) -> Result<Json<UserView>> {
    let user = admin::users::find_within(&mut *app.read().await?, admin.reach, id).await?;
    admin
        .suspend(&user.email, suspension.as_ref().map_or("", |suspension| &suspension.reason))
        .await?;
    get_user(app, admin.reach, Path(id)).await
}

/// End a suspension
#[utoipa::path(post, path = "/users/{id}/resume", tag = "users", params(("id" = i64, Path)),
    responses((status = OK, description = "The user", body = UserView)))]
async fn resume_user(
    app: State<App>,
    admin: Admin,
    Path(id): Path<UserId>,
) -> Result<Json<UserView>> {
    let user = admin::users::find_within(&mut *app.read().await?, admin.reach, id).await?;
    admin.resume(&user.email).await?;
    get_user(app, admin.reach, Path(id)).await
}

/// List all that a user may do, by role
#[utoipa::path(get, path = "/users/{id}/permissions", tag = "users", params(("id" = i64, Path)),
    responses((status = OK, description = "Explicit and implied permissions", body = Vec<EffectivePermission>)))]
async fn list_permissions(
    State(app): State<App>,
    Path(id): Path<UserId>,
) -> Result<Json<Vec<EffectivePermission>>> {
    let mut tx = app.read().await?;
    admin::users::find(&mut tx, id).await?;
    Ok(Json(access::effective_permissions(&mut tx, id).await?))
}

/// Assign a UI or org role
#[utoipa::path(put, path = "/users/{id}/roles/{role_id}", tag = "users",
    params(("id" = i64, Path), ("role_id" = i64, Path)),
    request_body = Option<Assignment>,
    responses((status = NO_CONTENT, description = "The user holds the role")))]
async fn assign_role(
    admin: Admin,
    Path((user, role)): Path<(UserId, RoleId)>,
    body: bytes::Bytes,
) -> Result<StatusCode> {
    // Whatever its content type: released callers may send any with an empty body.
    let body = Some(body).filter(|bytes| !bytes.is_empty() && &bytes[..] != b"null");
    match body.map(|bytes| Json::<Assignment>::from_bytes(&bytes)).transpose() {
        Ok(Some(Json(Assignment { valid_until: Some(until) }))) => {
            admin.assign_until(user, role, &until).await?
        }
        Ok(_) => admin.assign(user, role).await?,
        Err(rejection) => return Err(HttpError::new(rejection.status(), rejection.body_text())),
    };
    Ok(StatusCode::NO_CONTENT)
}

/// Revoke a role that no file assigned
#[utoipa::path(delete, path = "/users/{id}/roles/{role_id}", tag = "users",
    params(("id" = i64, Path), ("role_id" = i64, Path)),
    responses((status = NO_CONTENT, description = "Revoked")))]
async fn revoke_role(
    admin: Admin,
    Path((user, role)): Path<(UserId, RoleId)>,
) -> Result<StatusCode> {
    admin.revoke(user, role).await?;
    Ok(StatusCode::NO_CONTENT)
}
