//! Adding users from an uploaded file, after a preview.
//!
//! The server keeps nothing between the two steps. The preview's form carries the file back to it.

use askama::Template;
use axum::Extension;
use axum::extract::State;
use axum::response::Response;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use tokio::task::block_in_place;

use super::frame::{Frame, page, page_with};
use super::outcomes::{self, OutcomeList};
use super::parts::FormError;
use crate::admin::bulk::MOST_PEOPLE;
use crate::admin::user_upload::{LARGEST_MIB, UserFile};
use crate::admin::{Admin, AdminError};
use crate::model::ProblemReport;
use crate::web::attachment::problems_address;
use crate::web::upload::{Upload, UploadedFile};
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "user_upload.html")]
struct FormPage {
    frame: Frame,
    form_error: FormError,
}

/// The preview, and afterwards the result.
#[derive(Template)]
#[template(path = "user_upload_outcomes.html")]
struct OutcomePage {
    frame: Frame,
    file_name: String,
    /// The file in Base64, which keeps its encoding and its line ends as they are.
    content: String,
    problems: ProblemReport,
    problems_address: String,
    outcomes: OutcomeList,
}

pub async fn blank(frame: Frame) -> Result<Response> {
    page(FormPage { frame, form_error: FormError::default() })
}

pub async fn submit(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Extension(upload): Extension<Upload>,
) -> Result<Response> {
    match run(&app, frame.clone(), &admin, &upload).await {
        Ok(outcome_page) => page(outcome_page),
        Err(error) => page_with(error.status, FormPage { frame, form_error: error.into() }),
    }
}

async fn run(app: &App, frame: Frame, admin: &Admin, upload: &Upload) -> Result<OutcomePage> {
    let UploadedFile { name, content } = match upload.field("content") {
        Some(content) => previewed_file(upload, content)?,
        None => upload.only_file()?,
    };
    let settings = app.shared.settings();
    let file = block_in_place(|| UserFile::read(&name, &content, &settings.sync.files))?;
    let intent = outcomes::intent(upload.field("fingerprint"));
    let outcomes = OutcomeList::of(admin.upload_users(&file, &intent).await?, &intent);
    let content = BASE64_URL_SAFE_NO_PAD.encode(content);
    Ok(OutcomePage {
        frame,
        file_name: name,
        content,
        problems_address: problems_address(&file.problems)?,
        problems: file.problems,
        outcomes,
    })
}

fn previewed_file(upload: &Upload, content: &str) -> Result<UploadedFile> {
    let content = BASE64_URL_SAFE_NO_PAD
        .decode(content)
        .map_err(|_| AdminError::field("file", "The file arrived damaged. Choose it again."))?;
    let name = upload.field("file_name").unwrap_or_default().to_owned();
    Ok(UploadedFile { name, content: content.into() })
}
