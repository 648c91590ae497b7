//! Trying uploaded files against today's data.

use axum::http::StatusCode;
use serde::Serialize;
use tokio::sync::Semaphore;
use utoipa::ToSchema;

use super::upload::Upload;
use super::{App, HttpError, Result, views};
use crate::admin::AdminError;
use crate::memory::allocator;
use crate::model::{Actor, ProblemReport};
use crate::plan::{Counts, Impact};
use crate::report::{ChangeReport, Effect, ProblemSummary};
use crate::store::Window;
use crate::store::review::ChangeFilter;
use crate::sync::trial::{self, TrialResult};

/// The permit for the one trial that may run at a time. Each holds the whole state in memory, as a
/// run does.
static PERMIT: Semaphore = Semaphore::const_new(1);

keyword_enum! {
    /// What a sync of these files would do.
    pub enum Forecast { Apply = "apply", Hold = "hold", Fail = "fail" }
}

#[derive(Serialize, ToSchema)]
pub struct Trial {
    pub would: Forecast,
    /// Why it would be held, or fail.
    pub message: Option<String>,
    /// The name of each file, and the name under which its rows are known.
    pub files: Vec<TriedFile>,
    pub counts: Counts,
    pub impact: Option<Impact>,
    /// Riskiest first.
    pub effects: Vec<Effect>,
    /// The first 1,000.
    pub changes: Vec<ChangeReport>,
    pub rejected_rows: u64,
    #[serde(flatten)]
    pub summary: ProblemSummary,
    #[serde(skip)]
    pub report: ProblemReport,
}

#[derive(Serialize, ToSchema)]
pub struct TriedFile {
    pub name: String,
    pub read_as: String,
}

pub async fn run(app: &App, actor: &Actor, upload: Upload) -> Result<Trial> {
    let files: Vec<(String, Vec<u8>)> =
        upload.files().into_iter().map(|file| (file.name, file.content.into())).collect();
    drop(upload);
    if files.is_empty() {
        return Err(
            AdminError::field("file", "Send at least one file, as multipart/form-data.").into()
        );
    }
    let _permit = PERMIT.try_acquire().map_err(|_| {
        HttpError::new(StatusCode::CONFLICT, "Other files are being tried. Try again in a moment.")
    })?;
    let TrialResult { mut tx, result, is_refused, files } =
        trial::try_files(&app.shared.runner(), actor, files).await?;
    let effects = views::effects(&mut tx, result.events).await?;
    let all = ChangeFilter::default();
    let window = Window::largest();
    let changes = views::changes_of_run(&mut tx, result.events, &all, &window).await?.items;
    drop(tx);
    allocator::release();
    Ok(Trial {
        would: match (is_refused, &result.message) {
            (true, _) => Forecast::Fail,
            (false, Some(_)) => Forecast::Hold,
            (false, None) => Forecast::Apply,
        },
        message: result.message,
        files: files.into_iter().map(|(name, read_as)| TriedFile { name, read_as }).collect(),
        counts: result.counts,
        impact: result.impact,
        effects,
        changes,
        rejected_rows: result.problems.rejected_rows,
        summary: (&result.problems).into(),
        report: result.problems,
    })
}
