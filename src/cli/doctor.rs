//! `doctor`: checks everything that a run needs, and changes nothing.

use anyhow::Result;
use chrono::Utc;
use serde::Serialize;

use super::Exit;
use super::args::{Global, Output};
use super::output::{self, BAD, DOUBTFUL, GOOD};
use super::session::Session;
use crate::config::{Config, Need};
use crate::feed::Layout;
use crate::model::text::counted;
use crate::model::{Problems, Severity};
use crate::schedule::Schedule;
use crate::source;
use crate::store::runs::{self, RunKind, RunStatus};
use crate::store::schedule::ScheduleState;
use crate::store::{self, Db, health, migrate};

keyword_enum! {
    enum Verdict { Ok = "ok", Warning = "warning", Failed = "failed" }
}

#[derive(Serialize)]
struct Finding {
    check: &'static str,
    status: Verdict,
    message: String,
}

struct Findings {
    all: Vec<Finding>,
    format: Output,
}

impl Findings {
    /// Printed at once, because the next check may take a while.
    fn add(&mut self, check: &'static str, status: Verdict, message: impl ToString) {
        let message = format!("{}.", message.to_string().trim_end_matches('.'));
        if !self.format.json {
            let colour = [GOOD, DOUBTFUL, BAD][status as usize];
            say!("{colour}{status:8}{colour:#} {check:9} {message}");
        }
        self.all.push(Finding { check, status, message });
    }
}

pub async fn run(global: &Global, format: Output) -> Result<Exit> {
    let mut findings = Findings { all: Vec::new(), format };
    let config = global.load(Need::Everything);
    match &config {
        Ok(config) => examine(config, &mut findings).await,
        Err(error) => findings.add("config", Verdict::Failed, error),
    }
    if format.json {
        output::json(&findings.all)?;
    }
    let has_failed = findings.all.iter().any(|finding| finding.status == Verdict::Failed);
    Ok(match (config, has_failed) {
        (Err(_), _) => Exit::Usage,
        (_, true) => Exit::Failed,
        (_, false) => Exit::Done,
    })
}

async fn examine(config: &Config, findings: &mut Findings) {
    let origin = config
        .file
        .as_ref()
        .map_or("The environment".to_owned(), |file| file.display().to_string());
    findings.add("config", Verdict::Ok, format!("{origin} is valid"));
    config
        .warnings()
        .into_iter()
        .for_each(|warning| findings.add("config", Verdict::Warning, warning));

    let state =
        Session::with(config.clone(), async |it| Ok(examine_database(&it.db, findings).await?))
            .await;
    let state =
        state.map_err(|error| findings.add("database", Verdict::Failed, error)).unwrap_or_default();
    if let Some(source) = &config.sync.source {
        examine_source(source, &Layout::new(&config.sync.files), findings).await;
    }
    if let Some(mail) = &config.sync.notify.mail {
        match mail.probe().await {
            Ok(()) => findings.add("mail", Verdict::Ok, "The mail server answers"),
            Err(cause) => findings.add(
                "mail",
                Verdict::Failed,
                format!("Cannot use the mail server: {cause}. Check mail.url and its login"),
            ),
        }
    }

    let schedule = Schedule::in_effect(&config.schedule, &state);
    let changed = if schedule.is_overridden { ", as changed in the console" } else { "" };
    match schedule.next_slot(Utc::now()).map(|slot| schedule.timetable.show(slot)) {
        Some(next) => findings.add(
            "schedule",
            Verdict::Ok,
            format!("The next run is at {next} ({}{changed})", schedule.timetable),
        ),
        None => findings.add(
            "schedule",
            Verdict::Warning,
            format!(
                "Auto sync is off{changed}. Turn it on with schedule.enabled, or in the console"
            ),
        ),
    }
}

async fn examine_database(db: &Db, findings: &mut Findings) -> store::Result<ScheduleState> {
    let mut tx = db.begin_long().await?;
    let version = migrate::check_server(&mut tx).await?;
    findings.add(
        "database",
        Verdict::Ok,
        format!("Connected to PostgreSQL {version} ({})", db.location()),
    );
    let missing = health::missing_rights(&mut tx).await?;
    if !missing.is_empty() {
        let message = format!(
            "The database user lacks {}. Grant that, or connect as the owner of the schema rolesync",
            missing.join("; ")
        );
        findings.add("rights", Verdict::Failed, message);
        return Ok(ScheduleState::default());
    }
    findings.add("rights", Verdict::Ok, "The database user has the rights it needs");
    if let pending @ 1.. = migrate::pending(&mut tx).await? {
        findings.add(
            "schema",
            Verdict::Ok,
            format!("`sync`, `run` or `migrate` will apply {}", counted(pending, "migration")),
        );
        return Ok(ScheduleState::default());
    }
    findings.add("schema", Verdict::Ok, "The schema is up to date");
    if let Some(run) = runs::latest(&mut tx, &[RunKind::Sync, RunKind::Approval], &[]).await? {
        let is_troubled =
            matches!(run.status, RunStatus::Failed | RunStatus::Held) || run.rejected_rows > 0;
        let (verdict, advice) = if is_troubled {
            (Verdict::Warning, format!(" See `rolesync runs {}`", run.id))
        } else {
            (Verdict::Ok, String::new())
        };
        findings.add("last run", verdict, format!("{}{advice}", run.headline()));
    }
    let state = store::schedule::state(&mut tx).await?;
    tx.commit().await.map(|()| state)
}

async fn examine_source(source: &source::Settings, layout: &Layout, findings: &mut Findings) {
    let listing = match source::list(source, layout).await {
        Ok(listing) => listing,
        Err(error) => return findings.add("source", Verdict::Failed, error),
    };
    let location = source.location();
    let how = match location.split_once(':').map(|(scheme, _)| scheme) {
        Some("file") => "Listed",
        Some("sftp") => "Verified the host key, logged in and listed",
        Some("ftps") => "Verified the certificate, logged in and listed",
        _ => "Logged in and listed",
    };
    findings.add("source", Verdict::Ok, format!("{how} {location}"));

    let mut problems = Problems::default();
    let inputs =
        layout.arrange(listing.paths(), listing.paths().map(|path| (path, &[][..])), &mut problems);
    if problems.refusal().is_none() {
        let names: Vec<&str> = inputs.iter().map(|input| &*input.name).collect();
        findings.add("layout", Verdict::Ok, format!("Found {}", names.join(", ")));
    }
    for problem in problems.into_report().listed(20) {
        findings.add(
            "layout",
            if problem.severity == Severity::Error { Verdict::Failed } else { Verdict::Warning },
            problem,
        );
    }
}
