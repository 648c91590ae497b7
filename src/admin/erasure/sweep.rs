//! Applies an eraser to every table whose text may mention a person.

use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};
use sqlx::PgConnection;

use super::Found;
use super::leftovers::{Leftover, Leftovers};
use super::people::Moment;
use super::search::WordSearch;
use crate::feed::text::FileText;
use crate::model::text::{printable, quoted};
use crate::model::{Problem, ProblemReport, Role, UserId};
use crate::store;
use crate::store::erasure::records::{self, Record, Table};

/// Finds and removes one kind of erased data. A `find_` method returns the words that replace what
/// it found. A `clean_` method adds to `left` what it finds and does not remove.
pub trait Eraser: Send + Sync {
    /// The search that every row which needs cleaning passes, apart from those of erased users.
    fn search(&self) -> &WordSearch;
    fn erases_user(&self, _user: UserId) -> bool {
        false
    }
    /// Cleans a user's row, or a snapshot of one. The manager is under `manager_key`.
    fn clean_user(
        &self,
        user: &mut Value,
        manager_key: &str,
        moment: Moment,
        left: &mut Vec<Leftover>,
    );
    fn clean_event(&self, event: &mut Record, is_planned: bool, left: &mut Vec<Leftover>);
    fn clean_role(&self, _role: &mut Value, _moment: Moment, _left: &mut Vec<Leftover>) {}
    fn is_recipient(&self, _message: &Value, _moment: Moment) -> bool {
        false
    }
    fn find_in_problem(&self, problem: &Problem, moment: Moment) -> Option<String>;
    fn find_in_line(&self, line: &str, moment: Moment) -> Option<String>;
    fn is_in_file(&self, file: &FileText) -> bool;
    fn would_return_from(&self, file: &FileText) -> bool {
        self.is_in_file(file)
    }
    fn is_in_scope_or_rule(&self, role: &Role) -> bool;
}

/// Calls `clean` with an event's before and after, and rewrites those that it changes.
pub fn clean_snapshots(event: &mut Record, mut clean: impl FnMut(&mut Value, Moment)) {
    for (side, is_after) in [("before", false), ("after", true)] {
        let Some(Ok(old)) = event.fields[side].as_str().map(serde_json::from_str::<Value>) else {
            continue;
        };
        let mut new = old.clone();
        clean(&mut new, Moment { at: event.at, run: event.run, is_after });
        if new != old {
            event.fields[side] = new.to_string().into();
        }
    }
}

/// Counts the rows that change, and changes them if `is_real`.
pub async fn sweep(
    tx: &mut PgConnection,
    eraser: &dyn Eraser,
    leftovers: &mut Leftovers,
    is_real: bool,
) -> store::Result<Found> {
    let mut found = Found::default();
    let may_need_cleaning = |user: Option<UserId>, text: &str| {
        user.is_some_and(|user| eraser.erases_user(user)) || eraser.search().matches(text)
    };
    let mut scrubber = Scrubber { eraser, leftovers, erased_messages: HashSet::default() };
    for (table, count) in [
        (Table::Users, &mut found.users),
        (Table::Roles, &mut found.roles),
        (Table::Audit, &mut found.audit_events),
        (Table::Planned, &mut found.planned_events),
        (Table::Runs, &mut found.runs),
        (Table::Outbox, &mut found.messages),
    ] {
        let ids = records::search(tx, table, may_need_cleaning).await?;
        for ids in ids.chunks(table.batch_size()) {
            let mut batch = records::by_ids(tx, table, ids).await?;
            batch.retain_mut(|record| scrubber.clean_record(table, record));
            *count += batch.len() as u64;
            if is_real && !batch.is_empty() {
                records::save(tx, table, &batch).await?;
            }
        }
    }
    Ok(found)
}

/// Cleans one record after another.
struct Scrubber<'a> {
    eraser: &'a dyn Eraser,
    leftovers: &'a mut Leftovers,
    /// The messages that were removed from the runs' problems. Alerts quote them.
    erased_messages: HashSet<String>,
}

impl Scrubber<'_> {
    fn clean_record(&mut self, table: Table, record: &mut Record) -> bool {
        let old = record.fields.clone();
        let moment = Moment { at: record.at, run: record.run, is_after: false };
        let name_in = |column: &str| old[column].as_str().unwrap_or_default();
        let mut left = Vec::new();
        match table {
            // The row of an erased user goes whole.
            Table::Users if record.user.is_some_and(|user| self.eraser.erases_user(user)) => {}
            Table::Users => {
                self.eraser.clean_user(&mut record.fields, "manager_email", moment, &mut left);
                self.leftovers.add(&printable(name_in("email")), left);
            }
            Table::Roles => {
                self.eraser.clean_role(&mut record.fields, moment, &mut left);
                self.leftovers.add(&format!("the role {}", quoted(name_in("name"))), left);
            }
            Table::Audit | Table::Planned => {
                self.eraser.clean_event(record, table == Table::Planned, &mut left);
                if !left.is_empty() {
                    self.leftovers.add_event();
                }
            }
            Table::Outbox if self.eraser.is_recipient(&old, moment) => record.fields = Value::Null,
            Table::Runs | Table::Outbox => {
                for path in ["/problems", "/message/problems"] {
                    if let Some(report) = record.fields.pointer_mut(path) {
                        self.clean_problems(report, moment);
                    }
                }
                for path in ["/message", "/message/body", "/last_error"] {
                    if let Some(Value::String(text)) = record.fields.pointer_mut(path) {
                        *text = self.clean_lines(text, moment);
                    }
                }
            }
        }
        record.fields != old
    }

    /// Cleans a run's stored problem report. What is found in one problem goes from all problems of
    /// that row.
    fn clean_problems(&mut self, stored: &mut Value, moment: Moment) {
        let Ok(mut report) = serde_json::from_value::<ProblemReport>(stored.clone()) else {
            return;
        };
        let find = |problem: &Problem| self.eraser.find_in_problem(problem, moment);
        let row = |problem: &Problem| Some((problem.file.clone(), problem.line?));
        let problems = report.groups.iter().flat_map(|group| &group.problems);
        let mut rows: HashMap<_, _> =
            problems.filter_map(|problem| Some((row(problem)?, find(problem)?))).collect();
        let kept_rows = report.rows.len();
        // A kept row goes whole, and takes its problems along if it is that person's own.
        report.rows.retain(|kept| {
            let location = (kept.file.clone(), kept.line);
            let owner =
                kept.person().into_iter().find_map(|cell| find(&Problem::of_cell("", cell)));
            if let Some(what) = owner {
                rows.insert(location.clone(), what);
            }
            // The cell of an erased column may have shifted, and left its own place empty.
            let holds_some = |(header, cell): &(String, String)| {
                find(&Problem::of_cell(header, if cell.is_empty() { "-" } else { cell })).is_some()
            };
            !rows.contains_key(&location) && !kept.cells.iter().any(holds_some)
        });
        let mut messages = Vec::new();
        for problem in report.groups.iter_mut().flat_map(|group| &mut group.problems) {
            let Some(what) =
                row(problem).map_or_else(|| find(problem), |location| rows.get(&location).cloned())
            else {
                continue;
            };
            // A file without a header has someone's cells for its columns.
            if problem.line.is_none_or(|line| line == 1) {
                problem.column.clear();
            }
            problem.value.clear();
            messages.push(std::mem::replace(&mut problem.message, notice(&what)));
        }
        if !messages.is_empty() || report.rows.len() < kept_rows {
            *stored = json!(report);
            self.erased_messages.extend(messages);
        }
    }

    fn clean_lines(&self, text: &str, moment: Moment) -> String {
        let clean = |line: &str| {
            let mut rests = line.match_indices(": ").map(|(at, _)| &line[at + 2..]);
            match self.eraser.find_in_line(line, moment) {
                Some(what) => notice(&what),
                None if rests.any(|rest| self.erased_messages.contains(rest)) => {
                    notice("something erased")
                }
                None => line.to_owned(),
            }
        };
        Vec::from_iter(text.split('\n').map(clean)).join("\n")
    }
}

fn notice(what: &str) -> String {
    format!("This was about {what}.")
}
