//! Small CSV files that are made in memory, as a response or as a link.

use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::{HttpError, Result};
use crate::model::ProblemReport;
use crate::notify;

/// A response that a browser saves under `name`.
pub fn csv_attachment(name: &str, content: Vec<u8>) -> Response {
    let headers = [
        (CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
        (CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    (headers, content).into_response()
}

/// The problems as a spreadsheet, in the columns of a run's download.
pub fn problems_csv(report: &ProblemReport) -> Result<Vec<u8>> {
    notify::problems_csv(report).map_err(|error| {
        let detail = format!("The list of problems could not be written: {error}.");
        HttpError::new(StatusCode::INTERNAL_SERVER_ERROR, detail)
    })
}

/// An address that itself holds the spreadsheet of problems. The server keeps nothing of an uploaded
/// file, so the page must carry the download.
pub fn problems_address(report: &ProblemReport) -> Result<String> {
    Ok(format!(
        "data:text/csv;charset=utf-8;base64,{}",
        BASE64_STANDARD.encode(problems_csv(report)?)
    ))
}
