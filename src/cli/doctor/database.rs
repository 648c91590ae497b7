//! Whether the database can be used.

use super::findings::{Findings, Verdict};
use crate::model::text::counted;
use crate::store::{self, Db, health, migrate};

/// Returns whether the tables can be read.
pub async fn examine(db: &Db, findings: &mut Findings) -> store::Result<bool> {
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
        return Ok(false);
    }
    findings.add("rights", Verdict::Ok, "The database user has the rights it needs");
    if let pending @ 1.. = migrate::pending(&mut tx).await? {
        findings.add(
            "schema",
            Verdict::Ok,
            format!("`sync`, `run` or `migrate` will apply {}", counted(pending, "migration")),
        );
        return Ok(false);
    }
    findings.add("schema", Verdict::Ok, "The schema is up to date");
    tx.commit().await.map(|()| true)
}
