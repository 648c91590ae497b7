//! What a file's name says, and the patterns that it may match.

use serde::{Deserialize, Deserializer, de};
use wildmatch::WildMatch;

use crate::model::text::{compact, fold, quoted};

const PACKED_ENDINGS: [&str; 6] = ["gz", "gzip", "zip", "pgp", "gpg", "asc"];
const TEXT_ENDINGS: [&str; 3] = ["csv", "txt", "tsv"];

/// A file's name without its folder, folded.
pub struct Name {
    whole: String,
    /// What it is called once unpacked: `user.csv` for `user.csv.gz.pgp` and for `user.zip`.
    pub plain: String,
    pub is_packed: bool,
}

impl Name {
    pub fn of(path: &str) -> Self {
        let whole = fold(split(path).1).into_owned();
        let mut plain = &*whole;
        while let Some((rest, _)) =
            plain.rsplit_once('.').filter(|(_, ending)| PACKED_ENDINGS.contains(ending))
        {
            plain = rest;
        }
        let is_packed = plain != whole;
        let added = if is_packed && ending(plain).is_none() { ".csv" } else { "" };
        Self { plain: format!("{plain}{added}"), whole, is_packed }
    }

    /// The plain name without `.csv` and with `_` for `-`, and whether it had that ending.
    pub fn stem(&self) -> (String, bool) {
        let name = self.plain.replace('-', "_");
        match name.strip_suffix(".csv") {
            Some(stem) => (stem.to_owned(), true),
            None => (name, false),
        }
    }

    /// Whether the name starts with `.` or `~`, as uploads in progress and editors' lock files do.
    pub fn is_hidden(&self) -> bool {
        self.whole.starts_with(['.', '~'])
    }
}

/// The name's extension. It starts with a letter, so `users.2026.12.19` has none.
fn ending(name: &str) -> Option<&str> {
    name.rsplit_once('.')
        .map(|(_, ending)| ending)
        .filter(|ending| ending.starts_with(char::is_alphabetic))
}

/// A name in which `*` is any text and `?` one character.
#[derive(Debug, Clone)]
pub struct Pattern(String);

impl Pattern {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn has_wildcard(&self) -> bool {
        self.0.contains(['*', '?'])
    }

    /// How many characters the pattern spells out. Of two that match a name, the more precise is
    /// meant.
    pub(super) fn precision(&self) -> usize {
        self.0.chars().filter(|c| *c != '*').count()
    }

    /// Whether it says more of a name than `*.csv` or `*.xlsx` does.
    pub(super) fn names_more_than_an_ending(&self) -> bool {
        self.precision() > ".csv".len() && !self.0.eq_ignore_ascii_case("*.xlsx")
    }

    /// Whether the pattern matches the name, packed or unpacked.
    pub(super) fn matches(&self, name: &Name) -> bool {
        let pattern = WildMatch::new(&fold(&self.0));
        // An open end would also match `.part`, `.done` and `.sha256`.
        let is_text = ending(&name.plain).is_none_or(|ending| TEXT_ENDINGS.contains(&ending));
        let mut forms = name.whole.match_indices('.').map(|(end, _)| &name.whole[..end]);
        let is_packed_again = name.is_packed
            && forms.any(|form| form.len() > name.plain.len() && pattern.matches(form));
        !name.is_hidden()
            && (is_text || !self.0.ends_with(['*', '?']))
            && (pattern.matches(&name.whole) || pattern.matches(&name.plain) || is_packed_again)
    }

    /// Whether it matches the file that had this key, in which `-` became `_`.
    pub(super) fn matches_key(&self, key: &str) -> bool {
        WildMatch::new(&Name::of(&self.0).plain.replace('-', "_")).matches(key)
    }
}

impl<'de> Deserialize<'de> for Pattern {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let remedy = if text.contains(['/', '\\']) {
            "Give only the name here, and put its folder in files.user_folder or files.role_folder"
        } else if text.trim().is_empty() || text.contains(['{', '[', '%']) {
            "Write * for the part that changes, as in \"workers_*.csv\""
        } else {
            return Ok(Self(text));
        };
        Err(de::Error::custom(format!("{} is not a file name or pattern. {remedy}", quoted(&text))))
    }
}

/// The names of the folders in a path.
pub fn segments(folder: &str) -> impl Iterator<Item = &str> {
    folder.split(['/', '\\']).filter(|segment| !matches!(*segment, "" | "."))
}

/// A form of a folder's path for comparing. It makes `UserRole` and `user_role` one folder, but not
/// `.import` and `import`.
pub fn folder_key(folder: &str) -> Vec<String> {
    let key = |segment| match compact(segment).as_str() {
        "userrole" if !segment.starts_with(['.', '_']) => "userrole".to_owned(),
        _ => fold(segment).into_owned(),
    };
    segments(folder).map(key).collect()
}

/// The folder and the name of a path.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_packed_forms_but_no_upload_or_companion() {
        let matches = |pattern: &str, name| Pattern(pattern.to_owned()).matches(&Name::of(name));
        for pattern in ["Workers_*.csv", "workers_*"] {
            for name in
                ["workers_1.CSV", "workers_1.csv.gz.pgp", "workers_1.zip", "workers_1.2.gpg"]
            {
                assert!(matches(pattern, name), "{pattern} {name}");
            }
            for name in [
                "workers_1.csv.part",
                "workers_1.csv.gz.tmp",
                "workers_1.csv.sha256",
                "workers_1.xlsx.zip",
            ] {
                assert!(!matches(pattern, name), "{pattern} {name}");
            }
        }
        assert!(!matches("*.csv", "._workers.csv") && !matches("w*.csv.pgp", "w1.csv"));
        assert!(matches("w*.csv.gz", "w1.csv.gz.pgp") && matches("w?.dat", "w1.dat.gz"));
    }
}
