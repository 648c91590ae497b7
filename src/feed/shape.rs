//! Checks a row's shape. A cell that has slipped into the next column is a wrong permission, so
//! role files get no benefit of the doubt.

use super::columns::Column;
use super::header::Header;
use super::rows::{Row, Rows};
use super::{Refusal, cells, quotes};
use crate::model::text::quoted;
use crate::model::{Email, FileKind, Severity};

/// How many rows are looked at to tell whether all of them end in a separator.
const SAMPLED_ROWS: usize = 100;
const REMOVING_STATES: [&str; 4] = ["DELETED", "INACTIVE", "SUSPENDED", "REMOVED"];

/// Something wrong with a row. An error rejects it.
pub struct Flaw<'r> {
    pub severity: Severity,
    pub code: &'static str,
    pub position: Option<usize>,
    pub value: &'r str,
}

pub struct Shape {
    kind: FileKind,
    pub separator: char,
    header_width: usize,
    /// One past the last column that has a header.
    named_width: usize,
    /// Wider than the header if every row ends in a separator.
    usual_width: usize,
    /// Columns without a header that have not been warned about yet.
    unnamed: Vec<usize>,
    /// Unknown columns of a file without a state column, any of which may be meant as one.
    maybe_states: Vec<usize>,
}

impl Shape {
    /// `ahead` is at the first row of data.
    pub fn new(kind: FileKind, separator: u8, header: &Header, mut ahead: Rows<'_>) -> Self {
        let mut row = Row::default();
        let widths = std::iter::from_fn(|| ahead.read(&mut row).ok()?.then(|| row.width()));
        let (header_width, is_named) =
            (header.columns.len(), |at: &usize| !header.columns[*at].0.is_empty());
        let lacks_state = kind < FileKind::Org && header.position(Column::State).is_none();
        Self {
            kind,
            separator: separator.into(),
            header_width,
            named_width: (0..header_width).rfind(is_named).map_or(0, |last| last + 1),
            usual_width: widths.take(SAMPLED_ROWS).min().unwrap_or_default().max(header_width),
            unnamed: (0..header_width).filter(|at| !is_named(at)).collect(),
            maybe_states: header.others().map(|(at, _)| at).filter(|_| lacks_state).collect(),
        }
    }

    /// Calls `report` with each flaw and a way to word it.
    pub fn inspect<'r>(
        &mut self,
        header: &Header,
        row: &'r Row,
        mut report: impl FnMut(Flaw<'r>, &dyn Fn() -> String),
    ) -> Result<(), Refusal> {
        let mut report = |is_error, code, position, value, message: &dyn Fn() -> String| {
            let severity = if is_error { Severity::Error } else { Severity::Warning };
            report(Flaw { severity, code, position, value }, message);
        };
        if !row.is_plain {
            if self.has_swallowed_rows(header, row) {
                return Err(quotes::unclosed().at(row.line));
            }
            for (position, cell) in row.cells().enumerate() {
                if let Some(why) = bad_character(cell) {
                    report(true, "bad_character", Some(position), cell, &|| {
                        format!("{} {why}", quoted(cell))
                    });
                }
            }
        }

        let (width, is_role) = (row.width(), self.kind == FileKind::Role);
        let counts = || format!("The row has {width} cells and the header {}", self.named_width);
        let extra = row.cells().skip(self.header_width).find(|cell| !cell.is_empty());
        if let Some(extra) = extra {
            report(true, "extra_cells", None, extra, &|| {
                format!("{}, so {} has no column. {QUOTE_IT}", counts(), quoted(extra))
            });
        } else if width > self.usual_width && !row.cell(Some(self.header_width - 1)).is_empty() {
            report(is_role, "extra_cells", None, "", &|| {
                format!("{}, so its cells may have shifted. {QUOTE_IT}", counts())
            });
        } else if width < self.named_width && row.is_unterminated {
            report(true, "cut_off_row", Some(width), "", &|| {
                format!(
                    "{}, and the file ends in it, as a cut-off one does. Upload it again, or complete the row.",
                    counts()
                )
            });
        } else if width < self.named_width {
            let is_unsafe = is_role || row.cells().any(is_removing_state);
            report(is_unsafe, "short_row", Some(width), "", &|| {
                format!(
                    "{}, so its cells may have shifted. Give it a cell, even an empty one, for every column.",
                    counts()
                )
            });
        }

        if let Some(index) = self.unnamed.iter().position(|at| !row.cell(Some(*at)).is_empty()) {
            let position = self.unnamed.remove(index);
            let cell = row.cell(Some(position));
            report(false, "unnamed_column", None, cell, &|| {
                format!(
                    "Column {} has no header, so {} and the rest of it are ignored.",
                    position + 1,
                    quoted(cell)
                )
            });
        }
        // In a user file it is a legitimate attribute. Elsewhere, ignoring it would grant what it takes away.
        if let Some(&position) =
            self.maybe_states.iter().find(|at| is_removing_state(row.cell(Some(**at))))
        {
            let cell = row.cell(Some(position));
            let standard = match self.kind {
                FileKind::User => "User Registration State",
                FileKind::Role => "Role State",
                _ => "User Role State",
            };
            report(self.kind != FileKind::User, "doubtful_state", Some(position), cell, &|| {
                format!(
                    "{} looks like a state, but this is not the state column. If it is meant to be, name it \"{standard}\".",
                    quoted(cell)
                )
            });
        }
        Ok(())
    }

    /// Two stray quotes on different lines pair up into one valid cell that holds whole rows.
    fn has_swallowed_rows(&self, header: &Header, row: &Row) -> bool {
        if !row.cells().any(|cell| cell.contains('\n')) {
            return false;
        }
        let unquoted = row.cells().collect::<Vec<_>>().join(&self.separator.to_string());
        let lines = unquoted
            .lines()
            .map(|line| line.split(self.separator).map(str::trim).collect::<Vec<_>>());
        lines
            .filter(|cells| cells.len() >= self.named_width && looks_like_data(header, cells))
            .count()
            > 1
    }
}

const QUOTE_IT: &str = "Put quotes around any value that holds the separator.";

/// Whether there is an email, or a permission, where the header has one.
pub fn looks_like_data(header: &Header, cells: &[&str]) -> bool {
    header.columns.iter().zip(cells).any(|((_, column), cell)| match column {
        Some(Column::Email) => Email::is_valid(cell),
        Some(Column::Entity(_)) => !cell.is_empty() && cells::actions(cell).is_ok(),
        _ => false,
    })
}

pub fn bad_character(cell: &str) -> Option<&'static str> {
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

fn is_removing_state(cell: &str) -> bool {
    REMOVING_STATES.iter().any(|state| state.eq_ignore_ascii_case(cell))
}
