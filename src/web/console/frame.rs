//! What surrounds every page for someone who is signed in, and how pages become responses.

use askama::Template;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, Uri};
use axum::response::{Html, IntoResponse, Redirect, Response};
use chrono::{DateTime, NaiveDate, NaiveTime, Utc};
use chrono_tz::Tz;
use url::form_urlencoded;

use super::cookies::{CookieName, Cookies};
use super::links::{Pager, address};
use crate::admin::Secret;
use crate::admin::delegation::Delegation;
use crate::admin::sign_in::{AccessLevel, Visitor};
use crate::model::{Action, RunId};
use crate::store::delegates::DelegatedRight;
use crate::web::overview::Trouble;
use crate::web::{App, HttpError, Result};

/// The name of the form field, and the purpose for which its value is derived from the session.
pub const CSRF: &str = "csrf";

/// The visitor and the request, from which every page builds its header, navigation and links.
#[derive(Clone)]
pub struct Frame {
    pub visitor: Visitor,
    /// What the visitor may do as a delegate. It is `None` while delegation is off.
    pub delegation: Option<Delegation>,
    pub session: Secret,
    pub cookies: Cookies,
    pub uri: Uri,
    /// What the banner warns of. It is empty for a visitor who may not know.
    pub troubles: Vec<Trouble>,
    zone: Tz,
}

pub struct Link {
    pub section: &'static str,
    pub label: &'static str,
    pub is_current: bool,
}

impl Frame {
    pub fn new(visitor: Visitor, session: Secret, cookies: Cookies, uri: Uri, zone: Tz) -> Self {
        Self { visitor, delegation: None, session, cookies, uri, troubles: Vec::new(), zone }
    }

    pub fn may_change(&self) -> bool {
        self.visitor.access_level == AccessLevel::Administrator
    }

    pub fn sees_all(&self) -> bool {
        self.may_change() || self.visitor.is_auditor
    }

    /// Whether the visitor has this right, as an administrator or as a delegate.
    pub fn has(&self, right: DelegatedRight) -> bool {
        self.may_change()
            || (self.sees_all() && right.action() == Action::READ)
            || self.delegation.as_ref().is_some_and(|delegation| delegation.has(right))
    }

    pub fn may_schedule(&self) -> bool {
        self.visitor.access_level >= AccessLevel::Scheduler
    }

    pub fn sees_source(&self) -> bool {
        self.may_schedule() || self.sees_all()
    }

    pub fn is_at_run(&self, run: &RunId) -> bool {
        self.uri.path() == format!("/runs/{run}")
    }

    pub fn csrf(&self) -> String {
        self.session.derive(CSRF)
    }

    pub fn notice(&self) -> Option<&str> {
        self.cookies.get(CookieName::Notice)
    }

    pub fn navigation(&self) -> Vec<Link> {
        let is_administrator = self.sees_all();
        let current = self.uri.path().split('/').nth(1);
        let sections = [
            ("overview", "Overview", is_administrator),
            ("me", "My roles", !self.visitor.roles.is_empty()),
            ("roles", "Roles", is_administrator),
            ("users", "Users", self.has(DelegatedRight::ReadUsers)),
            ("groups", "User groups", self.has(DelegatedRight::ReadGroups)),
            ("orgs", "Orgs", is_administrator),
            ("source", "Data source", self.sees_source()),
            ("runs", "Runs", is_administrator),
            ("reports", "Reports", is_administrator),
            ("explorer", "Access explorer", is_administrator),
            ("administration", "Administration", is_administrator),
        ];
        let link =
            |(section, label, _)| Link { section, label, is_current: current == Some(section) };
        sections.into_iter().filter(|(.., is_shown)| *is_shown).map(link).collect()
    }

    /// Formats an instant in the schedule's time zone.
    pub fn time(&self, instant: &DateTime<Utc>) -> String {
        instant.with_timezone(&self.zone).format("%-d %b %Y, %H:%M %Z").to_string()
    }

    /// An assignment's end: its last day, if it ends with one.
    pub fn end(&self, instant: &DateTime<Utc>) -> String {
        match self.last_day(instant) {
            Some(day) => day.format("%-d %b %Y").to_string(),
            None => self.time(instant),
        }
    }

    /// The last whole day before `end`, if `end` is a midnight in the schedule's time zone.
    pub fn last_day(&self, end: &DateTime<Utc>) -> Option<NaiveDate> {
        let local = end.with_timezone(&self.zone);
        if local.time() == NaiveTime::MIN { local.date_naive().pred_opt() } else { None }
    }

    /// This page with another value in its query, and from the start of its list.
    pub fn here_with(&self, name: &str, value: &str) -> String {
        self.here_but(&[name, "after"], Some((name, value)))
    }

    fn here_but(&self, dropped: &[&str], added: Option<(&str, &str)>) -> String {
        let query: Vec<_> = self.query().filter(|(name, _)| !dropped.contains(&&**name)).collect();
        let kept = query.iter().map(|(name, value)| (&**name, &**value));
        address(self.uri.path(), &kept.chain(added).collect::<Vec<_>>())
    }

    fn query(&self) -> form_urlencoded::Parse<'_> {
        form_urlencoded::parse(self.uri.query().unwrap_or_default().as_bytes())
    }

    /// Links to this page with another cursor.
    pub fn pager(&self, next: &Option<String>) -> Pager {
        self.pager_by("after", next)
    }

    pub fn pager_by(&self, cursor: &str, next: &Option<String>) -> Pager {
        Pager {
            first: self
                .query()
                .any(|(name, _)| name == cursor)
                .then(|| self.here_but(&[cursor], None)),
            next: next.as_deref().map(|next| self.here_but(&[cursor], Some((cursor, next)))),
        }
    }

    /// Redirects to a page after a change, and has that page show `notice`.
    pub fn done(self, to: &str, notice: &str) -> Result<Response> {
        Ok((self.cookies.with(CookieName::Notice, notice), Redirect::to(to)).into_response())
    }
}

impl FromRequestParts<App> for Frame {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self> {
        parts.extensions.get().cloned().ok_or_else(|| HttpError::forbidden("Sign in first."))
    }
}

pub fn page(template: impl Template) -> Result<Response> {
    page_with(StatusCode::OK, template)
}

pub fn page_with(status: StatusCode, template: impl Template) -> Result<Response> {
    let html = template.render().map_err(|error| {
        HttpError::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            format!("The page could not be made: {error}."),
        )
    })?;
    Ok((status, Html(html)).into_response())
}

#[derive(Template)]
#[template(path = "error.html")]
struct ErrorPage<'a> {
    frame: Frame,
    error: &'a HttpError,
}

#[derive(Template)]
#[template(path = "bare_error.html")]
struct BareErrorPage<'a> {
    error: &'a HttpError,
}

pub async fn show_error(response: Response, frame: Option<Frame>) -> Response {
    let render = |error: &HttpError| match frame {
        Some(frame) => ErrorPage { frame, error }.render(),
        None => BareErrorPage { error }.render(),
    };
    HttpError::fill_body(response, "text/html; charset=utf-8", |error| {
        render(error).unwrap_or_default()
    })
    .await
}
