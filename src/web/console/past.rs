//! The page that shows who had access on a day in the past.

use std::collections::BTreeSet;

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;

use super::frame::{Frame, page, page_with};
use super::links::address;
use crate::model::{RoleId, UserId};
use crate::report::past::{About, PastAccess};
use crate::store::Window;
use crate::web::past::PastQuery;
use crate::web::{App, HttpError, Result};

/// How many of a role's holders a page shows.
const HOLDERS_SHOWN: u32 = 200;

/// The form that finds a role or a person by name, also one that no longer has a page.
#[derive(Default, Deserialize)]
pub struct NameQuery {
    role: Option<String>,
    user: Option<String>,
}

#[derive(Template)]
#[template(path = "past_access.html")]
struct PastPage {
    frame: Frame,
    /// `None` if the address of the page says which role or user is meant.
    names: Option<NameQuery>,
    on: String,
    is_about_role: bool,
    answer: Option<PastAccess>,
    refusal: Option<String>,
}

impl PastPage {
    /// The address of a download for each role or user that the answer is about.
    fn downloads(&self) -> BTreeSet<String> {
        let Some(answer) = &self.answer else { return BTreeSet::new() };
        let download =
            |path: String| address(&format!("{path}/past-access.csv"), &[("on", &*self.on)]);
        if self.is_about_role {
            answer
                .roles
                .iter()
                .map(|version| download(format!("/roles/{}", version.role.id)))
                .collect()
        } else {
            answer
                .users
                .iter()
                .map(|version| download(format!("/users/{}", version.user.id)))
                .collect()
        }
    }
}

pub async fn of_role(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
    Query(query): Query<PastQuery>,
    Query(window): Query<Window>,
) -> Result<Response> {
    show(&app, PastPage::blank(frame, None, &query), About::Role(id), &query, window).await
}

pub async fn of_user(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<UserId>,
    Query(query): Query<PastQuery>,
) -> Result<Response> {
    let blank = PastPage::blank(frame, None, &query);
    show(&app, blank, About::User(id), &query, Window::default()).await
}

pub async fn by_name(
    State(app): State<App>,
    frame: Frame,
    Query(names): Query<NameQuery>,
    Query(query): Query<PastQuery>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let role = names.role.as_deref().map(|name| About::RoleNamed(name.trim().to_owned()));
    let user = names.user.as_deref().map(|name| About::UserNamed(name.trim().to_owned()));
    let blank = PastPage::blank(frame, Some(names), &query);
    match (role, user) {
        (None, None) => page(blank),
        (Some(about), None) | (None, Some(about)) => show(&app, blank, about, &query, window).await,
        (Some(_), Some(_)) => {
            blank.refuse(HttpError::bad_request("Name either a role or a person, and not both."))
        }
    }
}

async fn show(
    app: &App,
    blank: PastPage,
    about: About,
    query: &PastQuery,
    window: Window,
) -> Result<Response> {
    let is_about_role = matches!(about, About::Role(_) | About::RoleNamed(_));
    let window = Window { limit: Some(HOLDERS_SHOWN), ..window };
    match query.ask(app, about, Some(window)).await {
        Ok(answer) => page(PastPage { is_about_role, answer: Some(answer), ..blank }),
        Err(error) if error.status.is_client_error() => blank.refuse(error),
        Err(error) => Err(error),
    }
}

impl PastPage {
    fn blank(frame: Frame, names: Option<NameQuery>, query: &PastQuery) -> Self {
        let on = query.on.clone().unwrap_or_default();
        Self { frame, names, on, is_about_role: false, answer: None, refusal: None }
    }

    /// Shows the form again, with the reason why it has no answer.
    fn refuse(self, error: HttpError) -> Result<Response> {
        let reason = error.fields.of("on").unwrap_or(&error.detail).to_owned();
        page_with(error.status, Self { refusal: Some(reason), ..self })
    }
}
