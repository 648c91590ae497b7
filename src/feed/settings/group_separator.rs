//! `files.group_separator`.

use serde::Deserialize;

/// A character that separates the names in a `Groups` cell, as `|` always does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct GroupSeparator(pub char);

impl TryFrom<String> for GroupSeparator {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        // The spaces around a name never count, so ", " means ",".
        let mark = if text.trim().is_empty() { &text } else { text.trim() };
        match mark.parse::<char>() {
            Ok(separator) if !separator.is_alphanumeric() => Ok(Self(separator)),
            _ => {
                Err("write one character that is not a letter or a digit, such as \",\"".to_owned())
            }
        }
    }
}
