//! Follows the steps of one page in one bash, so that `cd`, variables and jobs last.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::{Pid, User, getuid};
use tempfile::TempDir;

use super::page::Step;
use crate::support::{PATIENCE, Postgres, free_port, program};

/// The address that pages give the daemon. A free port takes its place while the page runs.
const SHOWN_ADDRESS: &str = "127.0.0.1:8080";
/// How pages show the folder that they start in.
const SHOWN_FOLDER: &str = "/home/ana";
/// How pages show the person who runs the commands.
const SHOWN_ACTOR: &str = "cli:ana";

pub struct Shell {
    /// Holds `home`, where the page starts, `bin`, and each step's input and output in `steps`.
    folder: TempDir,
    address: String,
}

impl Shell {
    /// A folder that holds only a copy of the project's `config`, with `binary` on the PATH.
    pub fn new(root: &Path, binary: &Path) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for name in ["home", "bin", "steps"] {
            std::fs::create_dir(folder.path().join(name)).unwrap();
        }
        std::os::unix::fs::symlink(binary, folder.path().join("bin/rolesync")).unwrap();
        let mut copy = Command::new("cp");
        copy.arg("-R").arg(root.join("config")).arg(folder.path().join("home"));
        assert!(copy.status().unwrap().success());
        Self { folder, address: format!("127.0.0.1:{}", free_port()) }
    }

    /// Takes the steps, and returns what each one printed. That is `None` for a step that is no
    /// command, or that the shell did not finish.
    pub fn follow(&self, steps: &[Step]) -> Vec<Option<String>> {
        // Jobs that the page leaves behind end with the shell.
        let mut script = format!("trap 'kill $(jobs -p); wait' EXIT\n{}", use_new_database());
        for (number, step) in steps.iter().enumerate() {
            script += &self.script_of(number, step);
        }
        self.run(&script, steps.len());
        (0..steps.len()).map(|number| self.printed_by(number)).collect()
    }

    fn step_file(&self, number: usize, ending: &str) -> String {
        format!("{}/steps/{number}.{ending}", self.folder.path().display())
    }

    fn script_of(&self, number: usize, step: &Step) -> String {
        let input = self.step_file(number, "in");
        let save = |text: &str| {
            std::fs::write(&input, text.replace(SHOWN_ADDRESS, &self.address)).unwrap();
        };
        match step {
            Step::NewDatabase => use_new_database(),
            Step::WriteFile { path, content } => {
                save(content);
                format!("install -D -m 644 '{input}' '{path}' || exit\n")
            }
            Step::Run(example) => {
                save(&example.command);
                let output = self.step_file(number, "out");
                let done = self.step_file(number, "done");
                // `(exit N)` gives `$?` the status of the page's previous command.
                format!(
                    "(exit ${{last_status:-0}}); source '{input}' >'{output}' 2>&1\n\
                     last_status=$?; : >'{done}'\n"
                )
            }
        }
    }

    /// Runs the script. If no step ends for a long time, it kills all that the script started.
    fn run(&self, script: &str, step_count: usize) {
        let home = self.folder.path().join("home");
        let path = format!(
            "{}/bin:{}:{}",
            self.folder.path().display(),
            std::env::var("PATH").unwrap(),
            program("psql").parent().unwrap().display()
        );
        let mut bash = Command::new("bash");
        bash.args(["-c", script]).current_dir(&home).process_group(0);
        bash.env_clear().env("PATH", path).env("HOME", &home).env("LC_ALL", "C.UTF-8");
        bash.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = bash.spawn().unwrap();

        let mut steps_done = 0;
        let mut last_progress = Instant::now();
        while child.try_wait().unwrap().is_none() {
            let done_now = (0..step_count).filter(|number| self.is_done(*number)).count();
            if done_now > steps_done {
                steps_done = done_now;
                last_progress = Instant::now();
            } else if last_progress.elapsed() > PATIENCE {
                killpg(Pid::from_raw(child.id() as i32), Signal::SIGKILL).unwrap();
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    fn is_done(&self, number: usize) -> bool {
        Path::new(&self.step_file(number, "done")).exists()
    }

    /// The output of a step, with the pages' own names for what belongs to this machine.
    fn printed_by(&self, number: usize) -> Option<String> {
        if !self.is_done(number) {
            return None;
        }
        let bytes = std::fs::read(self.step_file(number, "out")).unwrap();
        let login = match User::from_uid(getuid()).unwrap() {
            Some(user) => user.name,
            None => getuid().to_string(),
        };
        let width = "cli:".len() + login.len();
        let printed = String::from_utf8_lossy(&bytes)
            .replace(&format!("{}/home", self.folder.path().display()), SHOWN_FOLDER)
            .replace(&self.address, SHOWN_ADDRESS)
            // In a table, the padding keeps the columns in line.
            .replace(&format!("cli:{login}  "), &format!("{SHOWN_ACTOR:width$}  "))
            .replace(&format!("cli:{login}"), SHOWN_ACTOR);
        Some(printed)
    }
}

/// Makes an empty database, and returns the line of bash that makes rolesync use it.
fn use_new_database() -> String {
    let server = Postgres::shared();
    let url = server.url(&server.new_database());
    format!("export DATABASE_URL='{url}' ROLESYNC_DATABASE__URL='{url}'\n")
}
