//! The command line.

use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{Parser, Subcommand};

use super::options::{Global, Output};
use super::{can, console, demo, doctor, erase, export, intervene, runs, who};
use crate::report::past::When;
use crate::store::embedded::supervisor;
use crate::store::migrate;

const EXIT_STATUSES: &str = "Exit status:
  0  The command succeeded.
  1  It failed, and nothing was changed.
  2  The command line or the config is wrong.
  3  It succeeded, but some rows were rejected.
  4  The run is held until someone approves or rejects it.

For `can`, 0 means allowed, 1 means denied, and 2 means that it could not answer.";

/// What `--version` prints after the program's name, such as `0.2.0 (schema 22)`.
static VERSION: LazyLock<String> = LazyLock::new(|| {
    format!("{} (schema {})", env!("CARGO_PKG_VERSION"), migrate::latest_version())
});

/// Reconciles users, custom roles and role assignments in Postgres from a drop folder of CSV files
#[derive(Debug, Parser)]
#[command(name = "rolesync", version = VERSION.as_str(), after_help = EXIT_STATUSES)]
pub struct Cli {
    #[command(flatten, next_help_heading = "Global options")]
    pub global: Global,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run the daemon, which syncs on the schedule and when it receives SIGUSR1
    Run,
    /// Read the files once, and apply their changes
    Sync {
        /// Show the plan and change nothing
        #[arg(long)]
        dry_run: bool,
        /// Apply the changes even if the guard would hold the run
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Validate one file or a drop folder, without a database
    Check {
        /// A file, or a drop folder
        path: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// Propose the [files] settings for reading an HR system's export
    Map {
        /// The export, as a CSV file or a workbook
        file: PathBuf,
        /// Propose a [files.sets.NAME] table instead, for the export of a second system
        #[arg(long, value_name = "NAME")]
        set: Option<String>,
        /// The sheet of a workbook to read
        #[arg(long, value_name = "NAME")]
        sheet: Option<String>,
    },
    /// List runs, or show one with its changes and problems
    Runs(runs::RunsArgs),
    /// Approve a held run, and apply the files that were stored with it
    Approve {
        /// The number of the held run
        run: i64,
        #[command(flatten)]
        output: Output,
    },
    /// Undo the latest applied run
    Rollback {
        /// The number of the run
        run: i64,
        #[command(flatten)]
        output: Output,
    },
    /// Remove what came from a file that will never be delivered again
    Retire {
        /// The name of the file, such as user1.csv
        file: String,
        /// Show the plan and change nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        output: Output,
    },
    #[command(flatten)]
    Intervene(intervene::Intervention),
    /// Erase a person who has left, or an attribute, from everything that rolesync stores
    Erase(erase::EraseArgs),
    /// Ask whether a person may do something, and why
    Can(can::CanArgs),
    /// List everyone who may do something, and by which role
    Who(who::WhoArgs),
    /// Show a user with their roles and effective permissions
    User {
        /// The user's email address
        email: String,
        /// Show the roles that they held on a past day or at an instant, such as 2026-03-31 or 2026-03-31T09:00
        #[arg(long, value_name = "WHEN")]
        on: Option<When>,
        #[command(flatten)]
        output: Output,
    },
    /// Show a role with its permissions and holders
    Role {
        /// The name of the role
        name: String,
        /// List the users who are in the role's user scope instead
        #[arg(long)]
        scope: bool,
        /// Show who held it on a past day or at an instant, such as 2026-03-31 or 2026-03-31T09:00
        #[arg(long, value_name = "WHEN", conflicts_with = "scope")]
        on: Option<When>,
        #[command(flatten)]
        output: Output,
    },
    /// List all roles
    Roles {
        #[command(flatten)]
        output: Output,
    },
    /// Export the roles and assignments to DIR/role.csv and DIR/user_role.csv
    Export {
        /// The folder to write to
        dir: PathBuf,
    },
    /// Print the audit trail as CSV
    Audit(export::AuditArgs),
    /// Create a config file with comments, and a drop folder with sample files
    Init {
        /// The folder in which to create them
        #[arg(default_value = ".")]
        dir: PathBuf,
        /// Start from this export of an HR system, with the settings that `map` proposes
        #[arg(long, value_name = "FILE")]
        from: Option<PathBuf>,
        /// Use alm for a learning platform, or none to declare your own entities
        #[arg(long, default_value = "alm")]
        preset: crate::model::Preset,
        /// The sheet to read, if that export is a workbook
        #[arg(long, value_name = "NAME", requires = "from")]
        sheet: Option<String>,
    },
    /// Show two days of a sample company, in a private database
    Demo(demo::DemoArgs),
    /// Check the config, the database, the source and the schedule
    Doctor(doctor::DoctorArgs),
    /// Create or update the database schema
    Migrate,
    /// Print the script that lets a shell complete rolesync's commands
    Completions { shell: clap_complete::Shell },
    /// Write a man page for each command into DIR, for a package
    #[command(hide = true)]
    ManPages { dir: PathBuf },
    #[command(flatten)]
    Console(console::ConsoleCommand),
    #[command(name = supervisor::COMMAND, hide = true)]
    EmbeddedSupervisor { data_dir: PathBuf, bin_dir: Option<PathBuf> },
}
