//! A delivery, read.

use std::borrow::Cow;

use super::{Delivery, Leftovers, Settings};
use crate::feed::{self, Layout};
use crate::model::{Mode, Problems, Wanted};
use crate::source::{File, sha256};
use crate::store::runs::RunFile;

const MOST_BYTES_KEPT: usize = 16 << 20;

pub struct Reading {
    pub wanted: Wanted,
    pub problems: Problems,
    /// Kept in case the run is held, unless they are large and can be downloaded again.
    pub files: Option<Vec<File>>,
    /// One for each file.
    pub descriptions: Vec<RunFile>,
    /// Equal for two drops whose files mean the same by name and content.
    pub digest: String,
}

impl Reading {
    pub fn of(delivery: Delivery, leftovers: &Leftovers, settings: &Settings) -> Self {
        let (mut files, times): (Vec<File>, Vec<_>) = delivery.files.into_iter().unzip();
        let original =
            |path: &str| delivery.originals.iter().find(|it| it.description.path == path);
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
        let digest = sha256(summary.as_bytes());

        let mut problems = delivery.problems;
        // In full mode nothing is lost if they are gone by then: the next files state everything.
        let keeps = settings.files.mode == Mode::Incremental
            || files.iter().map(|it| it.bytes.len()).sum::<usize>() <= MOST_BYTES_KEPT;
        let contents = files.iter_mut().map(|File { path, bytes }| {
            (
                &**path,
                if keeps { Cow::Borrowed(&**bytes) } else { Cow::Owned(std::mem::take(bytes)) },
            )
        });
        let listed = delivery.listed.iter().map(String::as_str);
        let mut inputs = Layout::new(&settings.files).arrange(listed, contents, &mut problems);
        leftovers.sift(&mut inputs, &descriptions, &digest, &mut problems);
        let full_scope = &settings.policy.full_scope_features;
        let wanted = feed::read(inputs, &settings.files, full_scope, &mut problems);
        for read in &wanted.files {
            original(&read.path).into_iter().for_each(|it| it.compare(read, &mut problems));
        }
        Self { wanted, problems, files: keeps.then_some(files), descriptions, digest }
    }
}
