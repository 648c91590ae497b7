//! The files that a run would work on, as text and without a run. Erasure searches them.

use tokio::task::block_in_place;

use super::error::RunError;
use super::fetch::{self, FetchedFile};
use super::parse::parse;
use super::runner::Runner;
use crate::feed::text::FileText;
use crate::model::Wanted;
use crate::store::runs::Run;

/// The newest files of the drop, in two forms.
pub struct DropContent {
    pub texts: Vec<FileText>,
    /// What the files say. `None` if that was not asked for, or if a run would refuse them.
    pub rows: Option<Wanted>,
}

/// Downloads the newest files of the drop. It reads their rows only if `wants_rows`.
pub async fn in_drop(runner: &Runner, wants_rows: bool) -> Result<DropContent, RunError> {
    let settings = &runner.settings;
    let fetching = fetch::newest_in_drop(settings.required_source()?, settings);
    let too_slow = |_| RunError::transient("The download took longer than schedule.run_timeout.");
    let fetched = tokio::time::timeout(settings.timeout, fetching).await.map_err(too_slow)??;
    if let Some(refusal) = fetched.problems.refusal() {
        return Err(RunError::permanent(refusal));
    }
    let texts = texts(&fetched.files, runner);
    if !wants_rows {
        return Ok(DropContent { texts, rows: None });
    }
    let parsed = block_in_place(|| parse(fetched, &[], settings));
    let rows = if parsed.problems.refusal().is_none() { Some(parsed.wanted) } else { None };
    Ok(DropContent { texts, rows })
}

/// One text for each file of a held run. A file that is no longer stored is empty.
pub async fn kept_by(runner: &Runner, held: &Run) -> Result<Vec<FileText>, RunError> {
    Ok(texts(&fetch::stored::load(&runner.db, &held.files).await?, runner))
}

fn texts(files: &[FetchedFile], runner: &Runner) -> Vec<FileText> {
    let decode = |file: &FetchedFile| {
        FileText::new(&file.description.path, &file.text, &runner.settings.files)
    };
    block_in_place(|| files.iter().map(decode).collect())
}
