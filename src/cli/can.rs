//! `can`.

use anyhow::{Context, Result};

use super::Exit;
use super::options::Output;
use super::output::{self, BAD, GOOD};
use super::session::Session;
use crate::model::text::printable;
use crate::model::{Action, Entity};
use crate::store::access::{self, Question};

#[derive(Debug, clap::Args)]
pub struct CanArgs {
    email: String,
    /// read, create, edit, delete, enroll or report
    action: Action,
    /// Such as course, learning_plan or user
    entity: Entity,
    /// In this catalog
    #[arg(long)]
    catalog: Option<String>,
    /// To this user
    #[arg(long, value_name = "EMAIL")]
    user: Option<String>,
    /// In this content folder
    #[arg(long)]
    folder: Option<String>,
    /// Acting as this one of their roles
    #[arg(long)]
    role: Option<String>,
    #[command(flatten)]
    output: Output,
}

pub async fn run(session: &Session, args: CanArgs) -> Result<Exit> {
    let CanArgs { email, action, entity, catalog, user, folder, role, output: format } = args;
    let question = Question { email, action, entity, catalog, target_email: user, folder, role };
    let mut tx = session.db.snapshot().await?;
    let decision = access::decide(&mut tx, &[question])
        .await?
        .pop()
        .context("The database gave no decision.")?;
    let (colour, verdict, exit) = if decision.allowed {
        (GOOD, "allowed", Exit::Done)
    } else {
        (BAD, "denied", Exit::Failed)
    };
    if format.json {
        output::json(&decision)?;
    } else {
        say!("{colour}{verdict}{colour:#}: {}", printable(&decision.reason));
    }
    Ok(exit)
}
