//! Opens a tunnel through a SOCKS5 proxy, with tokio-socks.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use secrecy::ExposeSecret;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_socks::Error;
use tokio_socks::tcp::Socks5Stream;

use super::error::{LOGIN_REFUSED, ProxyError};
use super::login::Login;

/// The first byte of the login and of its answer (RFC 1929). Every other message starts with 5.
const LOGIN_VERSION: u8 = 1;

pub async fn connect(
    socket: &mut (impl AsyncRead + AsyncWrite + Unpin),
    login: Option<&Login>,
    host: &str,
    port: u16,
) -> Result<(), ProxyError> {
    let target = (host, port);
    let Some(Login { user, password }) = login else {
        return Socks5Stream::connect_with_socket(socket, target).await.map(drop).map_err(explain);
    };
    let password = password.expose_secret();
    let mut socket = LoginSocket { socket, replacement: None, awaits_answer: false };
    let (user_text, password_text) = match (str::from_utf8(user), str::from_utf8(password)) {
        (Ok(user), Ok(password)) if !password.is_empty() => (user, password),
        _ => {
            let lengths = [user.len() as u8, password.len() as u8];
            let message = [&[LOGIN_VERSION, lengths[0]], &user[..], &[lengths[1]], password];
            socket.replacement = Some(message.concat());
            ("replaced", "replaced")
        }
    };
    Socks5Stream::connect_with_password_and_socket(socket, target, user_text, password_text)
        .await
        .map(drop)
        .map_err(explain)
}

fn explain(error: Error) -> ProxyError {
    match error {
        Error::Io(error) => error.into(),
        Error::NoAcceptableAuthMethods
        | Error::AuthorizationRequired
        | Error::PasswordAuthFailure(_) => ProxyError::Refused(LOGIN_REFUSED.into()),
        Error::ConnectionNotAllowedByRuleset => {
            ProxyError::Refused("the proxy's rules forbid it".into())
        }
        Error::GeneralSocksServerFailure
        | Error::NetworkUnreachable
        | Error::HostUnreachable
        | Error::ConnectionRefused
        | Error::TtlExpired => {
            ProxyError::Unavailable(format!("the proxy did not reach the server ({error})"))
        }
        Error::CommandNotSupported | Error::AddressTypeNotSupported => {
            ProxyError::Refused("the proxy does not support it".into())
        }
        Error::InvalidTargetAddress(_) => {
            ProxyError::Refused("the host's name cannot be sent with SOCKS5".into())
        }
        _ => ProxyError::Refused("the answer does not come from a SOCKS5 proxy".into()),
    }
}

/// A socket that corrects the login step, where tokio-socks is stricter than proxies are.
///
/// tokio-socks cannot send an empty password or one that is not UTF-8. It also refuses an answer
/// to the login that starts with 5 instead of 1.
struct LoginSocket<S> {
    socket: S,
    /// The login message to send in place of the one from tokio-socks.
    replacement: Option<Vec<u8>>,
    /// Whether the next byte from the proxy starts its answer to the login.
    awaits_answer: bool,
}

impl<S: AsyncRead + Unpin> AsyncRead for LoginSocket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let start = buffer.filled().len();
        ready!(Pin::new(&mut self.socket).poll_read(cx, buffer))?;
        if self.awaits_answer
            && let Some(version) = buffer.filled_mut().get_mut(start)
        {
            *version = LOGIN_VERSION;
            self.awaits_answer = false;
        }
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for LoginSocket<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let this = self.get_mut();
        if bytes.first() == Some(&LOGIN_VERSION) {
            this.awaits_answer = true;
            if let Some(message) = &mut this.replacement {
                while !message.is_empty() {
                    match ready!(Pin::new(&mut this.socket).poll_write(cx, message))? {
                        0 => return Poll::Ready(Ok(0)),
                        written => drop(message.drain(..written)),
                    }
                }
                return Poll::Ready(Ok(bytes.len()));
            }
        }
        Pin::new(&mut this.socket).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(cx)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn any_login_is_sent_and_the_servers_greeting_stays_unread() {
        for password in [&b"secret"[..], b"", b"\xe9t\xe9"] {
            for answer_version in [1, 5] {
                let answers =
                    [&[5, 2, answer_version, 0, 5, 0, 0, 1], &[0; 6][..], b"220"].concat();
                let mut socket = tokio::io::join(&answers[..], Vec::new());
                let login = Login { user: b"hr".to_vec(), password: password.to_vec().into() };
                connect(&mut socket, Some(&login), "files", 21).await.unwrap();
                let (unread, sent) = socket.into_inner();
                let expected: [&[u8]; 4] = [
                    b"\x05\x02\0\x02\x01\x02hr",
                    &[password.len() as u8],
                    password,
                    b"\x05\x01\0\x03\x05files\0\x15",
                ];
                assert_eq!(sent, expected.concat());
                assert_eq!(unread, b"220");
            }
        }
    }
}
