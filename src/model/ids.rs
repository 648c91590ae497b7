//! Row ids, and who owns a row.

use serde::{Deserialize, Serialize};

macro_rules! id {
    ($($name:ident),*) => {$(
        #[derive(
            Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash,
            Serialize, Deserialize, sqlx::Type, utoipa::ToSchema,
        )]
        #[serde(transparent)]
        #[sqlx(transparent)]
        pub struct $name(pub i64);

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

id!(UserId, RoleId, OrgId, RunId);

keyword_enum! {
    /// Where a row came from.
    pub enum Source { Ui = "ui", Csv = "csv", Org = "org" }
}

impl Source {
    /// The word in the `Source` column of the role files.
    pub fn label(self) -> &'static str {
        match self {
            Self::Ui => "Admin UI",
            Self::Csv => "CSV Upload",
            Self::Org => "Org Feed",
        }
    }
}

/// A row's source and, for a `csv` row, the file that last stated it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Owner<'a> {
    pub source: Source,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<&'a str>,
}

impl<'a> Owner<'a> {
    pub const UI: Self = Self { source: Source::Ui, file: None };

    pub fn csv(file: &'a str) -> Self {
        Self { source: Source::Csv, file: Some(file) }
    }
}
