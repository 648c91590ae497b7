//! The console and the HTTP API: two ways in to [`crate::admin`], with no rules of their own.
//!
//! A process keeps no state about its callers, so any replica can answer any request.

mod api;
mod attachment;
mod body;
mod console;
mod downloads;
mod error;
mod launch;
mod middleware;
mod overview;
mod past;
mod settings;
mod starter_files;
mod trial;
mod upload;
mod views;
mod wording;

use std::net::SocketAddr;
use std::time::Duration;

use axum::Router;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::middleware::from_fn_with_state;
use tokio::sync::watch;

pub use settings::{PublicUrl, Settings};

use crate::admin::{Admin, Constraints};
use crate::model::Actor;
use crate::shared::SharedState;
use crate::store::Tx;
use crate::store::delegates::Reach;
use error::{HttpError, Result};

/// How long a request waits for a run to finish writing.
const WRITE_LOCK_TIMEOUT: Duration = Duration::from_secs(10);

/// What every handler can use.
#[derive(Clone)]
struct App {
    shared: SharedState,
    settings: watch::Receiver<Settings>,
    address: SocketAddr,
}

impl App {
    /// The `[http]` table as it was last reloaded.
    fn settings(&self) -> Settings {
        self.settings.borrow().clone()
    }

    fn url(&self) -> PublicUrl {
        self.settings().url(self.address)
    }

    fn constraints(&self) -> Constraints {
        let settings = self.shared.settings();
        Constraints::new(&settings.sync, &settings.schedule, &self.settings.borrow().administrators)
    }

    async fn read(&self) -> Result<Tx> {
        Ok(self.shared.db.snapshot().await?)
    }
}

/// Acts for the caller whom the console's or the API's authentication has let through.
impl FromRequestParts<App> for Admin {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let actor = parts.extensions.get::<Actor>().cloned();
        let actor = actor.ok_or_else(|| HttpError::forbidden("You may not change anything."))?;
        Ok(Self {
            db: app.shared.db.clone(),
            constraints: app.constraints(),
            actor,
            reach: Reach::from_request_parts(parts, app).await?,
            lock_timeout: WRITE_LOCK_TIMEOUT,
        })
    }
}

/// Whom the caller may see, as the console's or the API's authentication has found.
impl FromRequestParts<App> for Reach {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self> {
        let reach = parts.extensions.get().copied();
        reach.ok_or_else(|| HttpError::forbidden("You may not see other users."))
    }
}

/// All routes of the console and the API. `address` is the one that was bound, which differs from
/// `listen` for port 0.
pub fn router(
    shared: SharedState,
    settings: watch::Receiver<Settings>,
    address: SocketAddr,
) -> Router {
    let app = App { shared, settings, address };
    console::router(&app)
        .merge(api::router(&app))
        .layer(from_fn_with_state(app.clone(), middleware::handle))
        .with_state(app)
}
