//! What a rejected row still plainly says: whom it means, and whether that has ended.
//!
//! A row of the wrong width is tried in every way that one unquoted separator, or one gap, could have
//! shifted it. It ends something only if all the ways that make sense agree on what.

use super::cells;
use super::columns::Column;
use super::header::Header;
use super::rows::Row;
use crate::model::text::{compact, same};
use crate::model::{Email, Field, Label};

const MOST_STRAY_SEPARATORS: usize = 8;

pub struct Salvage<const N: usize> {
    /// Everything that the row may have named. That is not removed as absent.
    pub meant: Vec<[String; N]>,
    /// What it ends, and by which word.
    pub ended: Option<([String; N], String)>,
}

/// One way to lay a row's cells under the header.
struct Fit<'r> {
    header: &'r Header,
    row: &'r Row,
    /// This column swallowed `shift` more cells, or is the first of `-shift` that are missing.
    at: usize,
    shift: isize,
    joint: &'r str,
}

impl Fit<'_> {
    fn cell_at(&self, position: usize) -> String {
        let (extra, missing) = (self.shift.max(0) as usize, (-self.shift).max(0) as usize);
        let text = match position.checked_sub(self.at) {
            None => self.row.cell(Some(position)).to_owned(),
            Some(beyond) if beyond < missing => String::new(),
            Some(0) => {
                Vec::from_iter(self.row.cells().skip(position).take(extra + 1)).join(self.joint)
            }
            Some(_) => self.row.cell(Some(position + extra - missing)).to_owned(),
        };
        text.replace(|c: char| c.is_control(), "")
    }

    fn cell(&self, column: Column) -> String {
        position(self.header, column).map(|position| self.cell_at(position)).unwrap_or_default()
    }

    fn key(&self, column: Column) -> Option<String> {
        match column {
            Column::Email => {
                Some(self.cell(column).replace(' ', "")).filter(|it| Email::is_valid(it))
            }
            _ => Some(self.cell(column)).filter(|it| Label::check(it).is_ok()),
        }
    }

    /// How many cells cannot be what their column holds.
    fn misfits(&self, ends: &impl Fn(&str) -> Option<bool>) -> usize {
        let is_misfit = |(position, (_, column)): (usize, &(String, Option<Column>))| match column {
            Some(Column::Manager) => {
                let cell = self.cell_at(position);
                !cells::is_no_manager(&cell) && !Email::is_valid(&cell)
            }
            Some(Column::Email)
                if self.header.position(Column::Field(Field::EmployeeId)).is_some() =>
            {
                self.key(Column::Email).is_none()
            }
            Some(Column::State) => ends(&self.cell_at(position)).is_none(),
            Some(Column::Entity(_)) => cells::content_library(&self.cell_at(position)).is_err(),
            _ => false,
        };
        self.header.columns.iter().enumerate().filter(|it| is_misfit(*it)).count()
    }
}

/// `keys` name the row's subject. `ends` reads a state cell, and `is_over` a start and an end date:
/// `None` if the cells are no such thing.
pub fn salvage<const N: usize>(
    header: &Header,
    separator: char,
    row: &Row,
    keys: [Column; N],
    ends: impl Fn(&str) -> Option<bool>,
    is_over: impl Fn(&str, &str) -> Option<bool>,
) -> Salvage<N> {
    let joints = [format!("{separator} "), separator.to_string()];
    let fits = fits(header, row, &joints);
    let named = |fit: &Fit<'_>| {
        let names = keys.map(|column| fit.key(column));
        names.iter().all(Option::is_some).then(|| names.map(Option::unwrap_or_default))
    };
    let mut readings: Vec<_> =
        fits.iter().filter_map(|fit| Some((named(fit)?, fit.misfits(&ends), fit))).collect();
    let fewest = readings.iter().map(|(_, misfits, _)| *misfits).min();
    readings.retain(|(_, misfits, _)| Some(*misfits) == fewest);
    let mut meant: Vec<_> = readings.iter().map(|(names, ..)| names.clone()).collect();
    meant.sort();
    meant.dedup();

    let by_state = |fit: &Fit<'_>| {
        let state = fit.cell(Column::State);
        // Only the config can make a blank end something, and only where no cell has gone missing.
        ends(&state).filter(|is_ended| {
            !state.is_empty() || (*is_ended && fits.len() == 1 && fit.shift == 0)
        })
    };
    let by_date = |fit: &Fit<'_>| {
        let [start, end] = [Field::StartDate, Field::EndDate].map(|it| fit.cell(Column::Field(it)));
        let end = end + &fit.cell(Column::ValidUntil);
        // The last cell of a cut-off row may be the start of a later date.
        is_over(&start, &end).filter(|_| !row.is_unterminated)
    };
    let ended = agreed_end(&readings, &fits, keys, by_state)
        .or_else(|| agreed_end(&readings, &fits, keys, by_date));
    Salvage { meant, ended }
}

/// Whom a row means if it is laid out so, and how many cells are then out of place.
type Reading<'r, const N: usize> = ([String; N], usize, &'r Fit<'r>);

/// What all readings that `says` understands take the row to end.
fn agreed_end<const N: usize>(
    readings: &[Reading<'_, N>],
    fits: &[Fit<'_>],
    keys: [Column; N],
    says: impl Fn(&Fit<'_>) -> Option<bool>,
) -> Option<([String; N], String)> {
    let Fit { header, row, .. } = fits.first()?;
    let key_positions = keys.map(|column| position(header, column));
    // The cell in which a file was cut may be the start of somebody else's name.
    let is_cut = row.is_unterminated
        && row.width() < header.columns.len()
        && key_positions.contains(&row.width().checked_sub(1));
    let goes_on = readings.iter().any(|(.., fit)| says(fit) == Some(false));
    let mut readings = Vec::from_iter(readings.iter().filter(|(.., fit)| says(fit) == Some(true)));
    let splits_a_name = |fit: &Fit<'_>| fit.shift > 0 && key_positions.contains(&Some(fit.at));
    if !readings.iter().all(|(.., fit)| splits_a_name(fit)) {
        readings.retain(|(.., fit)| !splits_a_name(fit));
    }
    let ended = readings.first().filter(|(names, ..)| {
        let may_be_the_manager = |fit: &Fit<'_>| {
            says(fit) == Some(true)
                && fit.key(keys[0]).is_none()
                && same(&fit.cell(Column::Manager), &names[0])
        };
        let agrees = |other: &[String; N]| compact(&other.concat()) == compact(&names.concat());
        !is_cut
            && !goes_on
            && readings.iter().all(|(other, ..)| agrees(other))
            && !fits.iter().any(may_be_the_manager)
    });
    ended.map(|(names, _, fit)| (names.clone(), fit.cell(Column::State)))
}

fn position(header: &Header, column: Column) -> Option<usize> {
    header.position(if column == Column::EmailOrId { Column::Email } else { column })
}

fn fits<'r>(header: &'r Header, row: &'r Row, joints: &'r [String; 2]) -> Vec<Fit<'r>> {
    let (width, columns) = (row.width(), header.columns.len());
    let fit = |at, shift, joint| Fit { header, row, at, shift, joint };
    if width < columns {
        let shift = width as isize - columns as isize;
        // The end of a cut-off row is what is missing.
        let first = if row.is_unterminated { width } else { 0 };
        return (first..=width).rev().map(|at| fit(at, shift, "")).collect();
    }
    let filled = (columns..width).rfind(|at| !row.cell(Some(*at)).is_empty());
    let fewest = filled.map_or(0, |last| last + 1 - columns);
    let mut fits = vec![fit(columns, 0, "")];
    for shift in (fewest.max(1)..=width - columns).take(MOST_STRAY_SEPARATORS) {
        for at in 0..columns {
            fits.extend(joints.iter().map(|joint| fit(at, shift as isize, joint)));
        }
    }
    fits
}
