//! What every protocol provides.

use async_trait::async_trait;

use super::address::Address;
use super::{Settings, SourceError, local};

/// What tells one state of a file from the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub size: u64,
    /// A modification time or a version id, only ever compared for equality.
    pub version: String,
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

/// An open source. Paths are relative to the drop's root, which is `""`.
#[async_trait]
pub trait Session: Send {
    /// Everything in a folder, or an error: never a part of it.
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError>;

    /// Takes a closer look at an entry that matters: follows a link, or gets an exact stamp where
    /// listings are vague.
    async fn inspect(&mut self, path: &str, listed: Kind) -> Result<Kind, SourceError>;

    /// The whole file, of exactly the stamp's size.
    async fn read(&mut self, path: &str, stamp: &Stamp) -> Result<Vec<u8>, SourceError>;

    /// Says goodbye. Dropping a session also closes it, less politely.
    async fn close(&mut self) {}
}

pub async fn open(settings: &Settings) -> Result<Box<dyn Session>, SourceError> {
    Ok(match settings.address().map_err(SourceError::permanent)? {
        Address::Local(root) => Box::new(local::Folder::new(root, settings.timeout)),
        _ => return Err(SourceError::permanent("only file:// is supported")),
    })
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
