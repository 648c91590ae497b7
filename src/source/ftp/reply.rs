//! An FTP reply, and the values in it.

use std::fmt;

use suppaftp::types::Response;

/// A server's whole answer to a command.
#[derive(Debug)]
pub struct Reply {
    /// The code of the last line.
    pub code: u16,
    /// All lines, with their codes.
    pub text: String,
}

/// Writes the reply as the cause of an error.
impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the server answered \"{}\"", self.text)
    }
}

/// Takes the code from the text, because suppaftp reports a code that it does not know as 0.
impl From<&Response> for Reply {
    fn from(response: &Response) -> Self {
        let text = String::from_utf8_lossy(&response.body).trim_end().replace("\r\n", "\n");
        let code = text.lines().last().and_then(|line| code_of(line.as_bytes()));
        Self { code: code.unwrap_or_default(), text }
    }
}

/// The reply code at the start of a line.
pub fn code_of(line: &[u8]) -> Option<u16> {
    let code = str::from_utf8(line.get(..3)?).ok()?.parse().ok()?;
    if code >= 100 { Some(code) } else { None }
}

impl Reply {
    /// Whether another reply to the same command follows.
    pub fn is_preliminary(&self) -> bool {
        self.code < 200
    }

    pub fn is_done(&self) -> bool {
        (200..300).contains(&self.code)
    }

    pub fn into_result(self) -> Result<(), Self> {
        if self.is_done() { Ok(()) } else { Err(self) }
    }

    /// Whether the first line has the code of an error, whatever the code of the last line is.
    pub fn starts_with_error(&self) -> bool {
        code_of(self.text.as_bytes()).is_some_and(|code| code >= 400)
    }

    /// Whether this answer to a listing means that the folder is empty.
    ///
    /// A forbidden folder gets the same codes, so only the words can tell.
    pub fn says_folder_is_empty(&self) -> bool {
        const EMPTY: [&str; 9] = [
            "no files",
            "no file found",
            "no matching files",
            "no entries",
            "no data sets found",
            "no members found",
            "is empty",
            "empty directory",
            "empty folder",
        ];
        const FORBIDDEN: [&str; 5] = ["denied", "permi", "access", "forbidden", "allowed"];
        // A path in the reply may hold any word.
        let words: Vec<_> =
            self.text.split_whitespace().filter(|word| !word.contains('/')).collect();
        let text = words.join(" ").to_lowercase();
        matches!(self.code, 450 | 550)
            && EMPTY.iter().any(|words| text.contains(words))
            && !FORBIDDEN.iter().any(|word| text.contains(word))
    }

    /// Whether the command failed permanently, so that trying again will not help.
    pub fn is_refusal(&self) -> bool {
        self.code >= 500
    }

    /// The last line, without its code.
    fn words(&self) -> &str {
        self.text.lines().last().and_then(|line| line.get(3..)).unwrap_or_default().trim()
    }

    /// The answer to SIZE or MDTM.
    pub fn value(&self) -> Option<&str> {
        if self.code == 213 { self.words().split(' ').next() } else { None }
    }

    /// The answer to PWD: a path in quotes, in which a quote is doubled.
    pub fn folder(&self) -> Option<String> {
        let Some((_, quoted)) = self.text.split_once('"') else {
            return self.words().split(' ').find(|word| word.starts_with('/')).map(str::to_owned);
        };
        let mut path = String::new();
        let mut characters = quoted.chars().peekable();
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
                text.split(|symbol: char| !symbol.is_ascii_digit() && symbol != ',').find_map(
                    |run| {
                        let numbers =
                            run.trim_matches(',').split(',').map(|number| number.parse().ok());
                        match numbers.collect::<Option<Vec<u8>>>()?[..] {
                            [_, _, _, _, high, low] => Some(u16::from_be_bytes([high, low])),
                            _ => None,
                        }
                    },
                )
            }
            _ => None,
        };
        port.filter(|port| *port != 0)
    }
}

#[cfg(test)]
mod tests {
    use suppaftp::Status;

    use super::*;

    fn reply(text: &str) -> Reply {
        Reply::from(&Response::new(Status::Unknown, format!("{text}\r\n").into()))
    }

    #[test]
    fn the_code_is_that_of_the_last_line() {
        assert_eq!(reply("226-a\r\n b\r\n299 c").code, 299);
    }

    #[test]
    fn only_words_that_say_so_mean_an_empty_folder() {
        for (text, is_empty) in [
            ("550 No files found.", true),
            ("450 NO FILES FOUND", true),
            ("550 Directory is empty", true),
            ("550 /srv/access/roles: No files found", true),
            ("550 Permission denied", false),
            ("550 Access denied, no files listed", false),
            ("550 No such file or directory", false),
            ("550 Failed", false),
            ("451 No files found", false),
        ] {
            assert_eq!(reply(text).says_folder_is_empty(), is_empty, "{text}");
        }
    }

    #[test]
    fn passive_ports_are_found_in_any_form() {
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
