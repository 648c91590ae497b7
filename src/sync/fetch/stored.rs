//! The files of held runs in the database.
//!
//! A file is stored whole, or as an abridged copy without the columns that must not be stored. Both
//! are filed under the original's hash. An abridged copy starts with a line that says what it is.

use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use tokio::task::block_in_place;

use super::compressed::CompressedFile;
use super::files::FetchedFile;
use crate::feed;
use crate::memory::MemoryBudget;
use crate::model::FeedFile;
use crate::model::text::fold;
use crate::plan::Current;
use crate::source::{File, sha256};
use crate::store::runs::RunFile;
use crate::store::{Db, stored_files};
use crate::sync::error::RunError;

/// The first line of an abridged copy.
#[derive(Serialize, Deserialize)]
struct Preface {
    copy_sha256: String,
    unlisted_columns: Vec<String>,
}

/// Stores one file of a run that is held. `parsed` is `None` if the run skipped it.
pub async fn save(
    tx: &mut PgConnection,
    description: &RunFile,
    copy: &CompressedFile,
    parsed: Option<&FeedFile>,
    current: &Current,
    settings: &feed::Settings,
) -> Result<(), RunError> {
    let bytes = block_in_place(|| {
        let text = copy.text().map_err(|message| RunError::permanent(message + "."))?;
        match parsed {
            Some(parsed) if parsed.has_redacted_columns => abridge(text, parsed, current, settings),
            _ => Ok(text),
        }
    })?;
    Ok(stored_files::save(tx, description, &bytes).await?)
}

fn abridge(
    text: Vec<u8>,
    parsed: &FeedFile,
    current: &Current,
    settings: &feed::Settings,
) -> Result<Vec<u8>, RunError> {
    let known_names = || {
        let people =
            current.users.iter().flat_map(|user| [current.email(user), current.employee_id(user)]);
        let roles = current.roles.iter().map(|role| &*role.definition.name);
        people.chain(roles).map(|name| fold(name).into_owned()).collect()
    };
    let abridged =
        feed::abridge(parsed, &text, settings, known_names).map_err(RunError::permanent)?;
    let Some(abridged) = abridged else { return Ok(text) };
    drop(text);
    let preface = Preface {
        copy_sha256: sha256(abridged.as_bytes()),
        unlisted_columns: parsed.unlisted_columns.clone(),
    };
    Ok(format!("{}\n{abridged}", serde_json::json!(preface)).into_bytes())
}

/// Loads the files of a held run, which were unpacked and verified when they arrived.
///
/// A file that is damaged or no longer stored comes back with another hash than it had.
pub async fn load(db: &Db, descriptions: &[RunFile]) -> Result<Vec<FetchedFile>, RunError> {
    let no_memory = |message| RunError::permanent(message + ".");
    MemoryBudget::now()
        .check(descriptions.iter().map(|file| file.bytes).sum(), 0)
        .map_err(no_memory)?;
    let mut tx = db.snapshot().await?;
    let mut files = Vec::new();
    for description in descriptions {
        let stored = stored_files::load(&mut tx, description).await?;
        files.push(block_in_place(|| restore(description, stored)));
    }
    Ok(files)
}

fn restore(original: &RunFile, mut bytes: Vec<u8>) -> FetchedFile {
    let columns_left_out = if sha256(&bytes) == original.sha256 {
        Some(Vec::new())
    } else {
        strip_preface(&mut bytes)
    };
    let mut file = FetchedFile::new(File { path: original.path.clone(), bytes });
    if columns_left_out.is_some() {
        file.description = RunFile { changed_at: None, ..original.clone() };
        file.columns_left_out = columns_left_out;
    }
    file
}

/// Returns the columns that an abridged copy lacks, or `None` if this is not a whole abridged copy.
fn strip_preface(bytes: &mut Vec<u8>) -> Option<Vec<String>> {
    let start = memchr::memchr(b'\n', bytes)? + 1;
    let preface: Preface = serde_json::from_slice(&bytes[..start]).ok()?;
    bytes.drain(..start);
    if sha256(bytes) == preface.copy_sha256 { Some(preface.unlisted_columns) } else { None }
}
