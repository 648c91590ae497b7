//! The embedded migrations. A released one is never edited.

use std::time::Duration;

use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{Connection, PgConnection};

use super::db::{BEGIN, LONG_TRANSACTION};
use super::locks::{self, Lock};
use super::{Db, Result, StoreError};

const OLDEST_SERVER: i32 = 140_000;
/// How long a migration's transaction may be idle. A process that is suspended while it migrates
/// must not keep all others from starting.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

fn migrator() -> Migrator {
    let mut migrator = sqlx::migrate!();
    migrator.dangerous_set_table_name("rolesync._sqlx_migrations");
    // Its own lock is session-level, which PgBouncer cannot keep.
    migrator.set_locking(false);
    migrator
}

/// The schema number of this binary, which is the number of its last migration.
pub fn latest_version() -> i64 {
    migrator().iter().map(|migration| migration.version).max().unwrap_or(0)
}

/// How many migrations are still to be applied. A schema newer than this binary is an error.
pub async fn pending(tx: &mut PgConnection) -> Result<usize> {
    let has_table: bool =
        sqlx::query_scalar("SELECT to_regclass('rolesync._sqlx_migrations') IS NOT NULL")
            .fetch_one(&mut *tx)
            .await?;
    let applied: Vec<i64> = if has_table {
        sqlx::query_scalar("SELECT version FROM rolesync._sqlx_migrations ORDER BY version DESC")
            .fetch_all(tx)
            .await?
    } else {
        Vec::new()
    };
    let migrator = migrator();
    if let Some(unknown) = applied.iter().find(|version| !migrator.version_exists(**version)) {
        return Err(StoreError::permanent(format!(
            "The database schema (version {unknown}) is newer than this rolesync {} knows. Upgrade rolesync",
            env!("CARGO_PKG_VERSION")
        )));
    }
    Ok(migrator.iter().filter(|migration| !applied.contains(&migration.version)).count())
}

/// Fails unless the schema is up to date. It is for commands that do not migrate.
pub async fn require_current(db: &Db) -> Result<()> {
    let mut tx = db.begin_long().await?;
    let pending = pending(&mut tx).await?;
    tx.commit().await?;
    match pending {
        0 => Ok(()),
        _ => Err(StoreError::permanent(
            "The database schema is missing or out of date. Run `rolesync migrate` or `rolesync sync`",
        )),
    }
}

/// Applies what is pending, all in one transaction, and returns how many that was.
pub async fn apply(db: &Db) -> Result<usize> {
    let mut connection = db.connect_alone().await?;
    // Through sqlx, so that it nests each migration in this transaction and does not commit it.
    let mut tx = connection.begin_with(BEGIN).await?;
    sqlx::raw_sql(LONG_TRANSACTION).execute(&mut *tx).await?;
    locks::limit_idleness(&mut tx, LONGEST_SILENCE).await?;
    locks::take(&mut tx, Lock::Migration).await?;
    let pending = pending(&mut tx).await?;
    if pending > 0 {
        check_server(&mut tx).await?;
        // Even with IF NOT EXISTS, creating needs a right that the schema's owner may lack.
        let create = "DO $$ BEGIN IF to_regnamespace('rolesync') IS NULL THEN CREATE SCHEMA rolesync; END IF; END $$";
        sqlx::raw_sql(create).execute(&mut *tx).await?;
        migrator().run_direct(None, &mut *tx, false).await.map_err(|error| match error {
            MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
            other => StoreError::permanent(format!("Cannot migrate the database: {other}. Use the rolesync release that made this schema, or a later one")),
        })?;
    }
    tx.commit().await?;
    connection.close().await?;
    Ok(pending)
}

/// Checks the server's version and encoding, and returns the version.
pub async fn check_server(tx: &mut PgConnection) -> Result<String> {
    let (number, version, encoding): (i32, String, String) = sqlx::query_as(
        "SELECT current_setting('server_version_num')::int, current_setting('server_version'), current_setting('server_encoding')",
    )
    .fetch_one(tx)
    .await?;
    if number < OLDEST_SERVER {
        Err(StoreError::permanent(format!(
            "The server is PostgreSQL {version}. Use version 14 or later"
        )))
    } else if encoding != "UTF8" {
        Err(StoreError::permanent(format!(
            "The database's encoding is {encoding}. Create it with ENCODING 'UTF8'"
        )))
    } else {
        Ok(version)
    }
}
