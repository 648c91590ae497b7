//! `demo`: two days of a small company, on a private database. For the console, weeks follow.

mod company;
mod weeks;

use std::fs;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use tokio_util::sync::CancellationToken;

use super::init::{create, drop_folder};
use super::options::Global;
use super::output::{GOOD, STRONG};
use super::session::Session;
use super::{Exit, console, runs, sync};
use crate::admin::{self, FieldErrors};
use crate::config::Config;
use crate::daemon::{self, Signals};
use crate::logging;
use crate::model::{
    Actions, CatalogScope, Email, Entity, Role, RoleDefinition, RoleId, UserId, UserScope,
};
use crate::store::runs::RunStatus;
use crate::store::{self, access};
use crate::sync::Task;

const ADMINISTRATOR: &str = "admin@example.com";
const BUDDY: &str = "tomas@example.com";

#[derive(Debug, clap::Args)]
pub struct DemoArgs {
    /// A new or empty folder to keep the demo in [default: a temporary one]
    dir: Option<PathBuf>,
    /// Keep running, and print a link that signs you in to the console
    #[arg(long)]
    serve: bool,
    /// Where the console listens [default: a free port on 127.0.0.1]
    #[arg(long, value_name = "ADDRESS", requires = "serve")]
    listen: Option<SocketAddr>,
}

pub async fn run(global: &Global, args: DemoArgs) -> Result<Exit> {
    global.start_logging(logging::Settings { level: Some(logging::Level::Warn), format: None });
    let server = args.serve.then(|| Server::reserve(args.listen)).transpose()?;
    let dir = match args.dir {
        Some(dir) if fs::read_dir(&dir).is_ok_and(|mut entries| entries.next().is_some()) => {
            bail!("{} is not empty. Name a new folder for the demo.", dir.display())
        }
        Some(dir) => std::path::absolute(dir)?,
        None => tempfile::Builder::new().prefix("rolesync-demo-").tempdir()?.keep(),
    };
    let file = dir.join("rolesync.toml");
    let mut settings = include_str!("../../config/demo/rolesync.toml").to_owned();
    settings.extend(server.as_ref().map(Server::settings));
    create(&file, &settings, 0o600)
        .with_context(|| format!("Cannot write to {}", dir.display()))?;

    Session::with(Config::load_ignoring_environment(&file)?, async |session| {
        let buddy = simulate_two_days(session, &dir).await?;
        if server.is_some() {
            say!("\n{STRONG}A month passes.{STRONG:#} The company grows to a few hundred people, and syncs every night.");
            weeks::simulate_weeks(session, &dir, buddy).await?;
            say!("Last night's export has lost a department, so that run is held for you to review.");
        }
        say!("\n{STRONG}Go on from here.{STRONG:#} The files and the database stay in {}.\n", dir.display());
        let program = std::env::current_exe().unwrap_or("rolesync".into());
        let program = program.display();
        say!("  export ROLESYNC_CONFIG={}", file.display());
        say!("  {program} can mina@example.com edit course --catalog Sales");
        match server {
            Some(server) => {
                say!("  {program} sign-in-link mina@example.com   # the console, as a role holder");
                server.run(session, &dir).await?;
            }
            None => {
                say!("  {program} run            # the daemon: edit a file under drop/ there and watch it sync");
                say!("  {program} demo --serve   # a new demo, with the admin console");
            }
        }
        Ok(Exit::Done)
    })
    .await
}

/// Syncs the first two days, with work in the UI between them. Returns the role that was made in
/// the UI.
async fn simulate_two_days(session: &Session, dir: &Path) -> Result<RoleId> {
    say!(
        "{STRONG}Day 1.{STRONG:#} HR drops user.csv, role.csv, user_role.csv and the org feed, and rolesync loads them.\n"
    );
    write_to_drop(
        dir,
        &drop_folder!("demo/day1": "import/org/org.csv", "import/org/org_role.csv"),
    )?;
    write_to_drop(dir, &drop_folder!("demo/day1"))?;
    sync_now(session).await?;

    say!(
        "\n{STRONG}In the admin UI,{STRONG:#} someone makes a role that no file mentions, and assigns it.\n"
    );
    let (buddy, role) = work_by_hand(session).await?;
    say!("{GOOD}+ role \"{}\"{GOOD:#} created", role.name());
    say!("{GOOD}+ assignment {BUDDY} → \"{}\"{GOOD:#} assigned", role.name());

    say!(
        "\n{STRONG}Day 2.{STRONG:#} Someone has left, someone has joined, and two roles have changed.\n"
    );
    write_to_drop(dir, &drop_folder!("demo/day2"))?;
    sync_now(session).await?;

    let mut tx = session.db.snapshot().await?;
    ensure!(admin::roles::find(&mut tx, role.id).await? == role, "The sync changed a UI role.");
    let held = access::roles_of(&mut tx, buddy).await?.into_iter().find(|held| held.id == role.id);
    let held = held.context("The sync revoked a UI assignment.")?;
    say!("\n{STRONG}The UI's work was left alone.{STRONG:#} The database still holds:\n");
    say!("= role \"{}\" (source {})", held.name, held.source);
    say!("= assignment {BUDDY} → \"{}\" (source {})", held.name, held.assigned_by);
    Ok(role.id)
}

fn write_to_drop(dir: &Path, files: &[(&str, &str)]) -> Result<()> {
    for (path, text) in files {
        let path = dir.join("drop").join(path);
        let _ = fs::remove_file(&path);
        create(&path, text, 0o666)?;
    }
    Ok(())
}

async fn sync_now(session: &Session) -> Result<()> {
    let outcome = sync::perform(session, Task::SYNC, CancellationToken::new()).await?;
    ensure!(outcome.run.status == RunStatus::Applied, "{}", outcome.run.headline());
    runs::show(session, &outcome.run, &outcome.problems, None).await
}

async fn work_by_hand(session: &Session) -> Result<(UserId, Role)> {
    let level = Actions::named(&["read", "enroll", "report"]);
    let definition = RoleDefinition {
        description: "Enrolls new colleagues in their first courses".to_owned(),
        permissions: [(Entity::named("course"), level.clone())].into_iter().collect(),
        catalogs: CatalogScope::Only([("Onboarding".to_owned(), level)].into()),
        user_scope: UserScope::Group(UserScope::ALL_LEARNERS.to_owned()),
        ..RoleDefinition::empty("Onboarding Buddy")
    };
    let admin = console::admin(session);
    let role = admin.create_role(definition.into(), FieldErrors::default()).await?;
    let user = store::users::by_email(&mut *session.db.snapshot().await?, BUDDY).await?;
    let (user, _) = user.with_context(|| format!("{BUDDY} was not loaded."))?;
    Ok((user, admin.assign(user, role.id).await?.role))
}

/// The daemon that `demo --serve` starts.
struct Server {
    /// A listener that keeps the port until the daemon takes it.
    reservation: TcpListener,
    address: SocketAddr,
    signals: Signals,
}

impl Server {
    fn reserve(listen: Option<SocketAddr>) -> Result<Self> {
        let listen = listen.unwrap_or((Ipv4Addr::LOCALHOST, 0).into());
        let reservation = TcpListener::bind(listen).with_context(|| {
            format!("Cannot listen on {listen}. Name another address with --listen")
        })?;
        Ok(Self { address: reservation.local_addr()?, reservation, signals: Signals::listen()? })
    }

    fn settings(&self) -> String {
        format!("\n[http]\nlisten = \"{}\"\nadministrators = [\"{ADMINISTRATOR}\"]\n", self.address)
    }

    async fn run(self, session: &Session, dir: &Path) -> Result<()> {
        let invite = async {
            let email: Email = ADMINISTRATOR.parse().map_err(anyhow::Error::msg)?;
            let hour = Duration::from_secs(60 * 60);
            let secret = console::admin(session).create_sign_in_link(&email, hour).await?;
            let http = session.config.http.as_ref().context("The demo's config has no [http].")?;
            say!(
                "\n{STRONG}The console is running.{STRONG:#} This link signs you in as {email}, once:\n"
            );
            say!("  {}\n", http.url(self.address).sign_in_link(&secret));
            say!(
                "Edit a file under {} and watch it sync. Press Ctrl-C to stop.",
                dir.join("drop").display()
            );
            Ok(())
        };
        drop(self.reservation);
        // The daemon comes first, so it listens before the link is shown.
        let daemon = daemon::run(session.config.clone(), session.db.clone(), self.signals);
        tokio::try_join!(biased; daemon, invite).map(drop)
    }
}
