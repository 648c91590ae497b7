//! Roles.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::Response;
use axum_extra::extract::Query;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Routes, response_with_location};
use crate::admin::role_advice::{self, Advice, AdvisedRole};
use crate::admin::roles::SavedRole;
use crate::admin::{self, Admin, AdminError, FieldErrors, RoleDraft};
use crate::model::{Entity, RoleId};
use crate::store::access::Person;
use crate::store::roles::{self, RoleFilter, RoleSummary};
use crate::store::{Page, Window, vocabulary};
use crate::web::views::{self, RoleView};
use crate::web::{App, Result};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_roles, create_role))
        .routes(routes!(get_role, update_role, delete_role))
        .routes(routes!(list_holders))
        .routes(routes!(duplicate_role))
        .routes(routes!(advise_on_role))
}

/// Other members are ignored, so a role can be fetched, changed and sent back.
#[derive(Deserialize, ToSchema)]
struct RoleUpdate {
    /// The revision that the change starts from. If the role has a later one, the answer is 409.
    revision: i64,
    definition: RoleDraft,
}

#[derive(Serialize, ToSchema)]
struct WrittenRole {
    #[serde(flatten)]
    role: RoleView,
    /// The full-scope features that overrode a narrower scope in the request.
    widened_by: Vec<Entity>,
    #[serde(flatten)]
    advice: Advice,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RoleCopy {
    name: String,
}

async fn written(app: &App, saved: SavedRole) -> Result<WrittenRole> {
    let role = views::role(&mut *app.read().await?, saved.id).await?;
    let advice = advise_on_role(State(app.clone()), Path(saved.id)).await?.0;
    let widened_by = saved.widened_by.into_iter().map(|entity| entity.name).collect();
    Ok(WrittenRole { role, widened_by, advice })
}

/// List roles by name
#[utoipa::path(get, path = "/roles", tag = "roles", params(RoleFilter, Window),
    responses((status = OK, description = "A page", body = Page<RoleSummary>)))]
async fn list_roles(
    State(app): State<App>,
    Query(filter): Query<RoleFilter>,
    Query(window): Query<Window>,
) -> Result<Json<Page<RoleSummary>>> {
    Ok(Json(roles::list(&mut *app.read().await?, &filter, &window).await?))
}

/// Create a UI role
#[utoipa::path(post, path = "/roles", tag = "roles", request_body = RoleDraft,
    responses((status = CREATED, description = "The role", body = WrittenRole)))]
async fn create_role(
    State(app): State<App>,
    admin: Admin,
    Json(draft): Json<RoleDraft>,
) -> Result<Response> {
    let saved = admin.create_role(draft, FieldErrors::default()).await?;
    Ok(response_with_location(
        StatusCode::CREATED,
        format!("/roles/{}", saved.id),
        written(&app, saved).await?,
    ))
}

/// Get a role
#[utoipa::path(get, path = "/roles/{id}", tag = "roles", params(("id" = i64, Path)),
    responses((status = OK, description = "The role", body = RoleView)))]
async fn get_role(State(app): State<App>, Path(id): Path<RoleId>) -> Result<Json<RoleView>> {
    Ok(Json(views::role(&mut *app.read().await?, id).await?))
}

/// Replace the definition of a UI or org role
#[utoipa::path(put, path = "/roles/{id}", tag = "roles", params(("id" = i64, Path)), request_body = RoleUpdate,
    responses((status = OK, description = "The role", body = WrittenRole)))]
async fn update_role(
    State(app): State<App>,
    admin: Admin,
    Path(id): Path<RoleId>,
    Json(RoleUpdate { revision, definition }): Json<RoleUpdate>,
) -> Result<Json<WrittenRole>> {
    // An unknown name is a fault in the form of the body, like a value of the wrong type. So it is
    // reported first, and under its whole path.
    let vocabulary = vocabulary::load(&mut *app.read().await?).await?;
    definition.check_names(&vocabulary).map_err(|error| {
        AdminError::field(&format!("definition.{}", error.field), error.message)
    })?;
    let saved = admin.update_role(id, revision, definition, FieldErrors::default()).await?;
    Ok(Json(written(&app, saved).await?))
}

/// Delete a UI or org role, with its assignments
#[utoipa::path(delete, path = "/roles/{id}", tag = "roles", params(("id" = i64, Path)),
    responses((status = NO_CONTENT, description = "Deleted")))]
async fn delete_role(admin: Admin, Path(id): Path<RoleId>) -> Result<StatusCode> {
    admin.delete_role(id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List a role's holders by email
#[utoipa::path(get, path = "/roles/{id}/holders", tag = "roles", params(("id" = i64, Path), Window),
    responses((status = OK, description = "A page", body = Page<Person>)))]
async fn list_holders(
    State(app): State<App>,
    Path(id): Path<RoleId>,
    Query(window): Query<Window>,
) -> Result<Json<Page<Person>>> {
    let mut tx = app.read().await?;
    admin::roles::find(&mut tx, id).await?;
    Ok(Json(views::holders(&mut tx, id, &window).await?))
}

/// Create a UI role that grants what another role does
#[utoipa::path(post, path = "/roles/{id}/duplicate", tag = "roles", params(("id" = i64, Path)), request_body = RoleCopy,
    responses((status = CREATED, description = "The new role", body = WrittenRole)))]
async fn duplicate_role(
    State(app): State<App>,
    admin: Admin,
    Path(id): Path<RoleId>,
    Json(RoleCopy { name }): Json<RoleCopy>,
) -> Result<Response> {
    let saved = admin.duplicate_role(id, &name).await?;
    Ok(response_with_location(
        StatusCode::CREATED,
        format!("/roles/{}", saved.id),
        written(&app, saved).await?,
    ))
}

/// Find what in a role can do nothing, and count the people in its user scope
#[utoipa::path(get, path = "/roles/{id}/advice", tag = "roles", params(("id" = i64, Path)),
    responses((status = OK, description = "Warnings, and the count", body = Advice)))]
async fn advise_on_role(State(app): State<App>, Path(id): Path<RoleId>) -> Result<Json<Advice>> {
    let mut tx = app.read().await?;
    let role = admin::roles::find(&mut tx, id).await?;
    Ok(Json(role_advice::advise(&mut tx, &role.definition, AdvisedRole::Stored(id)).await?))
}
