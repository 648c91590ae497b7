//! The commands. Results go to standard output and logs to standard error.

#[macro_use]
mod output;

mod args;
mod can;
mod check;
mod console;
mod demo;
mod doctor;
mod erase;
mod export;
mod init;
mod intervene;
mod lone_file;
mod lookup;
mod map;
mod options;
mod past;
mod runs;
mod session;
mod sync;
mod who;

use std::io::ErrorKind;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};

use crate::config::{ConfigError, Need};
use crate::daemon::{self, Signals};
use crate::model::RunId;
use crate::model::text::counted;
use crate::report::ReportError;
use crate::report::past::About;
use crate::store::embedded::supervisor;
use crate::store::{StoreError, indexes, migrate};
use crate::sync::Task;
use args::{Cli, Command};
use options::Global;
use session::Session;

/// The exit statuses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done = 0,
    Failed = 1,
    Usage = 2,
    RejectedRows = 3,
    Held = 4,
}

/// A mistake on the command line. It gives exit status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct UsageError(String);

/// Runs the command that this process was started with.
pub fn main() -> ExitCode {
    let Cli { global, command } = Cli::parse();
    crate::memory::allocator::keep_large_buffers_apart();
    let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
    // For `can`, 1 means denied.
    let failed = if matches!(command, Command::Can(_)) { Exit::Usage } else { Exit::Failed };
    // With two workers, long parsing and planning leave one free even on a single core.
    let workers = std::thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 4));
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(workers).enable_all().build();
    let outcome = runtime.map_err(anyhow::Error::from).and_then(|runtime| {
        let outcome = runtime.block_on(Box::pin(dispatch(&global, command)));
        runtime.shutdown_background();
        outcome
    });
    let exit = outcome.unwrap_or_else(|error| {
        // A reader such as `head` has closed the pipe, which is not a failure.
        if is_closed_pipe(&error) {
            return Exit::Done;
        }
        output::error(&format!("{error:#}{}", if error.is::<StoreError>() { "." } else { "" }));
        if error.is::<ConfigError>() || error.is::<UsageError>() { Exit::Usage } else { failed }
    });
    ExitCode::from(exit as u8)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(ReportError::Output(error)) if error.kind() == ErrorKind::BrokenPipe)
}

async fn dispatch(global: &Global, command: Command) -> Result<Exit> {
    match command {
        Command::Run => {
            let signals = Signals::listen()?;
            let serve = async |session: &Session| {
                daemon::run(session.config.clone(), session.db.clone(), signals).await
            };
            Session::with(global.load(Need::Everything)?, serve).await.map(|()| Exit::Done)
        }
        Command::Sync { dry_run, force, output } => {
            sync::run(global, Task::Sync { force, dry_run }, output).await
        }
        Command::Approve { run, output } => {
            sync::run(global, Task::Approve(RunId(run)), output).await
        }
        Command::Rollback { run, output } => {
            sync::run(global, Task::Rollback(RunId(run)), output).await
        }
        Command::Retire { file, dry_run, output } => {
            sync::run(global, Task::Retire { file, dry_run }, output).await
        }
        Command::Intervene(command) => {
            global.change(async |session| intervene::run(session, command).await).await
        }
        Command::Check { path, output } => {
            check::run(&global.load(Need::Files)?, &path, output).await
        }
        Command::Map { file, set, sheet } => {
            let export = map::Export { path: &file, set: set.as_deref(), sheet: sheet.as_deref() };
            map::run(export, &global.load(Need::Files)?.sync)
        }
        Command::Runs(args) => global.query(async |session| runs::run(session, args).await).await,
        Command::Can(args) => global.query(async |session| can::run(session, args).await).await,
        Command::Who(args) => global.query(async |session| who::run(session, args).await).await,
        Command::Erase(args) => {
            global.change(async |session| erase::run(session, args).await).await
        }
        Command::User { email, on: Some(when), output } => {
            let about = About::UserNamed(email);
            global.query(async |session| past::run(session, about, when, output).await).await
        }
        Command::Role { name, on: Some(when), output, .. } => {
            let about = About::RoleNamed(name);
            global.query(async |session| past::run(session, about, when, output).await).await
        }
        Command::User { email, on: None, output } => {
            global.query(async |session| lookup::user(session, &email, output).await).await
        }
        Command::Role { name, scope, on: None, output } => {
            global.query(async |session| lookup::role(session, &name, scope, output).await).await
        }
        Command::Roles { output } => {
            global.query(async |session| lookup::roles(session, output).await).await
        }
        Command::Export { dir } => {
            global.query(async |session| export::roles(session, &dir).await).await
        }
        Command::Audit(args) => {
            global.query(async |session| export::audit(session, args).await).await
        }
        Command::Console(command) => {
            global.change(async |session| console::run(session, command).await).await
        }
        Command::Init { dir, from, sheet, preset } => {
            init::run(&dir, from.as_deref(), sheet.as_deref(), preset)
        }
        Command::Demo(args) => demo::run(global, args).await,
        Command::Doctor(args) => doctor::run(global, args).await,
        Command::Migrate => {
            let applied = Session::with(global.load(Need::Database)?, async |session| {
                let applied = migrate::apply(&session.db).await?;
                // A daemon whose database user does not own the tables cannot build these itself.
                indexes::build_missing(&session.db).await?;
                Ok(applied)
            })
            .await?;
            say!("Applied {}. The schema is up to date.", counted(applied, "migration"));
            Ok(Exit::Done)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "rolesync", &mut script);
            say!("{}", String::from_utf8_lossy(&script).trim_end());
            Ok(Exit::Done)
        }
        Command::ManPages { dir } => {
            clap_mangen::generate_to(Cli::command(), &dir).with_context(|| {
                format!("Cannot write to {}. Name a folder that exists", dir.display())
            })?;
            Ok(Exit::Done)
        }
        Command::EmbeddedSupervisor { data_dir, bin_dir } => {
            supervisor::run(&data_dir, bin_dir.as_deref()).await;
            Ok(Exit::Done)
        }
    }
}
