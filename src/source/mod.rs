//! Lists and downloads the drop folder. Knows nothing of what the files mean.
//!
//! A source is never written to, and an error is never absence: a file is missing only when a
//! complete listing of its folder does not show it and, if it was there last time, it is not found
//! by name either.

mod absence;
mod address;
mod box_api;
mod checksums;
mod der;
mod dial;
mod download;
mod error;
mod ftp;
mod lines;
mod listing;
mod local;
mod open;
#[cfg(test)]
mod properties;
mod session;
mod settings;
mod sftp;
mod tls;

use std::time::Duration;

pub use checksums::sha256;
pub use download::MAX_FILE_BYTES;
pub use error::SourceError;
pub use listing::Listing;
pub use settings::Settings;

use open::open;
use session::Session;

/// How many `settle` periods a run waits for an upload to finish.
const SETTLE_ROUNDS: u32 = 6;
/// Servers drop idle clients, so a longer wait than this is spent disconnected.
const LONGEST_IDLE: Duration = Duration::from_secs(20);

/// Which part of the drop matters. Paths are `/`-separated, relative to the drop's root and
/// spelled as on the server.
pub trait Selection: Sync {
    /// Whether to list this folder. The root is always listed.
    fn enters(&self, folder: &str) -> bool;
    /// Whether this file matters. The drop is not ready while such a file changes.
    fn reads(&self, file: &str) -> bool;
    /// The files that were there last time. One that no listing shows is asked for by name before
    /// it counts as absent.
    fn expected(&self) -> &[String] {
        &[]
    }
    /// Which of the files that matter are downloaded.
    fn downloads(&self, listing: &Listing) -> Vec<String> {
        listing.paths().map(str::to_owned).collect()
    }
    /// Whether to wait for a file that the checksums name, and that is not among `downloaded`.
    fn misses(&self, file: &str, _downloaded: &[&str]) -> bool {
        self.reads(file)
    }
    /// Whether this very listing has been waited for already.
    fn has_settled(&self, _: &Listing) -> bool {
        false
    }
}

/// The selected files, all as they were at one moment.
#[derive(Debug)]
pub struct Snapshot {
    pub listing: Listing,
    /// Sorted by path.
    pub files: Vec<File>,
}

pub struct File {
    pub path: String,
    pub bytes: Vec<u8>,
}

impl std::fmt::Debug for File {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({} bytes)", self.path, self.bytes.len())
    }
}

/// Lists the selected folders once, without waiting or downloading.
pub async fn list(settings: &Settings, selection: &dyn Selection) -> Result<Listing, SourceError> {
    let mut session = open(settings).await?;
    let listing = Listing::walk(&mut *session, selection).await?;
    session.close().await;
    Ok(listing)
}

/// Like `list`, and also tells whether the files may be downloaded, by starting on each.
pub async fn probe(
    settings: &Settings,
    selection: &dyn Selection,
) -> Result<(Listing, Result<(), SourceError>), SourceError> {
    let mut session = open(settings).await?;
    let listing = Listing::walk(&mut *session, selection).await?;
    let trying = async {
        for (index, (path, _)) in listing.to_download(selection)?.into_iter().enumerate() {
            session.try_reading(path).await?;
            // Checked at once, so that a mailbox loses no more than one file.
            if index == 0 && !Listing::walk(&mut *session, selection).await?.has(path) {
                return Err(SourceError::deleted_once_fetched(path));
            }
        }
        Ok(())
    };
    let downloads = trying.await;
    session.close().await;
    Ok((listing, downloads))
}

/// Downloads the selected files once they have stopped changing.
pub async fn fetch(
    settings: &Settings,
    selection: &dyn Selection,
) -> Result<Snapshot, SourceError> {
    let (mut session, listing) = settle(settings, selection).await?;
    let files = match download(&mut *session, listing.to_download(selection)?).await {
        Ok(files) => files,
        Err(error) if error.is_transient() => return Err(error),
        // FTP and Box refuse a file that has just gone in the same words as a forbidden one.
        Err(error) => {
            let now = Listing::walk(&mut *session, selection).await.ok();
            let change = now.as_ref().and_then(|now| listing.first_change(now));
            return Err(change.map_or(error, SourceError::changed));
        }
    };
    let manifests = download(&mut *session, listing.manifests()).await?;
    let afterwards = Listing::walk(&mut *session, selection).await?;
    session.close().await;
    if let [first, ..] = &files[..]
        && files.iter().all(|file| !afterwards.has(&file.path))
    {
        return Err(SourceError::deleted_once_fetched(&first.path));
    }
    if let Some(path) = listing.first_change(&afterwards) {
        return Err(SourceError::changed(path));
    }
    let files = checksums::verify(files, &manifests, selection).await?;
    Ok(Snapshot { listing, files })
}

/// Lists until two listings one `settle` apart agree. File times are only ever compared with each
/// other, because the server's clock may be wrong.
async fn settle(
    settings: &Settings,
    selection: &dyn Selection,
) -> Result<(Box<dyn Session>, Listing), SourceError> {
    let mut session = open(settings).await?;
    let mut listing = Listing::walk(&mut *session, selection).await?;
    if settings.settle.is_zero() || selection.has_settled(&listing) {
        return Ok((session, listing));
    }
    let period = humantime::format_duration(settings.settle);
    let mut moving = String::new();
    for _ in 0..SETTLE_ROUNDS {
        tracing::debug!(settle = %period, "Waiting to see that the files have stopped changing");
        if settings.settle > LONGEST_IDLE {
            session.close().await;
            tokio::time::sleep(settings.settle).await;
            session = open(settings).await?;
        } else {
            tokio::time::sleep(settings.settle).await;
        }
        let later = Listing::walk(&mut *session, selection).await?;
        match listing.first_change(&later) {
            None => return Ok((session, later)),
            Some(path) => path.clone_into(&mut moving),
        }
        tracing::info!(file = moving, "A file is still changing; waiting for it");
        listing = later;
    }
    Err(SourceError::transient(format!(
        "{moving} is still changing after {SETTLE_ROUNDS} waits of {period} (source.settle). \
         Sync again when the upload has finished"
    )))
}

async fn download(
    session: &mut dyn Session,
    wanted: Vec<(&str, &session::Stamp)>,
) -> Result<Vec<File>, SourceError> {
    let mut files = Vec::with_capacity(wanted.len());
    for (path, stamp) in wanted {
        let bytes = session.read(path, stamp).await?;
        tracing::debug!(file = path, bytes = bytes.len(), "Downloaded a file");
        let path = path.to_owned();
        files.push(File { path, bytes });
    }
    Ok(files)
}
