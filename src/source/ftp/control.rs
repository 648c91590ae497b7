//! The control connection: one command, one reply.

use std::io::{self, ErrorKind};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};

use super::reply::Reply;
use crate::source::SourceError;

/// A connection with or without TLS.
pub trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

pub struct Control {
    stream: BufReader<Box<dyn Stream>>,
    pub timeout: Duration,
}

impl Control {
    pub fn new(stream: Box<dyn Stream>, timeout: Duration) -> Self {
        Self { stream: BufReader::new(stream), timeout }
    }

    /// Drops whatever is unread, so that nothing sent in clear text passes for encrypted.
    pub fn into_stream(self) -> Box<dyn Stream> {
        self.stream.into_inner()
    }

    pub async fn send(&mut self, command: &str) -> io::Result<()> {
        if command.contains(['\r', '\n', '\0']) {
            let cause = "a name holds a line break, which FTP cannot send";
            return Err(io::Error::new(ErrorKind::InvalidInput, cause));
        }
        timed(self.timeout, async {
            self.stream.write_all(format!("{command}\r\n").as_bytes()).await?;
            self.stream.flush().await
        })
        .await
    }

    pub async fn reply(&mut self) -> io::Result<Reply> {
        timed(self.timeout, Reply::read(&mut self.stream)).await
    }

    /// Waits past replies such as "120 Ready in a minute".
    pub async fn final_reply(&mut self) -> io::Result<Reply> {
        const MAX_PRELIMINARY: usize = 100;
        for _ in 0..MAX_PRELIMINARY {
            let reply = self.reply().await?;
            if !reply.is_preliminary() {
                return Ok(reply);
            }
        }
        Err(io::Error::other("the server only ever asks to wait"))
    }

    /// The reply, whatever its code.
    pub async fn ask(&mut self, doing: &str, command: &str) -> Result<Reply, SourceError> {
        self.send(command).await.map_err(|error| self.lost(doing, error))?;
        self.final_reply().await.map_err(|error| self.lost(doing, error))
    }

    pub fn lost(&self, doing: &str, error: io::Error) -> SourceError {
        match error.kind() {
            ErrorKind::TimedOut => SourceError::timed_out(doing, self.timeout),
            ErrorKind::InvalidInput => {
                SourceError::permanent(format!("cannot {doing}: {error}. Rename it"))
            }
            ErrorKind::UnexpectedEof => {
                SourceError::interrupted(doing, "the server closed the connection")
            }
            _ => SourceError::interrupted(doing, error),
        }
    }
}

pub async fn timed<T>(limit: Duration, work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    let silence = |_| io::Error::new(ErrorKind::TimedOut, "timed out without an answer");
    tokio::time::timeout(limit, work).await.map_err(silence)?
}

/// The error for a reply that is not the hoped-for one.
pub fn unwelcome(doing: &str, reply: &Reply, remedy: &str) -> SourceError {
    if (400..500).contains(&reply.code) {
        return SourceError::interrupted(doing, reply);
    }
    SourceError::permanent(format!("cannot {doing}: {reply}. {remedy}"))
}
