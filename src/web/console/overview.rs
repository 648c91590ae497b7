//! The first page: did last night's sync work?

use askama::Template;
use axum::extract::State;
use axum::response::Response;

use super::chart::Chart;
use super::frame::{Frame, page};
use crate::web::overview::{Overview, overview};
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "overview.html")]
struct OverviewPage {
    frame: Frame,
    overview: Overview,
    chart: Chart,
}

pub async fn show(State(app): State<App>, frame: Frame) -> Result<Response> {
    let overview = overview(&app).await?;
    page(OverviewPage { frame, chart: Chart::of(&overview.days), overview })
}
