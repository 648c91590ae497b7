//! `demo`: two days of a small company, on a private database.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tokio_util::sync::CancellationToken;

use super::args::Global;
use super::init::{create, drop_folder};
use super::output::STRONG;
use super::session::Session;
use super::{Exit, runs, sync};
use crate::config::Config;
use crate::logging;
use crate::store::runs::RunStatus;
use crate::sync::Task;

#[derive(Debug, clap::Args)]
pub struct DemoArgs {
    /// A new or empty folder to keep the demo in [default: a temporary one]
    dir: Option<PathBuf>,
}

pub async fn run(global: &Global, args: DemoArgs) -> Result<Exit> {
    global.start_logging(logging::Settings { level: Some(logging::Level::Warn), format: None });
    let dir = match args.dir {
        Some(dir) if fs::read_dir(&dir).is_ok_and(|mut entries| entries.next().is_some()) => {
            bail!("{} is not empty. Name a new folder for the demo.", dir.display())
        }
        Some(dir) => dir,
        None => tempfile::Builder::new().prefix("rolesync-demo-").tempdir()?.keep(),
    };
    let file = dir.join("rolesync.toml");
    create(&file, include_str!("../../config/demo/rolesync.toml"), 0o600)
        .with_context(|| format!("Cannot write to {}", dir.display()))?;
    let config = Config::load_ignoring_environment(&file)?;

    Session::with(config, async |session| {
        say!("{STRONG}Day 1.{STRONG:#} HR drops user.csv, role.csv and user_role.csv, and rolesync loads them.\n");
        sync_day(session, &dir, drop_folder!("demo/day1")).await?;
        say!("\n{STRONG}Day 2.{STRONG:#} Someone has left, someone has joined, and two roles have changed.\n");
        sync_day(session, &dir, drop_folder!("demo/day2")).await
    })
    .await?;

    say!(
        "\n{STRONG}Go on from here.{STRONG:#} The files and the database stay in {}.\n",
        dir.display()
    );
    let program = std::env::args().next().unwrap_or("rolesync".to_owned());
    say!("  export ROLESYNC_CONFIG={}", file.display());
    say!("  {program} can mina@example.com edit course --catalog Sales");
    say!("  {program} run      # the daemon: edit a file under drop/ there and watch it sync");
    Ok(Exit::Done)
}

async fn sync_day(session: &Session, dir: &Path, files: [(&str, &str); 3]) -> Result<()> {
    for (path, text) in files {
        let path = dir.join("drop").join(path);
        let _ = fs::remove_file(&path);
        create(&path, text, 0o666)?;
    }
    let outcome = sync::perform(session, Task::SYNC, CancellationToken::new()).await?;
    ensure!(outcome.run.status == RunStatus::Applied, "{}", outcome.run.headline());
    runs::show(session, &outcome.run, &outcome.problems, None).await
}
