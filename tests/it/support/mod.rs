//! What the tests share: a real Postgres, and a world in which to run the real binary.

pub mod daemon;
pub mod files;
pub mod postgres;
pub mod world;

use std::net::TcpListener;
use std::time::{Duration, Instant};

pub use daemon::Daemon;
pub use postgres::Postgres;
pub use world::{Ran, World};

/// Generous, because the machine may be busy. Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(90);

/// Waits until `condition` holds.
#[track_caller]
pub fn eventually(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A loopback port that nothing listens on right now.
pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Runs a future on a runtime that all tests share.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    static RUNTIME: std::sync::LazyLock<tokio::runtime::Runtime> = std::sync::LazyLock::new(|| {
        let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
        tokio::runtime::Runtime::new().unwrap()
    });
    RUNTIME.block_on(future)
}

/// The status and body of a GET.
pub fn http_get(url: &str) -> (u16, String) {
    block_on(async {
        let response =
            reqwest::Client::builder().no_proxy().build().unwrap().get(url).send().await.unwrap();
        (response.status().as_u16(), response.text().await.unwrap())
    })
}
