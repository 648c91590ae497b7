//! The `[files]` table.

use std::collections::BTreeMap;

use encoding_rs::Encoding;
use serde::{Deserialize, Deserializer, de};

use super::columns;
use crate::model::Mode;
use crate::model::text::quoted;

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub mode: Mode,
    #[serde(deserialize_with = "encoding")]
    pub encoding: Option<&'static Encoding>,
    pub require_all_entities: bool,
    pub user_folder: String,
    /// `user_role` inside the user folder unless given.
    pub role_folder: Option<String>,
    pub org_folder: String,
    /// The stems of split sets, besides `user<digits>`.
    pub stems: Vec<String>,
    #[serde(deserialize_with = "column_map")]
    pub columns: Vec<MappedColumn>,
}

/// An HR system's own header for one of the standard columns.
#[derive(Debug, Clone)]
pub struct MappedColumn {
    pub standard: String,
    pub own: String,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::Full,
            encoding: None,
            require_all_entities: true,
            user_folder: "import/user/internal".to_owned(),
            role_folder: None,
            org_folder: "import/org".to_owned(),
            stems: Vec::new(),
            columns: Vec::new(),
        }
    }
}

fn encoding<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<&'static Encoding>, D::Error> {
    let label = String::deserialize(deserializer)?;
    let label = match label.trim().to_ascii_lowercase().replace('_', "-").as_str() {
        "auto" => return Ok(None),
        "latin-1" => "latin1".to_owned(),
        "cp932" => "shift_jis".to_owned(),
        "cp936" => "gbk".to_owned(),
        "cp949" => "euc-kr".to_owned(),
        "cp950" => "big5".to_owned(),
        other => other.to_owned(),
    };
    Encoding::for_label_no_replacement(label.as_bytes()).map(Some).ok_or_else(|| {
        de::Error::custom(format!(
            "{} is not a known encoding. Use a name such as utf-8, windows-1252, gbk or shift_jis",
            quoted(&label)
        ))
    })
}

/// Takes both `email = "Work Mail"` and `"Work Mail" = "email"`.
fn column_map<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<MappedColumn>, D::Error> {
    let entry = |(key, value): (String, String)| {
        let value_is_standard = columns::is_field_name(&value) && !columns::is_field_name(&key);
        if columns::is_known_anywhere(&key) && !value_is_standard {
            Ok(MappedColumn { standard: key, own: value })
        } else if columns::is_known_anywhere(&value) {
            Ok(MappedColumn { standard: value, own: key })
        } else {
            Err(de::Error::custom(format!(
                "{} is not a column of any file{} Write the standard column first, as in email = \"Work Mail\"",
                quoted(&key),
                crate::model::text::suggest(&key, columns::field_names()),
            )))
        }
    };
    BTreeMap::<String, String>::deserialize(deserializer)?.into_iter().map(entry).collect()
}
