//! One test's folder, config, drop folder and database.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Mutex;

use serde_json::Value;
use tempfile::TempDir;

use super::postgres::Sql;
use super::{Daemon, Postgres, files};

pub struct World {
    dir: TempDir,
    config: Mutex<toml::Table>,
    pub database_url: String,
    pub superuser_url: String,
}

impl World {
    /// An empty database, and an empty `file://` drop folder that needs no time to settle.
    pub fn new() -> Self {
        Self::on(Postgres::shared())
    }

    pub fn on(server: &Postgres) -> Self {
        let database = server.new_database();
        let world = Self {
            dir: tempfile::tempdir().unwrap(),
            config: Mutex::default(),
            database_url: server.url(&database),
            superuser_url: server.superuser_url(&database),
        };
        std::fs::create_dir(world.path("drop")).unwrap();
        // Auto sync is off so that a test which runs at midnight sees no extra run.
        world.configure(&format!(
            "database.url = '{}'\nsource.url = 'file:drop'\nsource.settle = '0s'\nschedule.enabled = false",
            world.database_url
        ));
        world
    }

    /// Users ada, bob and cy; roles Author and Coach; ada is an Author and bob a Coach. Not yet synced.
    pub fn with_company() -> Self {
        let world = Self::new();
        world.write_company();
        world
    }

    pub fn write_company(&self) {
        self.write(files::USERS, files::users(["ada", "bob", "cy"]));
        self.write(files::ROLES, files::roles(["Author; course=WRITE", "Coach; course=ENROLL"]));
        self.write(files::ASSIGNMENTS, files::assignments(["ada=Author", "bob=Coach"]));
    }

    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.dir.path().join(relative)
    }

    /// Sets these TOML keys in the config and keeps the others.
    pub fn configure(&self, toml: &str) {
        let mut config = self.config.lock().unwrap();
        merge_tables(&mut config, toml.parse().unwrap());
        std::fs::write(self.path("rolesync.toml"), config.to_string()).unwrap();
    }

    /// Puts a file into the drop folder in one step.
    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let (draft, path) = (self.path("draft"), self.path("drop").join(path));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&draft, content).unwrap();
        std::fs::rename(draft, path).unwrap();
    }

    pub fn remove(&self, path: &str) {
        std::fs::remove_file(self.path("drop").join(path)).unwrap();
    }

    /// The binary, in this world's folder and with none of the caller's settings.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rolesync"));
        command.args(arguments).current_dir(self.dir.path()).stdin(Stdio::null());
        command
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap_or_default())
            .env("HOME", self.dir.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs `sync --json`, which must exit with `code`.
    #[track_caller]
    pub fn sync(&self, code: impl Into<i32>) -> Value {
        self.run(&["sync", "--json"]).expect(code).json()
    }

    /// Starts `rolesync run` and waits until it follows its schedule.
    pub fn daemon(&self) -> Daemon {
        let daemon = Daemon::spawn(self.command(&["run"]));
        daemon.wait_for_log("Following the schedule");
        daemon
    }

    pub fn connect(&self) -> Sql {
        Sql::connect(&self.database_url)
    }

    /// Each row as its columns joined by `|`.
    #[track_caller]
    pub fn sql(&self, statements: &str) -> Vec<String> {
        self.connect().run(statements)
    }

    #[track_caller]
    pub fn count(&self, from: &str) -> usize {
        self.sql(&format!("SELECT count(*) FROM rolesync.{from}"))[0].parse().unwrap()
    }

    /// The active users, as `ada`.
    pub fn active_users(&self) -> Vec<String> {
        self.sql("SELECT split_part(email, '@', 1) FROM rolesync.users WHERE active ORDER BY 1")
    }

    /// As `Author|csv`.
    pub fn roles(&self) -> Vec<String> {
        self.sql("SELECT name, source FROM rolesync.roles ORDER BY name")
    }

    /// As `ada|Author|csv`.
    pub fn assignments(&self) -> Vec<String> {
        self.sql(
            "SELECT split_part(email, '@', 1), r.name, a.source FROM rolesync.assignments a
             JOIN rolesync.users u ON u.id = user_id JOIN rolesync.roles r ON r.id = role_id ORDER BY 1, 2",
        )
    }

    /// Every row that a run may change, the audit trail included, less what it only learns.
    pub fn state(&self) -> Vec<String> {
        let select = |table| {
            format!(
                "SELECT '{table}', (to_jsonb(t) - 'inactive_because')::text FROM rolesync.{table} t"
            )
        };
        self.sql(&format!(
            "{} ORDER BY 1, 2",
            ["users", "roles", "assignments", "orgs", "audit_events"]
                .map(select)
                .join(" UNION ALL ")
        ))
    }

    /// The status of each run, oldest first.
    pub fn statuses(&self) -> Vec<String> {
        self.sql("SELECT status FROM rolesync.sync_runs ORDER BY id")
    }

    /// Waits until this many runs have ended, and returns the statuses of all that have.
    #[track_caller]
    pub fn wait_for_runs(&self, count: usize) -> Vec<String> {
        let ended =
            || self.statuses().into_iter().filter(|status| status != "running").collect::<Vec<_>>();
        super::eventually(&format!("{count} runs have ended"), || ended().len() >= count);
        ended()
    }

    /// As an application's own admin UI would.
    pub fn add_ui_role(&self, name: &str) {
        self.sql(&format!("INSERT INTO rolesync.roles (name) VALUES ('{name}')"));
    }

    /// As an application's own admin UI would.
    pub fn add_ui_assignment(&self, user: &str, role: &str) {
        let added = self.sql(&format!(
            "INSERT INTO rolesync.assignments (user_id, role_id) SELECT u.id, r.id FROM rolesync.users u, rolesync.roles r
             WHERE email = '{user}@example.com' AND r.name = '{role}' RETURNING source"
        ));
        assert_eq!(added, ["ui"]);
    }
}

/// Sets the keys of `from` in `into`, at every depth, and keeps the other keys.
pub fn merge_tables(into: &mut toml::Table, from: toml::Table) {
    for (key, value) in from {
        match (into.get_mut(&key), value) {
            (Some(toml::Value::Table(old)), toml::Value::Table(new)) => merge_tables(old, new),
            (_, value) => drop(into.insert(key, value)),
        }
    }
}

/// A finished command.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn expect(self, code: impl Into<i32>) -> Self {
        assert_eq!(
            self.code,
            Some(code.into()),
            "stdout:\n{}\nstderr:\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// On either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.stdout.contains(text) && !self.stderr.contains(text),
            "{text:?} in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error} in:\n{}\n{}", self.stdout, self.stderr))
    }
}
