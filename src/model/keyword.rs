//! Enums whose variants are fixed words in JSON, SQL and on the command line.

/// Declares the enum with `ALL`, `as_str`, `FromStr`, `Display`, serde and a mapping to SQL `text`.
macro_rules! keyword_enum {
    ($(#[$doc:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_doc:meta])* $variant:ident = $word:literal),* $(,)?
    }) => {
        $(#[$doc])*
        #[derive(
            Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash,
            serde::Serialize, serde::Deserialize, sqlx::Type, utoipa::ToSchema,
        )]
        #[sqlx(type_name = "text")]
        $visibility enum $name {
            $($(#[$variant_doc])* #[serde(rename = $word)] #[sqlx(rename = $word)] #[schema(rename = $word)] $variant),*
        }

        impl $name {
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word),*
                }
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(typed: &str) -> std::result::Result<Self, String> {
                use $crate::model::text::{compact, quoted, suggest};
                let exact = Self::ALL.iter().find(|known| known.as_str() == typed);
                let loose = || Self::ALL.iter().find(|known| compact(known.as_str()) == compact(typed));
                exact.or_else(loose).copied().ok_or_else(|| {
                    let words = [$($word),*];
                    let hint = suggest(typed, words);
                    format!("{} is not known{hint} Use one of: {}.", quoted(typed), words.join(", "))
                })
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }
    };
}
