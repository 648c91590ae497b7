//! The console and the HTTP API.

use std::net::SocketAddr;
use std::path::Path;

use axum::Router;
use serde::Deserialize;

use crate::daemon::Live;

/// The `[http]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub listen: SocketAddr,
}

impl Settings {
    pub fn prepare(&mut self, _config_dir: &Path) -> Result<(), String> {
        Ok(())
    }
}

/// `address` is the one that was bound, which differs from `listen` for port 0.
pub fn router(_live: Live, _address: SocketAddr) -> Router {
    Router::new()
}
