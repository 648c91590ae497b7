//! `sftp://`: a read-only client of SFTP version 3, over russh.

mod algorithms;
mod client;
mod connect;
pub(super) mod host_keys;
mod login;
pub(super) mod packet;
pub(super) mod pem;
mod pkcs8_key;
mod private_key;
mod reads;
mod socket;

use std::collections::HashMap;

use async_trait::async_trait;
use chrono::DateTime;

use super::address::Server;
use super::download;
use super::entry_name::relative_to;
use super::error::SourceError;
use super::ftp::lines;
use super::session::{Entry, EntryKind, FileMetadata, Lookup, Session, join, list_action};
use super::settings::Settings;
use client::{Client, SftpError};
use connect::Connection;
use packet::{Attributes, Name, Reply, Request};
use reads::{DownloadOutcome, ReadPipeline};

const MAX_ENTRIES: usize = 2_000_000;
/// How many empty pages in a row make a listing endless. An empty page never ends a listing: a
/// server that filters names sends them in the middle.
const MAX_EMPTY_PAGES: usize = 1000;

/// A logged-in SFTP session.
pub struct SftpSession {
    client: Client,
    connection: Connection,
    root: String,
    pipeline: ReadPipeline,
    /// What the `ls -l` line says of a file whose attributes have no size.
    from_long_name: HashMap<String, FileMetadata>,
}

impl SftpSession {
    pub async fn open(settings: &Settings, server: &Server) -> Result<Self, SourceError> {
        let mut connection = Connection::open(settings, server).await?;
        login::log_in(&mut connection, settings, server).await?;
        let action = format!("start SFTP on {}", connection.peer);
        let channel = connection.sftp_channel(&action, settings.timeout).await?;
        let mut client = Client::new(channel, connection.received.clone(), settings.timeout);
        let pipeline = match ReadPipeline::negotiate(&mut client).await {
            // The connection stands, so it is the server's SFTP program that has ended.
            Err(SftpError::Lost) if connection.is_alive(settings.timeout).await => {
                return Err(SourceError::permanent(format!(
                    "cannot {action}: the session ended at once. Check that the server offers \
                     SFTP to this account"
                )));
            }
            agreed => agreed.map_err(|failure| failure.explain(&action, "the drop folder"))?,
        };
        let root = if server.root.is_empty() { "." } else { &server.root }.to_owned();
        Ok(Self { client, connection, root, pipeline, from_long_name: HashMap::new() })
    }

    /// Reads a folder until the server says that the listing has ended.
    async fn names(&mut self, folder: &str) -> Result<Vec<Name>, SftpError> {
        let handle = self.client.handle(Request::OpenDir(&join(&self.root, folder))).await?;
        let mut names = Vec::new();
        let mut empty_pages = 0;
        loop {
            if names.len() > MAX_ENTRIES {
                return Err(SftpError::TooManyNames);
            }
            if empty_pages > MAX_EMPTY_PAGES {
                return Err(SftpError::EndlessEmptyPages);
            }
            match self.client.ask(Request::ReadDir(&handle)).await? {
                Reply::Names(page) => {
                    empty_pages = if page.is_empty() { empty_pages + 1 } else { 0 };
                    names.extend(page);
                }
                Reply::Status(status) if status.is_end() => break,
                other => return Err(other.into()),
            }
        }
        self.client.close(&handle).await?;
        // OpenSSH lists a folder that may be read but not entered as empty, without even a ".".
        if names.is_empty() {
            match self.stat(&join(folder, ".")).await {
                Err(SftpError::Status(status)) if !status.is_denied() => {}
                Err(failure) => return Err(failure),
                Ok(_) => {}
            }
        }
        Ok(names)
    }

    async fn stat(&mut self, path: &str) -> Result<Attributes, SftpError> {
        match self.client.ask(Request::Stat(&join(&self.root, path))).await? {
            Reply::Attributes(attributes) => Ok(attributes),
            other => Err(other.into()),
        }
    }

    async fn read_a_byte(&mut self, path: &str) -> Result<(), SftpError> {
        let handle = self.client.handle(Request::Open(&join(&self.root, path))).await?;
        match self.client.ask(Request::Read { handle: &handle, offset: 0, len: 1 }).await? {
            Reply::Data(_) => {}
            Reply::Status(status) if status.is_end() => {}
            other => return Err(other.into()),
        }
        self.client.close(&handle).await
    }

    /// Finds the type by trying to list and to read. If both fail, that is an error: a forbidden
    /// folder that passed for a file would hide what is in it.
    async fn try_type(&mut self, path: &str) -> Result<FileType, SftpError> {
        match self.client.handle(Request::OpenDir(&join(&self.root, path))).await {
            Ok(handle) => self.client.close(&handle).await.map(|()| FileType::Folder),
            Err(SftpError::Status(_)) => self.read_a_byte(path).await.map(|()| FileType::File),
            Err(failure) => Err(failure),
        }
    }

    fn entry(&mut self, folder: &str, Name { name, long, attributes }: Name) -> Entry {
        let listed = FileType::of(&attributes).or_else(|| FileType::in_line(&long));
        // What a listing leaves vague is looked up like a link.
        let kind = listed.and_then(|file_type| file_type.kind(&attributes));
        let is_vague = kind.is_none();
        let entry = Entry { name, kind: kind.unwrap_or(EntryKind::Link) };
        let entry = relative_to(&join(&self.root, folder), entry);
        if is_vague && let Some(Entry { kind: EntryKind::File(metadata), .. }) = lines::unix(&long)
        {
            self.from_long_name.insert(join(folder, &entry.name), metadata);
        }
        entry
    }
}

#[async_trait]
impl Session for SftpSession {
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError> {
        let action = list_action(folder);
        let names = self.names(folder).await.map_err(|failure| match failure {
            SftpError::Status(status) if folder.is_empty() => {
                SourceError::no_root(&self.root, status)
            }
            _ => failure.explain(&action, folder),
        })?;
        Ok(names.into_iter().map(|name| self.entry(folder, name)).collect())
    }

    async fn inspect(&mut self, path: &str, listed: EntryKind) -> Result<EntryKind, SourceError> {
        if listed != EntryKind::Link {
            return Ok(listed);
        }
        let failed = |failure: SftpError| failure.explain(&format!("look up {path}"), path);
        let from_long_name = self.from_long_name.remove(path).map(EntryKind::File);
        let attributes = match self.stat(path).await {
            Ok(attributes) => attributes,
            Err(SftpError::Status(status)) if status.is_permanent() => Attributes::default(),
            Err(SftpError::Status(_)) => return Err(SourceError::dangling(path)),
            Err(failure) => return Err(failed(failure)),
        };
        let found = match FileType::of(&attributes) {
            Some(found) => found,
            None if from_long_name.is_some() => FileType::File,
            None => self.try_type(path).await.map_err(failed)?,
        };
        found.kind(&attributes).or(from_long_name).ok_or_else(|| {
            SourceError::permanent(format!(
                "the server does not tell the size of {path}, so a download could not be \
                 checked. Use another protocol with this server"
            ))
        })
    }

    async fn look_up(&mut self, path: &str) -> Result<Lookup, SourceError> {
        let failed = |failure: SftpError| failure.explain(&format!("look up {path}"), path);
        match self.stat(path).await {
            Ok(_) => Ok(Lookup::Present),
            Err(SftpError::Status(status)) if status.is_missing() => Ok(Lookup::Absent),
            Err(SftpError::Status(status)) => {
                Ok(Lookup::Unclear { code: status.code, error: failed(SftpError::Status(status)) })
            }
            Err(failure) => Err(failed(failure)),
        }
    }

    async fn read(&mut self, path: &str, metadata: &FileMetadata) -> Result<Vec<u8>, SourceError> {
        let failed = |failure: SftpError| failure.explain(&format!("read {path}"), path);
        download::check_size(path, metadata.size)?;
        let size = metadata.size as usize;
        let buffer = download::buffer(path, size)?;
        let Self { client, pipeline, root, .. } = self;
        let handle = client.handle(Request::Open(&join(root, path))).await.map_err(failed)?;
        let outcome = pipeline.download(client, &handle, buffer, size).await.map_err(failed)?;
        client.close(&handle).await.map_err(failed)?;
        match outcome {
            DownloadOutcome::Whole(bytes) => Ok(bytes),
            DownloadOutcome::EndedAt(got) => Err(download::ended_early(path, got, metadata.size)),
            DownloadOutcome::Grown => Err(SourceError::changed(path)),
        }
    }

    async fn try_reading(&mut self, path: &str) -> Result<(), SourceError> {
        self.read_a_byte(path).await.map_err(|error| error.explain(&format!("read {path}"), path))
    }

    async fn close(&mut self) {
        self.connection.close().await;
    }
}

/// What sort of thing an entry is, before its size is known.
#[derive(Clone, Copy)]
enum FileType {
    File,
    Folder,
    Link,
    Other,
}

impl FileType {
    fn of(attributes: &Attributes) -> Option<Self> {
        match attributes.mode? & 0o170_000 {
            0 => None,
            0o100_000 => Some(Self::File),
            0o040_000 => Some(Self::Folder),
            0o120_000 => Some(Self::Link),
            _ => Some(Self::Other),
        }
    }

    /// Reads the type from the `drwxr-xr-x` that starts a line of `ls -l`.
    fn in_line(line: &str) -> Option<Self> {
        let (first, rights) = line.as_bytes().get(..10)?.split_first()?;
        match first {
            _ if !rights.iter().all(|right| b"-rwxsStT".contains(right)) => None,
            b'-' => Some(Self::File),
            b'd' => Some(Self::Folder),
            _ => None,
        }
    }

    /// Adds the size and time of a file. Returns `None` for a file of unknown size.
    fn kind(self, attributes: &Attributes) -> Option<EntryKind> {
        let time = attributes.modified.unwrap_or_default();
        Some(match self {
            Self::File => EntryKind::File(FileMetadata {
                size: attributes.size?,
                version: time.to_string(),
                modified: if time > 0 { DateTime::from_timestamp(time.into(), 0) } else { None },
            }),
            Self::Folder => EntryKind::Folder,
            Self::Link => EntryKind::Link,
            Self::Other => EntryKind::Other,
        })
    }
}
