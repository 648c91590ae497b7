//! A Postgres server on loopback, and connections to it.
//!
//! `TEST_POSTGRES_BIN` names the folder of another version's `initdb` and `pg_ctl`.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use nix::unistd::{User, geteuid};
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};

use super::{block_on, free_port, program};

/// Of the unprivileged user `app`, which owns each test's database.
pub const PASSWORD: &str = "db-s3cret-Qx7";

pub struct Postgres {
    pub port: u16,
    dir: PathBuf,
    /// Stops the server and removes its folder when its input closes, however this process ends.
    janitor: Child,
    databases: AtomicU32,
}

impl Postgres {
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Postgres> = LazyLock::new(Postgres::start);
        &SHARED
    }

    /// A server of its own, for a test that restarts it.
    pub fn start() -> Self {
        let dir = unprivileged_dir();
        let janitor = unprivileged("sh")
            .args(["-c", r#"read _; "$0" -D "$1/data" -m immediate stop; rm -rf "$1""#])
            .args([&server_program("pg_ctl"), &dir])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .unwrap();
        let server = Self { port: free_port(), dir, janitor, databases: AtomicU32::new(0) };
        let data = server.dir.join("data");
        succeed(
            unprivileged(server_program("initdb"))
                .args(["-U", "postgres", "-E", "UTF8", "--no-locale", "--no-sync"])
                .arg(&data),
        );
        let access = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 password\n";
        std::fs::write(data.join("pg_hba.conf"), access).unwrap();
        server.resume();
        // MD5, because SCRAM's key stretching is slow in an unoptimised build.
        Sql::connect(&server.superuser_url("postgres")).run(&format!(
            "SET password_encryption = 'md5'; CREATE ROLE app LOGIN PASSWORD '{PASSWORD}'"
        ));
        server
    }

    pub fn resume(&self) {
        let options = format!(
            "-p {} -c listen_addresses=127.0.0.1 -k '' -c fsync=off -c max_connections=300",
            self.port
        );
        succeed(self.pg_ctl().arg("-l").arg(self.dir.join("log")).args(["-o", &options, "start"]));
    }

    /// As a crash would: without a checkpoint or a goodbye.
    pub fn halt(&self) {
        succeed(self.pg_ctl().args(["-m", "immediate", "stop"]));
    }

    /// Restarts with TLS. Both are PEM.
    pub fn present(&self, certificate: &str, key: &str) {
        let data = self.dir.join("data");
        let owner = data.metadata().unwrap();
        let files = [
            ("server.crt", certificate),
            ("server.key", key),
            ("postgresql.auto.conf", "ssl = on\n"),
        ];
        for (name, content) in files {
            let path = data.join(name);
            std::fs::write(&path, content).unwrap();
            std::fs::set_permissions(&path, PermissionsExt::from_mode(0o600)).unwrap();
            std::os::unix::fs::chown(path, Some(owner.uid()), Some(owner.gid())).unwrap();
        }
        succeed(self.pg_ctl().args(["-m", "fast", "stop"]));
        self.resume();
    }

    /// Makes an empty database and returns its name.
    pub fn new_database(&self) -> String {
        let name = format!("test{}", self.databases.fetch_add(1, Ordering::Relaxed));
        Sql::connect(&self.superuser_url("postgres"))
            .run(&format!("CREATE DATABASE {name} OWNER app TEMPLATE template0"));
        name
    }

    pub fn url(&self, database: &str) -> String {
        format!("postgres://app:{PASSWORD}@127.0.0.1:{}/{database}", self.port)
    }

    pub fn superuser_url(&self, database: &str) -> String {
        format!("postgres://postgres@127.0.0.1:{}/{database}", self.port)
    }

    fn pg_ctl(&self) -> Command {
        let mut command = unprivileged(server_program("pg_ctl"));
        command.arg("-w").arg("-D").arg(self.dir.join("data"));
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let _ = self.janitor.wait();
    }
}

/// One connection, so that a test can hold a transaction open.
pub struct Sql(PgConnection);

impl Sql {
    pub fn connect(url: &str) -> Self {
        Self(block_on(PgConnection::connect(url)).unwrap())
    }

    /// Each row as its columns' text joined by `|`. NULL is empty.
    pub fn try_run(&mut self, statements: &str) -> Result<Vec<String>, String> {
        let rows = block_on(sqlx::raw_sql(AssertSqlSafe(statements)).fetch_all(&mut self.0))
            .map_err(|error| error.to_string())?;
        let text = |row: &sqlx::postgres::PgRow| {
            let cell = |at| row.get_unchecked::<Option<String>, _>(at).unwrap_or_default();
            (0..row.len()).map(cell).collect::<Vec<_>>().join("|")
        };
        Ok(rows.iter().map(text).collect())
    }

    #[track_caller]
    pub fn run(&mut self, statements: &str) -> Vec<String> {
        self.try_run(statements).unwrap_or_else(|error| panic!("{error}\nin: {statements}"))
    }
}

fn server_program(name: &str) -> PathBuf {
    std::env::var_os("TEST_POSTGRES_BIN")
        .map_or_else(|| program(name), |dir| Path::new(&dir).join(name))
}

/// Postgres and PgBouncer refuse to run as root.
pub fn unprivileged(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir("/");
    if let Some(user) = stand_in_user() {
        command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
    }
    command
}

/// A new folder that [`unprivileged`] commands own. The caller removes it.
pub fn unprivileged_dir() -> PathBuf {
    let dir = tempfile::Builder::new().prefix("rolesync-test-").tempdir_in("/tmp").unwrap().keep();
    if let Some(user) = stand_in_user() {
        std::os::unix::fs::chown(&dir, Some(user.uid.as_raw()), Some(user.gid.as_raw())).unwrap();
    }
    dir
}

fn stand_in_user() -> Option<User> {
    geteuid().is_root().then(|| User::from_name("nobody").unwrap().unwrap())
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}
