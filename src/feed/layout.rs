//! Which files of a drop folder are read, and as what.

use super::{Input, Settings};
use crate::model::text::{compact, fold, nearest, printable};
use crate::model::{FileKind, Problems, Site};

const STANDARD_NAMES: [(&str, FileKind); 5] = [
    ("user", FileKind::User),
    ("role", FileKind::Role),
    ("user_role", FileKind::UserRole),
    ("org", FileKind::Org),
    ("org_role", FileKind::OrgRole),
];

#[derive(Debug, Clone)]
pub struct Layout {
    user_folder: String,
    role_folder: String,
    org_folder: String,
    stems: Vec<String>,
}

/// What a file's name makes it.
#[derive(Debug, PartialEq, Eq)]
struct Identity {
    kind: FileKind,
    /// The stem of its split set; empty for the plain set.
    set: String,
    key: String,
}

impl Layout {
    pub fn new(settings: &Settings) -> Self {
        let tidy = |folder: &str| segments(folder).collect::<Vec<_>>().join("/");
        let beside_users = || format!("{}/user_role", settings.user_folder);
        Self {
            user_folder: tidy(&settings.user_folder),
            role_folder: tidy(&settings.role_folder.clone().unwrap_or_else(beside_users)),
            org_folder: tidy(&settings.org_folder),
            stems: settings.stems.iter().map(|stem| stem_of(stem).0).collect(),
        }
    }

    /// Whether the folder is, or leads to, one that holds files.
    pub fn enters(&self, folder: &str) -> bool {
        let folder = folder_key(folder);
        [&self.user_folder, &self.role_folder, &self.org_folder]
            .iter()
            .any(|home| folder_key(home).starts_with(&folder))
    }

    pub fn reads(&self, path: &str) -> bool {
        self.identify(path).is_some()
    }

    pub(super) fn kind_by_name(&self, name: &str) -> Option<FileKind> {
        self.identify_stem(&stem_of(name).0).map(|identity| identity.kind)
    }

    /// Puts the files that [`Self::reads`] chose in reading order. `listed` is every path that was
    /// seen, so that misplaced files can be pointed out.
    pub fn arrange<'a>(
        &self,
        listed: impl IntoIterator<Item = &'a str>,
        files: impl IntoIterator<Item = (&'a str, &'a [u8])>,
        problems: &mut Problems,
    ) -> Vec<Input<'a>> {
        for path in listed.into_iter().filter(|path| !self.reads(path)) {
            self.point_out_stray(path, problems);
        }
        let identified = |(path, bytes)| Some((self.identify(path)?, path, bytes));
        let mut found: Vec<(Identity, &str, &[u8])> =
            files.into_iter().filter_map(identified).collect();
        // Shorter first, so that user2 comes before user10.
        found.sort_by_key(|(it, ..)| (it.kind, it.set.len(), it.set.clone()));

        for pair in found.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let message = format!(
                "This and {} are both {}, and which one counts cannot be told. Remove one.",
                printable(pair[0].1),
                pair[0].0.key,
            );
            problems.refuse("ambiguous_file", Site::file(pair[1].1), message);
        }
        let user_sets: Vec<&str> = found
            .iter()
            .filter(|(it, ..)| it.kind == FileKind::User)
            .map(|(it, ..)| &*it.set)
            .collect();
        let is_org = |it: &Identity| matches!(it.kind, FileKind::Org | FileKind::OrgRole);
        if user_sets.is_empty() && (found.is_empty() || !found.iter().all(|(it, ..)| is_org(it))) {
            let message = format!(
                "The drop has no user file. Put it at {} within the drop folder, or set files.user_folder.",
                self.home_of(FileKind::User, "user.csv")
            );
            problems.refuse("missing_file", Site::file("user.csv"), message);
            return Vec::new();
        }

        let mut inputs = Vec::new();
        for (identity, path, bytes) in &found {
            let name = split(path).1;
            if is_org(identity) || user_sets.contains(&&*identity.set) {
                inputs.push(Input {
                    kind: identity.kind,
                    key: identity.key.clone(),
                    path: (*path).to_owned(),
                    name: name.to_owned(),
                    bytes,
                });
            } else {
                let user_file =
                    format!("{}.csv", if identity.set.is_empty() { "user" } else { &identity.set });
                problems.warn("skipped_file", Site::file(name), "", || {
                    let home = self.home_of(FileKind::User, &user_file);
                    format!("Skipped, because its user file is absent. Add {home} to have it read.")
                });
            }
        }
        inputs
    }

    fn identify(&self, path: &str) -> Option<Identity> {
        let (folder, name) = split(path);
        let (stem, is_csv) = stem_of(name);
        let identity = self.identify_stem(&stem).filter(|_| is_csv)?;
        (folder_key(folder) == folder_key(self.folder_of(identity.kind))).then_some(identity)
    }

    fn identify_stem(&self, stem: &str) -> Option<Identity> {
        let stem = if stem == "users" { "user" } else { stem };
        let identity =
            |kind, set: &str| Identity { kind, set: set.to_owned(), key: format!("{stem}.csv") };
        if let Some((_, kind)) = STANDARD_NAMES.iter().find(|(name, _)| *name == stem) {
            return Some(identity(*kind, ""));
        }
        [("", FileKind::User), ("_user_role", FileKind::UserRole), ("_role", FileKind::Role)]
            .into_iter()
            .find_map(|(suffix, kind)| {
                Some(identity(kind, stem.strip_suffix(suffix).filter(|set| self.is_set(set))?))
            })
    }

    fn is_set(&self, stem: &str) -> bool {
        let is_number =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        stem.strip_prefix("user").is_some_and(is_number)
            || self.stems.iter().any(|known| known == stem)
    }

    fn point_out_stray(&self, path: &str, problems: &mut Problems) {
        let name = split(path).1;
        let (stem, is_csv) = stem_of(name);
        let first_part = stem.split('.').next().unwrap_or_default();
        let is_lookalike =
            [".xlsx", ".xls", ".ods", ".txt", ".tsv"].iter().any(|end| stem.ends_with(end));
        let home = |it: Identity| self.home_of(it.kind, &it.key);
        let advice = match self.identify_stem(first_part) {
            _ if name.starts_with('.') => return,
            Some(identity) if is_csv && first_part == stem => {
                format!("It belongs at {}.", home(identity))
            }
            Some(identity) if is_csv || is_lookalike => {
                format!("Save it as CSV at {}.", home(identity))
            }
            _ if !is_csv => return,
            _ => {
                let names = STANDARD_NAMES.iter().map(|(name, _)| *name);
                let begun = names
                    .clone()
                    .filter(|name| stem.starts_with(name))
                    .max_by_key(|name| name.len());
                match nearest(&stem, names).or(begun).and_then(|name| self.identify_stem(name)) {
                    Some(identity) => {
                        format!("If it is meant to be, it belongs at {}.", home(identity))
                    }
                    None => format!(
                        "Users belong at {}; list the stem of a split set in files.stems.",
                        self.home_of(FileKind::User, "user.csv")
                    ),
                }
            }
        };
        problems.warn("stray_file", Site::file(path), "", || {
            format!("{} is not read. {advice}", printable(name))
        });
    }

    fn folder_of(&self, kind: FileKind) -> &str {
        match kind {
            FileKind::User => &self.user_folder,
            FileKind::Role | FileKind::UserRole => &self.role_folder,
            FileKind::Org | FileKind::OrgRole => &self.org_folder,
        }
    }

    fn home_of(&self, kind: FileKind, name: &str) -> String {
        segments(self.folder_of(kind)).chain([name]).collect::<Vec<_>>().join("/")
    }
}

fn segments(folder: &str) -> impl Iterator<Item = &str> {
    folder.split(['/', '\\']).filter(|segment| !matches!(*segment, "" | "."))
}

/// Makes `UserRole` and `user_role` one folder, but not `.import` and `import`.
fn folder_key(folder: &str) -> Vec<String> {
    let key = |segment| match compact(segment).as_str() {
        "userrole" if !segment.starts_with(['.', '_']) => "userrole".to_owned(),
        _ => fold(segment).into_owned(),
    };
    segments(folder).map(key).collect()
}

fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// The folded name without `.csv`, and whether it had that ending.
fn stem_of(name: &str) -> (String, bool) {
    let name = fold(name).replace('-', "_");
    match name.strip_suffix(".csv") {
        Some(stem) => (stem.to_owned(), true),
        None => (name, false),
    }
}
