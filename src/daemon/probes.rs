//! `/healthz`, `/readyz` and `/metrics`. They are open to anyone, so they say nothing about people.

use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use axum::routing::get;
use tokio::time::timeout;

use super::metrics;
use crate::shared::SharedState;
use crate::store::{self, migrate};

const DATABASE_TIMEOUT: Duration = Duration::from_secs(3);

pub fn router(shared: SharedState) -> Router {
    Router::new()
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(ready))
        .route("/metrics", get(scrape))
        .with_state(shared)
}

async fn ready(State(shared): State<SharedState>) -> impl IntoResponse {
    let pending = async {
        let mut tx = shared.db.begin().await?;
        let pending = migrate::pending(&mut tx).await?;
        tx.commit().await?;
        store::Result::Ok(pending)
    };
    match timeout(DATABASE_TIMEOUT, pending).await {
        Ok(Ok(0)) if shared.is_ready() => (StatusCode::OK, "ready\n"),
        _ => (
            StatusCode::SERVICE_UNAVAILABLE,
            "the database cannot be reached, or its schema does not match this version\n",
        ),
    }
}

async fn scrape(State(shared): State<SharedState>) -> impl IntoResponse {
    let measurements = timeout(DATABASE_TIMEOUT, metrics::Measurements::take(&shared))
        .await
        .ok()
        .and_then(Result::ok);
    (
        [(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")],
        metrics::render(measurements.as_ref()),
    )
}
