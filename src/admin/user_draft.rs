//! The details of a user as someone types them, and their checks.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};
use utoipa::ToSchema;

use super::{FieldErrors, Result};
use crate::model::text::{quoted, same};
use crate::model::{Email, Label, User, UserScope};

/// The most attributes that can be typed for one user.
pub const MOST_ATTRIBUTES: usize = 100;

/// A user who is to be added.
#[derive(Debug, Clone, Default, Deserialize, ToSchema)]
pub struct UserDraft {
    pub email: String,
    pub name: String,
    /// The manager's email.
    pub manager: Option<String>,
    /// Such as a job title.
    pub profile: Option<String>,
    /// Values by name, such as `{"Department": "Sales"}`. One with an empty value is left out.
    #[serde(default)]
    pub attributes: BTreeMap<String, String>,
}

impl UserDraft {
    pub(super) fn check(&self) -> Result<User> {
        let changes = UserUpdate {
            active: None,
            email: Some(self.email.clone()),
            name: Some(self.name.clone()),
            manager: self.manager.clone(),
            profile: self.profile.clone(),
            attributes: Some(self.attributes.clone()),
        };
        changes.applied_to(&User::new("", "", Default::default()))
    }
}

/// Changes to a user whom no file names. What is left out stays as it is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct UserUpdate {
    pub active: Option<bool>,
    pub email: Option<String>,
    pub name: Option<String>,
    /// The manager's email. Null or empty removes it.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub manager: Option<String>,
    /// Null or empty removes it.
    #[serde(default, deserialize_with = "null_as_empty")]
    pub profile: Option<String>,
    /// Replaces all attributes. One with an empty value is left out.
    pub attributes: Option<BTreeMap<String, String>>,
}

/// Reads a member in which null means the same as an empty text, and not the same as leaving it out.
pub fn null_as_empty<'de, D: Deserializer<'de>>(
    given: D,
) -> std::result::Result<Option<String>, D::Error> {
    Ok(Some(Option::<String>::deserialize(given)?.unwrap_or_default()))
}

impl UserUpdate {
    /// The user with these details. It leaves `active` to the caller.
    pub(super) fn applied_to(&self, before: &User) -> Result<User> {
        let mut user = before.clone();
        let mut errors = FieldErrors::default();
        if let Some(email) = self.email.as_deref().map(str::trim) {
            errors.check("email", Email::check(email));
            user.email = email.to_owned();
        }
        if let Some(name) = self.name.as_deref().map(str::trim) {
            errors.check("name", Label::check(name));
            user.name = name.to_owned();
        }
        match self.manager.as_deref().map(str::trim) {
            None => {}
            Some("") => user.manager = None,
            Some(manager) => {
                errors.check("manager", Email::check(manager));
                if same(manager, &user.email) {
                    errors.add("manager", "Nobody is their own manager. Leave this empty instead.");
                }
                user.manager = Some(manager.to_owned());
            }
        }
        if let Some(profile) = self.profile.as_deref().map(str::trim) {
            if !profile.is_empty() {
                errors.check("profile", Label::check(profile));
            }
            user.profile = profile.to_owned();
        }
        if let Some(typed) = &self.attributes {
            let checked = check_attributes(typed, &before.attributes);
            user.attributes = errors.check("attributes", checked).unwrap_or_default();
        }
        errors.into_result().map(|()| user)
    }
}

/// The attributes that have a value, trimmed. One that is `stored` already is not checked, so that
/// what an upload or an application wrote does not prevent other changes.
fn check_attributes(
    typed: &BTreeMap<String, String>,
    stored: &BTreeMap<String, String>,
) -> std::result::Result<BTreeMap<String, String>, String> {
    if typed.len() > MOST_ATTRIBUTES.max(stored.len()) {
        return Err(format!("A user can have at most {MOST_ATTRIBUTES} attributes. Remove some."));
    }
    let mut attributes: BTreeMap<String, String> = BTreeMap::new();
    for (name, value) in typed {
        let name = name.trim();
        let value = value.trim();
        if value.is_empty() {
            continue;
        }
        if stored.get(name).is_none_or(|stored_value| stored_value != value) {
            check_attribute(name, value)?;
        }
        if attributes.keys().any(|earlier| same(earlier, name)) {
            return Err(repeated_attribute(name));
        }
        attributes.insert(name.to_owned(), value.to_owned());
    }
    Ok(attributes)
}

/// The message for an attribute that is given more than once.
pub fn repeated_attribute(name: &str) -> String {
    format!("The attribute {} is given twice. Keep one of them.", quoted(name))
}

/// Checks one attribute. A role's user scope must be able to name it, and mean nothing else by that.
fn check_attribute(name: &str, value: &str) -> std::result::Result<(), String> {
    if name.is_empty() {
        return Err(format!("The value {} has no name. Give it one, or remove it.", quoted(value)));
    }
    Label::check(name)?;
    Label::check(value)?;
    if name.contains(['=', '|']) {
        return Err("An attribute's name cannot hold \"=\" or \"|\". Remove it.".to_owned());
    }
    match format!("{name}=value").parse() {
        Ok(UserScope::Attribute { .. }) => Ok(()),
        _ => Err(format!(
            "{} already has another meaning in a role's scope. Choose another name.",
            quoted(name)
        )),
    }
}
