//! Lets a request through to a page, or does not.

use axum::extract::{Request, State};
use axum::http::header::{HOST, ORIGIN};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use url::form_urlencoded;

use super::cookies::{Cookies, Name};
use super::frame::{CSRF, Frame, show_error};
use super::links::address;
use crate::admin::sign_in::{self, Standing, Visitor};
use crate::admin::{AdminError, Secret};
use crate::model::Actor;
use crate::store::sessions;
use crate::web::edge::WholeBody;
use crate::web::{App, Problem, Result};

/// Covers the sign-in form too, which has no session yet to derive a token from.
pub async fn refuse_other_sites(request: Request, next: Next) -> Result<Response> {
    if !request.method().is_safe() && is_from_other_site(request.headers()) {
        return Err(Problem::forbidden("This form was sent from another site, so it was ignored."));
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

pub async fn require(
    State((app, needed)): State<(App, Standing)>,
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
        return Ok((cookies.without(Name::Session), Redirect::to(&to)).into_response());
    };
    let zone = app.live.settings().schedule.timezone;
    let frame = Frame::new(visitor, session, cookies.clone(), parts.uri.clone(), zone);
    let response = match permit(&frame, needed, &parts) {
        Ok(()) => {
            parts.extensions.insert(Actor(frame.visitor.email.clone()));
            parts.extensions.insert(frame.clone());
            next.run(Request::from_parts(parts, body)).await
        }
        Err(problem) => problem.into_response(),
    };
    let response = show_error(response, Some(frame)).await;
    // A notice is shown once, and a redirect shows nothing.
    let is_notice_spent = !response.status().is_redirection();
    Ok((is_notice_spent.then(|| cookies.without(Name::Notice)), response).into_response())
}

async fn identify(app: &App, cookies: &Cookies) -> Result<Option<(Secret, Visitor)>> {
    let Some(secret) = cookies.get(Name::Session).map(Secret::presented) else { return Ok(None) };
    let mut tx = app.live.db.begin().await?;
    let Some(session) = sessions::find(&mut tx, &secret.hash()).await? else { return Ok(None) };
    let visitor =
        match sign_in::admit(&mut tx, &app.rules(), &session.email, session.acting_role_id).await {
            Err(AdminError::Refused(_)) => {
                sessions::delete(&mut tx, &secret.hash()).await.map(|()| None)?
            }
            admitted => Some(admitted?),
        };
    tx.commit().await?;
    Ok(visitor.map(|visitor| (secret, visitor)))
}

fn permit(frame: &Frame, needed: Standing, parts: &Parts) -> Result<()> {
    if frame.visitor.standing < needed {
        return Err(Problem::forbidden(match needed {
            Standing::Administrator => "Only an administrator may do this.",
            _ => {
                "This needs a role with write access to Setting. If you hold one, switch to it under My roles."
            }
        }));
    }
    if parts.method.is_safe() {
        return Ok(());
    }
    let WholeBody(form) = parts.extensions.get().cloned().unwrap_or_default();
    let mut fields = form_urlencoded::parse(&form);
    if fields.any(|(name, value)| name == CSRF && frame.session.is_origin_of(&value, CSRF)) {
        Ok(())
    } else {
        let detail = "This form is from an earlier session, so it was ignored. Reload its page and try again.";
        Err(Problem::new(StatusCode::FORBIDDEN, detail))
    }
}
