//! What every protocol provides.

use async_trait::async_trait;
use chrono::{DateTime, Utc};

use super::SourceError;

/// What tells one state of a file from the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub size: u64,
    /// A modification time or a version id, only ever compared for equality.
    pub version: String,
    /// Only where the source tells it to the second.
    pub modified: Option<DateTime<Utc>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    File(Stamp),
    Folder,
    /// A symbolic link that has not been followed yet.
    Link,
    /// A pipe, device or bookmark.
    Other,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub kind: Kind,
}

/// The answer when a file is asked for by name.
pub enum Presence {
    Present,
    Absent,
    /// An error, unless `code` is this server's way of saying that there is no such file.
    Unclear {
        code: u32,
        error: SourceError,
    },
}

/// An open source. Paths are relative to the drop's root, which is `""`.
#[async_trait]
pub trait Session: Send {
    /// Everything in a folder, or an error: never a part of it.
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError>;

    /// Takes a closer look at an entry that matters: follows a link, or gets an exact stamp where
    /// listings are vague.
    async fn inspect(&mut self, path: &str, listed: Kind) -> Result<Kind, SourceError>;

    /// Asks for a file by name, whatever the listings say.
    async fn presence(&mut self, path: &str) -> Result<Presence, SourceError>;

    /// Starts to read a file and leaves it at that.
    async fn try_reading(&mut self, path: &str) -> Result<(), SourceError>;

    /// The whole file, of exactly the stamp's size.
    async fn read(&mut self, path: &str, stamp: &Stamp) -> Result<Vec<u8>, SourceError>;

    /// Says goodbye. Dropping a session also closes it, less politely.
    async fn close(&mut self) {}
}

/// Joins two `/`-separated paths, either of which may be empty.
pub fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() || name.is_empty() || folder.ends_with('/') {
        format!("{folder}{name}")
    } else {
        format!("{folder}/{name}")
    }
}

/// A path's folder and its last name.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// Words for an error about listing this folder.
pub fn listing_of(folder: &str) -> String {
    match folder {
        "" => "list the drop folder".to_owned(),
        _ => format!("list {folder}"),
    }
}
