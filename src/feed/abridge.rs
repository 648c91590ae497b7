//! A file less the columns that are not kept, for a held run to store.
//!
//! The copy reads as the original does, line for line. A withheld cell becomes `*`. In a misaligned
//! row any cell may be a withheld one, so each becomes a stand-in of its kind, unless it names
//! someone or says that they have left.

use std::cell::LazyCell;

use foldhash::HashSet;

use super::columns::Column;
use super::header::Finder;
use super::privacy::{Alignment, Privacy};
use super::rows::{Row, Rows, count_line_ends};
use super::shape::Shape;
use super::sheet::{Line, Sheet};
use super::states::is_standard_end;
use super::{Refusal, Settings, cells, decode};
use crate::model::text::fold;
use crate::model::{Email, Field, FileKind};

/// `None` if the file has nothing to withhold. `known` lists the emails, ids and role names in the
/// database, folded.
pub fn abridge(
    kind: FileKind,
    bytes: &[u8],
    settings: &Settings,
    known: impl Fn() -> HashSet<String>,
) -> Result<Option<String>, String> {
    let copy = || -> Result<Option<String>, Refusal> {
        let decoded = decode::decode(bytes, settings.encoding)?;
        let sheet = Sheet::open(&decoded.text, &Finder::new(kind, settings))?;
        let shape = Shape::new(&sheet, sheet.body()?);
        let privacy = Privacy::of(kind, &sheet.outline.header, &shape, settings);
        privacy.map(|privacy| write(&sheet, &privacy, settings, known)).transpose()
    };
    copy().map_err(|refusal| refusal.message)
}

fn write(
    sheet: &Sheet<'_>,
    privacy: &Privacy<'_>,
    settings: &Settings,
    known: impl Fn() -> HashSet<String>,
) -> Result<String, Refusal> {
    // The mark overrides files.encoding.
    let mut copy = Copy { text: "\u{feff}".to_owned(), line: 1 };
    let (mut top, mut row) = (Rows::new(&sheet.text, sheet.outline.separator), Row::default());
    while top.read(&mut row)? && row.line <= sheet.outline.header.line {
        let is_needed =
            row.line == sheet.outline.header.line || row.cell(Some(0)).starts_with("sep=");
        copy.add(&row, if is_needed { top.written() } else { "*" });
    }
    let known = LazyCell::new(|| {
        let mut known = known();
        known.extend(keys_of_aligned_rows(sheet, privacy));
        known
    });
    let (mut body, mut line) = (sheet.body()?, String::new());
    while let Some(kind) = body.read(&mut row)? {
        if kind != Line::Data {
            copy.add(&row, body.rows.written());
            continue;
        }
        let alignment = privacy.alignment(&row);
        let is_plain_to_see = |position: usize, cell: &str| {
            // As a rejected row's cells are tried.
            let bare = cell.replace(char::is_control, "");
            privacy.identifiers(&row).any(|it| it == position)
                || cells::is_no_manager(cell)
                || is_standard_end(cell)
                || settings.states.is_active(cell).is_some()
                || [bare.replace(' ', ""), bare].iter().any(|it| known.contains(&*fold(it)))
        };
        line.clear();
        for (position, (written, cell)) in body.rows.written_cells().zip(row.cells()).enumerate() {
            line.extend((position > 0).then_some(char::from(sheet.outline.separator)));
            let is_kept = alignment != Alignment::Exposing && !privacy.withholds(position);
            if is_kept || cell.is_empty() {
                line.push_str(written);
            } else if alignment == Alignment::Aligned {
                line.push('*');
            } else if is_plain_to_see(position, cell) {
                line.push_str(written);
            } else {
                let domain = if Email::is_valid(cell) { "@withheld" } else { "" };
                line.push_str(&format!("withheld-{}-{position}{domain}", row.line));
            }
        }
        copy.add(&row, &line);
    }
    Ok(copy.text)
}

fn keys_of_aligned_rows(sheet: &Sheet<'_>, privacy: &Privacy<'_>) -> Vec<String> {
    let keys = [Column::Email, Column::Field(Field::EmployeeId)]
        .map(|it| sheet.outline.header.position(it));
    let (mut found, mut row) = (Vec::new(), Row::default());
    let Ok(mut body) = sheet.body() else { return found };
    while body.read_data(&mut row) == Ok(true) {
        if privacy.alignment(&row) == Alignment::Aligned {
            found.extend(keys.map(|position| fold(row.cell(position)).into_owned()));
        }
    }
    found
}

struct Copy {
    text: String,
    /// The line on which the text ends.
    line: u32,
}

impl Copy {
    fn add(&mut self, row: &Row, written: &str) {
        self.text.extend((self.line..row.line).map(|_| '\n'));
        self.text.push_str(written);
        self.text.extend((!row.is_unterminated).then_some('\n'));
        self.line = row.line + count_line_ends(written.as_bytes()) + 1;
    }
}
