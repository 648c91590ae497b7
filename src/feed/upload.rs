//! Reads a user file that someone has uploaded to add users by hand.

use super::layout::Input;
use super::read::read;
use super::row_rule::RowRule;
use super::settings::{RepeatedRows, Settings};
use super::text::FileText;
use crate::model::{FileKind, FullScopeFeatures, Mode, Problems, Wanted};

/// Reads the file as a user file of the drop is read, whatever its name is.
pub fn read_uploaded_users(
    name: &str,
    bytes: &[u8],
    settings: &Settings,
    problems: &mut Problems,
) -> Wanted {
    let input = Input {
        kind: FileKind::User,
        key: name.to_owned(),
        path: name.to_owned(),
        name: name.to_owned(),
        bytes: bytes.into(),
    };
    let settings = settings_for(name, bytes, settings);
    read([input], &settings, &FullScopeFeatures::default(), problems)
}

/// The site's settings, without those that are only about columns which this file lacks.
///
/// The settings describe the HR system's export. A list that someone has typed has fewer columns,
/// and must not be refused for that.
fn settings_for(name: &str, bytes: &[u8], site: &Settings) -> Settings {
    let mut settings = Settings {
        // An upload says nothing about the people whom it leaves out.
        mode: Mode::Incremental,
        repeated_rows: RepeatedRows::Reject,
        sets: Default::default(),
        ..site.clone()
    };
    let file = FileText::new(name, bytes, &settings);
    settings.columns.retain(|mapping| file.has_column(&mapping.own));
    settings.manager_key.take_if(|header| !file.has_column(header));
    for rule in [&mut settings.filter, &mut settings.left_when] {
        if !rule.headers().any(|header| file.has_column(header)) {
            *rule = RowRule::default();
        }
    }
    if let Some(attributes) = &mut settings.attributes {
        attributes.retain(|header| file.has_column(header));
    }
    settings
}
