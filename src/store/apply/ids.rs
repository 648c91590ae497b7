//! Ids for new rows, drawn from the sequences so that an application that does the same never collides.

use sqlx::{AssertSqlSafe, PgConnection};

use super::BATCH;
use crate::plan::{NextIds, PerTable, Plan};
use crate::store::Result;

pub async fn reserve_for(tx: &mut PgConnection, plan: &mut Plan<'_>, next: NextIds) -> Result<()> {
    let needed = plan.ids_needed(next);
    let reserved = PerTable {
        users: reserve(tx, "users", needed.users).await?,
        roles: reserve(tx, "roles", needed.roles).await?,
        orgs: reserve(tx, "orgs", needed.orgs).await?,
    };
    plan.renumber(next, &reserved);
    Ok(())
}

/// In ascending order, and past any id that an application gave by hand. The caller holds the write lock.
pub async fn reserve(tx: &mut PgConnection, table: &'static str, count: i64) -> Result<Vec<i64>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let catch_up = format!(
        "SELECT setval('rolesync.{table}_id_seq', highest)
         FROM rolesync.{table}_id_seq, (SELECT max(id) FROM rolesync.{table}) AS given (highest)
         WHERE highest >= last_value + is_called::int"
    );
    sqlx::query(AssertSqlSafe(catch_up)).execute(&mut *tx).await?;
    let draw = format!(
        "SELECT ARRAY(SELECT nextval('rolesync.{table}_id_seq') FROM (SELECT generate_series(1, $1)) AS each)"
    );
    let mut ids = Vec::with_capacity(count as usize);
    for drawn in (0..count).step_by(BATCH) {
        let batch =
            sqlx::query_scalar(AssertSqlSafe(draw.clone())).bind((count - drawn).min(BATCH as i64));
        ids.append(&mut batch.fetch_one(&mut *tx).await?);
    }
    Ok(ids)
}
