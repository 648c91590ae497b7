//! The middleware that every request to the console or the API passes through.

use std::time::Duration;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{CACHE_CONTROL, STRICT_TRANSPORT_SECURITY};
use axum::http::{HeaderValue, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_decode_str;

use super::body::{WholeBody, read_whole};
use super::{App, HttpError, api, console, upload};

const LARGEST_BODY_MIB: usize = 1;

/// The header by which a caller of the API matches answers to requests. AuthZEN requires its echo.
const REQUEST_ID: &str = "x-request-id";

const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
    ("referrer-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
];

/// Checks each request, gives each error its body, and adds the security headers.
pub async fn handle(State(app): State<App>, request: Request, next: Next) -> Response {
    let is_for_api = api::owns(request.uri().path());
    let request_id = request.headers().get(REQUEST_ID).cloned();
    let response = match validate(&app, request).await {
        Ok(request) => next.run(request).await,
        Err(response) => response,
    };
    let mut response = if is_for_api {
        HttpError::fill_body(response, "application/problem+json", HttpError::json).await
    } else {
        console::show_error(response, None).await
    };
    let headers = response.headers_mut();
    if is_for_api && let Some(request_id) = request_id {
        headers.insert(REQUEST_ID, request_id);
    }
    for (name, value) in HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    if app.url().is_https() {
        headers.insert(STRICT_TRANSPORT_SECURITY, HeaderValue::from_static("max-age=31536000"));
    }
    response
}

/// Whether the address has a control character other than a tab. A text that is searched for may also
/// have line breaks, because a stored value may.
fn has_control_character(uri: &Uri) -> bool {
    let mut parts = uri.query().unwrap_or_default().split('&').chain([uri.path()]);
    parts.any(|part| {
        let is_searched_for = part.starts_with("q=") || part.starts_with("value=");
        let allowed: &[u8] = if is_searched_for { b"\t\r\n" } else { b"\t" };
        percent_decode_str(part).any(|byte| byte.is_ascii_control() && !allowed.contains(&byte))
    })
}

async fn validate(app: &App, request: Request) -> Result<Request, Response> {
    let (mut parts, body) = request.into_parts();
    if has_control_character(&parts.uri) {
        return Err(HttpError::bad_request("The address holds a control character. Remove it.")
            .into_response());
    }
    let body = if upload::is_expected_at(parts.uri.path()) {
        body
    } else {
        let whole = read_whole(&parts.headers, body, LARGEST_BODY_MIB)
            .await
            .map_err(IntoResponse::into_response)?;
        parts.extensions.insert(WholeBody(whole.clone()));
        Body::from(whole)
    };
    // A daemon that has just started needs a moment to check its schema.
    for _ in 0..40 {
        if app.shared.is_ready() {
            return Ok(Request::from_parts(parts, body));
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    Err(HttpError::unavailable("rolesync is waiting for its database. Try again in a moment.")
        .into_response())
}
