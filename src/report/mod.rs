//! Exports: the role report, the audit trail and a run's problems as CSV, and a run as JSON.

mod audit;
mod roles;
mod run;
mod sheet;

pub use audit::{DateBound, write_audit};
pub use roles::{write_assignments, write_roles};
pub use run::{ChangeReport, ProblemSummary, RunReport, write_problems};

use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Output(#[from] std::io::Error),
}

pub type Result<T> = std::result::Result<T, ReportError>;
