//! A user's status today, as people speak of it.

use sqlx::PgConnection;

use crate::model::UserId;
use crate::store::Result;

keyword_enum! {
    /// Whether a user has access today, and if not, why. The SQL function `status_on` works it out.
    pub enum StatusToday {
        Active = "active",
        /// Their first day, or their next period of employment, is still to come.
        NotStarted = "not_started",
        /// Their last day has passed, or they are deactivated.
        Left = "left",
        /// A person or a held run has suspended them.
        Suspended = "suspended",
    }
}

/// The status of this user, or `None` if there is no such user.
pub async fn of(tx: &mut PgConnection, user: UserId) -> Result<Option<StatusToday>> {
    let query =
        "SELECT rolesync.status_on(users, rolesync.today()) FROM rolesync.users WHERE id = $1";
    Ok(sqlx::query_scalar(query).bind(user).fetch_optional(tx).await?)
}
