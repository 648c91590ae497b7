//! The rejected rows themselves, for whoever must correct them.
//!
//! They are read again once planning is over, because the planner rejects rows too, and a first
//! reading that kept every row would cost each run dearly.

use std::collections::BTreeSet;

use super::columns::Column;
use super::header::{Finder, Header};
use super::privacy::{Alignment, Privacy};
use super::rows::Row;
use super::shape::Shape;
use super::sheet::{Line, Sheet};
use super::{Refusal, Settings, decode};
use crate::model::text::excerpt;
use crate::model::{Email, FeedFile, Field, FileKind, Problems, RejectedRow};

/// Gives `problems` the rows of this file that it has rejected.
pub fn attach_rejected_rows(
    file: &FeedFile,
    bytes: &[u8],
    settings: &Settings,
    problems: &mut Problems,
) {
    let lines = problems.kept_rejections(&file.name);
    if !lines.is_empty() {
        // A refusal was reported when the file was first read.
        let _ = read(file, bytes, settings, &lines, &mut |row| problems.attach(&file.name, row));
    }
}

fn read(
    file: &FeedFile,
    bytes: &[u8],
    settings: &Settings,
    lines: &BTreeSet<u32>,
    keep: &mut dyn FnMut(RejectedRow),
) -> Result<(), Refusal> {
    let decoded = decode::decode(bytes, settings.encoding)?;
    let sheet = Sheet::open(&decoded.text, &Finder::new(file.kind, settings))?;
    let shape = Shape::new(&sheet, sheet.body()?);
    let privacy = Privacy::of(file.kind, &sheet.outline.header, &shape, settings);
    let (mut body, mut row) = (sheet.body()?, Row::default());
    while lines.last().is_some_and(|last| row.line < *last)
        && let Some(line) = body.read(&mut row)?
    {
        if line == Line::Data && lines.contains(&row.line) {
            keep(describe(file.kind, &sheet.outline.header, privacy.as_ref(), &row));
        }
    }
    Ok(())
}

fn describe(
    kind: FileKind,
    header: &Header,
    privacy: Option<&Privacy<'_>>,
    row: &Row,
) -> RejectedRow {
    let text = |position| excerpt(row.cell(position));
    if let Some(privacy) = privacy.filter(|it| it.alignment(row) == Alignment::Exposing) {
        // Its address if that can be told, and else what stands in the place of its id.
        let (email, employee_id) = match text(privacy.identifiers(row).next()) {
            email if email.contains('@') => (email, String::new()),
            id => (String::new(), id),
        };
        return RejectedRow { line: row.line, email, employee_id, ..RejectedRow::default() };
    }
    let is_kept = |position: &usize| match header.columns.get(*position) {
        _ if privacy.is_some_and(|it| it.withholds(*position)) => false,
        Some((_, Some(column))) => !matches!(column, Column::Ignored | Column::Withheld),
        Some((title, None)) => kind == FileKind::User && !title.is_empty(),
        None => false,
    };
    let cell = |position| (excerpt(header.title(Some(position))), text(Some(position)));
    let of = |column| text(header.position(column));
    let name = match (kind, of(Column::Name)) {
        (FileKind::User, name) if name.is_empty() => {
            [Column::FirstName, Column::LastName].map(of).join(" ").trim().to_owned()
        }
        (FileKind::User, name) => name,
        _ => String::new(),
    };
    let (mut email, mut employee_id) = (of(Column::Email), of(Column::Field(Field::EmployeeId)));
    // A stray separator moves the later cells along. Whatever is under the id is then no id.
    let extra = row.width().saturating_sub(header.columns.len());
    if let Some(home) = header.position(Column::Email).filter(|_| extra > 0 && !email.contains('@'))
        && let Some(moved) = (home..=home + extra).find(|at| Email::is_valid(row.cell(Some(*at))))
        && privacy.is_none()
    {
        (email, employee_id) = (text(Some(moved)), String::new());
    }
    let cells = (0..header.columns.len()).filter(is_kept).map(cell).collect();
    RejectedRow { line: row.line, file: String::new(), name, email, employee_id, cells }
}
