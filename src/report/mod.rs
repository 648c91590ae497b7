//! Exports: the role report, the audit trail and a run's problems and changes as CSV, and a run as JSON.

mod audit;
mod changes;
mod common_values;
mod csv_writer;
mod effects;
pub mod past;
mod roles;
mod run;
mod who;

pub use audit::{DateBound, write_audit, write_history};
pub use changes::write_changes;
pub use common_values::{CommonValue, ValueKind};
pub use effects::{Direction, Effect, Risk, effects};
pub use roles::{write_assignments, write_roles};
pub use run::{ChangeReport, ProblemSummary, RunReport, write_problems};
pub use who::write_who;

use crate::store::StoreError;

/// Why a report could not be written.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Output(#[from] std::io::Error),
}

pub type Result<T> = std::result::Result<T, ReportError>;
