//! Sends SFTP requests over an SSH channel and receives the replies.

use std::time::Duration;

use russh::ChannelStream;
use russh::client::Msg;
use tokio::io::{AsyncReadExt, AsyncWriteExt, ReadHalf};
use tokio::sync::mpsc;

use super::packet::{self, Reply, Request, Status};
use super::socket::Pulse;
use crate::source::SourceError;

/// Far above what any server sends, and below any length that is spelled in text.
const MAX_PACKET_BYTES: usize = 16 << 20;

#[derive(Debug)]
pub enum Failure {
    Status(Status),
    Lost,
    Silent(Duration),
    Malformed,
}

impl Failure {
    pub fn explain(self, doing: &str, path: &str) -> SourceError {
        match self {
            Self::Status(status) if status.is_denied() => SourceError::denied(doing, status),
            Self::Status(status) if status.is_missing() => SourceError::changed(path),
            Self::Status(status) if status.is_lasting() => SourceError::permanent(format!(
                "cannot {doing}: {status}. Check what the server allows this account"
            )),
            Self::Status(status) => SourceError::interrupted(doing, status),
            Self::Lost => SourceError::interrupted(doing, "the connection was lost"),
            Self::Silent(limit) => SourceError::timed_out(doing, limit),
            Self::Malformed => SourceError::permanent(format!(
                "cannot {doing}: the answer is not SFTP version 3. Check that the account's \
                 login scripts print nothing, or use another protocol with this server"
            )),
        }
    }
}

/// For a reply that is not of the hoped-for type.
impl From<Reply<'_>> for Failure {
    fn from(reply: Reply<'_>) -> Self {
        match reply {
            Reply::Status(status) => Self::Status(status),
            _ => Self::Malformed,
        }
    }
}

pub struct Client {
    replies: ReadHalf<ChannelStream<Msg>>,
    requests: mpsc::UnboundedSender<Vec<u8>>,
    pulse: Pulse,
    timeout: Duration,
    last_id: u32,
    /// The latest reply.
    packet: Vec<u8>,
}

impl Client {
    pub fn new(channel: ChannelStream<Msg>, pulse: Pulse, timeout: Duration) -> Self {
        let (replies, mut to_server) = tokio::io::split(channel);
        let (requests, mut queue) = mpsc::unbounded_channel::<Vec<u8>>();
        // A task, because russh may take no request until the replies before it have been read.
        tokio::spawn(async move {
            while let Some(request) = queue.recv().await
                && to_server.write_all(&request).await.is_ok()
            {}
        });
        Self { replies, requests, pulse, timeout, last_id: 0, packet: Vec::new() }
    }

    /// Agrees on the version, and tells whether the server advertises this extension.
    pub async fn start(&mut self, extension: &str) -> Result<bool, Failure> {
        self.requests.send(packet::init()).map_err(|_| Failure::Lost)?;
        match self.receive().await? {
            (..=packet::VERSION, Reply::Version { extensions }) => {
                Ok(extensions.contains(&extension.as_bytes()))
            }
            _ => Err(Failure::Malformed),
        }
    }

    /// Returns the id that the reply will have.
    pub fn send(&mut self, request: Request<'_>) -> Result<u32, Failure> {
        self.last_id += 1;
        self.requests.send(request.encode(self.last_id)).map_err(|_| Failure::Lost)?;
        Ok(self.last_id)
    }

    pub async fn receive(&mut self) -> Result<(u32, Reply<'_>), Failure> {
        self.next_packet().await?;
        Reply::decode(&self.packet).ok_or(Failure::Malformed)
    }

    /// Passes over the replies that a failed download left behind.
    pub async fn ask(&mut self, request: Request<'_>) -> Result<Reply<'_>, Failure> {
        let id = self.send(request)?;
        loop {
            match self.receive().await?.0 {
                earlier if earlier < id => {}
                same if same == id => break,
                _ => return Err(Failure::Malformed),
            }
        }
        Reply::decode(&self.packet).map(|(_, reply)| reply).ok_or(Failure::Malformed)
    }

    /// Opens a file or a folder.
    pub async fn handle(&mut self, request: Request<'_>) -> Result<Vec<u8>, Failure> {
        match self.ask(request).await? {
            Reply::Handle(handle) => Ok(handle.to_vec()),
            other => Err(other.into()),
        }
    }

    /// Nothing was written, so a refusal loses nothing.
    pub async fn close(&mut self, handle: &[u8]) -> Result<(), Failure> {
        self.ask(Request::Close(handle)).await.map(drop)
    }

    async fn next_packet(&mut self) -> Result<(), Failure> {
        self.fill(size_of::<u32>()).await?;
        match self.packet.first_chunk().map(|it| u32::from_be_bytes(*it) as usize) {
            Some(length @ ..=MAX_PACKET_BYTES) => self.fill(length).await,
            _ => Err(Failure::Malformed),
        }
    }

    async fn fill(&mut self, length: usize) -> Result<(), Failure> {
        self.packet.clear();
        self.packet.reserve(length);
        let mut rest = (&mut self.replies).take(length as u64);
        while self.packet.len() < length {
            match self.pulse.while_beating(self.timeout, rest.read_buf(&mut self.packet)).await {
                Some(Ok(1..)) => {}
                Some(_) => return Err(Failure::Lost),
                None => return Err(Failure::Silent(self.timeout)),
            }
        }
        Ok(())
    }
}
