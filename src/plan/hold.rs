//! Why a run must be held: doubt about a file never changes anyone in bulk.

use std::collections::BTreeMap;

use super::changes::Plan;
use super::current::Current;
use super::guard::{Guard, Tally};
use super::impact::Impact;
use crate::model::text::{counted, fold, printable, quoted};
use crate::model::{
    Detail, FeedFile, FileEnd, FileIndex, FileKind, FileRecord, Mode, Owner, Problems, Role, RunId,
    UserId, Wanted,
};

/// A detail that no row of a file has, though some of its users do.
#[derive(Debug)]
pub struct Clearing {
    pub file: String,
    pub detail: Detail,
    pub losing: usize,
    pub having: usize,
}

/// What earlier runs left behind, and what only the database can count.
#[derive(Debug, Default)]
pub struct History {
    pub files: Vec<FileRecord>,
    pub clearings: Vec<Clearing>,
    /// The rollbacks whose work the plan would undo, each with the file that would do so.
    pub redone: Vec<(RunId, String)>,
    /// The run in which someone rejected these very files.
    pub rejected: Option<RunId>,
    pub has_assigned_roles: bool,
}

pub struct Case<'a> {
    pub guard: &'a Guard,
    pub mode: Mode,
    pub wanted: &'a Wanted,
    pub current: &'a Current,
    pub plan: &'a Plan<'a>,
    pub problems: &'a Problems,
    pub impact_on_the_active: Impact,
    pub history: &'a History,
}

impl Case<'_> {
    /// Whole sentences. None if the run may go ahead.
    pub fn reasons_to_hold(&self) -> Vec<String> {
        let History { rejected, redone, .. } = self.history;
        let mut reasons = Vec::new();
        reasons.extend(
            rejected.map(|run| format!("These are the files of run {run}, which was rejected.")),
        );
        for files in redone.chunk_by(|a, b| a.0 == b.0) {
            let (run, names) =
                (files[0].0, Vec::from_iter(files.iter().map(|it| &*it.1)).join(", "));
            reasons.push(format!(
                "It would redo changes from the same files that run {run} rolled back: {names}."
            ));
        }
        for (index, file) in (0..).zip(&self.wanted.files) {
            reasons.extend(self.cut_off(index, file));
            reasons.extend(self.lost_identifiers(index, file));
            reasons.extend(self.returning_leavers(index, file));
            reasons.extend(self.lost_end_dates(index, file));
            reasons.extend(self.lost_states(file));
            reasons.extend(self.revived_rows(index, file));
        }
        reasons.extend(self.history.clearings.iter().filter_map(|it| self.cleared_column(it)));
        reasons.extend(self.lifted_ends());
        reasons.extend(self.shuffled_addresses());
        reasons.extend(self.removals());
        reasons.extend(self.people());
        reasons
    }

    fn record(&self, file: &FeedFile) -> Option<&FileRecord> {
        self.history.files.iter().find(|record| record.name == file.key)
    }

    fn cut_off(&self, index: FileIndex, file: &FeedFile) -> Option<String> {
        let missing = self.plan.absences.get(&index)?;
        let sign = match &file.end {
            FileEnd::CutOff(sign) => sign.clone(),
            FileEnd::Open { line, column }
                if self.problems.has_rejected(&file.name, *line, column) =>
            {
                format!("it ends in the middle of {} on line {line}", quoted(column))
            }
            _ => return None,
        };
        Some(format!(
            "{} is cut off: {sign}. Its missing rest would remove {missing}.",
            printable(&file.name)
        ))
    }

    fn lost_identifiers(&self, index: FileIndex, file: &FeedFile) -> Option<String> {
        let missing = *self.plan.absences.get(&index)?;
        let usual = self.record(file).map_or(0, |it| it.unidentified_rows as usize);
        let further = file.unidentified_rows.saturating_sub(usual);
        let own = match file.kind {
            FileKind::User => missing.users,
            FileKind::Role => missing.roles,
            _ => missing.assignments,
        };
        (further.min(own) > self.guard.min_removals).then(|| {
            format!(
                "In {}, {further} more rows than last time have no usable {}, which would remove {missing}.",
                printable(&file.name),
                quoted(&file.email_header),
            )
        })
    }

    fn returning_leavers(&self, index: FileIndex, file: &FeedFile) -> Option<String> {
        let count = *self.plan.unconfirmed_returns.get(&index)?;
        let (column, fault) =
            match (&*file.state_header, self.record(file).map(|it| &*it.state_header)) {
                ("", None | Some("")) => ("User Registration State", "missing"),
                ("", Some(former)) => (former, "missing"),
                (header, _) => (header, "blank for them"),
            };
        (count > self.guard.min_removals).then(|| {
            format!(
                "{count} people who were stated as gone would return, only because the column {} of {} is {fault}.",
                quoted(column),
                printable(&file.name),
            )
        })
    }

    fn cleared_column(
        &self,
        Clearing { file, detail, losing, having }: &Clearing,
    ) -> Option<String> {
        (*losing > self.guard.min_removals && losing * 2 > *having).then(|| {
            format!(
                "The column {} of {} is gone or blank in every row, which would clear it for {losing} of the {having} people who have it.",
                quoted(detail.header()),
                printable(file),
            )
        })
    }

    fn lost_end_dates(&self, index: FileIndex, file: &FeedFile) -> Option<String> {
        let count = *self
            .plan
            .lost_end_dates
            .get(&index)
            .filter(|count| **count > self.guard.min_removals)?;
        Some(format!(
            "{count} people whose end date has passed would return, only because the column \"end_date\" of {} is blank for them.",
            printable(&file.name),
        ))
    }

    /// Nothing remembers which assignments and roles a state had ended, so all that the file grants count.
    fn lost_states(&self, file: &FeedFile) -> Option<String> {
        let former = &self.record(file).filter(|it| !it.state_header.is_empty())?.state_header;
        let is_its = |owner: Owner<'_>| owner.file == Some(&file.key);
        let grants = |role: &Option<Role>| {
            role.as_ref().is_some_and(|it| it.definition.active && is_its(it.owner()))
        };
        let (count, noun) = match file.kind {
            _ if !file.state_header.is_empty() || self.mode == Mode::Incremental => return None,
            FileKind::UserRole => {
                (self.plan.granted.iter().filter(|it| is_its(it.owner)).count(), "assignment")
            }
            FileKind::Role => (
                self.plan
                    .roles
                    .iter()
                    .filter(|it| grants(&it.after) && !grants(&it.before))
                    .count(),
                "role",
            ),
            _ => return None,
        };
        (count > self.guard.min_removals).then(|| {
            format!(
                "The column {} of {} is gone, and {} that it may have ended would be granted.",
                quoted(former),
                printable(&file.name),
                counted(count, noun),
            )
        })
    }

    fn revived_rows(&self, index: FileIndex, file: &FeedFile) -> Option<String> {
        let expired = self.record(file)?.expired_rows as usize;
        let mut rows = self.wanted.assignments.iter().filter(|it| it.place.file == index);
        if expired == 0 || self.mode == Mode::Incremental || rows.any(|it| it.until.is_some()) {
            return None;
        }
        let granted = self.plan.granted.iter().filter(|it| it.owner.file == Some(&file.key));
        let count = granted.count().min(expired);
        (count > self.guard.min_removals).then(|| {
            format!(
                "The column \"Valid Until\" of {} is gone or blank in every row, and {count} assignments that it may have ended would be granted.",
                printable(&file.name),
            )
        })
    }

    /// As after sorting one column of a sheet on its own.
    fn shuffled_addresses(&self) -> Option<String> {
        let moves = &self.plan.moves;
        let vacated: foldhash::HashSet<_> = moves.iter().map(|it| fold(&it.from)).collect();
        let count = moves.iter().filter(|it| vacated.contains(&fold(&it.to))).count();
        let file = self.wanted.files.first().filter(|_| count > self.guard.min_removals)?;
        Some(format!(
            "In the column {} of {}, {count} people would get an address that is someone else's today.",
            quoted(&file.email_header),
            printable(&file.name),
        ))
    }

    fn lifted_ends(&self) -> Option<String> {
        let lifted = self.plan.redated.iter().filter(|it| it.validity.of_row().is_none());
        let mut lifted = lifted.filter_map(|it| it.stored.owner.file).peekable();
        let (file, count, having) =
            (*lifted.peek()?, lifted.count(), self.current.validities.len());
        let is_lost = self.wanted.assignments.iter().all(|row| row.until.is_none());
        (is_lost && count > self.guard.min_removals && count * 2 > having).then(|| {
            format!(
                "The column \"Valid Until\" of {} is gone or blank in every row, which would make {count} assignments last for ever.",
                printable(file),
            )
        })
    }

    /// One file of a split drop may be emptied without showing in the total.
    fn removals(&self) -> Vec<String> {
        let removed = Tally::removed_by_file(self.plan, self.current);
        if removed.is_empty() {
            return Vec::new();
        }
        let stored = Tally::held_by_file(self.current);
        let sum = |tallies: &BTreeMap<_, Tally>| tallies.values().copied().sum();
        if let Some(excess) = self.guard.excess(sum(&removed), sum(&stored)) {
            let files: Vec<_> = removed.keys().flatten().map(|file| printable(file)).collect();
            let origin = if files.is_empty() {
                String::new()
            } else {
                format!(", from {}", files.join(" and "))
            };
            return vec![format!("It would remove {excess}{origin}.")];
        }
        let within = |(file, removed): (&Option<&str>, &Tally)| {
            let excess = self.guard.excess(*removed, *stored.get(file)?)?;
            Some(format!("Of the rows of {}, it would remove {excess}.", printable((*file)?)))
        };
        removed.iter().filter_map(within).collect()
    }

    fn people(&self) -> impl Iterator<Item = String> {
        let Impact { gaining, losing } = self.impact_on_the_active;
        let most_gaining =
            self.guard.max_people_gaining.filter(|_| self.history.has_assigned_roles);
        [
            (gaining, most_gaining, "gain", "gaining"),
            (losing, self.guard.max_people_losing, "lose", "losing"),
        ]
        .into_iter()
        .filter_map(|(count, most, verb, key)| {
            let most = most.filter(|most| count > *most)?;
            let people = counted(count, "active user");
            Some(format!("{people} would {verb} access (guard.max_people_{key} is {most})."))
        })
    }
}

/// For each user file, the active users whose details it would change, if they are enough to hold a run.
pub fn rewritten_users<'w>(
    wanted: &'w Wanted,
    plan: &Plan<'_>,
    guard: &Guard,
) -> impl Iterator<Item = (&'w FeedFile, Vec<UserId>)> + use<'w> {
    let of_file = |file: &'w FeedFile| {
        let changes =
            plan.changed_users.iter().filter(|it| it.details.is_some() && it.now.is_active());
        (
            file,
            changes
                .filter(|it| it.owner.file == Some(&file.key))
                .map(|it| it.id)
                .collect::<Vec<_>>(),
        )
    };
    let files = wanted.files.iter().filter(|file| file.kind == FileKind::User).map(of_file);
    files.filter(|(_, users)| users.len() > guard.min_removals).collect::<Vec<_>>().into_iter()
}
