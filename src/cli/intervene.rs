//! `reject`, `suspend` and `resume`.

use anyhow::Result;
use serde_json::json;

use super::options::Output;
use super::session::Session;
use super::{Exit, console, output};
use crate::model::text::printable;
use crate::model::{RunId, User, UserId};
use crate::store::held_leavers;

#[derive(Debug, clap::Subcommand)]
pub enum Intervention {
    /// Reject a held run, so that its files are not applied
    Reject {
        /// The number of the held run
        run: i64,
        #[command(flatten)]
        output: Output,
    },
    /// Remove all of a user's access at once, whatever the files say
    Suspend {
        /// The user's email address
        email: String,
        /// The reason, which is recorded in the audit trail
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
        #[command(flatten)]
        output: Output,
    },
    /// End a suspension
    Resume {
        /// The user's email address
        email: String,
        #[command(flatten)]
        output: Output,
    },
}

pub async fn run(session: &Session, command: Intervention) -> Result<Exit> {
    let admin = console::admin(session);
    match command {
        Intervention::Reject { run, output: format } => {
            let run = admin.reject_run(RunId(run)).await?;
            if format.json {
                output::json(&run)?;
            } else {
                say!("Run {} is rejected, and its files are not applied.", run.id);
            }
        }
        Intervention::Suspend { email, reason, output } => {
            show(
                session,
                admin.suspend(&email, reason.as_deref().unwrap_or_default()).await?,
                output,
            )
            .await?
        }
        Intervention::Resume { email, output } => {
            show(session, admin.resume(&email).await?, output).await?
        }
    }
    Ok(Exit::Done)
}

async fn show(session: &Session, (id, user): (UserId, User), format: Output) -> Result<()> {
    let is_suspended_by_hold =
        held_leavers::is_suspended(&mut *session.db.snapshot().await?, id).await?;
    if format.json {
        let mut report = json!(user);
        report["id"] = json!(id);
        report["is_suspended_by_hold"] = json!(is_suspended_by_hold);
        return output::json(&report);
    }
    let email = printable(&user.email);
    match (&user.suspension, user.active) {
        (Some(_), _) => {
            say!("{email} is suspended, and has no access until `rolesync resume {email}`.")
        }
        (None, true) if is_suspended_by_hold => say!(
            "{email} remains suspended while a held run waits, because the files of that run say \
             that they have left."
        ),
        (None, true) => say!("{email} is not suspended, and is active."),
        (None, false) => say!("{email} is not suspended, but is still deactivated."),
    }
    Ok(())
}
