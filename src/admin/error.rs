//! Why a change was not made. Every message is whole sentences.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use utoipa::ToSchema;

use crate::store::StoreError;

pub type Result<T> = std::result::Result<T, AdminError>;

/// Why a change was not made.
#[derive(Debug, thiserror::Error)]
pub enum AdminError {
    #[error("{0}")]
    Invalid(FieldErrors),
    #[error("{0}")]
    NotFound(String),
    /// The caller is a delegate, and may not do it.
    #[error("{0}")]
    Forbidden(String),
    /// A rule forbids it, as things stand.
    #[error("{0}")]
    Refused(String),
    #[error("Someone else has changed this role since you loaded it, so nothing was saved.")]
    Stale,
    #[error("A sync is writing to the database, so nothing was changed. Try again in a moment.")]
    Busy,
    #[error("{0}.")]
    Store(StoreError),
}

impl AdminError {
    pub fn missing(noun: &str, id: impl fmt::Display) -> Self {
        Self::NotFound(format!("There is no {noun} {id}. It may have been deleted."))
    }

    pub fn field(field: &str, message: impl Into<String>) -> Self {
        Self::Invalid(FieldErrors([(field.to_owned(), message.into())].into()))
    }
}

impl From<StoreError> for AdminError {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

/// What is wrong with each field, by the field's name.
#[derive(Debug, Clone, Default, Serialize, ToSchema)]
#[schema(value_type = BTreeMap<String, String>)]
pub struct FieldErrors(BTreeMap<String, String>);

impl FieldErrors {
    /// Records an error for the field, unless it has one already.
    pub fn add(&mut self, field: &'static str, message: impl Into<String>) {
        self.0.entry(field.to_owned()).or_insert_with(|| message.into());
    }

    pub fn check<T>(
        &mut self,
        field: &'static str,
        outcome: std::result::Result<T, String>,
    ) -> Option<T> {
        outcome.map_err(|message| self.add(field, message)).ok()
    }

    pub fn of(&self, field: &str) -> Option<&str> {
        self.0.get(field).map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_result(self) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(AdminError::Invalid(self)) }
    }
}

impl fmt::Display for FieldErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentences = self.0.iter().map(|(field, message)| format!("{field}: {message}"));
        f.write_str(&sentences.collect::<Vec<_>>().join(" "))
    }
}
