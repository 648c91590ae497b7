//! Why a source could not be read, and whether trying again may help.

use std::fmt::Display;
use std::time::Duration;

/// One message with the cause and the remedy. It never holds a secret.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct SourceError {
    message: String,
    transient: bool,
    retry_after: Option<Duration>,
}

impl SourceError {
    /// Whether the same call may succeed later without anyone changing a setting or a permission.
    pub fn is_transient(&self) -> bool {
        self.transient
    }

    /// How long the source asked to be left alone.
    pub fn retry_after(&self) -> Option<Duration> {
        self.retry_after
    }

    /// The message without its remedy.
    pub(super) fn cause(&self) -> &str {
        self.message.rsplit_once(". ").map_or(&self.message, |(cause, _)| cause)
    }

    pub(super) fn not_before(self, retry_after: Option<Duration>) -> Self {
        Self { retry_after, ..self }
    }

    pub(super) fn transient(message: impl Display) -> Self {
        Self::new(message, true)
    }

    pub(super) fn permanent(message: impl Display) -> Self {
        Self::new(message, false)
    }

    /// File names and replies come from the server, and must not reach a terminal as commands.
    fn new(message: impl Display, transient: bool) -> Self {
        let message = message.to_string().replace(char::is_control, " ");
        Self { message, transient, retry_after: None }
    }

    pub(super) fn unreachable(server: impl Display, cause: impl Display) -> Self {
        Self::transient(format!(
            "cannot connect to {server}: {cause}. \
             Check the host and port in source.url, and that the server is up"
        ))
    }

    /// A failure that may pass. `action` is the words after "cannot", such as "list import/user".
    pub(super) fn interrupted(action: &str, cause: impl Display) -> Self {
        Self::transient(format!(
            "cannot {action}: {cause}. Check the network and the server, then sync again"
        ))
    }

    pub(super) fn timed_out(action: &str, limit: Duration) -> Self {
        Self::transient(format!(
            "cannot {action}: timed out after {} without an answer. \
             Check the network and the server, or raise source.timeout",
            humantime::format_duration(limit)
        ))
    }

    pub(super) fn denied(action: &str, cause: impl Display) -> Self {
        Self::permanent(format!(
            "cannot {action}: {cause}. Give the account that rolesync uses permission to read it"
        ))
    }

    pub(super) fn no_root(root: impl Display, cause: impl Display) -> Self {
        Self::permanent(format!(
            "cannot open the drop folder {root}: {cause}. \
             Set source.url to the folder that holds import/, and check that it may be read"
        ))
    }

    pub(super) fn dangling(path: &str) -> Self {
        Self::permanent(format!(
            "{path} is a link to something that is missing or may not be read. \
             Repair the link or remove it"
        ))
    }

    pub(super) fn endless(action: &str) -> Self {
        Self::permanent(format!(
            "cannot {action}: the listing does not end. Move old files out of the folder"
        ))
    }

    pub(super) fn unlisted(path: &str) -> Self {
        Self::permanent(format!(
            "the server's listing is incomplete: it leaves out {path}, although that file exists. \
             Move old files out of the folder, or change the server's limit on listings or its \
             rules for hiding files"
        ))
    }

    pub(super) fn deleted_once_fetched(path: &str) -> Self {
        Self::permanent(format!(
            "{path} disappeared as soon as it had been downloaded. A mailbox server that deletes \
             each file after a download is not supported, because even a dry run would destroy the \
             files. Have the server keep the files, and upload them again"
        ))
    }

    pub(super) fn changed(path: &str) -> Self {
        Self::transient(format!(
            "{path} changed while the drop was being read. Sync again when the upload has \
             finished, and raise source.settle if this keeps happening"
        ))
    }
}

/// Runs one exchange with the source, giving up when it stays silent for `limit`.
pub(super) async fn within<T>(
    limit: Duration,
    action: &str,
    exchange: impl Future<Output = T>,
) -> Result<T, SourceError> {
    tokio::time::timeout(limit, exchange).await.map_err(|_| SourceError::timed_out(action, limit))
}
