//! A row's start and end dates.

use chrono::{Datelike, NaiveDate};

use super::positions::Positions;
use crate::feed::settings::Settings;
use crate::feed::syntax::row::Row;
use crate::feed::table::Table;
use crate::feed::values::dates::{self, DateError, FIRST_YEAR_OF_NEVER};
use crate::model::{Field, Period, ProblemCode};

/// Reads a row's dates. A date that cannot be read rejects the row. The period then still shows
/// whether it is surely over.
pub fn read(table: &mut Table<'_>, at: &Positions, row: &Row, settings: &Settings) -> Period {
    parse(at, row, settings, |position, cell, error| {
        table.reject(ProblemCode::BadDate, Some(position), cell, || error.explain(cell))
    })
}

/// Like [`read`], but it reports no problem.
pub fn read_quietly(at: &Positions, row: &Row, settings: &Settings) -> Period {
    parse(at, row, settings, |_, _, _| {})
}

/// The part of a period that lies within these limits.
pub fn within(period: Period, limits: Period) -> Period {
    let end = period.end.into_iter().chain(limits.end).min();
    Period { start: period.start.max(limits.start), end }
}

/// The end date, if its cell can be read in only one way.
pub fn plain_end(at: &Positions, row: &Row, settings: &Settings) -> Option<NaiveDate> {
    let mut is_plain = true;
    let period = parse(at, row, settings, |position, _, _| {
        is_plain &= Some(position) != at.fields[Field::EndDate as usize]
    });
    if is_plain { period.end } else { None }
}

fn parse(
    at: &Positions,
    row: &Row,
    settings: &Settings,
    mut report: impl FnMut(usize, &str, DateError),
) -> Period {
    let mut date = |field: Field| -> Option<NaiveDate> {
        let position = at.fields[field as usize]?;
        let cell = row.cell(Some(position));
        dates::parse(cell, settings.date_format, settings.timezone).unwrap_or_else(|error| {
            report(position, cell, error);
            if let DateError::Ambiguous(latest) = error { Some(latest) } else { None }
        })
    };
    between(date(Field::StartDate), date(Field::EndDate))
}

/// The row's end date, if [`read`] has left it out because it lies before the start.
pub fn end_before_start(
    at: &Positions,
    row: &Row,
    period: Period,
    settings: &Settings,
) -> Option<NaiveDate> {
    let cell = row.cell(at.fields[Field::EndDate as usize]);
    let start = period.start?;
    if period.end.is_some() || cell.is_empty() {
        return None;
    }
    dates::parse(cell, settings.date_format, settings.timezone).ok()?.filter(|end| *end < start)
}

/// The period of two cells, or `None` unless both can be read.
pub fn of_cells(start: &str, end: &str, settings: &Settings) -> Option<Period> {
    let date = |cell| dates::parse(cell, settings.date_format, settings.timezone).ok();
    Some(between(date(start)?, date(end)?))
}

/// The period between two dates. An end before the start is left out, as is right for a rehire. Only the
/// stored dates can show that it means a withdrawn hire.
fn between(start: Option<NaiveDate>, end: Option<NaiveDate>) -> Period {
    Period {
        start,
        end: end.filter(|end| {
            end.year() < FIRST_YEAR_OF_NEVER && start.is_none_or(|start| start <= *end)
        }),
    }
}

/// Writes a date into `buffer` as Postgres prints it, without allocating.
pub fn spell(date: Option<NaiveDate>, buffer: &mut [u8; 10]) -> &str {
    let Some(date) = date else { return "" };
    let mut digits = date.year() as u32 * 10_000 + date.month() * 100 + date.day();
    *buffer = *b"0000-00-00";
    for at in [9, 8, 6, 5, 3, 2, 1, 0] {
        buffer[at] += (digits % 10) as u8;
        digits /= 10;
    }
    str::from_utf8(buffer).expect("digits are ASCII")
}
