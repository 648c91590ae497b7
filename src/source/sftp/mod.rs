//! `sftp://`: listings and pipelined downloads over SSH.

mod connect;
mod handles;
mod host_keys;
mod login;

use std::time::Duration;

use async_trait::async_trait;
use futures_util::{StreamExt, stream};
use russh_sftp::client::RawSftpSession;
use russh_sftp::client::error::Error;
use russh_sftp::protocol::{FileAttributes, FileType, OpenFlags, StatusCode};

use super::address::Server;
use super::download::Download;
use super::error::within;
use super::session::{Entry, Kind, Session, Stamp, join, listing_of};
use super::{Settings, SourceError};
use connect::Connection;

const READS_IN_FLIGHT: usize = 64;
/// What every server must serve in one read.
const SMALL_READ: u32 = 32 << 10;
/// The most that fits russh-sftp's largest packet.
const LARGE_READ: u32 = 255 << 10;

pub struct Sftp {
    sftp: RawSftpSession,
    connection: Connection,
    root: String,
    read_len: u32,
    timeout: Duration,
}

impl Sftp {
    pub async fn open(settings: &Settings, server: &Server) -> Result<Self, SourceError> {
        let mut connection = Connection::open(settings, server).await?;
        login::log_in(&mut connection, settings, server).await?;
        let doing = format!("start SFTP on {}", connection.peer);
        let started = within(settings.timeout, &doing, start(&connection)).await?;
        let (sftp, read_len) = started.map_err(|cause| {
            SourceError::transient(format!(
                "cannot {doing}: {cause}. Check that the server offers SFTP to this account"
            ))
        })?;
        Ok(Self {
            sftp,
            connection,
            root: if server.root.is_empty() { "." } else { &server.root }.to_owned(),
            read_len,
            timeout: settings.timeout,
        })
    }

    async fn read_folder(&self, folder: &str) -> Result<Result<Vec<Entry>, Error>, SourceError> {
        let (doing, full) = (listing_of(folder), join(&self.root, folder));
        let handle = match within(self.timeout, &doing, self.sftp.opendir(&full)).await? {
            Ok(opened) => opened.handle,
            Err(error) => return Ok(Err(error)),
        };
        let mut entries = Vec::new();
        loop {
            match within(self.timeout, &doing, self.sftp.readdir(&handle)).await? {
                Ok(page) => entries.extend(page.files.into_iter().map(|file| Entry {
                    // What a listing leaves vague is looked up like a link.
                    kind: kind_of(&file.attrs).unwrap_or(Kind::Link),
                    name: file.filename,
                })),
                Err(error) if status(&error) == Some(StatusCode::Eof) => break,
                Err(error) => return Ok(Err(error)),
            }
        }
        within(self.timeout, &doing, self.sftp.close(handle)).await?.ok();
        // OpenSSH lists a folder that may be read but not entered as empty, without even a ".".
        if entries.is_empty()
            && let Err(error) =
                within(self.timeout, &doing, self.sftp.stat(join(&full, "."))).await?
            && status(&error).is_none_or(|code| code == StatusCode::PermissionDenied)
        {
            return Ok(Err(error));
        }
        Ok(Ok(entries))
    }

    /// `len` bytes from `offset`, or fewer if the file ends. A server may answer a read in part.
    async fn read_range(&self, handle: &str, offset: u64, len: u32) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        while bytes.len() < len as usize {
            let got = bytes.len() as u32;
            match self.sftp.read(handle, offset + u64::from(got), len - got).await {
                Ok(part) if part.data.is_empty() => break,
                Ok(part) if got == 0 => bytes = part.data,
                Ok(part) => bytes.extend(part.data),
                Err(error) if status(&error) == Some(StatusCode::Eof) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(bytes)
    }
}

#[async_trait]
impl Session for Sftp {
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError> {
        let entries = self.read_folder(folder).await?;
        entries.map_err(|error| match status(&error) {
            Some(code) if folder.is_empty() => {
                SourceError::no_root(&self.root, code.to_string().to_lowercase())
            }
            _ => explain(&listing_of(folder), folder, &error),
        })
    }

    async fn inspect(&mut self, path: &str, listed: Kind) -> Result<Kind, SourceError> {
        if listed != Kind::Link {
            return Ok(listed);
        }
        let (doing, full) = (format!("look up {path}"), join(&self.root, path));
        match within(self.timeout, &doing, self.sftp.stat(full)).await? {
            Ok(target) => kind_of(&target.attrs).ok_or_else(|| {
                SourceError::permanent(format!(
                    "the server does not tell the type and size of {path}, so a download could \
                     not be checked. Use another protocol with this server"
                ))
            }),
            Err(error) if status(&error).is_some() => Err(SourceError::dangling(path)),
            Err(error) => Err(explain(&doing, path, &error)),
        }
    }

    async fn read(&mut self, path: &str, stamp: &Stamp) -> Result<Vec<u8>, SourceError> {
        let (doing, full) = (format!("read {path}"), join(&self.root, path));
        let failed = |error| explain(&doing, path, &error);
        let opening = self.sftp.open(full, OpenFlags::READ, FileAttributes::empty());
        let handle = within(self.timeout, &doing, opening).await?.map_err(failed)?.handle;
        let mut download = Download::new(path, stamp.size)?;
        let (size, step) = (stamp.size, self.read_len);
        let ranges = (0..size)
            .step_by(step as usize)
            .map(|offset| (offset, (size - offset).min(step.into()) as u32))
            // One byte past the end shows whether the file has grown.
            .chain([(size, 1)]);
        let mut chunks = stream::iter(ranges)
            .map(|(offset, len)| self.read_range(&handle, offset, len))
            .buffered(READS_IN_FLIGHT);
        while let Some(chunk) = within(self.timeout, &doing, chunks.next()).await? {
            download.push(&chunk.map_err(failed)?)?;
        }
        within(self.timeout, &doing, self.sftp.close(&handle)).await?.ok();
        download.finish()
    }

    async fn close(&mut self) {
        self.connection.close().await;
    }
}

/// Starts the subsystem and learns how much the server serves in one read.
async fn start(connection: &Connection) -> anyhow::Result<(RawSftpSession, u32)> {
    let mut channel = connection.ssh.channel_open_session().await?;
    channel.request_subsystem(true, "sftp").await?;
    loop {
        match channel.wait().await {
            Some(russh::ChannelMsg::Success) => break,
            Some(russh::ChannelMsg::Failure) | None => anyhow::bail!("the server refused"),
            Some(_) => {}
        }
    }
    let sftp = RawSftpSession::new(handles::in_hex(channel.into_stream()));
    // Its own limit would also count the time that a read spends queued behind others.
    sftp.set_timeout(u32::MAX.into());
    let mut read_len = SMALL_READ;
    if sftp.init().await?.extensions.contains_key("limits@openssh.com") {
        read_len = match sftp.limits().await?.max_read_len {
            0 => LARGE_READ,
            limit => limit.min(LARGE_READ.into()) as u32,
        };
    }
    Ok((sftp, read_len))
}

fn kind_of(attributes: &FileAttributes) -> Option<Kind> {
    Some(match FileType::from(attributes.permissions?) {
        FileType::File => Kind::File(Stamp {
            size: attributes.size?,
            version: attributes.mtime.unwrap_or_default().to_string(),
            modified: attributes
                .mtime
                .filter(|time| *time > 0)
                .and_then(|time| chrono::DateTime::from_timestamp(time.into(), 0)),
        }),
        FileType::Dir => Kind::Folder,
        FileType::Symlink => Kind::Link,
        FileType::Other => Kind::Other,
    })
}

/// The server's answer, or `None` when it was the connection that failed.
fn status(error: &Error) -> Option<StatusCode> {
    match error {
        Error::Status(status) => Some(status.status_code),
        _ => None,
    }
}

fn explain(doing: &str, path: &str, error: &Error) -> SourceError {
    match status(error) {
        Some(StatusCode::PermissionDenied) => SourceError::denied(doing, "permission denied"),
        Some(StatusCode::NoSuchFile) => SourceError::changed(path),
        Some(_) => SourceError::interrupted(doing, format!("the server answered \"{error}\"")),
        None => SourceError::interrupted(doing, "the connection was lost"),
    }
}
