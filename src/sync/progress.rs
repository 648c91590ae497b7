//! The phases of a run: shown live, stored for the console, and logged when they take a while.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::model::RunId;
use crate::store::{Db, StoreError, runs};

const WORTH_LOGGING: Duration = Duration::from_millis(500);

keyword_enum! {
    pub enum Phase {
        Waiting = "waiting",
        Downloading = "downloading",
        Reading = "reading",
        Planning = "planning",
        Writing = "writing",
    }
}

impl Phase {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Waiting => "Waiting for the database",
            Self::Downloading => "Waiting until the files stop changing, and downloading them",
            Self::Reading => "Reading the files and the database",
            Self::Planning => "Working out the changes",
            Self::Writing => "Writing",
        }
    }
}

/// Tracks the phase of one run.
pub struct Progress {
    db: Db,
    run: RunId,
    on_phase: Arc<dyn Fn(Phase) + Send + Sync>,
    current: Option<(Phase, Instant)>,
}

impl Progress {
    pub fn new(db: Db, run: RunId, on_phase: Arc<dyn Fn(Phase) + Send + Sync>) -> Self {
        Self { db, run, on_phase, current: None }
    }

    pub fn enter(&mut self, phase: Phase) {
        self.log_current();
        self.current = Some((phase, Instant::now()));
        (self.on_phase)(phase);
        let db = self.db.clone();
        let run = self.run;
        // Only for display, so the run neither waits for it nor fails with it.
        tokio::spawn(async move {
            let mut tx = db.begin().await?;
            runs::set_phase(&mut tx, run, phase.as_str()).await?;
            Ok::<_, StoreError>(tx.commit().await?)
        });
    }

    pub fn finish(self) {
        self.log_current();
    }

    fn log_current(&self) {
        let Some((phase, since)) = self.current else { return };
        let run = self.run.0;
        let phase = phase.as_str();
        let milliseconds = since.elapsed().as_millis() as u64;
        if since.elapsed() >= WORTH_LOGGING {
            tracing::info!(run, phase, milliseconds, "Finished a phase");
        } else {
            tracing::debug!(run, phase, milliseconds, "Finished a phase");
        }
    }
}
