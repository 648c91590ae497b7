//! What a change to many people does for each of them, as its preview and its result show it.

use super::parts::{Badge, people};
use super::plain_text;
use crate::admin::bulk::{
    AssignmentOutcome, AssignmentResult, RevocationOutcome, RevocationResult,
};
use crate::admin::preview::{Fingerprint, Intent, Outcomes};
use crate::admin::user_upload::{RoleOutcome, RowOutcome, RowResult};
use crate::model::UserId;
use crate::model::text::quoted;

/// The outcomes of one request. The people with a problem come first.
pub struct OutcomeList {
    pub lines: Vec<Line>,
    pub is_applied: bool,
    /// Whether the request was confirmed, and was not applied because its preview was out of date.
    pub is_outdated: bool,
    pub fingerprint: Fingerprint,
}

/// One person, with everything that happens to them.
pub struct Line {
    /// The email or employee id, as it was given.
    pub person: String,
    pub name: Option<String>,
    pub user_id: Option<UserId>,
    /// The person's line in an uploaded file.
    pub file_line: Option<u32>,
    pub steps: Vec<Step>,
}

/// One thing that happens to a person, or does not.
pub struct Step {
    kind: StepKind,
    text: &'static str,
    pub detail: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum StepKind {
    Change,
    NoChange,
    Problem,
}

impl OutcomeList {
    pub fn of<T: Into<Line>>(outcomes: Outcomes<T>, intent: &Intent) -> Self {
        let is_outdated = outcomes.is_outdated(intent);
        let mut lines: Vec<Line> = outcomes.items.into_iter().map(Into::into).collect();
        lines.sort_by_key(|line| !line.has(StepKind::Problem));
        Self {
            lines,
            is_applied: outcomes.is_applied,
            is_outdated,
            fingerprint: outcomes.fingerprint,
        }
    }

    /// How many people are changed.
    pub fn changed(&self) -> usize {
        self.lines.iter().filter(|line| line.has(StepKind::Change)).count()
    }

    /// The people with a problem, as they were given.
    pub fn failures(&self) -> Vec<&str> {
        let failed = self.lines.iter().filter(|line| line.has(StepKind::Problem));
        failed.map(|line| line.person.as_str()).collect()
    }

    pub fn summary(&self) -> String {
        let changed = people(self.changed());
        let mut text = match (self.is_applied, self.changed()) {
            (true, 0) => "Nobody was changed.".to_owned(),
            (true, _) => format!("The change was made for {changed}."),
            (false, 0) => "This would change nobody.".to_owned(),
            (false, _) => format!("This will change {changed}. Nothing has been changed yet."),
        };
        let failures = self.failures().len();
        if failures > 0 {
            text +=
                &format!(" There is a problem for {}, at the top of the list.", people(failures));
        }
        text
    }
}

/// A form that brings the fingerprint of its preview is applied. Any other is only previewed.
pub fn intent(fingerprint: Option<&str>) -> Intent {
    fingerprint.map_or(Intent::Preview, |fingerprint| Intent::ApplyAsPreviewed(fingerprint.into()))
}

impl Line {
    fn has(&self, kind: StepKind) -> bool {
        self.steps.iter().any(|step| step.kind == kind)
    }
}

impl Step {
    fn new(kind: StepKind, text: &'static str, detail: &str) -> Self {
        Self { kind, text, detail: plain_text::message(detail) }
    }

    fn of_assignment(result: AssignmentResult, detail: &str) -> Self {
        match result {
            AssignmentResult::Assigned => Self::new(StepKind::Change, "Gets the role", detail),
            AssignmentResult::Redated => Self::new(StepKind::Change, "Gets a new last day", detail),
            AssignmentResult::AlreadyHeld => {
                Self::new(StepKind::NoChange, "Already has the role", detail)
            }
            AssignmentResult::Unknown => Self::new(StepKind::Problem, "Not found", detail),
            AssignmentResult::Refused => {
                Self::new(StepKind::Problem, "Cannot get the role", detail)
            }
        }
    }

    pub fn badge(&self) -> Badge {
        let tone = match self.kind {
            StepKind::Change => "good",
            StepKind::NoChange => "plain",
            StepKind::Problem => "bad",
        };
        Badge { tone, text: self.text }
    }
}

impl From<AssignmentOutcome> for Line {
    fn from(
        AssignmentOutcome { person, user_id, name, outcome, detail }: AssignmentOutcome,
    ) -> Self {
        let steps = vec![Step::of_assignment(outcome, &detail)];
        Self { person, name, user_id, file_line: None, steps }
    }
}

impl From<RevocationOutcome> for Line {
    fn from(
        RevocationOutcome { person, user_id, name, outcome, detail }: RevocationOutcome,
    ) -> Self {
        let step = match outcome {
            RevocationResult::Revoked => Step::new(StepKind::Change, "Loses the role", &detail),
            RevocationResult::NotHeld => {
                Step::new(StepKind::NoChange, "Does not have the role", &detail)
            }
            RevocationResult::Unknown => Step::new(StepKind::Problem, "Not found", &detail),
            RevocationResult::Refused => Step::new(StepKind::Problem, "Keeps the role", &detail),
        };
        Self { person, name, user_id, file_line: None, steps: vec![step] }
    }
}

impl From<RowOutcome> for Line {
    fn from(row: RowOutcome) -> Self {
        let mut steps = vec![match row.outcome {
            RowResult::Created => Step::new(StepKind::Change, "New user", &row.detail),
            RowResult::Updated => Step::new(StepKind::Change, "New details", &row.detail),
            RowResult::Unchanged => Step::new(StepKind::NoChange, "Same details", &row.detail),
            RowResult::Refused => Step::new(StepKind::Problem, "Skipped", &row.detail),
        }];
        for RoleOutcome { role, outcome, detail } in &row.roles {
            let mut step = Step::of_assignment(*outcome, detail);
            if !step.detail.contains(&quoted(role)) {
                step.detail = format!("The role is “{role}”. {}", step.detail);
            }
            steps.push(step);
        }
        Self {
            person: row.email,
            name: Some(row.name),
            user_id: row.user_id,
            file_line: Some(row.line),
            steps,
        }
    }
}
