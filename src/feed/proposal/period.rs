//! The start and end dates, and how the export writes a date.

use chrono::Utc;
use chrono_tz::Tz;

use super::draft::{Draft, titles};
use super::survey::Values;
use crate::feed::settings::DateOrder;
use crate::feed::values::dates::{self, DateError};
use crate::model::lexicon::Meaning;
use crate::model::text::quoted;

/// The columns that were mapped as the start and the end date.
pub struct Dates<'s> {
    pub start: Option<&'s Values>,
    end: Option<&'s Values>,
}

/// Maps the start and the end. The format of dates must also fit the `effective_date`, if there is one.
pub fn propose<'s>(draft: &mut Draft<'s>, effective_date: Option<&'s Values>) -> Dates<'s> {
    let start =
        choose(draft, "start_date", Meaning::StartDate, "nobody has access before this day");
    let end = choose(draft, "end_date", Meaning::EndDate, "taken as the last working day");
    format(draft, &Vec::from_iter(start.into_iter().chain(end).chain(effective_date)));
    Dates { start, end }
}

impl Dates<'_> {
    /// Whether the row's end has surely passed, and is not left over from before a rehire.
    pub fn is_over(&self, row: usize) -> bool {
        let date = |column: Option<&Values>| match dates::parse(column?.cell(row), None, Tz::UTC) {
            Err(DateError::Ambiguous(latest)) => Some(latest),
            other => other.ok().flatten(),
        };
        date(self.end).is_some_and(|end| {
            end < Utc::now().date_naive() && date(self.start).is_none_or(|start| start <= end)
        })
    }
}

fn error(cell: &str, order: Option<DateOrder>) -> Option<DateError> {
    dates::parse(cell, order, Tz::UTC).err()
}

fn has_dates(column: &Values) -> bool {
    column.mostly(|cell| error(cell, None) != Some(DateError::Unreadable))
}

fn choose<'s>(draft: &mut Draft<'s>, key: &str, meaning: Meaning, why: &str) -> Option<&'s Values> {
    let is_blank = |column: &Values| column.filled().next().is_none();
    let (mut usable, unusable): (Vec<_>, Vec<_>) = draft
        .meaning(meaning)
        .into_iter()
        .partition(|column| is_blank(column) || has_dates(column));
    // A blank end date is waiting for the first leaver.
    usable.sort_by_key(|column| meaning == Meaning::StartDate && is_blank(column));
    let Some((&column, others)) = usable.split_first() else {
        if !unusable.is_empty() {
            draft.columns.note(&format!(
                "Could not read the dates of {}, so there is no {key}.",
                titles(&unusable)
            ));
        }
        return None;
    };
    let why = if others.is_empty() {
        why.to_owned()
    } else {
        format!("{why}; not used: {}", titles(others))
    };
    draft.map(key, column, &why);
    Some(column)
}

/// Proposes `date_format`. One export writes all its dates one way, so any column can show the
/// order.
fn format(draft: &mut Draft<'_>, mapped: &[&Values]) {
    use DateOrder::{DayFirst, MonthFirst};
    let fits = |cell: &str, order| error(cell, Some(order)).is_none();
    let is_ambiguous = |cell: &&str| matches!(error(cell, None), Some(DateError::Ambiguous(_)));
    let shown_by = |columns: &[&Values]| {
        [(DayFirst, MonthFirst), (MonthFirst, DayFirst)].map(|(order, other)| {
            let shows_it = |cell: &str| fits(cell, order) && !fits(cell, other);
            columns
                .iter()
                .find(|column| column.filled().any(shows_it))
                .map(|column| quoted(&column.title))
        })
    };
    let ambiguous = mapped.iter().flat_map(|column| column.filled()).find(is_ambiguous);
    let mut shown = shown_by(mapped);
    if shown == [None, None] && ambiguous.is_some() {
        let is_dated = |column: &Values| {
            column.meaning == Some(Meaning::BirthDate)
                || column.mentions(&["date", "datum", "fecha", "data"])
        };
        shown = shown_by(&draft.free(|column| is_dated(column) && has_dates(column)));
    }
    let is_dotted =
        ambiguous.is_some_and(|cell| cell.split(' ').next().is_some_and(|date| date.contains('.')));
    let day_first = if is_dotted { "DD.MM.YYYY" } else { "DD/MM/YYYY" };
    match shown {
        [Some(title), None] => {
            draft.files.set("date_format", day_first, &format!("{title} has days past the 12th"))
        }
        [None, Some(title)] => {
            draft.files.set("date_format", "MM/DD/YYYY", &format!("{title} has days past the 12th"))
        }
        [None, None] if ambiguous.is_none() => {}
        [None, None] if is_dotted => {
            draft.files.set("date_format", day_first, "check: dates with dots put the day first")
        }
        _ => {
            draft.files.note("Could not tell the day from the month. Choose one; until then such rows are rejected.");
            draft.files.offer("date_format", "DD/MM/YYYY");
            draft.files.offer("date_format", "MM/DD/YYYY");
        }
    }
}
