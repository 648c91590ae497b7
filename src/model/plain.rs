//! Permissions and scopes in plain words, for people who do not know the cells of role.csv.

use chrono::DateTime;

use super::{Actions, CatalogScope, Entity, FolderScope, UserScope, Vocabulary};

/// Turns `learning_plan` into `learning plan`.
pub fn words(name: &str) -> String {
    name.replace('_', " ")
}

/// The text with a capital first letter.
pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// Joins the items as in `read, create and edit`.
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// The label of a built-in entity, or else the words of its name.
pub fn entity(entity: &Entity) -> String {
    match Vocabulary::default().get(entity) {
        Some(built_in) => built_in.label.clone(),
        None => words(entity.as_str()),
    }
}

/// The actions as a list. It is empty if there are none.
pub fn actions(actions: &Actions) -> String {
    list(actions.iter().map(|action| words(action.as_str())))
}

pub fn catalogs(scope: &CatalogScope) -> String {
    let CatalogScope::Only(levels) = scope else { return "all catalogs".to_owned() };
    if levels.is_empty() {
        return "no catalog".to_owned();
    }
    list(levels.iter().map(|(name, level)| {
        if level.is_full_level() {
            format!("the catalog {name}")
        } else {
            format!("the catalog {name} (only to {})", actions(level))
        }
    }))
}

pub fn folders(scope: &FolderScope) -> String {
    match scope {
        FolderScope::All => "all folders".to_owned(),
        FolderScope::Only(folders) => list(folders.iter().cloned()),
    }
}

pub fn users(scope: &UserScope) -> String {
    match scope {
        UserScope::Nobody => "nobody".to_owned(),
        UserScope::All => "all users".to_owned(),
        UserScope::Group(name) => format!("the group {name}"),
        UserScope::Attribute { name, value } => format!("users whose {name} is {value}"),
        UserScope::Profile(value) => format!("users whose profile is {value}"),
        UserScope::SelfRegistration(value) => format!("users who registered themselves as {value}"),
        UserScope::ExtRegistration(value) => format!("users who registered externally as {value}"),
        UserScope::ManagerDirect(email) => format!("direct reports of {email}"),
        UserScope::ManagerOrg(email) => format!("everyone below {email}"),
    }
}

/// A value of an audit event as it is, except that an instant is spelled out.
pub(super) fn value(text: String) -> String {
    match DateTime::parse_from_rfc3339(&text) {
        Ok(instant) => instant.to_utc().format("%-d %b %Y, %H:%M UTC").to_string(),
        Err(_) => text,
    }
}

/// What a member of an audit event's JSON holds.
pub(super) fn member(key: &str) -> String {
    match key {
        "because" => "the reason".to_owned(),
        "enabled" => "auto sync".to_owned(),
        "expires_at" => "the end".to_owned(),
        "for" => "the person".to_owned(),
        "members" => "the number of members".to_owned(),
        _ => format!("the {}", words(key)),
    }
}
