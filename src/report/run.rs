//! A run and its problems, for programs and for whoever maintains the files.

use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::Value;
use tokio::io::{AsyncWrite, AsyncWriteExt};
use utoipa::ToSchema;

use super::Result;
use crate::model::{
    Activity, Event, Problem, ProblemReport, RoleId, RunId, Severity, Source, Subject, UserId,
};
use crate::notify::problems_csv;
use crate::store::events::Recorded;
use crate::store::runs::Run;

const LISTED_PER_GROUP: usize = 100;

/// A bounded list of problems, with the true counts.
#[derive(Debug, Serialize, ToSchema)]
pub struct ProblemSummary {
    /// The first 100 of each group.
    pub problems: Vec<Problem>,
    pub problem_count: u64,
    pub problem_groups: Vec<GroupCount>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct GroupCount {
    pub severity: Severity,
    pub code: String,
    pub file: String,
    pub column: String,
    pub count: u64,
}

impl From<&ProblemReport> for ProblemSummary {
    fn from(report: &ProblemReport) -> Self {
        let groups = report.groups.iter().filter_map(|group| {
            let Problem { severity, code, file, column, .. } = group.problems.first()?.clone();
            Some(GroupCount { severity, code, file, column, count: group.count })
        });
        Self {
            problems: report.listed(LISTED_PER_GROUP).into_iter().cloned().collect(),
            problem_count: report.groups.iter().map(|group| group.count).sum(),
            problem_groups: groups.collect(),
        }
    }
}

/// What `sync --json` prints.
#[derive(Debug, Serialize, ToSchema)]
pub struct RunReport {
    #[serde(flatten)]
    pub run: Run,
    #[serde(flatten)]
    pub problems: ProblemSummary,
}

/// Every problem that was kept, and a row for each group that had more.
pub async fn write_problems(
    report: &ProblemReport,
    mut output: impl AsyncWrite + Unpin,
) -> Result<()> {
    output.write_all(&problems_csv(report)?).await?;
    Ok(output.flush().await?)
}

/// One change of a run or of the audit trail.
#[derive(Debug, Serialize, ToSchema)]
pub struct ChangeReport {
    pub id: i64,
    pub at: DateTime<Utc>,
    pub actor: String,
    pub run: Option<RunId>,
    pub source: Source,
    pub subject: Subject,
    pub activity: Activity,
    pub user_id: Option<UserId>,
    pub user: Option<String>,
    pub role_id: Option<RoleId>,
    pub role: Option<String>,
    pub object: Option<String>,
    pub description: String,
    pub before: Option<Value>,
    pub after: Option<Value>,
}

impl From<Recorded> for ChangeReport {
    fn from(Recorded { id, at, actor, run, event }: Recorded) -> Self {
        let (description, (before, after)) = (event.sentence(), event.snapshots());
        let Event { subject, activity, source, user, role, object, .. } = event;
        let (role_id, role) = role.map(|role| (role.id, role.name)).unzip();
        let (user_id, user) = user.map(|user| (user.id, user.name)).unzip();
        Self {
            id,
            at,
            actor,
            run,
            source,
            subject,
            activity,
            user_id,
            user,
            role_id,
            role,
            object,
            description,
            before,
            after,
        }
    }
}
