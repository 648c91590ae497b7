//! Removes the names and ids of erased people from the text of other users and of roles.
//!
//! It removes only what certainly means them, and only where that changes nobody's access. It
//! reports the rest.

use std::collections::BTreeMap;

use serde_json::Value;

use super::leftovers::{Leftover, Reason};
use super::names::{Names, Row};
use super::people::label;
use crate::model::rule::{Operator, Pattern};
use crate::model::text::{fold, quoted};
use crate::model::{Role, UserScope};

/// The members of a user or a period that scopes and applications use as names, each with its words
/// in a note.
const NAMES_IN_A_USER: [(&str, &str); 5] = [
    ("groups", "a group"),
    ("profile", "the profile"),
    ("self_registration", "the self-registration"),
    ("ext_registration", "the external registration"),
    ("fields", "a period of employment"),
];
/// The members that hold a scope or a rule, in a role's row and in snapshots.
const SCOPES_AND_RULES: [&str; 4] = ["user_scope", "user_scope_value", "assign_to", "rule"];

pub fn visit_texts(value: &mut Value, see: &mut impl FnMut(&mut String)) {
    match value {
        Value::String(text) => see(text),
        Value::Array(items) => items.iter_mut().for_each(|item| visit_texts(item, see)),
        Value::Object(members) => members.values_mut().for_each(|member| visit_texts(member, see)),
        _ => {}
    }
}

pub struct CellCleaner {
    pub names: Names,
    /// The values with which scopes and rules compare each attribute, by its folded name.
    tested_values: BTreeMap<String, Vec<Pattern>>,
}

impl CellCleaner {
    pub fn new(names: Names, roles: &[Role]) -> Self {
        let mut tested_values: BTreeMap<String, Vec<Pattern>> = BTreeMap::new();
        let mut add = |scope: &UserScope, operator: Operator| {
            if let UserScope::Attribute { name, value } = scope {
                let pattern = if operator == Operator::Like {
                    Pattern::new(value)
                } else {
                    Pattern::exactly(value)
                };
                tested_values.entry(fold(name).into_owned()).or_default().push(pattern);
            }
        };
        for Role { definition, .. } in roles {
            add(&definition.user_scope, Operator::Is);
            for condition in definition.assign_to.iter().flat_map(|rule| &rule.0).flatten() {
                add(&condition.scope, condition.operator);
            }
        }
        Self { names, tested_values }
    }

    /// Cleans a user, or one of their periods.
    pub fn clean_user(&self, user: &mut Value, row: Row<'_>, left: &mut Vec<Leftover>) {
        let attributes = user.get_mut("attributes").and_then(Value::as_object_mut);
        for (name, value) in attributes.into_iter().flatten() {
            let tested =
                self.tested_values.get(&*fold(name)).map(Vec::as_slice).unwrap_or_default();
            visit_texts(value, &mut |text| {
                if let Some(reason) = self.clean(text, row, tested) {
                    left.push(Leftover { part: format!("the attribute {}", quoted(name)), reason });
                }
            });
        }
        if let Some(Value::String(text)) = user.get_mut("suspension")
            && let Some(reason) = self.clean(text, row, &[])
        {
            left.push(Leftover { part: "the reason for the suspension".to_owned(), reason });
        }
        for (key, part) in NAMES_IN_A_USER {
            if let Some(value) = user.get_mut(key) {
                visit_texts(value, &mut |text| left.extend(self.report(text, part, row)));
            }
        }
    }

    /// Cleans a role, or a snapshot of a role or an assignment.
    pub fn clean_role(&self, role: &mut Value, row: Row<'_>, left: &mut Vec<Leftover>) {
        if let Some(Value::String(text)) = role.get_mut("description")
            && let Some(reason) = self.clean(text, row, &[])
        {
            left.push(Leftover { part: "the description".to_owned(), reason });
        }
        left.extend(role["name"].as_str().and_then(|name| self.report(name, "the name", row)));
        for text in SCOPES_AND_RULES.into_iter().filter_map(|key| role[key].as_str()) {
            if !self.names.find(text, row).is_empty() {
                left.push(Leftover {
                    part: "the scope or rule".to_owned(),
                    reason: Reason::DecidesAccess,
                });
            }
        }
    }

    /// The leftover in a text that is never changed, if it mentions them.
    pub fn report(&self, text: &str, part: &str, row: Row<'_>) -> Option<Leftover> {
        let is_certain =
            self.names.find(text, row).iter().map(|mention| mention.is_certain).max()?;
        let reason = if is_certain { Reason::IsReferredTo } else { Reason::Doubtful };
        Some(Leftover { part: part.to_owned(), reason })
    }

    /// Removes each certain mention, unless one of `tested` would then give another result. Returns
    /// why a mention stays, if one does.
    fn clean(&self, text: &mut String, row: Row<'_>, tested: &[Pattern]) -> Option<Reason> {
        let mentions = self.names.find(text, row);
        let mut cleaned = text.clone();
        for mention in mentions.iter().rev().filter(|mention| mention.is_certain) {
            cleaned.replace_range(mention.range.clone(), &label(mention.user));
        }
        let differs =
            |pattern: &Pattern| pattern.matches(&fold(text)) != pattern.matches(&fold(&cleaned));
        if cleaned != *text && tested.iter().any(differs) {
            return Some(Reason::DecidesAccess);
        }
        *text = cleaned;
        if mentions.iter().all(|mention| mention.is_certain) {
            None
        } else {
            Some(Reason::Doubtful)
        }
    }
}
