//! Where an address is named outside its own user's row.
//!
//! Whoever gets such an address also gets what the address stands for: reports, a scope or a role.

use sqlx::PgConnection;

use crate::model::text::{fold, same};
use crate::store::{Result, roles};

/// Whether any user names this address as their manager.
pub async fn has_reports(tx: &mut PgConnection, address: &str) -> Result<bool> {
    let query = r#"SELECT EXISTS (
         SELECT FROM rolesync.users WHERE rolesync.fold(manager_email) COLLATE "C" = $1)"#;
    Ok(sqlx::query_scalar(query).bind(&*fold(address)).fetch_one(tx).await?)
}

/// Whether a user's manager, a role's scope or rule, or a pin names this address.
pub async fn is_named(tx: &mut PgConnection, address: &str) -> Result<bool> {
    let query =
        "SELECT EXISTS (SELECT FROM rolesync.address_pins WHERE rolesync.fold(address) = $1)";
    let is_pinned: bool =
        sqlx::query_scalar(query).bind(&*fold(address)).fetch_one(&mut *tx).await?;
    if is_pinned || has_reports(tx, address).await? {
        return Ok(true);
    }
    for mut role in roles::all(tx).await? {
        if role.definition.managers_mut().any(|manager| same(manager, address)) {
            return Ok(true);
        }
    }
    Ok(false)
}
