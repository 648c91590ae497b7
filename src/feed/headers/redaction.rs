//! Chooses the columns that are never stored: passwords, those in `files.ignore`, and attributes
//! that `files.attributes` leaves out. These are called redacted.

use super::header::{Header, HeaderCell};
use crate::feed::columns::Column;
use crate::feed::error::FileError;
use crate::feed::settings::Settings;
use crate::model::lexicon::{self, Meaning};
use crate::model::text::{nearest, quoted, suggest};
use crate::model::{CellLocation, FileKind, ProblemCode, Problems};

/// The positions of the columns that `files.ignore` names.
pub fn ignored_columns(kind: FileKind, header: &Header, settings: &Settings) -> Vec<usize> {
    if kind != FileKind::User {
        return Vec::new();
    }
    settings.ignore.iter().flat_map(|title| header.titled(title)).collect()
}

/// Marks the columns that are never stored as [`Column::Redacted`].
pub fn mark_columns(
    kind: FileKind,
    header: &mut Header,
    settings: &Settings,
) -> Result<(), FileError> {
    for position in ignored_columns(kind, header, settings) {
        header.columns[position].column = Some(Column::Redacted);
    }
    let listed: Option<Vec<usize>> = settings
        .attributes_for(kind)
        .map(|titles| titles.iter().flat_map(|title| header.titled(title)).collect());
    for (position, HeaderCell { title, column }) in header.columns.iter_mut().enumerate() {
        let is_unlisted = listed.as_ref().is_some_and(|positions| !positions.contains(&position));
        match (*column, Meaning::is_password(title)) {
            (Some(Column::Redacted), _) => {}
            (Some(_), true) => {
                let message = format!(
                    "[files.columns] names {}, but a password is never read. Remove that mapping.",
                    quoted(title)
                );
                return Err(FileError::new(ProblemCode::PasswordColumn, message).at(header.line));
            }
            (None, is_password) if is_password || (is_unlisted && !title.is_empty()) => {
                *column = Some(Column::Redacted);
            }
            _ => {}
        }
    }
    Ok(())
}

/// Warns of a user file's password columns, of sensitive columns that are stored, and of listed
/// attributes that the header lacks.
pub fn warn(file: &str, header: &Header, settings: &Settings, problems: &mut Problems) {
    let cell_location = CellLocation::file(file).line(header.line);
    let list = settings.attributes.as_deref();
    let ignored = ignored_columns(FileKind::User, header, settings);
    for (position, title) in header.unmapped().filter(|(position, _)| !ignored.contains(position)) {
        let is_asked_for = list.is_none_or(|titles| {
            titles.iter().any(|listed| header.titled(listed).contains(&position))
        });
        let content = lexicon::guess(title).and_then(Meaning::sensitive_content);
        if Meaning::is_password(title) && is_asked_for {
            problems.warn(ProblemCode::PasswordColumn, cell_location.column(title), title, || {
                format!("The column {} holds passwords, and is never stored. Leave it out of the export.", quoted(title))
            });
        } else if let Some(content) = content
            && list.is_none()
        {
            problems.warn(ProblemCode::SensitiveColumn, cell_location.column(title), title, || {
                format!(
                    "The column {} seems to hold {content}, and is stored as an attribute. List the \
                     attributes to keep in files.attributes, or leave it out of the export.",
                    quoted(title)
                )
            });
        }
    }
    // An ignored column may well have left the export, so only a likely typing error is reported.
    for title in settings.ignore.iter().filter(|title| header.titled(title).is_empty()) {
        if let Some(meant) = nearest(title, header.others().map(|(_, title)| title)) {
            problems.warn(ProblemCode::MissingAttribute, cell_location, title, || {
format!("files.ignore lists {}, which the header lacks, and {} is stored. If you mean that column, \
     correct its name in files.ignore.", quoted(title), quoted(meant))
});
        }
    }
    for title in list.unwrap_or_default().iter().filter(|listed| header.titled(listed).is_empty()) {
        problems.warn(ProblemCode::MissingAttribute, cell_location, title, || {
            let hint = suggest(title, header.unmapped().map(|(_, title)| title));
            format!("files.attributes lists {}, which the header lacks{hint}", quoted(title))
        });
    }
}
