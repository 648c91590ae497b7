//! The history of runs, one run, and approving or rolling it back.

use askama::Template;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{Redirect, Response};
use axum_extra::extract::Query;

use super::frame::{Frame, page};
use super::parts::Confirmation;
use crate::admin::Admin;
use crate::model::{Mode, ProblemReport, RunId, Severity};
use crate::report::ChangeReport;
use crate::store::runs::{self, Run, RunStatus};
use crate::store::{Page, Window};
use crate::sync::{self, Phase, Task};
use crate::web::{App, Problem, Result, launch, views};

const PROBLEMS_SHOWN_PER_GROUP: usize = 10;

#[derive(Template)]
#[template(path = "runs.html")]
struct RunsPage {
    frame: Frame,
    runs: Page<Run>,
}

#[derive(Template)]
#[template(path = "run.html")]
struct RunPage {
    frame: Frame,
    run: Run,
    changes: Page<ChangeReport>,
    problems: ProblemReport,
    /// Why a held run cannot be approved, or an applied one rolled back.
    objection: Option<String>,
}

pub struct Progress {
    pub step: usize,
    pub steps: usize,
    pub doing: &'static str,
}

pub fn progress(run: &Run) -> Progress {
    let phase = run.phase.as_deref().and_then(|it| it.parse().ok()).unwrap_or(Phase::Waiting);
    let step = Phase::ALL.iter().take_while(|it| **it != phase).count() + 1;
    Progress { step, steps: Phase::ALL.len() + 1, doing: phase.describe() }
}

pub async fn list(
    State(app): State<App>,
    frame: Frame,
    Query(window): Query<Window>,
) -> Result<Response> {
    page(RunsPage { frame, runs: views::runs(&mut *app.read().await?, &window).await? })
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    let objection = match run.status {
        RunStatus::Held => sync::objection(&mut tx, &Task::Approve(id), mode(&app)).await?,
        RunStatus::Applied => sync::objection(&mut tx, &Task::Rollback(id), mode(&app)).await?,
        _ => None,
    };
    let changes = views::changes_of_run(&mut tx, &run, &window).await?;
    page(RunPage { frame, run, changes, problems: runs::problems(&mut tx, id).await?, objection })
}

fn mode(app: &App) -> Mode {
    app.live.settings().sync.files.mode
}

/// The run, unless the task would be refused.
async fn admitted(app: &App, id: RunId, task: Task) -> Result<Run> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    let objection = sync::objection(&mut tx, &task, mode(app)).await?;
    objection.map_or(Ok(run), |detail| Err(Problem::new(StatusCode::CONFLICT, detail)))
}

pub async fn confirm_approval(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
) -> Result<Response> {
    let run = admitted(&app, id, Task::Approve(id)).await?;
    let consequences = vec![
        format!("This applies exactly the files that were held: {}.", run.counts),
        "It is refused if the removals have grown since.".to_owned(),
    ];
    let question = format!("Approve run {id}?");
    Confirmation::destructive(frame, question, consequences, "Approve", format!("/runs/{id}"))
}

pub async fn confirm_rollback(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
) -> Result<Response> {
    let run = admitted(&app, id, Task::Rollback(id)).await?;
    let consequences = vec![
        format!("This undoes what the run did: {}.", run.counts),
        "Work done in the UI since then is kept.".to_owned(),
        "A run that would redo it from the same files is then held until it is approved."
            .to_owned(),
    ];
    let question = format!("Roll back run {id}?");
    Confirmation::destructive(frame, question, consequences, "Roll back", format!("/runs/{id}"))
}

pub async fn approve(
    State(app): State<App>,
    admin: Admin,
    Path(id): Path<RunId>,
) -> Result<Redirect> {
    start_and_watch(&app, admin, Task::Approve(id)).await
}

pub async fn roll_back(
    State(app): State<App>,
    admin: Admin,
    Path(id): Path<RunId>,
) -> Result<Redirect> {
    start_and_watch(&app, admin, Task::Rollback(id)).await
}

pub async fn start_and_watch(app: &App, admin: Admin, task: Task) -> Result<Redirect> {
    Ok(Redirect::to(&format!("/runs/{}", launch::start(app, task, admin.actor).await?)))
}
