//! Downloads and unpacks the files that a caller chooses from the drop's listing.

use tokio::task::spawn_blocking;

use super::files::{FetchedFile, FetchedFiles, Placement};
use crate::feed::{self, Layout};
use crate::memory::MemoryBudget;
use crate::model::{CellLocation, ProblemCode, Problems, file_name};
use crate::source::{self, File, Listing, MAX_FILE_BYTES, Selection, Snapshot};
use crate::sync::error::RunError;
use crate::sync::settings::Settings;
use crate::unpack::{Opener, SheetPreview};

/// Says what to download.
pub struct Downloader<'a> {
    pub layout: &'a Layout,
    /// The files that were there last time, which are asked for by name before they count as absent.
    pub expected: &'a [String],
    /// The fingerprint of a listing that has been seen to stop changing, and needs no second wait.
    pub stable_fingerprint: Option<&'a str>,
    /// Picks the paths to download, once the listing has stopped changing.
    pub choose: &'a (dyn Fn(&Listing) -> Vec<String> + Sync),
}

/// The drop as it was at one moment.
pub struct Download {
    pub listing: Listing,
    /// It has no files if its problems hold a refusal.
    pub fetched: FetchedFiles,
}

impl Downloader<'_> {
    pub async fn download(
        self,
        source: &source::Settings,
        settings: &Settings,
    ) -> Result<Download, RunError> {
        let memory = MemoryBudget::now();
        let selection = SelectionWithinMemory { downloader: self, memory };
        let Snapshot { listing, files } = source::fetch(source, &selection).await?;
        let mut problems = Problems::default();
        selection.paths(&listing, &mut problems);
        let settings = settings.clone();
        let unpacking = spawn_blocking(move || {
            let mut files = unpack_all(files, &settings, memory, &mut problems);
            for FetchedFile { description, .. } in &mut files {
                description.modified_at = listing.modified(&description.path);
            }
            let fetched = FetchedFiles {
                files,
                placement: Placement::Drop { listed: listing.paths().map(str::to_owned).collect() },
                listing_fingerprint: Some(listing.fingerprint()),
                problems,
            };
            Download { listing, fetched }
        });
        Ok(unpacking.await?)
    }
}

/// Unpacks the files. If one cannot be opened, it adds a refusal to `problems` and returns none.
pub fn unpack_all(
    files: Vec<File>,
    settings: &Settings,
    memory: MemoryBudget,
    problems: &mut Problems,
) -> Vec<FetchedFile> {
    let mut opener = match Opener::new(settings.pgp.as_ref(), memory) {
        Ok(opener) => opener,
        Err(error) => {
            problems.refuse(error.code, CellLocation::file("[pgp]"), format!("{error}."));
            return Vec::new();
        }
    };
    let mut unpacked = Vec::new();
    for File { path, bytes } in files {
        let name = file_name(&path);
        let location = CellLocation::file(name);
        let mut choose_sheet =
            |sheets: &[SheetPreview]| feed::choose_sheet(&path, sheets, &settings.files);
        match opener.open(name, bytes, &mut choose_sheet, problems) {
            Ok(bytes) => unpacked.push(FetchedFile::new(File { path: path.clone(), bytes })),
            Err(error) => problems.refuse(error.code, location, format!("{error}.")),
        }
        if problems.refusal().is_some() {
            return Vec::new();
        }
    }
    unpacked
}

/// Selects what the downloader chooses, or nothing if that would not fit into memory.
struct SelectionWithinMemory<'a> {
    downloader: Downloader<'a>,
    memory: MemoryBudget,
}

impl SelectionWithinMemory<'_> {
    fn paths(&self, listing: &Listing, problems: &mut Problems) -> Vec<String> {
        let paths = (self.downloader.choose)(listing);
        let bytes = paths.iter().map(|path| listing.size(path)).sum();
        // The source has its own words for a file over the size limit.
        if let Some(largest) = paths.iter().max_by_key(|path| listing.size(path))
            && listing.size(largest) <= MAX_FILE_BYTES
            && let Err(message) = self.memory.check(bytes, 0)
        {
            problems.refuse(ProblemCode::OutOfMemory, CellLocation::file(largest), message + ".");
            return Vec::new();
        }
        paths
    }
}

impl Selection for SelectionWithinMemory<'_> {
    fn enters(&self, folder: &str) -> bool {
        self.downloader.layout.enters(folder)
    }

    fn reads(&self, file: &str) -> bool {
        self.downloader.layout.reads(file)
    }

    fn expected(&self) -> &[String] {
        self.downloader.expected
    }

    fn has_settled(&self, listing: &Listing) -> bool {
        self.downloader.stable_fingerprint.is_some_and(|stable| stable == listing.fingerprint())
    }

    fn downloads(&self, listing: &Listing) -> Vec<String> {
        self.paths(listing, &mut Problems::default())
    }

    fn misses(&self, file: &str, downloaded: &[&str]) -> bool {
        let layout = self.downloader.layout;
        let key = layout.key_of(file);
        key.is_some()
            && !layout.is_dated(file)
            && downloaded.iter().all(|path| layout.key_of(path) != key)
    }
}
