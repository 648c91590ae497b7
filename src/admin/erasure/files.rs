//! The files that may hold what is erased: those in the drop, and those that held runs keep.
//!
//! A kept file is never edited, because an approval applies exactly what was delivered.

use sqlx::PgConnection;

use super::sweep::Eraser;
use crate::admin::{self, AdminError};
use crate::feed::text::FileText;
use crate::model::text::printable;
use crate::model::{Mode, RunId, Wanted};
use crate::store::runs::{Run, holds};
use crate::store::{self, erasure};
use crate::sync::{Runner, texts};

/// The text of every file that an erasure must look at.
pub struct Files {
    pub mode: Mode,
    /// The files in the drop folder, or why it cannot be read.
    pub drop: Result<Vec<FileText>, String>,
    /// What the files in the drop folder say. `None` if they cannot be read or a run would refuse
    /// them, and in a preview, which does not need them.
    pub rows: Option<Wanted>,
    pub waiting: Vec<(Run, Vec<FileText>)>,
}

impl Files {
    /// Downloads the files in the drop folder. Call it before taking the write lock, since a
    /// download may be slow.
    pub async fn in_drop(runner: &Runner, is_real: bool) -> Self {
        let mode = runner.settings.files.mode;
        match texts::in_drop(runner, is_real).await {
            Ok(drop) => Self { mode, drop: Ok(drop.texts), rows: drop.rows, waiting: Vec::new() },
            Err(error) => Self { mode, drop: Err(error.message), rows: None, waiting: Vec::new() },
        }
    }

    pub async fn add_waiting(
        &mut self,
        tx: &mut PgConnection,
        runner: &Runner,
    ) -> admin::Result<()> {
        for run in holds::waiting(tx).await? {
            let files = texts::kept_by(runner, &run)
                .await
                .map_err(|error| AdminError::Refused(error.message))?;
            self.waiting.push((run, files));
        }
        Ok(())
    }

    /// The waiting runs whose files have what is erased.
    pub fn runs_with(&self, eraser: &dyn Eraser) -> Vec<RunId> {
        let has_erased_text = |files: &[FileText]| files.iter().any(|file| eraser.is_in_file(file));
        self.waiting
            .iter()
            .filter(|(_, files)| has_erased_text(files))
            .map(|(run, _)| run.id)
            .collect()
    }

    /// Discards every kept file that no waiting run needs, and those of a full drop that have what is
    /// erased: the next sync brings that anew. A delta comes only once, so it stays. Returns how many go.
    pub async fn discard(
        &self,
        tx: &mut PgConnection,
        eraser: &dyn Eraser,
        is_real: bool,
    ) -> store::Result<u64> {
        let mut staying = Vec::new();
        for (run, texts) in &self.waiting {
            for (file, text) in run.files.iter().zip(texts) {
                if self.mode == Mode::Incremental || !eraser.is_in_file(text) {
                    staying.push(&*file.sha256);
                }
            }
        }
        let count = erasure::count_files_except(tx, &staying).await?;
        if is_real && count > 0 {
            erasure::delete_files_except(tx, &staying).await?;
            holds::forget_listing(tx).await?;
        }
        Ok(count.unsigned_abs())
    }

    /// The warnings about files that still hold what is erased. `what` is how a sentence refers to
    /// what is erased.
    pub fn notes(&self, eraser: &dyn Eraser, what: &str) -> Vec<String> {
        let of_file = |file: &FileText| {
            let name = printable(file.name());
            match file.text {
                Some(_) => format!(
                    "{name} in the drop still names {what}, and a sync will bring back what it says. Take that out of the file, and then erase again."
                ),
                None => format!("{name} in the drop is not text, so it may still name {what}."),
            }
        };
        let of_run = |id: RunId| match self.mode {
            Mode::Full => format!(
                "Held run {id} loses the kept files that name {what}, so it cannot be approved. Sync again, and review that run."
            ),
            Mode::Incremental => format!(
                "The files that wait in run {id} name {what}, and stay as they are. Approve or reject the run, and then erase again."
            ),
        };
        let mut notes = match &self.drop {
            Ok(files) => {
                files.iter().filter(|file| eraser.would_return_from(file)).map(of_file).collect()
            }
            Err(why) => {
                vec![format!("The drop cannot be read, so a file may still name {what}. {why}")]
            }
        };
        notes.extend(self.runs_with(eraser).into_iter().map(of_run));
        notes
    }
}
