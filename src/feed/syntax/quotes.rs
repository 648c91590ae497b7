//! Checks quoting before rows are split. A CSV parser forgives an unclosed quote by swallowing the
//! rows after it, and in full mode those people would lose their access.

use std::borrow::Cow;

use memchr::{memchr, memchr2};

use super::rows::{MAX_CELL_BYTES, count_line_ends};
use crate::feed::error::FileError;
use crate::model::ProblemCode;

/// Refuses a text with an unclosed quote. It returns the text without padding before opening quotes
/// (`a, "b, c"`), which would hide them from the parser. Text without quotes costs one search.
pub fn check(text: &str, separator: u8) -> Result<Cow<'_, str>, FileError> {
    let is_padding = |c: char| matches!(c, ' ' | '\t' | '\u{a0}') && c != char::from(separator);
    let is_boundary =
        |byte: Option<u8>| byte.is_none_or(|byte| [separator, b'\r', b'\n'].contains(&byte));
    let bytes = text.as_bytes();
    let mut unpadded = String::new();
    let mut cursor = 0;
    let mut copied = 0;
    while let Some(open) = memchr(b'"', &bytes[cursor..]).map(|found| cursor + found) {
        cursor = open + 1;
        let before = text[..open].trim_end_matches(is_padding);
        if !is_boundary(before.bytes().next_back()) {
            continue;
        }
        let error = || unclosed().at(1 + count_line_ends(&bytes[..open]));
        let close = closing_quote(bytes, cursor).ok_or_else(error)?;
        let content = &bytes[cursor..close];
        let ends_cell =
            is_boundary(text[close + 1..].trim_start_matches(is_padding).bytes().next());
        let is_multi_line = memchr2(b'\r', b'\n', content).is_some();
        if is_multi_line && (!ends_cell || content.len() > 2 * MAX_CELL_BYTES) {
            return Err(error());
        }
        if before.len() < open {
            unpadded.push_str(&text[copied..before.len()]);
            copied = open;
        }
        cursor = close + 1;
    }
    Ok(if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(unpadded + &text[copied..]) })
}

/// The error for an unclosed quote.
pub fn unclosed() -> FileError {
    FileError::new(
        ProblemCode::UnclosedQuote,
        "An unclosed quote (\") starts on this line, so the rows after it would be read as one \
         cell. Close or remove it. A quote inside a quoted cell is written twice, and a cell may \
         have at most 64 KiB.",
    )
}

fn closing_quote(bytes: &[u8], mut cursor: usize) -> Option<usize> {
    loop {
        let quote = cursor + memchr(b'"', &bytes[cursor..])?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        cursor = quote + 2;
    }
}
