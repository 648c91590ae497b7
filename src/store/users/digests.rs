//! Reads users back by the digest that is stored with each. A row that anyone has written since its
//! digest was stored is read whole, so drift is still seen.

use sqlx::PgConnection;

use super::visit;
use crate::model::{Digest, InactiveBecause, Owner, Presence, Source, Term, UserId};
use crate::plan::{Current, StoredUser};
use crate::store::{Result, copy};

/// Reading a few rows whole is cheaper than writing them.
const MOST_LEFT_STALE: usize = 2_000;
const BATCH: usize = 20_000;
const USUAL_FILE: &str = "user.csv";

/// This transaction, as `xmin` will show it.
#[derive(Debug, Clone, Copy)]
pub struct Stamp(pub(super) i32);

pub async fn stamp(tx: &mut PgConnection) -> Result<Stamp> {
    let id: i64 =
        sqlx::query_scalar("SELECT pg_current_xact_id()::text::bigint").fetch_one(tx).await?;
    Ok(Stamp(id as i32))
}

/// Comes before the first digest is made, or none would equal a stored one.
pub async fn adopt_seed(tx: &mut PgConnection) -> Result<()> {
    let seed: i64 =
        sqlx::query_scalar("SELECT digest_seed FROM rolesync.state").fetch_one(tx).await?;
    Digest::use_seed(seed as u64);
    Ok(())
}

/// The usual value of each column is sent as NULL, which costs next to nothing.
pub async fn load(tx: &mut PgConnection, current: &mut Current) -> Result<()> {
    let query = format!(
        "SELECT id, email, CASE WHEN xmin = digest_xid THEN digest END, employee_id, start_date, end_date,
                CASE WHEN employee_id IS NULL AND ({} OR NOT active) THEN name END,
                CASE WHEN NOT active THEN coalesce(inactive_because, 'absent') END,
                CASE WHEN suspension IS NOT NULL THEN true END, nullif(source, 'csv'),
                CASE WHEN source_file IS NULL THEN '/' WHEN source_file <> '{USUAL_FILE}' THEN source_file END
         FROM rolesync.users",
        current.expects_ids
    );
    let mut stale = Vec::new();
    copy::read(tx, &query, |mut row| {
        let (id, email, digest) = (UserId(row.bigint()?), row.text()?, row.nullable_bigint()?);
        stale.extend(digest.is_none().then_some(id));
        let (employee_id, term, name) =
            (row.text()?, Term { start: row.date()?, end: row.date()? }, row.text()?);
        let presence = match row.text()? {
            "" => Presence::Active,
            because => Presence::stored(
                false,
                InactiveBecause::ALL.iter().copied().find(|it| it.as_str() == because),
            ),
        };
        let is_suspended = row.boolean()?;
        let source = if row.text()?.is_empty() { Source::Csv } else { Source::Ui };
        let file = match row.text()? {
            "" => Some(USUAL_FILE),
            "/" => None,
            file => Some(file),
        };
        let (digest, owner) =
            (Digest::from_stored(digest.unwrap_or_default()), Owner { source, file });
        current.add_user(StoredUser {
            id,
            email,
            employee_id,
            name,
            term,
            digest,
            presence,
            is_suspended,
            owner,
        });
        Some(())
    })
    .await?;
    current.sort_users();
    stale.sort_unstable();
    let mut scratch = String::new();
    visit(tx, &stale, |id, details| current.set_digest(id, details.digest(&mut scratch))).await?;
    current.unstamped = stale;
    Ok(())
}

/// After an upgrade, a restore or an application's bulk update. Comes before the run's own changes.
pub async fn renew(tx: &mut PgConnection, current: &Current) -> Result<()> {
    if current.unstamped.len() <= MOST_LEFT_STALE.max(current.users.len() / 50) {
        return Ok(());
    }
    let Stamp(xid) = stamp(tx).await?;
    for ids in current.unstamped.chunks(BATCH) {
        let digests: Vec<_> =
            ids.iter().map(|id| current.user(*id).map(|it| it.digest.to_stored())).collect();
        let query = "UPDATE rolesync.users SET digest = new.digest, digest_xid = $3
             FROM unnest($1::bigint[], $2::bigint[]) AS new (id, digest) WHERE users.id = new.id";
        sqlx::query(query).bind(ids).bind(digests).bind(xid).execute(&mut *tx).await?;
    }
    Ok(())
}
