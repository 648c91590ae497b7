//! `check`: what rolesync understands of a file or a drop folder.

use std::path::Path;

use anyhow::Result;
use chrono::NaiveDate;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::options::Output;
use super::{Exit, UsageError, lone_file, output};
use crate::config::Config;
use crate::feed::{self, Input};
use crate::model::text::counted;
use crate::model::{
    CellLocation, Owner, ProblemCode, Problems, Wanted, WantedAssignment, WantedNode,
};
use crate::report::ProblemSummary;
use crate::sync::{self, Settings};
use crate::unpack::{SheetPreview, UnpackError};
use crate::{plan, source};

/// The causes of a failure to open a file that keep their own code.
const SHEET_CODES: [ProblemCode; 2] = [ProblemCode::AmbiguousSheet, ProblemCode::MissingSheet];

pub async fn run(config: &Config, path: &Path, format: Output) -> Result<Exit> {
    let settings = &*config.sync;
    let is_folder = path
        .metadata()
        .map_err(|error| {
            UsageError(format!(
                "Cannot open {}: {error}. Name a CSV file or a drop folder.",
                path.display()
            ))
        })?
        .is_dir();
    let read =
        if is_folder { read_folder(path, settings).await } else { read_file(path, settings) };
    let (mut wanted, mut problems) = read.unwrap_or_else(|cause| {
        let mut problems = Problems::default();
        problems.refuse(
            cause
                .downcast_ref::<UnpackError>()
                .map(|error| error.code)
                .filter(|code| SHEET_CODES.contains(code))
                .unwrap_or(ProblemCode::Unreadable),
            CellLocation::file(&path.to_string_lossy()),
            format!("{}.", cause.to_string().trim_end_matches('.')),
        );
        (Wanted::default(), problems)
    });
    let is_refused = problems.refusal().is_some();
    if is_refused {
        wanted = Wanted::default();
    }
    let rules = settings.plan_settings(chrono::Utc::now());
    plan::review_without_database(&mut wanted, rules, is_folder, &mut problems);

    let report = problems.into_report();
    if format.json {
        output::json(&Understood::of(
            &wanted,
            rules.today,
            (&report).into(),
            report.rejected_rows,
        ))?;
    } else {
        output::problems(&report);
        if is_refused {
            say!("Refused: a sync would apply nothing until these errors are corrected.");
        } else {
            let Wanted { users, roles, assignments, orgs, org_roles, .. } = &wanted;
            let mut totals = vec![
                counted(users.len(), "user"),
                counted(roles.len(), "role"),
                counted(assignments.len(), "assignment"),
            ];
            if !orgs.is_empty() || !org_roles.is_empty() {
                totals.extend([counted(orgs.len(), "org"), counted(org_roles.len(), "org role")]);
            }
            say!("Understood {} in {}.", totals.join(", "), counted(wanted.files.len(), "file"));
            if filtered_rows(&wanted) > 0 {
                say!("The filter left out {}.", counted(filtered_rows(&wanted), "row"));
            }
        }
    }
    Ok(match (is_refused, report.rejected_rows) {
        (true, _) => Exit::Failed,
        (false, 0) => Exit::Done,
        (false, _) => Exit::RejectedRows,
    })
}

async fn read_folder(path: &Path, settings: &Settings) -> Result<(Wanted, Problems)> {
    let folder = source::Settings::local(&std::path::absolute(path)?);
    let parsed = sync::parse(sync::newest_in_drop(&folder, settings).await?, &[], settings);
    Ok((parsed.wanted, parsed.problems))
}

fn read_file(path: &Path, settings: &Settings) -> Result<(Wanted, Problems)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut choose_sheet =
        |sheets: &[SheetPreview]| feed::choose_sheet(&name, sheets, &settings.files);
    let file = lone_file::read(path, settings.pgp.as_ref(), &mut choose_sheet)?;
    let input = Input::lone(&file.name, &file.bytes, &settings.files);
    let mut problems = file.problems;
    Ok((
        feed::read([input], &settings.files, &settings.policy.full_scope_features, &mut problems),
        problems,
    ))
}

fn filtered_rows(wanted: &Wanted) -> u64 {
    wanted.files.iter().map(|file| file.filtered_rows).sum()
}

/// A JSON array that is made as it is written.
struct Lazy<'a>(Box<dyn Fn() -> Box<dyn Iterator<Item = Value> + 'a> + 'a>);

impl<'a> Lazy<'a> {
    fn of<T>(rows: &'a [T], json: impl Fn(&'a T) -> Option<Value> + Copy + 'a) -> Self {
        Self(Box::new(move || Box::new(rows.iter().filter_map(json))))
    }
}

impl Serialize for Lazy<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

#[derive(Serialize)]
struct Understood<'a> {
    users: Lazy<'a>,
    roles: Lazy<'a>,
    assignments: Lazy<'a>,
    deleted_roles: Lazy<'a>,
    revoked_assignments: Lazy<'a>,
    orgs: Lazy<'a>,
    org_roles: Lazy<'a>,
    rejected_rows: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    filtered_rows: Option<u64>,
    #[serde(flatten)]
    problems: ProblemSummary,
}

impl<'a> Understood<'a> {
    fn of(
        wanted: &'a Wanted,
        today: NaiveDate,
        problems: ProblemSummary,
        rejected_rows: u64,
    ) -> Self {
        let without = |mut object: Value, key: &str| {
            object.as_object_mut()?.shift_remove(key);
            Some(object)
        };
        let pair = |it: &WantedAssignment| {
            let mut pair = json!({"email": wanted.emails.spelling(it.user), "role": wanted.role_names.spelling(it.role)});
            it.until.into_iter().for_each(|until| pair["valid_until"] = json!(until));
            pair
        };
        let node = |it: &WantedNode| {
            Some(json!({"parent": it.parent, "customer_id": it.customer_id, "name": it.title}))
        };
        Self {
            users: Lazy::of(&wanted.users, move |user| match wanted.packed(user) {
                Some(packed) => {
                    without(
                        json!(packed.unpack().to_user(
                            user.state.is_active() && user.period.covers(today),
                            Owner::UI
                        )),
                        "source",
                    )
                }
                None => Some(
                    json!({"email": wanted.emails.spelling(user.email), "name": "", "manager": null, "active": false, "attributes": {}}),
                ),
            }),
            roles: Lazy::of(&wanted.roles, move |role| {
                let definition = role.definition.as_ref()?;
                if definition.active {
                    without(json!(definition), "active")
                } else {
                    Some(json!(definition))
                }
            }),
            deleted_roles: Lazy::of(&wanted.roles, |role| {
                role.definition
                    .is_none()
                    .then(|| json!({"name": wanted.role_names.spelling(role.name)}))
            }),
            assignments: Lazy::of(&wanted.assignments, move |row| (!row.revoke).then(|| pair(row))),
            revoked_assignments: Lazy::of(&wanted.assignments, move |row| {
                row.revoke.then(|| pair(row))
            }),
            orgs: Lazy::of(&wanted.orgs, node),
            org_roles: Lazy::of(&wanted.org_roles, node),
            rejected_rows,
            filtered_rows: Some(filtered_rows(wanted)).filter(|count| *count > 0),
            problems,
        }
    }
}
