//! Checks a console request's session, its rights and its protection against forged forms.

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{HOST, ORIGIN};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use url::form_urlencoded;

use super::cookies::{CookieName, Cookies};
use super::frame::{CSRF, Frame, show_error};
use super::links::address;
use crate::admin::delegation::{self, Delegation};
use crate::admin::sign_in::{self, Visitor};
use crate::admin::{AdminError, Secret};
use crate::model::{Action, Actor};
use crate::store::delegates::{DelegatedRight, Reach};
use crate::store::sessions;
use crate::web::body::WholeBody;
use crate::web::upload::Upload;
use crate::web::{App, HttpError, Result, overview};

/// What a route asks of its visitor.
#[derive(Debug, Clone, Copy)]
pub enum Right {
    OwnRoles,
    Schedule,
    /// An administrator has it, and so does a delegate with this right. Such a route must pass the
    /// request's [`Reach`] to every query. All other routes about users are closed to delegates.
    Delegable(DelegatedRight),
    SeeAll,
    ChangeAll,
}

/// Refuses a form that another site sent. This covers the sign-in form too, which has no session
/// yet to derive a token from.
pub async fn refuse_other_sites(request: Request, next: Next) -> Result<Response> {
    if !request.method().is_safe() && is_from_other_site(request.headers()) {
        return Err(HttpError::forbidden(
            "This form was sent from another site, so it was ignored.",
        ));
    }
    Ok(next.run(request).await)
}

fn is_from_other_site(headers: &HeaderMap) -> bool {
    let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    match (text("sec-fetch-site"), text(ORIGIN.as_str())) {
        (Some(site), _) => !matches!(site, "same-origin" | "none"),
        // Browsers send only this over plain http.
        (None, Some(origin)) => {
            let host = origin.split_once("://").map(|(_, host)| host);
            host.is_none() || (host != text(HOST.as_str()) && host != text("x-forwarded-host"))
        }
        (None, None) => false,
    }
}

/// Lets a request through only if its visitor is signed in and has the right.
pub async fn require(
    State((app, needed)): State<(App, Right)>,
    request: Request,
    next: Next,
) -> Result<Response> {
    let (mut parts, body) = request.into_parts();
    let cookies = Cookies::of(&parts, &app);
    let Some((session, visitor)) = identify(&app, &cookies).await? else {
        let here = parts.uri.to_string();
        let comes_back = parts.method.is_safe() && here != "/";
        let to = if comes_back {
            address("/sign-in", &[("next", &here)])
        } else {
            "/sign-in".to_owned()
        };
        return Ok((cookies.without(CookieName::Session), Redirect::to(&to)).into_response());
    };
    let zone = app.shared.settings().schedule.timezone;
    let mut frame = Frame::new(visitor, session, cookies.clone(), parts.uri.clone(), zone);
    if frame.sees_source() {
        frame.troubles = overview::troubles(&app, &mut *app.read().await?).await?;
    }
    if app.settings().delegation {
        frame.delegation = Delegation::of(&mut *app.read().await?, &frame.visitor).await?;
    }
    let response = match authorize(&frame, needed, &mut parts, body).await {
        Ok(body) => {
            if let Some(reach) = reach_at(&frame, needed) {
                parts.extensions.insert(reach);
            }
            parts.extensions.insert(Actor(frame.visitor.email.clone()));
            parts.extensions.insert(frame.clone());
            next.run(Request::from_parts(parts, body)).await
        }
        Err(error) => error.into_response(),
    };
    let response = show_error(response, Some(frame)).await;
    // A notice is shown once, and a redirect shows nothing.
    let is_notice_spent = !response.status().is_redirection();
    Ok((is_notice_spent.then(|| cookies.without(CookieName::Notice)), response).into_response())
}

/// Whom a visitor reaches at a route that has let them in.
fn reach_at(frame: &Frame, needed: Right) -> Option<Reach> {
    match needed {
        Right::OwnRoles => None,
        Right::Delegable(_) if !frame.sees_all() => {
            frame.delegation.as_ref().map(|delegation| Reach::Delegate(delegation.delegate))
        }
        Right::Delegable(_) | Right::Schedule | Right::SeeAll | Right::ChangeAll => {
            Some(Reach::Everyone)
        }
    }
}

async fn identify(app: &App, cookies: &Cookies) -> Result<Option<(Secret, Visitor)>> {
    let Some(secret) = cookies.get(CookieName::Session).map(Secret::presented) else {
        return Ok(None);
    };
    let mut tx = app.shared.db.begin().await?;
    let Some(session) = sessions::find(&mut tx, &secret.hash()).await? else { return Ok(None) };
    let visitor =
        match sign_in::admit(&mut tx, &app.constraints(), &session.email, session.acting_role_id)
            .await
        {
            Err(AdminError::Refused(_)) => {
                sessions::delete(&mut tx, &secret.hash()).await.map(|()| None)?
            }
            admitted => Some(admitted?),
        };
    tx.commit().await?;
    Ok(visitor.map(|visitor| (secret, visitor)))
}

/// Checks the visitor's right and the form's token, and returns what is left of the body. An upload
/// is read only now that its sender is known.
async fn authorize(frame: &Frame, needed: Right, parts: &mut Parts, body: Body) -> Result<Body> {
    let is_allowed = match (needed, parts.method.is_safe()) {
        (Right::OwnRoles, _) => true,
        (Right::Schedule, true) => frame.sees_source(),
        (Right::Schedule, false) => frame.may_schedule(),
        (Right::Delegable(right), true) => frame.has(right),
        (Right::Delegable(right), false) => right.action() != Action::READ && frame.has(right),
        (Right::SeeAll, true) => frame.sees_all(),
        (Right::SeeAll, false) | (Right::ChangeAll, _) => frame.may_change(),
    };
    if !is_allowed {
        return Err(refusal(frame, needed));
    }
    if parts.method.is_safe() {
        return Ok(body);
    }
    let is_ours = |token: &str| frame.session.is_origin_of(token, CSRF);
    let (has_token, body) = match parts.extensions.get().cloned() {
        Some(WholeBody(form)) => (
            form_urlencoded::parse(&form).any(|(name, value)| name == CSRF && is_ours(&value)),
            body,
        ),
        None => {
            let upload = Upload::read(&parts.headers, body).await?;
            let has_token = upload.field(CSRF).is_some_and(is_ours);
            parts.extensions.insert(upload);
            (has_token, Body::empty())
        }
    };
    if has_token {
        Ok(body)
    } else {
        let detail = "This form is from an earlier session, so it was ignored. Reload its page and try again.";
        Err(HttpError::new(StatusCode::FORBIDDEN, detail))
    }
}

/// Tells a visitor why they lack a right.
fn refusal(frame: &Frame, needed: Right) -> HttpError {
    if frame.visitor.is_auditor {
        return HttpError::forbidden("You are a read-only administrator, and may only look.");
    }
    match needed {
        Right::Delegable(right) if frame.delegation.is_some() => delegation::lacks(right).into(),
        Right::Delegable(_) | Right::SeeAll | Right::ChangeAll => {
            HttpError::forbidden("Only an administrator may do this.")
        }
        Right::OwnRoles | Right::Schedule => HttpError::forbidden(
            "This needs a role with write access to Setting. If you hold one, switch to it under My roles.",
        ),
    }
}
