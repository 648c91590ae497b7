//! Reading the audit trail backwards.

use sqlx::PgConnection;

use crate::store::Result;
use crate::store::events::{EventRange, Ledger};

/// The range that holds the last `count` events before an id, or of all.
pub async fn latest(
    tx: &mut PgConnection,
    before: Option<i64>,
    count: i64,
) -> Result<Option<EventRange>> {
    let query = "SELECT min(id), max(id) FROM (
             SELECT id FROM rolesync.audit_events WHERE $1::bigint IS NULL OR id < $1 ORDER BY id DESC LIMIT $2
         ) AS latest";
    let (first, last) = sqlx::query_as(query).bind(before).bind(count).fetch_one(tx).await?;
    Ok(Option::zip(first, last).map(|(first, last)| EventRange {
        ledger: Ledger::Audit,
        first,
        last,
    }))
}
