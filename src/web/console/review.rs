//! The words and links with which a plan is reviewed.

use super::links::address;
use super::parts::{number, people};
use crate::model::{Activity, Subject};
use crate::plan::Counts;
use crate::report::{CommonValue, Direction, Effect, ValueKind};
use crate::store::review::ChangeFilter;

pub const EFFECTS_SHOWN: usize = 8;
pub const MOST_EFFECTS: usize = 300;

/// A count that, when it is pressed, leaves only its changes in the list.
pub struct Chip {
    pub count: usize,
    pub label: String,
    pub query: String,
    pub is_current: bool,
}

pub fn chips(counts: &Counts, current: &ChangeFilter) -> Vec<Chip> {
    let chip = |count, label, subject, activity| Chip {
        count,
        label,
        query: query(&ChangeFilter { subject, activity, role_id: None, q: current.q.clone() }),
        is_current: (subject, activity, None)
            == (current.subject, current.activity, current.role_id),
    };
    let of_kind = |(noun, verb, count): (&str, &str, usize)| {
        let verb = if (noun, verb) == ("assignment", "created") { "assigned" } else { verb };
        let label = match (verb, count) {
            ("assigned", 1) => "role assigned".to_owned(),
            ("assigned", _) => "roles assigned".to_owned(),
            _ if noun == "vocabulary" => "change to what roles can allow".to_owned(),
            (_, 1) => format!("{noun} {verb}"),
            _ => format!("{noun}s {verb}"),
        };
        chip(count, label, noun.parse().ok(), verb.parse().ok())
    };
    let kinds = counts.entries().into_iter().filter(|(.., count)| *count > 0).map(of_kind);
    [chip(counts.total(), "in all".to_owned(), None, None)].into_iter().chain(kinds).collect()
}

/// The filter as a query string with its question mark, or empty.
pub fn query(filter: &ChangeFilter) -> String {
    let role = filter.role_id.map(|id| id.to_string());
    let pairs = [
        ("subject", filter.subject.map(Subject::as_str)),
        ("activity", filter.activity.map(Activity::as_str)),
        ("role_id", role.as_deref()),
        ("q", filter.q.as_deref()),
    ];
    let given: Vec<_> = pairs.iter().filter_map(|(name, value)| Some((*name, (*value)?))).collect();
    address("", &given)
}

/// The address of the list behind an effect, on or below the page of its run.
pub fn list_address(run_address: &str, effect: &Effect) -> String {
    if let (Subject::Role, Some(role)) = (effect.subject, effect.role_id) {
        return format!("{run_address}/holders?role={role}");
    }
    let role_id = if effect.subject == Subject::User { None } else { effect.role_id };
    let subject = Some(effect.subject);
    let activity = Some(effect.activity);
    format!("{run_address}{}#changes", query(&ChangeFilter { subject, activity, role_id, q: None }))
}

/// For those who are deactivated, how many hold a role. Only they can count as losing permissions.
pub fn roles_held(effect: &Effect) -> Option<String> {
    let with_roles = effect.people_with_roles?;
    let text = match (with_roles, effect.people - with_roles) {
        (1, 0) => "This person has a role.".to_owned(),
        (0, 1) => "This person has no role, so the total above does not count them.".to_owned(),
        (_, 0) => "All of them have a role.".to_owned(),
        (0, _) => "None of them has a role, so the total above does not count them.".to_owned(),
        (_, without) => format!(
            "{} of them {} a role. The total above does not count the other {}.",
            number(with_roles),
            if with_roles == 1 { "has" } else { "have" },
            people(without),
        ),
    };
    Some(text)
}

/// What most of the people have in common, as in `All 84 have the Department “Marketing”.`
pub fn in_common(effect: &Effect) -> Option<String> {
    let CommonValue { kind, attribute, value, people, examined } = effect.in_common.as_ref()?;
    let share = match (people == examined, *examined as i64 == effect.people) {
        (true, true) => format!("All {}", number(people)),
        (false, true) => format!("{} of the {}", number(people), number(examined)),
        (_, false) => format!("In a sample of {} of them, {}", number(examined), number(people)),
    };
    let fact = match kind {
        ValueKind::Attribute => {
            format!("have the {} “{value}”", attribute.as_deref().unwrap_or_default())
        }
        ValueKind::Group => format!("are in the group “{value}”"),
        ValueKind::Profile => format!("have the profile “{value}”"),
        ValueKind::Manager => format!("report to {value}"),
        ValueKind::File => format!("come from the file {value}"),
    };
    Some(format!("{share} {fact}."))
}

/// The start of an effect's line, such as `3 people gain`. The role's name follows it.
pub fn headline(effect: &Effect) -> String {
    let (one, many) = match (effect.activity, effect.direction) {
        (Activity::Assigned, _) => ("person gains", "people gain"),
        (Activity::Reactivated, _) => ("person comes back with", "people come back with"),
        (Activity::Deactivated, _) => ("person is deactivated", "people are deactivated"),
        (Activity::Updated, Direction::Gain) => {
            ("holder gets more permissions from", "holders get more permissions from")
        }
        (Activity::Updated, Direction::Loss) => {
            ("holder gets fewer permissions from", "holders get fewer permissions from")
        }
        _ => ("person loses", "people lose"),
    };
    format!("{} {}", number(effect.people), if effect.people == 1 { one } else { many })
}

pub fn who(effect: &Effect) -> String {
    match effect.people - effect.examples.len() as i64 {
        0 => effect.examples.join(", "),
        more => format!("{} and {} more", effect.examples.join(", "), number(more)),
    }
}
