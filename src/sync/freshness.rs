//! Records each file as it is applied, and warns of files that are old or were lost.
//!
//! An export that has stopped looks like a company in which nothing happens, so age is watched.

use std::time::Duration;

use chrono::{DateTime, Utc};
use sqlx::PgConnection;

use crate::feed::{Layout, Series};
use crate::model::{
    CellLocation, Detail, FeedFile, FileEnd, FileIndex, FileKind, FileRecord, ProblemCode,
    Problems, STALE_BY_SETTING, Severity, Wanted, file_name,
};
use crate::store;
use crate::store::runs::{self, RunFile};

/// The records that the parsed files will have once they are applied. Also sets `changed_at` in `files`.
pub(super) fn records_of(
    wanted: &Wanted,
    files: &mut [RunFile],
    applied: &[FileRecord],
    now: DateTime<Utc>,
) -> Vec<FileRecord> {
    let mut records = Vec::new();
    for (index, parsed) in (0..).zip(&wanted.files) {
        let Some(file) = files.iter_mut().find(|file| file.path == parsed.path) else { continue };
        let last = applied.iter().find(|record| record.name == parsed.key);
        let mut record = record_of(wanted, index, file, now);
        if let Some(last) = last {
            carry_over(last, parsed, &mut record);
        }
        file.changed_at = Some(record.changed_at);
        records.push(record);
    }
    records
}

/// The record of a file that has no past.
fn record_of(wanted: &Wanted, index: FileIndex, file: &RunFile, now: DateTime<Utc>) -> FileRecord {
    let parsed = wanted.file(index);
    let assignments = || wanted.assignments.iter().filter(|row| row.location.file == index);
    // An attribute is known by its header anyway.
    let detail_headers = Detail::standard()
        .filter_map(|detail| parsed.detail_headers.get_key_value(&detail.key()))
        .map(|(key, header)| (key.clone(), header.clone()));
    FileRecord {
        name: parsed.key.clone(),
        kind: parsed.kind,
        path: file.path.clone(),
        sha256: file.sha256.clone(),
        modified_at: file.modified_at,
        changed_at: now,
        unidentified_rows: if parsed.is_whole_truth { parsed.unidentified_rows as i64 } else { 0 },
        state_header: parsed.state_header.clone(),
        until_header: parsed.until_header.clone(),
        detail_headers: detail_headers.collect(),
        has_assignments: assignments().next().is_some(),
        expired_rows: assignments().filter(|row| row.has_expired()).count() as i64,
        ends_open: parsed.end != FileEnd::Whole,
    }
}

/// Keeps what the last record says and the new file does not.
fn carry_over(last: &FileRecord, parsed: &FeedFile, record: &mut FileRecord) {
    if last.sha256 == record.sha256 {
        record.changed_at = last.changed_at;
    }
    // A file in which nobody can be made out says nothing about what is usual.
    if !parsed.is_whole_truth {
        record.unidentified_rows = last.unidentified_rows;
    }
    if record.state_header.is_empty() && record.kind == FileKind::User {
        record.state_header.clone_from(&last.state_header);
    }
    if record.until_header.is_empty() {
        record.until_header.clone_from(&last.until_header);
    }
    for (key, header) in &last.detail_headers {
        record.detail_headers.entry(key.clone()).or_insert_with(|| header.clone());
    }
}

/// Warns of each file of the drop that is older than `max_age`, or than the one last applied.
///
/// `parsed` are the new records of the files that were parsed. The skipped ones age like any other.
pub(super) fn warn_of_old_files(
    files: &[RunFile],
    parsed: &[FileRecord],
    applied: &[FileRecord],
    layout: &Layout,
    max_age: Option<Duration>,
    problems: &mut Problems,
) {
    let skipped = applied.iter().filter(|last| parsed.iter().all(|new| new.name != last.name));
    for record in parsed.iter().chain(skipped) {
        let Some(file) = files.iter().find(|file| file.path == record.path) else { continue };
        // Dated deltas are ordered by name, and only the newest tells whether the export runs.
        if layout.takes_deltas(&record.name) {
            continue;
        }
        let location = CellLocation::file(file_name(&record.path));
        // Where the source tells no time, the last change of content stands in.
        let dated = file.modified_at.unwrap_or(record.changed_at);
        if let Some(message) = staleness(record.kind, dated, max_age, Utc::now()) {
            problems.warn(ProblemCode::StaleFile, location, STALE_BY_SETTING, || message);
        }
        let last = applied.iter().find(|last| last.name == record.name);
        if let Some(time) = file.modified_at
            && let Some(last_time) = last.and_then(|last| last.modified_at)
            && time.timestamp() < last_time.timestamp()
        {
            problems.warn(ProblemCode::StaleFile, location, "", || {
                format!(
                    "The file is dated {}, which is older than the one last applied ({}). Check that no old export was uploaded again.",
                    show(time),
                    show(last_time),
                )
            });
        }
    }
}

/// Warns if the newest dated user delta is older than `max_age`, be it read now or long ago.
pub(super) fn warn_of_old_deltas(
    all: &[Series],
    applied: &[FileRecord],
    max_age: Option<Duration>,
    problems: &mut Problems,
) {
    let Some(users) = all.iter().find(|series| series.kind == FileKind::User) else { return };
    let last = applied.iter().find(|record| record.name == "user.csv");
    let last_time = last.map(|record| record.modified_at.unwrap_or(record.changed_at));
    let newest = users.editions.iter().filter_map(|file| file.modified).chain(last_time).max();
    if let Some(message) = newest.and_then(|time| staleness(users.kind, time, max_age, Utc::now()))
    {
        let location = CellLocation::file(users.pattern.as_str());
        problems.warn(ProblemCode::StaleFile, location, STALE_BY_SETTING, || message);
    }
}

/// Warns of the deltas that failed runs had, and that were replaced before any run applied them.
pub(super) async fn warn_of_lost_deltas(
    tx: &mut PgConnection,
    files: &[RunFile],
    applied: &[FileRecord],
    problems: &mut Problems,
) -> store::Result<()> {
    let mut seen: Vec<String> = files.iter().map(|file| file.sha256.clone()).collect();
    seen.extend(applied.iter().map(|record| record.sha256.clone()));
    for run in runs::failed_in_a_row(tx).await? {
        for RunFile { path, sha256, .. } in &run.files {
            if seen.contains(sha256) {
                continue;
            }
            seen.push(sha256.clone());
            // A file that was itself at fault is expected to be replaced, and the failure named it.
            let name = file_name(path);
            let report = runs::problems(tx, run.id).await?;
            let mut reported = report.groups.iter().flat_map(|group| &group.problems);
            if reported.any(|problem| problem.severity == Severity::Error && problem.file == name) {
                continue;
            }
            let id = run.id.to_string();
            problems.warn(ProblemCode::UnappliedDelta, CellLocation::file(name), &id, || {
                format!(
                    "Run {id} failed, and its file is no longer in the drop, so the rows of that \
                     file were never applied. Send those rows again, unless a later file contains \
                     them."
                )
            });
        }
    }
    Ok(())
}

/// The warning for a user file of this date, if that is longer ago than `max_age`.
pub fn staleness(
    kind: FileKind,
    dated: DateTime<Utc>,
    max_age: Option<Duration>,
    now: DateTime<Utc>,
) -> Option<String> {
    let limit = max_age?;
    if kind != FileKind::User || (now - dated).to_std().ok()? <= limit {
        return None;
    }
    Some(format!(
        "The file dates from {}, which is longer ago than source.max_age ({}). People who have \
         left since then still have access. Check that the export still runs.",
        show(dated),
        humantime::format_duration(limit),
    ))
}

fn show(time: DateTime<Utc>) -> impl std::fmt::Display {
    time.format("%Y-%m-%d %H:%M:%S UTC")
}
