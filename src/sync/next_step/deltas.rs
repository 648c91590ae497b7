//! Which dated deltas are due, which of them the next run takes, and which need approval.

use std::collections::VecDeque;

use super::history::FileHistory;
use super::question::{DropListing, Options};
use crate::feed::order::{self, Rank, Timed};
use crate::feed::{Edition, Series};
use crate::model::text::{counted, printable};
use crate::model::{CellLocation, FileKind, ProblemCode, Problems, RunId, file_name};
use crate::plan::hold::{HoldCode, HoldReason};
use crate::store::runs::RunFile;
use crate::store::runs::deltas::{Delta, DeltaPattern};

/// How many later deltas a dry run names.
const MOST_NAMED: usize = 10;

/// A dated delta that is in the drop, and that no run has taken in.
pub struct DueDelta {
    pub file: Edition,
    kind: FileKind,
    rank: Rank,
    /// Why it needs approval, whatever it changes.
    hold_reason: Option<String>,
    is_backlog: bool,
}

/// All deltas that are due.
pub struct DueDeltas {
    /// Those of the next run: at most one for each pattern.
    pub next: Vec<DueDelta>,
    pub later: Vec<DueDelta>,
}

impl DueDeltas {
    /// The records of the next deltas, once they are downloaded as `files`.
    pub fn records(&self, files: &[RunFile], listing: &DropListing, run: RunId) -> Vec<Delta> {
        let mut records = Vec::new();
        for due in &self.next {
            let Some(file) = files.iter().find(|file| file.path == due.file.path) else { continue };
            records.push(Delta {
                kind: due.kind,
                name: due.file.name.clone(),
                sha256: file.sha256.clone(),
                path: file.path.clone(),
                stamp: listing.stamp(&file.path).to_owned(),
                modified_at: due.file.modified,
                run_id: run,
                is_applied: false,
                hold_reason: due.hold_reason.clone(),
                is_backlog: due.is_backlog,
            });
        }
        records
    }
}

/// Finds the deltas that are due. `all` has the matches of each pattern, in reading order.
pub fn due(
    history: &FileHistory,
    all: &[Series],
    listing: &DropListing,
    options: Options<'_>,
    problems: &mut Problems,
) -> DueDeltas {
    let mut queues = Vec::new();
    for series in all {
        let location = CellLocation::file(series.pattern.as_str());
        // A folder that is emptied after each delta is fine. A user pattern that never matched is not.
        let has_matched = !series.editions.is_empty() || history.deltas_of(series).next().is_some();
        if series.kind == FileKind::User && !has_matched && series.key != "user.csv" {
            problems.warn(ProblemCode::MissingFile, location, "", || {
                "No file has ever matched this pattern. Check the user_file of its set.".to_owned()
            });
        } else if series.kind == FileKind::User && !has_matched {
            let message = options.layout.lacks(series.kind);
            if history.has_users {
                problems.warn(ProblemCode::MissingFile, location, "", || message);
            } else {
                problems.refuse(ProblemCode::MissingFile, location, message);
            }
        }
        match due_in_series(history, series, listing) {
            Ok(queue) => queues.push(queue),
            Err(message) => problems.refuse(ProblemCode::AmbiguousFile, location, message),
        }
    }
    if options.has_ids {
        hold_those_older_than_the_users(history, all, &mut queues);
    }
    let next = take_next(&mut queues);
    DueDeltas { next, later: queues.into_iter().flatten().collect() }
}

/// The due deltas of one pattern, oldest first, or why they cannot be put in order.
fn due_in_series(
    history: &FileHistory,
    series: &Series,
    listing: &DropListing,
) -> Result<VecDeque<DueDelta>, String> {
    let known: foldhash::HashSet<(&str, &str)> =
        history.deltas_of(series).map(|delta| (&*delta.name, &*delta.stamp)).collect();
    let is_new = |file: &&Edition| !known.contains(&(&*file.name, listing.stamp(&file.path)));
    let new: Vec<&Edition> = series.editions.iter().filter(is_new).collect();
    if new.is_empty() {
        return Ok(VecDeque::new());
    }

    let (ranks, previous) = rank(&new, &not_rejected(history, series))?;
    let mut due = Vec::new();
    for (file, rank) in new.into_iter().zip(ranks) {
        let name = printable(&file.name);
        let mut hold_reason = match &previous {
            Previous::Ranked { name: other, rank: newest } if rank < *newest => Some(format!(
                "{name} is older than {}, which arrived earlier, so it may undo the changes of \
                 that file.",
                printable(other)
            )),
            Previous::Incomparable { name: other } => Some(format!(
                "rolesync cannot tell from the names whether {name} is newer than {}, which \
                 arrived earlier.",
                printable(other)
            )),
            _ => None,
        };
        let is_backlog =
            hold_reason.is_none() && history.has_users && history.is_new_pattern(series);
        if is_backlog {
            hold_reason = Some(format!(
                "{name} was already in the drop when files.{}_file was set, so it may be older \
                 than the data in the database. If you approve it, the other files that were \
                 already there are accepted too.",
                series.kind
            ));
        }
        due.push(DueDelta { file: file.clone(), kind: series.kind, rank, hold_reason, is_backlog });
    }
    due.sort_by(|a, b| a.rank.cmp(&b.rank));
    Ok(due.into())
}

/// The names and times of a pattern's deltas that are applied or that wait.
fn not_rejected<'a>(history: &'a FileHistory, series: &'a Series) -> Vec<Timed<'a>> {
    let deltas = history.deltas_of(series).filter(|delta| !history.is_abandoned(delta));
    deltas.map(|delta| (&*delta.name, delta.modified_at)).collect()
}

/// The newest delta that came before the new ones.
enum Previous<'a> {
    None,
    Ranked {
        name: &'a str,
        rank: Rank,
    },
    /// Its name has another form than theirs.
    Incomparable {
        name: &'a str,
    },
}

/// Ranks new files together with earlier ones, whose names show how dates are written. If the naming
/// has changed, it tries the last earlier file alone, and then none.
fn rank<'a>(new: &[&Edition], earlier: &[Timed<'a>]) -> Result<(Vec<Rank>, Previous<'a>), String> {
    let new: Vec<Timed<'_>> = new.iter().map(|file| file.timed()).collect();
    let Some(last) = earlier.last() else { return Ok((order::ranks(&new)?, Previous::None)) };
    for compared in [earlier, std::slice::from_ref(last)] {
        if let Ok(mut ranks) = order::ranks(&[&new[..], compared].concat())
            && let Some((rank, (name, _))) =
                ranks.split_off(new.len()).into_iter().zip(compared).max()
        {
            return Ok((ranks, Previous::Ranked { name, rank }));
        }
    }
    Ok((order::ranks(&new)?, Previous::Incomparable { name: last.0 }))
}

/// An address in a delta that is older than the last user delta may have meant someone else.
fn hold_those_older_than_the_users(
    history: &FileHistory,
    all: &[Series],
    queues: &mut [VecDeque<DueDelta>],
) {
    let Some(users) = all.iter().find(|series| series.kind == FileKind::User) else { return };
    let taken = not_rejected(history, users);
    let ranks = order::ranks(&taken).unwrap_or_default();
    let Some((newest, (newest_name, _))) = ranks.into_iter().zip(taken).max() else { return };
    for due in queues.iter_mut().flatten() {
        if let (Some(day), Some(newest_day)) = (due.rank.day, newest.day)
            && day < newest_day
            && due.hold_reason.is_none()
        {
            due.hold_reason = Some(format!(
                "{} is older than {}, which arrived earlier, so an address in it may now belong \
                 to another person.",
                printable(&due.file.name),
                printable(newest_name)
            ));
        }
    }
}

/// Takes the first file of each pattern that is of the earliest day, so that a day's users, roles
/// and assignments make one run.
fn take_next(queues: &mut [VecDeque<DueDelta>]) -> Vec<DueDelta> {
    let earliest_day = queues.iter().filter_map(|queue| queue.front()?.rank.day).min();
    let mut next = Vec::new();
    for index in 0..queues.len() {
        let Some(first) = queues[index].front() else { continue };
        let is_of_the_day = first.rank.day.is_none() || first.rank.day == earliest_day;
        // It may name users or roles that a file which is still due brings.
        let must_wait = queues[..index].iter().filter_map(VecDeque::front).any(|other| {
            other.rank.day.is_some() == first.rank.day.is_some()
                && !other.rank.is_after(&first.rank)
        });
        if is_of_the_day && !must_wait {
            next.extend(queues[index].pop_front());
        }
    }
    next
}

/// Why this delta needs approval whatever it changes, if it does.
pub fn hold_reason(delta: &Delta) -> Option<HoldReason> {
    let code = if delta.is_backlog { HoldCode::Backlog } else { HoldCode::LateDelta };
    Some(HoldReason::new(code, delta.hold_reason.clone()?).file(file_name(&delta.path)))
}

/// The new patterns whose backlog this run finishes. A site without users has no backlog.
pub fn started_patterns(
    history: &FileHistory,
    all: &[Series],
    has_more: bool,
) -> Vec<DeltaPattern> {
    if history.has_users && has_more {
        return Vec::new();
    }
    let new = all.iter().filter(|series| history.is_new_pattern(series));
    new.map(|series| DeltaPattern {
        kind: series.kind,
        pattern: series.pattern.as_str().to_owned(),
    })
    .collect()
}

/// Tells whoever reads a dry run of `files` what else a real sync would go on with.
pub fn warn_of_later_runs<'a>(
    files: &[RunFile],
    held_runs: usize,
    later: impl Iterator<Item = &'a DueDelta>,
    problems: &mut Problems,
) {
    let mut rest: Vec<String> = later.map(|due| printable(&due.file.name).into_owned()).collect();
    if rest.len() > MOST_NAMED {
        let unnamed = rest.split_off(MOST_NAMED).len();
        rest.push(format!("{unnamed} more"));
    }
    if held_runs > 0 {
        rest.insert(0, counted(held_runs, "held run"));
    }
    if rest.is_empty() {
        return;
    }
    let covered: Vec<&str> = files.iter().map(|file| file_name(&file.path)).collect();
    problems.warn(ProblemCode::FurtherDeltas, CellLocation::file("drop"), "", || {
        format!(
            "This dry run covers only {}. A real sync would then make further runs for {}.",
            printable(&covered.join(", ")),
            rest.join(", ")
        )
    });
}
