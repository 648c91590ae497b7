//! Hands one file's rows to its reader, after the checks that every kind of file shares.

use std::borrow::Cow;

use super::columns::Column;
use super::error::FileError;
use super::headers::finder::HeaderFinder;
use super::headers::header::Header;
use super::headers::mappings::UnusedMappings;
use super::headers::redaction;
use super::layout::Input;
use super::malformed::alignment::{Alignment, RowLength, Shift, Widths};
use super::malformed::privacy::Privacy;
use super::malformed::recovery::{Recovery, recover};
use super::malformed::reporter::RowReporter;
use super::malformed::shape::{ShapeChecker, bad_character};
use super::row_rule::RowTest;
use super::settings::Settings;
use super::sheet::margins::Margin;
use super::sheet::{Body, Line, Outline, Sheet};
use super::syntax::decode::decode;
use super::syntax::row::Row;
use super::syntax::rows::Rows;
use crate::model::text::{compact, counted, quoted};
use crate::model::{
    CellLocation, Email, FileEnd, FileIndex, FileKind, ProblemCode, Problems, RowLocation, Wanted,
};

/// One file while it is read.
///
/// A reader calls [`Self::next`] for each row, and [`Self::parse`] for each of its cells. If the row
/// [is then rejected](Self::is_rejected), [`Self::recover`] tells what it still says.
pub struct Table<'t> {
    pub header: &'t Header,
    outline: &'t Outline,
    name: &'t str,
    file: FileIndex,
    body: Body<'t>,
    widths: Widths,
    shape: ShapeChecker<'t>,
    privacy: Option<&'t Privacy<'t>>,
    reporter: RowReporter<'t>,
    current: CurrentRow,
    file_end: FileEnd,
    /// How many rejected rows name nobody.
    unidentified_rows: usize,
}

/// Whether a row matches a rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Match {
    Yes,
    No,
    /// Its cells may have shifted or been cut off, and the answer depends on how.
    Unsure,
}

/// What is known of the row that was read last.
struct CurrentRow {
    line: u32,
    alignment: Alignment,
    /// See [`Privacy::is_exposed`].
    is_exposed: bool,
}

/// Opens the file, reports the problems of its header, and lends its table to `read`.
pub fn with_table(
    input: &Input<'_>,
    bytes: Cow<'_, [u8]>,
    file: FileIndex,
    settings: &Settings,
    unused_mappings: &mut UnusedMappings,
    problems: &mut Problems,
    read: impl FnOnce(&mut Table<'_>) -> Result<(), FileError>,
) -> Result<(), FileError> {
    let decoded = decode(&bytes, settings.encoding)?;
    if let Some(warning) = decoded.warning {
        problems
            .warn(ProblemCode::GuessedEncoding, CellLocation::file(&input.name), "", || warning);
    }
    let finder = HeaderFinder::new(input.kind, settings);
    let sheet = Sheet::open(&decoded.text, &finder)?;
    unused_mappings.note(&finder.mappings, &input.name, &sheet.outline.header);
    warn_of_unknown_columns(input, &finder, &sheet.outline.header, settings, problems);
    if input.kind == FileKind::User {
        redaction::warn(&input.name, &sheet.outline.header, settings, problems);
    }
    let widths = Widths::measure(&sheet)?;

    // The rows take over whichever buffer holds the text, so as to free it as they go.
    let Sheet { text, outline } = sheet;
    let length = text.len();
    let owned = |text: Cow<'_, str>| if let Cow::Owned(text) = text { Some(text) } else { None };
    let buffer = owned(text).or(owned(decoded.text)).map_or(bytes, |text| text.into_bytes().into());
    let start = buffer.len() - length;
    let body = outline.body(Rows::from(buffer, start, outline.separator))?;

    let privacy = Privacy::of(input.kind, &outline.header, settings);
    read(&mut Table {
        header: &outline.header,
        outline: &outline,
        name: &input.name,
        file,
        body,
        widths,
        shape: ShapeChecker::new(&outline, &settings.states, privacy.as_ref()),
        privacy: privacy.as_ref(),
        reporter: RowReporter::new(&input.name, &outline.header, problems),
        current: CurrentRow {
            line: 0,
            alignment: widths.align(&Row::default()),
            is_exposed: false,
        },
        file_end: FileEnd::Whole,
        unidentified_rows: 0,
    })
}

impl Table<'_> {
    /// Reads the next row of data, and rejects it if it is malformed. False at the end.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, FileError> {
        let has_row = self.advance(row)?;
        if has_row {
            self.check(row)?;
        }
        Ok(has_row)
    }

    /// Reads the next row of data, which must then get [`Self::check`] or [`Self::pass_over`].
    /// False at the end.
    pub fn advance(&mut self, row: &mut Row) -> Result<bool, FileError> {
        loop {
            match self.body.read(row)? {
                None => return Ok(false),
                Some(Line::Data) => break,
                Some(Line::Margin(Margin::Decoration)) => {}
                Some(Line::Margin(Margin::Miscount { stated, found })) => {
                    self.report_miscount(row.line, stated, found)
                }
            }
        }
        let alignment = self.widths.align(row);
        let is_exposed = self.privacy.is_some_and(|privacy| privacy.is_exposed(row, &alignment));
        self.current = CurrentRow { line: row.line, alignment, is_exposed };
        self.note_file_end(row);

        self.reporter.start_row(row.line);
        Ok(true)
    }

    /// Reports what is wrong with the shape of the current row.
    pub fn check(&mut self, row: &Row) -> Result<(), FileError> {
        let CurrentRow { alignment, is_exposed, .. } = self.current;
        if is_exposed {
            self.reporter.mute_row();
        }
        self.shape.check(row, &alignment, &mut self.reporter)?;
        if is_exposed {
            self.reject_exposed(row);
        }
        Ok(())
    }

    /// Leaves the current row unread, and reports none of its faults. It still refuses the file if
    /// the row has swallowed others.
    pub fn pass_over(&mut self, row: &Row) -> Result<(), FileError> {
        self.shape.refuse_swallowed_rows(row, &self.current.alignment)
    }

    /// Whether the current row matches a rule, in every way in which its cells may have shifted.
    pub fn test(&self, row: &Row, rule: &RowTest) -> Match {
        let answer = |matches| if matches { Match::Yes } else { Match::No };
        if self.current.alignment.length == RowLength::CutOff {
            return Match::Unsure;
        }
        if !self.may_have_shifted() {
            return answer(rule.matches(row));
        }
        let separator = char::from(self.outline.separator);
        let mut shifts = self.current.alignment.possible_shifts();
        if let Some(email) = self.header.position(Column::Email) {
            let has_email = |shift: &Shift| Email::is_valid(&shift.value(row, email, separator));
            if shifts.iter().any(has_email) {
                shifts.retain(has_email);
            } else if self.current.is_exposed {
                return Match::Unsure;
            }
        }
        let matches =
            |shift: &&Shift| rule.matches_cells(|position| shift.value(row, position, separator));
        match shifts.iter().filter(matches).count() {
            0 => Match::No,
            count if count == shifts.len() => Match::Yes,
            _ => Match::Unsure,
        }
    }

    /// Remembers how the file ends, if it ends in this row without a line end.
    fn note_file_end(&mut self, row: &Row) {
        if self.current.alignment.length == RowLength::CutOff {
            self.file_end = FileEnd::CutOff(format!("it ends in the middle of line {}", row.line));
        } else if row.is_unterminated && self.file_end == FileEnd::Whole {
            let column = self.header.title(row.width().checked_sub(1)).to_owned();
            let is_blank = self.body.rows.written().ends_with(char::from(self.outline.separator));
            self.file_end = FileEnd::Open { line: row.line, column, is_blank };
        }
    }

    /// Reports a footer whose count of rows is wrong. If rows are missing, the file is cut off.
    fn report_miscount(&mut self, line: u32, stated: u64, found: u64) {
        let location = CellLocation::file(self.name).line(line);
        let value = stated.to_string();
        let counts = format!("counts {}, but there are {found}", counted(stated, "row"));
        if stated < found {
            let message =
                format!("This footer {counts}. Check that the file is one complete export.");
            return self
                .reporter
                .problems
                .warn(ProblemCode::SurplusRows, location, &value, || message);
        }
        self.file_end = FileEnd::CutOff(format!("its footer on line {line} {counts}"));
        self.reporter.problems.reject(ProblemCode::MissingRows, location, &value, || {
            format!("This footer {counts}, so the file is cut off. Export it again.")
        });
    }

    /// Rejects a row in which any cell may hold a redacted value. This is the row's only problem,
    /// and it quotes nothing but an identifier.
    fn reject_exposed(&mut self, row: &Row) {
        let alignment = self.current.alignment;
        let counts = format!(
            "The row has {} and the header has {}",
            counted(alignment.cells, "cell"),
            self.widths.named
        );
        let (code, cause) = match alignment.length {
            RowLength::CutOff => {
                (ProblemCode::CutOffRow, counts + ", and the file ends in this row")
            }
            RowLength::Short => (ProblemCode::ShortRow, counts),
            _ if alignment.cells > self.widths.named => (ProblemCode::ExtraCells, counts),
            _ => (ProblemCode::BadEmail, "The row's email is under another header".to_owned()),
        };
        let position =
            self.privacy.and_then(|privacy| privacy.identifiers(row, &alignment).first().copied());
        let identifier = row.cell(position);
        self.reporter.reject_despite_muting(code, identifier, || {
            let whom = match position {
                Some(_) => format!("the row of {}", quoted(identifier)),
                None => "it".to_owned(),
            };
            format!(
                "{cause}, so a value from a column that is not kept may have shifted into a \
                 column that is stored. Give {whom} a cell for every column, with quotes around \
                 any value that contains the separator.",
            )
        });
    }

    /// Where the current row is.
    pub fn location(&self) -> RowLocation {
        RowLocation { file: self.file, line: self.current.line }
    }

    /// Whether the current row has been rejected.
    pub fn is_rejected(&self) -> bool {
        self.reporter.is_rejected()
    }

    /// Whether a cell of the current row may be under the wrong header.
    pub fn may_have_shifted(&self) -> bool {
        self.current.is_exposed || self.current.alignment.may_have_shifted()
    }

    /// Whether the cells at this position are never stored or shown.
    pub fn redacts(&self, position: usize) -> bool {
        self.privacy.is_some_and(|privacy| privacy.redacts(position))
    }

    /// The cell as `parse` reads it. If it cannot, the row is rejected.
    pub fn parse<'r, T>(
        &mut self,
        row: &'r Row,
        position: Option<usize>,
        code: ProblemCode,
        parse: impl FnOnce(&'r str) -> Result<T, String>,
    ) -> Option<T> {
        let cell = row.cell(position);
        // Such a cell has rejected the row already.
        if !row.is_plain && bad_character(cell).is_some() {
            return None;
        }
        parse(cell).map_err(|message| self.reject(code, position, cell, || message)).ok()
    }

    /// Rejects the current row because of the cell at `position`.
    pub fn reject(
        &mut self,
        code: ProblemCode,
        position: Option<usize>,
        value: &str,
        message: impl FnOnce() -> String,
    ) {
        self.reporter.reject(code, position, value, message);
    }

    /// Warns of the cell at `position` in the current row.
    pub fn warn(
        &mut self,
        code: ProblemCode,
        position: Option<usize>,
        value: &str,
        message: impl FnOnce() -> String,
    ) {
        self.reporter.warn(code, position, value, message);
    }

    /// The run's problems, for one that is not about the current row.
    pub fn problems(&mut self) -> &mut Problems {
        self.reporter.problems
    }

    pub fn warn_of_header(&mut self, code: ProblemCode, message: &str) {
        let location = CellLocation::file(self.name).line(self.header.line);
        self.reporter.problems.warn(code, location, "", || message.to_owned());
    }

    /// What the current, rejected row still says, for a kind of file that has no dates.
    pub fn recover<const N: usize>(
        &mut self,
        row: &Row,
        key_columns: [Column; N],
        ends: impl Fn(&str) -> Option<bool>,
    ) -> Recovery<N> {
        self.recover_dated(row, key_columns, ends, |_, _| None)
    }

    /// What the current, rejected row still says. [`recover`] explains the arguments.
    pub fn recover_dated<const N: usize>(
        &mut self,
        row: &Row,
        key_columns: [Column; N],
        ends: impl Fn(&str) -> Option<bool>,
        is_over: impl Fn(&str, &str) -> Option<bool>,
    ) -> Recovery<N> {
        let CurrentRow { alignment, is_exposed, .. } = self.current;
        let mut row = Cow::Borrowed(row);
        // Where the redacted cells are surely in their own columns, none may be taken for a key.
        if alignment.has_usual_width() && !is_exposed {
            for position in (0..alignment.cells).filter(|position| self.redacts(*position)) {
                row.to_mut().clear(position);
            }
        }
        let recovery = recover(self.outline, &row, &alignment, key_columns, ends, is_over);
        if recovery.candidate_keys.is_empty() {
            self.unidentified_rows += 1;
        }
        recovery
    }

    /// Records what only the whole file shows.
    pub fn finish(&self, wanted: &mut Wanted) {
        let file = &mut wanted.files[self.file as usize];
        file.unidentified_rows = self.unidentified_rows;
        file.end = self.file_end.clone();
        file.has_redacted_columns = self.privacy.is_some();
    }
}

/// Warns of each column that is ignored. In a user file such a column is an attribute, so there it
/// warns only of a header that looks like a misspelled standard one.
fn warn_of_unknown_columns(
    input: &Input<'_>,
    finder: &HeaderFinder<'_>,
    header: &Header,
    settings: &Settings,
    problems: &mut Problems,
) {
    let ignored = redaction::ignored_columns(input.kind, header, settings);
    let is_absent = |column| header.position(column).is_none();
    for (_, title) in header.unmapped().filter(|(position, _)| !ignored.contains(position)) {
        let location = CellLocation::file(&input.name).line(header.line).column(title);
        let nearest = finder.known_headers.nearest(title, is_absent);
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
        problems.warn(ProblemCode::UnknownColumn, location, title, || message);
    }
}
