//! The control connection: a suppaftp session with timeouts.
//!
//! suppaftp logs every command, including PASS. `logging` lets no library's messages through.

use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::time::Duration;

use suppaftp::tokio::ImplAsyncFtpStream;
use suppaftp::types::FileType;
use suppaftp::{FtpError, FtpResult};
use tokio::net::TcpStream;

use super::reply::Reply;
use super::stream::{ControlStream, StreamConnector};
use crate::source::error::SourceError;
use crate::source::tls::Connector;

const NEEDS_PASSWORD: u16 = 331;
const MAX_PRELIMINARY_REPLIES: usize = 100;

/// The server's decision about a command: done, or the reply that declines it.
pub type Decision = Result<(), Reply>;

/// One FTP session's connection for commands and replies.
pub struct Control {
    ftp: ImplAsyncFtpStream<ControlStream>,
    pub timeout: Duration,
}

impl Control {
    /// Starts a suppaftp session on a connection, after a TLS handshake if `tls` is given.
    ///
    /// Plain FTP uses the constructor for implicit TLS too, because no other takes our own stream.
    pub async fn connect(
        tcp: TcpStream,
        tls: Option<&Connector>,
        timeout: Duration,
    ) -> io::Result<Self> {
        let connector = StreamConnector::new(tls.cloned());
        let connecting =
            ImplAsyncFtpStream::connect_secure_implicit_with_stream(tcp, connector.clone(), "");
        match timed(timeout, connecting).await? {
            Ok(ftp) => Ok(Self { ftp, timeout }),
            Err(error) => Err(connector.take_error().unwrap_or_else(|| io_error(error))),
        }
    }

    /// Continues the session in TLS, once the server has accepted `AUTH TLS`.
    ///
    /// suppaftp's `into_secure` sends PBSZ and PROT before the login, which some servers refuse.
    /// Whatever is unread is dropped here, so nothing sent in clear text passes for encrypted.
    pub async fn into_secure(self, tls: &Connector) -> io::Result<Self> {
        let Self { ftp, timeout } = self;
        let socket = ftp.get_ref().await.as_fd().try_clone_to_owned()?;
        drop(ftp);
        Self::connect(TcpStream::from_std(socket.into())?, Some(tls), timeout).await
    }

    pub async fn log_in(
        &mut self,
        action: &str,
        user: &str,
        password: &str,
    ) -> Result<Decision, SourceError> {
        // USER and PASS are two exchanges.
        let sent = timed(self.timeout.saturating_mul(2), self.ftp.login(user, password)).await;
        let was_interrupted = matches!(
            &sent,
            Ok(Err(FtpError::UnexpectedResponse(response))) if Reply::from(response).is_preliminary()
        );
        match self.decision(action, sent).await? {
            Err(reply) if was_interrupted && reply.code == NEEDS_PASSWORD => {
                Ok(self.ask(action, &format!("PASS {password}")).await?.into_result())
            }
            decision => Ok(decision),
        }
    }

    pub async fn use_binary_mode(&mut self, action: &str) -> Result<Decision, SourceError> {
        let sent = timed(self.timeout, self.ftp.transfer_type(FileType::Binary)).await;
        self.decision(action, sent).await
    }

    pub async fn use_utf8(&mut self, action: &str) -> Result<Decision, SourceError> {
        let sent = timed(self.timeout, self.ftp.opts("UTF8", Some("ON"))).await;
        self.decision(action, sent).await
    }

    pub async fn change_folder(
        &mut self,
        action: &str,
        path: &str,
    ) -> Result<Decision, SourceError> {
        check_sendable(path).map_err(|error| self.explain(action, error))?;
        let sent = timed(self.timeout, self.ftp.cwd(path)).await;
        self.decision(action, sent).await
    }

    /// Ends the session. Nothing depends on the answer, so it waits only briefly.
    pub async fn quit(&mut self) {
        timed(Duration::from_secs(1), self.ftp.quit()).await.ok();
    }

    /// Sends a command and returns its final reply, whatever the code.
    pub async fn ask(&mut self, action: &str, command: &str) -> Result<Reply, SourceError> {
        self.exchange(command).await.map_err(|error| self.explain(action, error))
    }

    /// Like `ask`, for a caller that explains a failure itself.
    pub async fn exchange(&mut self, command: &str) -> io::Result<Reply> {
        let first = self.send(command).await?;
        self.skip_preliminary(first).await
    }

    /// Sends a command and returns its first reply, which may be a preliminary one.
    pub async fn send(&mut self, command: &str) -> io::Result<Reply> {
        check_sendable(command)?;
        any_reply(timed(self.timeout, self.ftp.custom_command(command, &[])).await?)
    }

    /// Reads the next reply that is not preliminary. Cancelling this loses no final reply.
    pub async fn final_reply(&mut self) -> io::Result<Reply> {
        let first = self.next_reply().await?;
        self.skip_preliminary(first).await
    }

    /// Turns a failure of the connection into an error with a remedy.
    pub fn explain(&self, action: &str, error: io::Error) -> SourceError {
        match error.kind() {
            ErrorKind::TimedOut => SourceError::timed_out(action, self.timeout),
            ErrorKind::InvalidInput => {
                SourceError::permanent(format!("cannot {action}: {error}. Rename it"))
            }
            _ => SourceError::interrupted(action, error),
        }
    }

    async fn next_reply(&mut self) -> io::Result<Reply> {
        any_reply(timed(self.timeout, self.ftp.read_response_in(&[])).await?)
    }

    /// Waits past replies such as "120 Ready in a minute".
    async fn skip_preliminary(&mut self, mut reply: Reply) -> io::Result<Reply> {
        for _ in 0..MAX_PRELIMINARY_REPLIES {
            if !reply.is_preliminary() {
                return Ok(reply);
            }
            reply = self.next_reply().await?;
        }
        Err(io::Error::other("the server keeps asking to wait and never gives a final answer"))
    }

    /// Judges the result of one of suppaftp's own commands. Each of them expects one or two codes,
    /// while servers report success with any code from 200 to 299.
    async fn decision(
        &mut self,
        action: &str,
        sent: io::Result<FtpResult<()>>,
    ) -> Result<Decision, SourceError> {
        let reply = match sent {
            Ok(Ok(())) => return Ok(Ok(())),
            Ok(Err(FtpError::UnexpectedResponse(response))) => {
                self.skip_preliminary(Reply::from(&response)).await
            }
            Ok(Err(error)) => Err(io_error(error)),
            Err(timed_out) => Err(timed_out),
        };
        reply.map(Reply::into_result).map_err(|error| self.explain(action, error))
    }
}

/// Gives up on `work` after `limit`.
pub async fn timed<T>(limit: Duration, work: impl Future<Output = T>) -> io::Result<T> {
    let timed_out = |_| io::Error::new(ErrorKind::TimedOut, "timed out without an answer");
    tokio::time::timeout(limit, work).await.map_err(timed_out)
}

/// The error for a reply other than the one that was needed.
pub fn unexpected_reply(action: &str, reply: &Reply, remedy: &str) -> SourceError {
    if (400..500).contains(&reply.code) {
        return SourceError::interrupted(action, reply);
    }
    SourceError::permanent(format!("cannot {action}: {reply}. {remedy}"))
}

/// Refuses text that would end a command early. suppaftp lets a NUL through.
fn check_sendable(text: &str) -> io::Result<()> {
    if text.contains(['\r', '\n', '\0']) {
        let cause = "a name contains a line break, which FTP cannot send";
        return Err(io::Error::new(ErrorKind::InvalidInput, cause));
    }
    Ok(())
}

/// The reply in suppaftp's result, whether or not suppaftp expected its code.
fn any_reply(result: FtpResult<suppaftp::types::Response>) -> io::Result<Reply> {
    match result {
        Ok(response) | Err(FtpError::UnexpectedResponse(response)) => Ok(Reply::from(&response)),
        Err(error) => Err(io_error(error)),
    }
}

fn io_error(error: FtpError) -> io::Error {
    match error {
        FtpError::ConnectionError(error) => error,
        other => io::Error::new(ErrorKind::InvalidData, other),
    }
}
