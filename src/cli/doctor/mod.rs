//! `doctor`: checks everything that a run needs, and changes nothing.

mod database;
mod files;
mod findings;
mod schedule;
mod services;
mod source;

use anyhow::Result;

use super::options::{Global, Output};
use super::session::Session;
use super::{Exit, output};
use crate::config::{Config, Need};
use crate::feed::Layout;
use crate::store;
use findings::{CheckStatus, Findings};

#[derive(Debug, clap::Args)]
pub struct DoctorArgs {
    /// Also send a test mail to mail.ops, and a test message to the webhook
    #[arg(long)]
    send_test: bool,
    #[command(flatten)]
    output: Output,
}

pub async fn run(global: &Global, args: DoctorArgs) -> Result<Exit> {
    let format = args.output;
    let mut findings = Findings { all: Vec::new(), format };
    let config = global.load(Need::Everything);
    match &config {
        Ok(config) => examine(config, args.send_test, &mut findings).await,
        Err(error) => findings.add("config", CheckStatus::Failed, error),
    }
    if format.json {
        output::json(&findings.all)?;
    }
    let has_failed = findings.all.iter().any(|finding| finding.status == CheckStatus::Failed);
    Ok(match (config, has_failed) {
        (Err(_), _) => Exit::Usage,
        (_, true) => Exit::Failed,
        (_, false) => Exit::Done,
    })
}

async fn examine(config: &Config, send_test: bool, findings: &mut Findings) {
    let origin = config
        .file
        .as_ref()
        .map_or("The environment".to_owned(), |file| file.display().to_string());
    findings.add("config", CheckStatus::Ok, format!("{origin} is valid"));
    (config.warnings().into_iter().chain(config.database.warnings()))
        .for_each(|warning| findings.add("config", CheckStatus::Warning, warning));

    let stored = Session::with(config.clone(), async |session| {
        if !database::examine(&session.db, findings).await? {
            return Ok(Default::default());
        }
        let mut tx = session.db.snapshot().await?;
        let history = files::examine_history(&mut tx, findings).await?;
        services::examine_outbox(&mut tx, findings).await?;
        schedule::examine_run_lock(&mut tx, &config.schedule, findings).await?;
        Ok((store::schedule::state(&mut tx).await?, history))
    })
    .await;
    let (state, history) = stored
        .map_err(|error| findings.add("database", CheckStatus::Failed, error))
        .unwrap_or_default();
    let layout = Layout::new(&config.sync.files);
    let listing = match &config.sync.source {
        Some(source) => source::examine(source, &layout, findings).await,
        None => None,
    };
    listing
        .iter()
        .for_each(|listing| files::examine_layout(listing, &config.sync, &history, findings));
    services::examine(config, send_test, findings).await;
    schedule::examine(&config.schedule, &state, findings);
}
