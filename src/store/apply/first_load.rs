//! Inserts the assignments of a large first load, with their foreign keys checked once for all rows.
//!
//! Postgres checks a foreign key row by row, and that is several times slower than adding the key to a
//! full table. Dropping a key blocks readers until the commit, so it is done only if there was
//! nothing to read before the run.

use sqlx::{AssertSqlSafe, PgConnection};

use super::BATCH;
use crate::plan::{AssignmentChange, Plan};
use crate::store::{Result, assignments};

/// With fewer assignments, the time that is saved is not worth making readers wait.
const LEAST_ASSIGNMENTS: usize = 10_000;

/// Whether the plan has many assignments, and there is no user, role or assignment yet.
pub async fn is_large_first_load(tx: &mut PgConnection, plan: &Plan<'_>) -> Result<bool> {
    if plan.granted.len() < LEAST_ASSIGNMENTS {
        return Ok(false);
    }
    let query = "SELECT NOT EXISTS (SELECT FROM rolesync.users)
            AND NOT EXISTS (SELECT FROM rolesync.roles)
            AND NOT EXISTS (SELECT FROM rolesync.assignments)";
    Ok(sqlx::query_scalar(query).fetch_one(tx).await?)
}

/// Drops the keys, inserts the rows and adds the keys again. If a lock or a right is missing, it
/// inserts the rows with the keys in place.
pub async fn insert_assignments(
    tx: &mut PgConnection,
    granted: &[AssignmentChange<'_>],
) -> Result<()> {
    let (drop_keys, add_keys): (String, String) =
        sqlx::query_as(include_str!("foreign_keys.sql")).fetch_one(&mut *tx).await?;
    if try_to_drop_keys(tx, &drop_keys, &add_keys).await? {
        assignments::copy_all(tx, granted).await?;
        sqlx::raw_sql(AssertSqlSafe(add_keys)).execute(tx).await?;
    } else {
        for batch in granted.chunks(BATCH) {
            assignments::insert_all(tx, batch).await?;
        }
    }
    Ok(())
}

/// Returns false, and changes nothing, if the server refuses to drop the keys or to add them again.
async fn try_to_drop_keys(tx: &mut PgConnection, drop_keys: &str, add_keys: &str) -> Result<bool> {
    let lock_timeout: String =
        sqlx::query_scalar("SELECT current_setting('lock_timeout')").fetch_one(&mut *tx).await?;
    // Another writer is waiting for this run, so waiting for it would be a deadlock. Only readers get
    // a moment to finish. Adding the keys to the empty table shows that it will be allowed later.
    let attempt = format!(
        "SAVEPOINT keys;
         LOCK rolesync.users, rolesync.roles, rolesync.assignments IN EXCLUSIVE MODE NOWAIT;
         SET LOCAL lock_timeout = '250ms';
         {drop_keys} {add_keys} {drop_keys}
         RELEASE keys"
    );
    match sqlx::raw_sql(AssertSqlSafe(attempt)).execute(&mut *tx).await {
        Ok(_) => {
            let restore = sqlx::query("SELECT set_config('lock_timeout', $1, true)");
            restore.bind(lock_timeout).execute(tx).await?;
            Ok(true)
        }
        Err(sqlx::Error::Database(refusal)) => {
            sqlx::raw_sql("ROLLBACK TO keys; RELEASE keys").execute(tx).await?;
            tracing::info!(
                cause = refusal.message(),
                "The first load checks its foreign keys row by row, which is slower"
            );
            Ok(false)
        }
        Err(error) => Err(error.into()),
    }
}
