//! Held runs that wait, and what becomes of them. All runs that hold the same files in a row share
//! one position in the queue.

use sqlx::PgConnection;

use super::queries::{failed_in_a_row, select};
use super::record::{Resolution, Run, RunFile};
use crate::model::text::printable;
use crate::model::{Actor, RunId, file_name};
use crate::store::Result;

/// The newest run of each position, oldest position first.
pub async fn waiting(tx: &mut PgConnection) -> Result<Vec<Run>> {
    let query = select(
        "WHERE id IN (SELECT max(id) FROM rolesync.sync_runs WHERE resolution = 'waiting' GROUP BY queue_position)
         ORDER BY queue_position",
    );
    Ok(sqlx::query_as(query).fetch_all(tx).await?)
}

/// The newest run of each position that was rejected, newest first.
pub async fn rejected(tx: &mut PgConnection) -> Result<Vec<Run>> {
    let query = select(
        "WHERE id IN (SELECT max(id) FROM rolesync.sync_runs WHERE resolution = 'rejected' GROUP BY queue_position)
         ORDER BY id DESC",
    );
    Ok(sqlx::query_as(query).fetch_all(tx).await?)
}

/// Which of the waiting runs are meant.
#[derive(Debug, Clone, Copy)]
pub enum Which {
    Run(RunId),
    QueuePosition(RunId),
    All,
}

/// Records what has become of waiting runs.
pub async fn resolve(
    tx: &mut PgConnection,
    which: Which,
    resolution: Resolution,
    by: &Actor,
    by_run: Option<RunId>,
) -> Result<()> {
    let (run, position) = match which {
        Which::Run(run) => (Some(run), None),
        Which::QueuePosition(position) => (None, Some(position)),
        Which::All => (None, None),
    };
    let query = "UPDATE rolesync.sync_runs
         SET resolution = $3, resolved_by = $4, resolved_run_id = $5, resolved_at = clock_timestamp()
         WHERE resolution = 'waiting' AND id = coalesce($1, id) AND queue_position = coalesce($2, queue_position)";
    sqlx::query(query)
        .bind(run)
        .bind(position)
        .bind(resolution)
        .bind(&by.0)
        .bind(by_run)
        .execute(tx)
        .await?;
    Ok(())
}

/// Sets whether the next sync takes these files up by itself.
pub async fn set_queued(tx: &mut PgConnection, position: RunId, is_queued: bool) -> Result<()> {
    let query = "UPDATE rolesync.sync_runs SET is_queued = $2 WHERE resolution = 'waiting' AND queue_position = $1";
    sqlx::query(query).bind(position).bind(is_queued).execute(tx).await?;
    Ok(())
}

/// Records how many people got their access back, because this run has ended or replaced a hold.
pub async fn set_resumed_leavers(tx: &mut PgConnection, run: RunId, count: i64) -> Result<()> {
    let query = "UPDATE rolesync.sync_runs SET resumed_leavers = $2 WHERE id = $1";
    sqlx::query(query).bind(run).bind(count).execute(tx).await?;
    Ok(())
}

/// The rejected runs whose files have not been applied, and since which no sync has seen other files.
pub async fn standing_rejections(tx: &mut PgConnection) -> Result<Vec<RunId>> {
    let query = "SELECT id FROM rolesync.sync_runs AS held
         WHERE resolution = 'rejected' AND NOT EXISTS (
             SELECT FROM rolesync.sync_runs
             WHERE id > held.id AND status <> 'failed'
               AND CASE WHEN files_digest = held.files_digest THEN status = 'applied'
                   ELSE kind = 'sync' AND target_run_id IS NULL AND files_digest IS NOT NULL END)";
    Ok(sqlx::query_scalar(query).fetch_all(tx).await?)
}

/// Makes `watch` look at the drop again, although it has not changed.
pub async fn forget_listing(tx: &mut PgConnection) -> Result<()> {
    let query = "UPDATE rolesync.sync_runs SET listing_fingerprint = NULL
         WHERE id = (SELECT max(id) FROM rolesync.sync_runs WHERE kind = 'sync' AND status <> 'running')";
    sqlx::query(query).execute(tx).await?;
    Ok(())
}

/// The name of each file that a later, failed run had and `held` has not, with a sentence about it.
/// A failed run supersedes nothing, but its files may have been the correction of the held ones.
pub async fn newer_files(tx: &mut PgConnection, held: &Run) -> Result<Vec<(String, String)>> {
    let failed = failed_in_a_row(tx).await?;
    let Some(run) = failed.iter().rfind(|run| run.id > held.id && !run.files.is_empty()) else {
        return Ok(Vec::new());
    };
    let is_new = |file: &&RunFile| held.files.iter().all(|old| old.sha256 != file.sha256);
    let describe = |file: &RunFile| {
        let name = file_name(&file.path);
        let message = format!(
            "Run {} read a newer {}, and failed. Run {} does not include that file. Correct the \
             files in the drop, and sync again.",
            run.id,
            printable(name),
            held.id
        );
        (name.to_owned(), message)
    };
    Ok(run.files.iter().filter(is_new).map(describe).collect())
}
