//! Events in words, for plans and the audit trail.

use std::collections::BTreeSet;
use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::plain::{self, capitalised};
use super::text::printable;
use super::{
    Actions, Activity, BY_RULE, Declaration, Entity, Event, Field, FolderScope, Org, OrgId, OrgRef,
    Role, RoleDefinition, Rule, Source, Subject, User, UserStatus, Vocabulary,
};

/// Before and after.
type Sides<T> = (Option<T>, Option<T>);

/// Who reads the description of an event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    /// Short phrases with the names of fields and cells, for plans, JSON and exports.
    Compact,
    /// Sentences without such names, for the console.
    Plain,
}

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

    /// How it changed, with old and new values, in the compact wording. May be empty.
    pub fn details(&self) -> String {
        self.details_in(Wording::Compact)
    }

    /// How it changed, with old and new values. May be empty.
    pub fn details_in(&self, wording: Wording) -> String {
        let mut differences = Differences { wording, phrases: Vec::new() };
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
        let text = match wording {
            Wording::Compact => differences.phrases.join("; "),
            Wording::Plain => {
                let sentence = |phrase: &String| capitalised(phrase) + ".";
                differences.phrases.iter().map(sentence).collect::<Vec<_>>().join(" ")
            }
        };
        printable(&text).into_owned()
    }

    /// The whole event as one sentence, in the compact wording.
    pub fn sentence(&self) -> String {
        match self.details().as_str() {
            "" => format!("{}.", self.headline()),
            details => format!("{}: {details}.", self.headline()),
        }
    }

    /// The whole event in the plain wording.
    pub fn plain_sentences(&self) -> String {
        if let (Subject::Group, Some(user), Some(group)) = (self.subject, &self.user, &self.object)
        {
            let (_, after) = self.snapshots::<Value>();
            let sentence = if after.is_some_and(|after| after["member"].is_string()) {
                format!("Added {} to the group \"{group}\".", user.name)
            } else {
                format!("Removed {} from the group \"{group}\".", user.name)
            };
            return printable(&sentence).into_owned();
        }
        let headline = match (self.subject, self.activity, &self.user, &self.role) {
            (Subject::Assignment, Activity::Updated, Some(user), Some(role)) => {
                format!("Changed how {} holds the role \"{}\"", user.name, role.name)
            }
            (Subject::Schedule, Activity::Deleted, ..) => "Reset the schedule".to_owned(),
            (Subject::Schedule, ..) => "Changed the schedule".to_owned(),
            (Subject::Vocabulary, ..) => "Changed what roles can allow".to_owned(),
            _ => self.headline(),
        };
        let text = format!("{}. {}", printable(&headline), self.details_in(Wording::Plain));
        text.trim_end().to_owned()
    }

    /// What happened, as in `Assigned role "Author" to ada@example.com`.
    fn headline(&self) -> String {
        let headline = match (self.activity, &self.user, &self.role) {
            (Activity::Assigned, Some(user), Some(role)) => {
                format!("Assigned role \"{}\" to {}", role.name, user.name)
            }
            (Activity::Revoked, Some(user), Some(role)) => {
                format!("Revoked role \"{}\" from {}", role.name, user.name)
            }
            (activity, ..) => format!("{} {}", capitalised(activity.as_str()), self.target()),
        };
        printable(&headline).into_owned()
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
struct Differences {
    wording: Wording,
    phrases: Vec<String>,
}

impl Differences {
    /// Whichever of the two texts fits the wording.
    fn pick<T>(&self, compact: T, plain: T) -> T {
        match self.wording {
            Wording::Compact => compact,
            Wording::Plain => plain,
        }
    }

    fn remark(&mut self, compact: &str, plain: &str) {
        self.phrases.push(self.pick(compact, plain).to_owned());
    }

    /// Notes the old and the new value. Of something made or deleted it notes the one value, unless
    /// that is empty.
    fn note<T, V: Display>(&mut self, label: &str, sides: &Sides<T>, value: impl Fn(&T) -> V) {
        let text = |side: &Option<T>| {
            let text = value(side.as_ref()?).to_string();
            Some(if self.wording == Wording::Plain { plain::value(text) } else { text })
        };
        let shown = |value: &str| if value.is_empty() { "(none)" } else { value }.to_owned();
        let phrase = match (text(&sides.0), text(&sides.1)) {
            (Some(old), Some(new)) if old != new => match self.wording {
                Wording::Compact => format!("{label} {} → {}", shown(&old), shown(&new)),
                Wording::Plain if old.is_empty() => format!("{label} is now “{new}”"),
                Wording::Plain if new.is_empty() => format!("{label} is no longer “{old}”"),
                Wording::Plain => format!("{label} changed from “{old}” to “{new}”"),
            },
            (Some(only), None) | (None, Some(only)) if !matches!(&*only, "" | "NONE") => {
                match self.wording {
                    Wording::Compact => format!("{label} {only}"),
                    Wording::Plain if sides.1.is_some() => format!("{label} is “{only}”"),
                    Wording::Plain => format!("{label} was “{only}”"),
                }
            }
            _ => return,
        };
        self.phrases.push(phrase);
    }

    fn note_field(&mut self, field: Field, sides: &Sides<User>) {
        self.note(self.pick(field.key(), field.label()), sides, |user| {
            user.field(field).to_owned()
        });
    }

    fn of_user(&mut self, sides: &Sides<User>) {
        self.note("name", sides, |user| user.name.clone());
        let (Some(old), Some(new)) = sides else {
            for field in [Field::EmployeeId, Field::StartDate, Field::EndDate] {
                self.note_field(field, sides);
            }
            return;
        };
        self.note("email", sides, |user| user.email.clone());
        self.note("manager", sides, |user| user.manager.clone().unwrap_or_default());
        for field in Field::ALL {
            self.note_field(field, sides);
        }
        let separator = self.pick("|", ", ");
        self.note(self.pick("groups", "the list of groups"), sides, |user| {
            user.groups.join(separator)
        });
        for name in old.attributes.keys().chain(new.attributes.keys()).collect::<BTreeSet<_>>() {
            self.note(name, sides, |user| user.attributes.get(name).cloned().unwrap_or_default());
        }
        self.note(self.pick("periods", "the time of employment"), sides, |user| {
            let day = |day: Option<chrono::NaiveDate>| {
                day.map_or("…".to_owned(), |day| day.to_string())
            };
            let periods = user.periods.iter().map(|period| {
                format!("{} to {} in {}", day(period.start_date), day(period.end_date), period.file)
            });
            periods.collect::<Vec<_>>().join(", ")
        });
        if self.wording == Wording::Compact {
            self.note("source", sides, |user| user.source);
        } else if old.source != new.source {
            let owner = if new.source == Source::Ui { "the console" } else { "a file" };
            self.phrases.push(format!("{owner} now manages this user"));
        }
        self.note(self.pick("suspension", "the reason for the suspension"), sides, |user| {
            user.suspension.clone().unwrap_or_default()
        });
        if !old.active && !new.active {
            match (old.status().is_listed(), new.status().is_listed()) {
                (false, true) => self.phrases.push("they no longer count as a leaver".to_owned()),
                (true, false) => self.phrases.push("they now count as a leaver".to_owned()),
                _ => {}
            }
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
        self.remark(phrase, &format!("they are {phrase}"));
    }

    /// Notes that a held run, and no person, has begun or ended a user's suspension.
    fn of_hold(&mut self, sides: Sides<Value>) {
        let (Some(old), Some(new)) = sides else { return };
        if let Some(run) = new["held_run"].as_i64() {
            self.phrases.push(format!("the files of held run {run} say that they have left"));
        } else if old["is_suspended_by_hold"] == true {
            self.phrases.push("no held run suspends them any more".to_owned());
        }
    }

    fn of_role(&mut self, sides: Sides<Role>) {
        let any = |test: fn(&Role) -> bool| sides.0.iter().chain(&sides.1).any(test);
        if sides.0.is_some() && sides.1.is_some() {
            self.note("name", &sides, |role| role.name().to_owned());
            self.note("description", &sides, |role| role.definition.description.clone());
        }
        if any(|role| !role.definition.active) {
            let active = self.pick("ACTIVE", "active");
            let inactive = self.pick("INACTIVE", "inactive");
            self.note(
                "state",
                &sides,
                |role| if role.definition.active { active } else { inactive },
            );
        }
        let roles = sides.0.iter().chain(&sides.1);
        let grants = roles.flat_map(|role| role.definition.permissions.iter());
        for entity in grants.map(|(entity, _)| entity).collect::<BTreeSet<_>>() {
            if self.wording == Wording::Compact {
                self.note(entity.as_str(), &sides, |role| {
                    describe_grant(entity, role.definition.permissions.on(entity))
                });
            } else {
                let label = format!("the permission on {}", plain::entity(entity));
                self.note(&label, &sides, |role| {
                    plain::actions(role.definition.permissions.on(entity))
                });
            }
        }
        self.note_scope("catalog scope", &sides, |role| &role.catalogs, plain::catalogs);
        self.note_scope("user scope", &sides, |role| &role.user_scope, plain::users);
        if any(|role| role.definition.folders != FolderScope::All) {
            let label = self.pick("folders", "folder scope");
            self.note_scope(label, &sides, |role| &role.folders, plain::folders);
        }
        self.note(self.pick("assign to", "the rule"), &sides, |role| {
            role.definition.assign_to.as_ref().map(Rule::to_string).unwrap_or_default()
        });
        self.note_parent("org", &sides, |role| (role.org.as_ref(), role.feed_org_id));
    }

    /// Notes one of a role's scopes, as its cell in role.csv or in plain words.
    fn note_scope<S: Display>(
        &mut self,
        label: &str,
        sides: &Sides<Role>,
        scope: fn(&RoleDefinition) -> &S,
        in_plain_words: fn(&S) -> String,
    ) {
        match self.wording {
            Wording::Compact => self.note(label, sides, |role| scope(&role.definition).to_string()),
            Wording::Plain => {
                self.note(label, sides, |role| in_plain_words(scope(&role.definition)))
            }
        }
    }

    fn of_vocabulary(&mut self, sides: Sides<Declaration>) {
        self.note(self.pick("preset", "the built-in set of permissions"), &sides, |vocabulary| {
            vocabulary.preset
        });
        let vocabularies = sides.0.iter().chain(&sides.1);
        let names: BTreeSet<_> =
            vocabularies.flat_map(|vocabulary| vocabulary.entities.keys()).collect();
        for name in names {
            let label = self.pick(
                format!("{name} actions"),
                format!("the list of actions on {}", plain::words(name)),
            );
            self.note(&label, &sides, |vocabulary| {
                vocabulary
                    .entities
                    .get(name)
                    .map(|entity| entity.actions.join(", "))
                    .unwrap_or_default()
            });
            let label = self.pick(
                format!("{name} scopes"),
                format!("the list of scopes of {}", plain::words(name)),
            );
            self.note(&label, &sides, |vocabulary| {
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
        let noted = self.phrases.len();
        self.note(label, sides, |snapshot| {
            parents(snapshot).0.map(|org| org.customer_id.clone()).unwrap_or_default()
        });
        let moved_in_ui =
            |snapshot: &T| parents(snapshot).0.map(|org| org.id) != parents(snapshot).1;
        if let (Some(old), Some(new), Some(note)) =
            (&sides.0, &sides.1, self.phrases.get_mut(noted))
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
        self.note(self.pick("valid until", "the end"), &sides, text("valid_until"));
        self.note(self.pick("by the rule", "the rule"), &sides, text("rule"));
        if sides.0.is_some() && sides.1.is_some() {
            self.note(self.pick("stated by", "the origin"), &sides, text("file"));
        }
        let (before, after) = sides;
        if after.is_none() && before.as_ref().is_some_and(|facts| facts["file"] == BY_RULE) {
            self.phrases.push("the role's rule no longer gives it".to_owned());
        }
        if source != Source::Ui && before.is_some_and(|owner| owner["source"] == "ui") {
            self.remark("it had been assigned in the UI", "it had been assigned in the console");
        }
    }

    fn of_object(&mut self, sides: Sides<Map<String, Value>>) {
        let keys: BTreeSet<_> = sides.0.iter().chain(&sides.1).flat_map(Map::keys).collect();
        for key in keys {
            let label = self.pick(key.clone(), plain::member(key));
            let yes = self.pick("true", "on");
            let no = self.pick("false", "off");
            self.note(&label, &sides, |object| match object.get(key) {
                None | Some(Value::Null) => String::new(),
                Some(Value::Bool(is_on)) => if *is_on { yes } else { no }.to_owned(),
                Some(Value::String(text)) => text.clone(),
                Some(other) => other.to_string(),
            });
        }
    }
}
