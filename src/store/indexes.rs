//! The large indexes that enforce nothing. They are built after the first rows are in, which
//! is several times quicker than keeping them up through a first load. Building blocks no reader.

use sqlx::PgConnection;

use super::Result;

/// Does nothing once they exist, or while there is nothing to index.
pub async fn build_missing(tx: &mut PgConnection) -> Result<()> {
    sqlx::raw_sql(include_str!("sql/build_indexes.sql")).execute(&mut *tx).await?;
    // Only where the site has installed pg_trgm.
    sqlx::raw_sql(include_str!("sql/build_search_index.sql")).execute(tx).await?;
    Ok(())
}
