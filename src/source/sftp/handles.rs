//! Keeps file handles intact. SFTP lets a handle be any bytes, but russh-sftp holds it as text and
//! spoils one that is not UTF-8. So the library is shown each handle in hex.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, Bytes};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};

/// A packet starts with its length in four bytes and its type in one.
const HEADER: usize = 5;
/// After the header, a request id and the handle's length.
const HANDLE_START: usize = 13;
const MAX_HANDLE_PACKET: usize = HANDLE_START + 1024;
const REPLY_WITH_HANDLE: u8 = 102;
/// CLOSE, READ and READDIR: all that rolesync does with a handle.
const REQUESTS_WITH_HANDLE: [u8; 3] = [4, 5, 12];

pub fn in_hex(
    channel: impl AsyncRead + AsyncWrite + Send + 'static,
) -> impl AsyncRead + AsyncWrite + Unpin + Send {
    let (from_server, to_server) = tokio::io::split(channel);
    let (requests, from_library) = tokio::io::duplex(64 << 10);
    tokio::spawn(forward_requests(from_library, to_server));
    tokio::io::join(
        Replies { from_server, held: Vec::new(), due: Bytes::new(), passing: 0 },
        requests,
    )
}

/// Ends when the library or the server lets go.
async fn forward_requests(
    mut from_library: impl AsyncRead + Unpin,
    mut to_server: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    loop {
        let length = from_library.read_u32().await?;
        let mut packet = length.to_be_bytes().to_vec();
        (&mut from_library).take(length.into()).read_to_end(&mut packet).await?;
        if packet.get(4).is_some_and(|kind| REQUESTS_WITH_HANDLE.contains(kind)) {
            packet = recode(&packet, |handle| hex::decode(handle).ok())?;
        }
        to_server.write_all(&packet).await?;
    }
}

/// A reader and not a second task, so that file data is not copied once more.
struct Replies<R> {
    from_server: R,
    /// The start of a packet, until it is known whether it has to be rewritten.
    held: Vec<u8>,
    due: Bytes,
    /// How much of the current packet is left to hand over untouched.
    passing: u64,
}

impl<R: AsyncRead + Unpin> AsyncRead for Replies<R> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        out: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        while this.due.is_empty() {
            if this.passing > 0 {
                let mut rest = (&mut this.from_server).take(this.passing);
                ready!(Pin::new(&mut rest).poll_read(cx, out))?;
                this.passing = rest.limit();
                return Poll::Ready(Ok(()));
            }
            let mut byte = [0];
            let mut next = ReadBuf::new(&mut byte);
            ready!(Pin::new(&mut this.from_server).poll_read(cx, &mut next))?;
            if next.filled().is_empty() {
                return Poll::Ready(Ok(()));
            }
            this.held.extend(byte);
            if this.held.len() < HEADER {
                continue;
            }
            let whole = 4 + this.held.as_slice().get_u32() as usize;
            if this.held[4] != REPLY_WITH_HANDLE || whole > MAX_HANDLE_PACKET {
                this.passing = whole.saturating_sub(HEADER) as u64;
                this.due = std::mem::take(&mut this.held).into();
            } else if this.held.len() >= whole {
                let packet = std::mem::take(&mut this.held);
                this.due = recode(&packet, |handle| Some(hex::encode(handle).into()))?.into();
            }
        }
        out.put_slice(&this.due.split_to(this.due.len().min(out.remaining())));
        Poll::Ready(Ok(()))
    }
}

/// The same packet with its handle converted.
fn recode(packet: &[u8], convert: impl Fn(&[u8]) -> Option<Vec<u8>>) -> io::Result<Vec<u8>> {
    let rebuilt = || {
        let (mut head, tail) = packet.split_at_checked(HANDLE_START)?;
        let kind_and_id = &head[4..9];
        head.advance(9);
        let (handle, rest) = tail.split_at_checked(head.get_u32() as usize)?;
        let handle = convert(handle)?;
        let body = [kind_and_id, &(handle.len() as u32).to_be_bytes(), &handle, rest].concat();
        Some([&(body.len() as u32).to_be_bytes(), &body[..]].concat())
    };
    rebuilt().ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, "malformed SFTP handle"))
}

#[cfg(test)]
mod tests {
    use russh_sftp::client::RawSftpSession;

    use super::*;

    #[tokio::test]
    async fn a_handle_that_is_not_text_goes_back_unchanged() {
        // A pipe of three bytes, so that packets arrive in pieces.
        let (client, mut server) = tokio::io::duplex(3);
        let script: [(&[u8], &[u8]); 3] = [
            (b"\0\0\0\x05\x01\0\0\0\x03", b"\0\0\0\x05\x02\0\0\0\x03"),
            (b"\0\0\0\x0a\x0b\0\0\0\x01\0\0\0\x01/", b"\0\0\0\x0b\x66\0\0\0\x01\0\0\0\x02\xff\x80"),
            (
                b"\0\0\0\x17\x05\0\0\0\x02\0\0\0\x02\xff\x80\0\0\0\0\0\0\0\x07\0\0\0\x02",
                b"\0\0\0\x0b\x67\0\0\0\x02\0\0\0\x02ok",
            ),
        ];
        tokio::spawn(async move {
            for (expected, reply) in script {
                let mut request = vec![0; expected.len()];
                server.read_exact(&mut request).await.unwrap();
                assert_eq!(request, expected);
                server.write_all(reply).await.unwrap();
            }
        });
        let sftp = RawSftpSession::new(in_hex(client));
        sftp.init().await.unwrap();
        let handle = sftp.opendir("/").await.unwrap().handle;
        assert_eq!(sftp.read(handle, 7, 2).await.unwrap().data, b"ok");
    }

    #[test]
    fn a_malformed_handle_is_an_error() {
        for packet in [&b"\0\0\0\x01\x66"[..], b"\0\0\0\x09\x66\0\0\0\x01\xff\xff\xff\xff"] {
            assert!(recode(packet, |handle| Some(handle.to_vec())).is_err());
        }
    }
}
