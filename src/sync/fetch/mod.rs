//! Step 1 of a run: gets the files to work on, from the drop, from a held run or from an upload.

mod compressed;
mod download;
mod files;
pub mod stored;

use sqlx::PgConnection;

pub use compressed::CompressedFile;
pub use files::{FetchedFile, FetchedFiles, Placement};

use super::context::RunContext;
use super::error::RunError;
use super::freshness;
use super::next_step::{
    Batch, Candidate, DropListing, FileHistory, HeldRun, ListedFile, Options, Step, next_step,
};
use super::settings::Settings;
use crate::feed::{Choice, Edition, Layout};
use crate::memory::MemoryBudget;
use crate::model::Problems;
use crate::model::text::excerpt;
use crate::source::{self, File, Listing, Selection};
use crate::store::runs::{self, Run, deltas, digest_of, holds};
use crate::store::{self, StoreError};
use download::{Download, Downloader};

/// Reads what earlier runs have recorded about files.
pub async fn load_history(tx: &mut PgConnection) -> store::Result<FileHistory> {
    let held = |runs: Vec<Run>| runs.into_iter().map(HeldRun::from).collect();
    Ok(FileHistory {
        applied: runs::files::all(tx).await?,
        waiting: held(holds::waiting(tx).await?),
        rejected: held(holds::rejected(tx).await?),
        standing_rejections: holds::standing_rejections(tx).await?,
        rolled_back_hashes: runs::files::rolled_back_hashes(tx).await?,
        deltas: deltas::all(tx).await?,
        patterns: deltas::patterns(tx).await?,
        has_users: deltas::has_csv_users(tx).await?,
    })
}

/// Does what [`next_step`] says until there are files to process.
///
/// If the drop is refused, there are no files, and the problems of the result say why.
pub async fn for_run(
    run: &RunContext,
    history: &mut FileHistory,
) -> Result<(FetchedFiles, Batch), RunError> {
    let settings = &*run.runner.settings;
    let layout = Layout::new(&settings.files).after(&history.applied, history.has_users);
    let options = Options {
        run: run.id,
        layout: &layout,
        mode: settings.files.mode,
        has_ids: settings.files.maps_ids(),
        expects_pgp: settings.pgp.is_some(),
        is_forced: run.is_forced(),
        is_dry_run: run.is_dry_run(),
    };
    let mut stable_fingerprint = run.stable_fingerprint.clone();
    loop {
        let (mut fetched, step) = match &run.target {
            Some(target) => {
                let held = Candidate::Held(still_waiting(history, target)?);
                let mut fetched = FetchedFiles::default();
                let step = next_step(history, held, options, &mut fetched.problems);
                (fetched, step)
            }
            None => {
                download_next(settings, history, options, stable_fingerprint.as_deref()).await?
            }
        };
        match step {
            Step::UpdateStamps(known) => {
                if !run.is_dry_run() {
                    let mut tx = run.runner.db.begin().await?;
                    deltas::remember(&mut tx, &known).await?;
                    tx.commit().await.map_err(StoreError::from)?;
                }
                history.update_stamps(&known);
                stable_fingerprint = fetched.listing_fingerprint;
            }
            Step::Process(batch) => {
                if batch.is_stored
                    && let Some(held) = &batch.same_files
                {
                    // The drop's files make room first.
                    fetched.files.clear();
                    fetched.files = load_stored(run, held).await?;
                }
                return Ok((fetched, *batch));
            }
            Step::Refuse => return Ok((fetched, Batch::default())),
            Step::Download(_) => unreachable!("`download_next` has made the download"),
        }
    }
}

/// Lists the drop, downloads what [`next_step`] asks for, and returns that with the step after it.
async fn download_next(
    settings: &Settings,
    history: &FileHistory,
    options: Options<'_>,
    stable_fingerprint: Option<&str>,
) -> Result<(FetchedFiles, Step), RunError> {
    let source = settings.required_source()?;
    let layout = options.layout;
    // Dated files are rotated away as a matter of course, so only the others are expected.
    let applied = history.applied.iter().map(|record| record.path.clone());
    let expected: Vec<String> =
        applied.filter(|path| layout.reads(path) && !layout.is_dated(path)).collect();
    let choose = |listing: &Listing| {
        let drop = Candidate::Drop { listing: &describe(listing), downloaded: None };
        match next_step(history, drop, options, &mut Problems::default()) {
            Step::Download(paths) => paths,
            _ => Vec::new(),
        }
    };
    let downloader =
        Downloader { layout, expected: &expected, stable_fingerprint, choose: &choose };
    let Download { listing, mut fetched } = downloader.download(source, settings).await?;

    let listing = describe(&listing);
    let downloaded = FetchedFile::descriptions(&fetched.files);
    let drop = Candidate::Drop { listing: &listing, downloaded: Some(&downloaded) };
    let problems = &mut fetched.problems;
    let step = next_step(history, drop, options, problems);
    if matches!(step, Step::Process(_)) {
        let series = layout.choose(listing.times(), &mut Problems::default()).series;
        freshness::warn_of_old_deltas(&series, &history.applied, source.max_age, problems);
    }
    Ok((fetched, step))
}

/// Downloads the newest files of a drop, as if no run had ever seen it. It needs no database.
pub async fn newest_in_drop(
    source: &source::Settings,
    settings: &Settings,
) -> Result<FetchedFiles, RunError> {
    let layout = Layout::new(&settings.files);
    let choose_and_report = |listing: &Listing, problems: &mut Problems| {
        let mut paths = Vec::new();
        for file in newest_files(&layout, listing, problems) {
            file.report_other_forms(settings.pgp.is_some(), problems);
            paths.push(file.path);
        }
        if problems.refusal().is_some() { Vec::new() } else { paths }
    };
    let choose = |listing: &Listing| choose_and_report(listing, &mut Problems::default());
    let downloader =
        Downloader { layout: &layout, expected: &[], stable_fingerprint: None, choose: &choose };
    let Download { listing, mut fetched } = downloader.download(source, settings).await?;
    choose_and_report(&listing, &mut fetched.problems);
    Ok(fetched)
}

/// Unpacks files that someone has uploaded to try them.
pub fn from_uploads(mut uploads: Vec<File>, settings: &Settings) -> FetchedFiles {
    for File { path, .. } in &mut uploads {
        *path = excerpt(path.rsplit(['/', '\\']).next().unwrap_or_default());
    }
    let mut problems = Problems::default();
    let files = download::unpack_all(uploads, settings, MemoryBudget::now(), &mut problems);
    FetchedFiles { files, placement: Placement::Uploaded, listing_fingerprint: None, problems }
}

/// The newest file of each kind and set, also where a sync would read all that are new.
pub fn newest_files(layout: &Layout, listing: &Listing, problems: &mut Problems) -> Vec<Edition> {
    let Choice { mut files, series } = layout.choose(describe(listing).times(), problems);
    files.extend(series.into_iter().filter_map(|series| series.into_newest(problems)));
    files
}

/// A layout alone selects the newest files, for callers that only list or probe the drop.
impl Selection for Layout {
    fn enters(&self, folder: &str) -> bool {
        Layout::enters(self, folder)
    }

    fn reads(&self, file: &str) -> bool {
        Layout::reads(self, file)
    }

    fn downloads(&self, listing: &Listing) -> Vec<String> {
        let files = newest_files(self, listing, &mut Problems::default());
        files.into_iter().map(|file| file.path).collect()
    }
}

fn describe(listing: &Listing) -> DropListing {
    let mut described = DropListing::default();
    for path in listing.paths() {
        let file = ListedFile { modified_at: listing.modified(path), stamp: listing.stamp(path) };
        described.0.insert(path.to_owned(), file);
    }
    described
}

/// The newest run at the position of `target` in the queue.
fn still_waiting<'h>(history: &'h FileHistory, target: &Run) -> Result<&'h HeldRun, RunError> {
    let mut waiting = history.waiting.iter();
    waiting.find(|held| Some(held.queue_position) == target.queue_position).ok_or_else(|| {
        RunError::permanent(format!("Run {} has been rejected meanwhile.", target.id))
    })
}

/// Loads the stored files of a held run, and makes sure that they are those which were reviewed.
async fn load_stored(run: &RunContext, held: &HeldRun) -> Result<Vec<FetchedFile>, RunError> {
    let (id, descriptions) = match &run.target {
        Some(target) => (target.id, &target.files),
        None => (held.queue_position, &held.files),
    };
    let files = stored::load(&run.runner.db, descriptions).await?;
    if digest_of(&FetchedFile::descriptions(&files)) != held.files_digest {
        return Err(RunError::permanent(format!(
            "The stored files of run {id} are no longer read in the same way as when the run was \
             held. Reject the run, and have the files sent again."
        )));
    }
    Ok(files)
}
