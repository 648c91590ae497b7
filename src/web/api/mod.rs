//! `/api/v1`, the OpenAPI document that is generated from its handlers, and the AuthZEN routes.

mod access;
mod authzen;
mod bulk;
mod delegates;
mod document;
mod erasure;
mod groups;
mod history;
mod limits;
mod orgs;
mod roles;
mod runs;
mod schedule;
mod users;

use std::sync::Arc;

use axum::extract::{MatchedPath, Request, State};
use axum::http::header::{AUTHORIZATION, LOCATION};
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde::Serialize;
use serde_json::Value;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::{App, HttpError, Result, downloads};
use crate::admin::Secret;
use crate::model::Actor;
use crate::store::delegates::Reach;
use crate::store::fast_check::AccessCheckPool;
use crate::store::tokens::{self, TokenAccess};
use crate::store::vocabulary;
use delegates::NamedDelegate;

const PREFIX: &str = "/api/v1";
const DOCUMENT: &str = "/openapi.json";

type Routes = OpenApiRouter<App>;

pub fn owns(path: &str) -> bool {
    path == DOCUMENT || path == "/api" || path.starts_with("/api/") || authzen::owns(path)
}

pub fn router(app: &App) -> Router<App> {
    let routes = Routes::new()
        .merge(roles::routes())
        .merge(bulk::routes())
        .merge(users::routes())
        .merge(groups::routes())
        .merge(orgs::routes())
        .merge(schedule::routes())
        .merge(runs::routes())
        .merge(access::routes())
        .merge(history::routes())
        .merge(erasure::routes())
        .routes(routes!(downloads::download_roles))
        .routes(routes!(downloads::download_assignments))
        .routes(routes!(downloads::download_audit))
        .routes(routes!(downloads::download_who))
        .routes(routes!(downloads::download_user_history))
        .routes(routes!(downloads::download_role_history))
        .routes(routes!(downloads::download_problems));
    let (router, paths) = Routes::new().nest(PREFIX, routes).split_for_parts();
    let document = Arc::new(document::complete(paths));
    let check_pool = AccessCheckPool::new(app.shared.db.clone());
    router
        .merge(authzen::routes())
        .route_layer(middleware::from_fn_with_state((app.clone(), check_pool), authenticate))
        .route(DOCUMENT, get(move |State(app): State<App>| serve_document(app, document)))
        .route(authzen::METADATA, get(authzen::metadata))
}

async fn serve_document(app: App, document: Arc<Value>) -> Result<Json<Value>> {
    let vocabulary = vocabulary::load(&mut *app.read().await?).await?;
    Ok(Json(document::with_vocabulary(Value::clone(&document), &vocabulary)))
}

/// Whether a read-only token may make this request. Access checks are sent by POST, and change
/// nothing.
fn only_reads(method: &str, path: &str) -> bool {
    ["GET", "HEAD"].iter().any(|safe| safe.eq_ignore_ascii_case(method))
        || path.starts_with("/api/v1/access/")
        || authzen::owns(path)
}

/// Checks the request's token, and answers a plain access check at once. Only a bearer token
/// counts. A console session does not, so no other site can ride on one.
async fn authenticate(
    State((app, check_pool)): State<(App, AccessCheckPool)>,
    route: MatchedPath,
    mut request: Request,
    next: Next,
) -> Result<Response> {
    let unknown = |detail| HttpError::new(StatusCode::UNAUTHORIZED, detail);
    let secret = bearer(request.headers()).ok_or_else(|| {
        unknown("Send a token as `Authorization: Bearer TOKEN`. `rolesync token create` makes one.")
    })?;
    let named_delegate = NamedDelegate::of(request.headers())?;
    if named_delegate.is_none()
        && let Some(question) = access::plain_check(route.as_str(), &request)
        && let Some(decision) = check_pool.check(&secret.hash(), &question).await
    {
        return Ok(Json(decision).into_response());
    }
    let mut tx = app.shared.db.begin().await?;
    let token = tokens::present(&mut tx, &secret.hash()).await?;
    tx.commit().await?;
    let token = token.ok_or_else(|| {
        unknown(
            "This token is unknown, expired or revoked. `rolesync token create` makes a new one.",
        )
    })?;
    let method = request.method().clone();
    let may_write = token.access == TokenAccess::Admin;
    if !may_write && !only_reads(method.as_str(), route.as_str()) {
        return Err(HttpError::forbidden(
            "This token is read-only. Use one made with `--access admin`.",
        ));
    }
    let mut actor = format!("token:{}", token.name);
    let mut reach = Reach::Everyone;
    if let Some(named) = named_delegate {
        let admitted = named.admit(&app, method.as_str(), route.as_str()).await?;
        actor = format!("{actor} for {}", admitted.email);
        reach = Reach::Delegate(admitted.delegate);
    }
    request.extensions_mut().insert(reach);
    if may_write {
        request.extensions_mut().insert(Actor(actor));
    }
    Ok(next.run(request).await)
}

fn bearer(headers: &HeaderMap) -> Option<Secret> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| Secret::presented(token.trim()))
}

/// The answer to a request that made something, which is at `path` below the prefix.
fn response_with_location(status: StatusCode, path: String, body: impl Serialize) -> Response {
    (status, [(LOCATION, format!("{PREFIX}{path}"))], Json(body)).into_response()
}
