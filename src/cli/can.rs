//! `can`.

use anyhow::{Context, Result};

use super::Exit;
use super::options::{AccessArgs, Output};
use super::output::{self, BAD, GOOD};
use super::session::Session;
use crate::model::text::printable;
use crate::store::access::{self, Question};
use crate::store::who::OpenQuestion;

#[derive(Debug, clap::Args)]
pub struct CanArgs {
    /// The email address of the person who wants to act
    email: String,
    #[command(flatten)]
    access: AccessArgs,
    /// Consider only this one of the person's roles
    #[arg(long)]
    role: Option<String>,
    #[command(flatten)]
    output: Output,
}

pub async fn run(session: &Session, args: CanArgs) -> Result<Exit> {
    let CanArgs { email, access, role, output: format } = args;
    let mut tx = session.db.snapshot().await?;
    let OpenQuestion { action, entity, catalog, target_email, folder } =
        access.into_question(&mut tx).await?;
    let question = Question { email, action, entity, catalog, target_email, folder, role };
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
