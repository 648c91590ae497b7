//! What it means if a person has several rows: a history, several positions, or several groups.

use chrono::NaiveDate;
use chrono_tz::Tz;
use foldhash::HashMap;

use super::draft::Draft;
use super::identity::People;
use super::period::Dates;
use super::survey::Values;
use crate::feed::columns::Column;
use crate::feed::values::dates::{self, DateError};
use crate::model::lexicon::Meaning;
use crate::model::text::{counted, fold, quoted, same};

/// The rows that repeat a person.
pub struct Repeats<'s> {
    key: &'s Values,
    /// The rows of each person whose rows differ in more than their groups.
    people: Vec<Vec<usize>>,
    /// How many rows have the key of an earlier one, but seem to be somebody else.
    clashes: usize,
    pub effective_date: Option<&'s Values>,
}

impl<'s> Repeats<'s> {
    /// Finds the repeated rows, and maps the effective date if they are a history.
    pub fn find(draft: &mut Draft<'s>, people: &People<'s>) -> Self {
        let mut rows_by_key: HashMap<_, Vec<usize>> = HashMap::default();
        for (row, key) in people.key.cells().enumerate().filter(|(_, key)| !key.is_empty()) {
            rows_by_key.entry(fold(key)).or_default().push(row);
        }
        let mut repeats =
            Self { key: people.key, people: Vec::new(), clashes: 0, effective_date: None };
        for rows in rows_by_key.into_values().filter(|rows| rows.len() > 1) {
            let agrees = |column: &Values, row: usize| same(column.cell(rows[0]), column.cell(row));
            let is_other_person =
                |row: &&usize| !people.witnesses.iter().any(|column| agrees(column, **row));
            let differs = |column: &Values| {
                column.standard != Some(Column::Groups)
                    && rows.iter().any(|row| !agrees(column, *row))
            };
            if draft.all().iter().any(differs) {
                repeats.clashes += rows[1..].iter().filter(is_other_person).count();
                repeats.people.push(rows);
            }
        }
        if !repeats.people.is_empty() {
            repeats.map_effective_date(draft);
        }
        repeats
    }

    fn map_effective_date(&mut self, draft: &mut Draft<'s>) {
        let by_header = draft.free(|column| {
            let is_named = column.meaning == Some(Meaning::EffectiveDate)
                || column.mentions(&["effectivedate", "effectivestart", "validfrom"]);
            is_named && column.mostly(|cell| day(cell).is_some())
        });
        let by_values =
            draft.free(|column| column.meaning.is_none() && self.dates_versions(column));
        // Of "from" and "to", the one with the earlier days is "from".
        let earliest = by_values.into_iter().min_by_key(|column| column.filled().map(day).max());
        if let Some(&column) = by_header.first() {
            draft.map(
                "effective_date",
                column,
                "for each person, the newest row that is not in the future is used",
            );
            self.effective_date = Some(column);
        } else if let Some(column) = earliest {
            let why = "check: a person's rows look like versions, of which the newest is used";
            draft.map("effective_date", column, why);
            self.effective_date = Some(column);
        }
    }

    /// Whether the column has a date in every row, and mostly another in each row of one person.
    fn dates_versions(&self, column: &Values) -> bool {
        let is_date = |cell: &str| cell.len() >= 6 && day(cell).is_some();
        let differs = |rows: &&Vec<usize>| column.cell(rows[0]) != column.cell(rows[1]);
        self.people.iter().filter(differs).count() * 2 >= self.people.len()
            && column.cells().all(is_date)
    }

    /// Proposes what to do about the rows, unless they are a history. `has_left` tells for each row
    /// whether its state says so.
    pub fn propose(&self, draft: &mut Draft<'_>, dates: &Dates<'_>, has_left: &[bool]) {
        if self.people.is_empty() || self.effective_date.is_some() {
            return;
        }
        if self.people.iter().any(|rows| may_end_active_row(rows, dates, has_left)) {
            draft.files.note(
                "Could not tell which of a person's rows is valid today. A row that says that \
                 they have left may be newer than an active one, so such rows are rejected. If \
                 this is a history, map the day from which each row is valid as effective_date, or \
                 export only the present rows.",
            );
            draft.columns.offer("effective_date", dates.start.map_or("", |column| &column.title));
        } else if self.clashes > 0 {
            draft.files.note(&format!(
                "Could not tell whether rows with the same {} are one person: their names differ in {}. They are rejected, unless you set this:",
                quoted(&self.key.title),
                counted(self.clashes, "case"),
            ));
            draft.files.offer("repeated_rows", "prefer_active");
        } else {
            let repeats: usize = self.people.iter().map(|rows| rows.len() - 1).sum();
            let why = format!(
                "check: some people have several rows ({}); an active row wins",
                counted(repeats, "extra row")
            );
            draft.files.set("repeated_rows", "prefer_active", &why);
        }
    }
}

/// Whether one of a person's rows says that they have left, and may be newer than an active one.
/// `prefer_active` would keep that leaver.
fn may_end_active_row(rows: &[usize], dates: &Dates<'_>, has_left: &[bool]) -> bool {
    let is_gone = |row: &&usize| has_left.get(**row) == Some(&true) || dates.is_over(**row);
    let start = |row: usize| day(dates.start?.cell(row));
    let may_be_newer = |ended: usize, active: usize| match start(ended).zip(start(active)) {
        Some((ended, active)) => ended >= active,
        None => ended > active,
    };
    rows.iter().filter(is_gone).any(|ended| {
        rows.iter().filter(|row| !is_gone(row)).any(|active| may_be_newer(*ended, *active))
    })
}

fn day(cell: &str) -> Option<NaiveDate> {
    match dates::parse(cell, None, Tz::UTC) {
        Err(DateError::Ambiguous(latest)) => Some(latest),
        other => other.ok().flatten(),
    }
}
