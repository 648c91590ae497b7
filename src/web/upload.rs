//! Files that are sent as `multipart/form-data` (RFC 7578).

use axum::body::Body;
use axum::extract::multipart::Field;
use axum::extract::{DefaultBodyLimit, Multipart, OptionalFromRequest, Request};
use axum::http::header::CONTENT_DISPOSITION;
use axum::http::{HeaderMap, StatusCode};
use bytes::Bytes;
use url::form_urlencoded;

use super::{HttpError, Result, body};
use crate::admin::AdminError;

pub const LARGEST_MIB: usize = 32;
const MOST_PARTS: usize = 100;

/// The parts of a form that may hold files.
#[derive(Clone)]
pub struct Upload(Vec<Part>);

/// A file or a plain field of a form.
#[derive(Clone)]
struct Part {
    name: String,
    /// `None` for a plain field.
    file_name: Option<String>,
    content: Bytes,
}

pub struct UploadedFile {
    pub name: String,
    pub content: Bytes,
}

/// Whether this path takes an upload. The body of such a request is left unread until its sender is known.
pub fn is_expected_at(path: &str) -> bool {
    matches!(
        path,
        "/source/try"
            | "/users/upload"
            | "/api/v1/trials"
            | "/api/v1/trials/problems.csv"
            | "/api/v1/user-uploads"
    )
}

impl Upload {
    /// Reads a request's body. A body that is not multipart is taken for a plain form.
    pub async fn read(headers: &HeaderMap, body: Body) -> Result<Self> {
        // Reading it whole first applies the limits on size and time.
        let body = body::read_whole(headers, body, LARGEST_MIB).await?;
        let mut request = Request::new(Body::from(body.clone()));
        *request.headers_mut() = headers.clone();
        DefaultBodyLimit::disable().apply(&mut request);
        match Multipart::from_request(request, &()).await.map_err(|_| damaged())? {
            Some(multipart) => read_parts(multipart).await.map(Self),
            None => Ok(Self(plain_fields(&body))),
        }
    }

    /// The parts that are files. A browser sends a part without a name if no file was chosen.
    pub fn files(&self) -> Vec<UploadedFile> {
        let file = |part: &Part| {
            let name = part.file_name.clone().filter(|name| !name.is_empty())?;
            Some(UploadedFile { name, content: part.content.clone() })
        };
        self.0.iter().filter_map(file).collect()
    }

    /// The one file of a form that takes exactly one.
    pub fn only_file(&self) -> Result<UploadedFile> {
        match <[UploadedFile; 1]>::try_from(self.files()) {
            Ok([file]) => Ok(file),
            Err(_) => Err(AdminError::field("file", "Send exactly one file.").into()),
        }
    }

    /// Returns the text of the first part that has this name.
    pub fn field(&self, name: &str) -> Option<&str> {
        str::from_utf8(&self.0.iter().find(|part| part.name == name)?.content).ok()
    }
}

async fn read_parts(mut multipart: Multipart) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    while let Some(field) = multipart.next_field().await.map_err(|_| damaged())? {
        if parts.len() == MOST_PARTS {
            let detail = format!("The upload has more than {MOST_PARTS} parts. Send fewer files.");
            return Err(HttpError::new(StatusCode::BAD_REQUEST, detail));
        }
        let name = field.name().ok_or_else(damaged)?.to_owned();
        let file_name = field.file_name().map(str::to_owned).or_else(|| lossy_file_name(&field));
        let content = field.bytes().await.map_err(|_| damaged())?;
        parts.push(Part { name, file_name, content });
    }
    Ok(parts)
}

/// Returns a file name that is not UTF-8. The library drops such a name, and the file would then pass for
/// a plain field and be left out.
fn lossy_file_name(field: &Field<'_>) -> Option<String> {
    let header = String::from_utf8_lossy(field.headers().get(CONTENT_DISPOSITION)?.as_bytes());
    let (_, rest) = header.split_once("filename=\"")?;
    rest.split('"').next().map(str::to_owned)
}

fn plain_fields(body: &[u8]) -> Vec<Part> {
    let fields = form_urlencoded::parse(body).take(MOST_PARTS);
    fields
        .map(|(name, text)| Part {
            name: name.into_owned(),
            file_name: None,
            content: text.into_owned().into(),
        })
        .collect()
}

fn damaged() -> HttpError {
    HttpError::new(StatusCode::BAD_REQUEST, "The upload is damaged or cut off. Send it again.")
}
