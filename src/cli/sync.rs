//! `sync`, `approve`, `rollback` and `retire`.

use std::io::IsTerminal;
use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use tokio_util::sync::CancellationToken;

use super::options::{Global, Output};
use super::session::{self, Session};
use super::{Exit, output, runs};
use crate::config::Need;
use crate::daemon::{Signal, Signals};
use crate::plan::Counts;
use crate::report::RunReport;
use crate::store::migrate;
use crate::store::runs::{RunKind, RunStatus};
use crate::sync::{Outcome, Phase, Request, RunError, Runner, Task};
use crate::{logging, notify};

pub async fn run(global: &Global, task: Task, format: Output) -> Result<Exit> {
    let is_sync = matches!(task, Task::Sync { .. });
    let config = global.load(if is_sync { Need::Everything } else { Need::Database })?;
    if is_sync && let Some(source) = &config.sync.source {
        for warning in source.warnings() {
            tracing::warn!("{warning}");
        }
    }
    let stop = stop_on_signal()?;
    let ran = Session::with(config, async |session| {
        let outcome = perform(session, task.clone(), stop.clone()).await?;
        let exit = report(session, outcome, format).await;
        // No daemon may be running to send what this run has queued.
        if task.kind() != RunKind::DryRun
            && let Some(Err(error)) = stop
                .run_until_cancelled(notify::deliver(
                    &session.db,
                    &session.config.sync.notify,
                    true,
                ))
                .await
        {
            tracing::warn!("Notifications could not be sent, and wait in the outbox. {error}.");
        }
        Ok(exit)
    });
    match ran.await {
        Ok(exit) => Ok(exit),
        Err(error) if format.json => {
            let counts = Counts::default();
            output::json(
                &json!({"run": null, "status": RunStatus::Failed, "message": error.to_string(), "counts": counts, "problems": []}),
            )?;
            Err(error)
        }
        Err(error) => Err(error),
    }
}

fn stop_on_signal() -> Result<CancellationToken> {
    let (mut signals, stop) = (Signals::listen()?, CancellationToken::new());
    let canceller = stop.clone();
    tokio::spawn(async move {
        while !matches!(signals.next().await, Signal::Stop) {}
        canceller.cancel();
    });
    Ok(stop)
}

/// Migrates and runs, with a spinner on a terminal.
pub async fn perform(
    session: &Session,
    task: Task,
    stop: CancellationToken,
) -> Result<Outcome, RunError> {
    migrate::apply(&session.db).await?;
    let style =
        ProgressStyle::with_template("{spinner} {msg} ({elapsed})").expect("a valid template");
    let spinner = logging::PROGRESS
        .add(ProgressBar::new_spinner().with_style(style).with_message(Phase::Waiting.describe()));
    spinner.enable_steady_tick(Duration::from_millis(100));
    let shown = spinner.clone();
    let runner = Runner { db: session.db.clone(), settings: session.config.sync.clone(), stop };
    let request = Request { task, actor: session::actor(), slot: None };
    // On a worker, the run is woken by the socket itself and not by way of another thread.
    let run =
        async move { runner.run(request, move |phase| shown.set_message(phase.describe())).await };
    let outcome = tokio::spawn(run).await;
    spinner.finish_and_clear();
    outcome?
}

/// The run is over, so nothing that goes wrong here changes the exit status.
async fn report(session: &Session, outcome: Outcome, format: Output) -> Exit {
    let Outcome { run, problems, earlier, later, .. } = &outcome;
    let exit = match run.status {
        RunStatus::Failed | RunStatus::Running => Exit::Failed,
        RunStatus::Held => Exit::Held,
        RunStatus::DryRun if run.message.is_some() => Exit::Held,
        _ if earlier.iter().chain([run]).any(|run| run.rejected_rows > 0) => Exit::RejectedRows,
        _ => Exit::Done,
    };
    if !format.json {
        earlier.iter().for_each(|run| say!("{}", run.headline()));
    }
    let mut shown = if format.json {
        let mut report = json!(RunReport { run: run.clone(), problems: problems.into() });
        if !earlier.is_empty() {
            report["earlier_runs"] = json!(earlier);
        }
        if !later.is_empty() {
            report["later_runs"] = json!(later);
        }
        output::json(&report)
    } else if exit == Exit::Failed {
        // One problem is the failure's own message.
        if problems.groups.iter().map(|group| group.count).sum::<u64>() > 1
            || problems.rejected_rows > 0
        {
            output::problems(problems);
        }
        Ok(())
    } else {
        let most_changes = if matches!(run.status, RunStatus::DryRun | RunStatus::Held) {
            runs::CHANGES_SHOWN
        } else {
            0
        };
        runs::show(session, run, problems, Some(most_changes)).await
    };
    if !format.json {
        later.iter().for_each(|run| say!("{}", run.headline()));
        // The last run in the queue counts the leavers of all runs before it too.
        shown = shown.and(runs::show_leavers(session, later.last().unwrap_or(run)).await);
    }
    if let Err(error) = shown {
        output::error(&format!(
            "Run {} ended as {}, but its result cannot be shown: {error}",
            run.id, run.status
        ));
    }
    if exit == Exit::Failed && !logging::is_json() {
        output::error(&run.headline());
    } else if logging::is_json() || !std::io::stderr().is_terminal() {
        outcome.log();
    }
    exit
}
