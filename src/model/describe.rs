//! Events in words, for plans and the audit trail.

use std::collections::BTreeSet;
use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::text::printable;
use super::{
    Actions, Activity, BY_RULE, Declaration, Entity, Event, Field, FolderScope, Org, OrgId, OrgRef,
    Role, Rule, Source, Subject, User, UserStatus, Vocabulary,
};

/// Before and after.
type Sides<T> = (Option<T>, Option<T>);

impl Event {
    /// What changed: `role "Author"`, `assignment ada@example.com → "Author"`.
    pub fn target(&self) -> String {
        let user = self.user.as_ref().map(|user| user.name.as_str()).unwrap_or_default();
        let role = self.role.as_ref().map(|role| role.name.as_str()).unwrap_or_default();
        let name = match self.subject {
            Subject::User => user.to_owned(),
            Subject::Role => format!("\"{role}\""),
            Subject::Assignment => format!("{user} → \"{role}\""),
            _ => format!("\"{}\"", self.object.as_deref().unwrap_or_default()),
        };
        format!("{} {}", self.subject, printable(&name))
    }

    /// How it changed, with old and new values. May be empty.
    pub fn details(&self) -> String {
        let mut differences = Differences::default();
        match self.subject {
            Subject::User => {
                let sides = self.snapshots();
                differences.of_user(&sides);
                if matches!(self.activity, Activity::Suspended | Activity::Resumed) {
                    differences.of_hold(self.snapshots());
                }
                // These two activities say by themselves that the user has no access.
                if !matches!(self.activity, Activity::Deactivated | Activity::Suspended)
                    && let (_, Some(user)) = &sides
                {
                    differences.note_if_inactive(user);
                }
            }
            Subject::Role => differences.of_role(self.snapshots()),
            Subject::Org => differences.of_org(self.snapshots()),
            Subject::Vocabulary => differences.of_vocabulary(self.snapshots()),
            Subject::Assignment => differences.of_assignment(self.source, self.snapshots()),
            _ => differences.of_object(self.snapshots()),
        }
        printable(&differences.0.join("; ")).into_owned()
    }

    /// The whole event as one sentence.
    pub fn sentence(&self) -> String {
        let headline = match (self.activity, &self.user, &self.role) {
            (Activity::Assigned, Some(user), Some(role)) => {
                format!("Assigned role \"{}\" to {}", role.name, user.name)
            }
            (Activity::Revoked, Some(user), Some(role)) => {
                format!("Revoked role \"{}\" from {}", role.name, user.name)
            }
            (activity, ..) => {
                let (first, rest) = activity.as_str().split_at(1);
                format!("{}{rest} {}", first.to_uppercase(), self.target())
            }
        };
        match self.details().as_str() {
            "" => format!("{}.", printable(&headline)),
            details => format!("{}: {details}.", printable(&headline)),
        }
    }

    /// The before and after, where present and of this type.
    pub fn snapshots<T: DeserializeOwned>(&self) -> Sides<T> {
        let read = |json: &Option<String>| serde_json::from_str(json.as_deref()?).ok();
        (read(&self.before), read(&self.after))
    }
}

/// A grant in the words of role.csv. An own entity's actions are always spelled out, because what
/// `FULL` means for it can change after the event.
fn describe_grant(entity: &Entity, actions: &Actions) -> String {
    match Vocabulary::default().get(entity) {
        Some(built_in) if built_in.actions.includes(actions) => built_in.cell(actions),
        _ if actions.is_empty() => "NONE".to_owned(),
        _ => actions.words().join("|"),
    }
}

/// The phrases that describe one change, such as `name Ada → Adah`.
#[derive(Default)]
struct Differences(Vec<String>);

impl Differences {
    /// Notes `old → new`. Of something made or deleted it notes the one value, unless that is empty.
    fn note<T, V: Display>(&mut self, label: &str, sides: &Sides<T>, value: impl Fn(&T) -> V) {
        let text = |side: &Option<T>| side.as_ref().map(|snapshot| value(snapshot).to_string());
        let shown = |value: &str| if value.is_empty() { "(none)" } else { value }.to_owned();
        match (text(&sides.0), text(&sides.1)) {
            (Some(old), Some(new)) if old != new => {
                self.0.push(format!("{label} {} → {}", shown(&old), shown(&new)));
            }
            (Some(only), None) | (None, Some(only)) if !matches!(&*only, "" | "NONE") => {
                self.0.push(format!("{label} {only}"));
            }
            _ => {}
        }
    }

    fn of_user(&mut self, sides: &Sides<User>) {
        self.note("name", sides, |user| user.name.clone());
        let (Some(old), Some(new)) = sides else {
            for field in [Field::EmployeeId, Field::StartDate, Field::EndDate] {
                self.note(field.key(), sides, |user| user.field(field).to_owned());
            }
            return;
        };
        self.note("email", sides, |user| user.email.clone());
        self.note("manager", sides, |user| user.manager.clone().unwrap_or_default());
        for field in Field::ALL {
            self.note(field.key(), sides, |user| user.field(field).to_owned());
        }
        self.note("groups", sides, |user| user.groups.join("|"));
        for name in old.attributes.keys().chain(new.attributes.keys()).collect::<BTreeSet<_>>() {
            self.note(name, sides, |user| user.attributes.get(name).cloned().unwrap_or_default());
        }
        self.note("periods", sides, |user| {
            let day = |day: Option<chrono::NaiveDate>| {
                day.map_or("…".to_owned(), |day| day.to_string())
            };
            let periods = user.periods.iter().map(|period| {
                format!("{} to {} in {}", day(period.start_date), day(period.end_date), period.file)
            });
            periods.collect::<Vec<_>>().join(", ")
        });
        self.note("source", sides, |user| user.source);
        self.note("suspension", sides, |user| user.suspension.clone().unwrap_or_default());
        if !old.active && !new.active {
            self.note("listed", sides, |user| user.status().is_listed());
        }
    }

    /// Notes that the user is inactive, so that nobody reads the change as a grant of access.
    fn note_if_inactive(&mut self, user: &User) {
        let phrase = match user.status() {
            UserStatus::Active => return,
            UserStatus::Left => "inactive, because they have left",
            UserStatus::Blocked if user.suspension.is_some() => {
                "inactive, because they are suspended"
            }
            UserStatus::Blocked => "inactive, because of their start or end date",
            UserStatus::Absent => "inactive",
        };
        self.0.push(phrase.to_owned());
    }

    /// Notes that a held run, and no person, has begun or ended a user's suspension.
    fn of_hold(&mut self, sides: Sides<Value>) {
        let (Some(old), Some(new)) = sides else { return };
        if let Some(run) = new["held_run"].as_i64() {
            self.0.push(format!("the files of held run {run} say that they have left"));
        } else if old["is_suspended_by_hold"] == true {
            self.0.push("no held run suspends them any more".to_owned());
        }
    }

    fn of_role(&mut self, sides: Sides<Role>) {
        let any = |test: fn(&Role) -> bool| sides.0.iter().chain(&sides.1).any(test);
        if sides.0.is_some() && sides.1.is_some() {
            self.note("name", &sides, |role| role.name().to_owned());
            self.note("description", &sides, |role| role.definition.description.clone());
        }
        if any(|role| !role.definition.active) {
            self.note(
                "state",
                &sides,
                |role| if role.definition.active { "ACTIVE" } else { "INACTIVE" },
            );
        }
        let roles = sides.0.iter().chain(&sides.1);
        let grants = roles.flat_map(|role| role.definition.permissions.iter());
        for entity in grants.map(|(entity, _)| entity).collect::<BTreeSet<_>>() {
            self.note(entity.as_str(), &sides, |role| {
                describe_grant(entity, role.definition.permissions.on(entity))
            });
        }
        self.note("catalog scope", &sides, |role| role.definition.catalogs.clone());
        self.note("user scope", &sides, |role| role.definition.user_scope.clone());
        if any(|role| role.definition.folders != FolderScope::All) {
            self.note("folders", &sides, |role| role.definition.folders.clone());
        }
        self.note("assign to", &sides, |role| {
            role.definition.assign_to.as_ref().map(Rule::to_string).unwrap_or_default()
        });
        self.note_parent("org", &sides, |role| (role.org.as_ref(), role.feed_org_id));
    }

    fn of_vocabulary(&mut self, sides: Sides<Declaration>) {
        self.note("preset", &sides, |vocabulary| vocabulary.preset);
        let vocabularies = sides.0.iter().chain(&sides.1);
        let names: BTreeSet<_> =
            vocabularies.flat_map(|vocabulary| vocabulary.entities.keys()).collect();
        for name in names {
            self.note(&format!("{name} actions"), &sides, |vocabulary| {
                vocabulary
                    .entities
                    .get(name)
                    .map(|entity| entity.actions.join(", "))
                    .unwrap_or_default()
            });
            self.note(&format!("{name} scopes"), &sides, |vocabulary| {
                let scopes =
                    vocabulary.entities.get(name).into_iter().flat_map(|entity| &entity.scopes);
                scopes.map(|scope| scope.as_str()).collect::<Vec<_>>().join(", ")
            });
        }
    }

    fn of_org(&mut self, sides: Sides<Org>) {
        self.note("name", &sides, |org| org.name.clone());
        self.note_parent("parent", &sides, |org| (org.parent.as_ref(), org.feed_parent_id));
    }

    /// Notes a change of parent. `parents` gives the actual parent and the one that the feed last
    /// stated.
    fn note_parent<T>(
        &mut self,
        label: &str,
        sides: &Sides<T>,
        parents: impl Fn(&T) -> (Option<&OrgRef>, Option<OrgId>),
    ) {
        let noted = self.0.len();
        self.note(label, sides, |snapshot| {
            parents(snapshot).0.map(|org| org.customer_id.clone()).unwrap_or_default()
        });
        let moved_in_ui =
            |snapshot: &T| parents(snapshot).0.map(|org| org.id) != parents(snapshot).1;
        if let (Some(old), Some(new), Some(note)) = (&sides.0, &sides.1, self.0.get_mut(noted))
            && moved_in_ui(old)
            && !moved_in_ui(new)
        {
            note.push_str(", which undoes a move made in the UI");
        }
    }

    fn of_assignment(&mut self, source: Source, sides: Sides<Value>) {
        let text = |key: &'static str| {
            move |facts: &Value| facts[key].as_str().unwrap_or_default().to_owned()
        };
        self.note("valid until", &sides, text("valid_until"));
        self.note("by the rule", &sides, text("rule"));
        if sides.0.is_some() && sides.1.is_some() {
            self.note("stated by", &sides, text("file"));
        }
        let (before, after) = sides;
        if after.is_none() && before.as_ref().is_some_and(|facts| facts["file"] == BY_RULE) {
            self.0.push("the role's rule no longer gives it".to_owned());
        }
        if source != Source::Ui && before.is_some_and(|owner| owner["source"] == "ui") {
            self.0.push("it had been assigned in the UI".to_owned());
        }
    }

    fn of_object(&mut self, sides: Sides<Map<String, Value>>) {
        let keys: BTreeSet<_> = sides.0.iter().chain(&sides.1).flat_map(Map::keys).collect();
        for key in keys {
            self.note(key, &sides, |object| match object.get(key) {
                None | Some(Value::Null) => String::new(),
                Some(Value::String(text)) => text.clone(),
                Some(other) => other.to_string(),
            });
        }
    }
}
