//! Tells operators when a run fails, is held, rejects rows, reads a stale file or recovers, and does not repeat itself.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::{Message, Settings};
use crate::model::text::counted;
use crate::model::{Problem, ProblemReport, RunId, STALE_BY_SETTING, Severity};
use crate::store::outbox::{self, Channel};
use crate::store::runs::{self, Run, RunKind, RunStatus};
use crate::store::{self};

/// Just under a day, so that a daily run reminds people of trouble that is still there.
const REMIND_AFTER: Duration = Duration::from_secs(20 * 60 * 60);
const PROBLEMS_QUOTED: usize = 5;

keyword_enum! {
    pub enum Occasion { Failed = "failed", Held = "held", Rejected = "rejected", Stale = "stale", Recovered = "recovered" }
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
    let mut occasions = Vec::from_iter(match run.status {
        RunStatus::Failed => Some(Occasion::Failed),
        RunStatus::Held => Some(Occasion::Held),
        _ => (run.rejected_rows > 0).then_some(Occasion::Rejected),
    });
    occasions.extend(stale_files(problems).next().map(|_| Occasion::Stale));
    let mut keys: Vec<String> =
        occasions.iter().filter_map(|it| trouble(*it, run, problems)).collect();
    let (last, is_old) = outbox::last_alert(tx, REMIND_AFTER).await?;
    let told: Vec<&str> = last.iter().flat_map(|keys| keys.split(',')).collect();
    let mut is_news = keys.iter().map(|key| is_old || !told.contains(&&**key));
    occasions.retain(|_| is_news.next() == Some(true));

    // A run on kept files has not looked at the drop, and ends no trouble but the hold.
    let still_waits = !runs::holds::waiting(tx).await?.is_empty();
    let lasts = |key: &&&str| match key.split(' ').next().and_then(|word| word.parse().ok()) {
        Some(Occasion::Held) => still_waits && run.status != RunStatus::Held,
        Some(Occasion::Stale) => run.target_run.is_some() || run.status == RunStatus::Failed,
        _ => run.target_run.is_some(),
    };
    let lasting: Vec<String> = told.iter().filter(lasts).map(|key| (*key).to_owned()).collect();
    keys.extend(lasting.into_iter().filter(|key| !keys.contains(key)).collect::<Vec<_>>());
    if keys.is_empty() && !told.is_empty() {
        if still_waits {
            return Ok(());
        }
        occasions.push(Occasion::Recovered);
    }
    if occasions.is_empty() && keys.len() == told.len() {
        return Ok(());
    }
    outbox::set_last_alert(tx, Some(&*keys.join(",")).filter(|keys| !keys.is_empty())).await?;
    for occasion in occasions {
        let message = serde_json::json!(Message::Alert(compose(occasion, run, problems)));
        for (channel, recipient) in &recipients {
            outbox::add_alert(tx, *channel, recipient, &message).await?;
        }
    }
    Ok(())
}

fn stale_files(problems: &ProblemReport) -> impl Iterator<Item = &Problem> {
    let all = problems.groups.iter().flat_map(|group| &group.problems);
    all.filter(|it| it.code == "stale_file" && it.value == STALE_BY_SETTING)
}

/// Equal for two runs that have the same thing to say.
fn trouble(occasion: Occasion, run: &Run, problems: &ProblemReport) -> Option<String> {
    let cause = match occasion {
        Occasion::Recovered => return None,
        Occasion::Held => run.files_digest.clone().unwrap_or_default(),
        Occasion::Stale => stale_files(problems).map(|it| &*it.file).collect(),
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
                "{} waiting behind it, with their access. Review it with `rolesync runs {id}`. {}",
                match run.waiting_leavers {
                    1 => "1 stated leaver is".to_owned(),
                    count => format!("{count} stated leavers are"),
                },
                run.way_out(),
            ),
        ),
        Occasion::Stale => (
            format!("run {id} read a stale file"),
            Vec::from_iter(stale_files(problems).map(Problem::to_string)).join("\n"),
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
