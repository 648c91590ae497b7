//! Reads the state that a plan starts from.

use sqlx::PgConnection;

use super::locks::{self, Lock};
use super::{Result, copy, orgs, roles};
use crate::model::{Owner, RoleId, UserDetails, UserId};
use crate::plan::{Current, NextIds};

const USERS: &str = "SELECT id, email, name, manager_email, profile, self_registration, ext_registration,
        CASE WHEN cardinality(groups) > 0 THEN array_to_string(groups, '|') END, attributes, active, source, source_file
    FROM rolesync.users";

const ASSIGNMENTS: &str = "SELECT user_id, role_id, source, source_file FROM rolesync.assignments";

/// Takes the write lock first, so the state stays as it was read until the transaction ends.
pub async fn lock_and_load(tx: &mut PgConnection) -> Result<Current> {
    locks::take(tx, Lock::Write).await?;
    let mut current = Current::default();
    copy::read(tx, USERS, |mut row| {
        let id = UserId(row.bigint()?);
        let details = UserDetails {
            email: row.text()?,
            name: row.text()?,
            manager: row.text()?,
            profile: row.text()?,
            self_registration: row.text()?,
            ext_registration: row.text()?,
            groups: row.text()?,
            attributes: row.jsonb()?,
        };
        current.add_user(id, &details, row.boolean()?, owner(&mut row)?);
        Some(())
    })
    .await?;
    copy::read(tx, ASSIGNMENTS, |mut row| {
        current.add_assignment(UserId(row.bigint()?), RoleId(row.bigint()?), owner(&mut row)?);
        Some(())
    })
    .await?;
    current.roles = roles::all(tx).await?;
    current.orgs = orgs::all(tx).await?;
    let (user, role, org) = sqlx::query_as(include_str!("sql/next_ids.sql")).fetch_one(tx).await?;
    current.next_ids = NextIds { user, role, org };
    current.sort();
    Ok(current)
}

fn owner<'a>(row: &mut copy::Fields<'a>) -> Option<Owner<'a>> {
    Some(Owner {
        source: row.text()?.parse().ok()?,
        file: Some(row.text()?).filter(|file| !file.is_empty()),
    })
}
