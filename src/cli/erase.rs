//! `erase`.

use anyhow::{Context, Result};
use chrono::NaiveDate;

use super::options::Output;
use super::output::{self, DOUBTFUL};
use super::session::Session;
use super::{Exit, console};
use crate::admin::erasure::{Erasure, Target};
use crate::model::text::{counted, printable};
use crate::sync::Runner;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("target").required(true))]
pub struct EraseArgs {
    /// The deactivated person to erase: a present or former email address, or an employee id
    #[arg(group = "target")]
    email: Option<String>,
    /// Erase this attribute from all users
    #[arg(long, group = "target", value_name = "NAME")]
    attribute: Option<String>,
    /// Erase everyone who left before this day, such as 2026-01-31. People who are suspended, or
    /// whom a file still lists, are kept
    #[arg(long, group = "target", value_name = "DATE")]
    left_before: Option<NaiveDate>,
    /// Erase permanently. Without this flag, the command only shows what would be erased
    #[arg(long)]
    yes: bool,
    #[command(flatten)]
    output: Output,
}

pub async fn run(session: &Session, args: EraseArgs) -> Result<Exit> {
    let target = (args.email.map(Target::Person))
        .or(args.attribute.map(Target::Attribute))
        .or(args.left_before.map(Target::LeftBefore))
        .context("Name a person, an --attribute or a --left-before date.")?;
    let settings = session.config.sync.clone();
    let runner = Runner { db: session.db.clone(), settings, stop: Default::default() };
    let erasure = console::admin(session).erase(&target, &runner, args.yes).await?;
    if args.output.json {
        output::json(&erasure)?;
    } else {
        show(&target, &erasure);
    }
    Ok(Exit::Done)
}

fn show(target: &Target, erasure: &Erasure) {
    let Erasure { erased, people, spared, found, notes } = erasure;
    if *spared > 0 {
        let leavers = counted(*spared, "leaver");
        say!(
            "Keeping {leavers}, because a file or the config still names them, or because they \
             are suspended."
        );
    }
    let what = match target {
        Target::Attribute(name) => format!("the attribute \"{}\"", printable(name)),
        _ if people.is_empty() => {
            say!("There is nobody to erase.");
            return;
        }
        _ => counted(people.len(), "user"),
    };
    say!("{} {what}.", if *erased { "Erased" } else { "This would erase" });
    people.iter().for_each(|person| say!("- {}", printable(person)));
    let places = [
        (found.users, "user row"),
        (found.roles, "role"),
        (found.audit_events, "audit event"),
        (found.planned_events, "planned change"),
        (found.runs, "run"),
        (found.messages, "message"),
        (found.kept_files, "kept file"),
    ];
    let places = places.iter().filter(|(count, _)| *count > 0);
    let places = Vec::from_iter(places.map(|(count, noun)| counted(*count, noun)));
    if !places.is_empty() {
        say!("This affects {}.", places.join(", "));
    }
    notes.iter().for_each(|note| say!("{DOUBTFUL}note{DOUBTFUL:#}: {note}"));
    if *erased {
        say!(
            "rolesync cannot erase from backups, logs, exported files or mail that was already \
             sent."
        );
    } else {
        say!("Nothing was changed. Add --yes to erase, which cannot be undone.");
    }
}
