//! Runs and the audit trail.

use axum::Json;
use axum::extract::{Path, Request, State};
use axum::http::StatusCode;
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Routes, response_with_location};
use crate::admin::Admin;
use crate::model::{RoleId, RunId};
use crate::report::{ChangeReport, Effect, RunReport};
use crate::store::access::Person;
use crate::store::review::{self, ChangeFilter};
use crate::store::runs::{self, Run};
use crate::store::{Page, Window};
use crate::sync::Task;
use crate::web::attachment::{csv_attachment, problems_csv};
use crate::web::downloads::{self, AuditQuery};
use crate::web::overview::{Overview, overview};
use crate::web::starter_files::{self, StarterFile};
use crate::web::trial::{self, Trial};
use crate::web::upload::Upload;
use crate::web::views::RunQuery;
use crate::web::{App, Result, launch, views};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_runs, start_run))
        .routes(routes!(get_run))
        .routes(routes!(list_changes))
        .routes(routes!(downloads::download_changes))
        .routes(routes!(list_effects))
        .routes(routes!(get_overview))
        .routes(routes!(try_files))
        .routes(routes!(download_trial_problems))
        .routes(routes!(list_affected_holders))
        .routes(routes!(list_templates))
        .routes(routes!(approve_run))
        .routes(routes!(reject_run))
        .routes(routes!(roll_back_run))
        .routes(routes!(list_audit_events))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RunRequest {
    /// Work out the plan and change nothing.
    #[serde(default)]
    dry_run: bool,
}

async fn start(app: &App, admin: Admin, task: Task) -> Result<Response> {
    let id = launch::start(app, task, admin.actor).await?;
    let run = views::run(&mut *app.read().await?, id).await?;
    Ok(response_with_location(StatusCode::ACCEPTED, format!("/runs/{id}"), run))
}

/// List runs, newest first
#[utoipa::path(get, path = "/runs", tag = "runs", params(RunQuery, Window),
    responses((status = OK, description = "A page", body = Page<Run>)))]
async fn list_runs(
    State(app): State<App>,
    Query(query): Query<RunQuery>,
    Query(window): Query<Window>,
) -> Result<Json<Page<Run>>> {
    Ok(Json(views::runs(&mut *app.read().await?, &query, &window).await?))
}

/// Sync now, or preview a sync
#[utoipa::path(post, path = "/runs", tag = "runs", request_body = RunRequest,
    responses((status = ACCEPTED, description = "Poll it until it is no longer running", body = Run)))]
async fn start_run(
    State(app): State<App>,
    admin: Admin,
    Json(request): Json<RunRequest>,
) -> Result<Response> {
    start(&app, admin, if request.dry_run { Task::DRY_RUN } else { Task::SYNC }).await
}

/// Get a run with its problems
#[utoipa::path(get, path = "/runs/{id}", tag = "runs", params(("id" = i64, Path)),
    responses((status = OK, description = "The run", body = RunReport)))]
async fn get_run(State(app): State<App>, Path(id): Path<RunId>) -> Result<Json<RunReport>> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    Ok(Json(RunReport { run, problems: (&runs::problems(&mut tx, id).await?).into() }))
}

/// List what a run changed, or would have
#[utoipa::path(get, path = "/runs/{id}/changes", tag = "runs", params(("id" = i64, Path), ChangeFilter, Window),
    responses((status = OK, description = "A page", body = Page<ChangeReport>)))]
async fn list_changes(
    State(app): State<App>,
    Path(id): Path<RunId>,
    Query(filter): Query<ChangeFilter>,
    Query(window): Query<Window>,
) -> Result<Json<Page<ChangeReport>>> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    Ok(Json(views::changes_of_run(&mut tx, run.events(), &filter, &window).await?))
}

/// List who gains and loses what by a run, the riskiest first
#[utoipa::path(get, path = "/runs/{id}/impact", tag = "runs", params(("id" = i64, Path)),
    responses((status = OK, description = "One item for each role and kind of change", body = Vec<Effect>)))]
async fn list_effects(State(app): State<App>, Path(id): Path<RunId>) -> Result<Json<Vec<Effect>>> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    Ok(Json(views::effects(&mut tx, run.events()).await?))
}

/// See what a sync would make of these files, and keep nothing
#[utoipa::path(post, path = "/trials", tag = "runs", 
    responses((status = OK, description = "Their problems and their plan", body = Trial)))]
async fn try_files(State(app): State<App>, admin: Admin, request: Request) -> Result<Json<Trial>> {
    let (parts, body) = request.into_parts();
    trial::run(&app, &admin.actor, Upload::read(&parts.headers, body).await?).await.map(Json)
}

/// Download the problems that a sync would find in these files, and keep nothing
#[utoipa::path(post, path = "/trials/problems.csv", tag = "runs",
    responses((status = OK, description = "Every problem that was kept", content_type = "text/csv", body = String)))]
async fn download_trial_problems(
    State(app): State<App>,
    admin: Admin,
    request: Request,
) -> Result<Response> {
    let Json(trial) = try_files(State(app), admin, request).await?;
    Ok(csv_attachment("problems.csv", problems_csv(&trial.report)?))
}

/// List the holders whom a run's change to a role affects, by email
#[utoipa::path(get, path = "/runs/{id}/holders/{role_id}", tag = "runs",
    params(("id" = i64, Path), ("role_id" = i64, Path), Window),
    responses((status = OK, description = "A page", body = Page<Person>)))]
async fn list_affected_holders(
    State(app): State<App>,
    Path((id, role)): Path<(RunId, RoleId)>,
    Query(window): Query<Window>,
) -> Result<Json<Page<Person>>> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    Ok(Json(review::affected_holders(&mut tx, run.events(), role, &window).await?))
}

/// Get sample files with which a new site can start
#[utoipa::path(get, path = "/templates", tag = "runs",
    responses((status = OK, description = "A user file, a role file and their assignments", body = Vec<StarterFile>)))]
async fn list_templates(State(app): State<App>) -> Json<Vec<StarterFile>> {
    Json(starter_files::all(&app))
}

/// See whether syncing works
#[utoipa::path(get, path = "/overview", tag = "runs",
    responses((status = OK, description = "Troubles, the last sync, the files' ages and 30 days", body = Overview)))]
async fn get_overview(State(app): State<App>) -> Result<Json<Overview>> {
    overview(&app).await.map(Json)
}

/// Apply exactly the files of a held run
#[utoipa::path(post, path = "/runs/{id}/approve", tag = "runs", params(("id" = i64, Path)),
    responses((status = ACCEPTED, description = "The run that applies them", body = Run)))]
async fn approve_run(
    State(app): State<App>,
    admin: Admin,
    Path(id): Path<RunId>,
) -> Result<Response> {
    start(&app, admin, Task::Approve(id)).await
}

/// Decide against a held run, so that its files are not applied
#[utoipa::path(post, path = "/runs/{id}/reject", tag = "runs", params(("id" = i64, Path)),
    responses((status = OK, description = "The rejected run", body = Run)))]
async fn reject_run(admin: Admin, Path(id): Path<RunId>) -> Result<Json<Run>> {
    Ok(Json(admin.reject_run(id).await?))
}

/// Undo the latest applied run
#[utoipa::path(post, path = "/runs/{id}/rollback", tag = "runs", params(("id" = i64, Path)),
    responses((status = ACCEPTED, description = "The run that undoes it", body = Run)))]
async fn roll_back_run(
    State(app): State<App>,
    admin: Admin,
    Path(id): Path<RunId>,
) -> Result<Response> {
    start(&app, admin, Task::Rollback(id)).await
}

/// List the audit trail, oldest first
#[utoipa::path(get, path = "/audit", tag = "reports", params(AuditQuery, Window),
    responses((status = OK, description = "A page", body = Page<ChangeReport>)))]
async fn list_audit_events(
    State(app): State<App>,
    Query(query): Query<AuditQuery>,
    Query(window): Query<Window>,
) -> Result<Json<Page<ChangeReport>>> {
    Ok(Json(views::changes(&mut *app.read().await?, query.filter()?, &window).await?))
}
