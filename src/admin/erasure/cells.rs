//! Removes the names, ids and addresses of erased people from the text of other users and of roles.
//!
//! It removes only what certainly means them, and only where that changes nobody's access. It
//! reports the rest.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::leftovers::{Leftover, Reason};
use super::names::{Names, Row};
use super::people::{blank_address, label};
use super::words;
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

/// The folded addresses that a role's scope and rule compare with users' text, and that do not name a
/// manager there.
fn addresses_tested_by(role: &Role) -> BTreeSet<String> {
    let mut definition = role.definition.clone();
    let conditions = definition.assign_to.iter().flat_map(|rule| rule.scopes());
    let mut tested = BTreeSet::new();
    for scope in conditions.chain([&definition.user_scope]) {
        let text = Option::<String>::from(scope.clone()).unwrap_or_default();
        tested.extend(words::addresses(&text).map(|range| fold(&text[range]).into_owned()));
    }
    for manager in definition.managers_mut() {
        tested.remove(&*fold(manager));
    }
    tested
}

/// Replaces the text, unless one of `tested` would then give another result. Returns whether it did.
fn replace_if_harmless(text: &mut String, cleaned: String, tested: &[Pattern]) -> bool {
    let differs =
        |pattern: &Pattern| pattern.matches(&fold(text)) != pattern.matches(&fold(&cleaned));
    if cleaned != *text && tested.iter().any(differs) {
        return false;
    }
    *text = cleaned;
    true
}

pub struct CellCleaner {
    pub names: Names,
    /// The values with which scopes and rules compare each attribute, by its folded name.
    tested_values: BTreeMap<String, Vec<Pattern>>,
    /// [`addresses_tested_by`] each role, by its name.
    tested_addresses: BTreeMap<String, BTreeSet<String>>,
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
        let tested_addresses =
            roles.iter().map(|role| (role.name().to_owned(), addresses_tested_by(role))).collect();
        Self { names, tested_values, tested_addresses }
    }

    /// Cleans a user, or one of their periods.
    pub fn clean_user(&self, user: &mut Value, row: Row<'_>, left: &mut Vec<Leftover>) {
        let attributes = user.get_mut("attributes").and_then(Value::as_object_mut);
        for (name, value) in attributes.into_iter().flatten() {
            let tested =
                self.tested_values.get(&*fold(name)).map(Vec::as_slice).unwrap_or_default();
            visit_texts(value, &mut |text| {
                for reason in self.clean(text, row, tested) {
                    left.push(Leftover { part: format!("the attribute {}", quoted(name)), reason });
                }
            });
        }
        if let Some(Value::String(text)) = user.get_mut("suspension") {
            for reason in self.clean(text, row, &[]) {
                left.push(Leftover { part: "the reason for the suspension".to_owned(), reason });
            }
        }
        for (key, part) in NAMES_IN_A_USER {
            if let Some(value) = user.get_mut(key) {
                visit_texts(value, &mut |text| left.extend(self.report(text, part, row)));
            }
        }
    }

    /// Cleans a role, or a snapshot of a role or an assignment.
    pub fn clean_role(&self, role: &mut Value, row: Row<'_>, left: &mut Vec<Leftover>) {
        if let Some(Value::String(text)) = role.get_mut("description") {
            for reason in self.clean(text, row, &[]) {
                left.push(Leftover { part: "the description".to_owned(), reason });
            }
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
        self.clean_addresses_in_role(role, row, left);
    }

    /// An address that the role tests stays in its scope and rule, as it does in the users' text.
    fn clean_addresses_in_role(&self, role: &mut Value, row: Row<'_>, left: &mut Vec<Leftover>) {
        let tested = role["name"].as_str().and_then(|name| self.tested_addresses.get(name));
        let is_tested = |address: &str| tested.is_some_and(|all| all.contains(&*fold(address)));
        let members = role.as_object_mut().into_iter().flatten();
        // A role is known by its name, so that stays as it is in its own row.
        for (key, value) in members.filter(|(key, _)| *key != "name") {
            let is_scope_or_rule = SCOPES_AND_RULES.contains(&key.as_str());
            let stays = |address: &str| is_scope_or_rule && is_tested(address);
            visit_texts(value, &mut |text| {
                *text = words::replace_addresses(text, |address| {
                    if stays(address) { None } else { (row.holder_of)(address).map(blank_address) }
                });
                if words::addresses(text).any(|range| (row.holder_of)(&text[range]).is_some()) {
                    let part = "the scope or rule".to_owned();
                    left.push(Leftover { part, reason: Reason::AddressDecidesAccess });
                }
            });
        }
    }

    /// The leftover in a text that is never changed, if it mentions them.
    pub fn report(&self, text: &str, part: &str, row: Row<'_>) -> Option<Leftover> {
        let is_certain =
            self.names.find(text, row).iter().map(|mention| mention.is_certain).max()?;
        let reason = if is_certain { Reason::IsReferredTo } else { Reason::Doubtful };
        Some(Leftover { part: part.to_owned(), reason })
    }

    /// Removes each certain mention and each address, unless one of `tested` would then give another
    /// result. Returns why some stay.
    fn clean(&self, text: &mut String, row: Row<'_>, tested: &[Pattern]) -> Vec<Reason> {
        let mut reasons = Vec::new();
        // Names come first, because an address beside a name shows whose it is.
        let mentions = self.names.find(text, row);
        let mut cleaned = text.clone();
        for mention in mentions.iter().rev().filter(|mention| mention.is_certain) {
            cleaned.replace_range(mention.range.clone(), &label(mention.user));
        }
        if !replace_if_harmless(text, cleaned, tested) {
            reasons.push(Reason::DecidesAccess);
        } else if mentions.iter().any(|mention| !mention.is_certain) {
            reasons.push(Reason::Doubtful);
        }
        let cleaned =
            words::replace_addresses(text, |address| (row.holder_of)(address).map(blank_address));
        if !replace_if_harmless(text, cleaned, tested) {
            reasons.push(Reason::AddressDecidesAccess);
        }
        reasons
    }
}
