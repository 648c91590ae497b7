//! One file as a header and rows, with the checks that every kind of file shares.

use super::columns::Column;
use super::header::{Finder, Header};
use super::rows::{Row, Rows};
use super::salvage::{Salvage, salvage};
use super::shape::{Flaw, Shape, bad_character, looks_like_data};
use super::{Input, Refusal, Settings, decode, quotes};
use crate::model::text::{compact, quoted};
use crate::model::{FileEnd, FileIndex, FileKind, Place, Problems, Severity, Site, Wanted};

pub struct Table<'t> {
    pub header: Header,
    name: &'t str,
    file: FileIndex,
    shape: Shape,
    rows: Rows<'t>,
    problems: &'t mut Problems,
    line: u32,
    is_rejected: bool,
    may_have_shifted: bool,
    unidentified_rows: usize,
    end: FileEnd,
}

/// Opens the file and lends its table to `read`.
pub fn with_table(
    input: &Input<'_>,
    file: FileIndex,
    settings: &Settings,
    problems: &mut Problems,
    read: impl FnOnce(&mut Table<'_>) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    let site = Site::file(&input.name);
    let decoded = decode::decode(input.bytes, settings.encoding)?;
    if let Some(warning) = decoded.warning {
        problems.warn("guessed_encoding", site, "", || warning);
    }
    let unmarked = decoded.text.trim_start_matches('\u{feff}');
    let finder = Finder::new(input.kind, settings);
    let found = finder.find(unmarked);
    // A stray quote can hide the header, and is then the better explanation.
    let text = quotes::vet(unmarked, found.as_ref().map_or(b',', |(separator, _)| *separator))?;
    let (separator, header) =
        if text.len() == unmarked.len() { found? } else { finder.find(&text)? };
    finder.check(&header)?;
    warn_of_other_columns(input, &finder, &header, problems);

    let mut rows = Rows::new(&text, separator);
    skip_titles(&mut rows, &header)?;
    let mut ahead = Rows::new(&text, separator);
    skip_titles(&mut ahead, &header)?;
    read(&mut Table {
        shape: Shape::new(input.kind, separator, &header, ahead),
        header,
        name: &input.name,
        file,
        rows,
        problems,
        line: 0,
        is_rejected: false,
        may_have_shifted: false,
        unidentified_rows: 0,
        end: FileEnd::Whole,
    })
}

impl Table<'_> {
    /// Reads the next row and rejects it if it is malformed. False at the end.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, Refusal> {
        if !self.rows.read(row)? {
            return Ok(false);
        }
        (self.line, self.is_rejected, self.may_have_shifted) = (row.line, false, false);
        if row.is_unterminated {
            let column = self.header.title(row.width().checked_sub(1)).to_owned();
            self.end = FileEnd::Open { line: row.line, column };
        }
        let Self { header, shape, name, problems, is_rejected, may_have_shifted, end, .. } = self;
        shape.inspect(header, row, |Flaw { severity, code, position, value }, message| {
            let site = Site::file(name).line(row.line).column(header.title(position));
            *may_have_shifted |= matches!(code, "short_row" | "extra_cells");
            if code == "cut_off_row" {
                *end = FileEnd::CutOff(format!("it ends in the middle of line {}", row.line));
            }
            if severity == Severity::Error {
                *is_rejected = true;
                problems.reject(code, site, value, message);
            } else {
                problems.warn(code, site, value, message);
            }
        })?;
        Ok(true)
    }

    /// For a rejected row. See [`salvage`].
    pub fn salvage<const N: usize>(
        &mut self,
        row: &Row,
        keys: [Column; N],
        ends: impl Fn(&str) -> Option<bool>,
    ) -> Salvage<N> {
        let salvaged = salvage(&self.header, self.shape.separator, row, keys, ends);
        self.unidentified_rows += usize::from(salvaged.meant.is_empty());
        salvaged
    }

    /// Records what only the whole file shows.
    pub fn conclude(&mut self, wanted: &mut Wanted) {
        let file = &mut wanted.files[self.file as usize];
        (file.unidentified_rows, file.end) = (self.unidentified_rows, self.end.clone());
    }

    /// Whether the current row has too few or too many cells.
    pub fn may_have_shifted(&self) -> bool {
        self.may_have_shifted
    }

    pub fn place(&self) -> Place {
        Place { file: self.file, line: self.line }
    }

    /// Whether the current row has been rejected.
    pub fn is_rejected(&self) -> bool {
        self.is_rejected
    }

    /// The cell as `parse` reads it. If it cannot, the row is rejected.
    pub fn parse<'r, T>(
        &mut self,
        row: &'r Row,
        position: Option<usize>,
        code: &str,
        parse: impl FnOnce(&'r str) -> Result<T, String>,
    ) -> Option<T> {
        let cell = row.cell(position);
        if !row.is_plain && bad_character(cell).is_some() {
            return None;
        }
        parse(cell).map_err(|message| self.reject(code, position, cell, || message)).ok()
    }

    pub fn reject(
        &mut self,
        code: &str,
        position: Option<usize>,
        value: &str,
        message: impl FnOnce() -> String,
    ) {
        self.is_rejected = true;
        let site = Site::file(self.name).line(self.line).column(self.header.title(position));
        self.problems.reject(code, site, value, message);
    }

    pub fn warn(
        &mut self,
        code: &str,
        position: Option<usize>,
        value: &str,
        message: impl FnOnce() -> String,
    ) {
        let site = Site::file(self.name).line(self.line).column(self.header.title(position));
        self.problems.warn(code, site, value, message);
    }
}

/// Reads up to and including the header. Sorting a sheet can leave data above it.
fn skip_titles(rows: &mut Rows<'_>, header: &Header) -> Result<(), Refusal> {
    let mut row = Row::default();
    while rows.read(&mut row)? && row.line < header.line {
        if looks_like_data(header, &row.cells().collect::<Vec<_>>()) {
            let message = format!(
                "This looks like data, but the header is below it, on line {}. Move the header to the top.",
                header.line
            );
            return Err(Refusal::new("data_above_header", message).at(row.line));
        }
    }
    Ok(())
}

fn warn_of_other_columns(
    input: &Input<'_>,
    finder: &Finder<'_>,
    header: &Header,
    problems: &mut Problems,
) {
    let is_absent = |column| header.position(column).is_none();
    for (_, title) in header.others() {
        let site = Site::file(&input.name).line(header.line).column(title);
        let nearest = finder.vocabulary.nearest(title, is_absent);
        let message = if input.kind != FileKind::User {
            let hint = nearest.map_or(".".to_owned(), |known| format!(": did you mean {known}?"));
            format!("The column {} is not known and is ignored{hint}", quoted(title))
        } else if let Some(known) = nearest.filter(|known| {
            strsim::osa_distance(&compact(known), &compact(title)) <= known.len() / 7
        }) {
            format!("The column {} is read as an attribute: did you mean {known}?", quoted(title))
        } else {
            continue;
        };
        problems.warn("unknown_column", site, title, || message);
    }
}
