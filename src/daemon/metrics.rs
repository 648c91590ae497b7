//! Prometheus metrics. They are read from the database, so every replica gives the same, also after
//! a restart.

use std::sync::atomic::AtomicU64;

use chrono::{DateTime, Utc};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;

use crate::model::FileRecord;
use crate::shared::SharedState;
use crate::store::runs::{self, Run, RunKind, RunStatus};
use crate::store::{self, health};

type Labelled = Family<Vec<(&'static str, String)>, Gauge<f64, AtomicU64>>;

/// The kinds of run that are measured. Previews and rollbacks say nothing about the health of the
/// feed.
const SYNCS: &[RunKind] = &[RunKind::Sync, RunKind::Approval];
const SUCCESSES: &[RunStatus] = &[RunStatus::Applied, RunStatus::Unchanged];
const ENDINGS: &[RunStatus] =
    &[RunStatus::Applied, RunStatus::Unchanged, RunStatus::Held, RunStatus::Failed];

/// The values behind the metrics, all from one snapshot of the database.
pub struct Measurements {
    last: Option<Run>,
    last_success: Option<Run>,
    is_held: bool,
    files: Vec<FileRecord>,
    is_running: bool,
    next_slot: Option<DateTime<Utc>>,
    waiting_notifications: i64,
}

impl Measurements {
    pub async fn take(shared: &SharedState) -> store::Result<Self> {
        let (schedule, _) = shared.schedule().await?;
        let mut tx = shared.db.snapshot().await?;
        let last_success = runs::latest(&mut tx, SYNCS, SUCCESSES).await?;
        let measurements = Self {
            last: runs::latest(&mut tx, SYNCS, ENDINGS).await?,
            is_held: !runs::holds::waiting(&mut tx).await?.is_empty(),
            files: runs::files::all(&mut tx).await?,
            last_success,
            is_running: runs::latest(&mut tx, &[], &[RunStatus::Running]).await?.is_some(),
            next_slot: schedule.next_slot(Utc::now()),
            waiting_notifications: health::waiting_notifications(&mut tx).await?,
        };
        tx.commit().await?;
        Ok(measurements)
    }
}

/// The metrics as Prometheus text. Without measurements, it says only that the database is down.
pub fn render(measurements: Option<&Measurements>) -> String {
    let mut registry = Registry::with_prefix("rolesync");
    registry.register(
        "database_up",
        "Whether the database answered",
        ConstGauge::new(f64::from(measurements.is_some())),
    );
    if let Some(measurements) = measurements {
        register(&mut registry, measurements);
    }
    let mut text = String::new();
    prometheus_client::encoding::text::encode_registry(&mut text, &registry)
        .expect("writing to a string succeeds");
    text
}

fn register(registry: &mut Registry, measurements: &Measurements) {
    let last = measurements.last.as_ref();
    let seconds =
        |instant: Option<DateTime<Utc>>| instant.map_or(0.0, |instant| instant.timestamp() as f64);
    let finished = |run: Option<&Run>| seconds(run.and_then(|run| run.finished_at));
    for (name, help, value) in [
        (
            "last_success_timestamp_seconds",
            "When a run last brought the database in line with the files, or 0",
            finished(measurements.last_success.as_ref()),
        ),
        ("last_run_timestamp_seconds", "When the last run ended, or 0", finished(last)),
        (
            "last_run_duration_seconds",
            "How long the last run took",
            last.and_then(Run::seconds).unwrap_or_default(),
        ),
        (
            "last_run_rejected_rows",
            "Rows that the last run rejected",
            last.map_or(0, |run| run.rejected_rows) as f64,
        ),
        ("held", "Whether a held run is waiting", measurements.is_held.into()),
        ("running", "Whether a run is in progress", measurements.is_running.into()),
        (
            "next_slot_timestamp_seconds",
            "When the next scheduled run is due, or 0 if auto sync is off",
            seconds(measurements.next_slot),
        ),
        (
            "notifications_waiting",
            "Mails and webhook calls not yet delivered",
            measurements.waiting_notifications as f64,
        ),
    ] {
        registry.register(name, help, ConstGauge::new(value));
    }

    let statuses = Labelled::default();
    for status in ENDINGS {
        statuses
            .get_or_create(&vec![("status", status.to_string())])
            .set(last.is_some_and(|run| run.status == *status).into());
    }
    registry.register(
        "last_run_status",
        "1 for the status with which the last run ended",
        statuses,
    );

    let changes = Labelled::default();
    let counts = last
        .filter(|run| run.status == RunStatus::Applied)
        .map(|run| run.counts)
        .unwrap_or_default();
    for (kind, change, count) in counts.entries() {
        changes
            .get_or_create(&vec![("kind", kind.to_owned()), ("change", change.to_owned())])
            .set(count as f64);
    }
    registry.register("last_run_changes", "What the last run changed", changes);

    let modified = Labelled::default();
    let changed = Labelled::default();
    for file in &measurements.files {
        let name = file.name.replace(['"', '\\', '\n'], "_");
        let labels = vec![("file", name), ("kind", file.kind.to_string())];
        modified.get_or_create(&labels).set(seconds(file.modified_at.or(Some(file.changed_at))));
        changed.get_or_create(&labels).set(seconds(Some(file.changed_at)));
    }
    registry.register(
        "file_modified_timestamp_seconds",
        "The modification time that each file had when it was last applied",
        modified,
    );
    registry.register(
        "file_changed_timestamp_seconds",
        "When the content of each file last changed",
        changed,
    );
}
