//! An answer about the past as CSV.

use std::io;

use chrono::{DateTime, SecondsFormat, Utc};
use tokio::io::{AsyncWrite, AsyncWriteExt};

use super::answer::PastAccess;
use crate::report::csv_writer::{BYTE_ORDER_MARK, CsvWriter};

const HEADER: [&str; 16] = [
    "Email",
    "Name",
    "Employee Id",
    "User Id",
    "Status",
    "Role",
    "Role Id",
    "Had Access",
    "From",
    "Until",
    "Given By",
    "Changed By",
    "Given At",
    "Run",
    "Valid Until",
    "Note",
];

/// Writes a row for each holding, and then one for each note, so that the notes stay with the file.
pub async fn write_past_access(
    answer: &PastAccess,
    mut output: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    let time = |instant: DateTime<Utc>| {
        instant.with_timezone(&answer.timezone).to_rfc3339_opts(SecondsFormat::Secs, true)
    };
    output.write_all(BYTE_ORDER_MARK).await?;
    let mut writer = CsvWriter::new(output);
    writer.row(&HEADER).await?;
    for held in &answer.holdings {
        let given = held.assignment.given.as_ref();
        let cells: [String; HEADER.len()] = [
            held.user.email.clone(),
            held.user.name.clone(),
            held.user.employee_id.clone(),
            held.user.id.to_string(),
            held.user.status.in_words().to_owned(),
            held.role.name.clone(),
            held.role.id.to_string(),
            held.access_in_words().to_owned(),
            time(held.interval.from),
            time(held.interval.until),
            held.assignment.giver(),
            given.map(|given| given.actor.clone()).unwrap_or_default(),
            given.map(|given| time(given.at)).unwrap_or_default(),
            given.and_then(|given| given.run).map(|run| run.to_string()).unwrap_or_default(),
            held.assignment.valid_until.map(time).unwrap_or_default(),
            String::new(),
        ];
        writer.row(&cells).await?;
    }
    for note in &answer.notes {
        let mut cells = [""; HEADER.len()];
        cells[HEADER.len() - 1] = note.as_str();
        writer.row(&cells).await?;
    }
    writer.finish().await
}
