//! `role --on` and `user --on`.

use anyhow::Result;

use super::options::Output;
use super::output::{self, DOUBTFUL, STRONG};
use super::session::Session;
use super::{Exit, UsageError};
use crate::model::text::{counted, printable};
use crate::report::past::{About, PastAccess, PastError, PastQuestion, When, past_access};

pub async fn run(session: &Session, about: About, when: When, format: Output) -> Result<Exit> {
    let is_about_role = matches!(about, About::Role(_) | About::RoleNamed(_));
    let zone = session.config.sync.files.timezone;
    let question = PastQuestion { about, when: Some(when), zone, window: None };
    let mut tx = session.db.long_snapshot().await?;
    let answer = match past_access(&mut tx, &question).await {
        Ok(answer) => answer,
        Err(PastError::Invalid(message)) => return Err(UsageError(message).into()),
        Err(PastError::Store(error)) => return Err(error.into()),
        Err(error) => return Err(error.into()),
    };
    if format.json {
        output::json(&answer)?;
        return Ok(Exit::Done);
    }
    say!("{STRONG}Access {}{STRONG:#}", answer.when);
    if is_about_role {
        show_role(&answer);
    } else {
        show_user(&answer);
    }
    for note in &answer.notes {
        say!("{DOUBTFUL}note{DOUBTFUL:#}: {note}");
    }
    Ok(Exit::Done)
}

fn show_role(answer: &PastAccess) {
    if answer.roles.is_empty() && answer.holdings.is_empty() {
        say!("The audit trail shows no such role at that time.");
        return;
    }
    show_role_versions(answer);
    if !answer.holdings.is_empty() {
        let rows = answer.holdings.iter().map(|held| {
            [
                held.user.email.clone(),
                held.user.name.clone(),
                held.user.status.in_words().to_owned(),
                held.access_in_words().to_owned(),
                held.assignment.giver(),
                answer.part_of_day(&held.interval),
            ]
        });
        say!();
        output::table(["holder", "name", "status", "access", "given by", "time"], rows);
    }
    let mut holders = Vec::from_iter(answer.holdings.iter().map(|held| held.user.id));
    holders.sort();
    holders.dedup();
    say!("{}.", counted(holders.len(), "holder"));
}

fn show_user(answer: &PastAccess) {
    if answer.users.is_empty() {
        say!("The audit trail shows no such user at that time.");
        return;
    }
    for version in &answer.users {
        let user = &version.user;
        let status = with_time(user.status.in_words(), &answer.part_of_day(&version.interval));
        say!("{} <{}>: {status}", printable(&user.name), printable(&user.email));
    }
    if answer.holdings.is_empty() {
        say!("They held no role.");
        return;
    }
    let rows = answer.holdings.iter().map(|held| {
        [
            held.role.name.clone(),
            held.access_in_words().to_owned(),
            held.assignment.giver(),
            answer.part_of_day(&held.interval),
        ]
    });
    say!();
    output::table(["role", "access", "given by", "time"], rows);
    say!();
    show_role_versions(answer);
}

fn show_role_versions(answer: &PastAccess) {
    for version in &answer.roles {
        let role = &version.role;
        let state = with_time(role.state_in_words(), &answer.part_of_day(&version.interval));
        say!("Role {} \"{}\": {state}", role.id, printable(&role.name));
        if !version.grants.is_empty() {
            say!("  {}", version.grants);
        }
    }
}

fn with_time(state: &str, part_of_day: &str) -> String {
    format!("{state} {part_of_day}").trim_end().to_owned()
}
