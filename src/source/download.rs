//! Collects one file, and notices when it is not the size that was listed.

use super::error::SourceError;

pub const MAX_FILE_BYTES: u64 = 1 << 30;

pub fn check_size(path: &str, size: u64) -> Result<(), SourceError> {
    if size <= MAX_FILE_BYTES {
        return Ok(());
    }
    Err(SourceError::permanent(format!(
        "{path} has {size} bytes, which is over the limit of 1 GiB for one file. Split it into \
         several sets (user1.csv, user2.csv and so on)"
    )))
}

pub fn buffer(path: &str, capacity: usize) -> Result<Vec<u8>, SourceError> {
    crate::memory::buffer(capacity)
        .map_err(|message| SourceError::permanent(format!("{path}: {message}")))
}

pub fn ended_early(path: &str, got: u64, size: u64) -> SourceError {
    SourceError::transient(format!(
        "{path} ended after {got} of {size} bytes: the transfer was cut or the file changed. \
         Sync again when the upload has finished"
    ))
}

/// A buffer that is allocated once and never grows, however much the source sends.
pub struct Download {
    path: String,
    size: usize,
    bytes: Vec<u8>,
}

impl Download {
    pub fn new(path: &str, size: u64) -> Result<Self, SourceError> {
        check_size(path, size)?;
        let size = size as usize;
        Ok(Self {
            path: path.to_owned(),
            size,
            // The spare byte is where growth shows.
            bytes: buffer(path, size + 1)?,
        })
    }

    pub fn push(&mut self, chunk: &[u8]) -> Result<(), SourceError> {
        if self.bytes.len() + chunk.len() > self.size {
            return Err(SourceError::changed(&self.path));
        }
        self.bytes.extend_from_slice(chunk);
        Ok(())
    }

    /// The buffer, to append to within its capacity. `None` once the file has outgrown its size.
    pub fn spare_buffer(&mut self) -> Option<&mut Vec<u8>> {
        (self.bytes.len() <= self.size).then_some(&mut self.bytes)
    }

    /// Reads at most `step` more bytes, blocking. Returns whether the file has ended.
    pub fn step(&mut self, file: impl std::io::Read, step: usize) -> std::io::Result<bool> {
        use std::io::Read;
        let room = step.min(self.size + 1 - self.bytes.len());
        let read = file.take(room as u64).read_to_end(&mut self.bytes)?;
        Ok(read < room || self.bytes.len() > self.size)
    }

    pub fn finish(self) -> Result<Vec<u8>, SourceError> {
        let Self { path, size, bytes } = self;
        match bytes.len() {
            got if got == size => Ok(bytes),
            got if got > size => Err(SourceError::changed(&path)),
            got => Err(ended_early(&path, got as u64, size as u64)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn an_endless_file_is_given_up_at_its_listed_size() {
        let mut download = Download::new("user.csv", 10).unwrap();
        let mut endless = tokio::io::repeat(b'x');
        while let Some(room) = download.spare_buffer() {
            tokio::io::AsyncReadExt::read_buf(&mut endless, room).await.unwrap();
        }
        assert_eq!(download.bytes.len(), 11);
        assert!(download.finish().unwrap_err().to_string().contains("changed while"));
    }

    #[test]
    fn a_short_or_long_file_is_a_passing_failure() {
        for (content, message) in [("abc", "3 of 5 bytes"), ("abcdefgh", "changed while")] {
            let mut download = Download::new("user.csv", 5).unwrap();
            assert!(download.step(content.as_bytes(), 100).unwrap());
            let error = download.finish().unwrap_err();
            assert!(error.is_transient() && error.to_string().contains(message));
        }
    }

    #[test]
    fn the_limit_is_exactly_one_gibibyte() {
        assert!(check_size("user.csv", 1 << 30).is_ok());
        let error = check_size("user.csv", (1 << 30) + 1).unwrap_err();
        assert!(!error.is_transient());
    }
}
