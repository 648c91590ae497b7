//! A delivery, read.

use super::Delivery;
use crate::feed::{self, Layout};
use crate::model::{FullScopeFeatures, Problems, Wanted};
use crate::source::{File, sha256};
use crate::store::runs::RunFile;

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
    pub fn of(
        delivery: Delivery,
        settings: &feed::Settings,
        full_scope: &FullScopeFeatures,
    ) -> Self {
        let (files, times): (Vec<File>, Vec<_>) = delivery.files.into_iter().unzip();
        let mut problems = delivery.problems;
        let contents = files.iter().map(|file| (&*file.path, &*file.bytes));
        let listed = delivery.listed.iter().map(String::as_str);
        let inputs = Layout::new(settings).arrange(listed, contents, &mut problems);
        let wanted = feed::read(&inputs, settings, full_scope, &mut problems);

        let original =
            |path: &str| delivery.originals.iter().find(|it| it.description.path == path);
        for read in &wanted.files {
            original(&read.path).into_iter().for_each(|it| it.compare(read, &mut problems));
        }
        let describe = |(file, modified_at): (&File, _)| {
            let (bytes, sha256) = match original(&file.path).map(|it| &it.description) {
                Some(original) => (original.bytes, original.sha256.clone()),
                None => (file.bytes.len() as u64, sha256(&file.bytes)),
            };
            RunFile { path: file.path.clone(), bytes, sha256, modified_at, changed_at: None }
        };
        let descriptions: Vec<RunFile> = files.iter().zip(times).map(describe).collect();
        let summary: String = descriptions
            .iter()
            .map(|file| format!("{} {}\n", file.sha256, file.path.to_lowercase()))
            .collect();
        Self { wanted, problems, files, descriptions, digest: sha256(summary.as_bytes()) }
    }
}
