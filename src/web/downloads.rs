//! The CSV reports, which the console and the API both serve.

use std::io;
use std::time::Duration;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use axum_extra::extract::Query;
use bytes::BytesMut;
use futures_util::stream;
use serde::Deserialize;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::sync::{Semaphore, SemaphorePermit};
use utoipa::IntoParams;

use super::past::PastQuery;
use super::{App, HttpError, Result, views};
use crate::model::{Action, Entity, RoleId, RunId, UserId};
use crate::report::past::{About, write_past_access};
use crate::report::{self, DateBound, ReportError};
use crate::store::events::Filter;
use crate::store::history::HistoryOf;
use crate::store::review::ChangeFilter;
use crate::store::who::OpenQuestion;
use crate::store::{LongTx, runs};

const CHUNK_BYTES: usize = 64 * 1024;
/// The time limit of a download. A client that stops reading must not hold a transaction open for
/// ever.
const LONGEST_DOWNLOAD: Duration = Duration::from_secs(60 * 60);
/// The permits for downloads. Each download has a connection of its own, so that slow clients leave
/// the pool alone.
static PERMITS: Semaphore = Semaphore::const_new(4);

#[derive(Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct AuditQuery {
    /// The first UTC day, as 2026-01-31, or an RFC 3339 time.
    from: Option<String>,
    /// The last UTC day or second, which is included.
    to: Option<String>,
    /// Only this role: its id, or any name it has had.
    role: Option<String>,
    /// Only the user with this email.
    user: Option<String>,
}

impl AuditQuery {
    pub fn filter(self) -> Result<Filter> {
        let bound = |text: Option<String>| {
            text.map(|text| text.parse::<DateBound>()).transpose().map_err(HttpError::bad_request)
        };
        let from = bound(self.from)?.map(|from| from.start);
        let until = bound(self.to)?.map(|to| to.end);
        if from.zip(until).is_some_and(|(from, until)| from >= until) {
            return Err(HttpError::bad_request("The range ends before it starts. Swap the dates."));
        }
        Ok(Filter { from, until, role: self.role, user: self.user, ..Filter::default() })
    }
}

/// Download the role report
#[utoipa::path(get, path = "/reports/role.csv", tag = "reports",
    responses((status = OK, description = "Every role", content_type = "text/csv", body = String)))]
pub async fn download_roles(State(app): State<App>) -> Result<Response> {
    send(
        &app,
        "role.csv",
        |mut tx, output| async move { report::write_roles(&mut tx, output).await },
    )
    .await
}

/// Download all assignments
#[utoipa::path(get, path = "/reports/user_role.csv", tag = "reports",
    responses((status = OK, description = "Every assignment", content_type = "text/csv", body = String)))]
pub async fn download_assignments(State(app): State<App>) -> Result<Response> {
    let write =
        |mut tx: LongTx, output| async move { report::write_assignments(&mut tx, output).await };
    send(&app, "user_role.csv", write).await
}

/// Download the audit trail
#[utoipa::path(get, path = "/reports/audit.csv", tag = "reports", params(AuditQuery),
    responses((status = OK, description = "Oldest first", content_type = "text/csv", body = String)))]
pub async fn download_audit(
    State(app): State<App>,
    Query(query): Query<AuditQuery>,
) -> Result<Response> {
    let filter = query.filter()?;
    let write = |mut tx: LongTx, mut output: DuplexStream| async move {
        // Without a byte order mark, Excel reads UTF-8 as the local code page.
        output.write_all("\u{feff}".as_bytes()).await?;
        report::write_audit(&mut tx, &filter, output).await
    };
    send(&app, "audit.csv", write).await
}

/// Download a run's problems
#[utoipa::path(get, path = "/runs/{id}/problems.csv", tag = "runs", params(("id" = i64, Path)),
    responses((status = OK, description = "Every problem that was kept", content_type = "text/csv", body = String)))]
pub async fn download_problems(State(app): State<App>, Path(id): Path<RunId>) -> Result<Response> {
    views::run(&mut *app.read().await?, id).await?;
    let write = move |mut tx: LongTx, output| async move {
        report::write_problems(&runs::problems(&mut tx, id).await?, output).await
    };
    send(&app, &format!("run-{id}-problems.csv"), write).await
}

/// Download what a run changed, or would have
#[utoipa::path(get, path = "/runs/{id}/changes.csv", tag = "runs", params(("id" = i64, Path), ChangeFilter),
    responses((status = OK, description = "Every change that passes the filter", content_type = "text/csv", body = String)))]
pub async fn download_changes(
    State(app): State<App>,
    Path(id): Path<RunId>,
    Query(filter): Query<ChangeFilter>,
) -> Result<Response> {
    let range = views::run(&mut *app.read().await?, id).await?.events();
    let write = move |mut tx: LongTx, output| async move {
        report::write_changes(&mut tx, range, &filter, output).await
    };
    send(&app, &format!("run-{id}-changes.csv"), write).await
}

/// Download a user's history
#[utoipa::path(get, path = "/users/{id}/history.csv", tag = "users", params(("id" = i64, Path)),
    responses((status = OK, description = "Newest first", content_type = "text/csv", body = String)))]
pub async fn download_user_history(
    State(app): State<App>,
    Path(id): Path<UserId>,
) -> Result<Response> {
    send_history(&app, &format!("user-{id}-history.csv"), HistoryOf::User(id)).await
}

/// Download a role's history
#[utoipa::path(get, path = "/roles/{id}/history.csv", tag = "roles", params(("id" = i64, Path)),
    responses((status = OK, description = "Newest first", content_type = "text/csv", body = String)))]
pub async fn download_role_history(
    State(app): State<App>,
    Path(id): Path<RoleId>,
) -> Result<Response> {
    send_history(&app, &format!("role-{id}-history.csv"), HistoryOf::Role(id)).await
}

async fn send_history(app: &App, name: &str, of: HistoryOf) -> Result<Response> {
    let write = move |mut tx: LongTx, output| async move {
        report::write_history(&mut tx, of, output).await
    };
    send(app, name, write).await
}

/// Download the roles that a user held on a past day or at an instant
#[utoipa::path(get, path = "/users/{id}/past-access.csv", tag = "users", params(("id" = i64, Path), PastQuery),
    responses((status = OK, description = "The roles, and then the notes", content_type = "text/csv", body = String)))]
pub async fn download_user_past_access(
    State(app): State<App>,
    Path(id): Path<UserId>,
    Query(query): Query<PastQuery>,
) -> Result<Response> {
    send_past_access(&app, &format!("user-{id}"), About::User(id), &query).await
}

/// Download who held a role on a past day or at an instant
#[utoipa::path(get, path = "/roles/{id}/past-access.csv", tag = "roles", params(("id" = i64, Path), PastQuery),
    responses((status = OK, description = "The holders, and then the notes", content_type = "text/csv", body = String)))]
pub async fn download_role_past_access(
    State(app): State<App>,
    Path(id): Path<RoleId>,
    Query(query): Query<PastQuery>,
) -> Result<Response> {
    send_past_access(&app, &format!("role-{id}"), About::Role(id), &query).await
}

async fn send_past_access(
    app: &App,
    name: &str,
    about: About,
    query: &PastQuery,
) -> Result<Response> {
    // The answer comes first, so that a question without one gets an error and no file.
    let permit = take_permit()?;
    let answer = query.ask(app, about, None).await?;
    let day = answer.interval.from.with_timezone(&answer.timezone).date_naive();
    let write = |output| async move {
        write_past_access(&answer, output).await.map_err(ReportError::Output)
    };
    Ok(attachment(&format!("{name}-access-{day}.csv"), permit, write))
}

#[derive(Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct WhoQuery {
    action: Action,
    entity: Entity,
    catalog: Option<String>,
    target_email: Option<String>,
    folder: Option<String>,
}

/// Download everyone who may do something
#[utoipa::path(get, path = "/reports/who.csv", tag = "reports", params(WhoQuery),
    responses((status = OK, description = "In email order", content_type = "text/csv", body = String)))]
pub async fn download_who(
    State(app): State<App>,
    Query(query): Query<WhoQuery>,
) -> Result<Response> {
    let WhoQuery { action, entity, catalog, target_email, folder } = query;
    let vocabulary = crate::store::vocabulary::load(&mut *app.read().await?).await?;
    vocabulary
        .check(&action, &entity)
        .map_err(|error| HttpError { status: StatusCode::BAD_REQUEST, ..error.into() })?;
    let name = format!("who-may-{action}-{entity}.csv");
    let question = OpenQuestion { action, entity, catalog, target_email, folder };
    let write =
        |mut tx: LongTx, output| async move { report::write_who(&mut tx, &question, output).await };
    send(&app, &name, write).await
}

/// Sends a report that `write` reads from one snapshot of the database.
async fn send<Writing: Future<Output = report::Result<()>> + Send + 'static>(
    app: &App,
    name: &str,
    write: impl FnOnce(LongTx, DuplexStream) -> Writing,
) -> Result<Response> {
    let permit = take_permit()?;
    let tx = app.shared.db.long_snapshot().await?;
    Ok(attachment(name, permit, |output| write(tx, output)))
}

fn take_permit() -> Result<SemaphorePermit<'static>> {
    PERMITS.try_acquire().map_err(|_| {
        HttpError::unavailable("Several downloads are going on. Try again when one has ended.")
    })
}

/// Streams what `write` writes as a CSV attachment. An error part-way aborts the response, so that
/// a cut-off report never looks whole.
fn attachment<Writing: Future<Output = report::Result<()>> + Send + 'static>(
    name: &str,
    permit: SemaphorePermit<'static>,
    write: impl FnOnce(DuplexStream) -> Writing,
) -> Response {
    let (output, input) = tokio::io::duplex(CHUNK_BYTES);
    let writing = write(output);
    let writer = tokio::spawn(async move {
        let _permit = permit;
        match tokio::time::timeout(LONGEST_DOWNLOAD, writing).await? {
            Ok(()) => Ok(()),
            Err(ReportError::Output(error)) => Err(error),
            Err(ReportError::Store(error)) => {
                tracing::error!("A download was cut off. {error}.");
                Err(io::Error::other(error))
            }
        }
    });
    let chunks = stream::try_unfold((input, writer), |(mut input, writer)| async move {
        let mut chunk = BytesMut::with_capacity(CHUNK_BYTES);
        match input.read_buf(&mut chunk).await? {
            0 => writer.await?.map(|()| None),
            _ => Ok(Some((chunk.freeze(), (input, writer)))),
        }
    });
    let headers = [
        (CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
        (CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    (headers, Body::from_stream(chunks)).into_response()
}
