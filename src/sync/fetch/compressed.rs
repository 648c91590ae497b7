//! A compressed copy of a file, in memory.
//!
//! Parsing frees a file's text as it goes, but a run needs the text again to show a rejected row or
//! to store the files of a hold. The copy spares a second download. It is never written to disk,
//! because the text may have come encrypted.

use crate::memory;

/// A fast zstd level, which leaves about a fifth of a typical export. Every run pays for it.
const LEVEL: i32 = 1;

pub struct CompressedFile {
    pub path: String,
    length: usize,
    frame: Vec<u8>,
}

impl CompressedFile {
    /// Makes the copy, or a message that there is no memory for it.
    pub fn new(path: &str, text: &[u8]) -> Result<Self, String> {
        let mut frame = memory::buffer(zstd::zstd_safe::compress_bound(text.len()))?;
        zstd::bulk::Compressor::new(LEVEL)
            .and_then(|mut compressor| compressor.compress_to_buffer(text, &mut frame))
            .map_err(|_| memory::exhausted(text.len()))?;
        frame.shrink_to_fit();
        Ok(Self { path: path.to_owned(), length: text.len(), frame })
    }

    /// The file's text, or a message that there is no memory for it.
    pub fn text(&self) -> Result<Vec<u8>, String> {
        let mut text = memory::buffer(self.length)?;
        zstd::stream::copy_decode(&self.frame[..], &mut text)
            .map_err(|_| memory::exhausted(self.length))?;
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_gives_back_the_text() {
        for rows in [0, 1, 100_000] {
            let text: String =
                (0..rows).map(|row| format!("u{row}@example.com,Author\n")).collect();
            let copy = CompressedFile::new("user_role.csv", text.as_bytes()).unwrap();
            assert!(copy.text().unwrap() == text.as_bytes());
        }
    }
}
