//! Says where a file that is not read belongs.

use super::dating;
use super::identify::{Identity, Layout, STANDARD_NAMES};
use crate::feed::file_name::{Name, split};
use crate::model::text::{nearest, printable};
use crate::model::{CellLocation, FileKind, ProblemCode, Problems};

impl Layout {
    /// Warns of a file that is not read but looks as if it should be, and says where it belongs.
    pub(super) fn point_out_stray(&self, path: &str, problems: &mut Problems) {
        let name = split(path).1;
        let (stem, is_csv) = Name::of(name).stem();
        let first_part = stem.split('.').next().unwrap_or_default();
        let is_lookalike = [
            ".xlsx", ".xls", ".ods", ".txt", ".tsv", ".tar", ".tgz", ".bz2", ".xz", ".zst", ".7z",
            ".rar",
        ]
        .iter()
        .any(|end| stem.ends_with(end));
        let home = |identity: Identity| self.home_of(&identity);
        let advice = match self.identify_stem(first_part) {
            _ if name.starts_with('.') => return,
            Some(identity) if is_csv && first_part == stem => {
                format!("It belongs at {}.", home(identity))
            }
            Some(identity) if stem.ends_with(".xlsx") && !identity.is_org() => {
let table = match &*identity.set { "" => "files".to_owned(), set => format!("files.sets.{set}") };
let kind = identity.kind;
format!("Save it as CSV at {}, or name the workbook in {table}.{kind}_file.", home(identity))
}
Some(identity) if is_csv || is_lookalike => {
                format!("Save it as CSV at {}.", home(identity))
            }
            _ if !is_csv => return,
            _ if dating::find(name).is_some() && self.patterns.is_empty() => {
                "For files with a date in their name, set files.user_file, files.role_file or files.user_role_file to a pattern with *.".to_owned()
            }
            _ => {
                let names = STANDARD_NAMES.iter().map(|(name, _)| *name);
                let begun = names
                    .clone()
                    .filter(|name| stem.starts_with(name))
                    .max_by_key(|name| name.len());
                match nearest(&stem, names).or(begun).and_then(|name| self.identify_stem(name)) {
                    Some(identity) => {
                        format!("If it should be read, it belongs at {}.", home(identity))
                    }
                    None => format!(
                        "Users belong at {}. If this file is one of several user files, list its \
                         name without .csv in files.stems. If it is the only one, name it in \
                         files.user_file.",
                        home(Identity::standard(FileKind::User))
                    ),
                }
            }
        };
        problems.warn(ProblemCode::StrayFile, CellLocation::file(path), "", || {
            format!("{} is not read. {advice}", printable(name))
        });
    }
}
