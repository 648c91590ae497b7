//! What surrounds every page for someone who is signed in, and how pages become responses.

use askama::Template;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, Uri};
use axum::response::{Html, IntoResponse, Redirect, Response};
use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use url::form_urlencoded;

use super::cookies::{Cookies, Name};
use super::links::{Pager, address};
use crate::admin::Secret;
use crate::admin::sign_in::{Standing, Visitor};
use crate::web::{App, Problem, Result};

/// The name of the form field, and the purpose for which its value is derived from the session.
pub const CSRF: &str = "csrf";

#[derive(Clone)]
pub struct Frame {
    pub visitor: Visitor,
    pub session: Secret,
    pub cookies: Cookies,
    pub uri: Uri,
    zone: Tz,
}

pub struct Link {
    pub section: &'static str,
    pub label: &'static str,
    pub is_current: bool,
}

impl Frame {
    pub fn new(visitor: Visitor, session: Secret, cookies: Cookies, uri: Uri, zone: Tz) -> Self {
        Self { visitor, session, cookies, uri, zone }
    }

    pub fn is_administrator(&self) -> bool {
        self.visitor.standing == Standing::Administrator
    }

    pub fn csrf(&self) -> String {
        self.session.derive(CSRF)
    }

    pub fn notice(&self) -> Option<&str> {
        self.cookies.get(Name::Notice)
    }

    pub fn navigation(&self) -> Vec<Link> {
        let (is_administrator, standing) = (self.is_administrator(), self.visitor.standing);
        let current = self.uri.path().split('/').nth(1);
        let sections = [
            ("me", "My roles", !self.visitor.roles.is_empty()),
            ("roles", "Roles", is_administrator),
            ("users", "Users", is_administrator),
            ("groups", "User groups", is_administrator),
            ("orgs", "Orgs", is_administrator),
            ("source", "Data source", standing >= Standing::Scheduler),
            ("runs", "Runs", is_administrator),
            ("reports", "Reports", is_administrator),
            ("explorer", "Access explorer", is_administrator),
            ("administration", "Administration", is_administrator),
        ];
        let link =
            |(section, label, _)| Link { section, label, is_current: current == Some(section) };
        sections.into_iter().filter(|(.., is_shown)| *is_shown).map(link).collect()
    }

    /// In the schedule's time zone.
    pub fn time(&self, instant: &DateTime<Utc>) -> String {
        instant.with_timezone(&self.zone).format("%-d %b %Y, %H:%M %Z").to_string()
    }

    /// Links to this page with another cursor.
    pub fn pager(&self, next: &Option<String>) -> Pager {
        let query = form_urlencoded::parse(self.uri.query().unwrap_or_default().as_bytes());
        let (cursor, rest): (Vec<_>, Vec<_>) = query.partition(|(name, _)| name == "after");
        let link = |after: Option<&str>| {
            let rest = rest.iter().map(|(name, value)| (&**name, &**value));
            address(self.uri.path(), &rest.chain(after.map(|it| ("after", it))).collect::<Vec<_>>())
        };
        Pager {
            first: (!cursor.is_empty()).then(|| link(None)),
            next: next.as_deref().map(|after| link(Some(after))),
        }
    }

    /// After a change: goes to a page that says what was done.
    pub fn done(self, to: &str, notice: &str) -> Result<Response> {
        Ok((self.cookies.with(Name::Notice, notice), Redirect::to(to)).into_response())
    }
}

impl FromRequestParts<App> for Frame {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self> {
        parts.extensions.get().cloned().ok_or_else(|| Problem::forbidden("Sign in first."))
    }
}

pub fn page(template: impl Template) -> Result<Response> {
    page_with(StatusCode::OK, template)
}

pub fn page_with(status: StatusCode, template: impl Template) -> Result<Response> {
    let html = template.render().map_err(|error| {
        Problem::new(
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
    problem: &'a Problem,
}

#[derive(Template)]
#[template(path = "bare_error.html")]
struct BareErrorPage<'a> {
    problem: &'a Problem,
}

pub async fn show_error(response: Response, frame: Option<Frame>) -> Response {
    let render = |problem: &Problem| match frame {
        Some(frame) => ErrorPage { frame, problem }.render(),
        None => BareErrorPage { problem }.render(),
    };
    Problem::word(response, "text/html; charset=utf-8", |it| render(it).unwrap_or_default()).await
}
