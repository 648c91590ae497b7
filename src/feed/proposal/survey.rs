//! An export's columns, read without a config.

use chrono_tz::Tz;
use encoding_rs::Encoding;
use foldhash::HashSet;

use crate::feed::columns::{Column, KnownHeaders};
use crate::feed::error::FileError;
use crate::feed::headers::finder;
use crate::feed::headers::header::{self, Header, HeaderCell};
use crate::feed::sheet::Sheet;
use crate::feed::syntax::decode;
use crate::feed::syntax::row::Row;
use crate::feed::syntax::rows::Rows;
use crate::feed::values::dates::{self, DateError};
use crate::model::lexicon::{self, Meaning};
use crate::model::text::compact;
use crate::model::{Email, FileKind, ProblemCode, Span};

/// All the values of an export, by column.
pub struct Survey {
    /// The columns that have a header.
    pub columns: Vec<Values>,
}

/// A column, with a cell for each row.
pub struct Values {
    pub title: String,
    pub meaning: Option<Meaning>,
    /// How good the header is for its meaning. Lower is better.
    pub rank: usize,
    /// What it is read as without any mapping.
    pub standard: Option<Column>,
    text: String,
    cells: Vec<Span>,
}

impl Values {
    fn new(title: &str, known_headers: &KnownHeaders) -> Self {
        let (meaning, rank) = lexicon::ranked_guess(title).unzip();
        Self {
            title: title.to_owned(),
            meaning,
            rank: rank.unwrap_or(usize::MAX),
            standard: known_headers.recognise(title),
            text: String::new(),
            cells: Vec::new(),
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|span| span.of(&self.text))
    }

    pub fn cell(&self, row: usize) -> &str {
        self.cells[row].of(&self.text)
    }

    pub fn rows(&self) -> usize {
        self.cells.len()
    }

    /// In how many rows with an email this column is blank.
    pub fn gaps(&self, email: &Self) -> usize {
        self.cells()
            .zip(email.cells())
            .filter(|(cell, email)| cell.is_empty() && !email.is_empty())
            .count()
    }

    /// Corrects the meaning of a header such as "Left", which may stand over dates or over yes and no.
    fn fit_meaning_to_values(&mut self) {
        // A 0 also stands for "no date".
        let has_flags = || {
            self.filled().all(|cell| lexicon::flag(cell).is_some())
                && self.filled().any(|cell| cell != "0")
        };
        let has_dates = || {
            self.mostly(|cell| {
                cell.len() > 5 && dates::parse(cell, None, Tz::UTC) != Err(DateError::Unreadable)
            })
        };
        match self.meaning {
            Some(Meaning::EndDate) if has_flags() => self.meaning = Some(Meaning::GoneFlag),
            Some(Meaning::StartDate) if has_flags() => self.meaning = Some(Meaning::ActiveFlag),
            Some(Meaning::GoneFlag) if has_dates() => self.meaning = Some(Meaning::EndDate),
            _ => {}
        }
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn distinct(&self) -> HashSet<&str> {
        self.filled().collect()
    }

    /// Whether it has filled cells, and at least half of them are such.
    pub fn mostly(&self, is_such: impl Fn(&str) -> bool) -> bool {
        let such = self.filled().filter(|cell| is_such(cell)).count();
        such > 0 && such * 2 >= self.filled().count()
    }

    pub fn mentions(&self, words: &[&str]) -> bool {
        let title = compact(&self.title);
        words.iter().any(|word| title.contains(word))
    }
}

impl Survey {
    pub fn of(bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<Self, FileError> {
        let decoded = decode::decode(bytes, encoding)?;
        let sheet = Sheet::with(&decoded.text, FileKind::User, find_header)?;
        let known_headers = KnownHeaders::of_users();
        let titles = sheet.outline.header.columns.iter();
        let mut columns: Vec<_> =
            titles.map(|cell| Values::new(&cell.title, &known_headers)).collect();
        let width =
            columns.iter().rposition(|column| !column.title.is_empty()).map_or(0, |last| last + 1);
        let mut body = sheet.body()?;
        let mut row = Row::default();
        while body.read_data(&mut row)? {
            // A shifted cell would pass for a value of the wrong column, and may be a secret.
            if row.width() < width || row.cells().skip(width).any(|cell| !cell.is_empty()) {
                continue;
            }
            for (position, Values { text, cells, .. }) in columns.iter_mut().enumerate() {
                row.unquote_address(position);
                cells.push(Span::append(text, |text| text.push_str(row.cell(Some(position)))));
            }
        }
        columns.retain(|column| !column.title.is_empty());
        if columns.iter().all(|column| column.cells.is_empty()) {
            let message = "No row has a cell for each column of the header, so rolesync cannot see from the \
                 values what each column means. Export the file again.";
            return Err(FileError::new(ProblemCode::NoRows, message));
        }
        columns.iter_mut().for_each(Values::fit_meaning_to_values);
        Ok(Self { columns })
    }
}

fn find_header(text: &str) -> Result<(u8, Header), FileError> {
    let text = finder::searched_part(text);
    let mut best: Option<(u8, Header)> = None;
    let mut best_score = None;
    for separator in finder::separators(text) {
        if let Some((score, header)) = header_by(text, separator)
            && Some(score) > best_score
        {
            best_score = Some(score);
            best = Some((separator, header));
        }
    }
    let message = "There is no row that names the columns. Export the file with its header.";
    best.ok_or_else(|| FileError::new(ProblemCode::NoHeader, message))
}

/// How much a row looks like a header.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// How many of its cells are known headers.
    known: usize,
    /// How many of its cells have letters.
    words: usize,
}

/// The header under this separator, with the best score of any row. It is the first row above the
/// first person's that scores about as well as the best.
fn header_by(text: &str, separator: u8) -> Option<(Score, Header)> {
    let mut rows = Rows::new(text, separator);
    let mut row = Row::default();
    let mut above: Vec<(Score, Row)> = Vec::new();
    let mut email = None;
    while email.is_none() && rows.read(&mut row).unwrap_or(false) {
        let known = row.cells().filter_map(lexicon::guess).count();
        let words = row.cells().filter(|cell| cell.contains(char::is_alphabetic)).count();
        match row.cells().position(Email::is_valid) {
            // A title may name whoever ran the report.
            Some(at) => {
                email = above.iter().any(|(score, _)| score.known > 1 || words > 2).then_some(at)
            }
            None if words > 1 && above.len() <= finder::MAX_TITLE_ROWS => {
                above.push((Score { known, words }, row.clone()))
            }
            None => {}
        }
    }
    let best = above.iter().map(|(score, _)| *score).max()?;
    let (_, row) = above
        .iter()
        .find(|(score, _)| score.known * 4 >= best.known && score.words >= best.words)?;
    let column = |(position, cell): (usize, &str)| HeaderCell {
        title: header::tidy(cell),
        column: (email == Some(position)).then_some(Column::Email),
    };
    Some((
        best,
        Header {
            line: row.line,
            columns: row.cells().enumerate().map(column).collect(),
            ..Header::default()
        },
    ))
}
