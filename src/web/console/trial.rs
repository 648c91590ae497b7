//! Trying a file before it goes into the drop folder.

use askama::Template;
use axum::Extension;
use axum::extract::State;
use axum::response::Response;

use super::frame::{Frame, page, page_with};
use super::parts::FormError;
use crate::admin::Admin;
use crate::web::attachment::problems_address;
use crate::web::trial::{self, Forecast, Trial};
use crate::web::upload::{LARGEST_MIB, Upload};
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "trial.html")]
struct TrialPage {
    frame: Frame,
    trial: Option<Trial>,
    problems_address: String,
    form_error: FormError,
}

pub async fn blank(frame: Frame) -> Result<Response> {
    page(TrialPage {
        frame,
        trial: None,
        problems_address: String::new(),
        form_error: FormError::default(),
    })
}

pub async fn run(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Extension(upload): Extension<Upload>,
) -> Result<Response> {
    let (trial, form_error) = match trial::run(&app, &admin.actor, upload).await {
        Ok(trial) => (Some(trial), FormError::default()),
        Err(error) => (None, error.into()),
    };
    let problems_address = match &trial {
        Some(trial) => problems_address(&trial.report)?,
        None => String::new(),
    };
    page_with(form_error.status(), TrialPage { frame, trial, problems_address, form_error })
}
