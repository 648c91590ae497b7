//! Signs in to Box and sends requests, waiting when Box says to.

use std::error::Error;
use std::time::{Duration, Instant};

use reqwest::header::{LOCATION, RETRY_AFTER};
use reqwest::{RequestBuilder, Response, StatusCode, redirect};
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use url::Url;

use crate::source::address::is_private;
use crate::source::error::SourceError;
use crate::source::settings::Settings;
use crate::source::tls;

const API_URL: &str = "https://api.box.com";
const ATTEMPTS: u32 = 5;
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
/// The longest wait within a run. If Box asks for more, the run fails and the schedule waits.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A token is renewed this long before it expires.
const TOKEN_MARGIN: Duration = Duration::from_secs(60);
const MAX_REDIRECTS: usize = 5;

/// An HTTP client for the Box API, with its access token.
pub struct Client {
    http: reqwest::Client,
    api: Url,
    settings: Settings,
    token: Option<(Token, Instant)>,
}

#[derive(Deserialize)]
struct Token {
    access_token: SecretString,
    expires_in: Option<u64>,
}

/// The body of an error from the API or from the token endpoint, which spell it differently.
#[derive(Default, Deserialize)]
struct ErrorBody {
    #[serde(alias = "error_description")]
    message: Option<String>,
}

impl Client {
    pub async fn new(settings: &Settings) -> Result<Self, SourceError> {
        let default = || Url::parse(API_URL).expect("the default is a URL");
        let api = settings.api_url.clone().unwrap_or_else(default);
        let mut http = reqwest::Client::builder()
            .user_agent(concat!("rolesync/", env!("CARGO_PKG_VERSION")))
            .tls_backend_preconfigured(tls::client_config(settings.ca_certificate.clone()).await?)
            .redirect(redirect::Policy::none())
            .connect_timeout(settings.timeout)
            .read_timeout(settings.timeout);
        if api.scheme() == "http" {
            // Clear text is allowed only because it stays on this machine.
            http = http.no_proxy();
        }
        Ok(Self {
            http: http.build().map_err(|error| request_error("set up HTTPS", error))?,
            api,
            settings: settings.clone(),
            token: None,
        })
    }

    /// Gets `/2.0/PATH`, signing in again once if the token is no longer accepted.
    pub async fn get(
        &mut self,
        action: &str,
        path: [&str; 3],
        query: &[(&str, &str)],
    ) -> Result<Response, SourceError> {
        let url = self.url(&[&["2.0"], &path[..]].concat());
        let mut renewed = false;
        loop {
            let token = self.token().await?;
            let request = || self.http.get(url.clone()).query(query);
            let reply = send(action, || request().bearer_auth(token.expose_secret())).await?;
            if reply.status() != StatusCode::UNAUTHORIZED || renewed {
                return Ok(reply);
            }
            self.token = None;
            renewed = true;
        }
    }

    /// Follows redirects to the download host. Its address is its own proof: no token goes there.
    pub async fn follow(&self, action: &str, mut reply: Response) -> Result<Response, SourceError> {
        for _ in 0..MAX_REDIRECTS {
            if !reply.status().is_redirection() {
                break;
            }
            let location = reply.headers().get(LOCATION).and_then(|value| value.to_str().ok());
            let target = location
                .and_then(|location| reply.url().join(location).ok())
                .filter(|url| {
                    is_private(url) && ["https", self.api.scheme()].contains(&url.scheme())
                })
                .ok_or_else(|| {
                    SourceError::permanent(format!(
                        "cannot {action}: Box redirected to an address that is not HTTPS. Check \
                         source.api_url and any proxy"
                    ))
                })?;
            reply = send(action, || self.http.get(target.clone())).await?;
        }
        Ok(reply)
    }

    async fn token(&mut self) -> Result<SecretString, SourceError> {
        if let Some((token, issued)) = &self.token
            && issued.elapsed() + TOKEN_MARGIN
                < Duration::from_secs(token.expires_in.unwrap_or(3600))
        {
            return Ok(token.access_token.clone());
        }
        let action = "sign in to Box";
        let issued = Instant::now();
        let settings = &self.settings;
        let (subject, id) = match &settings.enterprise_id {
            Some(id) => ("enterprise", Some(id.as_str())),
            None => ("user", settings.user_id.as_deref()),
        };
        let form = [
            ("grant_type", Some("client_credentials")),
            ("client_id", settings.client_id.as_deref()),
            ("client_secret", settings.client_secret.as_ref().map(ExposeSecret::expose_secret)),
            ("box_subject_type", Some(subject)),
            ("box_subject_id", id),
        ];
        let reply =
            send(action, || self.http.post(self.url(&["oauth2", "token"])).form(&form)).await?;
        if reply.status() != StatusCode::OK {
            let remedy = format!(
                "Check source.client_id, source.client_secret and source.{subject}_id, \
                 and that a Box admin has authorised the app"
            );
            return Err(status_error(action, reply, &remedy).await);
        }
        let token: Token = reply.json().await.map_err(|error| request_error(action, error))?;
        let secret = token.access_token.clone();
        self.token = Some((token, issued));
        Ok(secret)
    }

    fn url(&self, path: &[&str]) -> Url {
        let mut url = self.api.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(path);
        }
        url
    }
}

/// Sends a request until the answer is no longer "not ready" (202), "slow down" (429) or a 5xx.
async fn send(action: &str, request: impl Fn() -> RequestBuilder) -> Result<Response, SourceError> {
    let mut attempt = 1;
    loop {
        let reply = request().send().await.map_err(|error| request_error(action, error))?;
        let status = reply.status();
        if !matches!(status.as_u16(), 202 | 408 | 429 | 500 | 502..=504 | 506..) {
            return Ok(reply);
        }
        let asked = retry_after(&reply);
        let wait = asked.unwrap_or(FIRST_BACKOFF * 2u32.pow(attempt - 1));
        if attempt == ATTEMPTS || wait > LONGEST_WAIT {
            return Err(SourceError::transient(format!(
                "cannot {action}: Box is busy or the file is not ready ({status} on attempt \
                 {attempt}). Sync again later"
            ))
            .not_before(asked));
        }
        tracing::debug!(%status, ?wait, "Box asks to try again");
        tokio::time::sleep(wait).await;
        attempt += 1;
    }
}

/// Reads `Retry-After`. Box writes seconds there, and a proxy may write a date.
fn retry_after(reply: &Response) -> Option<Duration> {
    let value = reply.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    value.parse().ok().map(Duration::from_secs).or_else(|| {
        let date = chrono::DateTime::parse_from_rfc2822(value).ok()?;
        (date.to_utc() - chrono::Utc::now()).to_std().ok()
    })
}

/// The error for a request that Box refused.
pub async fn status_error(action: &str, reply: Response, remedy: &str) -> SourceError {
    let status = reply.status();
    let body: ErrorBody = reply.json().await.unwrap_or_default();
    let reason = body.message.map(|message| format!(" ({message})")).unwrap_or_default();
    SourceError::permanent(format!("cannot {action}: Box answered {status}{reason}. {remedy}"))
}

/// The error for a request that got no answer. It names only the host, because a download address
/// is a secret.
pub fn request_error(action: &str, error: reqwest::Error) -> SourceError {
    let host = error.url().and_then(Url::host_str).unwrap_or("Box").to_owned();
    if error.is_timeout() {
        return SourceError::interrupted(action, format!("timed out waiting for {host}"));
    }
    let error = error.without_url();
    let mut cause: &dyn Error = &error;
    while let Some(deeper) = cause.source() {
        cause = deeper;
    }
    let cause = match cause.downcast_ref::<serde_json::Error>() {
        // Its message may quote the reply, and a reply may hold a token.
        Some(_) => "the reply is not what the Box API describes".to_owned(),
        None => cause.to_string(),
    };
    tls::certificate_error(&host, &cause)
        .unwrap_or_else(|| SourceError::interrupted(action, format!("{host}: {cause}")))
}
