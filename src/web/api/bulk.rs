//! Changing many people at once.

use axum::Json;
use axum::extract::{Path, Request, State};
use axum_extra::extract::Query;
use serde::{Deserialize, Serialize};
use tokio::task::block_in_place;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Routes;
use crate::admin::Admin;
use crate::admin::bulk::{AssignmentOutcome, RevocationOutcome};
use crate::admin::pasted::PastedTable;
use crate::admin::preview::{Fingerprint, Intent};
use crate::admin::user_upload::{RowOutcome, UserFile};
use crate::model::RoleId;
use crate::report::ProblemSummary;
use crate::web::upload::Upload;
use crate::web::{App, HttpError, Result};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(assign_to_many))
        .routes(routes!(revoke_from_many))
        .routes(routes!(read_pasted_table))
        .routes(routes!(upload_users))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewHolders {
    /// Emails or employee ids.
    #[schema(min_items = 1, max_items = 1000)]
    people: Vec<String>,
    /// A day in `schedule.timezone`, through which it holds, or an instant. Without it, a new
    /// assignment has no end, and one that exists keeps its own.
    #[schema(example = "2027-03-31")]
    valid_until: Option<String>,
    /// Show the outcomes, and change nothing.
    #[serde(default)]
    dry_run: bool,
    /// That of a dry run. If the request would now change anything else, the answer is 409.
    fingerprint: Option<Fingerprint>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FormerHolders {
    /// Emails or employee ids.
    #[schema(min_items = 1, max_items = 1000)]
    people: Vec<String>,
    /// Show the outcomes, and change nothing.
    #[serde(default)]
    dry_run: bool,
    /// That of a dry run. If the request would now change anything else, the answer is 409.
    fingerprint: Option<Fingerprint>,
}

/// A misspelled `dry_run` is refused, so that it cannot apply the file by mistake.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct UploadQuery {
    /// Show the outcomes, and change nothing.
    #[serde(default)]
    dry_run: bool,
    /// That of a dry run. If the upload would now change anything else, the answer is 409.
    #[param(value_type = Option<String>)]
    fingerprint: Option<Fingerprint>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PastedText {
    /// Rows from a spreadsheet, or a list of emails or employee ids.
    text: String,
}

#[derive(Serialize, ToSchema)]
struct AssignmentOutcomes {
    /// In the order of `people`.
    outcomes: Vec<AssignmentOutcome>,
    /// False for a dry run.
    is_applied: bool,
    fingerprint: Fingerprint,
}

#[derive(Serialize, ToSchema)]
struct RevocationOutcomes {
    /// In the order of `people`.
    outcomes: Vec<RevocationOutcome>,
    /// False for a dry run.
    is_applied: bool,
    fingerprint: Fingerprint,
}

#[derive(Serialize, ToSchema)]
struct UploadOutcomes {
    /// One for each row that could be read, in the order of the file.
    outcomes: Vec<RowOutcome>,
    /// False for a dry run.
    is_applied: bool,
    fingerprint: Fingerprint,
    /// How many rows could not be read. `problems` says why.
    rejected_rows: u64,
    #[serde(flatten)]
    problems: ProblemSummary,
}

fn intent(is_dry_run: bool, fingerprint: Option<Fingerprint>) -> Intent {
    match fingerprint {
        _ if is_dry_run => Intent::Preview,
        Some(fingerprint) => Intent::ApplyAsPreviewed(fingerprint),
        None => Intent::Apply,
    }
}

/// Assign a UI or org role to several people, each as far as the rules allow
#[utoipa::path(post, path = "/roles/{id}/holders", tag = "roles", params(("id" = i64, Path)), request_body = NewHolders,
    responses((status = OK, description = "What came of it for each", body = AssignmentOutcomes)))]
async fn assign_to_many(
    admin: Admin,
    Path(id): Path<RoleId>,
    Json(request): Json<NewHolders>,
) -> Result<Json<AssignmentOutcomes>> {
    let intent = intent(request.dry_run, request.fingerprint);
    let until = request.valid_until.as_deref();
    let done = admin
        .assign_to_many(id, &request.people, until, &intent)
        .await?
        .unless_outdated(&intent)?;
    Ok(Json(AssignmentOutcomes {
        outcomes: done.items,
        is_applied: done.is_applied,
        fingerprint: done.fingerprint,
    }))
}

/// Revoke a UI or org role from several people, unless a file has assigned it to them
#[utoipa::path(post, path = "/roles/{id}/revocations", tag = "roles", params(("id" = i64, Path)), request_body = FormerHolders,
    responses((status = OK, description = "What came of it for each", body = RevocationOutcomes)))]
async fn revoke_from_many(
    admin: Admin,
    Path(id): Path<RoleId>,
    Json(request): Json<FormerHolders>,
) -> Result<Json<RevocationOutcomes>> {
    let intent = intent(request.dry_run, request.fingerprint);
    let done =
        admin.revoke_from_many(id, &request.people, &intent).await?.unless_outdated(&intent)?;
    Ok(Json(RevocationOutcomes {
        outcomes: done.items,
        is_applied: done.is_applied,
        fingerprint: done.fingerprint,
    }))
}

/// Split pasted text into columns of people, and change nothing
#[utoipa::path(post, path = "/pasted-tables", tag = "roles", request_body = PastedText,
    responses((status = OK, description = "Its columns", body = PastedTable)))]
async fn read_pasted_table(Json(pasted): Json<PastedText>) -> Json<PastedTable> {
    Json(PastedTable::read(&pasted.text))
}

/// Add UI users from a user file, and assign the roles in its CustomRole column
#[utoipa::path(post, path = "/user-uploads", tag = "users", params(UploadQuery),
    responses((status = OK, description = "What came of each row", body = UploadOutcomes)))]
async fn upload_users(
    State(app): State<App>,
    admin: Admin,
    Query(query): Query<UploadQuery>,
    request: Request,
) -> Result<Json<UploadOutcomes>> {
    let (parts, body) = request.into_parts();
    let upload = Upload::read(&parts.headers, body).await?;
    let uploaded = upload.only_file()?;
    // Among the parts these two would be ignored, and a preview would be applied.
    if upload.field("dry_run").or(upload.field("fingerprint")).is_some() {
        let detail = "Put `dry_run` and `fingerprint` in the address, as in `?dry_run=true`.";
        return Err(HttpError::bad_request(detail));
    }
    let settings = app.shared.settings();
    let file =
        block_in_place(|| UserFile::read(&uploaded.name, &uploaded.content, &settings.sync.files))?;
    let intent = intent(query.dry_run, query.fingerprint);
    let done = admin.upload_users(&file, &intent).await?.unless_outdated(&intent)?;
    Ok(Json(UploadOutcomes {
        outcomes: done.items,
        is_applied: done.is_applied,
        fingerprint: done.fingerprint,
        rejected_rows: file.problems.rejected_rows,
        problems: (&file.problems).into(),
    }))
}
