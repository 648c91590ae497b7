//! Database errors, with a remedy and a verdict on whether trying again may help.

pub type Result<T> = std::result::Result<T, StoreError>;

/// The message has no full stop at its end.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct StoreError {
    message: String,
    is_transient: bool,
}

impl StoreError {
    pub fn permanent(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_transient: false }
    }

    pub fn transient(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_transient: true }
    }

    pub fn is_transient(&self) -> bool {
        self.is_transient
    }

    pub(super) fn connecting(error: sqlx::Error, location: &str) -> Self {
        let (code, cause) = explain(&error);
        let (remedy, is_transient) = match code.get(..2) {
            Some("28") => ("Check the user and password in database.url", false),
            Some("3D") => ("Create that database, or correct its name in database.url", false),
            _ => ("Check that Postgres is running and that database.url is right", true),
        };
        Self {
            message: format!("Cannot connect to the database ({location}): {cause}. {remedy}"),
            is_transient,
        }
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        let (code, cause) = explain(&error);
        let is_broken_link =
            matches!(error, sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::Protocol(_));
        let (remedy, is_transient) = match (code.as_str(), code.get(..2)) {
            _ if is_broken_link => {
                ("The connection was lost; check that Postgres is running, and try again", true)
            }
            (_, Some("08" | "57")) => ("Check that Postgres is running, and try again", true),
            ("55P03", _) | (_, Some("40")) => {
                ("Another transaction was in the way; try again", true)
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
                "Another table still refers to the row; remove that reference, or give it ON DELETE CASCADE",
                false,
            ),
            _ => ("The server's log may say more", false),
        };
        Self { message: format!("Database error: {cause}. {remedy}"), is_transient }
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
