//! The result of the fetch step.

use crate::model::Problems;
use crate::source::{File, sha256};
use crate::store::runs::RunFile;

/// The files that a run works on, unpacked.
#[derive(Default)]
pub struct FetchedFiles {
    pub files: Vec<FetchedFile>,
    pub placement: Placement,
    /// The fingerprint of the drop's listing, if the drop was listed.
    pub listing_fingerprint: Option<String>,
    /// The problems of choosing and unpacking.
    pub problems: Problems,
}

/// Where the files lay, which decides how their kinds are told.
pub enum Placement {
    /// In the drop, where a path tells the kind. `listed` is every path that was seen, read or not.
    Drop { listed: Vec<String> },
    /// In no folder, so a file's name or else its header tells the kind.
    Uploaded,
}

impl Default for Placement {
    fn default() -> Self {
        Self::Drop { listed: Vec::new() }
    }
}

/// One unpacked file.
pub struct FetchedFile {
    pub description: RunFile,
    pub text: Vec<u8>,
    /// For a held run's file: the columns that the settings left out when it was stored.
    pub columns_left_out: Option<Vec<String>>,
}

impl FetchedFile {
    /// Hashes the file, which takes a while if it is large.
    pub(super) fn new(file: File) -> Self {
        let sha256 = sha256(&file.bytes);
        let bytes = file.bytes.len() as u64;
        let description = RunFile {
            path: file.path,
            bytes,
            sha256,
            modified_at: None,
            changed_at: None,
            filtered_rows: 0,
        };
        Self { description, text: file.bytes, columns_left_out: None }
    }

    pub fn descriptions(files: &[Self]) -> Vec<RunFile> {
        files.iter().map(|file| file.description.clone()).collect()
    }
}
