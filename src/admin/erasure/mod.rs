//! Erasing people or an attribute from all that is stored, in one transaction.
//!
//! Every event keeps its place and stays readable, so runs can still be rolled back.

mod cells;
mod choice;
mod erasers;
mod files;
mod leftovers;
mod names;
mod people;
mod pins;
mod search;
mod sweep;
mod words;

use std::time::Instant;

use chrono::NaiveDate;
use serde::Serialize;
use sqlx::PgConnection;
use utoipa::ToSchema;

use super::{Admin, AdminError, LONGEST_PAUSE, Result};
use crate::model::text::{printable, quoted};
use crate::model::{Activity, Event, Label, Mode, Named, Source, Subject, UserId};
use crate::store::events::{self, EventTable, Origin};
use crate::store::locks::{self, Lock};
use crate::store::{self, LongTx, erasure};
use crate::sync::Runner;
use erasers::{Attribute, PeopleEraser};
use files::Files;
use leftovers::Leftovers;
use people::{People, blank_address, label};
use sweep::Eraser;

/// What is to be erased.
#[derive(Debug, Clone)]
pub enum Target {
    /// One person, by an address that they have or had, or by their employee id.
    Person(String),
    Attribute(String),
    LeftBefore(NaiveDate),
}

/// What was erased, or would be.
#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Erasure {
    /// False if nothing was changed.
    pub erased: bool,
    /// Their emails; once they are erased, what the audit trail calls them.
    pub people: Vec<String>,
    /// The leavers who stay, because a file or the config names them or they are suspended.
    pub spared: usize,
    pub found: Found,
    /// What an erasure cannot reach, and what else it leads to.
    pub notes: Vec<String>,
}

/// How many rows change.
#[derive(Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
pub struct Found {
    /// Those who have the attribute, or whose row names someone who is erased.
    pub users: u64,
    pub roles: u64,
    pub audit_events: u64,
    pub planned_events: u64,
    pub runs: u64,
    pub messages: u64,
    pub kept_files: u64,
}

impl Found {
    /// Whether nothing but kept files was found. That proves nothing, because the files of runs
    /// that no longer wait are discarded unread.
    fn is_only_files(&self) -> bool {
        Self { kept_files: 0, ..*self } == Self::default()
    }
}

impl Admin {
    /// Erases the target. Unless `is_real`, it only says what it would erase. `runner` is used to
    /// read the drop folder.
    pub async fn erase(&self, target: &Target, runner: &Runner, is_real: bool) -> Result<Erasure> {
        match target {
            Target::Person(text) => {
                Label::check(text).map_err(|why| AdminError::field("user", why))?
            }
            Target::Attribute(name) => {
                Label::check(name).map_err(|why| AdminError::field("attribute", why))?
            }
            Target::LeftBefore(_) => {}
        }
        let mut files = Files::in_drop(runner, is_real).await;
        let mut tx =
            if is_real { self.begin_long().await? } else { self.db.long_snapshot().await? };
        files.add_waiting(&mut tx, runner).await?;
        let (erasure, happened) = match target {
            Target::Attribute(name) => erase_attribute(&mut tx, name, &files, is_real).await?,
            Target::LeftBefore(day) => {
                let (people, spared) =
                    choice::leavers(&mut tx, &self.constraints, *day, &files).await?;
                let (erasure, happened) = erase_people(&mut tx, &people, &files, is_real).await?;
                (Erasure { spared, ..erasure }, happened)
            }
            Target::Person(email) => {
                let person = choice::one(&mut tx, &self.constraints, email, is_real).await?;
                let is_user = !erasure::users_known_as(&mut tx, email).await?.is_empty();
                let done = erase_people(&mut tx, &person, &files, is_real).await?;
                if !is_user && done.0.found.is_only_files() {
                    return Err(choice::unknown(email));
                }
                done
            }
        };
        let origin = Origin { actor: &self.actor, run: None };
        events::write(&mut tx, EventTable::Audit, origin, Box::new(happened.into_iter())).await?;
        tx.commit().await?;
        Ok(erasure)
    }

    /// Like [`Self::begin`], for work that may take minutes.
    async fn begin_long(&self) -> Result<LongTx> {
        let start = Instant::now();
        let mut tx = self.db.begin_long().await?;
        while !locks::try_take(&mut tx, Lock::Write).await? {
            if start.elapsed() >= self.lock_timeout {
                return Err(AdminError::Busy);
            }
            tokio::time::sleep(LONGEST_PAUSE).await;
        }
        Ok(tx)
    }
}

async fn erase_people(
    tx: &mut PgConnection,
    people: &People,
    files: &Files,
    is_real: bool,
) -> Result<(Erasure, Vec<Event>)> {
    if people.emails.is_empty() {
        return Ok(Default::default());
    }
    let eraser = PeopleEraser::new(tx, people).await?;
    if files.mode == Mode::Incremental
        && let Some(run) = files.runs_with(&eraser).first()
    {
        return Err(AdminError::Refused(format!(
            "The files that wait in run {run} name them. An erasure cannot edit or delete a waiting delta, because its changes would be lost. Approve or reject that run, and then erase them."
        )));
    }
    if is_real {
        pins::pin_to_nobody(tx, people, files).await?;
    }
    let mut leftovers = Leftovers::default();
    let mut erasure = erase_with(tx, &eraser, "them", files, &mut leftovers, is_real).await?;
    eraser.report_named_things(tx, &mut leftovers).await?;
    erasure.notes.extend(leftovers.notes());
    for table in erasure::referring_tables(tx).await? {
        let table = printable(&table);
        erasure.notes.push(format!("The table {table} refers to users, so an empty row stays for each. What that table holds is not erased."));
    }
    if !is_real {
        erasure.people = people.emails.values().cloned().collect();
        return Ok((erasure, Vec::new()));
    }
    erasure::replace_actors(tx, &people.aliases()).await?;
    let blanks =
        Vec::from_iter(people.emails.keys().map(|id| (*id, label(*id), blank_address(*id))));
    let revoked = erasure::remove_users(tx, &blanks).await?;
    let mut happened =
        Vec::from_iter(revoked.iter().map(|assignment| assignment.event(assignment.source)));
    happened.extend(blanks.iter().map(|(id, label, _)| deletion(*id, label)));
    erasure.people = blanks.into_iter().map(|(_, label, _)| label).collect();
    Ok((erasure, happened))
}

async fn erase_attribute(
    tx: &mut PgConnection,
    name: &str,
    files: &Files,
    is_real: bool,
) -> Result<(Erasure, Vec<Event>)> {
    let what = format!("attribute {}", quoted(name));
    let eraser = Attribute::new(name);
    let mut erasure =
        erase_with(tx, &eraser, &format!("the {what}"), files, &mut Leftovers::default(), is_real)
            .await?;
    if erasure.found.is_only_files() && erasure.notes.is_empty() {
        let message = format!(
            "No row has the {what}. Check the spelling. If it is right, the values may have been erased already."
        );
        if erasure.found.kept_files == 0 {
            return Err(AdminError::NotFound(message));
        }
        erasure.notes.push(message);
    }
    // No user has the id 0.
    let event = is_real.then(|| deletion(UserId(0), &format!("{what}, erased for everyone")));
    Ok((erasure, Vec::from_iter(event)))
}

async fn erase_with(
    tx: &mut PgConnection,
    eraser: &dyn Eraser,
    what: &str,
    files: &Files,
    leftovers: &mut Leftovers,
    is_real: bool,
) -> Result<Erasure> {
    let mut notes = files.notes(eraser, what);
    for role in store::roles::all(tx).await?.iter().filter(|role| eraser.is_in_scope_or_rule(role))
    {
        let place = printable(role.file.as_deref().unwrap_or("the console"));
        notes.push(format!(
            "The scope or rule of the role {} names {what}. Change it in {place}.",
            quoted(role.name())
        ));
    }
    let mut found = sweep::sweep(tx, eraser, leftovers, is_real).await?;
    found.kept_files = files.discard(tx, eraser, is_real).await?;
    Ok(Erasure { erased: is_real, found, notes, ..Erasure::default() })
}

fn deletion(id: UserId, name: &str) -> Event {
    Event {
        subject: Subject::User,
        activity: Activity::Deleted,
        source: Source::Ui,
        user: Some(Named::new(id, name)),
        role: None,
        object: None,
        before: None,
        after: None,
    }
}
