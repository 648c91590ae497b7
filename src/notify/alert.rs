//! Tells operators when a run fails, is held, rejects rows or recovers, and does not repeat itself.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::{Message, Settings};
use crate::model::text::counted;
use crate::model::{ProblemReport, RunId, Severity};
use crate::store::outbox::{self, Channel};
use crate::store::runs::{Run, RunKind, RunStatus};
use crate::store::{self};

/// Just under a day, so that a daily run reminds people of trouble that is still there.
const REMIND_AFTER: Duration = Duration::from_secs(20 * 60 * 60);
const PROBLEMS_QUOTED: usize = 5;

keyword_enum! {
    pub enum Occasion { Failed = "failed", Held = "held", Rejected = "rejected", Recovered = "recovered" }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Alert {
    pub event: Occasion,
    pub run: RunId,
    pub subject: String,
    pub body: String,
}

pub async fn queue(
    tx: &mut PgConnection,
    settings: &Settings,
    run: &Run,
    problems: &ProblemReport,
) -> store::Result<()> {
    // Whoever previews, rolls back or fails to approve sees the result themselves.
    let is_of_interest = run.kind == RunKind::Sync
        || (run.kind == RunKind::Approval && run.status != RunStatus::Failed);
    let ops = settings
        .mail
        .iter()
        .flat_map(|mail| &mail.ops)
        .map(|address| (Channel::Mail, address.as_str()));
    let recipients: Vec<_> =
        ops.chain(settings.webhook.iter().map(|_| (Channel::Webhook, ""))).collect();
    if !is_of_interest || recipients.is_empty() {
        return Ok(());
    }
    let occasion = match run.status {
        RunStatus::Failed => Occasion::Failed,
        RunStatus::Held => Occasion::Held,
        _ if run.rejected_rows > 0 => Occasion::Rejected,
        _ => Occasion::Recovered,
    };
    let key = trouble(occasion, run, problems);
    let (last_key, is_old) = outbox::last_alert(tx, REMIND_AFTER).await?;
    if key == last_key && (key.is_none() || !is_old) {
        return Ok(());
    }
    outbox::set_last_alert(tx, key.as_deref()).await?;
    let message = serde_json::json!(Message::Alert(compose(occasion, run, problems)));
    for (channel, recipient) in recipients {
        outbox::add_alert(tx, channel, recipient, &message).await?;
    }
    Ok(())
}

/// Equal for two runs that have the same thing to say.
fn trouble(occasion: Occasion, run: &Run, problems: &ProblemReport) -> Option<String> {
    let cause = match occasion {
        Occasion::Recovered => return None,
        Occasion::Held => run.files_digest.clone().unwrap_or_default(),
        // Without sizes, hashes and line numbers, which differ from one attempt to the next.
        Occasion::Failed => run
            .message
            .iter()
            .flat_map(|it| it.split(' '))
            .filter(|word| !word.contains(|c: char| c.is_ascii_digit()))
            .collect(),
        Occasion::Rejected => {
            let errors =
                problems.listed(usize::MAX).into_iter().filter(|it| it.severity == Severity::Error);
            errors
                .map(|it| format!("{} {} {}\n", it.file, it.code, it.value))
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect()
        }
    };
    Some(format!("{occasion} {:x}", xxhash_rust::xxh3::xxh3_64(cause.as_bytes())))
}

fn compose(event: Occasion, run: &Run, problems: &ProblemReport) -> Alert {
    let id = run.id;
    let rows = counted(run.rejected_rows, "row");
    let (subject, advice) = match event {
        Occasion::Failed => (
            format!("run {id} failed"),
            "Everyone keeps the access they had. `rolesync doctor` checks the set-up.".to_owned(),
        ),
        Occasion::Held => (
            format!("run {id} is held"),
            format!(
                "Review it with `rolesync runs {id}`. Then correct the files, or apply them with `rolesync approve {id}`."
            ),
        ),
        Occasion::Rejected => (
            format!("run {id} rejected {rows}"),
            format!("It rejected {rows}. `rolesync runs {id} --problems` writes them as CSV."),
        ),
        Occasion::Recovered => {
            (format!("run {id} has recovered"), "The earlier trouble is over.".to_owned())
        }
    };
    let mut body = format!("{}\n{advice}", run.headline());
    let errors = problems
        .listed(PROBLEMS_QUOTED)
        .into_iter()
        .filter(|problem| problem.severity == Severity::Error);
    for problem in errors.take(PROBLEMS_QUOTED) {
        let _ = write!(body, "\n- {problem}");
    }
    Alert { event, run: id, subject: format!("rolesync: {subject}"), body }
}
