//! One file as a header and rows, with the checks that every kind of file shares.

use super::columns::Column;
use super::header::{Finder, Header};
use super::rows::{Row, Rows};
use super::{Input, Refusal, Settings, cells, decode, quotes};
use crate::model::text::{compact, quoted};
use crate::model::{Email, FileIndex, FileKind, Place, Problems, Site};

pub struct Table<'t> {
    pub header: Header,
    name: &'t str,
    file: FileIndex,
    separator: u8,
    rows: Rows<'t>,
    problems: &'t mut Problems,
    /// One past the last column that has a header.
    named_width: usize,
    /// Columns without a header that have not been warned about yet.
    unnamed: Vec<usize>,
    line: u32,
    is_rejected: bool,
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
    skip_titles(&mut rows, &header, site, problems)?;
    let is_named = |(title, _): &(String, _)| !title.is_empty();
    read(&mut Table {
        named_width: header.columns.iter().rposition(is_named).map_or(0, |last| last + 1),
        unnamed: (0..header.columns.len()).filter(|at| !is_named(&header.columns[*at])).collect(),
        header,
        name: &input.name,
        file,
        separator,
        rows,
        problems,
        line: 0,
        is_rejected: false,
    })
}

impl Table<'_> {
    /// Reads the next row and rejects it if it is malformed. False at the end.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, Refusal> {
        if !self.rows.read(row)? {
            return Ok(false);
        }
        (self.line, self.is_rejected) = (row.line, false);
        if !row.is_plain {
            self.check_characters(row)?;
        }
        self.check_width(row);
        Ok(true)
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
        if !row.is_plain && flaw(cell).is_some() {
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

    fn check_characters(&mut self, row: &Row) -> Result<(), Refusal> {
        for (position, cell) in row.cells().enumerate() {
            if self.has_swallowed_rows(cell) {
                return Err(quotes::unclosed().at(row.line));
            }
            if let Some(flaw) = flaw(cell) {
                self.reject("bad_character", Some(position), cell, || {
                    format!("{} {flaw}", quoted(cell))
                });
            }
        }
        Ok(())
    }

    /// Two stray quotes on different lines pair up into one valid cell that holds whole rows.
    fn has_swallowed_rows(&self, cell: &str) -> bool {
        let Some(email) = self.header.position(Column::Email) else { return false };
        let separator = char::from(self.separator);
        cell.lines().skip(1).any(|line| {
            line.contains(separator)
                && line.split(separator).nth(email).is_some_and(|it| Email::is_valid(it.trim()))
                && line.split(separator).count() >= self.named_width
        })
    }

    fn check_width(&mut self, row: &Row) {
        let (width, expected) = (row.width(), self.named_width);
        if let Some(extra) =
            row.cells().skip(self.header.columns.len()).find(|cell| !cell.is_empty())
        {
            self.reject("extra_cells", None, extra, || {
                format!(
                    "The row has {width} cells and the header {expected}, so {} has no column. \
                     Put quotes around any value that holds the separator.",
                    quoted(extra)
                )
            });
        } else if width < expected && row.is_unterminated {
            self.reject("cut_off_row", Some(width), "", || {
                format!(
                    "The file ends in the middle of this row, after {width} of {expected} cells. \
                     Upload it again, or complete the row."
                )
            });
        } else if width < expected {
            self.warn("short_row", Some(width), "", || {
                format!("The row has {width} cells and the header {expected}. The missing ones are read as empty.")
            });
        }
        if let Some(index) = self.unnamed.iter().position(|at| !row.cell(Some(*at)).is_empty()) {
            let position = self.unnamed.remove(index);
            let cell = row.cell(Some(position));
            self.warn("unnamed_column", None, cell, || {
                format!(
                    "Column {} has no header, so {} and the rest of it are ignored.",
                    position + 1,
                    quoted(cell)
                )
            });
        }
    }
}

fn flaw(cell: &str) -> Option<&'static str> {
    if cell.contains('\u{fffd}') {
        Some(
            "holds bytes that are not valid in the file's encoding. Retype it, and save the file as \"CSV UTF-8\".",
        )
    } else if cell.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t')) {
        Some("holds a NUL byte or other control character. Remove it.")
    } else {
        None
    }
}

/// Reads up to and including the header. Sorting a sheet can leave data above it.
fn skip_titles(
    rows: &mut Rows<'_>,
    header: &Header,
    site: Site<'_>,
    problems: &mut Problems,
) -> Result<(), Refusal> {
    let (email, course) = (
        header.position(Column::Email),
        header.position(Column::Entity(crate::model::Entity::Course)),
    );
    let mut row = Row::default();
    let mut data_lines = Vec::new();
    while rows.read(&mut row)? && row.line < header.line {
        let grants = row.cell(course);
        if Email::is_valid(row.cell(email))
            || (!grants.is_empty() && cells::actions(grants).is_ok())
        {
            data_lines.push(row.line);
        }
    }
    let message = || {
        format!(
            "This looks like data, but the header is below it, on line {}. Move the header to the top.",
            header.line
        )
    };
    match data_lines[..] {
        [] => {}
        [line] => problems.warn("data_above_header", site.line(line), "", message),
        [line, ..] => return Err(Refusal::new("data_above_header", message()).at(line)),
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
