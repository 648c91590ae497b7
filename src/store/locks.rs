//! The advisory locks. All are transaction-level, and none of them blocks a reader.

use sqlx::PgConnection;

use super::Result;

/// "role" in ASCII. The trigger function `rolesync.wait_for_run` has the same numbers.
const CLASS: i32 = 0x726f_6c65;

#[derive(Debug, Clone, Copy)]
pub enum Lock {
    /// Held for a whole run, from before the download, so that older files never follow newer ones.
    Turn = 1,
    /// Held by whoever reads users, roles or assignments in order to change them.
    Write = 2,
    Migration = 3,
}

pub async fn take(tx: &mut PgConnection, lock: Lock) -> Result<()> {
    sqlx::query("SELECT pg_advisory_xact_lock($1, $2)")
        .bind(CLASS)
        .bind(lock as i32)
        .execute(tx)
        .await?;
    Ok(())
}

pub async fn try_take(tx: &mut PgConnection, lock: Lock) -> Result<bool> {
    Ok(sqlx::query_scalar("SELECT pg_try_advisory_xact_lock($1, $2)")
        .bind(CLASS)
        .bind(lock as i32)
        .fetch_one(tx)
        .await?)
}
