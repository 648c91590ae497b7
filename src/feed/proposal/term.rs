//! The start and end dates, and how the export writes a date.

use chrono::Utc;
use chrono_tz::Tz;

use super::draft::{Draft, titles};
use super::survey::Values;
use crate::feed::dates::{self, DateFault, DateOrder};
use crate::model::lexicon::Meaning;
use crate::model::text::quoted;

/// The mapped columns.
pub struct Dates<'s> {
    pub start: Option<&'s Values>,
    end: Option<&'s Values>,
}

pub fn propose<'s>(draft: &mut Draft<'s>) -> Dates<'s> {
    let start = choose(draft, "start_date", Meaning::StartDate, "nobody has access before it");
    let end = choose(draft, "end_date", Meaning::EndDate, "taken as the last working day");
    format(draft, &Vec::from_iter(start.into_iter().chain(end)));
    Dates { start, end }
}

impl Dates<'_> {
    /// For each row, whether its end has surely passed and is not left over from before a rehire.
    pub fn are_over(&self) -> impl Iterator<Item = bool> {
        let date = |cell| match dates::parse(cell, None, Tz::UTC) {
            Err(DateFault::Ambiguous(latest)) => Some(latest),
            other => other.ok().flatten(),
        };
        let mut starts = self.start.into_iter().flat_map(Values::cells).map(date);
        let today = Utc::now().date_naive();
        self.end.into_iter().flat_map(Values::cells).map(move |end| {
            let start = starts.next().flatten();
            date(end).is_some_and(|end| end < today && start.is_none_or(|start| start <= end))
        })
    }
}

fn fault(cell: &str, order: Option<DateOrder>) -> Option<DateFault> {
    dates::parse(cell, order, Tz::UTC).err()
}

fn has_dates(column: &Values) -> bool {
    column.mostly(|cell| fault(cell, None) != Some(DateFault::Unreadable))
}

fn choose<'s>(draft: &mut Draft<'s>, key: &str, meaning: Meaning, why: &str) -> Option<&'s Values> {
    let is_blank = |column: &Values| column.filled().next().is_none();
    let (mut usable, unusable): (Vec<_>, Vec<_>) =
        draft.meaning(meaning).into_iter().partition(|it| is_blank(it) || has_dates(it));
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

/// One export writes all its dates one way, so any column can show the order.
fn format(draft: &mut Draft<'_>, mapped: &[&Values]) {
    use DateOrder::{DayFirst, MonthFirst};
    let fits = |cell: &str, order| fault(cell, Some(order)).is_none();
    let is_ambiguous = |cell: &&str| matches!(fault(cell, None), Some(DateFault::Ambiguous(_)));
    let shown_by = |columns: &[&Values]| {
        [(DayFirst, MonthFirst), (MonthFirst, DayFirst)].map(|(order, other)| {
            let shows_it = |cell: &str| fits(cell, order) && !fits(cell, other);
            columns.iter().find(|it| it.filled().any(shows_it)).map(|it| quoted(&it.title))
        })
    };
    let ambiguous = mapped.iter().flat_map(|it| it.filled()).find(is_ambiguous);
    let mut shown = shown_by(mapped);
    if shown == [None, None] && ambiguous.is_some() {
        let is_dated =
            |it: &Values| it.meaning == Some(Meaning::BirthDate) || it.mentions(&["date", "datum"]);
        shown = shown_by(&draft.free(|it| is_dated(it) && has_dates(it)));
    }
    let is_dotted =
        ambiguous.is_some_and(|it| it.split(' ').next().is_some_and(|it| it.contains('.')));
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
