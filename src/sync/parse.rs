//! Step 2 of a run: turns the fetched files into the wanted state, and loads the stored state.

use std::borrow::Cow;
use std::sync::Arc;

use sqlx::PgConnection;
use tokio::task::spawn_blocking;

use super::error::RunError;
use super::fetch::{CompressedFile, FetchedFile, FetchedFiles, Placement};
use super::settings::Settings;
use super::stored_state::StoredState;
use crate::feed::{self, Input, Layout};
use crate::model::text::quoted;
use crate::model::{CellLocation, FeedFile, ProblemCode, Problems, Wanted, file_name};
use crate::store::runs::RunFile;

/// What the files say.
pub struct ParsedFiles {
    pub wanted: Wanted,
    /// Those of fetching and of parsing. If they hold a refusal, `wanted` must not be applied.
    pub problems: Problems,
    /// One for each fetched file, parsed or not.
    pub descriptions: Vec<RunFile>,
    /// One for each description, unless there is a refusal.
    pub copies: Vec<CompressedFile>,
}

/// Parses the files on one core, while the database streams its state to the other.
///
/// From here on `tx` holds the write lock.
pub async fn parse_and_load(
    tx: &mut PgConnection,
    fetched: FetchedFiles,
    skipped: &[String],
    settings: &Arc<Settings>,
) -> Result<(ParsedFiles, StoredState), RunError> {
    let skipped = skipped.to_vec();
    let shared_settings = settings.clone();
    let parsing = spawn_blocking(move || parse(fetched, &skipped, &shared_settings));
    let stored = StoredState::load(tx, &settings.files).await?;
    Ok((parsing.await?, stored))
}

/// Parses all files but those at the `skipped` paths, and frees each text as it goes.
pub fn parse(fetched: FetchedFiles, skipped: &[String], settings: &Settings) -> ParsedFiles {
    let FetchedFiles { mut files, placement, mut problems, .. } = fetched;
    let copies = compress(&files, &mut problems);
    let texts = files.iter_mut().map(|file| {
        let text = Cow::Owned(std::mem::take(&mut file.text));
        (file.description.path.as_str(), text)
    });
    let mut inputs = match &placement {
        Placement::Drop { listed } => {
            let listed = listed.iter().map(String::as_str);
            Layout::new(&settings.files).arrange(listed, texts, &mut problems)
        }
        Placement::Uploaded => arrange_uploads(texts, &settings.files, &mut problems),
    };
    inputs.retain(|input| !skipped.contains(&input.path));
    let full_scope = &settings.policy.full_scope_features;
    let wanted = feed::read(inputs, &settings.files, full_scope, &mut problems);

    for parsed in &wanted.files {
        let Some(file) = files.iter_mut().find(|file| file.description.path == parsed.path) else {
            continue;
        };
        file.description.filtered_rows = parsed.filtered_rows;
        if let Some(left_out) = &file.columns_left_out {
            refuse_other_columns(parsed, left_out, &mut problems);
        }
    }
    let descriptions = FetchedFile::descriptions(&files);
    ParsedFiles { wanted, problems, descriptions, copies }
}

/// Makes a copy of each file, or adds a refusal to `problems`.
fn compress(files: &[FetchedFile], problems: &mut Problems) -> Vec<CompressedFile> {
    let mut copies = Vec::new();
    for FetchedFile { description, text, .. } in files {
        match CompressedFile::new(&description.path, text) {
            Ok(copy) => copies.push(copy),
            Err(message) => {
                let location = CellLocation::file(file_name(&description.path));
                problems.refuse(ProblemCode::OutOfMemory, location, message + ".");
            }
        }
    }
    copies
}

/// Tells which file of the drop each upload stands for, and puts them in reading order.
fn arrange_uploads<'a>(
    uploads: impl Iterator<Item = (&'a str, Cow<'a, [u8]>)>,
    settings: &feed::Settings,
    problems: &mut Problems,
) -> Vec<Input<'a>> {
    let layout = Layout::new(settings);
    let mut inputs: Vec<Input<'a>> = Vec::new();
    for (name, bytes) in uploads {
        let kind = Input::lone(name, &bytes, settings).kind;
        let key = layout.key_as(kind, name);
        if let Some(other) = inputs.iter().find(|input| input.key == key || input.path == name) {
            let message = format!(
                "This file and {} would both be read as {}. Try one at a time.",
                other.name, other.key
            );
            problems.refuse(ProblemCode::AmbiguousFile, CellLocation::file(name), message);
        } else {
            inputs.push(Input { kind, key, path: name.to_owned(), name: name.to_owned(), bytes });
        }
    }
    inputs.sort_by_key(|input| (input.kind, input.key.len(), input.key.clone()));
    inputs
}

/// Refuses a held run's file if the settings now leave out other columns than when it was stored.
/// An approval would then set or clear what nobody has reviewed.
fn refuse_other_columns(parsed: &FeedFile, left_out_then: &[String], problems: &mut Problems) {
    let left_out_now = &parsed.unlisted_columns;
    let has_changed =
        |column: &&String| left_out_then.contains(column) != left_out_now.contains(column);
    if let Some(column) = left_out_then.iter().chain(left_out_now).find(has_changed) {
        let message = format!(
            "After this file was held, files.attributes, files.ignore or [files.columns] was \
             changed, and that affects whether {} is kept. Restore the setting, or have the file \
             sent again and sync.",
            quoted(column)
        );
        problems.refuse(ProblemCode::ChangedAttributes, CellLocation::file(&parsed.name), message);
    }
}
