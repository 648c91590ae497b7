//! Requests that a token makes for a delegate, such as those of a help desk's own portal.
//!
//! Naming a delegate only ever takes rights away: the request needs both the token's right and the
//! delegate's. An operation that is not listed here is refused.

use axum::http::HeaderMap;

use crate::admin::delegation::{self, Delegation};
use crate::admin::{AdminError, sign_in};
use crate::model::text::{quoted, same};
use crate::store::delegates::{Delegate, DelegatedRight};
use crate::web::{App, HttpError, Result};

/// The header with the delegate's email.
pub const DELEGATE_HEADER: &str = "Rolesync-Delegate";
/// The header with the name of the role that the delegate acts as.
pub const ROLE_HEADER: &str = "Rolesync-Role";

/// The right that a delegate needs for an operation, or `None` if it is closed to delegates.
pub fn right_for(method: &str, path: &str) -> Option<DelegatedRight> {
    let method = method.to_ascii_uppercase();
    Some(match (method.as_str(), path.strip_prefix(super::PREFIX)?) {
        ("GET", "/users" | "/users/{id}") => DelegatedRight::ReadUsers,
        ("POST", "/users") => DelegatedRight::CreateUsers,
        ("PATCH", "/users/{id}") | ("POST", "/users/{id}/suspend" | "/users/{id}/resume") => {
            DelegatedRight::EditUsers
        }
        ("GET", "/groups" | "/groups/{id}" | "/groups/{id}/members" | "/csv-groups") => {
            DelegatedRight::ReadGroups
        }
        ("POST", "/groups") => DelegatedRight::CreateGroups,
        ("PUT" | "DELETE", "/groups/{id}/members/{user_id}") => DelegatedRight::EditGroups,
        ("DELETE", "/groups/{id}") => DelegatedRight::DeleteGroups,
        _ => return None,
    })
}

/// The delegate whom a request names, before any check.
pub struct NamedDelegate {
    email: String,
    role: Option<String>,
}

/// A delegate who may make a request.
pub struct AdmittedDelegate {
    pub delegate: Delegate,
    pub email: String,
}

impl NamedDelegate {
    /// Reads the headers. One that is blank or unclear is an error, because ignoring it would give the
    /// request all rights of the token.
    pub fn of(headers: &HeaderMap) -> Result<Option<Self>> {
        match (header_text(headers, DELEGATE_HEADER)?, header_text(headers, ROLE_HEADER)?) {
            (Some(email), role) => Ok(Some(Self { email, role })),
            (None, None) => Ok(None),
            (None, Some(_)) => Err(HttpError::bad_request(format!(
                "The header {ROLE_HEADER} needs the header {DELEGATE_HEADER}. Send both, or neither."
            ))),
        }
    }

    /// Checks that this person could sign in to the console now, and may use the operation there.
    pub async fn admit(self, app: &App, method: &str, path: &str) -> Result<AdmittedDelegate> {
        if !app.settings().delegation {
            return Err(HttpError::forbidden(
                "Delegation is off. Set `http.delegation = true` in the config to turn it on.",
            ));
        }
        let right = right_for(method, path)
            .ok_or_else(|| HttpError::forbidden("No delegate may use this operation."))?;
        let mut tx = app.read().await?;
        let mut visitor = match sign_in::admit(&mut tx, &app.constraints(), &self.email, None).await
        {
            Err(AdminError::Refused(reason)) => return Err(HttpError::forbidden(reason)),
            admitted => admitted?,
        };
        if let Some(name) = &self.role {
            visitor.acting = visitor.roles.iter().find(|role| same(&role.name, name)).cloned();
            if visitor.acting.is_none() {
                let detail = format!("{} holds no active role {}.", visitor.email, quoted(name));
                return Err(HttpError::forbidden(detail));
            }
        }
        let delegation = Delegation::of(&mut tx, &visitor).await?.ok_or_else(|| {
            HttpError::forbidden(format!(
                "{} is an administrator, and so no delegate.",
                visitor.email
            ))
        })?;
        if !delegation.has(right) {
            return Err(delegation::lacks(right).into());
        }
        Ok(AdmittedDelegate { delegate: delegation.delegate, email: visitor.email })
    }
}

fn header_text(headers: &HeaderMap, name: &str) -> Result<Option<String>> {
    let mut values = headers.get_all(name).iter();
    let Some(value) = values.next() else { return Ok(None) };
    match std::str::from_utf8(value.as_bytes()).map(str::trim) {
        Ok(text) if !text.is_empty() && values.next().is_none() => Ok(Some(text.to_owned())),
        _ => Err(HttpError::bad_request(format!(
            "The header {name} is empty, repeated or not UTF-8. Send it once, with a value."
        ))),
    }
}
