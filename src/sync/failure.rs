//! Why a run failed, and whether trying again may help.

use tokio::task::JoinError;

use crate::source;
use crate::store::StoreError;

/// The message is whole sentences.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub message: String,
    /// Whether trying again may help.
    pub is_transient: bool,
}

impl Failure {
    pub(super) fn permanent(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_transient: false }
    }

    pub(super) fn transient(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_transient: true }
    }

    pub(super) fn stopped() -> Self {
        Self::transient("rolesync was told to stop before the run was done. Sync again.")
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self { message: format!("{error}."), is_transient: error.is_transient() }
    }
}

impl From<JoinError> for Failure {
    fn from(crash: JoinError) -> Self {
        Self::permanent(format!("rolesync crashed: {crash}. Please report this."))
    }
}

impl From<source::SourceError> for Failure {
    fn from(error: source::SourceError) -> Self {
        Self { message: format!("{error}."), is_transient: error.is_transient() }
    }
}
