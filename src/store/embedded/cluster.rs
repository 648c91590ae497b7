//! `initdb` and `pg_ctl`, run as the folder's owner.

use std::fs::{self, DirBuilder, File};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, fchown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, bail};
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use nix::unistd::{User, geteuid};

use super::{PORT, USER};

/// Folders that hold one folder for each installed version, and the prefix of those.
const VERSIONED_HOMES: [(&str, &str); 4] = [
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/opt/homebrew/opt", "postgresql@"),
    ("/usr/local/opt", "postgresql@"),
];

/// The data folder of the embedded database, and the programs that work on it.
pub struct Cluster {
    data_dir: PathBuf,
    folder: File,
    bin_dir: PathBuf,
    /// The user and group that the server runs as. It is set when this process is root, which
    /// Postgres refuses to run as.
    run_as: Option<(u32, u32)>,
}

/// A way to the folder that is short enough for a socket, and that works for an unprivileged user
/// even when the folder lies inside root's home.
pub fn short_path(folder: &File, path: &Path) -> PathBuf {
    let through_descriptor = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
    if through_descriptor.is_dir() { through_descriptor } else { path.to_owned() }
}

impl Cluster {
    pub fn open(data_dir: &Path, bin_dir: Option<&Path>) -> Result<Self> {
        let version = fs::read_to_string(data_dir.join("postgres/PG_VERSION")).ok();
        let bin_dir = find_binaries(bin_dir, version.and_then(|text| text.trim().parse().ok()))?;
        let folder = DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(data_dir)
            .and_then(|()| File::open(data_dir))
            .map_err(|error| {
                anyhow!("{error}. Run as the folder's owner, or set database.data_dir")
            })?;
        // The server inherits the descriptor; see `short_path`.
        fcntl(&folder, FcntlArg::F_SETFD(FdFlag::empty()))?;

        let metadata = folder.metadata()?;
        let mut run_as = geteuid().is_root().then(|| (metadata.uid(), metadata.gid()));
        if let Some((0, _)) = run_as {
            let is_ours =
                |name: &str| ["postgres", "gate.lock", "users.lock", "lost+found"].contains(&name);
            if !fs::read_dir(data_dir)?
                .flatten()
                .all(|entry| entry.file_name().to_str().is_some_and(is_ours))
            {
                bail!(
                    "the folder contains other files. Set database.data_dir to a new or empty \
                     folder"
                );
            }
            let account =
                ["postgres", "nobody"].iter().find_map(|name| User::from_name(name).ok().flatten());
            let account =
                account.context("Postgres does not run as root. Add a user named postgres")?;
            fchown(&folder, Some(account.uid.as_raw()), Some(account.gid.as_raw()))?;
            run_as = Some((account.uid.as_raw(), account.gid.as_raw()));
        }
        Ok(Self { data_dir: data_dir.to_owned(), folder, bin_dir, run_as })
    }

    pub fn lock_file(&self, name: &str) -> Result<File> {
        let path = self.data_dir.join(name);
        if let (Ok(created), Some((user, group))) = (File::create_new(&path), self.run_as) {
            fchown(&created, Some(user), Some(group))?;
        }
        File::open(&path).with_context(|| format!("cannot open {}", path.display()))
    }

    pub fn ensure_running(&self) -> Result<()> {
        let root = short_path(&self.folder, &self.data_dir);
        if !self.data_dir.join("postgres").exists() {
            // Under another name until it is whole, so that an interrupted start is simply repeated.
            let _ = fs::remove_dir_all(self.data_dir.join("postgres.new"));
            let options = ["--encoding=UTF8", "--no-locale", "--auth=trust", "--username", USER];
            finish(self.command("initdb").args(options).arg(root.join("postgres.new")))?;
            fs::rename(self.data_dir.join("postgres.new"), self.data_dir.join("postgres"))?;
        }
        if finish(&mut self.pg_ctl("status")).is_ok() {
            return Ok(());
        }
        let socket_dir = root.display().to_string().replace('\'', "'\\''");
        let options = format!(
            "-c listen_addresses='' -c unix_socket_permissions=0700 -p {PORT} -k '{socket_dir}'"
        );
        let log = self.data_dir.join("postgres.log");
        finish(
            self.pg_ctl("start")
                .arg("--log")
                .arg(root.join("postgres.log"))
                .args(["--options", &options]),
        )
        .map_err(|error| anyhow!("{error} See {}", log.display()))
    }

    pub fn stop(&self) -> Result<()> {
        finish(self.pg_ctl("stop").arg("--mode=fast"))
    }

    fn pg_ctl(&self, action: &str) -> Command {
        let mut command = self.command("pg_ctl");
        let data = short_path(&self.folder, &self.data_dir).join("postgres");
        command.args([action, "--wait", "--timeout=300", "--pgdata"]).arg(data);
        command
    }

    /// A command for one of the server's programs. It gets none of this process's environment,
    /// which may hold secrets.
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(self.bin_dir.join(program));
        command
            .current_dir("/")
            .stdin(Stdio::null())
            .env_clear()
            .env("LC_ALL", "C")
            .env("PATH", "/usr/bin:/bin");
        command.envs(std::env::var_os("LD_LIBRARY_PATH").map(|path| ("LD_LIBRARY_PATH", path)));
        if let Some((user, group)) = self.run_as {
            command.uid(user).gid(group);
        }
        command
    }
}

fn finish(command: &mut Command) -> Result<()> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    if !output.status.success() {
        bail!("{}", String::from_utf8_lossy(&output.stderr).trim());
    }
    Ok(())
}

/// The folder of `initdb` and `pg_ctl`. It prefers the version that made the data, and otherwise
/// the newest.
fn find_binaries(configured: Option<&Path>, version: Option<u32>) -> Result<PathBuf> {
    let has_server = |dir: &PathBuf| dir.join("initdb").is_file() && dir.join("pg_ctl").is_file();
    if let Some(dir) = configured {
        return Some(dir.to_owned()).filter(has_server).with_context(|| {
            format!(
                "{} does not contain initdb and pg_ctl. Correct database.bin_dir",
                dir.display()
            )
        });
    }
    let mut versioned: Vec<(u32, PathBuf)> = Vec::new();
    for (home, prefix) in VERSIONED_HOMES {
        let number = |name: &str| name.strip_prefix(prefix)?.parse().ok();
        let entries = fs::read_dir(home).into_iter().flatten().flatten();
        versioned.extend(entries.filter_map(|entry| {
            Some((number(entry.file_name().to_str()?)?, entry.path().join("bin")))
        }));
    }
    versioned.sort_by_key(|(number, _)| std::cmp::Reverse((Some(*number) == version, *number)));
    let path = std::env::var_os("PATH").unwrap_or_default();
    versioned.into_iter().map(|(_, dir)| dir).chain(std::env::split_paths(&path)).find(has_server).context(
        "PostgreSQL's initdb and pg_ctl were not found. Install the server (apt install postgresql, \
         dnf install postgresql-server or brew install postgresql@17), or set database.bin_dir",
    )
}
