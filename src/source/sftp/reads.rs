//! Downloads a file with many reads in flight. A server may answer them in part and out of order.

use std::collections::HashMap;

use bytes::Buf;

use super::client::{Client, Failure};
use super::packet::{Reply, Request};

const LIMITS: &str = "limits@openssh.com";
const MAX_IN_FLIGHT: usize = 64;
/// What every server should serve in one read.
const SMALL_READ: u32 = 32 << 10;
const LARGE_READ: u32 = 255 << 10;
/// One short answer is not taken for a limit below this.
const SMALLEST_READ: u32 = 4 << 10;

/// What a session has learnt about how its server likes to be read.
pub struct Pace {
    read_len: u32,
    /// Starts at one, so that a server's limit is known before reads depend on it.
    in_flight: usize,
}

pub enum Outcome {
    Whole(Vec<u8>),
    EndedAt(u64),
    Grown,
}

impl Pace {
    /// Starts the session, and asks how much the server serves in one read.
    pub async fn agree(client: &mut Client) -> Result<Self, Failure> {
        let mut read_len = SMALL_READ;
        // Gateways pass on the advertisement and then refuse the request.
        if client.start(LIMITS).await?
            && let Reply::Extended(mut limits) = client.ask(Request::Extended(LIMITS)).await?
            && let (Ok(_packet), Ok(read)) = (limits.try_get_u64(), limits.try_get_u64())
        {
            read_len = if read == 0 { LARGE_READ } else { read.min(LARGE_READ.into()) as u32 };
        }
        Ok(Self { read_len, in_flight: 1 })
    }

    pub async fn download(
        &mut self,
        client: &mut Client,
        handle: &[u8],
        mut bytes: Vec<u8>,
        size: usize,
    ) -> Result<Outcome, Failure> {
        let read =
            |at: usize, len: usize| Request::Read { handle, offset: at as u64, len: len as u32 };
        bytes.resize(size, 0);
        let (mut pending, mut next) = (HashMap::new(), 0);
        // Where the file ends, as far as the server has said.
        let mut end = size;
        loop {
            while next < end && pending.len() < self.in_flight {
                let len = (size - next).min(self.read_len as usize);
                pending.insert(client.send(read(next, len))?, (next, len));
                next += len;
            }
            if pending.is_empty() {
                break;
            }
            let (id, reply) = client.receive().await?;
            let (at, len) = pending.remove(&id).ok_or(Failure::Malformed)?;
            let got = match reply {
                Reply::Data(data) if data.len() <= len => {
                    bytes[at..at + data.len()].copy_from_slice(data);
                    data.len()
                }
                Reply::Status(status) if status.is_end() => 0,
                other => return Err(other.into()),
            };
            if got == 0 {
                end = end.min(at);
            } else if got < len {
                self.read_len = self.read_len.min(SMALLEST_READ.max(got as u32));
                pending.insert(client.send(read(at + got, len - got))?, (at + got, len - got));
            } else {
                self.in_flight = MAX_IN_FLIGHT.min(self.in_flight + 1);
            }
        }
        if end < size {
            return Ok(Outcome::EndedAt(end as u64));
        }
        // One byte past the end shows whether the file has grown. Not every server says EOF to it.
        match client.ask(read(size, 1)).await? {
            Reply::Data([]) | Reply::Status(_) => Ok(Outcome::Whole(bytes)),
            Reply::Data(_) => Ok(Outcome::Grown),
            other => Err(other.into()),
        }
    }
}
