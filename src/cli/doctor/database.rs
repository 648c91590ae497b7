//! Whether the database can be used.

use super::findings::{Findings, Verdict};
use crate::model::text::counted;
use crate::store::{self, Db, Protection, health, migrate};

/// Returns whether the tables can be read.
pub async fn examine(db: &Db, findings: &mut Findings) -> store::Result<bool> {
    let mut tx = db.begin_long().await?;
    let version = migrate::check_server(&mut tx).await?;
    findings.add(
        "database",
        Verdict::Ok,
        format!("Connected to PostgreSQL {version} ({})", db.location()),
    );
    examine_protection(db.protection().await, findings);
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

fn examine_protection(protection: Protection, findings: &mut Findings) {
    let (verdict, state) = match protection {
        Protection::Verified => {
            (Verdict::Ok, "is encrypted, and the server's certificate and name are verified")
        }
        Protection::IssuerVerified => (
            Verdict::Warning,
            "is encrypted, and the server's certificate is verified, but not its name. Set sslmode=verify-full in database.url",
        ),
        Protection::Encrypted => (
            Verdict::Warning,
            "is encrypted, but the server is not verified. Set sslmode=verify-full in database.url, with sslrootcert for a private CA",
        ),
        Protection::Local => (Verdict::Ok, "is not encrypted, and stays on this machine"),
        Protection::None => (
            Verdict::Warning,
            "is not encrypted. Turn on TLS at the server, and set sslmode=verify-full in database.url",
        ),
    };
    findings.add("database", verdict, format!("The connection {state}"));
}
