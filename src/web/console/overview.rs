//! The first page: did last night's sync work?

use askama::Template;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::Response;

use super::chart::Chart;
use super::frame::{Frame, page};
use crate::web::attachment::csv_attachment;
use crate::web::overview::{Overview, overview};
use crate::web::starter_files::{self, StarterFile};
use crate::web::{App, HttpError, Result};

#[derive(Template)]
#[template(path = "overview.html")]
struct OverviewPage {
    frame: Frame,
    overview: Overview,
    chart: Chart,
    templates: Vec<StarterFile>,
}

impl OverviewPage {
    /// Whether no file has ever been applied. Such a site is shown its first steps.
    fn is_new_site(&self) -> bool {
        self.overview.files.is_empty() && self.overview.last_success_at.is_none()
    }

    fn is_chart_blank(&self) -> bool {
        self.chart.joiners == 0 && self.chart.leavers == 0 && self.chart.failures == 0
    }
}

pub async fn show(State(app): State<App>, frame: Frame) -> Result<Response> {
    let overview = overview(&app).await?;
    page(OverviewPage {
        frame,
        chart: Chart::of(&overview.days),
        overview,
        templates: starter_files::all(&app),
    })
}

pub async fn download_template(
    State(app): State<App>,
    Path(name): Path<String>,
) -> Result<Response> {
    match starter_files::all(&app).into_iter().find(|file| file.name == name) {
        Some(file) => Ok(csv_attachment(file.name, file.content.into_bytes())),
        None => Err(HttpError::new(StatusCode::NOT_FOUND, "There is no template with this name.")),
    }
}
