//! Tells operators when a run fails, is held, rejects rows, reads a stale file or recovers, and does not repeat itself.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::{Message, Settings};
use crate::model::text::counted;
use crate::model::{Problem, ProblemCode, ProblemReport, RunId, STALE_BY_SETTING, Severity};
use crate::store::outbox::{self, Channel};
use crate::store::runs::{self, Run, RunKind, RunStatus};
use crate::store::{self};

/// The time after which an alert is repeated. It is just under a day, so that a daily run reminds
/// people of what is still wrong.
const REMIND_AFTER: Duration = Duration::from_secs(20 * 60 * 60);
const PROBLEMS_QUOTED: usize = 5;

keyword_enum! {
    /// What an alert is about.
    pub enum AlertEvent { Failed = "failed", Held = "held", Rejected = "rejected", Stale = "stale", Recovered = "recovered" }
}

/// A message to the operators about a run.
#[derive(Debug, Serialize, Deserialize)]
pub struct Alert {
    pub event: AlertEvent,
    pub run: RunId,
    pub subject: String,
    pub body: String,
}

/// Queues the alerts that a finished run calls for, and remembers what has been said.
pub async fn queue(
    tx: &mut PgConnection,
    settings: &Settings,
    run: &Run,
    problems: &ProblemReport,
) -> store::Result<()> {
    // Whoever previews, rolls back or fails to approve sees the result themselves.
    let is_of_interest = run.kind == RunKind::Sync
        || (run.kind == RunKind::Approval && run.status != RunStatus::Failed);
    let recipients = recipients(settings);
    if !is_of_interest || recipients.is_empty() {
        return Ok(());
    }
    let (last_alert, is_time_to_remind) = outbox::last_alert(tx, REMIND_AFTER).await?;
    let reported_keys: Vec<&str> = last_alert.iter().flat_map(|keys| keys.split(',')).collect();

    let mut keys = Vec::new();
    let mut events_to_send = Vec::new();
    for event in events_of(run, problems) {
        let key = key_of(event, run, problems);
        if is_time_to_remind || !reported_keys.contains(&key.as_str()) {
            events_to_send.push(event);
        }
        keys.push(key);
    }

    let has_waiting_run = !runs::holds::waiting(tx).await?.is_empty();
    for key in &reported_keys {
        if outlasts(key, run, has_waiting_run) && !keys.iter().any(|known| known == key) {
            keys.push((*key).to_owned());
        }
    }
    if keys.is_empty() && !reported_keys.is_empty() {
        if has_waiting_run {
            return Ok(());
        }
        events_to_send.push(AlertEvent::Recovered);
    }
    if events_to_send.is_empty() && keys.len() == reported_keys.len() {
        return Ok(());
    }

    let joined_keys = if keys.is_empty() { None } else { Some(keys.join(",")) };
    outbox::set_last_alert(tx, joined_keys.as_deref()).await?;
    for event in events_to_send {
        let message = serde_json::json!(Message::Alert(compose(event, run, problems)));
        for recipient in &recipients {
            outbox::add_alert(tx, recipient.channel, recipient.address, &message).await?;
        }
    }
    Ok(())
}

/// Someone who gets alerts.
struct Recipient<'a> {
    channel: Channel,
    /// The mail address. It is empty for the webhook.
    address: &'a str,
}

fn recipients(settings: &Settings) -> Vec<Recipient<'_>> {
    let operators = settings.mail.iter().flat_map(|mail| &mail.ops);
    let mut recipients: Vec<_> = operators
        .map(|address| Recipient { channel: Channel::Mail, address: address.as_str() })
        .collect();
    if settings.webhook.is_some() {
        recipients.push(Recipient { channel: Channel::Webhook, address: "" });
    }
    recipients
}

/// Returns everything that is wrong with a run.
fn events_of(run: &Run, problems: &ProblemReport) -> Vec<AlertEvent> {
    let mut events = match run.status {
        RunStatus::Failed => vec![AlertEvent::Failed],
        RunStatus::Held => vec![AlertEvent::Held],
        _ if run.rejected_rows > 0 => vec![AlertEvent::Rejected],
        _ => Vec::new(),
    };
    if stale_files(problems).next().is_some() {
        events.push(AlertEvent::Stale);
    }
    events
}

/// Whether the cause of an earlier alert may still be there, although this run did not meet it.
fn outlasts(key: &str, run: &Run, has_waiting_run: bool) -> bool {
    // A run on stored files has not looked at the drop, so it ends nothing but the hold.
    let used_stored_files = run.target_run.is_some();
    match key.split(' ').next().and_then(|word| word.parse().ok()) {
        Some(AlertEvent::Held) => has_waiting_run && run.status != RunStatus::Held,
        Some(AlertEvent::Stale) => used_stored_files || run.status == RunStatus::Failed,
        _ => used_stored_files,
    }
}

fn stale_files(problems: &ProblemReport) -> impl Iterator<Item = &Problem> {
    let all = problems.groups.iter().flat_map(|group| &group.problems);
    all.filter(|problem| {
        problem.has_code(ProblemCode::StaleFile) && problem.value == STALE_BY_SETTING
    })
}

/// Returns the event with a hash of its cause. Two runs that have the same thing to say have the same key.
fn key_of(event: AlertEvent, run: &Run, problems: &ProblemReport) -> String {
    let cause: String = match event {
        AlertEvent::Recovered => String::new(),
        AlertEvent::Held => run.files_digest.clone().unwrap_or_default(),
        AlertEvent::Stale => stale_files(problems).map(|problem| &*problem.file).collect(),
        // Without sizes, hashes and line numbers, which differ from one attempt to the next.
        AlertEvent::Failed => run
            .message
            .iter()
            .flat_map(|message| message.split(' '))
            .filter(|word| !word.contains(|c: char| c.is_ascii_digit()))
            .collect(),
        AlertEvent::Rejected => {
            let errors: BTreeSet<String> = problems
                .listed(usize::MAX)
                .into_iter()
                .filter(|problem| problem.severity == Severity::Error)
                .map(|error| format!("{} {} {}\n", error.file, error.code, error.value))
                .collect();
            errors.into_iter().collect()
        }
    };
    format!("{event} {:x}", xxhash_rust::xxh3::xxh3_64(cause.as_bytes()))
}

/// Puts an event into words.
fn compose(event: AlertEvent, run: &Run, problems: &ProblemReport) -> Alert {
    let id = run.id;
    let rows = counted(run.rejected_rows, "row");
    let (subject, advice) = match event {
        AlertEvent::Failed => (
            format!("run {id} failed"),
            "Everyone keeps the access they had. `rolesync doctor` checks the set-up.".to_owned(),
        ),
        AlertEvent::Held => (
            format!("run {id} is held"),
            format!(
                "{} Review it with `rolesync runs {id}`. {}",
                describe_leavers(run),
                run.way_out(),
            ),
        ),
        AlertEvent::Stale => (
            format!("run {id} read a stale file"),
            Vec::from_iter(stale_files(problems).map(Problem::to_string)).join("\n"),
        ),
        AlertEvent::Rejected => (
            format!("run {id} rejected {rows}"),
            format!("It rejected {rows}. `rolesync runs {id} --problems` writes them as CSV."),
        ),
        AlertEvent::Recovered => (
            format!("run {id} has recovered"),
            "The problem that was reported earlier is solved.".to_owned(),
        ),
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

/// Says how many leavers wait for a held run, and whether they still have access.
fn describe_leavers(run: &Run) -> String {
    run.describe_leavers()
        .unwrap_or_else(|| "No active user has left according to the files.".to_owned())
}
