//! Questions about past access, which the console and the API both take.

use axum::http::StatusCode;
use serde::Deserialize;
use utoipa::IntoParams;

use super::{App, HttpError, Result};
use crate::admin::AdminError;
use crate::report::past::{About, PastAccess, PastError, PastQuestion, past_access};
use crate::store::Window;

#[derive(Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PastQuery {
    /// A day in the site's time zone, as 2026-03-31, or an RFC 3339 time. Without it, today.
    pub on: Option<String>,
}

impl PastQuery {
    /// The answer. With a `window`, it has only one page of a role's holders.
    pub async fn ask(&self, app: &App, about: About, window: Option<Window>) -> Result<PastAccess> {
        let when = self.on.as_deref().map(str::parse).transpose();
        let when = when.map_err(|why: String| AdminError::field("on", why))?;
        let zone = app.shared.settings().schedule.timezone;
        let question = PastQuestion { about, when, zone, window };
        let mut tx = app.read().await?;
        past_access(&mut tx, &question).await.map_err(|error| match error {
            PastError::Invalid(message) => {
                HttpError::new(StatusCode::UNPROCESSABLE_ENTITY, message)
            }
            PastError::NotFound(message) => HttpError::new(StatusCode::NOT_FOUND, message),
            PastError::Store(error) => error.into(),
        })
    }
}
