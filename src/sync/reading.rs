//! A downloaded drop, read.

use crate::feed::{self, Layout};
use crate::model::{FullScopeFeatures, Problems, Wanted};
use crate::source::{File, Selection, sha256};
use crate::store::runs::RunFile;

impl Selection for Layout {
    fn enters(&self, folder: &str) -> bool {
        Layout::enters(self, folder)
    }

    fn reads(&self, file: &str) -> bool {
        Layout::reads(self, file)
    }
}

pub struct Reading {
    pub wanted: Wanted,
    pub problems: Problems,
    /// Kept in case the run is held.
    pub files: Vec<File>,
    /// One for each of `files`.
    pub descriptions: Vec<RunFile>,
    /// Equal for two drops whose files mean the same by name and content.
    pub digest: String,
}

impl Reading {
    /// `listed` is every path that was seen, read or not.
    pub fn of(
        listed: &[String],
        files: Vec<File>,
        settings: &feed::Settings,
        full_scope: &FullScopeFeatures,
    ) -> Self {
        let mut problems = Problems::default();
        let contents = files.iter().map(|file| (&*file.path, &*file.bytes));
        let inputs = Layout::new(settings).arrange(
            listed.iter().map(String::as_str),
            contents,
            &mut problems,
        );
        let wanted = feed::read(&inputs, settings, full_scope, &mut problems);

        let describe = |file: &File| RunFile {
            path: file.path.clone(),
            bytes: file.bytes.len() as u64,
            sha256: sha256(&file.bytes),
        };
        let descriptions: Vec<RunFile> = files.iter().map(describe).collect();
        let summary: String = descriptions
            .iter()
            .map(|file| format!("{} {}\n", file.sha256, file.path.to_lowercase()))
            .collect();
        Self { wanted, problems, files, descriptions, digest: sha256(summary.as_bytes()) }
    }
}
