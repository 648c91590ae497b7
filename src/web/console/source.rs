//! The data source: its schedule, and syncing now.

use askama::Template;
use axum::extract::State;
use axum::response::{Redirect, Response};
use axum_extra::extract::Form;
use serde::Deserialize;

use super::frame::{Frame, page_with};
use super::parts::FormError;
use crate::admin::{Admin, ScheduleOverride};
use crate::store::runs::{self, Run, RunKind, RunStatus};
use crate::sync::Task;
use crate::web::views::{self, ScheduleView};
use crate::web::{App, Result, launch};

#[derive(Template)]
#[template(path = "source.html")]
struct SourcePage {
    frame: Frame,
    /// The drop folder's address. Only administrators see it.
    location: Option<String>,
    schedule: ScheduleView,
    /// The config's own schedule, in words.
    configured: String,
    form: ScheduleForm,
    form_error: FormError,
    /// The latest run. It is never a preview, which would hide how the last real run ended.
    latest: Option<Run>,
}

impl SourcePage {
    fn is_running(&self) -> bool {
        self.latest.as_ref().is_some_and(|run| run.status == RunStatus::Running)
    }
}

#[derive(Deserialize)]
pub struct ScheduleForm {
    #[serde(default)]
    enabled: bool,
    time: Option<String>,
}

pub async fn show(State(app): State<App>, frame: Frame) -> Result<Response> {
    render(&app, frame, None, FormError::default()).await
}

async fn render(
    app: &App,
    frame: Frame,
    typed: Option<ScheduleForm>,
    form_error: FormError,
) -> Result<Response> {
    let config = app.shared.settings();
    let schedule = views::schedule(app).await?;
    let source = if frame.sees_all() { config.sync.source.as_ref() } else { None };
    let real = Vec::from_iter(RunKind::ALL.iter().copied().filter(|kind| *kind != RunKind::DryRun));
    let page = SourcePage {
        location: source.map(|source| source.location()),
        configured: if config.schedule.enabled {
            config.schedule.timetable().to_string()
        } else {
            "auto sync off".to_owned()
        },
        form: typed
            .unwrap_or(ScheduleForm { enabled: schedule.enabled, time: schedule.time.clone() }),
        latest: runs::latest(&mut *app.read().await?, &real, &[]).await?,
        frame,
        schedule,
        form_error,
    };
    page_with(page.form_error.status(), page)
}

pub async fn save_schedule(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Form(form): Form<ScheduleForm>,
) -> Result<Response> {
    let wanted = ScheduleOverride { enabled: form.enabled, time: form.time.clone() };
    match admin.override_schedule(Some(wanted)).await {
        Ok(()) => frame.done("/source", "Saved the schedule."),
        Err(error) => render(&app, frame, Some(form), error.into()).await,
    }
}

pub async fn reset_schedule(frame: Frame, admin: Admin) -> Result<Response> {
    admin.override_schedule(None).await?;
    frame.done("/source", "The standard schedule applies again.")
}

pub async fn sync_now(State(app): State<App>, admin: Admin) -> Result<Redirect> {
    launch::start(&app, Task::SYNC, admin.actor).await?;
    Ok(Redirect::to("/source"))
}

pub async fn preview(State(app): State<App>, admin: Admin) -> Result<Redirect> {
    super::runs::start_and_watch(&app, admin, Task::DRY_RUN).await
}
