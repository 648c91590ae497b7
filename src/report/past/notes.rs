//! What the audit trail cannot show, said with each answer.

use chrono::{DateTime, Utc};

use super::answer::{PastAccess, PastStatus};
use super::when::clock_time;

/// Adds the limits of this answer to its notes. `beginning` is the time of the trail's first event.
pub fn add_limits(answer: &mut PastAccess, beginning: Option<DateTime<Utc>>) {
    let mut notes = Vec::new();
    match beginning {
        None => notes.push("The audit trail is empty, so nothing is known of the past.".to_owned()),
        Some(beginning) if answer.interval.from < beginning => notes.push(format!(
            "The audit trail begins at {}. It cannot show who had access before that.",
            clock_time(beginning, answer.timezone)
        )),
        Some(_) => {}
    }
    let holders = answer.holdings.iter().map(|held| &held.user);
    let mut users = holders.chain(answer.users.iter().map(|version| &version.user));
    if users.any(|user| user.status == PastStatus::Erased) {
        notes.push(
            "An erased person's dates and status were erased too, so it is not known whether they could use a role."
                .to_owned(),
        );
    }
    let mut unknown = answer.holdings.iter().filter(|held| held.had_access.is_none());
    if unknown.any(|held| held.user.status != PastStatus::Erased) {
        notes.push(
            "Where access is not known, the user, the role or the assignment was written without an event, so the time of that change is missing."
                .to_owned(),
        );
    }
    notes.push(
        "This answer comes from the audit trail. What an application writes with its own SQL is not in the trail."
            .to_owned(),
    );
    answer.notes.extend(notes);
}
