//! What the drop folder holds, and what became of it last time.

use sqlx::PgConnection;

use super::findings::{Findings, Verdict};
use crate::feed::Layout;
use crate::model::{Problems, Severity};
use crate::source::Listing;
use crate::store;
use crate::store::runs::{self, RunKind, RunStatus};

pub async fn examine_history(tx: &mut PgConnection, findings: &mut Findings) -> store::Result<()> {
    if let Some(run) = runs::latest(tx, &[RunKind::Sync, RunKind::Approval], &[]).await? {
        let is_troubled =
            matches!(run.status, RunStatus::Failed | RunStatus::Held) || run.rejected_rows > 0;
        let (verdict, advice) = if is_troubled {
            (Verdict::Warning, format!(" See `rolesync runs {}`", run.id))
        } else {
            (Verdict::Ok, String::new())
        };
        findings.add("last run", verdict, format!("{}{advice}", run.headline()));
    }
    Ok(())
}

pub fn examine_layout(listing: &Listing, layout: &Layout, findings: &mut Findings) {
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
