//! Small things that many pages use.

use askama::Template;
use axum::http::StatusCode;
use axum::response::Response;
use chrono::{DateTime, Utc};

use super::frame::{Frame, page};
use crate::admin::AdminError;
use crate::model::text::counted;
use crate::model::{Activity, Source};
use crate::report::Risk;
use crate::store::runs::{Resolution, Run, RunKind, RunStatus};
use crate::web::{HttpError, Result};

/// Asks before a change. Its form is posted to the address that showed it.
#[derive(Template)]
#[template(path = "confirm.html")]
pub struct Confirmation {
    pub frame: Frame,
    pub question: String,
    pub consequences: Vec<String>,
    pub button: &'static str,
    pub is_destructive: bool,
    pub back: String,
}

impl Confirmation {
    pub fn destructive(
        frame: Frame,
        question: String,
        consequences: Vec<String>,
        button: &'static str,
        back: String,
    ) -> Result<Response> {
        page(Self { frame, question, consequences, button, is_destructive: true, back })
    }
}

/// Why a form is shown again, with what was typed. The default has nothing to say.
#[derive(Default)]
pub struct FormError(HttpError);

impl FormError {
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    pub fn summary(&self) -> Option<&str> {
        if self.0.fields.is_empty() {
            Some(self.0.detail.as_str()).filter(|detail| !detail.is_empty())
        } else {
            Some("Nothing was saved. Correct the fields that are marked below.")
        }
    }

    pub fn about(&self, field: &str) -> Option<&str> {
        self.0.fields.of(field)
    }
}

impl From<HttpError> for FormError {
    fn from(error: HttpError) -> Self {
        Self(error)
    }
}

impl From<AdminError> for FormError {
    fn from(error: AdminError) -> Self {
        Self(error.into())
    }
}

/// A word in a coloured pill.
pub struct Badge {
    pub tone: &'static str,
    pub text: &'static str,
}

pub trait HasBadge {
    fn badge(&self) -> Badge;
}

fn badge((tone, text): (&'static str, &'static str)) -> Badge {
    Badge { tone, text }
}

impl HasBadge for Source {
    fn badge(&self) -> Badge {
        badge(match self {
            Self::Ui => ("accent", "UI"),
            Self::Csv => ("plain", "CSV"),
            Self::Org => ("teal", "Org feed"),
        })
    }
}

impl HasBadge for Run {
    fn badge(&self) -> Badge {
        badge(match (self.status, self.resolution) {
            (RunStatus::Running, _) => ("accent", "Running"),
            (RunStatus::Applied, _) if self.rejected_rows > 0 => ("warn", "Applied in part"),
            (RunStatus::Applied, _) => ("good", "Applied"),
            (RunStatus::Unchanged, _) if self.rejected_rows > 0 => ("warn", "Unchanged"),
            (RunStatus::Unchanged, _) => ("plain", "Unchanged"),
            (RunStatus::Held, Some(Resolution::Approved)) => ("plain", "Held, then approved"),
            (RunStatus::Held, Some(Resolution::Rejected)) => ("plain", "Held, then rejected"),
            (RunStatus::Held, Some(Resolution::Superseded)) => ("plain", "Held, then replaced"),
            (RunStatus::Held, _) => ("warn", "Held"),
            (RunStatus::Failed, _) => ("bad", "Failed"),
            (RunStatus::DryRun, _) => ("teal", "Preview"),
        })
    }
}

impl HasBadge for Risk {
    fn badge(&self) -> Badge {
        badge(match self {
            Self::High => ("bad", "High risk"),
            Self::Medium => ("warn", "Medium risk"),
            Self::Low => ("plain", "Low risk"),
        })
    }
}

impl HasBadge for Activity {
    fn badge(&self) -> Badge {
        let tone = match self.sign() {
            '+' => "good",
            '-' => "bad",
            _ => "warn",
        };
        badge((tone, self.as_str()))
    }
}

/// Templates pass values behind any number of references.
impl<T: HasBadge> HasBadge for &T {
    fn badge(&self) -> Badge {
        T::badge(self)
    }
}

pub fn badge_of(value: impl HasBadge) -> Badge {
    value.badge()
}

pub fn kind_of_run(kind: &RunKind) -> &'static str {
    match kind {
        RunKind::Sync => "Sync",
        RunKind::DryRun => "Preview",
        RunKind::Approval => "Approval",
        RunKind::Rollback => "Rollback",
        RunKind::Retirement => "Retirement",
    }
}

/// An instant relative to now, such as `3 hours ago` or `in 2 days`.
pub fn relative(instant: &DateTime<Utc>) -> String {
    let since = Utc::now() - *instant;
    let span = match since.abs() {
        distance if distance.num_minutes() < 1 => "a moment".to_owned(),
        distance if distance.num_hours() < 1 => counted(distance.num_minutes(), "minute"),
        distance if distance.num_days() < 2 => counted(distance.num_hours(), "hour"),
        distance => counted(distance.num_days(), "day"),
    };
    if since.num_seconds() < 0 { format!("in {span}") } else { format!("{span} ago") }
}

/// A count of people, such as `1 person` or `2,000 people`.
pub fn people(count: impl ToString) -> String {
    let count = number(count);
    format!("{count} {}", if count == "1" { "person" } else { "people" })
}

/// A number with its thousands separated, such as `1,000,000`.
pub fn number(count: impl ToString) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_grouped_in_thousands() {
        let shown = [0, 999, 1_000, 123_456, 1_234_567].map(super::number);
        assert_eq!(shown, ["0", "999", "1,000", "123,456", "1,234,567"]);
    }
}
