//! One run, as it is stored and shown.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::FromRow;
use utoipa::ToSchema;

use crate::model::RunId;
use crate::model::text::counted;
use crate::plan::hold::HoldReason;
use crate::plan::{Counts, Impact, Tally};
use crate::source::sha256;
use crate::store::events::{EventRange, EventTable};

keyword_enum! {
    pub enum RunKind { Sync = "sync", DryRun = "dry_run", Approval = "approval", Rollback = "rollback", Retirement = "retirement" }
}

keyword_enum! {
    /// What has become of a held run.
    pub enum Resolution { Waiting = "waiting", Approved = "approved", Rejected = "rejected", Superseded = "superseded" }
}

keyword_enum! {
    pub enum RunStatus {
        Running = "running",
        Applied = "applied",
        Unchanged = "unchanged",
        Held = "held",
        Failed = "failed",
        DryRun = "dry_run",
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct RunFile {
    pub path: String,
    pub bytes: u64,
    pub sha256: String,
    /// The file's own time, if the source tells it.
    #[serde(default)]
    pub modified_at: Option<DateTime<Utc>>,
    /// When a run first saw this content.
    #[serde(default)]
    pub changed_at: Option<DateTime<Utc>>,
    /// How many of its rows `files.filter` left out. It is absent if there were none.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub filtered_rows: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// A hash that is equal for two drops whose files have the same paths and content.
pub fn digest_of(files: &[RunFile]) -> String {
    let line = |file: &RunFile| format!("{} {}\n", file.sha256, file.path.to_lowercase());
    sha256(files.iter().map(line).collect::<String>().as_bytes())
}

#[derive(Debug, Clone, Serialize, FromRow, ToSchema)]
pub struct Run {
    #[serde(rename = "run")]
    pub id: RunId,
    pub status: RunStatus,
    pub kind: RunKind,
    pub actor: String,
    /// The run that this one approves, rolls back or takes the waiting files of.
    #[sqlx(rename = "target_run_id")]
    pub target_run: Option<RunId>,
    pub started_at: DateTime<Utc>,
    pub finished_at: Option<DateTime<Utc>>,
    /// What a running run is doing.
    pub phase: Option<String>,
    /// Why it failed, or was or would be held.
    pub message: Option<String>,
    /// Why it was or would be held, for programs. Empty if it was recorded before schema 18.
    #[sqlx(json)]
    pub hold_reasons: Vec<HoldReason>,
    /// What it changed, or would have.
    #[sqlx(json)]
    pub counts: Counts,
    /// What the guard counted.
    #[sqlx(json)]
    pub removals: Tally,
    /// How many people gain or lose any permission or scope. Null if it made no plan.
    #[sqlx(json(nullable))]
    pub impact: Option<Impact>,
    /// Whether it was told to skip the guard.
    pub forced: bool,
    /// Null unless it was held.
    pub resolution: Option<Resolution>,
    pub resolved_by: Option<String>,
    pub resolved_at: Option<DateTime<Utc>>,
    /// The run that approved or superseded it.
    #[sqlx(rename = "resolved_run_id")]
    pub resolved_run: Option<RunId>,
    /// The active people who have left according to this held run's files, or earlier held files.
    pub waiting_leavers: i64,
    /// How many of them were suspended when it was held, by `guard.suspend_leavers`.
    pub suspended_leavers: i64,
    /// How many people got their access back in this run, because no held run suspends them any more.
    #[serde(skip)]
    pub resumed_leavers: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retired_file: Option<String>,
    pub rejected_rows: i64,
    pub warnings: i64,
    #[sqlx(json)]
    pub files: Vec<RunFile>,
    /// Whether it failed with an error from the database.
    #[serde(skip)]
    pub failed_in_database: bool,
    /// The [`digest_of`] its files.
    #[serde(skip)]
    pub files_digest: Option<String>,
    /// The fingerprint of the listing that it has dealt with, which `watch` goes by.
    #[serde(skip)]
    pub listing_fingerprint: Option<String>,
    /// For a held run, the first run that held the same files. The queue is in this order.
    #[serde(skip)]
    pub queue_position: Option<RunId>,
    /// Whether a sync takes it up by itself once it is first in the queue. Otherwise it waits for a decision.
    #[serde(skip)]
    pub is_queued: bool,
    #[serde(skip)]
    pub plan_digest: Option<String>,
    #[serde(skip)]
    first_event_id: Option<i64>,
    #[serde(skip)]
    last_event_id: Option<i64>,
}

impl Run {
    /// Where its changes or its plan are stored. `None` if it changed nothing, or its plan has been pruned.
    pub fn events(&self) -> Option<EventRange> {
        let table =
            if self.status == RunStatus::Applied { EventTable::Audit } else { EventTable::Planned };
        Some(EventRange { table, first: self.first_event_id?, last: self.last_event_id? })
    }

    /// How many of its waiting leavers were not suspended when it was held.
    pub fn leavers_with_access(&self) -> i64 {
        (self.waiting_leavers - self.suspended_leavers).max(0)
    }

    /// Says how many leavers wait for this held run, and whether they still have access. `None` if
    /// there are none.
    pub fn describe_leavers(&self) -> Option<String> {
        let leavers_are = |count: i64| match count {
            1 => "1 person who has left according to the files is".to_owned(),
            _ => format!("{count} people who have left according to the files are"),
        };
        let mut sentences = Vec::new();
        if self.suspended_leavers > 0 {
            let leavers_are = leavers_are(self.suspended_leavers);
            sentences.push(format!("{leavers_are} suspended while the run waits."));
        }
        if self.leavers_with_access() > 0 {
            let leavers_are = leavers_are(self.leavers_with_access());
            sentences.push(format!("{leavers_are} still active while the run waits."));
        }
        if sentences.is_empty() { None } else { Some(sentences.join(" ")) }
    }

    /// Its message, in words that are still true if it was held and waits no longer.
    pub fn current_message(&self) -> Option<String> {
        let message = self.message.as_deref()?;
        if self.fate().is_some() {
            Some(HoldReason::after_the_wait(message))
        } else {
            Some(message.to_owned())
        }
    }

    pub fn seconds(&self) -> Option<f64> {
        Some((self.finished_at? - self.started_at).as_seconds_f64())
    }

    /// What has become of a held run that waits no longer, as in `was approved by cli:ops in run 7`.
    pub fn fate(&self) -> Option<String> {
        let by = self.resolved_by.as_deref().unwrap_or_default();
        let run = self.resolved_run.map(|run| run.to_string()).unwrap_or_default();
        match self.resolution? {
            Resolution::Waiting => None,
            Resolution::Approved => Some(format!("was approved by {by} in run {run}")),
            Resolution::Rejected => Some(format!("was rejected by {by}")),
            Resolution::Superseded => Some(format!("was superseded by a later run, {run}")),
        }
    }

    /// What to do about a run that waits.
    pub fn way_out(&self) -> String {
        let id = self.id;
        match self.is_queued {
            true => format!(
                "Approve or reject any earlier held run, and then sync again. Or discard these \
                 files with `rolesync reject {id}`."
            ),
            false => format!(
                "If the files are wrong, correct them and sync again. If they are right, apply \
                 them with `rolesync approve {id}`. You can also discard them with `rolesync \
                 reject {id}`."
            ),
        }
    }

    /// What the run did, without problems or advice.
    pub fn headline(&self) -> String {
        let mut sentences = vec![self.result_in_words()];
        if self.resumed_leavers > 0 {
            sentences.push(format!(
                "It gave access back to {} whom a held run had suspended.",
                counted(self.resumed_leavers as u64, "user")
            ));
        }
        let filtered_rows: u64 = self.files.iter().map(|file| file.filtered_rows).sum();
        if filtered_rows > 0 {
            sentences.push(format!("The filter left out {}.", counted(filtered_rows, "row")));
        }
        sentences.join(" ")
    }

    fn result_in_words(&self) -> String {
        let Self { id, counts, .. } = self;
        let message = self.current_message().unwrap_or_default();
        match (self.status, self.kind, self.target_run) {
            (RunStatus::Running, ..) => format!("Run {id} is running."),
            (RunStatus::Failed, ..) => format!("Run {id} failed and changed nothing. {message}"),
            (RunStatus::Held, ..) => match self.fate() {
                None => format!("Run {id} is held, and nothing was applied. {message}"),
                Some(fate) => format!("Run {id} was held, and {fate}. {message}"),
            },
            (RunStatus::DryRun, ..) if counts.total() == 0 => {
                format!("Dry run {id} would change nothing.")
            }
            (RunStatus::DryRun, ..) => format!("Dry run {id} would make these changes: {counts}."),
            (_, RunKind::Rollback, Some(target)) => {
                format!("Run {id} rolled back run {target}: {counts}.")
            }
            (_, RunKind::Approval, Some(target)) => {
                format!("Run {id} applied held run {target}: {counts}.")
            }
            (_, RunKind::Retirement, _) => {
                format!(
                    "Run {id} retired {}: {counts}.",
                    self.retired_file.as_deref().unwrap_or_default()
                )
            }
            (_, RunKind::Sync, Some(target)) => {
                format!("Run {id} applied the files that waited in run {target}: {counts}.")
            }
            (RunStatus::Applied, ..) if self.forced => {
                format!("Run {id} applied, by force: {counts}.")
            }
            (RunStatus::Applied, ..) => format!("Run {id} applied: {counts}."),
            (RunStatus::Unchanged, ..) if self.resumed_leavers > 0 => {
                format!("Run {id} found no difference between the files and the database.")
            }
            (RunStatus::Unchanged, ..) => format!("Run {id} left everything unchanged."),
        }
    }
}
