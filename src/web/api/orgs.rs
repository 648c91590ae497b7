//! The org tree.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum_extra::extract::Query;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Routes;
use crate::admin::Admin;
use crate::model::{Org, OrgId, OrgRef, RoleId};
use crate::store::orgs;
use crate::store::{Page, Window};
use crate::web::{App, Result, views};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_orgs))
        .routes(routes!(delete_org))
        .routes(routes!(move_org))
        .routes(routes!(move_role))
}

#[derive(Serialize, ToSchema)]
struct OrgView {
    id: OrgId,
    customer_id: String,
    name: String,
    /// Null for the root.
    parent: Option<OrgRef>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Move {
    /// The customer id of the org to move under.
    to: String,
}

/// List orgs by id
#[utoipa::path(get, path = "/orgs", tag = "orgs", params(Window),
    responses((status = OK, description = "A page", body = Page<OrgView>)))]
async fn list_orgs(
    State(app): State<App>,
    Query(window): Query<Window>,
) -> Result<Json<Page<OrgView>>> {
    let after = views::after_id(&window)?.map(OrgId);
    let all = orgs::all(&mut *app.read().await?).await?;
    let view =
        |Org { id, customer_id, name, parent, .. }| OrgView { id, customer_id, name, parent };
    let rest = all.into_iter().filter(|org| Some(org.id) > after).map(view).collect();
    Ok(Json(window.page(rest, |org| org.id.to_string())))
}

/// Delete an org that has nothing under it
#[utoipa::path(delete, path = "/orgs/{id}", tag = "orgs", params(("id" = i64, Path)),
    responses((status = NO_CONTENT, description = "Deleted")))]
async fn delete_org(admin: Admin, Path(id): Path<OrgId>) -> Result<StatusCode> {
    admin.delete_org(id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Move an org, until the feed next states its parent
#[utoipa::path(post, path = "/orgs/{id}/move", tag = "orgs", params(("id" = i64, Path)), request_body = Move,
    responses((status = NO_CONTENT, description = "Moved")))]
async fn move_org(
    admin: Admin,
    Path(id): Path<OrgId>,
    Json(Move { to }): Json<Move>,
) -> Result<StatusCode> {
    admin.move_org(id, &to).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Move an org role, until the feed next states its org
#[utoipa::path(post, path = "/roles/{id}/move", tag = "orgs", params(("id" = i64, Path)), request_body = Move,
    responses((status = NO_CONTENT, description = "Moved")))]
async fn move_role(
    admin: Admin,
    Path(id): Path<RoleId>,
    Json(Move { to }): Json<Move>,
) -> Result<StatusCode> {
    admin.move_role(id, &to).await?;
    Ok(StatusCode::NO_CONTENT)
}
