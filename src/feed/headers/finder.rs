//! Finds the separator and the header row, and checks the columns.
//!
//! The separator is the one that makes a header. Counting characters would be misled by the `|`
//! inside role.csv's cells.

use super::header::{Header, HeaderCell, tidy};
use super::mappings::Mappings;
use super::redaction;
use crate::feed::columns::{self, Column, KnownHeaders};
use crate::feed::error::FileError;
use crate::feed::settings::Settings;
use crate::feed::syntax::row::Row;
use crate::feed::syntax::rows::Rows;
use crate::model::text::{fold, quoted};
use crate::model::{Email, Field, FileKind, Mode, ProblemCode};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How many rows may be above the header.
pub const MAX_TITLE_ROWS: usize = 100;
const SEARCHED_BYTES: usize = 4 << 20;
const TRY_MAP: &str = " For an HR system's own export, `rolesync map FILE` proposes the config.";

/// Finds and checks the header of one kind of file.
pub struct HeaderFinder<'s> {
    pub kind: FileKind,
    settings: &'s Settings,
    pub known_headers: KnownHeaders,
    pub mappings: Mappings<'s>,
}

impl<'s> HeaderFinder<'s> {
    pub fn new(kind: FileKind, settings: &'s Settings) -> Self {
        let known_headers = KnownHeaders::of(kind, &settings.vocabulary);
        let mappings = Mappings::new(kind, &known_headers, settings);
        Self { kind, settings, known_headers, mappings }
    }

    /// The separator, and the first row that has every required column or else the likeliest one.
    pub fn find(&self, text: &str) -> Result<(u8, Header), FileError> {
        let text = searched_part(text);
        let mut best = (b',', Header::default());
        let mut broken_limit = None;
        for separator in separators(text) {
            let mut rows = Rows::new(text, separator);
            let mut row = Row::default();
            for _ in 0..=MAX_TITLE_ROWS {
                match rows.read(&mut row) {
                    Ok(true) => {}
                    Ok(false) => break,
                    Err(error) => {
                        broken_limit.get_or_insert(error);
                        break;
                    }
                }
                let header = self.interpret(&row);
                let is_complete = self.is_complete(&header);
                // A job title may be "Manager", and a refusal must not quote that row as the header.
                let is_data = !is_complete && row.cells().any(Email::is_valid);
                if !is_data && self.rank(&header) > self.rank(&best.1) {
                    best = (separator, header);
                }
                if is_complete {
                    break;
                }
            }
        }
        match (best.1.recognised(), broken_limit) {
            (0 | 1, Some(error)) => Err(error),
            (0, None) => Err(self.no_header(text)),
            _ => Ok(best),
        }
    }

    /// Whether the text has a header with every required column.
    pub fn fits(&self, text: &str) -> bool {
        self.find(text).is_ok_and(|(_, header)| self.is_complete(&header))
    }

    /// Reads a row as if it were the header.
    pub fn interpret(&self, row: &Row) -> Header {
        let recognised = |cell: &str| HeaderCell {
            title: tidy(cell),
            column: self.known_headers.recognise(cell),
        };
        let mut header = Header {
            line: row.line,
            columns: row.cells().map(recognised).collect(),
            vocabulary: self.settings.vocabulary.clone(),
        };
        self.mappings.apply(&mut header);
        header
    }

    /// Marks the redacted columns, and refuses a header that lacks or repeats a column.
    pub fn validate(&self, header: &mut Header) -> Result<(), FileError> {
        redaction::mark_columns(self.kind, header, self.settings)?;
        let refuse = |code, message: String| Err(FileError::new(code, message).at(header.line));
        let mut attributes = foldhash::HashMap::default();
        for (position, HeaderCell { title, column }) in header.columns.iter().enumerate() {
            if title.contains(|c: char| c.is_control() || c == '\u{fffd}') {
                let message = format!(
                    "The header {} contains a control or unreadable character. Retype it.",
                    quoted(title)
                );
                return refuse(ProblemCode::BadHeader, message);
            }
            let first = match column {
                Some(Column::Ignored | Column::Redacted) => None,
                Some(column) => header.position(*column),
                None if self.kind == FileKind::User && !title.is_empty() => {
                    Some(*attributes.entry(fold(title)).or_insert(position))
                }
                _ => None,
            };
            if first.is_some_and(|first| first != position) {
                let message = format!(
                    "A column is given twice: {} and {}. Remove or rename one, or choose one in [files.columns].",
                    quoted(header.title(first)),
                    quoted(title),
                );
                return refuse(ProblemCode::DuplicateColumn, message + self.map_hint());
            }
        }
        match self.mappings.missing_essential(header).or_else(|| self.describe_missing(header)) {
            Some(message) => refuse(ProblemCode::MissingColumn, message + self.map_hint()),
            None => Ok(()),
        }
    }

    /// A hint to add to a message about the header.
    fn map_hint(&self) -> &'static str {
        if self.kind == FileKind::User { TRY_MAP } else { "" }
    }

    /// Whether the header has neither this required column nor a substitute for it.
    fn lacks(&self, header: &Header, column: Column) -> bool {
        let only_deactivates = || {
            self.settings.mode == Mode::Incremental
                && header.has(Column::Field(Field::EmployeeId))
                && (header.has(Column::State) || header.has(Column::Field(Field::EndDate)))
        };
        let has_name_parts = || header.has(Column::FirstName) && header.has(Column::LastName);
        !(header.has(column) || (column == Column::Name && has_name_parts()) || only_deactivates())
    }

    fn describe_missing(&self, header: &Header) -> Option<String> {
        let wants_entities = self.kind == FileKind::Role && self.settings.require_all_entities;
        let entities = self.settings.vocabulary.entities().iter().enumerate();
        let entities = entities.filter(|(_, entity)| wants_entities && entity.is_column_required);
        let needed =
            self.required().into_iter().chain(entities.map(|(index, _)| Column::Entity(index)));
        let missing: Vec<Column> = needed.filter(|column| self.lacks(header, *column)).collect();
        let describe = |column: &Column| {
            let standard = quoted(self.known_headers.standard_header(*column));
            let misspells =
                |title: &str| self.known_headers.nearest(title, |known| known == *column).is_some();
            match header.unmapped().find(|(_, title)| misspells(title)) {
                Some((_, title)) => format!("{standard} (is {} meant to be it?)", quoted(title)),
                None => standard,
            }
        };
        let remedy = match missing.last()? {
            Column::Entity(_) => {
                "Add it, or set files.require_all_entities = false to read an absent entity as NONE."
            }
            Column::UserScope => {
                "Add it. \"User Group\" is the scope, while \"User Groups\" is an entity."
            }
            _ => "Add it, or name your own header in [files.columns].",
        };
        let names: Vec<String> = missing.iter().map(describe).collect();
        Some(format!("The header is missing a column: {}. {remedy}", names.join(", ")))
    }

    fn required(&self) -> Vec<Column> {
        columns::required_with(self.kind, &self.settings.vocabulary)
    }

    fn is_complete(&self, header: &Header) -> bool {
        self.required().iter().all(|column| !self.lacks(header, *column))
    }

    /// How good a header is. A complete one is best, and then the one with more known columns.
    fn rank(&self, header: &Header) -> (bool, usize) {
        (self.is_complete(header), header.recognised())
    }

    fn no_header(&self, text: &str) -> FileError {
        let expected: Vec<_> = self
            .required()
            .iter()
            .map(|column| self.known_headers.standard_header(*column))
            .collect();
        let found = match text.split(['\r', '\n']).find(|line| !line.trim().is_empty()) {
            // It may hold a password.
            Some(line) if line.contains('@') => "the file starts with a row of data".to_owned(),
            Some(line) => format!("the file starts with {}", quoted(line)),
            None => "the file is blank".to_owned(),
        };
        let message = format!(
            "There is no recognisable header: {found}. Add a row that names the columns {}, or name \
             your own headers in [files.columns].",
            expected.join(", ")
        );
        FileError::new(ProblemCode::NoHeader, message + self.map_hint())
    }
}

/// The start of the text, in which the header must be.
pub fn searched_part(text: &str) -> &str {
    &text[..text.floor_char_boundary(SEARCHED_BYTES)]
}

/// The separators to try: the one that a `sep=` line declares, and then the usual ones.
pub fn separators(text: &str) -> impl Iterator<Item = u8> {
    let declared =
        text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
    declared
        .filter(|byte| byte.is_ascii_punctuation() && *byte != b'"')
        .into_iter()
        .chain(SEPARATORS)
}

/// The kind of file whose header fits this text best.
pub fn guess_kind(text: &str, settings: &Settings) -> Option<FileKind> {
    let fit = |kind| {
        let finder = HeaderFinder::new(kind, settings);
        let (is_complete, recognised) = finder.rank(&finder.find(text).ok()?.1);
        Some((recognised, is_complete))
    };
    columns::KINDS
        .into_iter()
        .rev()
        .filter_map(|kind| Some((fit(kind)?, kind)))
        .max_by_key(|(fit, _)| *fit)
        .map(|(_, kind)| kind)
}
