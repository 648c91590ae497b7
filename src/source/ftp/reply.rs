//! Reads FTP replies, and the values in them.

use std::{fmt, io};

use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt};

const MAX_REPLY_BYTES: u64 = 1 << 20;

#[derive(Debug)]
pub struct Reply {
    pub code: u16,
    /// As the server wrote it, codes included.
    pub text: String,
}

/// Reads as a cause.
impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the server answered \"{}\"", self.text)
    }
}

impl Reply {
    /// Like curl, passes over stray lines before the reply.
    pub async fn read(stream: impl AsyncBufRead + Unpin) -> io::Result<Self> {
        let mut stream = stream.take(MAX_REPLY_BYTES);
        let (mut opened, mut lines) = (None, Vec::new());
        loop {
            let mut line = Vec::new();
            stream.read_until(b'\n', &mut line).await?;
            if stream.limit() == 0 || (opened.is_none() && line.starts_with(b"SSH-")) {
                return Err(io::Error::new(io::ErrorKind::InvalidData, "the answer is not FTP"));
            }
            if !line.ends_with(b"\n") {
                let cause = "the server closed the connection";
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, cause));
            }
            let line = String::from_utf8_lossy(&line).trim_end().to_owned();
            let code = line.get(..3).and_then(|it| it.parse().ok()).filter(|it| *it >= 100);
            let Some(own) = opened.or(code) else { continue };
            let is_last = code == Some(own)
                && match line.as_bytes().get(3) {
                    None | Some(b' ') => true,
                    Some(b'-') => false,
                    Some(_) => opened.is_none(),
                };
            opened = Some(own);
            lines.push(line);
            if is_last {
                return Ok(Self { code: own, text: lines.join("\n") });
            }
        }
    }

    /// Another reply follows.
    pub fn is_preliminary(&self) -> bool {
        self.code < 200
    }

    pub fn is_done(&self) -> bool {
        (200..300).contains(&self.code)
    }

    /// No for good, as opposed to "not now".
    pub fn is_refusal(&self) -> bool {
        self.code >= 500
    }

    /// The last line, without its code.
    fn words(&self) -> &str {
        self.text.lines().last().and_then(|line| line.get(3..)).unwrap_or_default().trim()
    }

    /// The answer to SIZE or MDTM.
    pub fn value(&self) -> Option<&str> {
        self.words().split(' ').next().filter(|_| self.code == 213)
    }

    /// The answer to PWD: a path in quotes, in which a quote is doubled.
    pub fn folder(&self) -> Option<String> {
        let Some((_, quoted)) = self.text.split_once('"') else {
            return self.words().split(' ').find(|word| word.starts_with('/')).map(str::to_owned);
        };
        let (mut path, mut characters) = (String::new(), quoted.chars().peekable());
        loop {
            match characters.next()? {
                '"' if characters.next_if_eq(&'"').is_none() => return Some(path),
                character => path.push(character),
            }
        }
    }

    /// The port in `229 … (|||6446|)` or `227 … 10,0,0,1,25,46`. The address is never used.
    pub fn passive_port(&self) -> Option<u16> {
        let port = match self.code {
            229 => self.text.split('(').skip(1).chain(self.text.split(' ')).find_map(|rest| {
                let mark = rest.chars().next().filter(char::is_ascii_punctuation)?;
                rest.strip_prefix(&mark.to_string().repeat(3))?.split(mark).next()?.parse().ok()
            }),
            227 => {
                let text = self.text.replace(", ", ",");
                text.split(|it: char| !it.is_ascii_digit() && it != ',').find_map(|run| {
                    let numbers = run.trim_matches(',').split(',').map(|it| it.parse().ok());
                    match numbers.collect::<Option<Vec<u8>>>()?[..] {
                        [_, _, _, _, high, low] => Some(u16::from_be_bytes([high, low])),
                        _ => None,
                    }
                })
            }
            _ => None,
        };
        port.filter(|port| *port != 0)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    fn reply(text: &str) -> Reply {
        Reply::read(format!("{text}\r\n").as_bytes()).now_or_never().unwrap().unwrap()
    }

    #[test]
    fn a_reply_ends_at_its_own_code() {
        let read = reply("\r\nhello\n220-a\r\n100 users\r\n2201\r\n220\r\n331 next");
        assert_eq!((read.code, &*read.text), (220, "220-a\n100 users\n2201\n220"));
    }

    #[test]
    fn passive_ports_are_found_in_any_dress() {
        for (text, port) in [
            ("227 Entering Passive Mode (10,0,0,1,4,1).", Some(1025)),
            ("227 Entering Passive Mode 10,0,0,1,4,1", Some(1025)),
            ("227 =10, 0, 0, 1, 4, 1", Some(1025)),
            ("227 (10,0,0,1,256,1)", None),
            ("229 Extended (passive) mode (|||1025|)", Some(1025)),
            ("229 Ok !!!1025!", Some(1025)),
            ("229 (|||70000|)", None),
            ("500 (|||1025|)", None),
        ] {
            assert_eq!(reply(text).passive_port(), port, "{text}");
        }
    }

    #[test]
    fn the_working_folder_is_unquoted() {
        assert_eq!(reply(r#"257 "/a ""b""" is "it""#).folder().unwrap(), r#"/a "b""#);
        assert_eq!(reply("257 /a is current").folder().unwrap(), "/a");
    }
}
