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

/// A column that is offered, with the text above it.
struct Candidate<'a> {
    /// Empty if the column has no header.
    header: &'a str,
    column: PastedColumn,
}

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

        let header = take_header(&mut rows);
        let width = rows.iter().map(Vec::len).max().unwrap_or(0).min(MOST_COLUMNS);
        let mut candidates: Vec<Candidate<'_>> = (0..width)
            .flat_map(|position| candidates_at(position, &header, &rows))
            .take(MOST_COLUMNS)
            .collect();
        // Several addresses on each line may be a table, or a list that a mail program has wrapped.
        if is_list && header.is_empty() && candidates.len() > 1 {
            candidates.push(Candidate { header: "", column: whole_list(&rows) });
        }
        Self {
            suggested_column: suggest_column(&candidates),
            columns: candidates.into_iter().map(|candidate| candidate.column).collect(),
        }
    }
}

/// The columns that the cells at one position make. Each row names at most one person in a column,
/// so the second address of a cell goes into a second column.
fn candidates_at<'a>(position: usize, header: &'a Row, rows: &[Row]) -> Vec<Candidate<'a>> {
    let mut parts: Vec<Vec<String>> = Vec::new();
    for cell in rows.iter().filter_map(|row| row.get(position)) {
        let people = distinct(people_in(cell));
        parts.resize(parts.len().max(people.len()), Vec::new());
        for (part, person) in parts.iter_mut().zip(people) {
            part.push(person);
        }
    }
    let header = header.get(position).map_or("", String::as_str);
    let title =
        if header.is_empty() { format!("Column {}", position + 1) } else { excerpt(header) };
    let is_split = parts.len() > 1;
    let candidate = |(index, people): (usize, Vec<String>)| {
        let title =
            if is_split { format!("{title}, address {}", index + 1) } else { title.clone() };
        Candidate { header, column: PastedColumn { title, people: distinct(people) } }
    };
    parts.into_iter().enumerate().map(candidate).collect()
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

/// Removes the header and any title lines above it. The result is empty if there is no header.
fn take_header(rows: &mut Vec<Row>) -> Row {
    let is_title = |row: &&Row| {
        row.iter().filter(|cell| !cell.is_empty()).count() == 1
            && !row.iter().any(|cell| cell.contains('@') || looks_like_an_id(cell))
    };
    let titles = rows.iter().take_while(is_title).count();
    let is_below_titles =
        has_header(&rows[titles..]) && rows[titles].iter().any(|cell| is_known_header(cell));
    let position = if is_below_titles { titles } else { 0 };
    if !has_header(&rows[position..]) {
        return Row::new();
    }
    rows.drain(..position);
    rows.remove(0)
}

fn is_known_header(cell: &str) -> bool {
    lexicon::guess(cell).is_some() || lexicon::mentions_manager(cell)
}

fn has_header(rows: &[Row]) -> bool {
    let [first, second, ..] = rows else { return false };
    if first.iter().any(|cell| cell.contains('@')) {
        return false;
    }
    let stands_above_addresses = first.len() > 1 && second.iter().any(|cell| cell.contains('@'));
    !first.iter().any(|cell| looks_like_an_id(cell))
        && (first.iter().any(|cell| is_known_header(cell)) || stands_above_addresses)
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
        .map(|address| without_quotes(address).trim_start_matches("mailto:").to_owned())
        .collect()
}

/// Outlook puts an address between single quotes. One at the start alone may be part of an address.
fn without_quotes(address: &str) -> &str {
    match address.strip_suffix(['\'', '’']) {
        Some(rest) => rest.strip_prefix(['\'', '‘']).unwrap_or(rest),
        None => address,
    }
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

/// The column of the people themselves, if its header says so, or if it has no header and no other
/// column could name anyone.
fn suggest_column(candidates: &[Candidate<'_>]) -> Option<usize> {
    let only = |fits: &dyn Fn(&Candidate<'_>) -> bool| {
        let mut positions = (0..candidates.len()).filter(|position| fits(&candidates[*position]));
        let first = positions.next()?;
        if positions.next().is_some() { None } else { Some(first) }
    };
    let titled = |meaning: Meaning| {
        only(&|candidate| {
            !is_about_others(candidate.header) && lexicon::guess(candidate.header) == Some(meaning)
        })
    };
    if let Some(position) = titled(Meaning::Email).or_else(|| titled(Meaning::EmployeeId)) {
        return Some(position);
    }
    let position = only(&|candidate| {
        let mut people = candidate.column.people.iter();
        candidates.len() == 1
            || people.any(|person| person.contains('@') || looks_like_an_id(person))
    })?;
    let Candidate { header, column: PastedColumn { people, .. } } = &candidates[position];
    let is_clear = if people.iter().any(|person| person.contains('@')) {
        // A header that was not recognised stands among the addresses.
        !people.iter().any(|person| !person.contains('@') && is_about_others(person))
    } else {
        // Beside other columns, a number may be anything, such as a room.
        candidates.len() == 1 && people.iter().all(|person| looks_like_an_id(person))
    };
    if header.is_empty() && is_clear { Some(position) } else { None }
}

fn is_about_others(header: &str) -> bool {
    lexicon::mentions_manager(header) || lexicon::mentions_other_colleague(header)
}
