//! Why a run failed, and whether trying again may help.

use std::time::Duration;

use tokio::task::JoinError;

use crate::source;
use crate::store::StoreError;

/// The cause of a failed run, with its remedy, in whole sentences.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct RunError {
    pub message: String,
    /// Whether trying again may help.
    pub is_transient: bool,
    /// How long the server asked rolesync to wait before it tries again.
    pub retry_after: Option<Duration>,
    /// Set if another transaction got in the way, so that the run can start over at once. It
    /// completes the sentence "The run …".
    pub(super) conflict: Option<&'static str>,
    /// Whether the database reported it, so that it may go away without any change to the files.
    pub(super) is_from_database: bool,
}

impl RunError {
    pub(super) fn permanent(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            is_transient: false,
            retry_after: None,
            conflict: None,
            is_from_database: false,
        }
    }

    pub(super) fn transient(message: impl Into<String>) -> Self {
        Self { is_transient: true, ..Self::permanent(message) }
    }

    pub(super) fn queue_changed() -> Self {
        let message = "A held run was rejected while this run fetched its files. Sync again.";
        Self {
            conflict: Some("found that a held run was rejected meanwhile"),
            ..Self::transient(message)
        }
    }

    pub(super) fn stopped() -> Self {
        Self::transient("rolesync was told to stop before the run was done. Sync again.")
    }
}

impl From<StoreError> for RunError {
    fn from(error: StoreError) -> Self {
        Self {
            is_transient: error.is_transient(),
            conflict: error.is_deadlock().then_some("was cancelled by a deadlock"),
            is_from_database: error.is_from_database(),
            ..Self::permanent(format!("{error}."))
        }
    }
}

impl From<JoinError> for RunError {
    fn from(crash: JoinError) -> Self {
        Self::permanent(format!("rolesync crashed: {crash}. Please report this."))
    }
}

impl From<source::SourceError> for RunError {
    fn from(error: source::SourceError) -> Self {
        Self {
            is_transient: error.is_transient(),
            retry_after: error.retry_after(),
            ..Self::permanent(format!("{error}."))
        }
    }
}
