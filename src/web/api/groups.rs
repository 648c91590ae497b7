//! Named user groups.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Routes, response_with_location};
use crate::admin::{self, Admin};
use crate::model::UserId;
use crate::store::access::Person;
use crate::store::delegates::Reach;
use crate::store::groups::{self, CsvGroup, Group, GroupId};
use crate::store::{Page, Window};
use crate::web::{App, Result};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_groups, create_group))
        .routes(routes!(list_csv_groups))
        .routes(routes!(get_group, delete_group))
        .routes(routes!(list_members))
        .routes(routes!(add_member, remove_member))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GroupDraft {
    name: String,
}

/// List the groups made in the UI, by name
#[utoipa::path(get, path = "/groups", tag = "groups", params(Window),
    responses((status = OK, description = "A page", body = Page<Group>)))]
async fn list_groups(
    State(app): State<App>,
    reach: Reach,
    Query(window): Query<Window>,
) -> Result<Json<Page<Group>>> {
    Ok(Json(groups::list(&mut *app.read().await?, reach, &window).await?))
}

/// List the groups that the user files name
#[utoipa::path(get, path = "/csv-groups", tag = "groups", params(Window),
    responses((status = OK, description = "A page", body = Page<CsvGroup>)))]
async fn list_csv_groups(
    State(app): State<App>,
    reach: Reach,
    Query(window): Query<Window>,
) -> Result<Json<Page<CsvGroup>>> {
    Ok(Json(groups::list_from_files(&mut *app.read().await?, reach, &window).await?))
}

/// Create a group
#[utoipa::path(post, path = "/groups", tag = "groups", request_body = GroupDraft,
    responses((status = CREATED, description = "The group", body = Group)))]
async fn create_group(admin: Admin, Json(draft): Json<GroupDraft>) -> Result<Response> {
    let group = admin.create_group(&draft.name).await?;
    Ok(response_with_location(StatusCode::CREATED, format!("/groups/{}", group.id), group))
}

/// Get a group
#[utoipa::path(get, path = "/groups/{id}", tag = "groups", params(("id" = i64, Path)),
    responses((status = OK, description = "The group", body = Group)))]
async fn get_group(
    State(app): State<App>,
    reach: Reach,
    Path(id): Path<GroupId>,
) -> Result<Json<Group>> {
    Ok(Json(admin::groups::find(&mut *app.read().await?, reach, id).await?))
}

/// Delete a group
#[utoipa::path(delete, path = "/groups/{id}", tag = "groups", params(("id" = i64, Path)),
    responses((status = NO_CONTENT, description = "Deleted")))]
async fn delete_group(admin: Admin, Path(id): Path<GroupId>) -> Result<StatusCode> {
    admin.delete_group(id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List a group's members by email
#[utoipa::path(get, path = "/groups/{id}/members", tag = "groups", params(("id" = i64, Path), Window),
    responses((status = OK, description = "A page", body = Page<Person>)))]
async fn list_members(
    State(app): State<App>,
    reach: Reach,
    Path(id): Path<GroupId>,
    Query(window): Query<Window>,
) -> Result<Json<Page<Person>>> {
    let mut tx = app.read().await?;
    admin::groups::find(&mut tx, reach, id).await?;
    Ok(Json(groups::members(&mut tx, reach, id, &window).await?))
}

/// Add a member
#[utoipa::path(put, path = "/groups/{id}/members/{user_id}", tag = "groups",
    params(("id" = i64, Path), ("user_id" = i64, Path)),
    responses((status = NO_CONTENT, description = "The user is a member")))]
async fn add_member(
    admin: Admin,
    Path((group, user)): Path<(GroupId, UserId)>,
) -> Result<StatusCode> {
    admin.set_member(group, user, true).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Remove a member
#[utoipa::path(delete, path = "/groups/{id}/members/{user_id}", tag = "groups",
    params(("id" = i64, Path), ("user_id" = i64, Path)),
    responses((status = NO_CONTENT, description = "The user is not a member")))]
async fn remove_member(
    admin: Admin,
    Path((group, user)): Path<(GroupId, UserId)>,
) -> Result<StatusCode> {
    admin.set_member(group, user, false).await?;
    Ok(StatusCode::NO_CONTENT)
}
