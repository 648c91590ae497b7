//! A request that was not met. The API words it as problem+json, and the console as a page.

use axum::body::{Body, to_bytes};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::wording;
use crate::admin::{AdminError, FieldErrors};
use crate::model::UnknownNameError;
use crate::store::StoreError;

pub type Result<T> = std::result::Result<T, HttpError>;

/// An error that becomes an HTTP response.
#[derive(Debug, Clone, Default)]
pub struct HttpError {
    pub status: StatusCode,
    /// What went wrong, in whole sentences.
    pub detail: String,
    pub fields: FieldErrors,
}

/// An error, as RFC 9457 describes it.
#[derive(Serialize, ToSchema)]
pub struct ProblemDetails {
    title: String,
    status: u16,
    detail: String,
    /// What is wrong with each field.
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<FieldErrors>,
}

impl HttpError {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), fields: FieldErrors::default() }
    }

    pub fn bad_request(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, detail)
    }

    pub fn unavailable(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
    }

    pub fn title(&self) -> &'static str {
        self.status.canonical_reason().unwrap_or("Error")
    }

    pub fn json(&self) -> String {
        let details = ProblemDetails {
            title: self.title().to_owned(),
            status: self.status.as_u16(),
            detail: self.detail.clone(),
            errors: Some(self.fields.clone()).filter(|fields| !fields.is_empty()),
        };
        serde_json::json!(details).to_string()
    }

    /// Gives its body to an error that has none yet: one of ours, or one of axum's in plain text.
    pub async fn fill_body(
        response: Response,
        content_type: &'static str,
        body_for: impl FnOnce(&Self) -> String,
    ) -> Response {
        let status = response.status();
        let has_body = response
            .headers()
            .get(CONTENT_TYPE)
            .is_some_and(|media_type| !media_type.as_bytes().starts_with(b"text/plain"));
        if status.as_u16() < 400 || has_body {
            return response;
        }
        let (mut parts, body) = response.into_parts();
        let error = match parts.extensions.remove::<Self>() {
            Some(error) => error,
            None => Self::of_framework(status, &to_bytes(body, 4096).await.unwrap_or_default()),
        };
        parts.headers.remove(CONTENT_LENGTH);
        parts.headers.insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
        Response::from_parts(parts, Body::from(body_for(&error)))
    }

    fn of_framework(status: StatusCode, text: &[u8]) -> Self {
        let text = String::from_utf8_lossy(text);
        let detail = match status {
            StatusCode::NOT_FOUND => "There is nothing at this address.",
            StatusCode::METHOD_NOT_ALLOWED => "This address does not take that method.",
            _ if text.is_empty() => "The request could not be read.",
            _ => {
                return match wording::reword(&text) {
                    (Some(field), why) => Self { status, ..AdminError::field(&field, why).into() },
                    (None, why) => Self::new(status, why),
                };
            }
        };
        Self::new(status, detail)
    }
}

impl IntoResponse for HttpError {
    fn into_response(self) -> Response {
        let mut response = self.status.into_response();
        let advice = match self.status {
            StatusCode::SERVICE_UNAVAILABLE => Some((RETRY_AFTER, "5")),
            StatusCode::UNAUTHORIZED => Some((WWW_AUTHENTICATE, "Bearer")),
            _ => None,
        };
        response
            .headers_mut()
            .extend(advice.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response.extensions_mut().insert(self);
        response
    }
}

impl From<AdminError> for HttpError {
    fn from(error: AdminError) -> Self {
        let detail = error.to_string();
        match error {
            AdminError::Invalid(fields) => {
                Self { status: StatusCode::UNPROCESSABLE_ENTITY, detail, fields }
            }
            AdminError::NotFound(_) => Self::new(StatusCode::NOT_FOUND, detail),
            AdminError::Forbidden(_) => Self::forbidden(detail),
            AdminError::Refused(_) | AdminError::Stale => Self::new(StatusCode::CONFLICT, detail),
            AdminError::Busy => Self::unavailable(detail),
            AdminError::Store(error) => error.into(),
        }
    }
}

impl From<UnknownNameError> for HttpError {
    fn from(error: UnknownNameError) -> Self {
        AdminError::field(error.field, error.message).into()
    }
}

/// The cause goes to the log only, because it names the database.
impl From<StoreError> for HttpError {
    fn from(error: StoreError) -> Self {
        tracing::error!("A request failed. {error}.");
        if error.is_transient() {
            Self::unavailable("The database is out of reach or busy. Try again in a moment.")
        } else {
            let detail = "The database refused the request. The daemon's log says why.";
            Self::new(StatusCode::INTERNAL_SERVER_ERROR, detail)
        }
    }
}

impl From<sqlx::Error> for HttpError {
    fn from(error: sqlx::Error) -> Self {
        StoreError::from(error).into()
    }
}
