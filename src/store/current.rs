//! Reads the state that a plan starts from.

use sqlx::PgConnection;

use super::locks::{self, Lock};
use super::{Result, assignments, copy, orgs, roles, users};
use crate::model::{RoleId, UserId};
use crate::plan::{Current, NextIds};

const ASSIGNMENTS: &str = "SELECT user_id, role_id, source, source_file FROM rolesync.assignments";

/// Takes the write lock first, so the state stays as it was read until the transaction ends.
pub async fn lock_and_load(tx: &mut PgConnection, expects_ids: bool) -> Result<Current> {
    locks::take(tx, Lock::Write).await?;
    let mut current = Current::default();
    current.expects_ids = expects_ids;
    users::load(tx, &mut current).await?;
    copy::read(tx, ASSIGNMENTS, |mut row| {
        current.add_assignment(UserId(row.bigint()?), RoleId(row.bigint()?), row.owner()?);
        Some(())
    })
    .await?;
    current.roles = roles::all(tx).await?;
    current.contested = roles::names::contested(tx).await?;
    current.former_names = roles::names::former(tx).await?;
    current.validities = assignments::validities(tx).await?;
    current.pins = users::addresses::pins(tx).await?;
    current.orgs = orgs::all(tx).await?;
    let (user, role, org) = sqlx::query_as(include_str!("sql/next_ids.sql")).fetch_one(tx).await?;
    current.next_ids = NextIds { user, role, org };
    current.sort();
    Ok(current)
}
