//! Which files an incremental run leaves out: those that were rejected, and user files that are
//! left over from an earlier day.

use std::borrow::Cow;

use super::history::{FileHistory, HeldRun};
use super::question::Options;
use crate::feed::{Input, Series};
use crate::model::{CellLocation, FileKind, FileRecord, Mode, ProblemCode, Problems, RunId};
use crate::store::runs::{RunFile, digest_of};

/// What a run leaves out of its files.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Skips {
    /// The paths of the files that are not parsed.
    pub paths: Vec<String>,
    /// Whether nothing is planned at all, because the whole drop was rejected.
    pub whole_drop: bool,
}

/// Finds what to leave out. `rejected_in` is the rejected run that held exactly these files.
pub fn find(
    history: &FileHistory,
    files: &[RunFile],
    rejected_in: Option<RunId>,
    options: Options<'_>,
    problems: &mut Problems,
) -> Skips {
    let mut skips = Skips::default();
    if options.mode == Mode::Full || options.is_forced {
        return skips;
    }
    if let Some(run) = rejected_in {
        skips.whole_drop = true;
        let message = format!(
            "These are the files of run {run}, which was rejected, so they are skipped. `sync --force` applies them."
        );
        warn("drop", message, problems);
    }

    // The layout tells each file's kind from its path alone. Parsing reports what is wrong with that.
    let paths = files.iter().map(|file| (file.path.as_str(), Cow::Borrowed(&[][..])));
    let inputs = options.layout.arrange([], paths, &mut Problems::default());
    let digest = digest_of(files);
    let mut new_kinds = Vec::new();
    let mut already_applied = Vec::new();
    for Input { kind, key, path, name, .. } in inputs {
        let Some(file) = files.iter().find(|file| file.path == path) else { continue };
        let record = history.applied.iter().find(|record| record.name == key);
        if let Some(HeldRun { id, .. }) = rejection_of(history, file, record, &digest) {
            let message = format!(
                "This file was rejected in run {id}, and is skipped until its content changes. \
                 `sync --force` applies it."
            );
            warn(&name, message, problems);
            skips.paths.push(path);
        } else if let Some(record) = record.filter(|record| record.sha256 == file.sha256) {
            already_applied.push((path, record));
        } else {
            new_kinds.push(kind);
        }
    }
    for (path, record) in already_applied {
        if record.kind == FileKind::User && is_overtaken(history, record, &new_kinds) {
            skips.paths.push(path);
        }
    }
    skips
}

/// Warns while the last delta of a pattern is a rejected one that still lies in the drop. Like every
/// dated delta that a run has taken in, it is not due again.
pub fn warn_of_rejected_deltas(history: &FileHistory, all: &[Series], problems: &mut Problems) {
    for series in all {
        if let Some(last) = history.deltas_of(series).next_back()
            && history.is_abandoned(last)
            && series.editions.iter().any(|file| file.name == last.name)
        {
            let run = last.run_id;
            let message = format!(
                "This file was rejected in run {run}, and is skipped until its content changes."
            );
            warn(&last.name, message, problems);
        }
    }
}

fn warn(file: &str, message: String, problems: &mut Problems) {
    problems.warn(ProblemCode::RejectedFiles, CellLocation::file(file), "", || message);
}

/// The run in which this one file was rejected, now that it comes beside other files than then.
fn rejection_of<'h>(
    history: &'h FileHistory,
    file: &RunFile,
    last_applied: Option<&FileRecord>,
    files_digest: &str,
) -> Option<&'h HeldRun> {
    let run = history.rejected.iter().find(|run| run.has(file))?;
    if run.files_digest == files_digest {
        return None;
    }
    let is_cleared = match last_applied {
        // It only lay beside the file that was at fault, or someone has applied it since.
        Some(record) if record.sha256 == file.sha256 => {
            !history.rolled_back_hashes.contains(&record.sha256)
        }
        // Other content has been applied since, so this content was sent anew.
        Some(record) => record.changed_at > run.started_at,
        None => false,
    };
    if is_cleared { None } else { Some(run) }
}

/// Whether reading an applied user file again could undo what a later file says.
fn is_overtaken(history: &FileHistory, user_file: &FileRecord, new_kinds: &[FileKind]) -> bool {
    let applied_later =
        history.applied.iter().filter(|record| record.changed_at > user_file.changed_at);
    let mut later_kinds = applied_later.map(|record| record.kind).chain(new_kinds.iter().copied());
    later_kinds.any(|kind| {
        kind == FileKind::User || (kind == FileKind::UserRole && user_file.has_assignments)
    })
}
