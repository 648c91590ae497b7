//! `runs`.

use anyhow::{Result, bail};
use futures_util::TryStreamExt;
use serde::Serialize;

use super::Exit;
use super::options::Output;
use super::output::{self, STRONG};
use super::session::Session;
use crate::model::text::printable;
use crate::model::{Mode, ProblemReport, RunId};
use crate::plan::Impact;
use crate::report::{self, ChangeReport, RunReport};
use crate::store::events::{self, Filter};
use crate::store::held_leavers;
use crate::store::runs::{self, Resolution, Run, RunFilter, RunStatus};
use crate::sync;

const RUNS_SHOWN: i64 = 50;
const LEAVERS_SHOWN: i64 = 10;
pub const CHANGES_SHOWN: i64 = 200;

#[derive(Debug, clap::Args)]
pub struct RunsArgs {
    /// The number of the run to show
    run: Option<i64>,
    /// Show every run, or every change of RUN, instead of a shortened list
    #[arg(long)]
    all: bool,
    /// Print the problems of RUN as CSV
    #[arg(long, requires = "run", conflicts_with = "json")]
    problems: bool,
    #[command(flatten)]
    output: Output,
}

#[derive(Serialize)]
struct RunWithChanges {
    #[serde(flatten)]
    report: RunReport,
    changes: Vec<ChangeReport>,
}

pub async fn run(session: &Session, args: RunsArgs) -> Result<Exit> {
    // Someone who may only read still gets the list.
    if let Err(error) = sync::fail_abandoned_runs(&session.db, &session.config.sync.notify).await {
        tracing::warn!("A run that shows as running may have been interrupted. {error}.");
    }
    let mut tx = session.db.snapshot().await?;
    let Some(id) = args.run.map(RunId) else {
        let runs =
            runs::list(&mut tx, RunFilter::default(), if args.all { i64::MAX } else { RUNS_SHOWN })
                .await?;
        if args.output.json {
            output::json(&runs)?;
        } else {
            list(&runs);
        }
        return Ok(Exit::Done);
    };
    let Some(run) = runs::get(&mut tx, id).await? else {
        bail!("There is no run {id}. `rolesync runs` lists them.")
    };
    let problems = runs::problems(&mut tx, id).await?;
    let limit = (!args.all).then_some(CHANGES_SHOWN);
    if args.problems {
        report::write_problems(&problems, tokio::io::stdout()).await?;
    } else if args.output.json {
        let changes = match run.events() {
            None => Vec::new(),
            range => {
                events::read(&mut tx, &Filter { range, limit, ..Filter::default() })
                    .map_ok(Into::into)
                    .try_collect()
                    .await?
            }
        };
        output::json(&RunWithChanges {
            report: RunReport { run, problems: (&problems).into() },
            changes,
        })?;
    } else {
        say!(
            "Started {} by {} ({}, {}).",
            run.started_at.format("%Y-%m-%d %H:%M:%S UTC"),
            run.actor,
            run.kind,
            run.status
        );
        for file in &run.files {
            let times = output::file_times(file.modified_at, file.changed_at);
            say!("Read {} ({} bytes{times}).", printable(&file.path), file.bytes);
        }
        show(session, &run, &problems, limit).await?;
        show_leavers(session, &run).await?;
    }
    Ok(Exit::Done)
}

fn list(runs: &[Run]) {
    if runs.is_empty() {
        return say!("No runs yet. `rolesync sync` makes one.");
    }
    let row = |run: &Run| {
        [
            run.id.to_string(),
            run.started_at.format("%Y-%m-%d %H:%M:%S").to_string(),
            run.kind.to_string(),
            run.actor.clone(),
            run.resolution.map_or(run.status.to_string(), |resolution| {
                format!("{} ({resolution})", run.status)
            }),
            run.rejected_rows.to_string(),
            run.current_message()
                .as_deref()
                .map_or_else(|| run.counts.to_string(), crate::model::text::excerpt),
        ]
    };
    output::table(
        ["run", "started (UTC)", "kind", "by", "status", "rejected", "result"],
        runs.iter().map(row),
    );
}

/// Prints the run's changes (at most `limit`), its problems, its totals and what to do next.
pub async fn show(
    session: &Session,
    run: &Run,
    problems: &ProblemReport,
    limit: Option<i64>,
) -> Result<()> {
    let id = run.id;
    if limit != Some(0)
        && let Some(range) = run.events()
    {
        let mut tx = session.db.snapshot().await?;
        let mut changes =
            events::read(&mut tx, &Filter { range: Some(range), limit, ..Filter::default() });
        let mut shown = 0;
        while let Some(recorded) = changes.try_next().await? {
            output::change(&recorded.event);
            shown += 1;
        }
        match run.counts.total().saturating_sub(shown) {
            0 => {}
            _ if shown == 0 => say!("Its plan is no longer kept (retention.files)."),
            more => say!("… and {more} more; `rolesync runs {id} --all` shows them."),
        }
    }
    output::problems(problems);
    if let Some(Impact { gaining, losing }) =
        run.impact.filter(|impact| *impact != Impact::default())
    {
        say!("People who gain access: {gaining}. People who lose access: {losing}.");
    }
    say!("{STRONG}{}{STRONG:#}", run.headline());
    match (run.status, &run.message) {
        (RunStatus::Held, _) if run.fate().is_none() => {
            say!("Its plan: {}.\n{}", run.counts, run.way_out());
            if session.config.sync.files.mode == Mode::Full {
                let newer =
                    runs::holds::newer_files(&mut *session.db.snapshot().await?, run).await?;
                newer.iter().for_each(|(_, message)| say!("{STRONG}{message}{STRONG:#}"));
            }
        }
        (RunStatus::DryRun, Some(reason)) => say!("A real run would be held. {reason}"),
        _ => {}
    }
    if run.rejected_rows > 0 {
        say!("`rolesync runs {id} --problems` writes the problems as CSV.");
    }
    Ok(())
}

/// Prints what becomes of the leavers of a run that waits, and of the runs before it in the queue.
pub async fn show_leavers(session: &Session, run: &Run) -> Result<()> {
    if run.resolution != Some(Resolution::Waiting) {
        return Ok(());
    }
    if let Some(description) = run.describe_leavers() {
        say!("{description}");
    }
    if run.suspended_leavers > 0
        && let Some(position) = run.queue_position
    {
        let mut tx = session.db.snapshot().await?;
        let addresses = held_leavers::addresses(&mut tx, position, LEAVERS_SHOWN).await?;
        let names = addresses.join(", ");
        if run.suspended_leavers > LEAVERS_SHOWN {
            say!("Suspended: {} and others. `rolesync audit` lists them.", printable(&names));
        } else if !addresses.is_empty() {
            say!("Suspended: {}.", printable(&names));
        }
    }
    Ok(())
}
