//! The schedule.

use axum::Json;
use axum::extract::State;
use utoipa_axum::routes;

use super::Routes;
use crate::admin::{Admin, ScheduleOverride};
use crate::web::views::{self, ScheduleView};
use crate::web::{App, Result};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_schedule, override_schedule, reset_schedule))
}

/// Get the schedule in effect
#[utoipa::path(get, path = "/schedule", tag = "schedule",
    responses((status = OK, description = "The schedule", body = ScheduleView)))]
async fn get_schedule(State(app): State<App>) -> Result<Json<ScheduleView>> {
    views::schedule(&app).await.map(Json)
}

/// Override the config's schedule
#[utoipa::path(put, path = "/schedule", tag = "schedule", request_body = ScheduleOverride,
    responses((status = OK, description = "The schedule", body = ScheduleView)))]
async fn override_schedule(
    app: State<App>,
    admin: Admin,
    Json(wanted): Json<ScheduleOverride>,
) -> Result<Json<ScheduleView>> {
    admin.override_schedule(Some(wanted)).await?;
    get_schedule(app).await
}

/// Go back to the config's schedule
#[utoipa::path(delete, path = "/schedule", tag = "schedule",
    responses((status = OK, description = "The schedule", body = ScheduleView)))]
async fn reset_schedule(app: State<App>, admin: Admin) -> Result<Json<ScheduleView>> {
    admin.override_schedule(None).await?;
    get_schedule(app).await
}
