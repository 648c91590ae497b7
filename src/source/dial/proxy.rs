//! Tunnels through an HTTP (CONNECT) or SOCKS5 proxy, which also resolves the server's name.
//!
//! SSH and FTP servers speak first, so not one byte past the proxy's answer is read here.

use std::net::IpAddr;
use std::{fmt, io};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::percent_decode_str;
use secrecy::{ExposeSecret, SecretSlice};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use url::Url;

use crate::source::SourceError;
use crate::source::address::authority;

const MAX_HEADER_BYTES: usize = 64 << 10;
const LOGIN_REFUSED: &str = "the proxy wants a user and password that it accepts";

pub struct Proxy {
    is_socks: bool,
    host: String,
    port: u16,
    login: Option<(Vec<u8>, SecretSlice<u8>)>,
}

#[derive(Debug)]
pub enum Failure {
    Refused(String),
    NotNow(String),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::NotNow(error.to_string())
    }
}

impl Failure {
    pub fn explain(self, doing: &str) -> SourceError {
        match self {
            Self::Refused(cause) => SourceError::permanent(format!(
                "cannot {doing}: {cause}. Check source.proxy, and that the proxy allows this \
                 host and port"
            )),
            Self::NotNow(cause) => SourceError::transient(format!(
                "cannot {doing}: {cause}. Check source.proxy and source.url, and that the proxy \
                 and the server are up"
            )),
        }
    }
}

/// Without the login.
impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the proxy {}", authority(&self.host, Some(self.port)))
    }
}

impl Proxy {
    /// The error does not quote the URL, which may hold a password.
    pub fn parse(url: &str) -> Result<Self, String> {
        let parsed = || {
            let url = Url::parse(url.trim()).ok()?;
            let is_socks = match url.scheme() {
                "http" => false,
                "socks5" | "socks5h" => true,
                _ => return None,
            };
            let bytes = |part| percent_decode_str(part).collect::<Vec<u8>>();
            let (user, password) = (bytes(url.username()), bytes(url.password().unwrap_or("")));
            let is_bare = url.path().len() <= 1 && url.query().or(url.fragment()).is_none();
            let fits = !is_socks || user.len().max(password.len()) <= u8::MAX.into();
            (is_bare && fits).then_some(Self {
                is_socks,
                host: url.host_str()?.trim_matches(['[', ']']).to_owned(),
                port: url.port_or_known_default().unwrap_or(1080),
                login: (!user.is_empty()).then(|| (user, password.into())),
            })
        };
        parsed().ok_or_else(|| {
            "source.proxy cannot be read. Write it as http://host:port or socks5://host:port, \
             with any login as user:password@ before the host, percent-encoded"
                .to_owned()
        })
    }

    pub async fn tunnel(&self, host: &str, port: u16) -> Result<TcpStream, Failure> {
        let mut socket = super::connect(&self.host, self.port).await?;
        self.negotiate(&mut socket, host, port).await.map(|()| socket)
    }

    pub async fn negotiate(
        &self,
        socket: &mut (impl AsyncRead + AsyncWrite + Unpin),
        host: &str,
        port: u16,
    ) -> Result<(), Failure> {
        if self.is_socks {
            self.socks_login(socket).await?;
            socks_connect(socket, host, port).await
        } else {
            self.http_connect(socket, &authority(host, Some(port))).await
        }
    }

    async fn http_connect(
        &self,
        socket: &mut (impl AsyncRead + AsyncWrite + Unpin),
        target: &str,
    ) -> Result<(), Failure> {
        let mut request = format!("CONNECT {target} HTTP/1.1\r\nHost: {target}\r\n");
        if let Some((user, password)) = &self.login {
            let login = STANDARD.encode([user, &b":"[..], password.expose_secret()].concat());
            request += &format!("Proxy-Authorization: Basic {login}\r\n");
        }
        socket.write_all((request + "\r\n").as_bytes()).await?;
        let mut head = Vec::new();
        while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
            head.push(socket.read_u8().await?);
            if head.len() > MAX_HEADER_BYTES || (head.len() == 5 && head != b"HTTP/") {
                return Err(Failure::Refused("the answer is not an HTTP proxy's".into()));
            }
        }
        let head = String::from_utf8_lossy(&head);
        let status = head.split_whitespace().nth(1).and_then(|it| it.parse::<u16>().ok());
        let answered = format!("the proxy answered {}", status.unwrap_or_default());
        match status {
            Some(200..300) => Ok(()),
            Some(407) => Err(Failure::Refused(format!("{LOGIN_REFUSED} (407)"))),
            Some(408 | 429 | 500 | 502..) => Err(Failure::NotNow(answered)),
            _ => Err(Failure::Refused(answered)),
        }
    }

    /// RFC 1928 and RFC 1929. Method 0 is no login, and 2 a user and password.
    async fn socks_login(
        &self,
        socket: &mut (impl AsyncRead + AsyncWrite + Unpin),
    ) -> Result<(), Failure> {
        socket.write_all(if self.login.is_some() { &[5, 2, 0, 2] } else { &[5, 1, 0] }).await?;
        let accepted = match (socket.read_u16().await?.to_be_bytes(), &self.login) {
            ([5, 0], _) => true,
            ([5, 2], Some((user, password))) => {
                let password = password.expose_secret();
                let login = [&[1, user.len() as u8], &user[..], &[password.len() as u8], password];
                socket.write_all(&login.concat()).await?;
                socket.read_u16().await?.to_be_bytes()[1] == 0
            }
            ([5, _], _) => false,
            _ => return Err(not_socks()),
        };
        accepted.then_some(()).ok_or_else(|| Failure::Refused(LOGIN_REFUSED.into()))
    }
}

async fn socks_connect(
    socket: &mut (impl AsyncRead + AsyncWrite + Unpin),
    host: &str,
    port: u16,
) -> Result<(), Failure> {
    let address = match (host.parse(), u8::try_from(host.len())) {
        (Ok(IpAddr::V4(address)), _) => [&[1], &address.octets()[..]].concat(),
        (Ok(IpAddr::V6(address)), _) => [&[4], &address.octets()[..]].concat(),
        (_, Ok(length)) => [&[3, length], host.as_bytes()].concat(),
        _ => return Err(Failure::Refused("the host's name is too long for SOCKS5".into())),
    };
    socket.write_all(&[&[5, 1, 0], &address[..], &port.to_be_bytes()].concat()).await?;
    let bound_address = match socket.read_u32().await?.to_be_bytes() {
        [5, 0, _, 1] => 4,
        [5, 0, _, 3] => socket.read_u8().await?.into(),
        [5, 0, _, 4] => 16,
        [5, 2, ..] => return Err(Failure::Refused("the proxy's rules forbid it".into())),
        [5, code @ (1 | 3..=6), ..] => {
            let cause = format!("the proxy did not reach the server (SOCKS reply {code})");
            return Err(Failure::NotNow(cause));
        }
        [5, 7 | 8, ..] => return Err(Failure::Refused("the proxy does not support it".into())),
        _ => return Err(not_socks()),
    };
    socket.read_exact(&mut vec![0; bound_address + size_of::<u16>()]).await?;
    Ok(())
}

fn not_socks() -> Failure {
    Failure::Refused("the answer is not a SOCKS5 proxy's".into())
}
