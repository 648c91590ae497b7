//! `ftp://` and `ftps://`. FTP fails quietly in many ways, so every answer is cross-checked.

mod connect;
mod lines;

use std::time::Duration;

use async_trait::async_trait;
use suppaftp::tokio::{AsyncRustlsFtpStream, AsyncRustlsStream, TransferStream};
use suppaftp::types::Response;
use suppaftp::{FtpError, FtpResult, Status};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::address::Server;
use super::download::Download;
use super::error::within;
use super::session::{Entry, Kind, Session, Stamp, join, listing_of};
use super::settings::TlsMode;
use super::{Settings, SourceError};

/// About a million names.
const MAX_LISTING_BYTES: usize = 128 << 20;

type Transfer = TransferStream<AsyncRustlsStream>;

pub struct Ftp {
    ftp: AsyncRustlsFtpStream,
    /// Absolute, since the working folder moves.
    root: String,
    /// Whether the server has MLSD, the listing meant for programs. vsftpd has not.
    mlsd: bool,
    timeout: Duration,
}

impl Ftp {
    pub async fn open(
        settings: &Settings,
        server: &Server,
        tls: Option<TlsMode>,
    ) -> Result<Self, SourceError> {
        let mut ftp = connect::log_in(settings, server, tls).await?;
        let doing = "set up the FTP session";
        let prepared = within(settings.timeout, doing, connect::prepare(&mut ftp, server)).await?;
        let (root, mlsd) =
            prepared.map_err(|error| SourceError::interrupted(doing, cause(&error)))?;
        let timeout = settings.timeout;
        Ok(Self { ftp, root, mlsd, timeout })
    }

    /// `Ok(Err(reason))` when the server says that there is no such folder or no permission.
    async fn enter(&mut self, path: &str) -> Result<Result<(), String>, SourceError> {
        let (doing, full) = (listing_of(path), join(&self.root, path));
        match within(self.timeout, &doing, self.ftp.cwd(full)).await? {
            Ok(()) => Ok(Ok(())),
            Err(error) if is_refusal(&error) => Ok(Err(cause(&error))),
            Err(error) => Err(explain(&doing, &error)),
        }
    }

    async fn transfer(&mut self, doing: &str, command: &str) -> Result<Transfer, SourceError> {
        let starts = [Status::AboutToSend, Status::AlreadyOpen];
        let opening = self.ftp.custom_data_command(command, &starts);
        match within(self.timeout, doing, opening).await {
            Ok(Ok((_, transfer))) => Ok(transfer),
            Ok(Err(error)) if is_refusal(&error) => Err(explain(doing, &error)),
            Ok(Err(error)) => Err(no_data_connection(doing, &cause(&error))),
            Err(_) => Err(no_data_connection(doing, "timed out")),
        }
    }

    /// A cut transfer reads like a finished one; only the server's reply tells them apart.
    async fn finish(&self, doing: &str, transfer: Transfer) -> Result<(), SourceError> {
        let reply = within(self.timeout, doing, transfer.finish()).await?;
        reply.map_err(|error| explain(doing, &error))
    }

    /// vsftpd lists a folder that it may enter but not read as empty, and owns up only in the
    /// words of its "226" reply, which `finish` does not show.
    async fn finish_empty(
        &mut self,
        doing: &str,
        mut transfer: Transfer,
    ) -> Result<(), SourceError> {
        let closing = async {
            transfer.shutdown().await.ok();
            let done = [Status::ClosingDataConnection, Status::RequestedFileActionOk];
            let reply = self.ftp.read_response_in(&done).await?;
            // Nothing is left to abort, but this is how suppaftp lets go of a transfer.
            match self.ftp.abort(transfer).await {
                Ok(()) | Err(FtpError::UnexpectedResponse(_)) => Ok(words(&reply)),
                Err(error) => Err(error),
            }
        };
        match within(self.timeout, doing, closing).await? {
            Ok(reply) if reply.contains("failed to open") => {
                Err(SourceError::denied(doing, format!("the server answered \"{reply}\"")))
            }
            reply => reply.map(drop).map_err(|error| explain(doing, &error)),
        }
    }

    /// The value in a "213" reply, or `None` when the server will not or cannot tell.
    async fn fact(&mut self, verb: &str, path: &str) -> Result<Option<String>, SourceError> {
        let (doing, full) = (format!("look up {path}"), join(&self.root, path));
        let asking = self.ftp.custom_command(format!("{verb} {full}"), &[Status::File]);
        match within(self.timeout, &doing, asking).await? {
            Ok(reply) => Ok(words(&reply).split(' ').nth(1).map(str::to_owned)),
            Err(error) if is_refusal(&error) => Ok(None),
            Err(error) => Err(explain(&doing, &error)),
        }
    }
}

#[async_trait]
impl Session for Ftp {
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError> {
        let doing = listing_of(folder);
        // Listing a missing or forbidden folder by name succeeds, so go there first.
        self.enter(folder).await?.map_err(|reason| match folder {
            "" => SourceError::no_root(&self.root, reason),
            _ => SourceError::denied(&doing, reason),
        })?;
        let mut transfer = self.transfer(&doing, if self.mlsd { "MLSD" } else { "LIST" }).await?;
        let mut text = Vec::with_capacity(8 << 10);
        loop {
            match within(self.timeout, &doing, transfer.read_buf(&mut text)).await? {
                Ok(0) => break,
                Ok(_) if text.len() <= MAX_LISTING_BYTES => {}
                Ok(_) => return Err(SourceError::interrupted(&doing, "the listing does not end")),
                Err(_) => return Err(SourceError::interrupted(&doing, "the listing was cut off")),
            }
        }
        match text.last() {
            None => self.finish_empty(&doing, transfer).await?,
            Some(b'\n') => self.finish(&doing, transfer).await?,
            Some(_) => return Err(SourceError::interrupted(&doing, "the listing was cut off")),
        }
        lines::parse(&String::from_utf8_lossy(&text), self.mlsd).map_err(|line| {
            SourceError::permanent(format!(
                "cannot {doing}: the server's line \"{line}\" is in no known format. \
                 Turn on MLSD or Unix-style listings on the server"
            ))
        })
    }

    async fn inspect(&mut self, path: &str, listed: Kind) -> Result<Kind, SourceError> {
        let listed = match listed {
            Kind::Link if self.enter(path).await?.is_ok() => return Ok(Kind::Folder),
            Kind::Link => None,
            // LIST gives times to the minute at best.
            Kind::File(stamp) if !self.mlsd => Some(stamp),
            exact => return Ok(exact),
        };
        let size = self.fact("SIZE", path).await?.and_then(|it| it.parse().ok());
        let size = size.or(listed.as_ref().map(|stamp| stamp.size));
        let size = size.ok_or_else(|| SourceError::dangling(path))?;
        let time = self.fact("MDTM", path).await?;
        let modified = time.as_deref().and_then(lines::exact_time);
        let version = time.or(listed.map(|stamp| stamp.version)).unwrap_or_default();
        Ok(Kind::File(Stamp { size, version, modified }))
    }

    async fn read(&mut self, path: &str, stamp: &Stamp) -> Result<Vec<u8>, SourceError> {
        let (doing, full) = (format!("read {path}"), join(&self.root, path));
        let mut download = Download::new(path, stamp.size)?;
        let mut transfer = self.transfer(&doing, &format!("RETR {full}")).await?;
        download.drain(&mut transfer, self.timeout).await?;
        self.finish(&doing, transfer).await?;
        download.finish()
    }

    async fn close(&mut self) {
        tokio::time::timeout(Duration::from_secs(1), self.ftp.quit()).await.ok();
    }
}

/// Sends a command and returns the reply, whatever its code.
async fn ask(ftp: &mut AsyncRustlsFtpStream, command: &str) -> FtpResult<Response> {
    match ftp.custom_command(command, &[]).await {
        Ok(reply) | Err(FtpError::UnexpectedResponse(reply)) => Ok(reply),
        Err(error) => Err(error),
    }
}

/// A reply as the server wrote it, code included.
fn words(reply: &Response) -> String {
    String::from_utf8_lossy(&reply.body).trim().to_owned()
}

/// Whether the server said no for good (5xx), as opposed to "not now" or nothing at all.
fn is_refusal(error: &FtpError) -> bool {
    matches!(error, FtpError::UnexpectedResponse(reply) if reply.body.starts_with(b"5"))
}

fn cause(error: &FtpError) -> String {
    match error {
        FtpError::UnexpectedResponse(reply) => format!("the server answered \"{}\"", words(reply)),
        FtpError::ConnectionError(error) => error.to_string(),
        FtpError::SecureError(error) => error.clone(),
        _ => "the answer is not FTP".to_owned(),
    }
}

fn explain(doing: &str, error: &FtpError) -> SourceError {
    if is_refusal(error) {
        SourceError::denied(doing, cause(error))
    } else {
        SourceError::interrupted(doing, cause(error))
    }
}

fn no_data_connection(doing: &str, cause: &str) -> SourceError {
    SourceError::transient(format!(
        "cannot {doing}: no data connection ({cause}). \
         Check that the server is up and that no firewall blocks its passive ports"
    ))
}
