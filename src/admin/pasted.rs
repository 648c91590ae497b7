//! Reads pasted text as a table, so that only one of its columns names the people to change.
//!
//! Rows from a spreadsheet hold more addresses and numbers than those of the people who are meant,
//! for example their managers'.

use foldhash::HashSet;
use serde::Serialize;
use utoipa::ToSchema;

use crate::model::lexicon::{self, Meaning};
use crate::model::text::{excerpt, fold, is_zero_width};

/// The most columns that are offered. Each one is a pass over the rows.
const MOST_COLUMNS: usize = 200;

/// Pasted text, split into columns.
#[derive(Debug, Default, Serialize, ToSchema)]
pub struct PastedTable {
    pub columns: Vec<PastedColumn>,
    /// The position, from 0, of the column that clearly names the people. Null if someone must choose.
    pub suggested_column: Option<usize>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct PastedColumn {
    /// The column's header, or else a name such as `Column 2`.
    pub title: String,
    /// The emails or employee ids in it, each once.
    pub people: Vec<String>,
}

type Row = Vec<String>;

impl PastedTable {
    pub fn read(text: &str) -> Self {
        let text = text.replace(is_zero_width, "").replace('\u{a0}', " ");
        let mut rows = split_into_rows(&text);
        if rows.is_empty() {
            return Self::default();
        }
        let is_list = !text.contains('\t') && may_be_a_list(&rows);
        if is_list && rows.len() == 1 {
            return Self { columns: vec![whole_list(&rows)], suggested_column: Some(0) };
        }

        let header = if has_header(&rows) { rows.remove(0) } else { Row::new() };
        let width = rows.iter().map(Vec::len).max().unwrap_or(0).min(MOST_COLUMNS);
        let column = |position: usize| PastedColumn {
            title: match header.get(position) {
                Some(title) if !title.is_empty() => excerpt(title),
                _ => format!("Column {}", position + 1),
            },
            people: distinct(
                rows.iter().filter_map(|row| row.get(position)).flat_map(|cell| people_in(cell)),
            ),
        };
        let mut columns: Vec<PastedColumn> = (0..width).map(column).collect();
        columns.retain(|column| !column.people.is_empty());
        // Several addresses on each line may be a table, or a list that a mail program has wrapped.
        if is_list && header.is_empty() && columns.len() > 1 {
            columns.push(whole_list(&rows));
        }
        Self { suggested_column: suggest_column(&columns), columns }
    }
}

fn split_into_rows(text: &str) -> Vec<Row> {
    let mut rows: Vec<Row> = match separator(text) {
        Some(separator) => csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .from_reader(text.as_bytes())
            .into_records()
            .flatten()
            .map(|record| record.iter().map(|cell| cell.trim().to_owned()).collect())
            .collect(),
        // Only spaces are left to tell columns apart, and they do so only between addresses.
        None => text.split(['\n', '\r']).map(people_in).collect(),
    };
    rows.retain(|row| row.iter().any(|cell| !cell.is_empty()));
    rows
}

/// A tab, which is what a spreadsheet copies, or else the separator that the most lines have.
fn separator(text: &str) -> Option<u8> {
    if text.contains('\t') {
        return Some(b'\t');
    }
    let lines_with =
        |separator: &u8| text.lines().filter(|line| line.as_bytes().contains(separator)).count();
    // The last one wins a tie. Names such as "Doe, Jo" have commas between semicolons.
    [b'|', b',', b';']
        .into_iter()
        .filter(|separator| lines_with(separator) > 0)
        .max_by_key(lines_with)
}

/// Whether every cell names a person in the same way: by an address, or by an id.
fn may_be_a_list(rows: &[Row]) -> bool {
    let cells = || rows.iter().flatten().filter(|cell| !cell.is_empty());
    let addressed = || cells().filter(|cell| cell.contains('@'));
    if addressed().next().is_none() {
        return cells().all(|cell| looks_like_an_id(cell));
    }
    // A mail program writes `Doe, Jo <jo@example.com>`, so there a cell may be half a name.
    cells().all(|cell| cell.contains('@')) || addressed().all(|cell| cell.contains('<'))
}

fn whole_list(rows: &[Row]) -> PastedColumn {
    let mut people: Vec<String> = rows.iter().flatten().flat_map(|cell| people_in(cell)).collect();
    if people.iter().any(|person| person.contains('@')) {
        people.retain(|person| person.contains('@'));
    }
    PastedColumn { title: "All columns".to_owned(), people: distinct(people) }
}

fn has_header(rows: &[Row]) -> bool {
    let [first, second, ..] = rows else { return false };
    if first.iter().any(|cell| cell.contains('@')) {
        return false;
    }
    let is_known =
        |cell: &String| lexicon::guess(cell).is_some() || lexicon::mentions_manager(cell);
    let stands_above_addresses = first.len() > 1 && second.iter().any(|cell| cell.contains('@'));
    !first.iter().any(|cell| looks_like_an_id(cell))
        && (first.iter().any(is_known) || stands_above_addresses)
}

/// The addresses in a cell, or else the cell itself, which may be an employee id.
fn people_in(cell: &str) -> Vec<String> {
    let cell = cell.trim();
    if cell.is_empty() {
        return Vec::new();
    }
    if !cell.contains('@') {
        return vec![cell.to_owned()];
    }
    cell.split(|c: char| c.is_whitespace() || "<>\"(),;|".contains(c))
        .filter(|word| word.contains('@'))
        .map(|address| address.trim_start_matches("mailto:").to_owned())
        .collect()
}

/// Leaves out repeats. The case matters in an employee id, but not in an address.
fn distinct(people: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::default();
    let key = |person: &String| {
        if person.contains('@') { fold(person).into_owned() } else { person.clone() }
    };
    people.into_iter().filter(|person| seen.insert(key(person))).collect()
}

fn looks_like_an_id(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_whitespace)
}

/// The column of the people themselves, if its header says so or no other column could name anyone.
fn suggest_column(columns: &[PastedColumn]) -> Option<usize> {
    let is_of_others = |column: &PastedColumn| {
        lexicon::mentions_manager(&column.title) || lexicon::mentions_other_colleague(&column.title)
    };
    let only = |fits: &dyn Fn(&PastedColumn) -> bool| {
        let mut positions = (0..columns.len()).filter(|position| fits(&columns[*position]));
        let first = positions.next()?;
        if positions.next().is_some() || is_of_others(&columns[first]) { None } else { Some(first) }
    };
    let titled = |meaning: Meaning| {
        only(&|column| !is_of_others(column) && lexicon::guess(&column.title) == Some(meaning))
    };
    let may_name_people = |column: &PastedColumn| {
        columns.len() == 1
            || column.people.iter().any(|person| person.contains('@') || looks_like_an_id(person))
    };
    titled(Meaning::Email)
        .or_else(|| titled(Meaning::EmployeeId))
        .or_else(|| only(&may_name_people))
}
