//! Takes the steps of one page in one bash, so that `cd`, variables and jobs last.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::{Pid, User, getuid};
use tempfile::{NamedTempFile, TempDir};

use crate::support::world::merge_tables;
use crate::support::{PATIENCE, Postgres, free_port, program};

/// The address that pages give the daemon. A free port takes its place while the page runs.
const SHOWN_ADDRESS: &str = "127.0.0.1:8080";
/// How pages show the folder that they start in.
const SHOWN_FOLDER: &str = "/home/ana";
/// How pages show the person who runs the commands.
const SHOWN_ACTOR: &str = "cli:ana";

/// A running bash. Dropping it ends the jobs that the page has left behind.
pub struct Shell {
    bash: Child,
    /// After each command, bash sends the folder that it is in.
    answers: Receiver<String>,
    current_folder: PathBuf,
    /// Holds `home`, where the page starts, and `bin`.
    folder: TempDir,
    address: String,
}

impl Shell {
    /// Starts with an empty database, in a folder that holds only a copy of the project's `config`.
    /// `binary` is on the PATH as `rolesync`.
    pub fn start(root: &Path, binary: &Path) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let home = folder.path().join("home");
        let bin = folder.path().join("bin");
        std::fs::create_dir(&home).unwrap();
        std::fs::create_dir(&bin).unwrap();
        std::os::unix::fs::symlink(binary, bin.join("rolesync")).unwrap();
        let copied = Command::new("cp").arg("-R").arg(root.join("config")).arg(&home).status();
        assert!(copied.unwrap().success());

        let path = format!(
            "{}:{}:{}",
            bin.display(),
            std::env::var("PATH").unwrap(),
            program("psql").parent().unwrap().display()
        );
        let mut command = Command::new("bash");
        command.current_dir(&home).process_group(0);
        command.env_clear().env("PATH", path).env("HOME", &home).env("LC_ALL", "C.UTF-8");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut bash = command.spawn().unwrap();

        let lines = BufReader::new(bash.stdout.take().unwrap()).lines();
        let (sender, answers) = mpsc::channel();
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });

        let address = format!("127.0.0.1:{}", free_port());
        let mut shell = Self { bash, answers, current_folder: home, folder, address };
        shell.use_new_database();
        shell
    }

    pub fn use_new_database(&mut self) {
        let server = Postgres::shared();
        let url = server.url(&server.new_database());
        self.run(&format!("export DATABASE_URL='{url}' ROLESYNC_DATABASE__URL='{url}'")).unwrap();
    }

    pub fn write_file(&self, path: &str, content: &str) {
        let path = self.current_folder.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content.replace(SHOWN_ADDRESS, &self.address)).unwrap();
    }

    /// Sets these keys in a TOML file, and keeps its other keys.
    pub fn change_settings(&self, path: &str, settings: toml::Table) {
        let text = std::fs::read_to_string(self.current_folder.join(path)).unwrap_or_default();
        let mut table = text.parse().unwrap();
        merge_tables(&mut table, settings);
        self.write_file(path, &table.to_string());
    }

    /// What a command prints on both streams, or `None` if it hangs or ends the shell.
    pub fn run(&mut self, command: &str) -> Option<String> {
        let script = NamedTempFile::new().unwrap();
        let output = NamedTempFile::new().unwrap();
        std::fs::write(&script, command.replace(SHOWN_ADDRESS, &self.address)).unwrap();
        // `(exit N)` gives `$?` the status of the page's previous command.
        let line = format!(
            "(exit $last_status); source '{}' </dev/null >'{}' 2>&1; last_status=$?; pwd",
            script.path().display(),
            output.path().display()
        );
        writeln!(self.bash.stdin.as_mut()?, "{line}").ok()?;
        self.current_folder = self.answers.recv_timeout(PATIENCE).ok()?.into();
        Some(self.as_shown(&String::from_utf8_lossy(&std::fs::read(output).unwrap())))
    }

    /// Puts the pages' own names in place of those that belong to this machine.
    fn as_shown(&self, printed: &str) -> String {
        let actor = match User::from_uid(getuid()).unwrap() {
            Some(user) => format!("cli:{}", user.name),
            None => format!("cli:{}", getuid()),
        };
        let width = actor.len();
        printed
            .replace(&format!("{}/home", self.folder.path().display()), SHOWN_FOLDER)
            .replace(&self.address, SHOWN_ADDRESS)
            // In a table, the padding keeps the columns in line.
            .replace(&format!("{actor}  "), &format!("{SHOWN_ACTOR:width$}  "))
            .replace(&actor, SHOWN_ACTOR)
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        // The group holds only this bash and what it has started.
        let _ = killpg(Pid::from_raw(self.bash.id() as i32), Signal::SIGKILL);
        let _ = self.bash.wait();
    }
}
