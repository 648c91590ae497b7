//! Postgres's binary COPY format, in both directions.

use chrono::{DateTime, Datelike, NaiveDate, Utc};
use futures_util::TryStreamExt;
use sqlx::PgConnection;

use super::{Result, StoreError};

/// The start of the data: the signature, no flags and no extension.
const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const TRAILER: i16 = -1;
const NULL: i32 = -1;
const TEXT_OID: i32 = 25;
/// Postgres counts days from 2000-01-01.
const DAYS_TO_2000: i32 = 730_120;
/// It counts instants from the start of that day.
const MICROSECONDS_TO_2000: i64 = 946_684_800_000_000;
const JSONB_VERSION: u8 = 1;
/// The size of one message. It is small enough that the server works on one batch while the next is
/// encoded.
const BATCH_BYTES: usize = 64 * 1024;

/// Writes the fields of a row in the binary format.
#[derive(Default)]
pub struct Encoder(Vec<u8>);

impl Encoder {
    pub fn bigint(&mut self, value: impl Into<Option<i64>>) -> &mut Self {
        self.field(value.into().map(i64::to_be_bytes).as_ref().map(|bytes| &bytes[..]))
    }

    pub fn boolean(&mut self, value: bool) -> &mut Self {
        self.field(Some(&[u8::from(value)]))
    }

    pub fn text<'a>(&mut self, value: impl Into<Option<&'a str>>) -> &mut Self {
        self.field(value.into().map(str::as_bytes))
    }

    pub fn integer(&mut self, value: i32) -> &mut Self {
        self.field(Some(&value.to_be_bytes()))
    }

    pub fn date(&mut self, value: Option<NaiveDate>) -> &mut Self {
        let days = value.map(|date| (date.num_days_from_ce() - DAYS_TO_2000).to_be_bytes());
        self.field(days.as_ref().map(|bytes| &bytes[..]))
    }

    pub fn instant(&mut self, value: Option<DateTime<Utc>>) -> &mut Self {
        self.bigint(value.map(|instant| instant.timestamp_micros() - MICROSECONDS_TO_2000))
    }

    pub fn jsonb(&mut self, json: &str) -> &mut Self {
        self.int(json.len() as i32 + 1);
        self.0.push(JSONB_VERSION);
        self.0.extend_from_slice(json.as_bytes());
        self
    }

    /// Writes NULL for an empty text.
    pub fn nullable_jsonb(&mut self, json: &str) -> &mut Self {
        if json.is_empty() { self.field(None) } else { self.jsonb(json) }
    }

    pub fn text_array<'a>(&mut self, items: impl Iterator<Item = &'a str> + Clone) -> &mut Self {
        let count = items.clone().count() as i32;
        // Dimensions, whether it has NULLs and the type; then each dimension's length and lower bound.
        let header: &[i32] =
            if count == 0 { &[0, 0, TEXT_OID] } else { &[1, 0, TEXT_OID, count, 1] };
        self.int(
            (header.len() * 4 + items.clone().map(|item| 4 + item.len()).sum::<usize>()) as i32,
        );
        header.iter().for_each(|number| self.int(*number));
        items.fold(self, |encoder, item| encoder.text(item))
    }

    fn field(&mut self, bytes: Option<&[u8]>) -> &mut Self {
        self.int(bytes.map_or(NULL, |bytes| bytes.len() as i32));
        self.0.extend_from_slice(bytes.unwrap_or_default());
        self
    }

    fn int(&mut self, number: i32) {
        self.0.extend_from_slice(&number.to_be_bytes());
    }
}

/// Copies rows into a table. `encode` writes one field for each of `columns`.
pub async fn write<T>(
    tx: &mut PgConnection,
    table: &str,
    columns: &[&str],
    rows: impl Iterator<Item = T>,
    mut encode: impl FnMut(T, &mut Encoder),
) -> Result<()> {
    let mut rows = rows.peekable();
    if rows.peek().is_none() {
        return Ok(());
    }
    let statement =
        format!("COPY rolesync.{table} ({}) FROM STDIN (FORMAT binary)", columns.join(", "));
    let mut sink = tx.copy_in_raw(&statement).await?;
    let mut encoder = Encoder(HEADER.to_vec());
    for row in rows {
        encoder.0.extend_from_slice(&(columns.len() as i16).to_be_bytes());
        encode(row, &mut encoder);
        if encoder.0.len() >= BATCH_BYTES {
            sink.send(&encoder.0[..]).await?;
            encoder.0.clear();
        }
    }
    encoder.0.extend_from_slice(&TRAILER.to_be_bytes());
    sink.send(&encoder.0[..]).await?;
    sink.finish().await?;
    Ok(())
}

/// The fields of one row. Each method gives `None` if the next field is not of its type.
pub struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    pub fn bigint(&mut self) -> Option<i64> {
        Some(i64::from_be_bytes(self.bytes()?.try_into().ok()?))
    }

    pub fn nullable_bigint(&mut self) -> Option<Option<i64>> {
        Some(self.bytes()?.try_into().ok().map(i64::from_be_bytes))
    }

    /// Reads a field that holds several integers as `int8send` writes them, one after the other.
    pub fn bigints(&mut self) -> Option<impl Iterator<Item = i64> + use<'a>> {
        let (values, []) = self.bytes()?.as_chunks() else { return None };
        Some(values.iter().copied().map(i64::from_be_bytes))
    }

    /// Reads a date that may be NULL. Infinity, which an application may have stored, reads as the
    /// furthest day.
    pub fn date(&mut self) -> Option<Option<NaiveDate>> {
        let date = |days: i32| {
            let furthest = if days < 0 { NaiveDate::MIN } else { NaiveDate::MAX };
            NaiveDate::from_num_days_from_ce_opt(days.saturating_add(DAYS_TO_2000))
                .unwrap_or(furthest)
        };
        Some(self.bytes()?.try_into().ok().map(i32::from_be_bytes).map(date))
    }

    /// Reads a boolean. NULL reads as false.
    pub fn boolean(&mut self) -> Option<bool> {
        Some(self.bytes()? == [1])
    }

    /// Reads text. NULL reads as empty.
    pub fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    pub fn jsonb(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?.strip_prefix(&[JSONB_VERSION])?).ok()
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let (length, rest) = self.0.split_first_chunk()?;
        let (field, rest) = rest.split_at_checked(i32::from_be_bytes(*length).max(0) as usize)?;
        self.0 = rest;
        Some(field)
    }
}

/// Streams a query's rows. The server sends each row as one message.
pub async fn read(
    tx: &mut PgConnection,
    query: &str,
    mut decode: impl FnMut(Fields<'_>) -> Option<()>,
) -> Result<()> {
    let mut messages =
        tx.copy_out_raw(&format!("COPY ({query}) TO STDOUT (FORMAT binary)")).await?;
    while let Some(message) = messages.try_next().await? {
        let row = message.strip_prefix(HEADER).unwrap_or(&message).split_first_chunk();
        let decoded = row.and_then(|(count, fields)| match i16::from_be_bytes(*count) {
            TRAILER => Some(()),
            _ => decode(Fields(fields)),
        });
        decoded.ok_or_else(|| StoreError::permanent("A table in the schema rolesync has an unexpected shape. Undo any change to its columns"))?;
    }
    Ok(())
}
