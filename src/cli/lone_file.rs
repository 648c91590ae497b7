//! A file that is named on the command line, outside any drop folder.

use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};

use crate::source::MAX_FILE_BYTES;

pub struct LoneFile {
    pub name: String,
    pub bytes: Vec<u8>,
}

pub fn read(path: &Path) -> Result<LoneFile> {
    let file = std::fs::File::open(path)?;
    let mut bytes = Vec::new();
    // The second test is for a file that grows, or a pipe.
    if file.metadata()?.len() > MAX_FILE_BYTES
        || file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES
    {
        bail!("The file is larger than 1 GiB, which is the limit. Split it into sets");
    }
    Ok(LoneFile {
        name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        bytes,
    })
}
