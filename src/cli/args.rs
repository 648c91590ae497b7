//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::logging;
use crate::model::{Action, Entity};
use crate::report::DateBound;
use crate::store::embedded::keeper;

const EXIT_STATUSES: &str = "Exit status: 0 done; 1 failed, nothing changed; 2 usage or config; 3 done, with \
    rejected rows; 4 held.\nFor `can`: 0 allowed, 1 denied, 2 could not answer.";

/// Reconciles users, custom roles and role assignments in Postgres from a drop folder of CSV files
#[derive(Debug, Parser)]
#[command(name = "rolesync", version, after_help = EXIT_STATUSES)]
pub struct Cli {
    #[command(flatten, next_help_heading = "Global options")]
    pub global: Global,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Args)]
pub struct Global {
    /// The config file [default: ./rolesync.toml, then /etc/rolesync/rolesync.toml]
    #[arg(long, short, global = true, env = "ROLESYNC_CONFIG", value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// error, warn, info, debug or trace
    #[arg(long, global = true, value_name = "LEVEL")]
    pub log_level: Option<logging::Level>,
    /// text or json
    #[arg(long, global = true, value_name = "FORMAT")]
    pub log_format: Option<logging::Format>,
}

#[derive(Debug, Clone, Copy, Args)]
pub struct Output {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run the daemon: sync on the schedule and on SIGUSR1
    Run,
    /// Sync once
    Sync {
        /// Show the plan and change nothing
        #[arg(long)]
        dry_run: bool,
        /// Skip the guard this once
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Validate one file or a drop folder, without a database
    Check {
        path: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// List runs, or show one with its changes and problems
    Runs(RunsArgs),
    /// Apply exactly the files of a held run
    Approve {
        run: i64,
        #[command(flatten)]
        output: Output,
    },
    /// Undo the latest applied run
    Rollback {
        run: i64,
        #[command(flatten)]
        output: Output,
    },
    /// Ask whether a person may do something, and why
    Can(CanArgs),
    /// Show a user with their roles and effective permissions
    User {
        email: String,
        #[command(flatten)]
        output: Output,
    },
    /// Show a role with its permissions and holders
    Role {
        name: String,
        /// List the users inside its user scope instead
        #[arg(long)]
        scope: bool,
        #[command(flatten)]
        output: Output,
    },
    /// List all roles
    Roles {
        #[command(flatten)]
        output: Output,
    },
    /// Write DIR/role.csv and DIR/user_role.csv
    Export { dir: PathBuf },
    /// Print the audit trail as CSV
    Audit(AuditArgs),
    /// Write a commented config and a drop folder of templates
    Init {
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Sync a small company for two days on a private database
    Demo(super::demo::DemoArgs),
    /// Check the config, the database, the source and the schedule
    Doctor {
        #[command(flatten)]
        output: Output,
    },
    /// Create or update the database schema
    Migrate,
    /// Print a completion script
    Completions { shell: clap_complete::Shell },
    #[command(flatten)]
    Console(super::console::ConsoleCommand),
    #[command(name = keeper::COMMAND, hide = true)]
    EmbeddedKeeper { data_dir: PathBuf, bin_dir: Option<PathBuf> },
}

#[derive(Debug, Args)]
pub struct RunsArgs {
    pub run: Option<i64>,
    /// Show every run, or every change of RUN, and not only the first
    #[arg(long)]
    pub all: bool,
    /// Print the problems of RUN as CSV
    #[arg(long, requires = "run", conflicts_with = "json")]
    pub problems: bool,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct CanArgs {
    pub email: String,
    /// read, create, edit, delete, enroll or report
    pub action: Action,
    /// Such as course, learning_plan or user
    pub entity: Entity,
    /// In this catalog
    #[arg(long)]
    pub catalog: Option<String>,
    /// To this user
    #[arg(long, value_name = "EMAIL")]
    pub user: Option<String>,
    /// In this content folder
    #[arg(long)]
    pub folder: Option<String>,
    /// Acting as this one of their roles
    #[arg(long)]
    pub role: Option<String>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct AuditArgs {
    /// The first UTC day, as 2026-01-31
    #[arg(long, value_name = "DATE")]
    pub from: Option<DateBound>,
    /// The last UTC day, which is included
    #[arg(long, value_name = "DATE")]
    pub to: Option<DateBound>,
    /// Only this role: its id, or any name it has had
    #[arg(long)]
    pub role: Option<String>,
    /// Only this user
    #[arg(long, value_name = "EMAIL")]
    pub user: Option<String>,
}
