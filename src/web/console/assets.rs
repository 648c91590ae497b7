//! The style sheets, script and icons, from inside the binary.

use std::sync::LazyLock;

use axum::extract::Path;
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};

const STYLES: &str = concat!(
    include_str!("../assets/base.css"),
    include_str!("../assets/layout.css"),
    include_str!("../assets/controls.css"),
    include_str!("../assets/content.css"),
    include_str!("../assets/insight.css"),
);

const ASSETS: [(&str, &str, &str); 3] = [
    ("console.css", "text/css; charset=utf-8", STYLES),
    ("console.js", "text/javascript; charset=utf-8", include_str!("../assets/console.js")),
    ("logo.svg", "image/svg+xml", include_str!("../assets/logo.svg")),
];

/// An asset's address, which changes whenever any asset does.
pub fn url(name: &str) -> String {
    static VERSION: LazyLock<u64> = LazyLock::new(|| {
        xxhash_rust::xxh3::xxh3_64(ASSETS.map(|(.., text)| text).concat().as_bytes())
    });
    format!("/assets/{name}?v={:x}", *VERSION)
}

pub async fn serve(Path(name): Path<String>) -> Response {
    match ASSETS.into_iter().find(|(known, ..)| *known == name) {
        Some((_, content_type, text)) => {
            ([(CONTENT_TYPE, content_type), (CACHE_CONTROL, "max-age=3600")], text).into_response()
        }
        None => StatusCode::NOT_FOUND.into_response(),
    }
}
