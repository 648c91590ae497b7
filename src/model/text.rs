//! How people's text is compared, checked and quoted.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

const BLANKS: [char; 4] = [' ', '\t', '\r', '\n'];
const MAX_EMAIL_CHARS: usize = 254;
/// The longest name. It keeps every name well inside what a Postgres index entry can hold.
const MAX_LABEL_CHARS: usize = 255;

/// The form in which emails and names are compared: trimmed, NFC and lower case.
///
/// The SQL function `rolesync.fold` gives the same result; a test holds the two together.
pub fn fold(text: &str) -> Cow<'_, str> {
    if !has_byte(text, |byte| !byte.is_ascii_graphic() | byte.is_ascii_uppercase()) {
        return Cow::Borrowed(text);
    }
    if text.is_ascii() {
        let text = text.trim_matches(BLANKS);
        return if text.bytes().any(|byte| byte.is_ascii_uppercase()) {
            Cow::Owned(text.to_ascii_lowercase())
        } else {
            Cow::Borrowed(text)
        };
    }
    let folded: String = text.nfc().map(fold_char).collect();
    Cow::Owned(folded.trim_matches(BLANKS).to_owned())
}

/// Whether any byte matches. It works in blocks that the compiler vectorises, and the last block
/// overlaps the one before.
#[inline]
pub fn has_byte(text: &str, matches: impl Fn(u8) -> bool) -> bool {
    let has =
        |block: &[u8]| block.iter().fold(0, |found, byte| found | u8::from(matches(*byte))) != 0;
    let bytes = text.as_bytes();
    if let Some(last) = bytes.last_chunk::<16>() {
        bytes.as_chunks::<16>().0.iter().fold(has(last), |found, block| found | has(block))
    } else if let Some((first, last)) = bytes.first_chunk::<8>().zip(bytes.last_chunk::<8>()) {
        has(first) | has(last)
    } else {
        has(bytes)
    }
}

/// Folds one character to exactly one, so that `ß` and `ss` stay different people.
fn fold_char(c: char) -> char {
    match c {
        '\u{a0}' | '\u{202f}' => ' ',
        'ς' => 'σ',
        _ => c.to_lowercase().next().unwrap_or(c),
    }
}

/// Whether two emails or names are equal once they are folded.
pub fn same(a: &str, b: &str) -> bool {
    a == b || fold(a) == fold(b)
}

/// Letters and digits only, folded: the form in which headers and keywords are compared.
pub fn compact(text: &str) -> String {
    fold(text).chars().filter(|c| c.is_alphanumeric()).collect()
}

/// The candidate that `typed` most likely misspells, if any is close.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = fold(typed);
    let length = typed.chars().count();
    let tolerance = (length / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&typed, &fold(candidate)), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// The end of a sentence that rejects `typed`: `: did you mean X?` or a full stop.
pub fn suggest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    match nearest(typed, candidates) {
        Some(candidate) => format!(": did you mean {}?", printable(candidate)),
        None => ".".to_owned(),
    }
}

/// Text made safe for one line of a terminal, a log or a mail header.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_unsafe(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    Cow::Owned(escaped)
}

/// The text made printable, and cut short enough for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("{}…", printable(&text[..end])),
        None => printable(text).into_owned(),
    }
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}

/// A TOML string on one line, which means exactly this text.
pub fn toml_string(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
}

/// A count with its noun, such as `1 role` or `2 roles`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or_default() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

/// Gives a checked string type its conversions, all of which go through its `check`.
macro_rules! checked_text {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                let text = text.trim();
                Self::check(text).map(|()| Self(text.to_owned()))
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }
    };
}

checked_text! {
    /// An address as it was spelled. Accented addresses are valid.
    Email
}

impl Email {
    pub fn is_valid(text: &str) -> bool {
        /// What each byte adds to a sum that must come to 1: one at sign, and nothing forbidden.
        const WEIGHTS: [u8; 256] = {
            let mut weights = [0; 256];
            let mut byte = 0;
            while byte < 0x80 {
                weights[byte as usize] = match byte {
                    b'@' => 1,
                    ..=b' ' | 0x7f | b'<' | b'>' | b'(' | b')' | b'[' | b']' => 2,
                    b',' | b';' | b':' | b'"' | b'\\' | b'|' => 2,
                    _ => 0,
                };
                byte += 1;
            }
            weights
        };
        let invisible = |c: char| c.is_whitespace() || c.is_control() || is_zero_width(c);
        text.bytes().map(|byte| usize::from(WEIGHTS[usize::from(byte)])).sum::<usize>() == 1
            && !text.starts_with('@')
            && !text.ends_with(['@', '.'])
            && (text.len() <= MAX_EMAIL_CHARS || text.chars().count() <= MAX_EMAIL_CHARS)
            && (text.is_ascii() || !text.contains(invisible))
    }

    pub fn check(text: &str) -> Result<(), String> {
        if Self::is_valid(text) {
            Ok(())
        } else if text.is_empty() {
            Err("The email is empty. Write one address, such as ada@example.com.".to_owned())
        } else {
            Err(format!(
                "{} is not an email address. Write one address, such as ada@example.com.",
                quoted(text)
            ))
        }
    }
}

checked_text! {
    /// A one-line name: of a role, a group, a catalog, an org.
    Label
}

impl Label {
    pub fn check(text: &str) -> Result<(), String> {
        if text.is_empty() {
            Err("This is empty, and a value is required.".to_owned())
        } else if text.len() > MAX_LABEL_CHARS && text.chars().count() > MAX_LABEL_CHARS {
            Err(format!("{} is too long. Use at most {MAX_LABEL_CHARS} characters.", quoted(text)))
        } else if has_byte(text, |byte| !matches!(byte, b' '..=b'~'))
            && text.contains(char::is_control)
        {
            Err(format!("{} contains a line break or control character. Remove it.", quoted(text)))
        } else {
            Ok(())
        }
    }
}

pub fn is_zero_width(c: char) -> bool {
    matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_ignores_case_padding_and_composition() {
        assert_eq!(fold(" JOSE\u{301}\u{a0}Díaz "), "josé díaz");
        assert!(same("ΟΔΟΣ", "οδος"));
        assert!(!same("straße@example.com", "strasse@example.com"));
    }

    #[test]
    fn a_byte_is_found_at_any_place_in_a_text_of_any_length() {
        for length in 0..70 {
            assert!(!has_byte(&"a".repeat(length), |byte| byte == b'!'));
            for at in 0..length {
                let text = "a".repeat(at) + "!" + &"a".repeat(length - at - 1);
                assert!(has_byte(&text, |byte| byte == b'!'), "{text}");
            }
        }
    }

    #[test]
    fn an_email_is_exactly_one_address() {
        for good in ["a@b", "zoë+x@exämple.com", "o'neil@example.com"] {
            assert!(Email::is_valid(good), "{good}");
        }
        for bad in ["", "a", "@b", "a@", "a@b@c", "a b@c", "A <a@b>", "a@b;c", "a\u{200b}@b"] {
            assert!(!Email::is_valid(bad), "{bad}");
        }
    }

    #[test]
    fn only_a_close_word_is_suggested() {
        assert_eq!(suggest("ful", ["NONE", "FULL"]), ": did you mean FULL?");
        assert_eq!(suggest("banana", ["NONE", "FULL"]), ".");
    }

    #[test]
    fn escape_sequences_never_reach_a_terminal() {
        assert_eq!(printable("a\x1b[2J\nb"), "a\\u{1b}[2J\\nb");
    }
}
