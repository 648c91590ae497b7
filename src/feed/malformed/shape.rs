//! The checks that every row gets, whatever its cells mean: its characters and its length.

use super::alignment::{Alignment, RowLength};
use super::privacy::Privacy;
use super::reporter::RowReporter;
use crate::feed::columns::Column;
use crate::feed::error::FileError;
use crate::feed::headers::header::Header;
use crate::feed::settings::states::{States, is_standard_end};
use crate::feed::sheet::{Outline, looks_like_data};
use crate::feed::syntax::quotes;
use crate::feed::syntax::row::Row;
use crate::model::text::quoted;
use crate::model::{FileKind, ProblemCode};

const QUOTE_IT: &str = "Put quotes around any value that contains the separator.";

/// Checks the shape of one file's rows.
pub struct ShapeChecker<'t> {
    kind: FileKind,
    header: &'t Header,
    states: &'t States,
    privacy: Option<&'t Privacy<'t>>,
    separator: char,
    /// Columns without a header that have not been warned about yet.
    unnamed: Vec<usize>,
    /// Unknown columns of a role file without a state column, any of which may be meant as one.
    possible_states: Vec<usize>,
    /// Whether the text has a backslash before a quote.
    has_escapes: bool,
}

impl<'t> ShapeChecker<'t> {
    pub fn new(outline: &'t Outline, states: &'t States, privacy: Option<&'t Privacy<'t>>) -> Self {
        let header = &outline.header;
        let is_unnamed = |position: &usize| header.title(Some(*position)).is_empty();
        let mut possible_states = Vec::new();
        if matches!(outline.kind, FileKind::Role | FileKind::UserRole) && !header.has(Column::State)
        {
            possible_states.extend(header.others().map(|(position, _)| position));
        }
        Self {
            kind: outline.kind,
            header,
            states,
            privacy,
            separator: outline.separator.into(),
            unnamed: (0..header.width()).filter(is_unnamed).collect(),
            possible_states,
            has_escapes: outline.has_escapes,
        }
    }

    /// Reports everything that is wrong with the shape of this row. Most rows skip every check.
    pub fn check(
        &mut self,
        row: &Row,
        alignment: &Alignment,
        reporter: &mut RowReporter<'_>,
    ) -> Result<(), FileError> {
        self.refuse_swallowed_rows(row, alignment)?;
        if !row.is_plain {
            self.check_characters(row, reporter);
        }
        if self.has_escapes {
            self.check_escapes(row, reporter);
        }
        if alignment.length != RowLength::Right {
            self.check_length(row, alignment, reporter);
        }
        if !self.unnamed.is_empty() {
            self.check_unnamed_columns(row, reporter);
        }
        if !self.possible_states.is_empty() {
            self.check_possible_states(row, reporter);
        }
        Ok(())
    }

    /// Refuses the file if a cell of this row holds whole rows.
    pub fn refuse_swallowed_rows(&self, row: &Row, alignment: &Alignment) -> Result<(), FileError> {
        if !row.is_plain && self.has_swallowed_rows(row, alignment.widths.named) {
            return Err(quotes::unclosed().at(row.line));
        }
        Ok(())
    }

    /// The cells that a problem may quote, with their positions.
    fn unredacted_cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = (usize, &'r str)> {
        let is_redacted = |position| self.privacy.is_some_and(|privacy| privacy.redacts(position));
        row.cells().enumerate().filter(move |(position, _)| !is_redacted(*position))
    }

    fn check_characters(&self, row: &Row, reporter: &mut RowReporter<'_>) {
        for (position, cell) in self.unredacted_cells(row) {
            if let Some(why) = bad_character(cell) {
                reporter.reject(ProblemCode::BadCharacter, Some(position), cell, || {
                    format!("{} {why}", quoted(cell))
                });
            }
        }
    }

    fn check_escapes(&self, row: &Row, reporter: &mut RowReporter<'_>) {
        let escaped = self.unredacted_cells(row).find(|(_, cell)| cell.contains("\\\""));
        let Some((position, cell)) = escaped else { return };
        reporter.warn(ProblemCode::BackslashQuote, Some(position), cell, || {
            format!(
                "{} has a backslash before a quote, and the backslash is kept. To write a quote \
                 inside a cell, put the cell in quotes and write the quote twice.",
                quoted(cell)
            )
        });
    }

    /// Rejects a row of the wrong length, or only warns where a shift could do little harm. In a
    /// role file, a shifted cell is a wrong permission, so the row is always rejected.
    fn check_length(&self, row: &Row, alignment: &Alignment, reporter: &mut RowReporter<'_>) {
        let Alignment { length, cells, widths, .. } = *alignment;
        let counts = || format!("The row has {cells} cells and the header has {}", widths.named);
        match length {
            RowLength::Right => {}
            RowLength::Overflowing { .. } => {
                let extra = row.cells().skip(widths.header).find(|cell| !cell.is_empty());
                let extra = extra.unwrap_or_default();
                reporter.reject(ProblemCode::ExtraCells, None, extra, || {
                    format!("{}, so {} has no column. {QUOTE_IT}", counts(), quoted(extra))
                });
            }
            RowLength::Long => {
                let message = || format!("{}, so its cells may have shifted. {QUOTE_IT}", counts());
                if self.kind == FileKind::Role {
                    reporter.reject(ProblemCode::ExtraCells, None, "", message);
                } else {
                    reporter.warn(ProblemCode::ExtraCells, None, "", message);
                }
            }
            RowLength::CutOff => reporter.reject(ProblemCode::CutOffRow, Some(cells), "", || {
                format!(
                    "{}, and the file ends in this row, so the file may be cut off. Upload it \
                     again, or complete the row.",
                    counts()
                )
            }),
            RowLength::Short => {
                let message = || {
                    format!(
                        "{}, so its cells may have shifted. Give it a cell, even an empty one, for every column.",
                        counts()
                    )
                };
                if self.kind == FileKind::Role || self.may_end_access(row) {
                    reporter.reject(ProblemCode::ShortRow, Some(cells), "", message);
                } else {
                    reporter.warn(ProblemCode::ShortRow, Some(cells), "", message);
                }
            }
        }
    }

    /// Whether any cell of a short row, or its missing state cell, is a state that ends access.
    fn may_end_access(&self, row: &Row) -> bool {
        let state = self.header.position(Column::State);
        let has_user_states = self.kind == FileKind::User && state.is_some();
        let is_inactive =
            |cell: &str| has_user_states && self.states.is_active(cell) == Some(false);
        is_inactive(row.cell(state))
            || row.cells().any(|cell| is_standard_end(cell) || is_inactive(cell))
    }

    /// Warns once for each column that has a value but no header.
    fn check_unnamed_columns(&mut self, row: &Row, reporter: &mut RowReporter<'_>) {
        let is_filled = |position: &usize| !row.cell(Some(*position)).is_empty();
        let Some(index) = self.unnamed.iter().position(is_filled) else { return };
        let position = self.unnamed.remove(index);
        let cell = if self.privacy.is_some() { "" } else { row.cell(Some(position)) };
        reporter.warn(ProblemCode::UnnamedColumn, None, cell, || {
            let what = if cell.is_empty() { "this cell".to_owned() } else { quoted(cell) };
            format!(
                "Column {} has no header, so {what} and the rest of that column are ignored.",
                position + 1
            )
        });
    }

    /// Rejects a row that has a word such as DELETED in an unknown column. To ignore the word would
    /// grant what it takes away.
    fn check_possible_states(&self, row: &Row, reporter: &mut RowReporter<'_>) {
        let ends_access = |position: &usize| is_standard_end(row.cell(Some(*position)));
        let Some(position) = self.possible_states.iter().copied().find(ends_access) else { return };
        let cell = row.cell(Some(position));
        let standard = if self.kind == FileKind::Role { "Role State" } else { "User Role State" };
        reporter.reject(ProblemCode::DoubtfulState, Some(position), cell, || {
            format!(
                "{} looks like a state, but this is not the state column. If it should be the \
                 state column, name it \"{standard}\".",
                quoted(cell)
            )
        });
    }

    /// Whether a cell holds whole rows. Two stray quotes on different lines pair up into one such
    /// cell.
    fn has_swallowed_rows(&self, row: &Row, named_width: usize) -> bool {
        if !row.cells().any(|cell| cell.contains('\n')) {
            return false;
        }
        let unquoted = row.cells().collect::<Vec<_>>().join(&self.separator.to_string());
        let lines = unquoted
            .lines()
            .map(|line| line.split(self.separator).map(str::trim).collect::<Vec<_>>());
        lines
            .filter(|cells| cells.len() >= named_width && looks_like_data(self.header, cells))
            .count()
            > 1
    }
}

/// What is wrong with the characters of this cell, if anything.
pub fn bad_character(cell: &str) -> Option<&'static str> {
    if cell.contains('\u{fffd}') {
        Some(
            "contains bytes that are not valid in the file's encoding. Retype it, and save the \
             file as \"CSV UTF-8\".",
        )
    } else if cell.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t')) {
        Some("contains a NUL byte or other control character. Remove it.")
    } else {
        None
    }
}
