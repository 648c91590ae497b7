//! Replays small trails, all in March 2024 and in UTC.

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use serde_json::{Value, json};

use super::answer::Holding;
use super::replay::{Replay, RolePast, UserPast};
use super::states::{self, UserState};
use super::when::When;
use crate::model::{Activity, Event, Role, RoleDefinition, RoleId, RunId, Source, Subject, UserId};
use crate::store::events::Recorded;
use crate::store::history::StoredAssignment;

/// Reads a time such as `10 09:00`.
fn march(time: &str) -> DateTime<Utc> {
    format!("2024-03-{}:00Z", time.replace(' ', "T")).parse().unwrap()
}

/// Ada as an active user, with these members changed.
fn ada(changes: Value) -> Value {
    let mut user = json!({
        "email": "ada@example.com", "name": "Ada", "active": true, "attributes": {}, "source": "csv",
    });
    user.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    user
}

fn author(is_active: bool) -> Value {
    let definition = RoleDefinition { active: is_active, ..RoleDefinition::empty("Author") };
    json!(Role::new(RoleId(1), Source::Csv, definition))
}

fn row() -> Value {
    json!({"source": "csv", "file": "user_role.csv"})
}

/// The events of one thing, and what is stored of it.
#[derive(Default)]
struct Thing {
    events: Vec<Recorded>,
    stored: Option<Value>,
}

impl Thing {
    fn change(&mut self, time: &str, activity: Activity, after: Option<Value>) -> &mut Recorded {
        let event = Event {
            activity,
            ..Event::object(Source::Csv, Subject::User, "", self.stored.as_ref(), after.as_ref())
        };
        self.stored = after;
        let actor = "schedule".to_owned();
        self.events.push(Recorded { id: 0, at: march(time), actor, run: None, event });
        self.events.last_mut().unwrap()
    }
}

#[derive(Default)]
struct Trail {
    user: Thing,
    role: Thing,
    assignment: Thing,
}

impl Trail {
    /// Ada has been an Author since the first of March.
    fn new(user: Value, assignment: Value) -> Self {
        let mut trail = Self::default();
        trail.user.change("01 08:00", Activity::Created, Some(user));
        trail.role.change("01 08:00", Activity::Created, Some(author(true)));
        trail.assignment.change("01 08:00", Activity::Assigned, Some(assignment));
        trail
    }

    fn usual() -> Self {
        Self::new(ada(json!({})), row())
    }

    fn hold(&mut self, time: &str) {
        let held = ada(json!({"is_suspended_by_hold": true}));
        self.user.change(time, Activity::Suspended, Some(held));
    }

    /// Records another event of the user. Such an event never shows a hold.
    fn set_user(&mut self, time: &str, activity: Activity, changes: Value) {
        if let Some(Value::Object(user)) = &mut self.user.stored {
            user.remove("is_suspended_by_hold");
        }
        self.user.change(time, activity, Some(ada(changes)));
    }

    fn holdings(&self, when: &str) -> Vec<Holding> {
        let when: When = format!("2024-03-{when}").parse().unwrap();
        let interval = when.interval(Tz::UTC, march("31 12:00")).unwrap();
        let user = self.user.stored.as_ref().map(|user| UserState {
            user: serde_json::from_value(user.clone()).unwrap(),
            is_suspended_by_hold: user["is_suspended_by_hold"] == true,
        });
        let role: Option<Role> =
            self.role.stored.clone().map(|role| serde_json::from_value(role).unwrap());
        let assignment = self.assignment.stored.as_ref().map(|facts| StoredAssignment {
            user: UserId(1),
            role: RoleId(1),
            source: Source::Csv,
            file: None,
            valid_until: facts["valid_until"].as_str().map(|end| end.parse().unwrap()),
        });
        Replay { interval, zone: Tz::UTC }.holdings(
            &UserPast {
                id: UserId(1),
                last_email: String::new(),
                timeline: states::user_timeline(&self.user.events, user),
            },
            &RolePast {
                id: RoleId(1),
                last_name: String::new(),
                timeline: states::role_timeline(&self.role.events, role.as_ref()),
            },
            &states::assignment_timeline(&self.assignment.events, assignment),
        )
    }

    /// Each holding as its hours, the user's status, and whether they had access.
    fn on(&self, when: &str) -> Vec<String> {
        let describe = |held: &Holding| {
            let [from, until] =
                [held.interval.from, held.interval.until].map(|end| end.format("%H"));
            format!("{from}-{until} {}: {}", held.user.status.in_words(), held.access_in_words())
        };
        self.holdings(when).iter().map(describe).collect()
    }
}

const NOTHING: [&str; 0] = [];

#[test]
fn a_day_shows_whoever_held_the_role_for_any_part_of_it() {
    let mut trail = Trail::usual();
    trail.assignment.change("10 09:00", Activity::Revoked, None);
    trail.assignment.change("10 15:00", Activity::Assigned, Some(row()));
    trail.assignment.change("10 16:00", Activity::Revoked, None);
    assert_eq!(trail.on("09"), ["00-00 active: yes"]);
    assert_eq!(trail.on("10"), ["00-09 active: yes", "15-16 active: yes"]);
    assert_eq!(trail.on("11"), NOTHING);
    assert_eq!(trail.on("10T09:00"), NOTHING);
    assert_eq!(trail.on("10T15:00"), ["15-15 active: yes"]);
}

#[test]
fn dates_count_without_any_event() {
    let periods = json!([
        {"start_date": "2024-03-05", "end_date": "2024-03-10"},
        {"start_date": "2024-03-15", "end_date": "2024-03-20"},
    ]);
    let user = ada(json!({
        "active": false, "inactive_because": "withheld",
        "start_date": "2024-03-05", "end_date": "2024-03-20", "periods": periods,
    }));
    let trail = Trail::new(user, row());
    assert_eq!(trail.on("04"), ["00-00 not started: no"]);
    assert_eq!(trail.on("05"), ["00-00 active: yes"]);
    assert_eq!(trail.on("11"), ["00-00 between two periods: no"]);
    assert_eq!(trail.on("20"), ["00-00 active: yes"]);
    assert_eq!(trail.on("21"), ["00-00 inactive: no"]);
}

#[test]
fn an_assignment_ends_when_it_says_and_not_when_it_is_tidied_away() {
    let until = |end: &str| json!({"source": "ui", "valid_until": march(end)});
    let mut trail = Trail::new(ada(json!({})), until("05 12:00"));
    trail.assignment.change("03 12:00", Activity::Updated, Some(until("10 12:00")));
    trail.assignment.change("12 00:00", Activity::Revoked, None);
    assert_eq!(trail.on("10"), ["00-12 active: yes"]);
    assert_eq!(trail.on("11"), NOTHING);
    let given = trail.holdings("06").remove(0).assignment.given.unwrap();
    assert_eq!(given.at, march("01 08:00"));
}

#[test]
fn a_suspension_and_an_inactive_role_give_no_access() {
    let mut trail = Trail::usual();
    trail.set_user("10 09:00", Activity::Suspended, json!({"active": false, "suspension": ""}));
    trail.set_user("10 11:00", Activity::Resumed, json!({}));
    trail.role.change("10 13:00", Activity::Updated, Some(author(false)));
    assert_eq!(
        trail.on("10"),
        [
            "00-09 active: yes",
            "09-11 suspended: no",
            "11-13 active: yes",
            "13-00 active: no, inactive role"
        ]
    );
}

#[test]
fn a_hold_lasts_through_other_events_until_its_own_end() {
    let mut trail = Trail::usual();
    trail.hold("10 09:00");
    trail.set_user("11 09:00", Activity::Suspended, json!({"active": false, "suspension": ""}));
    trail.set_user("12 09:00", Activity::Resumed, json!({}));
    trail.user.stored = Some(ada(json!({"is_suspended_by_hold": true})));
    assert_eq!(trail.on("13"), ["00-00 suspended by a held run: no"]);
    trail.user.change("14 09:00", Activity::Resumed, Some(ada(json!({}))));
    assert_eq!(trail.on("14"), ["00-09 suspended by a held run: no", "09-00 active: yes"]);
}

#[test]
fn a_hold_that_ended_without_an_event_does_not_outlast_a_return() {
    let mut trail = Trail::usual();
    trail.hold("10 09:00");
    trail.set_user("11 09:00", Activity::Deactivated, json!({"active": false}));
    trail.set_user("12 09:00", Activity::Reactivated, json!({}));
    assert_eq!(trail.on("13"), ["00-00 active: yes"]);
    trail.hold("20 09:00");
    assert_eq!(trail.on("13"), ["00-00 active: yes"]);
}

#[test]
fn the_events_of_one_run_take_effect_together() {
    let mut trail = Trail::usual();
    let leaver = ada(json!({"active": false}));
    trail.user.change("10 09:00", Activity::Deactivated, Some(leaver)).run = Some(RunId(2));
    trail.assignment.change("10 10:00", Activity::Revoked, None).run = Some(RunId(2));
    assert_eq!(trail.on("10"), ["00-10 active: yes"]);
}

#[test]
fn what_was_changed_without_an_event_is_shown_as_not_known() {
    let mut revoked = Trail::usual();
    revoked.assignment.stored = None;
    assert_eq!(revoked.on("10"), ["00-00 active: not known"]);

    let mut assigned = Trail::usual();
    assigned.assignment.events.clear();
    assert_eq!(assigned.on("01"), ["08-00 active: not known"]);
    assert_eq!(assigned.holdings("10")[0].assignment.giver(), "not recorded");

    let mut deactivated = Trail::usual();
    deactivated.set_user("05 09:00", Activity::Updated, json!({"name": "Adah"}));
    deactivated.user.stored = Some(ada(json!({"active": false})));
    assert_eq!(deactivated.on("04"), ["00-00 active: yes"]);
    assert_eq!(deactivated.on("06"), ["00-00 not known: not known"]);
}
