//! Opens a tunnel with HTTP's CONNECT. hyper-util's tunnel can swallow the server's first bytes.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use secrecy::ExposeSecret;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::error::{LOGIN_REFUSED, ProxyError};
use super::login::Login;

const MAX_HEADER_BYTES: usize = 64 << 10;
const MAX_INTERIM_RESPONSES: usize = 100;

pub async fn connect(
    socket: &mut (impl AsyncRead + AsyncWrite + Unpin),
    login: Option<&Login>,
    target: &str,
) -> Result<(), ProxyError> {
    let mut request = format!("CONNECT {target} HTTP/1.1\r\nHost: {target}\r\n");
    if let Some(Login { user, password }) = login {
        let encoded = STANDARD.encode([user, &b":"[..], password.expose_secret()].concat());
        request += &format!("Proxy-Authorization: Basic {encoded}\r\n");
    }
    socket.write_all((request + "\r\n").as_bytes()).await?;
    for _ in 0..MAX_INTERIM_RESPONSES {
        let status = read_status(socket).await?;
        let answered = format!("the proxy answered {status}");
        match status {
            // An interim response, such as "100 Continue". The real one follows.
            100..200 => {}
            200..300 => return Ok(()),
            407 => return Err(ProxyError::Refused(format!("{LOGIN_REFUSED} (407)"))),
            408 | 429 | 500 | 502.. => return Err(ProxyError::Unavailable(answered)),
            _ => return Err(ProxyError::Refused(answered)),
        }
    }
    Err(ProxyError::Unavailable(
        "the proxy keeps asking to wait and never gives a final answer".into(),
    ))
}

/// Reads the head of one response, byte by byte, and returns its status code.
async fn read_status(socket: &mut (impl AsyncRead + Unpin)) -> Result<u16, ProxyError> {
    let not_http = || ProxyError::Refused("the answer does not come from an HTTP proxy".into());
    let mut head = Vec::new();
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
        head.push(socket.read_u8().await?);
        if head.len() > MAX_HEADER_BYTES || (head.len() == 5 && head != b"HTTP/") {
            return Err(not_http());
        }
    }
    let head = String::from_utf8_lossy(&head);
    head.split_whitespace().nth(1).and_then(|status| status.parse().ok()).ok_or_else(not_http)
}
