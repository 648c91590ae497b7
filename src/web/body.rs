//! Reads a request's body into memory, within limits of size and time.

use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{DefaultBodyLimit, FromRequest, Request};
use axum::http::header::EXPECT;
use axum::http::{HeaderMap, StatusCode};
use futures_util::TryStreamExt;

use super::HttpError;

const TIMEOUT_PER_MIB: Duration = Duration::from_secs(30);
const LONGEST_DISCARD: Duration = Duration::from_secs(10);

/// The request's body, which the middleware has read whole. An upload has none.
#[derive(Clone, Default)]
pub struct WholeBody(pub Bytes);

/// Reads the whole body, unless it is larger than `largest_mib` or arrives too slowly.
pub async fn read_whole(
    headers: &HeaderMap,
    body: Body,
    largest_mib: usize,
) -> Result<Bytes, HttpError> {
    let largest = largest_mib << 20;
    let too_large = || {
        let detail = format!("The request is larger than {largest_mib} MiB. Send less at once.");
        HttpError::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    };
    // The size that a body announces is its Content-Length.
    if body.size_hint().lower() > largest as u64 {
        // A client that sends `Expect` waits for the answer, and reading would ask it for the body.
        if !headers.contains_key(EXPECT) {
            tokio::spawn(discard(body));
        }
        return Err(too_large());
    }
    let mut only_body = Request::new(body);
    DefaultBodyLimit::max(largest).apply(&mut only_body);
    let reading = Bytes::from_request(only_body, &());
    match tokio::time::timeout(TIMEOUT_PER_MIB * largest_mib as u32, reading).await {
        Ok(Ok(body)) => Ok(body),
        Ok(Err(rejection)) if rejection.status() == StatusCode::PAYLOAD_TOO_LARGE => {
            Err(too_large())
        }
        Ok(Err(rejection)) => {
            Err(HttpError::new(rejection.status(), "The request could not be read."))
        }
        Err(_) => {
            Err(HttpError::new(StatusCode::REQUEST_TIMEOUT, "The request took too long to arrive."))
        }
    }
}

/// Reads a refused body for a while, and keeps none of it. Closing the connection while the client
/// still sends would make many clients report a broken connection instead of the answer.
async fn discard(body: Body) {
    let reading = body.into_data_stream().try_for_each(|_| async { Ok(()) });
    let _ = tokio::time::timeout(LONGEST_DISCARD, reading).await;
}
