//! `sftp://`: a read-only client of SFTP version 3, over russh.

mod algorithms;
mod client;
mod connect;
pub(super) mod host_keys;
mod login;
pub(super) mod packet;
pub(super) mod pem;
mod private_key;
mod reads;
mod socket;

use std::collections::HashMap;

use async_trait::async_trait;
use chrono::DateTime;

use super::address::Server;
use super::session::{Entry, Kind, Presence, Session, Stamp, join, listing_of};
use super::{Settings, SourceError, download, lines};
use client::{Client, Failure};
use connect::Connection;
use packet::{Attributes, Name, Reply, Request};
use reads::{Outcome, Pace};

const MAX_ENTRIES: usize = 2_000_000;
/// Some servers end a listing with empty pages, and others have one in the middle.
const MAX_EMPTY_PAGES: usize = 8;

pub struct Sftp {
    client: Client,
    connection: Connection,
    root: String,
    pace: Pace,
    /// What the `ls -l` line says of a file whose attributes have no size.
    described: HashMap<String, Stamp>,
}

impl Sftp {
    pub async fn open(settings: &Settings, server: &Server) -> Result<Self, SourceError> {
        let mut connection = Connection::open(settings, server).await?;
        login::log_in(&mut connection, settings, server).await?;
        let doing = format!("start SFTP on {}", connection.peer);
        let channel = connection.sftp_channel(&doing, settings.timeout).await?;
        let mut client = Client::new(channel, connection.pulse.clone(), settings.timeout);
        let pace = match Pace::agree(&mut client).await {
            // The connection stands, so it is the server's SFTP program that has ended.
            Err(Failure::Lost) if connection.is_alive(settings.timeout).await => {
                return Err(SourceError::permanent(format!(
                    "cannot {doing}: it ended at once. \
                     Check that the server offers SFTP to this account"
                )));
            }
            agreed => agreed.map_err(|failure| failure.explain(&doing, "the drop folder"))?,
        };
        let root = if server.root.is_empty() { "." } else { &server.root }.to_owned();
        Ok(Self { client, connection, root, pace, described: HashMap::new() })
    }

    /// Stops when there are more than `MAX_ENTRIES`.
    async fn names(&mut self, folder: &str) -> Result<Vec<Name>, Failure> {
        let handle = self.client.handle(Request::OpenDir(&join(&self.root, folder))).await?;
        let (mut names, mut empty_pages) = (Vec::new(), 0);
        while empty_pages < MAX_EMPTY_PAGES && names.len() <= MAX_ENTRIES {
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
                Err(Failure::Status(status)) if !status.is_denied() => {}
                Err(failure) => return Err(failure),
                Ok(_) => {}
            }
        }
        Ok(names)
    }

    async fn stat(&mut self, path: &str) -> Result<Attributes, Failure> {
        match self.client.ask(Request::Stat(&join(&self.root, path))).await? {
            Reply::Attributes(attributes) => Ok(attributes),
            other => Err(other.into()),
        }
    }

    async fn read_a_byte(&mut self, path: &str) -> Result<(), Failure> {
        let handle = self.client.handle(Request::Open(&join(&self.root, path))).await?;
        match self.client.ask(Request::Read { handle: &handle, offset: 0, len: 1 }).await? {
            Reply::Data(_) => {}
            Reply::Status(status) if status.is_end() => {}
            other => return Err(other.into()),
        }
        self.client.close(&handle).await
    }

    /// Finds out by trying. What can be neither listed nor read is an error, since a forbidden
    /// folder that passed for a file would hide what is in it.
    async fn try_type(&mut self, path: &str) -> Result<Type, Failure> {
        match self.client.handle(Request::OpenDir(&join(&self.root, path))).await {
            Ok(handle) => self.client.close(&handle).await.map(|()| Type::Folder),
            Err(Failure::Status(_)) => self.read_a_byte(path).await.map(|()| Type::File),
            Err(failure) => Err(failure),
        }
    }

    fn entry(&mut self, folder: &str, Name { name, long, attributes }: Name) -> Entry {
        let listed = Type::of(&attributes).or_else(|| Type::in_line(&long));
        // What a listing leaves vague is looked up like a link.
        let kind = listed.and_then(|it| it.kind(&attributes)).unwrap_or_else(|| {
            if let Some(Entry { kind: Kind::File(stamp), .. }) = lines::unix(&long) {
                self.described.insert(join(folder, &name), stamp);
            }
            Kind::Link
        });
        Entry { name, kind }
    }
}

#[async_trait]
impl Session for Sftp {
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError> {
        let doing = listing_of(folder);
        let names = self.names(folder).await.map_err(|failure| match failure {
            Failure::Status(status) if folder.is_empty() => {
                SourceError::no_root(&self.root, status)
            }
            _ => failure.explain(&doing, folder),
        })?;
        if names.len() > MAX_ENTRIES {
            return Err(SourceError::endless(&doing));
        }
        Ok(names.into_iter().map(|name| self.entry(folder, name)).collect())
    }

    async fn inspect(&mut self, path: &str, listed: Kind) -> Result<Kind, SourceError> {
        if listed != Kind::Link {
            return Ok(listed);
        }
        let failed = |failure: Failure| failure.explain(&format!("look up {path}"), path);
        let described = self.described.remove(path).map(Kind::File);
        let attributes = match self.stat(path).await {
            Ok(attributes) => attributes,
            Err(Failure::Status(status)) if status.is_lasting() => Attributes::default(),
            Err(Failure::Status(_)) => return Err(SourceError::dangling(path)),
            Err(failure) => return Err(failed(failure)),
        };
        let found = match Type::of(&attributes) {
            Some(found) => found,
            None if described.is_some() => Type::File,
            None => self.try_type(path).await.map_err(failed)?,
        };
        found.kind(&attributes).or(described).ok_or_else(|| {
            SourceError::permanent(format!(
                "the server does not tell the size of {path}, so a download could not be \
                 checked. Use another protocol with this server"
            ))
        })
    }

    async fn presence(&mut self, path: &str) -> Result<Presence, SourceError> {
        let failed = |failure: Failure| failure.explain(&format!("look up {path}"), path);
        match self.stat(path).await {
            Ok(_) => Ok(Presence::Present),
            Err(Failure::Status(status)) if status.is_missing() => Ok(Presence::Absent),
            Err(Failure::Status(status)) => {
                Ok(Presence::Unclear { code: status.code, error: failed(Failure::Status(status)) })
            }
            Err(failure) => Err(failed(failure)),
        }
    }

    async fn read(&mut self, path: &str, stamp: &Stamp) -> Result<Vec<u8>, SourceError> {
        let failed = |failure: Failure| failure.explain(&format!("read {path}"), path);
        download::check_size(path, stamp.size)?;
        let size = stamp.size as usize;
        let buffer = download::buffer(path, size)?;
        let Self { client, pace, root, .. } = self;
        let handle = client.handle(Request::Open(&join(root, path))).await.map_err(failed)?;
        let outcome = pace.download(client, &handle, buffer, size).await.map_err(failed)?;
        client.close(&handle).await.map_err(failed)?;
        match outcome {
            Outcome::Whole(bytes) => Ok(bytes),
            Outcome::EndedAt(got) => Err(download::ended_early(path, got, stamp.size)),
            Outcome::Grown => Err(SourceError::changed(path)),
        }
    }

    async fn try_reading(&mut self, path: &str) -> Result<(), SourceError> {
        self.read_a_byte(path).await.map_err(|it| it.explain(&format!("read {path}"), path))
    }

    async fn close(&mut self) {
        self.connection.close().await;
    }
}

#[derive(Clone, Copy)]
enum Type {
    File,
    Folder,
    Link,
    Other,
}

impl Type {
    fn of(attributes: &Attributes) -> Option<Self> {
        match attributes.mode? & 0o170_000 {
            0 => None,
            0o100_000 => Some(Self::File),
            0o040_000 => Some(Self::Folder),
            0o120_000 => Some(Self::Link),
            _ => Some(Self::Other),
        }
    }

    /// From the `drwxr-xr-x` that starts a line of `ls -l`.
    fn in_line(line: &str) -> Option<Self> {
        let (first, rights) = line.as_bytes().get(..10)?.split_first()?;
        match first {
            _ if !rights.iter().all(|right| b"-rwxsStT".contains(right)) => None,
            b'-' => Some(Self::File),
            b'd' => Some(Self::Folder),
            _ => None,
        }
    }

    /// `None` for a file of unknown size.
    fn kind(self, attributes: &Attributes) -> Option<Kind> {
        let time = attributes.modified.unwrap_or_default();
        Some(match self {
            Self::File => Kind::File(Stamp {
                size: attributes.size?,
                version: time.to_string(),
                modified: DateTime::from_timestamp(time.into(), 0).filter(|_| time > 0),
            }),
            Self::Folder => Kind::Folder,
            Self::Link => Kind::Link,
            Self::Other => Kind::Other,
        })
    }
}
