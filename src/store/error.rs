//! Database errors, with a remedy and a verdict on whether trying again may help.

use super::tls;

pub type Result<T> = std::result::Result<T, StoreError>;

const DEADLOCK: &str = "40P01";

/// An error from the database, with a remedy. The message has no full stop at its end.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct StoreError {
    message: String,
    is_transient: bool,
    is_deadlock: bool,
    is_from_database: bool,
}

impl StoreError {
    pub fn permanent(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            is_transient: false,
            is_deadlock: false,
            is_from_database: false,
        }
    }

    pub fn transient(message: impl Into<String>) -> Self {
        Self { is_transient: true, ..Self::permanent(message) }
    }

    pub fn is_transient(&self) -> bool {
        self.is_transient
    }

    /// Whether the server rolled the transaction back to end a deadlock.
    pub fn is_deadlock(&self) -> bool {
        self.is_deadlock
    }

    /// Whether a query or a connection failed, as opposed to a check that rolesync makes itself.
    pub fn is_from_database(&self) -> bool {
        self.is_from_database
    }

    pub(super) fn connecting(error: sqlx::Error, location: &str) -> Self {
        let (code, cause) = explain(&error);
        let (remedy, is_transient) = match (code.get(..2), tls::remedy(&cause)) {
            (None, Some(remedy)) => (remedy, false),
            (Some("28"), _) => ("Check the user and password in database.url", false),
            (Some("3D"), _) => ("Create that database, or correct its name in database.url", false),
            _ => ("Check that Postgres is running and that database.url is right", true),
        };
        let message = format!("Cannot connect to the database ({location}): {cause}. {remedy}");
        Self { is_transient, is_from_database: true, ..Self::permanent(message) }
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        let (code, cause) = explain(&error);
        let is_broken_link =
            matches!(error, sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::Protocol(_));
        let (remedy, is_transient) = match (code.as_str(), code.get(..2)) {
            _ if is_broken_link => {
                ("The connection was lost. Check that Postgres is running, and try again", true)
            }
            ("57014" | "25P03" | "25P04", _) => (
                "If a timeout on the server ended the statement, raise that timeout for \
                 rolesync's database user",
                true,
            ),
            (_, Some("08" | "57")) => ("Check that Postgres is running, and try again", true),
            ("55P03", _) | (_, Some("40")) => {
                ("Another transaction conflicted with this one. Try again", true)
            }
            (_, Some("53")) => {
                ("Free disk space, memory or connections on the server, and try again", true)
            }
            ("25006", _) => ("Point database.url at the primary server", true),
            ("42501", _) => (
                "The database user needs CREATE on the database, or to own the schema rolesync",
                false,
            ),
            ("42P01" | "3F000", _) => ("Run `rolesync migrate`", false),
            ("23503", _) => (
                "Another table still refers to the row. Remove that reference, or give it ON \
                 DELETE CASCADE",
                false,
            ),
            _ => ("The server's log may say more", false),
        };
        let message = format!("Database error: {cause}. {remedy}");
        Self { message, is_transient, is_deadlock: code == DEADLOCK, is_from_database: true }
    }
}

/// The SQLSTATE, if there is one, and the cause.
fn explain(error: &sqlx::Error) -> (String, String) {
    match error {
        sqlx::Error::Database(error) => {
            (error.code().unwrap_or_default().into_owned(), error.message().to_owned())
        }
        sqlx::Error::Io(error) => (String::new(), error.to_string()),
        other => (String::new(), other.to_string()),
    }
}
