//! The work of a sync, a dry run and an approval: source → feed → plan → store.

use sqlx::PgConnection;
use tokio::task::{block_in_place, spawn_blocking};

use super::{Failure, Notes, Phase, Reading, Runner, Started, Task};
use crate::feed::Layout;
use crate::model::text::counted;
use crate::model::{Problems, Wanted};
use crate::plan::{self, Current, OnRowError, Plan, Rules, ScopeSearch, Tally};
use crate::source::{self, File};
use crate::store::events::Ledger;
use crate::store::runs::{self, Conclusion, Run, RunKind, RunStatus};
use crate::store::{self, LongTx, stored_files};

/// Returns the transaction that holds the run's changes, not yet committed.
pub async fn work(started: &Started, notes: &mut Notes) -> Result<LongTx, Failure> {
    let Runner { db, settings, .. } = &started.runner;
    let Notes { conclusion, problems, progress } = notes;

    progress.enter(Phase::Downloading);
    let (listed, files) = match &started.target {
        Some(held) => (Vec::new(), held_files(&started.runner, held).await?),
        None => download(&started.runner, conclusion).await?,
    };

    // The files are parsed on one core while the database streams its state to the other.
    progress.enter(Phase::Reading);
    let shared = settings.clone();
    let reading = spawn_blocking(move || {
        Reading::of(&listed, files, &shared.files, &shared.policy.full_scope_features)
    });
    let mut tx = db.begin_long().await?;
    let current = store::current::lock_and_load(&mut tx).await?;
    let reading = reading.await?;
    let (wanted, mut files) = (&reading.wanted, reading.files);
    // The largest plan is the first, and it removes nothing, so its files will not have to be held.
    if current.users.is_empty() && !wanted.users.is_empty() && current.roles.is_empty() {
        files.clear();
    }
    *problems = reading.problems;
    (conclusion.files, conclusion.files_digest) = (reading.descriptions, Some(reading.digest));
    if let Some(refusal) = problems.refusal() {
        return Err(Failure::permanent(refusal));
    }

    progress.enter(Phase::Planning);
    let rules = Rules { mode: settings.files.mode, policy: &settings.policy, org: &settings.org };
    let plan = block_in_place(|| plan::plan(wanted, &current, rules, problems));
    warn_of_empty_scopes(&mut tx, wanted, &plan, problems).await?;
    if settings.policy.on_row_error == OnRowError::Refuse && problems.rejected_rows() > 0 {
        let rows = counted(problems.rejected_rows(), "bad row");
        return Err(Failure::permanent(format!(
            "The files have {rows}, and policy.on_row_error is \"refuse\". Correct them and sync again."
        )));
    }
    (conclusion.counts, conclusion.removals) = (plan.counts(), Tally::removed_by(&plan, &current));
    conclusion.message = reason_to_hold(&mut tx, started, &current, conclusion).await?;
    let (status, ledger) = match started.request.task.kind() {
        RunKind::DryRun => (RunStatus::DryRun, Ledger::Planned),
        _ if conclusion.message.is_some() => (RunStatus::Held, Ledger::Planned),
        _ if conclusion.counts.total() == 0 => (RunStatus::Unchanged, Ledger::Audit),
        _ => (RunStatus::Applied, Ledger::Audit),
    };

    progress.enter(Phase::Writing);
    if status == RunStatus::Held {
        for (description, file) in conclusion.files.iter().zip(&files) {
            stored_files::save(&mut tx, description, &file.bytes).await?;
        }
    }
    conclusion.events = store::apply::write(&mut tx, &plan, ledger, started.origin()).await?;
    conclusion.status = status;
    Ok(tx)
}

/// Every path that was seen, and the files to read.
async fn download(
    runner: &Runner,
    conclusion: &mut Conclusion,
) -> Result<(Vec<String>, Vec<File>), Failure> {
    let source =
        runner.settings.source.as_ref().ok_or_else(|| {
            Failure::permanent("source.url is missing. Set it to the drop folder.")
        })?;
    let snapshot = source::fetch(source, &Layout::new(&runner.settings.files)).await?;
    conclusion.listing_fingerprint = Some(snapshot.listing.fingerprint());
    Ok((snapshot.listing.paths().map(str::to_owned).collect(), snapshot.files))
}

async fn held_files(runner: &Runner, held: &Run) -> store::Result<Vec<File>> {
    let mut tx = runner.db.begin().await?;
    let mut files = Vec::new();
    for file in &held.files {
        files.push(File {
            path: file.path.clone(),
            bytes: stored_files::load(&mut tx, file).await?,
        });
    }
    tx.commit().await?;
    Ok(files)
}

/// An approval is never held: it goes through or fails.
async fn reason_to_hold(
    tx: &mut PgConnection,
    started: &Started,
    current: &Current,
    conclusion: &Conclusion,
) -> Result<Option<String>, Failure> {
    if let Some(held) = &started.target {
        let change = if held.files_digest == conclusion.files_digest {
            conclusion
                .removals
                .growth_since(held.removals)
                .map(|growth| format!("its removals have grown, to {growth}"))
        } else {
            Some("its stored files no longer read as they did".to_owned())
        };
        return change.map_or(Ok(None), |change| {
            Err(Failure::permanent(format!(
                "Run {} cannot be approved: {change}. Sync again and review the new plan.",
                held.id
            )))
        });
    }
    if matches!(started.request.task, Task::Sync { force: true, .. })
        || conclusion.counts.total() == 0
    {
        return Ok(None);
    }
    let latest = runs::latest(tx, &[], &[RunStatus::Applied]).await?;
    if let Some(rollback) = latest
        .filter(|run| run.kind == RunKind::Rollback && run.files_digest == conclusion.files_digest)
    {
        return Ok(Some(format!("These are the same files that run {} rolled back.", rollback.id)));
    }
    Ok(started.runner.settings.guard.objection(conclusion.removals, Tally::held_in(current)))
}

/// Looks at the database only for scopes that nobody in the files matches.
async fn warn_of_empty_scopes(
    tx: &mut PgConnection,
    wanted: &Wanted,
    plan: &Plan<'_>,
    problems: &mut Problems,
) -> store::Result<()> {
    let mut search = block_in_place(|| ScopeSearch::in_files(wanted));
    if !search.is_done() {
        store::groups::inhabited(tx).await?.iter().for_each(|group| search.see_group(group));
    }
    let mut buffer = String::new();
    for ids in plan.unstated_users.chunks(10_000) {
        if search.is_done() {
            break;
        }
        for (_, user) in store::users::by_ids(tx, ids).await? {
            search.see_user(&user.pack(&mut buffer).unpack());
        }
    }
    search.warn(problems);
    Ok(())
}
