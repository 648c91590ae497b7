//! `map`: the config that reads an HR system's export.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use chrono::Utc;
use serde::Deserialize;

use super::lone_file::{self, LoneFile};
use super::{Exit, UsageError};
use crate::feed::{self, Input, ProposalOptions};
use crate::model::text::counted;
use crate::model::{FileKind, ProblemCode, Problems, Severity, Wanted, WantedUser};
use crate::plan::{self, OrgSettings, PlanSettings, Policy};
use crate::sync;
use crate::unpack::{self, SheetPreview, UnpackError};

const SHOWN_PER_GROUP: usize = 3;

/// The export for which a config is wanted.
#[derive(Clone, Copy)]
pub struct Export<'e> {
    pub path: &'e Path,
    /// The name of the split set that it is to be.
    pub set: Option<&'e str>,
    pub sheet: Option<&'e str>,
}

/// A `[files]` table that was guessed from one export.
pub struct ProposedConfig {
    pub file: LoneFile,
    pub toml: String,
    /// A summary of what the file reads as under this config.
    pub understood: String,
    pub is_workbook: bool,
    /// Whether a sync would read at least one person under this config.
    pub is_usable: bool,
}

pub fn run(export: Export<'_>, present: &sync::Settings) -> Result<Exit> {
    export
        .set
        .map(feed::check_set_name)
        .transpose()
        .map_err(|message| UsageError(message + "."))?;
    let proposal = ProposedConfig::of(export, &present.files, present.pgp.as_ref())?;
    say!("{}", proposal.toml.trim_end());
    let _ = writeln!(anstream::stderr(), "{}", proposal.understood);
    Ok(if proposal.is_usable { Exit::Done } else { Exit::Failed })
}

impl ProposedConfig {
    /// Proposes a config for an export. Of the `present` settings, only the encoding, the sheet and the
    /// time zone count.
    pub fn of(
        export: Export<'_>,
        present: &feed::Settings,
        pgp: Option<&unpack::Settings>,
    ) -> Result<Self> {
        #[derive(Deserialize)]
        struct Tables {
            files: feed::Settings,
        }
        let key = feed::user_file_key(export.set);
        let present = &present.for_file(&key);
        // The main file's encoding and sheet say nothing of a set that the config does not have yet.
        let is_configured = export.set.is_none() || !present.set_name.is_empty();
        let defaults = feed::Settings::default();
        let own = if is_configured { present } else { &defaults };

        let named_sheet = export.sheet.or(own.sheet.as_deref());
        let mut is_workbook = false;
        let mut sheet = None;
        let mut choose_sheet = |sheets: &[SheetPreview]| {
            let chosen = feed::choose_sheet_to_map(sheets, named_sheet)?;
            is_workbook = true;
            if named_sheet.is_some() || sheets[..chosen].iter().any(|earlier| earlier.is_visible) {
                sheet = Some(sheets[chosen].name.clone());
            }
            Ok(chosen)
        };
        let file = lone_file::read(export.path, pgp, &mut choose_sheet)
            .map_err(|error| explain_unreadable(export.path, error))?;
        let options =
            ProposalOptions { encoding: own.encoding, sheet: sheet.as_deref(), set: export.set };
        let toml = feed::propose(&file.bytes, options)
            .map_err(|cause| anyhow!("{}: {cause}", export.path.display()))?;
        let Tables { files } =
            toml::from_str(&toml).context("The proposal is not a valid config")?;
        let (wanted, problems) =
            read(&file, key, &feed::Settings { timezone: present.timezone, ..files });

        let is_refused = problems.refusal().is_some();
        let report = problems.into_report();
        let problem_lines = report
            .listed(SHOWN_PER_GROUP)
            .into_iter()
            .map(|problem| format!("{}: {problem}\n", problem.severity));
        let mut understood: String = problem_lines.collect();
        if is_refused {
            understood += "A sync would refuse the file until the config is completed.";
        } else {
            understood += &summarize_users(&wanted, present);
            for (count, what) in [
                (report.rejected_rows, "rejected row"),
                (report.count(Severity::Warning), "warning"),
            ] {
                understood.extend((count > 0).then(|| format!(", {}", counted(count, what))));
            }
            understood.push('.');
        }
        let is_usable = !is_refused && wanted.users.iter().any(WantedUser::is_described);
        if !is_refused && !is_usable {
            understood +=
                "\nNo row could be read. Correct the file or the config, as the errors say.";
        }
        Ok(Self { file, toml, understood, is_workbook, is_usable })
    }
}

/// A workbook whose sheet cannot be chosen is a failure. A file that cannot be opened is wrong usage.
fn explain_unreadable(path: &Path, error: anyhow::Error) -> anyhow::Error {
    let path = path.display();
    match error.downcast_ref::<UnpackError>().map(|error| error.code) {
        Some(ProblemCode::AmbiguousSheet | ProblemCode::MissingSheet) => {
            anyhow!("{path}: {error}.")
        }
        _ => UsageError(format!(
            "Cannot read {path}: {error}. Name a CSV file or a workbook of people."
        ))
        .into(),
    }
}

fn read(file: &LoneFile, key: String, settings: &feed::Settings) -> (Wanted, Problems) {
    let (policy, org, mut problems) =
        (Policy::default(), OrgSettings::default(), Problems::default());
    let name = || file.name.clone();
    let input = Input {
        kind: FileKind::User,
        key,
        path: name(),
        name: name(),
        bytes: (&file.bytes).into(),
    };
    let mut wanted = feed::read([input], settings, &policy.full_scope_features, &mut problems);
    if problems.refusal().is_none() {
        let rules = PlanSettings {
            retired: None,
            mode: settings.mode,
            policy: &policy,
            org: &org,
            today: today(settings),
            now: Utc::now(),
        };
        plan::review_without_database(&mut wanted, rules, false, &mut problems);
    }
    (wanted, problems)
}

fn today(settings: &feed::Settings) -> chrono::NaiveDate {
    Utc::now().with_timezone(&settings.timezone).date_naive()
}

/// A summary such as `212 people, 31 marked as having left, 209 managers found`.
fn summarize_users(wanted: &Wanted, settings: &feed::Settings) -> String {
    let (users, today, by_key) = (&wanted.users, today(settings), wanted.users_by_key());
    let left = users.iter().filter(|user| user.is_gone(today)).count();
    let coming =
        users.iter().filter(|user| !user.is_gone(today) && !user.period.covers(today)).count();
    let managers =
        users.iter().filter_map(|user| by_key[wanted.emails.key(user.manager?).index()]).count();
    format!(
        "{} {}, {left} marked as having left, {} found{}",
        users.len(),
        if users.len() == 1 { "person" } else { "people" },
        counted(managers, "manager"),
        if coming > 0 { format!(", {coming} yet to start") } else { String::new() },
    )
}
