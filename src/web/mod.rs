//! The console and the HTTP API.

mod settings;

use std::net::SocketAddr;

use axum::Router;

pub use settings::{PublicUrl, Settings};

use crate::daemon::Live;

/// `address` is the one that was bound, which differs from `listen` for port 0.
pub fn router(_live: Live, _address: SocketAddr) -> Router {
    Router::new()
}
