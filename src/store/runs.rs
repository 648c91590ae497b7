//! The history of runs.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use sqlx::{FromRow, PgConnection};
use utoipa::ToSchema;

use super::Result;
use super::events::{EventRange, Ledger};
use crate::model::{Actor, ProblemReport, RunId, Severity};
use crate::plan::{Counts, Tally};

keyword_enum! {
    pub enum RunKind { Sync = "sync", DryRun = "dry_run", Approval = "approval", Rollback = "rollback" }
}

keyword_enum! {
    pub enum RunStatus {
        Running = "running",
        Applied = "applied",
        Unchanged = "unchanged",
        Held = "held",
        Failed = "failed",
        DryRun = "dry_run",
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct RunFile {
    pub path: String,
    pub bytes: u64,
    pub sha256: String,
}

#[derive(Debug, Clone, Serialize, FromRow, ToSchema)]
pub struct Run {
    #[serde(rename = "run")]
    pub id: RunId,
    pub status: RunStatus,
    pub kind: RunKind,
    pub actor: String,
    /// The run that this one approves or rolls back.
    #[sqlx(rename = "target_run_id")]
    pub target_run: Option<RunId>,
    pub started_at: DateTime<Utc>,
    pub finished_at: Option<DateTime<Utc>>,
    /// What a running run is doing.
    pub phase: Option<String>,
    /// Why it failed, or was or would be held.
    pub message: Option<String>,
    /// What it changed, or would have.
    #[sqlx(json)]
    pub counts: Counts,
    /// What the guard counted.
    #[sqlx(json)]
    pub removals: Tally,
    pub rejected_rows: i64,
    pub warnings: i64,
    #[sqlx(json)]
    pub files: Vec<RunFile>,
    #[serde(skip)]
    pub files_digest: Option<String>,
    #[serde(skip)]
    pub listing_fingerprint: Option<String>,
    #[serde(skip)]
    first_event_id: Option<i64>,
    #[serde(skip)]
    last_event_id: Option<i64>,
}

impl Run {
    /// `None` if it changed nothing, or its plan has been pruned.
    pub fn events(&self) -> Option<EventRange> {
        let ledger =
            if self.status == RunStatus::Applied { Ledger::Audit } else { Ledger::Planned };
        Some(EventRange { ledger, first: self.first_event_id?, last: self.last_event_id? })
    }

    pub fn seconds(&self) -> Option<f64> {
        Some((self.finished_at? - self.started_at).as_seconds_f64())
    }

    /// One sentence, without problems or advice.
    pub fn headline(&self) -> String {
        let Self { id, counts, .. } = self;
        let message = self.message.as_deref().unwrap_or_default();
        match (self.status, self.kind, self.target_run) {
            (RunStatus::Running, ..) => format!("Run {id} is running."),
            (RunStatus::Failed, ..) => format!("Run {id} failed and changed nothing. {message}"),
            (RunStatus::Held, ..) => {
                format!("Run {id} is held, and nothing was applied. {message}")
            }
            (RunStatus::DryRun, ..) if counts.total() == 0 => {
                format!("Dry run {id} would change nothing.")
            }
            (RunStatus::DryRun, ..) => format!("Dry run {id} would make these changes: {counts}."),
            (_, RunKind::Rollback, Some(target)) => {
                format!("Run {id} rolled back run {target}: {counts}.")
            }
            (_, RunKind::Approval, Some(target)) => {
                format!("Run {id} applied held run {target}: {counts}.")
            }
            (RunStatus::Applied, ..) => format!("Run {id} applied: {counts}."),
            (RunStatus::Unchanged, ..) => format!("Run {id} left everything unchanged."),
        }
    }
}

/// What a run has to say for itself when it ends.
#[derive(Debug)]
pub struct Conclusion {
    pub status: RunStatus,
    pub message: Option<String>,
    pub counts: Counts,
    pub removals: Tally,
    pub problems: ProblemReport,
    pub files: Vec<RunFile>,
    pub files_digest: Option<String>,
    pub listing_fingerprint: Option<String>,
    pub events: Option<EventRange>,
}

impl Default for Conclusion {
    fn default() -> Self {
        Self {
            status: RunStatus::Failed,
            message: None,
            counts: Counts::default(),
            removals: Tally::default(),
            problems: ProblemReport::default(),
            files: Vec::new(),
            files_digest: None,
            listing_fingerprint: None,
            events: None,
        }
    }
}

/// Empty lists do not narrow.
#[derive(Debug, Default)]
pub struct RunFilter<'a> {
    pub kinds: &'a [RunKind],
    pub statuses: &'a [RunStatus],
    pub before: Option<RunId>,
}

/// Newest first.
pub async fn list(tx: &mut PgConnection, filter: RunFilter<'_>, limit: i64) -> Result<Vec<Run>> {
    Ok(sqlx::query_as(
        "SELECT id, status, kind, actor, target_run_id, started_at, finished_at, phase, message, counts, removals,
                rejected_rows, warnings, files, files_digest, listing_fingerprint, first_event_id, last_event_id
         FROM rolesync.sync_runs
         WHERE ($1 = '{}' OR kind = ANY($1)) AND ($2 = '{}' OR status = ANY($2)) AND ($3::bigint IS NULL OR id < $3)
         ORDER BY id DESC LIMIT $4",
    )
    .bind(filter.kinds.iter().map(|kind| kind.as_str()).collect::<Vec<_>>())
    .bind(filter.statuses.iter().map(|status| status.as_str()).collect::<Vec<_>>())
    .bind(filter.before)
    .bind(limit)
    .fetch_all(tx)
    .await?)
}

pub async fn latest(
    tx: &mut PgConnection,
    kinds: &[RunKind],
    statuses: &[RunStatus],
) -> Result<Option<Run>> {
    Ok(list(tx, RunFilter { kinds, statuses, before: None }, 1).await?.pop())
}

pub async fn get(tx: &mut PgConnection, id: RunId) -> Result<Option<Run>> {
    let filter = RunFilter { before: Some(RunId(id.0.saturating_add(1))), ..RunFilter::default() };
    Ok(list(tx, filter, 1).await?.pop().filter(|run| run.id == id))
}

pub async fn problems(tx: &mut PgConnection, id: RunId) -> Result<ProblemReport> {
    let report: Option<Json<ProblemReport>> = sqlx::query_scalar(
        "SELECT problems FROM rolesync.sync_runs WHERE id = $1 AND problems IS NOT NULL",
    )
    .bind(id)
    .fetch_optional(tx)
    .await?;
    Ok(report.map(|json| json.0).unwrap_or_default())
}

pub async fn start(
    tx: &mut PgConnection,
    kind: RunKind,
    actor: &Actor,
    target: Option<RunId>,
) -> Result<RunId> {
    Ok(sqlx::query_scalar("INSERT INTO rolesync.sync_runs (kind, actor, target_run_id) VALUES ($1, $2, $3) RETURNING id")
        .bind(kind)
        .bind(&actor.0)
        .bind(target)
        .fetch_one(tx)
        .await?)
}

pub async fn set_phase(tx: &mut PgConnection, id: RunId, phase: &str) -> Result<()> {
    sqlx::query("UPDATE rolesync.sync_runs SET phase = $2 WHERE id = $1 AND status = 'running'")
        .bind(id)
        .bind(phase)
        .execute(tx)
        .await?;
    Ok(())
}

/// `None` if the run has been concluded already.
pub async fn conclude(
    tx: &mut PgConnection,
    id: RunId,
    conclusion: &Conclusion,
) -> Result<Option<Run>> {
    let updated = sqlx::query(
        "UPDATE rolesync.sync_runs
         SET status = $2, message = $3, counts = $4, removals = $5, problems = $6, rejected_rows = $7, warnings = $8,
             files = $9, files_digest = $10, listing_fingerprint = $11, first_event_id = $12, last_event_id = $13,
             phase = NULL, finished_at = clock_timestamp()
         WHERE id = $1 AND status = 'running'",
    )
    .bind(id)
    .bind(conclusion.status)
    .bind(conclusion.message.as_deref().map(|message| message.replace('\0', "")))
    .bind(Json(conclusion.counts))
    .bind(Json(conclusion.removals))
    .bind(Json(&conclusion.problems))
    .bind(conclusion.problems.rejected_rows as i64)
    .bind(conclusion.problems.count(Severity::Warning) as i64)
    .bind(Json(&conclusion.files))
    .bind(&conclusion.files_digest)
    .bind(&conclusion.listing_fingerprint)
    .bind(conclusion.events.map(|range| range.first))
    .bind(conclusion.events.map(|range| range.last))
    .execute(&mut *tx)
    .await?;
    if updated.rows_affected() == 0 { Ok(None) } else { get(tx, id).await }
}
