//! What the people whom a change affects have in common, such as their department.
//!
//! A shared value often points to the cause: an export that has lost one department, for example.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::User;

/// The fewest people of whom a shared value is worth mentioning.
const FEWEST_PEOPLE: usize = 3;
/// By how much a value's share among the affected must exceed its share among everyone else. That
/// all leavers work in Spain explains nothing if the whole company does.
const SMALLEST_LEAD: f64 = 0.3;

keyword_enum! {
    /// The detail of a user that holds a value. If two explain as much, the earlier one is named.
    pub enum ValueKind {
        Attribute = "attribute",
        Group = "group",
        Profile = "profile",
        Manager = "manager",
        File = "file",
    }
}

/// A value that most of the affected people have, and that far fewer of the others have.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct CommonValue {
    pub kind: ValueKind,
    /// The name of the attribute. Null for the other kinds.
    pub attribute: Option<String>,
    pub value: String,
    /// How many of the examined people have it.
    pub people: usize,
    /// How many of the affected people were examined: all of them, or a sample of 5,000.
    pub examined: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Value<'a> {
    kind: ValueKind,
    attribute: Option<&'a str>,
    text: &'a str,
}

impl CommonValue {
    /// The value that best tells the `affected` people from the `others`, if one does.
    pub fn find(affected: &[&User], others: &[&User]) -> Option<Self> {
        if affected.len() < FEWEST_PEOPLE || others.is_empty() {
            return None;
        }
        let among_others = count_values(others);
        let mut best = None;
        let mut best_lead = SMALLEST_LEAD;
        for (value, people) in count_values(affected) {
            let other_people = among_others.get(&value).copied().unwrap_or(0);
            let lead =
                people as f64 / affected.len() as f64 - other_people as f64 / others.len() as f64;
            if people >= FEWEST_PEOPLE && people * 2 > affected.len() && lead > best_lead {
                best_lead = lead;
                best = Some(Self {
                    kind: value.kind,
                    attribute: value.attribute.map(str::to_owned),
                    value: value.text.to_owned(),
                    people,
                    examined: affected.len(),
                });
            }
        }
        best
    }
}

fn count_values<'a>(users: &[&'a User]) -> BTreeMap<Value<'a>, usize> {
    let mut counts = BTreeMap::new();
    for value in users.iter().flat_map(|user| values_of(user)) {
        *counts.entry(value).or_default() += 1;
    }
    counts
}

fn values_of<'a>(user: &'a User) -> Vec<Value<'a>> {
    let unnamed = |kind, text: &'a String| Value { kind, attribute: None, text };
    let mut values = vec![unnamed(ValueKind::Profile, &user.profile)];
    values.extend(user.groups.iter().map(|group| unnamed(ValueKind::Group, group)));
    values.extend(user.manager.iter().map(|manager| unnamed(ValueKind::Manager, manager)));
    values.extend(user.file.iter().map(|file| unnamed(ValueKind::File, file)));
    for (name, text) in &user.attributes {
        values.push(Value { kind: ValueKind::Attribute, attribute: Some(name), text });
    }
    values.retain(|value| !value.text.is_empty());
    values
}
