//! Starts, finishes and reads runs.

use sqlx::types::Json;
use sqlx::{AssertSqlSafe, PgConnection};

use super::record::{Run, RunKind, RunStatus};
use super::result::RunResult;
use crate::model::{Actor, ProblemReport, RunId, Severity};
use crate::store::Result;

/// Which runs to list. An empty list allows every kind or status.
#[derive(Debug, Default)]
pub struct RunFilter<'a> {
    pub kinds: &'a [RunKind],
    pub statuses: &'a [RunStatus],
    pub before: Option<RunId>,
}

/// A query for whole runs, which goes on with `rest`.
pub(super) fn select(rest: &str) -> AssertSqlSafe<String> {
    AssertSqlSafe(format!(
        "SELECT id, status, kind, actor, target_run_id, started_at, finished_at, phase, message, counts, removals,
                impact, forced, resolution, resolved_by, resolved_at, resolved_run_id, waiting_leavers, retired_file,
                rejected_rows, warnings, files, files_digest, listing_fingerprint, queue_position, is_queued,
                plan_digest, first_event_id, last_event_id, hold_reasons, failed_in_database, suspended_leavers,
                resumed_leavers
         FROM rolesync.sync_runs {rest}"
    ))
}

/// Lists runs, newest first.
pub async fn list(tx: &mut PgConnection, filter: RunFilter<'_>, limit: i64) -> Result<Vec<Run>> {
    Ok(sqlx::query_as(select(
        "WHERE ($1 = '{}' OR kind = ANY($1)) AND ($2 = '{}' OR status = ANY($2)) AND ($3::bigint IS NULL OR id < $3)
         ORDER BY id DESC LIMIT $4",
    ))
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

/// The syncs of the drop that have failed since the last that did not, oldest first.
pub async fn failed_in_a_row(tx: &mut PgConnection) -> Result<Vec<Run>> {
    let query = select(
        "WHERE kind = 'sync' AND target_run_id IS NULL AND status = 'failed' AND id > (
             SELECT coalesce(max(id), 0) FROM rolesync.sync_runs
             WHERE kind = 'sync' AND target_run_id IS NULL AND status NOT IN ('failed', 'running'))
         ORDER BY id",
    );
    Ok(sqlx::query_as(query).fetch_all(tx).await?)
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

/// Records how a run has ended, and returns it. `None` if that was recorded already.
pub async fn finish(tx: &mut PgConnection, id: RunId, result: &RunResult) -> Result<Option<Run>> {
    let hold = result.hold.as_ref();
    let updated = sqlx::query(
        "UPDATE rolesync.sync_runs
         SET status = $2, message = $3, counts = $4, removals = $5, problems = $6, rejected_rows = $7, warnings = $8,
             files = $9, files_digest = $10, listing_fingerprint = $11, first_event_id = $12, last_event_id = $13,
             impact = $14, forced = $15, retired_file = $16, queue_position = $17, is_queued = $18,
             waiting_leavers = $19, plan_digest = $20, resolution = CASE WHEN $2 = 'held' THEN 'waiting' END,
             hold_reasons = $21, failed_in_database = $22, suspended_leavers = $23,
             phase = NULL, finished_at = clock_timestamp()
         WHERE id = $1 AND status = 'running'",
    )
    .bind(id)
    .bind(result.status)
    .bind(result.message.as_deref().map(|message| message.replace('\0', "")))
    .bind(Json(result.counts))
    .bind(Json(result.removals))
    .bind(Json(&result.problems))
    .bind(result.problems.rejected_rows as i64)
    .bind(result.problems.count(Severity::Warning) as i64)
    .bind(Json(&result.files))
    .bind(&result.files_digest)
    .bind(&result.listing_fingerprint)
    .bind(result.events.map(|range| range.first))
    .bind(result.events.map(|range| range.last))
    .bind(result.impact.map(Json))
    .bind(result.forced)
    .bind(&result.retired_file)
    .bind(hold.map(|hold| hold.queue_position))
    .bind(hold.is_some_and(|hold| hold.is_queued))
    .bind(hold.map_or(0, |hold| hold.waiting_leavers))
    .bind(hold.map(|hold| &hold.plan_digest))
    .bind(Json(&result.hold_reasons))
    .bind(result.failed_in_database)
.bind(hold.map_or(0, |hold| hold.suspended_leavers))
    .execute(&mut *tx)
    .await?;
    if updated.rows_affected() == 0 { Ok(None) } else { get(tx, id).await }
}
