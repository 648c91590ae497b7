//! Everyone who may do something, as CSV.

use futures_util::TryStreamExt;
use sqlx::PgConnection;
use tokio::io::{AsyncWrite, AsyncWriteExt};

use super::Result;
use super::csv_writer::{BYTE_ORDER_MARK, CsvWriter};
use crate::store::access::PageRange;
use crate::store::who::{self, OpenQuestion};

/// Writes everyone who may do something.
pub async fn write_who(
    tx: &mut PgConnection,
    question: &OpenQuestion,
    mut output: impl AsyncWrite + Unpin,
) -> Result<()> {
    output.write_all(BYTE_ORDER_MARK).await?;
    let mut writer = CsvWriter::new(output);
    writer.row(&["Email", "Name", "Roles"]).await?;
    let mut people = who::stream(tx, question, PageRange::default());
    while let Some(person) = people.try_next().await? {
        writer.row(&[&person.email, &person.name, &person.roles.join("|")]).await?;
    }
    Ok(writer.finish().await?)
}
