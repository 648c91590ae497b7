//! What becomes of a text that tells of people who are erased, or of an erased attribute.

use serde_json::{Value, json};
use sqlx::PgConnection;

use super::cells::{CellCleaner, visit_texts};
use super::leftovers::{Leftover, Leftovers};
use super::names::Row;
use super::people::{Moment, People, blank_address, label};
use super::search::WordSearch;
use super::sweep::{Eraser, clean_snapshots};
use super::words;
use crate::feed::text::FileText;
use crate::model::text::{excerpt, quoted, same};
use crate::model::{FileKind, Problem, Role, UserId, UserScope};
use crate::store::erasure::records::Record;
use crate::store::{self, erasure};

/// The periods of employment in a user's row or snapshot. Each has its own manager and attributes.
fn periods_of(user: &mut Value) -> impl Iterator<Item = &mut Value> {
    user.get_mut("periods").and_then(Value::as_array_mut).into_iter().flatten()
}

impl People {
    /// Removes their addresses from the snapshot of someone who waited for one.
    ///
    /// That person's own row keeps the address, because it is about to be theirs.
    fn remove_awaited_addresses(&self, snapshot: &mut Value) {
        for period in periods_of(snapshot).filter_map(Value::as_object_mut) {
            let awaited = period.get("awaited_email").and_then(Value::as_str);
            if awaited.is_some_and(|address| self.holders(address).next().is_some()) {
                period.remove("awaited_email");
            }
        }
    }

    fn replace_addresses(&self, value: &mut Value, moment: Moment) {
        visit_texts(value, &mut |text| {
            *text =
                words::replace_addresses(text, |address| self.holder(address, moment).map(label));
        });
    }

    /// Which of them the event is about.
    fn subject_of(&self, event: &Record, is_planned: bool) -> Option<UserId> {
        if !is_planned {
            return event.user.filter(|user| self.emails.contains_key(user));
        }
        // The id that a plan gives a new user may go to someone else in the end.
        let email = event.fields["user_email"].as_str()?;
        let after: Option<Value> =
            event.fields["after"].as_str().and_then(|json| json.parse().ok());
        let moment = Moment { at: event.at, run: event.run, is_after: true };
        let by_id = self.holders(email).find(|holder| Some(*holder) == event.user);
        match after.as_ref().and_then(|snapshot| snapshot["employee_id"].as_str()) {
            Some(id) => self.by_employee_id(id).or(by_id).or_else(|| {
                let user = self.holder(email, moment)?;
                self.is_called(user, after.as_ref()?["name"].as_str()?).then_some(user)
            }),
            None => by_id.or_else(|| self.holder(email, moment)),
        }
    }
}

/// The eraser of some people.
pub struct PeopleEraser<'a> {
    people: &'a People,
    cells: CellCleaner,
    search: WordSearch,
}

impl<'a> PeopleEraser<'a> {
    pub async fn new(tx: &mut PgConnection, people: &'a People) -> store::Result<Self> {
        let names = people.names(tx).await?;
        let search = WordSearch::new(people.addresses().chain(names.phrases()));
        let cells = CellCleaner::new(names, &store::roles::all(tx).await?);
        Ok(Self { people, cells, search })
    }

    /// Reports the groups, orgs and tokens that are named after them.
    pub async fn report_named_things(
        &self,
        tx: &mut PgConnection,
        leftovers: &mut Leftovers,
    ) -> store::Result<()> {
        for thing in erasure::named_things(tx).await? {
            if self.search.matches(&thing.name) {
                let left = self.with_row(Moment::LATEST, |row| {
                    self.cells.report(&thing.name, "the name", row)
                });
                leftovers.add(
                    &format!("the {} {}", thing.kind, quoted(&thing.name)),
                    Vec::from_iter(left),
                );
            }
        }
        Ok(())
    }

    /// Lends the [`Row`] of a text that belongs to no user.
    fn with_row<T>(&self, moment: Moment, see: impl FnOnce(Row<'_>) -> T) -> T {
        let holder_of = |address: &str| self.people.holder(address, moment);
        see(Row { own_name: "", manager: None, holder_of: &holder_of })
    }

    /// Which of them a text certainly names by name or id.
    fn named_in(&self, text: &str, moment: Moment) -> Option<UserId> {
        if !self.search.matches(text) {
            return None;
        }
        let mentions = self.with_row(moment, |row| self.cells.names.find(text, row));
        mentions.iter().find(|mention| mention.is_certain).map(|mention| mention.user)
    }

    /// Cleans the details that a user and each of their periods have.
    fn clean_details(
        &self,
        details: &mut Value,
        manager_key: &str,
        own_name: &str,
        moment: Moment,
        left: &mut Vec<Leftover>,
    ) {
        let manager =
            details[manager_key].as_str().and_then(|address| self.people.holder(address, moment));

        self.with_row(moment, |row| {
            self.cells.clean_user(details, Row { own_name, manager, ..row }, left)
        });
        if let Some(manager) = manager {
            details[manager_key] = blank_address(manager).into();
        }
    }
}

impl Eraser for PeopleEraser<'_> {
    fn search(&self) -> &WordSearch {
        &self.search
    }

    fn erases_user(&self, user: UserId) -> bool {
        self.people.emails.contains_key(&user)
    }

    fn clean_user(
        &self,
        user: &mut Value,
        manager_key: &str,
        moment: Moment,
        left: &mut Vec<Leftover>,
    ) {
        let own_name = user["name"].as_str().unwrap_or_default().to_owned();
        self.clean_details(user, manager_key, &own_name, moment, left);
        for period in periods_of(user) {
            self.clean_details(period, "manager", &own_name, moment, left);
        }
    }

    fn clean_event(&self, event: &mut Record, is_planned: bool, left: &mut Vec<Leftover>) {
        let own = self.people.subject_of(event, is_planned);
        let subject = event.fields["subject"].as_str().unwrap_or_default().to_owned();
        clean_snapshots(event, |snapshot, moment| match (&*subject, own.map(label)) {
            // Inactive on both sides, so that no rollback brings them back.
            ("user", Some(label)) => {
                *snapshot = json!({
                    "email": label, "name": label, "manager": null, "active": false, "attributes": {}, "source": "ui",
                })
            }
            ("user", None) => {
                self.clean_user(snapshot, "manager", moment, left);
                self.people.remove_awaited_addresses(snapshot);
            }
            ("role" | "assignment", _) => self.clean_role(snapshot, moment, left),
            _ => self.people.replace_addresses(snapshot, moment),
        });
        let moment = Moment { at: event.at, run: event.run, is_after: false };
        if let Some(object) = event.fields["object"].as_str() {
            left.extend(self.with_row(moment, |row| self.cells.report(object, "the name", row)));
        }
        for column in ["actor", "object"] {
            self.people.replace_addresses(&mut event.fields[column], moment);
        }
        if let Some(user) = own {
            event.fields["user_email"] = label(user).into();
        }
    }

    fn clean_role(&self, role: &mut Value, moment: Moment, left: &mut Vec<Leftover>) {
        self.with_row(moment, |row| self.cells.clean_role(role, row, left));
    }

    fn is_recipient(&self, message: &Value, moment: Moment) -> bool {
        let people = self.people;
        let address = message["recipient"].as_str().unwrap_or_default();
        // The run that hands an address on also writes to its new holder.
        match message["message"]["name"].as_str() {
            Some(name) if people.holders(address).any(|holder| people.is_called(holder, name)) => {
                true
            }
            Some(_) => {
                [moment, Moment::LATEST].iter().all(|when| people.holder(address, *when).is_some())
            }
            None => people.holder(address, moment).is_some(),
        }
    }

    fn find_in_problem(&self, problem: &Problem, moment: Moment) -> Option<String> {
        [false, true].into_iter().find_map(|is_after| {
            let moment = Moment { is_after, ..moment };
            (self.people.named_in_cell(&problem.value, moment))
                .or_else(|| self.named_in(&problem.value, moment))
                .or_else(|| self.people.addressed_in(&problem.column, moment))
                .map(label)
                .or_else(|| self.find_in_line(&problem.message, moment))
        })
    }

    fn find_in_line(&self, line: &str, moment: Moment) -> Option<String> {
        let in_quotation = |quotation| self.people.named_in_cell(quotation, moment);
        (self.people.addressed_in(line, moment))
            .or_else(|| words::quotations(line).find_map(in_quotation))
            .or_else(|| self.named_in(line, moment))
            .map(label)
    }

    fn is_in_file(&self, file: &FileText) -> bool {
        let mut lines = file.text.iter().flat_map(|text| text.lines());
        !self.people.named_in_file(file).is_empty()
            || lines.any(|line| self.named_in(line, Moment::LATEST).is_some())
    }

    fn is_in_scope_or_rule(&self, role: &Role) -> bool {
        let mut definition = role.definition.clone();
        definition.managers_mut().any(|manager| self.people.last_holder(manager).is_some())
    }
}

/// The eraser of one attribute, which it knows by name.
pub struct Attribute<'a> {
    name: &'a str,
    search: WordSearch,
}

impl<'a> Attribute<'a> {
    pub fn new(name: &'a str) -> Self {
        Self { name, search: WordSearch::new([name]) }
    }
}

impl Eraser for Attribute<'_> {
    fn search(&self) -> &WordSearch {
        &self.search
    }

    fn clean_user(&self, user: &mut Value, _: &str, _: Moment, _: &mut Vec<Leftover>) {
        let remove = |details: &mut Value| {
            if let Some(Value::Object(attributes)) = details.get_mut("attributes") {
                attributes.retain(|name, _| !same(name, self.name));
            }
        };
        remove(user);
        periods_of(user).for_each(remove);
    }

    fn clean_event(&self, event: &mut Record, _: bool, left: &mut Vec<Leftover>) {
        clean_snapshots(event, |snapshot, moment| {
            self.clean_user(snapshot, "manager", moment, left)
        });
    }

    fn find_in_problem(&self, problem: &Problem, _: Moment) -> Option<String> {
        // A problem of the header has the column's name for its value.
        let has_value = !problem.value.is_empty() && problem.value != problem.column;
        (has_value && same(&problem.column, &excerpt(self.name)))
            .then(|| "an erased attribute".to_owned())
    }

    fn find_in_line(&self, _: &str, _: Moment) -> Option<String> {
        None
    }

    fn is_in_file(&self, file: &FileText) -> bool {
        file.text.is_none() || (file.kind == FileKind::User && file.has_column(self.name))
    }

    fn would_return_from(&self, file: &FileText) -> bool {
        file.would_keep(self.name) && self.is_in_file(file)
    }

    fn is_in_scope_or_rule(&self, role: &Role) -> bool {
        let conditions = role.definition.assign_to.iter().flat_map(|rule| rule.scopes());
        let mut scopes = conditions.chain([&role.definition.user_scope]);
        scopes.any(
            |scope| matches!(scope, UserScope::Attribute { name, .. } if same(name, self.name)),
        )
    }
}
