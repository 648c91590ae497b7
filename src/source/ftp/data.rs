//! Passive data connections. They go to the control connection's host, never to one that it names.

use std::io::{self, ErrorKind};
use std::pin::pin;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::control::{Control, Stream, timed, unwelcome};
use super::reply::Reply;
use crate::source::SourceError;
use crate::source::dial::{Proxy, dial};
use crate::source::tls::Connector;

const CANNOT_OPEN_DATA: u16 = 425;

pub struct Passive {
    host: String,
    proxy: Option<Proxy>,
    tls: Option<Connector>,
    /// EPSV or PASV, once one has worked.
    proven: Option<&'static str>,
}

pub struct Transfer {
    stream: Box<dyn Stream>,
    /// The reply to the command, which is the last one if the server skips "150".
    first: Reply,
    /// TLS ended without its closing message, so the end of the data is not vouched for.
    pub ended_abruptly: bool,
}

impl Passive {
    pub fn new(host: String, proxy: Option<Proxy>, tls: Option<Connector>) -> Self {
        Self { host, proxy, tls, proven: None }
    }

    /// Sends a command that answers on a data connection. `Ok(Err(reply))` when it is declined.
    pub async fn start(
        &mut self,
        control: &mut Control,
        doing: &str,
        command: &str,
    ) -> Result<Result<Transfer, Reply>, SourceError> {
        let mut verb = self.proven.unwrap_or("EPSV");
        let mut first_failure: Option<SourceError> = None;
        loop {
            // Firewalls that open ports for PASV often do not understand EPSV.
            let has_fallback = self.proven.is_none() && verb == "EPSV";
            let limit = control.timeout / if has_fallback { 3 } else { 1 };
            let offer = control.ask(doing, verb).await?;
            let failure = match self.connect(doing, &offer, limit).await {
                Ok(socket) => match self.begin(control, doing, command, socket).await? {
                    Err(reply) if reply.code == CANNOT_OPEN_DATA => no_connection(doing, reply),
                    outcome => {
                        self.proven = Some(verb);
                        return Ok(outcome);
                    }
                },
                Err(failure) => failure,
            };
            if !has_fallback {
                return Err(first_failure.filter(SourceError::is_transient).unwrap_or(failure));
            }
            tracing::debug!(%failure, "EPSV does not work; trying PASV");
            (verb, first_failure) = ("PASV", Some(failure));
        }
    }

    async fn connect(
        &self,
        doing: &str,
        offer: &Reply,
        limit: Duration,
    ) -> Result<TcpStream, SourceError> {
        let port = offer.passive_port();
        let port =
            port.ok_or_else(|| unwelcome(doing, offer, "Allow passive mode on the server"))?;
        dial(self.proxy.as_ref(), &self.host, port, limit).await.map_err(|error| {
            if error.is_transient() { no_connection(doing, error.cause()) } else { error }
        })
    }

    async fn begin(
        &self,
        control: &mut Control,
        doing: &str,
        command: &str,
        socket: TcpStream,
    ) -> Result<Result<Transfer, Reply>, SourceError> {
        control.send(command).await.map_err(|error| control.lost(doing, error))?;
        let mut securing = pin!(timed(control.timeout, async {
            Ok(match &self.tls {
                Some(tls) => Box::new(tls.secure(socket).await?) as Box<dyn Stream>,
                None => Box::new(socket),
            })
        }));
        // Some servers reply before the handshake, and some only after it.
        let (first, secured) = {
            let mut replying = pin!(control.reply());
            tokio::select! {
                reply = &mut replying => (reply, None),
                secured = &mut securing => (replying.await, Some(secured)),
            }
        };
        let first = first.map_err(|error| no_connection(doing, error))?;
        if !first.is_preliminary() && !first.is_done() {
            return Ok(Err(first));
        }
        let secured = match secured {
            Some(secured) => secured,
            None => securing.await,
        };
        match secured {
            Ok(stream) => Ok(Ok(Transfer { stream, first, ended_abruptly: false })),
            Err(error) if error.kind() == ErrorKind::TimedOut => Err(no_connection(doing, error)),
            Err(error) => match control.final_reply().await {
                Ok(reply) if !reply.is_done() => Ok(Err(reply)),
                _ => Err(no_connection(doing, error)),
            },
        }
    }
}

impl Transfer {
    /// Appends what comes next to `bytes`, within its capacity. Returns 0 at the end.
    pub async fn read(&mut self, bytes: &mut Vec<u8>) -> io::Result<usize> {
        match self.stream.read_buf(bytes).await {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                self.ended_abruptly = true;
                Ok(0)
            }
            read => read,
        }
    }

    /// A cut transfer reads like a finished one; only the server's last reply tells them apart.
    pub async fn finish(self, control: &mut Control, doing: &str) -> Result<Reply, SourceError> {
        let Self { mut stream, first, .. } = self;
        timed(control.timeout, stream.shutdown()).await.ok();
        drop(stream);
        if first.is_done() {
            return Ok(first);
        }
        control.final_reply().await.map_err(|error| control.lost(doing, error))
    }
}

fn no_connection(doing: &str, cause: impl std::fmt::Display) -> SourceError {
    SourceError::transient(format!(
        "cannot {doing}: no data connection ({cause}). \
         Check that the server is up and that no firewall blocks its passive ports"
    ))
}
