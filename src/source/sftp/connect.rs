//! Opens an SSH connection to a server whose host key is trusted.

use std::net::Shutdown;
use std::sync::Arc;
use std::time::Duration;

use russh::client::{self, Config, Handle};
use russh::keys::{Algorithm, PublicKey, PublicKeyOrCertificate};
use russh::{AlgorithmKind, Disconnect, Preferred, cipher, kex};
use tokio::net::TcpStream;

use super::host_keys::{HostKeys, same_type};
use crate::source::address::Server;
use crate::source::error::within;
use crate::source::session::dial;
use crate::source::{Settings, SourceError};

pub const DEFAULT_PORT: u16 = 22;
/// Room for every read in flight, so that a long round trip does not stall a download.
const WINDOW_BYTES: u32 = 32 << 20;

pub struct Connection {
    pub ssh: Handle<Gate>,
    /// `host:port`, for messages.
    pub peer: String,
    _socket: HangUp,
}

/// Closes the socket when dropped. russh's own task would wait on a silent server for ever.
struct HangUp(std::net::TcpStream);

impl Drop for HangUp {
    fn drop(&mut self) {
        self.0.shutdown(Shutdown::Both).ok();
    }
}

/// Lets a handshake finish only with a trusted host key, before any credential is sent.
pub struct Gate(Arc<HostKeys>);

#[derive(Debug)]
pub enum Refusal {
    Untrusted(Box<PublicKey>),
    Ssh(russh::Error),
}

impl From<russh::Error> for Refusal {
    fn from(error: russh::Error) -> Self {
        Self::Ssh(error)
    }
}

impl client::Handler for Gate {
    type Error = Refusal;

    async fn check_server_key(&mut self, offer: &PublicKeyOrCertificate) -> Result<bool, Refusal> {
        match offer {
            PublicKeyOrCertificate::PublicKey { key, .. } if self.0.trusts(key) => Ok(true),
            PublicKeyOrCertificate::PublicKey { key, .. } => {
                Err(Refusal::Untrusted(key.clone().into()))
            }
            PublicKeyOrCertificate::Certificate(_) => Ok(false),
        }
    }
}

impl Connection {
    pub async fn open(settings: &Settings, server: &Server) -> Result<Self, SourceError> {
        let port = server.port.unwrap_or(DEFAULT_PORT);
        let peer = server.authority(Some(port));
        let keys = Arc::new(HostKeys::load(settings, &server.host, port).await?);
        let mut algorithms = keys.known_first(Preferred::DEFAULT.key.to_vec());
        let mut untrusted = None;
        while !algorithms.is_empty() {
            let (socket, _socket) = with_hang_up(dial(server, port, settings.timeout).await?)
                .map_err(|error| SourceError::unreachable(&peer, error))?;
            let config = Arc::new(config(algorithms.clone()));
            let handshake = client::connect_stream(config, socket, Gate(keys.clone()));
            match within(settings.timeout, &format!("start SSH with {peer}"), handshake).await? {
                Ok(ssh) => return Ok(Self { ssh, peer, _socket }),
                // A fingerprint does not tell its key's type, so ask for the server's other keys.
                Err(Refusal::Untrusted(key)) if keys.is_pinned() => {
                    let before = algorithms.len();
                    algorithms.retain(|algorithm| !same_type(algorithm, &key.algorithm()));
                    untrusted.get_or_insert(key);
                    if algorithms.len() == before {
                        break;
                    }
                }
                Err(Refusal::Untrusted(key)) => return Err(keys.refusal(&key)),
                Err(Refusal::Ssh(russh::Error::NoCommonAlgo {
                    kind: AlgorithmKind::Key, ..
                })) if untrusted.is_some() => break,
                Err(Refusal::Ssh(error)) => return Err(explain(&peer, error)),
            }
        }
        Err(match untrusted {
            Some(key) => keys.refusal(&key),
            None => explain(&peer, russh::Error::UnknownKey),
        })
    }

    pub async fn close(&mut self) {
        let goodbye = async {
            self.ssh.disconnect(Disconnect::ByApplication, "", "en").await.ok();
            (&mut self.ssh).await.ok();
        };
        tokio::time::timeout(Duration::from_secs(1), goodbye).await.ok();
    }
}

fn with_hang_up(socket: TcpStream) -> std::io::Result<(TcpStream, HangUp)> {
    let socket = socket.into_std()?;
    let hang_up = HangUp(socket.try_clone()?);
    Ok((TcpStream::from_std(socket)?, hang_up))
}

fn config(host_key_algorithms: Vec<Algorithm>) -> Config {
    let defaults = Preferred::DEFAULT;
    // AES-GCM is the fastest wherever the processor has AES instructions.
    let mut ciphers = vec![cipher::AES_128_GCM, cipher::AES_256_GCM];
    ciphers.extend(defaults.cipher.iter().filter(|it| **it != cipher::AES_256_GCM));
    // Some hosted and FIPS servers offer nothing else.
    let nist = [kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384, kex::ECDH_SHA2_NISTP521];
    let mut exchanges = defaults.kex.to_vec();
    let slow = exchanges.iter().position(|it| *it == kex::DH_GEX_SHA256);
    let slow = slow.unwrap_or(exchanges.len());
    exchanges.splice(slow..slow, nist);
    Config {
        window_size: WINDOW_BYTES,
        preferred: Preferred {
            key: host_key_algorithms.into(),
            cipher: ciphers.into(),
            kex: exchanges.into(),
            ..defaults
        },
        ..Config::default()
    }
}

fn explain(peer: &str, error: russh::Error) -> SourceError {
    match error {
        russh::Error::NoCommonAlgo { kind, theirs, .. } => SourceError::permanent(format!(
            "{peer} offers no {kind:?} algorithm that rolesync accepts (it has {}). \
             Enable a current one on the server",
            theirs.join(", ")
        )),
        russh::Error::UnknownKey | russh::Error::WrongServerSig => SourceError::permanent(format!(
            "{peer} did not prove that it holds a trusted host key. Check the server's host keys"
        )),
        _ => SourceError::transient(format!(
            "cannot start SSH with {peer}: {error}. \
             Check that source.url names an SFTP server's port, and that the server is up"
        )),
    }
}
