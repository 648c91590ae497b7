//! How far a role reaches: catalogs, users and content folders.
//!
//! `Display` writes the role.csv cell; serde writes the JSON of `check`, the API and the audit trail.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::text::{compact, quoted};
use super::{Actions, Email, Label};

const ALL: &str = "all";

/// Catalog names with their levels. The default reaches no catalog.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CatalogScope {
    All,
    #[serde(untagged)]
    Only(BTreeMap<String, Actions>),
}

impl Default for CatalogScope {
    fn default() -> Self {
        Self::Only(BTreeMap::new())
    }
}

impl fmt::Display for CatalogScope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Only(catalogs) = self else {
            return f.write_str("FULL");
        };
        let entries = catalogs.iter().map(|(name, level)| {
            // Spelling the level out keeps a name such as "FULL" or "a:READ" from being misread.
            let plain = !name.contains(':') && !Self::means_all(name);
            if plain && level.is_full_level() {
                name.clone()
            } else {
                format!("{name}:{}", level.level_name())
            }
        });
        f.write_str(&entries.collect::<Vec<_>>().join("|"))
    }
}

impl CatalogScope {
    /// Whether the word means FULL, in any language of ALM's manuals.
    pub fn means_all(word: &str) -> bool {
        matches!(&*super::text::fold(word), "full" | "voll" | "vollständig" | "完整" | "完全")
    }
}

/// The content folders that a role reaches.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FolderScope {
    #[default]
    All,
    #[serde(untagged)]
    Only(Vec<String>),
}

impl fmt::Display for FolderScope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => f.write_str("FULL"),
            Self::Only(folders) => f.write_str(&folders.join("|")),
        }
    }
}

/// The users whom a role reaches.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Option<String>", into = "Option<String>")]
pub enum UserScope {
    /// The scope of a role that was made without one.
    #[default]
    Nobody,
    All,
    Group(String),
    Attribute {
        name: String,
        value: String,
    },
    Profile(String),
    SelfRegistration(String),
    ExtRegistration(String),
    ManagerDirect(String),
    ManagerOrg(String),
}

impl UserScope {
    pub const ALL_LEARNERS: &str = "All Learners";
    pub const ALL_MANAGERS: &str = "All Managers";
    /// Another name for [`Self::ALL_LEARNERS`], unless the site has had a group of this name.
    pub const ALL_USERS: &str = "All Users";

    pub fn manager_mut(&mut self) -> Option<&mut String> {
        match self {
            Self::ManagerDirect(manager) | Self::ManagerOrg(manager) => Some(manager),
            _ => None,
        }
    }

    /// The kind, attribute name and value under which the scope is stored.
    pub fn parts(&self) -> (&'static str, Option<&str>, Option<&str>) {
        match self {
            Self::Nobody => ("nobody", None, None),
            Self::All => (ALL, None, None),
            Self::Group(name) => ("group", None, Some(name)),
            Self::Attribute { name, value } => ("attribute", Some(name), Some(value)),
            Self::Profile(value) => ("profile", None, Some(value)),
            Self::SelfRegistration(value) => ("self_registration", None, Some(value)),
            Self::ExtRegistration(value) => ("ext_registration", None, Some(value)),
            Self::ManagerDirect(email) => ("manager_direct", None, Some(email)),
            Self::ManagerOrg(email) => ("manager_org", None, Some(email)),
        }
    }

    /// The reverse of [`Self::parts`]. Parts that make no sense reach nobody.
    pub fn from_parts(kind: &str, attribute: Option<String>, value: Option<String>) -> Self {
        match (kind, attribute, value) {
            (ALL, _, _) => Self::All,
            ("group", _, Some(name)) => Self::group(&name),
            ("attribute", Some(name), Some(value)) => Self::Attribute { name, value },
            ("profile", _, Some(value)) => Self::Profile(value),
            ("self_registration", _, Some(value)) => Self::SelfRegistration(value),
            ("ext_registration", _, Some(value)) => Self::ExtRegistration(value),
            ("manager_direct", _, Some(email)) => Self::ManagerDirect(email),
            ("manager_org", _, Some(email)) => Self::ManagerOrg(email),
            _ => Self::Nobody,
        }
    }

    /// The scope of the group with this name. In JSON "all" means everyone, so a group of that name
    /// is capitalised. Case does not matter to it.
    fn group(name: &str) -> Self {
        Self::Group(if name == ALL { "All" } else { name }.to_owned())
    }
}

/// Reads a role.csv cell.
impl FromStr for UserScope {
    type Err = String;

    fn from_str(cell: &str) -> Result<Self, String> {
        let mut scope = Self::parse_with_ids(cell)?;
        scope.manager_mut().map_or(Ok(()), |manager| Email::check(manager)).map(|()| scope)
    }
}

impl UserScope {
    /// Parses a role.csv cell. Unlike `parse`, it also takes an employee id for a manager, which
    /// the planner then replaces with their email.
    pub fn parse_with_ids(cell: &str) -> Result<Self, String> {
        const FORMS: &str = "Write FULL, a group name, attribute=value, self_registration=profile, \
            ext_registration=profile, manager_direct=email or manager_org=email.";
        let cell = cell.trim();
        if cell.is_empty() {
            return Err(format!(
                "The user scope is empty, and an empty cell never means FULL. {FORMS}"
            ));
        }
        if cell.contains('|') {
            return Err(format!(
                "{} lists several scopes, but a role can have only one. {FORMS}",
                quoted(cell)
            ));
        }
        if CatalogScope::means_all(cell) {
            return Ok(Self::All);
        }
        let Some((name, value)) = cell.split_once('=') else {
            return Label::check(cell).map(|()| Self::group(cell));
        };
        let name = name.trim();
        let value = value.trim().to_owned();
        if name.is_empty() || value.is_empty() {
            return Err(format!("{} lacks a word on one side of \"=\". {FORMS}", quoted(cell)));
        }
        Label::check(name)?;
        Label::check(&value)?;
        Ok(match compact(name).as_str() {
            "managerdirect" => Self::ManagerDirect(value),
            "managerorg" => Self::ManagerOrg(value),
            "selfregistration" => Self::SelfRegistration(value),
            "extregistration" => Self::ExtRegistration(value),
            "profile" | "designation" | "employeesdesignation" => Self::Profile(value),
            _ => Self::Attribute { name: name.to_owned(), value },
        })
    }
}

impl fmt::Display for UserScope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.parts()) {
            (Self::All, _) => f.write_str("FULL"),
            (Self::Group(name), _) => f.write_str(name),
            (_, (kind, name, Some(value))) => write!(f, "{}={value}", name.unwrap_or(kind)),
            (_, (_, _, None)) => Ok(()),
        }
    }
}

impl TryFrom<Option<String>> for UserScope {
    type Error = String;

    fn try_from(json: Option<String>) -> Result<Self, String> {
        match json.as_deref() {
            None => Ok(Self::Nobody),
            Some(ALL) => Ok(Self::All),
            Some(cell) => cell.parse(),
        }
    }
}

impl From<UserScope> for Option<String> {
    fn from(scope: UserScope) -> Self {
        match scope {
            UserScope::Nobody => None,
            UserScope::All => Some(ALL.to_owned()),
            scope => Some(scope.to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_user_scope_survives_its_cell_its_json_and_its_columns() {
        for cell in [
            "FULL",
            "All Authors",
            "all",
            "Location = São Paulo",
            "formula=a=b",
            "profile=CEO",
            "self_registration=Partners",
            "Ext Registration=Vendors",
            "manager_direct=a@example.com",
            "MANAGER_ORG = a@example.com",
        ] {
            let scope: UserScope = cell.parse().unwrap();
            assert_eq!(scope == UserScope::All, cell == "FULL");
            assert_eq!(scope.to_string().parse(), Ok(scope.clone()));
            let json = serde_json::to_string(&scope).unwrap();
            assert_eq!(serde_json::from_str::<UserScope>(&json).unwrap(), scope);
            let (kind, name, value) = scope.parts();
            assert_eq!(
                UserScope::from_parts(kind, name.map(Into::into), value.map(Into::into)),
                scope
            );
        }
    }

    #[test]
    fn a_doubtful_user_scope_is_refused() {
        for cell in ["", " ", "A|B", "FULL|A", "=x", "location=", "manager_org=Ada"] {
            assert!(cell.parse::<UserScope>().is_err(), "{cell:?}");
        }
    }
}
