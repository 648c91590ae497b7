//! The history of runs, one run, and approving or rolling it back.

use askama::Template;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{Redirect, Response};
use axum_extra::extract::Query;
use serde::Deserialize;

use super::frame::{Frame, page};
use super::links::address;
use super::parts::{Confirmation, people};
use crate::admin::{self, Admin};
use crate::model::{Mode, Problem, ProblemReport, Role, RoleId, RunId};
use crate::plan::hold::HoldCode;
use crate::report::{ChangeReport, Effect};
use crate::store::access::Person;
use crate::store::review::{self, ChangeFilter};
use crate::store::runs::{self, Resolution, Run, RunStatus};
use crate::store::{Page, Window};
use crate::sync::{self, Phase, Task};
use crate::web::views::RunQuery;
use crate::web::{App, HttpError, Result, launch, views};

pub const PROBLEMS_SHOWN_PER_GROUP: usize = 10;
/// The most changes whose effects are always summed up. Summing up reads every change, so past this
/// it is done only on the first page of a plan.
const LARGEST_SUMMED_UP: usize = 100_000;

#[derive(Template)]
#[template(path = "runs.html")]
struct RunsPage {
    frame: Frame,
    status: Option<RunStatus>,
    runs: Page<Run>,
}

impl RunsPage {
    /// The label, address and state of each filter by status.
    fn tabs(&self) -> [(&'static str, String, bool); 5] {
        let statuses = [
            ("All", None),
            ("Applied", Some(RunStatus::Applied)),
            ("Held", Some(RunStatus::Held)),
            ("Failed", Some(RunStatus::Failed)),
            ("Previews", Some(RunStatus::DryRun)),
        ];
        statuses.map(|(label, status)| {
            let query = status.map(|status| ("status", status.as_str()));
            (label, address("/runs", query.as_slice()), status == self.status)
        })
    }
}

#[derive(Template)]
#[template(path = "run.html")]
struct RunPage {
    frame: Frame,
    run: Run,
    effects: Vec<Effect>,
    filter: ChangeFilter,
    changes: Page<ChangeReport>,
    problems: ProblemReport,
    /// Why a held run cannot be approved, or an applied one rolled back.
    objection: Option<String>,
}

impl RunPage {
    fn is_waiting(&self) -> bool {
        self.run.resolution == Some(Resolution::Waiting)
    }

    /// Whether the reason for the hold has other figures than the list of changes.
    fn guard_counts_differently(&self) -> bool {
        let Run { removals, counts, hold_reasons, .. } = &self.run;
        hold_reasons.iter().any(|reason| reason.code == HoldCode::TooManyRemovals)
            && (removals.users != counts.users.deactivated
                || removals.assignments != counts.assignments.revoked)
    }

    fn heading_of_changes(&self) -> &'static str {
        match self.run.status {
            RunStatus::Held if !self.is_waiting() => "What it would have changed",
            RunStatus::Held | RunStatus::DryRun => "What it would change",
            _ => "Changes",
        }
    }
}

#[derive(Template)]
#[template(path = "run_holders.html")]
struct HoldersPage {
    frame: Frame,
    run: RunId,
    role: Role,
    holders: Page<Person>,
}

#[derive(Deserialize)]
pub struct HoldersQuery {
    role: RoleId,
}

/// Where a problem is, as in `user.csv, line 7, column “Email”`.
pub fn place(problem: &Problem) -> String {
    let mut place = problem.file.clone();
    if let Some(line) = problem.line {
        place += &format!(", line {line}");
    }
    if !problem.column.is_empty() {
        place += &format!(", column “{}”", problem.column);
    }
    place
}

/// Whom a problem's row names, to follow its location.
pub fn whose(report: &ProblemReport, problem: &Problem) -> String {
    let row =
        report.rows.iter().find(|row| Some(row.line) == problem.line && row.file == problem.file);
    let known = row.into_iter().flat_map(|row| row.person()).filter(|part| !part.is_empty());
    known.flat_map(|part| [" · ", part]).collect()
}

pub struct Progress {
    pub step: usize,
    pub steps: usize,
    pub doing: &'static str,
}

pub fn progress(run: &Run) -> Progress {
    let phase = run.phase.as_deref().and_then(|phase| phase.parse().ok()).unwrap_or(Phase::Waiting);
    let step = Phase::ALL.iter().take_while(|earlier| **earlier != phase).count() + 1;
    Progress { step, steps: Phase::ALL.len() + 1, doing: phase.describe() }
}

pub async fn list(
    State(app): State<App>,
    frame: Frame,
    Query(query): Query<RunQuery>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let runs = views::runs(&mut *app.read().await?, &query, &window).await?;
    page(RunsPage { frame, status: query.status, runs })
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
    Query(filter): Query<ChangeFilter>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    let objection = match run.status {
        RunStatus::Held if run.fate().is_none() => {
            sync::objection(&mut tx, &Task::Approve(id), mode(&app)).await?
        }
        RunStatus::Applied => sync::objection(&mut tx, &Task::Rollback(id), mode(&app)).await?,
        _ => None,
    };
    let changes = views::changes_of_run(&mut tx, run.events(), &filter, &window).await?;
    let is_summed_up = run.counts.total() <= LARGEST_SUMMED_UP
        || run.status != RunStatus::Applied
            && filter == ChangeFilter::default()
            && window.after.is_none();
    let effects =
        if is_summed_up { views::effects(&mut tx, run.events()).await? } else { Vec::new() };
    let problems = runs::problems(&mut tx, id).await?;
    page(RunPage { frame, run, effects, filter, changes, problems, objection })
}

/// Lists the holders whom the run's change to a role affects.
pub async fn holders(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
    Query(query): Query<HoldersQuery>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    let role = admin::roles::find(&mut tx, query.role).await?;
    let holders = review::affected_holders(&mut tx, run.events(), role.id, &window).await?;
    page(HoldersPage { frame, run: id, role, holders })
}

fn mode(app: &App) -> Mode {
    app.shared.settings().sync.files.mode
}

/// The run, unless the task would be refused.
async fn admitted(app: &App, id: RunId, task: Task) -> Result<Run> {
    let mut tx = app.read().await?;
    let run = views::run(&mut tx, id).await?;
    let objection = sync::objection(&mut tx, &task, mode(app)).await?;
    objection.map_or(Ok(run), |detail| Err(HttpError::new(StatusCode::CONFLICT, detail)))
}

pub async fn confirm_approval(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
) -> Result<Response> {
    let run = admitted(&app, id, Task::Approve(id)).await?;
    let mut consequences = vec![format!(
        "This applies exactly the files that were held. The changes are: {}.",
        run.counts
    )];
    consequences.extend(run.impact.map(|impact| {
        format!(
            "It gives new permissions to {}, and takes permissions from {}. These two figures count only people who have or get a role.",
            people(impact.gaining),
            people(impact.losing)
        )
    }));
    consequences
        .push("If the data has changed, so that the files would now remove more or give access to more people, nothing is applied.".to_owned());
    let question = format!("Approve run {id}?");
    Confirmation::destructive(frame, question, consequences, "Approve", format!("/runs/{id}"))
}

pub async fn confirm_rejection(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
) -> Result<Response> {
    let run = admin::holds::find_waiting(&mut *app.read().await?, id).await?;
    let mut consequences = vec![
        format!("None of these changes is applied: {}.", run.counts),
        "A later sync does not apply the same files either. It does apply corrected files."
            .to_owned(),
    ];
    if run.suspended_leavers > 0 {
        let leavers = people(run.suspended_leavers);
        consequences.push(format!("This held run has suspended {leavers}. They get their access back, unless another held run also says that they have left."));
    }
    if run.leavers_with_access() > 0 {
        let leavers = people(run.leavers_with_access());
        consequences.push(format!(
            "The files mark {leavers} as having left. They keep their access unless you suspend them."
        ));
    }
    let question = format!("Reject run {id}?");
    Confirmation::destructive(frame, question, consequences, "Reject", format!("/runs/{id}"))
}

pub async fn reject(frame: Frame, admin: Admin, Path(id): Path<RunId>) -> Result<Response> {
    admin.reject_run(id).await?;
    frame.done(&format!("/runs/{id}"), &format!("Rejected run {id}."))
}

pub async fn confirm_rollback(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RunId>,
) -> Result<Response> {
    let run = admitted(&app, id, Task::Rollback(id)).await?;
    let consequences = vec![
        format!("This undoes the changes of the run: {}.", run.counts),
        "Changes that people have made in the console since then are kept.".to_owned(),
        "If a later sync would make the same changes from the same files, it is held until someone approves it."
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
