//! The files that a run works on: downloaded now, or kept by a held run.

use std::collections::BTreeSet;

use chrono::{DateTime, SubsecRound, Utc};

use super::kept::{self, Original};
use super::{Failure, Runner};
use crate::feed::Layout;
use crate::source::{self, File, Selection, Snapshot};
use crate::store::runs::{self, Run, RunKind, RunStatus};
use crate::store::{self, stored_files};

pub struct Delivery {
    /// Every path that was seen, read or not.
    pub listed: Vec<String>,
    /// Each with its own time.
    pub files: Vec<(File, Option<DateTime<Utc>>)>,
    pub listing_fingerprint: Option<String>,
    /// For a held run's files, which may be copies.
    pub originals: Vec<Original>,
}

impl Selection for Layout {
    fn enters(&self, folder: &str) -> bool {
        Layout::enters(self, folder)
    }

    fn reads(&self, file: &str) -> bool {
        Layout::reads(self, file)
    }
}

/// The layout, with the files that were there last time.
struct Expecting {
    layout: Layout,
    paths: Vec<String>,
}

impl Selection for Expecting {
    fn enters(&self, folder: &str) -> bool {
        self.layout.enters(folder)
    }

    fn reads(&self, file: &str) -> bool {
        self.layout.reads(file)
    }

    fn expected(&self) -> &[String] {
        &self.paths
    }
}

impl From<Snapshot> for Delivery {
    fn from(Snapshot { listing, files }: Snapshot) -> Self {
        let dated = |file: File| {
            let modified = listing.modified(&file.path).map(|time| time.trunc_subsecs(6));
            (file, modified)
        };
        Self {
            listed: listing.paths().map(str::to_owned).collect(),
            files: files.into_iter().map(dated).collect(),
            listing_fingerprint: Some(listing.fingerprint()),
            originals: Vec::new(),
        }
    }
}

impl Delivery {
    pub(super) async fn download(runner: &Runner) -> Result<Self, Failure> {
        let missing = || Failure::permanent("source.url is missing. Set it to the drop folder.");
        let source = runner.settings.source.as_ref().ok_or_else(missing)?;
        let layout = Layout::new(&runner.settings.files);
        let mut tx = runner.db.snapshot().await?;
        let last =
            runs::latest(&mut tx, &[RunKind::Sync], &[RunStatus::Applied, RunStatus::Unchanged])
                .await?;
        let known = runs::files::all(&mut tx).await?.into_iter().map(|it| it.path);
        drop(tx);
        let known = known.chain(last.into_iter().flat_map(|run| run.files).map(|it| it.path));
        let mut paths = BTreeSet::new();
        for path in known.filter(|path| layout.reads(path)) {
            paths.insert(format!("{}SHA256SUMS", path.trim_end_matches(|c| c != '/')));
            paths.insert(path);
        }
        let paths = Vec::from_iter(paths);
        Ok(source::fetch(source, &Expecting { layout, paths }).await?.into())
    }

    pub(super) async fn kept_by(runner: &Runner, held: &Run) -> store::Result<Self> {
        let mut tx = runner.db.snapshot().await?;
        let (mut files, mut originals) = (Vec::new(), Vec::new());
        for file in &held.files {
            let mut bytes = stored_files::load(&mut tx, file).await?;
            originals.extend(kept::unpack(file, &mut bytes));
            files.push((File { path: file.path.clone(), bytes }, file.modified_at));
        }
        Ok(Self { listed: Vec::new(), files, listing_fingerprint: None, originals })
    }
}
