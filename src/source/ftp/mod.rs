//! `ftp://` and `ftps://`. FTP fails quietly in many ways, so every answer is cross-checked.

mod connect;
mod control;
mod data;
pub(super) mod reply;

use std::collections::BTreeSet;
use std::time::Duration;

use async_trait::async_trait;

use super::address::Server;
use super::download::Download;
use super::error::within;
use super::session::{Entry, Kind, Presence, Session, Stamp, join, listing_of};
use super::settings::TlsMode;
use super::{Settings, SourceError, lines};
use control::Control;
use data::{Passive, Transfer};
use reply::Reply;

/// About a million names.
const MAX_LISTING_BYTES: usize = 128 << 20;

pub struct Ftp {
    control: Control,
    passive: Passive,
    /// Absolute, since the working folder moves.
    root: String,
    /// Whether the server has MLSD, the listing meant for programs. vsftpd has not.
    mlsd: bool,
    /// What it takes to log in again.
    login: (Settings, Server, Option<TlsMode>),
}

impl Ftp {
    pub async fn open(
        settings: &Settings,
        server: &Server,
        tls: Option<TlsMode>,
    ) -> Result<Self, SourceError> {
        let (mut control, passive) = connect::log_in(settings, server, tls).await?;
        let (root, mlsd) = connect::prepare(&mut control, server).await?;
        Ok(Self { control, passive, root, mlsd, login: (settings.clone(), server.clone(), tls) })
    }

    async fn ask_about(&mut self, verb: &str, path: &str) -> Result<Reply, SourceError> {
        let command = format!("{verb} {}", join(&self.root, path));
        self.control.ask(&format!("look up {path}"), &command).await
    }

    /// `Ok(Err(reply))` when the server says that there is no such folder or no permission.
    async fn enter(&mut self, path: &str) -> Result<Result<(), Reply>, SourceError> {
        let (doing, full) = (listing_of(path), join(&self.root, path));
        match self.control.ask(&doing, &format!("CWD {full}")).await? {
            reply if reply.is_done() => Ok(Ok(())),
            reply if reply.is_refusal() => Ok(Err(reply)),
            reply => Err(explain(&doing, &reply)),
        }
    }

    async fn retrieve(&mut self, doing: &str, path: &str) -> Result<Transfer, SourceError> {
        let command = format!("RETR {}", join(&self.root, path));
        let started = self.passive.start(&mut self.control, doing, &command).await?;
        started.map_err(|reply| explain(doing, &reply))
    }

    /// Lists the working folder, and tells whether the data ended abruptly.
    async fn list(&mut self, doing: &str) -> Result<(Vec<Entry>, bool), SourceError> {
        let command = if self.mlsd { "MLSD" } else { "LIST" };
        let mut transfer = match self.passive.start(&mut self.control, doing, command).await? {
            Ok(transfer) => transfer,
            // Advertised, but not understood or not implemented.
            Err(Reply { code: 500 | 502 | 504, .. }) if self.mlsd => {
                self.mlsd = false;
                return Box::pin(self.list(doing)).await;
            }
            Err(reply) => return Err(explain(doing, &reply)),
        };
        let mut text = Vec::new();
        loop {
            text.reserve(16 << 10);
            match within(self.control.timeout, doing, transfer.read(&mut text)).await? {
                Ok(0) if text.last().is_none_or(|last| *last == b'\n') => break,
                Ok(0) | Err(_) => return Err(cut_off(doing)),
                Ok(_) if text.len() <= MAX_LISTING_BYTES => {}
                Ok(_) => return Err(SourceError::endless(doing)),
            }
        }
        let ended_abruptly = transfer.ended_abruptly;
        check_whole(doing, &transfer.finish(&mut self.control, doing).await?)?;
        let text = String::from_utf8_lossy(&text);
        let entries = lines::parse(&text, self.mlsd).map_err(|line| {
            SourceError::permanent(format!(
                "cannot {doing}: the server's line \"{line}\" is in no known format. \
                 Turn on MLSD or Unix-style listings on the server"
            ))
        })?;
        Ok((entries, ended_abruptly))
    }

    /// The answer to SIZE or MDTM, or `None` when the server will not or cannot tell.
    async fn fact(&mut self, verb: &str, path: &str) -> Result<Option<String>, SourceError> {
        let reply = self.ask_about(verb, path).await?;
        if !reply.is_done() && !reply.is_refusal() {
            return Err(explain(&format!("look up {path}"), &reply));
        }
        Ok(reply.value().map(str::to_owned))
    }
}

#[async_trait]
impl Session for Ftp {
    async fn entries(&mut self, folder: &str) -> Result<Vec<Entry>, SourceError> {
        let doing = listing_of(folder);
        // Listing a missing or forbidden folder by name succeeds, so go there first.
        self.enter(folder).await?.map_err(|reply| match folder {
            "" => SourceError::no_root(&self.root, reply),
            _ => SourceError::denied(&doing, reply),
        })?;
        let (entries, ended_abruptly) = self.list(&doing).await?;
        // Many servers always end so. A listing has no size to check, but it can be had twice.
        if ended_abruptly && names(&entries) != names(&self.list(&doing).await?.0) {
            return Err(cut_off(&doing));
        }
        Ok(entries)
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

    /// A server may lack or forbid any of these commands, and refuses them as for a missing file.
    async fn presence(&mut self, path: &str) -> Result<Presence, SourceError> {
        let mut presence = Presence::Absent;
        for verb in ["SIZE", "MDTM"].into_iter().chain(self.mlsd.then_some("MLST")) {
            match self.ask_about(verb, path).await? {
                Reply { code: 213 | 250, .. } => return Ok(Presence::Present),
                reply if reply.is_refusal() || reply.is_done() => {}
                reply => {
                    let error = explain(&format!("look up {path}"), &reply);
                    presence = Presence::Unclear { code: reply.code.into(), error };
                }
            }
        }
        Ok(presence)
    }

    async fn read(&mut self, path: &str, stamp: &Stamp) -> Result<Vec<u8>, SourceError> {
        let doing = format!("read {path}");
        let mut download = Download::new(path, stamp.size)?;
        let mut transfer = self.retrieve(&doing, path).await?;
        while let Some(room) = download.room() {
            match within(self.control.timeout, &doing, transfer.read(room)).await? {
                Ok(0) => match transfer.finish(&mut self.control, &doing).await? {
                    reply if reply.is_done() => break,
                    reply => return Err(explain(&doing, &reply)),
                },
                Ok(_) => {}
                Err(_) => return Err(SourceError::interrupted(&doing, "the transfer was cut")),
            }
        }
        download.finish()
    }

    async fn try_reading(&mut self, path: &str) -> Result<(), SourceError> {
        let doing = format!("read {path}");
        let mut transfer = self.retrieve(&doing, path).await?;
        let mut start = Vec::with_capacity(1);
        within(self.control.timeout, &doing, transfer.read(&mut start)).await?.ok();
        match transfer.finish(&mut self.control, &doing).await {
            Ok(reply) if reply.is_done() => Ok(()),
            ended if start.is_empty() => Err(explain(&doing, &ended?)),
            // Hung up on, some servers reply twice and some end the session.
            _ => {
                self.close().await;
                let (settings, server, tls) = &self.login;
                *self = Self::open(settings, server, *tls).await?;
                Ok(())
            }
        }
    }

    async fn close(&mut self) {
        tokio::time::timeout(Duration::from_secs(1), self.control.ask("quit", "QUIT")).await.ok();
    }
}

/// Some servers own up to a partial listing only in the words of their "226" reply.
fn check_whole(doing: &str, reply: &Reply) -> Result<(), SourceError> {
    let words = reply.text.to_lowercase();
    if !reply.is_done() {
        Err(explain(doing, reply))
    } else if words.contains("failed to open") {
        // vsftpd, for a folder that it may enter but not read.
        Err(SourceError::denied(doing, reply))
    } else if words.contains("truncated") {
        Err(SourceError::permanent(format!(
            "cannot {doing}: the listing is truncated ({reply}). Move old files out of the \
             folder, or raise the server's limit (LimitRecursion in Pure-FTPd)"
        )))
    } else {
        Ok(())
    }
}

fn names(entries: &[Entry]) -> BTreeSet<&str> {
    entries.iter().map(|entry| entry.name.as_str()).collect()
}

fn cut_off(doing: &str) -> SourceError {
    SourceError::interrupted(doing, "the listing was cut off")
}

fn explain(doing: &str, reply: &Reply) -> SourceError {
    if reply.is_refusal() {
        SourceError::denied(doing, reply)
    } else {
        SourceError::interrupted(doing, reply)
    }
}
