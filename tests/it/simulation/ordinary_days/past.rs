//! Checks `rolesync role --on` against what the model said at the time.
//!
//! The calendar moves the stored rows into the past each night, and leaves the audit trail alone.
//! So after the last day, the trail is moved in the same way, and then asked about.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, TimeDelta, Utc};
use serde_json::Value;

use super::company::Role;
use super::facts::{self, Extent, Facts};
use super::person::Day;
use super::site::Site;

/// One day in so many is asked about, because each takes a command for each role.
const DAYS_APART: Day = 6;

/// What the model said at one instant.
struct Entry {
    day: Day,
    at: DateTime<Utc>,
    extent: Extent,
    due: Facts,
}

struct Night {
    last_event: String,
    moves_dates: bool,
}

#[derive(Default)]
pub struct Diary {
    entries: Vec<Entry>,
    nights: Vec<Night>,
    /// The badge of each user and the model's name for each role, by their ids.
    badges: BTreeMap<String, String>,
    roles: BTreeMap<String, String>,
}

fn pairs(rows: Vec<String>) -> impl Iterator<Item = (String, String)> {
    rows.into_iter().map(|row| {
        let (id, name) = row.split_once('|').unwrap();
        (id.to_owned(), name.to_owned())
    })
}

/// SQL that moves dates back in the snapshots of the events up to `last_event`. It moves those that
/// are followed by `suffix`: a quote for a day, and a `T` for an instant.
fn move_dates(last_event: &str, suffix: char, days: u32) -> String {
    format!(
        r#"DO $$ DECLARE day date; BEGIN
           FOR day IN SELECT DISTINCT parts[1]::date
               FROM rolesync.audit_events, regexp_matches(concat(before, after), '"(\d+-\d\d-\d\d){suffix}', 'g') AS parts
               WHERE id <= {last_event} ORDER BY 1
           LOOP
               UPDATE rolesync.audit_events
               SET before = replace(before, '"' || day || '{suffix}', '"' || (day - {days}) || '{suffix}'),
                   after = replace(after, '"' || day || '{suffix}', '"' || (day - {days}) || '{suffix}')
               WHERE id <= {last_event} AND strpos(concat(before, after), '"' || day || '{suffix}') > 0;
           END LOOP; END $$"#
    )
}

fn instant(text: &Value) -> DateTime<Utc> {
    text.as_str().unwrap().parse().unwrap()
}

impl Diary {
    pub fn remember(&mut self, site: &mut Site, day: Day, extent: Extent, due: Facts) {
        let badges =
            "SELECT id, attributes ->> 'Badge' FROM rolesync.users WHERE attributes ? 'Badge'";
        self.badges.extend(pairs(site.database.run(badges)));
        let roles = "SELECT id, coalesce(customer_id, name) FROM rolesync.roles";
        self.roles.extend(pairs(site.database.run(roles)));
        self.entries.push(Entry { day, at: Utc::now(), extent, due });
    }

    /// Takes note of a night that is about to pass.
    pub fn end_day(&mut self, site: &mut Site) {
        let last_event = site.database.run("SELECT max(id) FROM rolesync.audit_events").remove(0);
        self.nights.push(Night { last_event, moves_dates: !site.calendar.keeps_dates_tonight() });
        for entry in &mut self.entries {
            entry.at -= TimeDelta::hours(24);
        }
    }

    /// Returns the number of comparisons, or the first difference.
    pub fn compare(&self, site: &mut Site, seed: u32) -> Result<usize, String> {
        self.move_trail(site);
        let mut comparisons = 0;
        let days = BTreeSet::from_iter(self.entries.iter().map(|entry| entry.day));
        for day in days.into_iter().filter(|day| (day + Day::from(seed)) % DAYS_APART == 0) {
            let date = site.calendar.cell(Some(day));
            let mut holdings = Vec::new();
            for id in self.roles.keys() {
                let answer = site.run(&["role", id, "--on", &date, "--json"]).json();
                holdings.extend(answer["holdings"].as_array().unwrap().iter().cloned());
            }
            for entry in self.entries.iter().filter(|entry| entry.day == day) {
                let differences = self.differences(entry, &holdings);
                if !differences.is_empty() {
                    let differences = differences.join("\n");
                    return Err(format!(
                        "the trail is wrong about day {day}, at {}:\n{differences}",
                        entry.at
                    ));
                }
                comparisons += 1;
            }
        }
        Ok(comparisons)
    }

    fn move_trail(&self, site: &mut Site) {
        for Night { last_event, moves_dates } in &self.nights {
            site.database.run(&format!(
                "UPDATE rolesync.audit_events SET at = at - interval '24 hours' WHERE id <= {last_event}"
            ));
            site.database.run(&move_dates(last_event, 'T', 1));
            if *moves_dates {
                site.database.run(&move_dates(last_event, '"', 2));
            }
        }
    }

    /// The trail must be exact, except about erased people and the role that SQL gives. There it may
    /// say that it does not know.
    fn differences(&self, entry: &Entry, holdings: &[Value]) -> Vec<String> {
        let mut due = entry.due.clone();
        due.retain(|fact| fact.starts_with("access"));
        let mut found = Facts::new();
        for held in holdings {
            if !(instant(&held["from"])..instant(&held["until"])).contains(&entry.at) {
                continue;
            }
            let badge = &self.badges[&held["user"]["id"].to_string()];
            let role = &self.roles[&held["role"]["id"].to_string()];
            let has_rule = Role::WITH_RULE.iter().any(|ruled| format!("{ruled:?}") == *role);
            if has_rule && entry.extent == Extent::Decisions {
                continue;
            }
            let kind = if has_rule { "access with a rule" } else { "access" };
            let fact = format!("{kind}: {badge}, {role}");
            match held["had_access"].as_bool() {
                Some(true) => {
                    found.insert(fact);
                }
                Some(false) => {}
                None if role == "Local" || held["user"]["status"] == "erased" => {
                    due.remove(&fact);
                }
                None => return vec![format!("not known [{fact}]: {held}")],
            }
        }
        facts::differences(&found, &due)
    }
}
