//! Finds the separator and the header row, and checks the columns.
//!
//! The separator is the one that makes a header. Counting characters would be misled by the `|`
//! inside role.csv's cells.

use super::columns::{self, Column, Vocabulary};
use super::rows::{Row, Rows};
use super::{Refusal, Settings};
use crate::model::text::{compact, fold, quoted};
use crate::model::{Entity, FileKind};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MAX_TITLE_ROWS: usize = 100;
const SEARCHED_BYTES: usize = 4 << 20;

#[derive(Debug, Default)]
pub struct Header {
    pub line: u32,
    /// Each column's header as written, and what it was recognised as.
    pub columns: Vec<(String, Option<Column>)>,
}

impl Header {
    pub fn position(&self, column: Column) -> Option<usize> {
        self.columns.iter().position(|(_, known)| *known == Some(column))
    }

    pub fn title(&self, position: Option<usize>) -> &str {
        position.and_then(|it| self.columns.get(it)).map_or("", |(title, _)| title)
    }

    /// The named columns that are not standard ones: attributes in a user file.
    pub fn others(&self) -> impl Iterator<Item = (usize, &str)> {
        let is_other =
            |(title, known): &(String, Option<Column>)| known.is_none() && !title.is_empty();
        self.columns
            .iter()
            .enumerate()
            .filter(move |(_, it)| is_other(it))
            .map(|(at, (title, _))| (at, &**title))
    }

    fn recognised(&self) -> usize {
        self.columns.iter().filter(|(_, known)| known.is_some()).count()
    }
}

pub struct Finder<'s> {
    kind: FileKind,
    settings: &'s Settings,
    pub vocabulary: Vocabulary,
    /// Each own header with its column, and the header to which that mapping yields.
    mapped: Vec<(String, Column, Option<String>)>,
}

impl<'s> Finder<'s> {
    pub fn new(kind: FileKind, settings: &'s Settings) -> Self {
        let vocabulary = Vocabulary::of(kind);
        let mapped = settings
            .columns
            .iter()
            .filter_map(|it| {
                let rival = it.yields.then(|| compact(&it.standard));
                Some((compact(&it.own), columns::mapped(kind, &vocabulary, &it.standard)?, rival))
            })
            .collect();
        Self { kind, settings, vocabulary, mapped }
    }

    /// The separator, and the first row that has every required column or else the likeliest one.
    pub fn find(&self, text: &str) -> Result<(u8, Header), Refusal> {
        let text = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
        let declared =
            text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        let declared = declared.filter(|byte| byte.is_ascii_punctuation() && *byte != b'"');
        let mut best = (b',', Header::default());
        let mut broken_limit = None;
        for separator in declared.into_iter().chain(SEPARATORS) {
            let (mut rows, mut row) = (Rows::new(text, separator), Row::default());
            for _ in 0..=MAX_TITLE_ROWS {
                match rows.read(&mut row) {
                    Ok(true) => {}
                    Ok(false) => break,
                    Err(refusal) => {
                        broken_limit.get_or_insert(refusal);
                        break;
                    }
                }
                let header = self.interpret(&row);
                let is_complete = self.is_complete(&header);
                if self.rank(&header) > self.rank(&best.1) {
                    best = (separator, header);
                }
                if is_complete {
                    break;
                }
            }
        }
        match (best.1.recognised(), broken_limit) {
            (0 | 1, Some(refusal)) => Err(refusal),
            (0, None) => Err(self.no_header(text)),
            _ => Ok(best),
        }
    }

    pub fn interpret(&self, row: &Row) -> Header {
        let recognised = |cell: &str| {
            let title = cell.split_whitespace().collect::<Vec<_>>().join(" ");
            (title, self.vocabulary.recognise(cell))
        };
        let mut columns: Vec<_> = row.cells().map(recognised).collect();
        for (own, column, rival) in &self.mapped {
            if columns.iter().any(|(title, _)| Some(compact(title)) == *rival) {
                continue;
            }
            let is_own = |title: &str| compact(title) == *own;
            // A user's `name` is not a role's, so in those files a mapping only fills a gap.
            let is_of_people = matches!(self.kind, FileKind::User | FileKind::UserRole);
            let is_in_the_way = |(title, known): &(String, Option<Column>)| {
                *known == Some(*column) || (is_own(title) && known.is_some())
            };
            if columns.iter().any(|(title, _)| is_own(title))
                && (is_of_people || !columns.iter().any(is_in_the_way))
            {
                // The standard header for the column becomes an attribute.
                for (title, known) in &mut columns {
                    *known =
                        if is_own(title) { Some(*column) } else { known.filter(|it| it != column) };
                }
            }
        }
        Header { line: row.line, columns }
    }

    /// Refuses a header that lacks or repeats a column.
    pub fn check(&self, header: &Header) -> Result<(), Refusal> {
        let refuse = |code, message: String| Err(Refusal::new(code, message).at(header.line));
        let mut attributes = foldhash::HashMap::default();
        for (position, (title, column)) in header.columns.iter().enumerate() {
            if title.contains(|c: char| c.is_control() || c == '\u{fffd}') {
                let message = format!(
                    "The header {} holds a control or unreadable character. Retype it.",
                    quoted(title)
                );
                return refuse("bad_header", message);
            }
            let first = match column {
                Some(column) if *column != Column::Ignored => header.position(*column),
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
                return refuse("duplicate_column", message);
            }
        }
        // Without it every leaver would be active again.
        let mapped_state = self.mapped.iter().any(|(_, column, _)| *column == Column::State);
        if mapped_state && header.position(Column::State).is_none() {
            let message = "The header lacks the state column that [files.columns] names. Add it, or correct the mapping.";
            return refuse("missing_column", message.to_owned());
        }
        match self.describe_missing(header) {
            Some(message) => refuse("missing_column", message),
            None => Ok(()),
        }
    }

    fn describe_missing(&self, header: &Header) -> Option<String> {
        let wants_entities = self.kind == FileKind::Role && self.settings.require_all_entities;
        let entities = Entity::ALL.iter().filter(|entity| wants_entities && !entity.came_later());
        let needed = columns::required(self.kind)
            .iter()
            .copied()
            .chain(entities.map(|it| Column::Entity(*it)));
        let missing: Vec<Column> =
            needed.filter(|column| header.position(*column).is_none()).collect();
        let describe = |column: &Column| {
            let standard = quoted(self.vocabulary.standard_header(*column));
            let misspells =
                |title: &str| self.vocabulary.nearest(title, |it| it == *column).is_some();
            match header.others().find(|(_, title)| misspells(title)) {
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

    fn is_complete(&self, header: &Header) -> bool {
        columns::required(self.kind).iter().all(|column| header.position(*column).is_some())
    }

    fn rank(&self, header: &Header) -> (bool, usize) {
        (self.is_complete(header), header.recognised())
    }

    fn no_header(&self, text: &str) -> Refusal {
        let expected: Vec<_> = columns::required(self.kind)
            .iter()
            .map(|it| self.vocabulary.standard_header(*it))
            .collect();
        let found = match text.split(['\r', '\n']).find(|line| !line.trim().is_empty()) {
            Some(line) => format!("the file starts with {}", quoted(line)),
            None => "the file is blank".to_owned(),
        };
        let message = format!(
            "There is no recognisable header: {found}. Add a row that names the columns {}, or name \
             your own headers in [files.columns].",
            expected.join(", ")
        );
        Refusal::new("no_header", message)
    }
}

/// The kind of file whose header fits this text best.
pub fn guess_kind(text: &str, settings: &Settings) -> Option<FileKind> {
    let fit = |kind| {
        let finder = Finder::new(kind, settings);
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
