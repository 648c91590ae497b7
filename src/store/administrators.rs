//! The administrators who were named on the command line.

use sqlx::PgConnection;

use crate::model::{Actor, Email};
use crate::store::Result;

pub async fn all(tx: &mut PgConnection) -> Result<Vec<String>> {
    let query = "SELECT email FROM rolesync.administrators ORDER BY rolesync.fold(email)";
    Ok(sqlx::query_scalar(query).fetch_all(tx).await?)
}

/// False if they were one already.
pub async fn insert(tx: &mut PgConnection, email: &Email, by: &Actor) -> Result<bool> {
    let query = "INSERT INTO rolesync.administrators (email, created_by) VALUES ($1, $2) ON CONFLICT DO NOTHING";
    Ok(sqlx::query(query).bind(email.as_str()).bind(&by.0).execute(tx).await?.rows_affected() > 0)
}

/// False if they were not one.
pub async fn delete(tx: &mut PgConnection, email: &Email) -> Result<bool> {
    let query =
        "DELETE FROM rolesync.administrators WHERE rolesync.fold(email) = rolesync.fold($1)";
    Ok(sqlx::query(query).bind(email.as_str()).execute(tx).await?.rows_affected() > 0)
}
