//! Whether the database can be used.

use super::findings::{CheckStatus, Findings};
use crate::model::text::counted;
use crate::store::{self, Db, Protection, health, migrate};

/// Checks the connection, the user's rights and the schema. Returns whether the tables can be read.
pub async fn examine(db: &Db, findings: &mut Findings) -> store::Result<bool> {
    let mut tx = db.begin_long().await?;
    let version = migrate::check_server(&mut tx).await?;
    findings.add(
        "database",
        CheckStatus::Ok,
        format!("Connected to PostgreSQL {version} ({})", db.location()),
    );
    examine_protection(db.protection().await, findings);
    let missing = health::missing_rights(&mut tx).await?;
    if !missing.is_empty() {
        let message = format!(
            "The database user lacks {}. Grant that, or connect as the owner of the schema rolesync",
            missing.join("; ")
        );
        findings.add("rights", CheckStatus::Failed, message);
        return Ok(false);
    }
    findings.add("rights", CheckStatus::Ok, "The database user has the rights it needs");
    if let pending @ 1.. = migrate::pending(&mut tx).await? {
        findings.add(
            "schema",
            CheckStatus::Ok,
            format!("`sync`, `run` or `migrate` will apply {}", counted(pending, "migration")),
        );
        return Ok(false);
    }
    findings.add("schema", CheckStatus::Ok, "The schema is up to date");
    tx.commit().await.map(|()| true)
}

fn examine_protection(protection: Protection, findings: &mut Findings) {
    let (status, state) = match protection {
        Protection::Verified => {
            (CheckStatus::Ok, "is encrypted, and the server's certificate and name are verified")
        }
        Protection::IssuerVerified => (
            CheckStatus::Warning,
            "is encrypted, and the server's certificate is verified, but not its name. Set sslmode=verify-full in database.url",
        ),
        Protection::Encrypted => (
            CheckStatus::Warning,
            "is encrypted, but the server is not verified. Set sslmode=verify-full in database.url, with sslrootcert for a private CA",
        ),
        Protection::Local => {
            (CheckStatus::Ok, "is not encrypted, but it does not leave this machine")
        }
        Protection::None => (
            CheckStatus::Warning,
            "is not encrypted. Turn on TLS at the server, and set sslmode=verify-full in database.url",
        ),
    };
    findings.add("database", status, format!("The connection {state}"));
}
