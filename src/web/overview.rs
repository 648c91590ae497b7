//! Whether syncing works, and what has come of it lately.

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;
use sqlx::PgConnection;
use utoipa::ToSchema;

use super::{App, Result, views};
use crate::model::{FileKind, FileRecord, RunId};
use crate::schedule::Schedule;
use crate::store;
use crate::store::runs::{self, Run, RunKind, RunStatus};
use crate::store::trend::{self, Day};
use crate::sync::freshness;

const DAYS_SHOWN: i32 = 30;
/// The kinds of run that count. A preview says nothing of whether syncing works.
const REAL: &[RunKind] = &[RunKind::Sync, RunKind::Approval];
const SUCCEEDED: &[RunStatus] = &[RunStatus::Applied, RunStatus::Unchanged];
const ENDED: &[RunStatus] =
    &[RunStatus::Applied, RunStatus::Unchanged, RunStatus::Held, RunStatus::Failed];
/// How long after its slot a run may take, with its retries.
const GRACE: TimeDelta = TimeDelta::hours(2);
/// How long there may be no sync while auto sync is off. Without a schedule, someone else starts
/// the runs, and they may do so weekly.
const LONGEST_UNSCHEDULED_PAUSE: TimeDelta = TimeDelta::days(8);

keyword_enum! {
    pub enum TroubleKind { Held = "held", Failing = "failing", Stale = "stale" }
}

#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Trouble {
    pub kind: TroubleKind,
    /// The run to look at.
    pub run: Option<RunId>,
    /// Names nobody.
    pub summary: String,
    /// May be empty.
    pub detail: String,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FileAge {
    pub name: String,
    pub kind: FileKind,
    /// The file's own time, if the source tells it.
    pub modified_at: Option<DateTime<Utc>>,
    /// When a run first saw this content.
    pub changed_at: DateTime<Utc>,
    /// Whether it is older than `source.max_age`.
    pub is_stale: bool,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Overview {
    /// Empty while all is well.
    pub troubles: Vec<Trouble>,
    /// The latest sync or approval that has ended, and never a preview.
    pub last_sync: Option<Run>,
    /// When one last brought the database in line with the files.
    pub last_success_at: Option<DateTime<Utc>>,
    pub next_run: Option<DateTime<Utc>>,
    /// As they were last applied.
    pub files: Vec<FileAge>,
    /// The last 30, with today last.
    pub days: Vec<Day>,
}

pub async fn overview(app: &App) -> Result<Overview> {
    let next_run = views::schedule(app).await?.next_run;
    let mut tx = app.read().await?;
    let age = |file: FileRecord| FileAge {
        is_stale: staleness(app, &file).is_some(),
        name: file.name,
        kind: file.kind,
        modified_at: file.modified_at,
        changed_at: file.changed_at,
    };
    let mut files: Vec<_> = runs::files::all(&mut tx).await?.into_iter().map(age).collect();
    files.sort_by_key(|file| file.kind);
    Ok(Overview {
        troubles: troubles(app, &mut tx).await?,
        last_sync: runs::latest(&mut tx, REAL, ENDED).await?,
        last_success_at: runs::latest(&mut tx, REAL, SUCCEEDED)
            .await?
            .and_then(|run| run.finished_at),
        next_run,
        files,
        days: trend::last_days(&mut tx, DAYS_SHOWN).await?,
    })
}

pub async fn troubles(app: &App, tx: &mut PgConnection) -> Result<Vec<Trouble>> {
    let mut troubles = Vec::from_iter(hold(&runs::holds::waiting(tx).await?));
    match runs::latest(tx, REAL, ENDED).await? {
        Some(run) if run.status == RunStatus::Failed => troubles.push(Trouble {
            kind: TroubleKind::Failing,
            run: Some(run.id),
            summary: format!("The last sync, run {}, failed and changed nothing.", run.id),
            detail: run.message.unwrap_or_default(),
        }),
        // A hold already says why nothing has been applied since.
        Some(run) if troubles.is_empty() => {
            let state = store::schedule::state(tx).await?;
            let schedule = Schedule::in_effect(&app.shared.settings().schedule, &state);
            let last = runs::latest(tx, REAL, SUCCEEDED).await?.unwrap_or(run);
            troubles.extend(overdue(&last, &schedule, state.override_at));
        }
        _ => {}
    }
    for file in runs::files::all(tx).await? {
        troubles.extend(staleness(app, &file).map(|detail| Trouble {
            kind: TroubleKind::Stale,
            run: None,
            summary: format!("{} is out of date.", file.name),
            detail,
        }));
    }
    Ok(troubles)
}

/// The warning about held runs, if any wait. `waiting` is in the order of the queue.
fn hold(waiting: &[Run]) -> Option<Trouble> {
    let run = waiting.iter().rfind(|run| !run.is_queued).or(waiting.first())?;
    let leavers = waiting.iter().map(Run::leavers_with_access).max().unwrap_or_default();
    let suspended = waiting.iter().map(|run| run.suspended_leavers).max().unwrap_or_default();
    let mut summary = format!("Run {} is held and waits for a decision.", run.id);
    match suspended {
        0 => {}
        1 => summary += " Until then, 1 leaver is suspended.",
        _ => summary += &format!(" Until then, {suspended} leavers are suspended."),
    }
    match leavers {
        0 => {}
        1 => summary += " Until then, 1 leaver keeps their access.",
        _ => summary += &format!(" Until then, {leavers} leavers keep their access."),
    }
    let detail = run.message.clone().unwrap_or_default();
    Some(Trouble { kind: TroubleKind::Held, run: Some(run.id), summary, detail })
}

/// The warning that no sync has succeeded for too long, if that is so. A slot from before the
/// schedule was changed has not been missed.
fn overdue(last: &Run, schedule: &Schedule, changed_at: Option<DateTime<Utc>>) -> Option<Trouble> {
    let at = last.finished_at?;
    let due = match schedule.next_slot(changed_at.map_or(at, |changed| changed.max(at))) {
        Some(slot) => slot + GRACE,
        None => at + LONGEST_UNSCHEDULED_PAUSE,
    };
    (due < Utc::now()).then(|| Trouble {
        kind: TroubleKind::Stale,
        run: None,
        summary: format!("No sync has succeeded since {}.", schedule.timetable.show(at)),
        detail: "People who have left since then may still have access.".to_owned(),
    })
}

fn staleness(app: &App, file: &FileRecord) -> Option<String> {
    let max_age = app.shared.settings().sync.source.as_ref()?.max_age;
    freshness::staleness(
        file.kind,
        file.modified_at.unwrap_or(file.changed_at),
        max_age,
        Utc::now(),
    )
}
