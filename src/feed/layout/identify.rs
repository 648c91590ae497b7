//! Tells from a file's path what kind of file it is, and which set it belongs to.

use super::dating;
use crate::feed::file_name::{Name, Pattern, folder_key, segments, split};
use crate::feed::settings::{Settings, sets};
use crate::model::{FileKind, FileRecord, Mode, file_name};

pub(super) const STANDARD_NAMES: [(&str, FileKind); 5] = [
    ("user", FileKind::User),
    ("role", FileKind::Role),
    ("user_role", FileKind::UserRole),
    ("org", FileKind::Org),
    ("org_role", FileKind::OrgRole),
];

/// The one workbook that may be read although the config does not name it.
const USER_WORKBOOK: &str = "user.xlsx";

/// Where the files of a drop are, and what they are called.
#[derive(Debug, Clone)]
pub struct Layout {
    user_folder: String,
    role_folder: String,
    org_folder: String,
    pub(super) stems: Vec<String>,
    /// The patterns that replace the standard names.
    pub(super) patterns: Vec<(Identity, Pattern)>,
    mode: Mode,
    /// Whether the config leaves the name of the user file open.
    has_standard_user_file: bool,
    /// Whether the site's users have come from another file than [`USER_WORKBOOK`].
    pub(super) is_used_to_csv: bool,
}

/// What a file is, going by its name.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Identity {
    pub(super) kind: FileKind,
    /// The stem of its split set; empty for the plain set.
    pub(super) set: String,
    /// The file's [`Input::key`](super::Input::key).
    pub(super) key: String,
}

impl Identity {
    pub(super) fn standard(kind: FileKind) -> Self {
        Self::in_set("", kind)
    }

    fn in_set(stem: &str, kind: FileKind) -> Self {
        Self { kind, set: stem.to_owned(), key: sets::key_of(stem, kind) }
    }

    pub(super) fn is_org(&self) -> bool {
        matches!(self.kind, FileKind::Org | FileKind::OrgRole)
    }
}

impl Layout {
    pub fn new(settings: &Settings) -> Self {
        let tidy = |folder: &str| segments(folder).collect::<Vec<_>>().join("/");
        let beside_users = || format!("{}/user_role", settings.user_folder);
        let mut stems: Vec<String> =
            settings.stems.iter().map(|stem| Name::of(stem).stem().0).collect();
        let mut patterns = Vec::new();
        let mut add_patterns = |stem: &str, own: [&Option<Pattern>; 3]| {
            for (kind, pattern) in
                [FileKind::User, FileKind::Role, FileKind::UserRole].into_iter().zip(own)
            {
                let identity = Identity::in_set(stem, kind);
                // Setting a standard name changes nothing.
                if let Some(pattern) = pattern
                    && pattern.as_str() != identity.key
                {
                    patterns.push((identity, pattern.clone()));
                }
            }
        };
        add_patterns("", [&settings.user_file, &settings.role_file, &settings.user_role_file]);
        for (name, set) in &settings.sets {
            let stem = sets::stem_of(name);
            add_patterns(&stem, [&set.user_file, &set.role_file, &set.user_role_file]);
            stems.push(stem);
        }
        patterns.sort_by(|(one, _), (other, _)| one.cmp(other));
        Self {
            user_folder: tidy(&settings.user_folder),
            role_folder: tidy(&settings.role_folder.clone().unwrap_or_else(beside_users)),
            org_folder: tidy(&settings.org_folder),
            stems,
            patterns,
            mode: settings.mode,
            has_standard_user_file: settings.user_file.is_none(),
            is_used_to_csv: false,
        }
    }

    /// The layout of a site that has applied these files. `has_users` is whether files have ever
    /// brought it a user.
    ///
    /// Someone may open user.csv and save it as user.xlsx beside it. That copy must not count on the
    /// day when user.csv is missing.
    pub fn after(self, applied: &[FileRecord], has_users: bool) -> Self {
        let last = applied.iter().find(|record| record.name == "user.csv");
        let is_used_to_csv =
            last.map_or(has_users, |record| !Name::of(&record.path).plain.ends_with(".xlsx"));
        Self { is_used_to_csv, ..self }
    }

    /// Whether this is [`USER_WORKBOOK`], where no setting names it.
    pub(super) fn is_unnamed_workbook(&self, path: &str) -> bool {
        let name = Name::of(path);
        self.has_standard_user_file
            && name.plain == USER_WORKBOOK
            && folder_key(split(path).0) == folder_key(&self.user_folder)
            && self.identify_by_pattern(&name, |_, pattern| pattern.matches(&name)).is_none()
    }

    /// Whether the folder is, or leads to, one that holds files.
    pub fn enters(&self, folder: &str) -> bool {
        let folder = folder_key(folder);
        [&self.user_folder, &self.role_folder, &self.org_folder]
            .iter()
            .any(|home| folder_key(home).starts_with(&folder))
    }

    /// Whether it is a file of the drop, in any form and of any date. [`Self::choose`] picks among those.
    pub fn reads(&self, path: &str) -> bool {
        self.identify(path).is_some()
    }

    /// The [`Input::key`](super::Input::key) that the file at this path would have.
    pub fn key_of(&self, path: &str) -> Option<String> {
        self.identify(path).map(|identity| identity.key)
    }

    /// The key of a file of this kind, were it put into its folder; under the standard name if need be.
    pub fn key_as(&self, kind: FileKind, name: &str) -> String {
        let identity = self.identify(&format!("{}/{name}", self.folder_of(kind)));
        identity
            .or_else(|| self.identify_by_name(name).filter(|identity| !identity.set.is_empty()))
            .filter(|identity| identity.kind == kind)
            .unwrap_or_else(|| Identity::standard(kind))
            .key
    }

    /// Whether it is one of a pattern's matches, which come and go.
    pub fn is_dated(&self, path: &str) -> bool {
        self.identify(path).is_some_and(|identity| self.wildcard_for(&identity).is_some())
    }

    /// Whether every file that matches the pattern for this key is applied once, and not just the
    /// newest.
    pub fn takes_deltas(&self, key: &str) -> bool {
        let is_match = |(identity, pattern): &(Identity, Pattern)| {
            pattern.has_wildcard() && identity.key == key
        };
        self.mode == Mode::Incremental && self.patterns.iter().any(is_match)
    }

    /// The sets whose user files [take deltas](Self::takes_deltas), and so need not be in the drop.
    pub(super) fn sets_with_user_deltas(&self) -> impl Iterator<Item = &str> {
        let targets = self.patterns.iter().map(|(identity, _)| identity);
        targets
            .filter(|identity| identity.kind == FileKind::User && self.takes_deltas(&identity.key))
            .map(|identity| &*identity.set)
    }

    /// Whether any kind of file [takes deltas](Self::takes_deltas).
    pub fn has_deltas(&self) -> bool {
        self.mode == Mode::Incremental
            && self.patterns.iter().any(|(_, pattern)| pattern.has_wildcard())
    }

    /// The key that takes over the rows of a split set's file, because a pattern now matches that.
    pub fn heir_of(&self, key: &str) -> Option<String> {
        let name = Name::of(key);
        let is_standard = STANDARD_NAMES.iter().any(|(stem, _)| *stem == name.stem().0);
        let heir = self.identify_by_pattern(&name, |_, pattern| pattern.matches_key(key))?;
        (!is_standard && heir.key != key).then(|| heir.key.clone())
    }

    /// The kind of the file at this path or with this name, if that tells it.
    pub(in crate::feed) fn kind_of(&self, path: &str) -> Option<FileKind> {
        self.identify(path)
            .or_else(|| self.identify_by_name(file_name(path)))
            .map(|identity| identity.kind)
    }

    /// The key of the file at this path or with this name. It is the name itself if that tells nothing.
    pub(in crate::feed) fn key_by_name(&self, path: &str) -> String {
        let name = file_name(path);
        self.identify(path)
            .or_else(|| self.identify_by_name(name))
            .map_or_else(|| name.to_owned(), |identity| identity.key)
    }

    /// What a file outside the drop folder is, if its name tells.
    pub(super) fn identify_by_name(&self, name: &str) -> Option<Identity> {
        let name = Name::of(name);
        let standard = || self.identify_stem(name.stem().0.trim_end_matches(".xlsx"));
        // Outside its folder, an open pattern such as `*.csv` says little.
        let by_pattern =
            |_, pattern: &Pattern| pattern.names_more_than_an_ending() && pattern.matches(&name);
        self.identify_by_pattern(&name, by_pattern).cloned().or_else(standard)
    }

    /// What the file at this path is, or `None` if it is not read.
    pub(super) fn identify(&self, path: &str) -> Option<Identity> {
        let name = Name::of(path);
        let folder = folder_key(split(path).0);
        let is_home = |kind| folder == folder_key(self.folder_of(kind));
        if let Some(identity) =
            self.identify_by_pattern(&name, |kind, pattern| is_home(kind) && pattern.matches(&name))
        {
            return Some(identity.clone());
        }
        if self.is_unnamed_workbook(path) {
            return Some(Identity::standard(FileKind::User));
        }
        let (stem, is_csv) = name.stem();
        self.identify_stem(&stem).filter(|identity| {
            is_csv && is_home(identity.kind) && self.pattern_for(identity).is_none()
        })
    }

    /// The file whose pattern matches the name best. A wildcard takes no file that is clearly of
    /// another kind, or of another set without a date. Only the plain set's takes numbered sets.
    fn identify_by_pattern(
        &self,
        name: &Name,
        matches: impl Fn(FileKind, &Pattern) -> bool,
    ) -> Option<&Identity> {
        let may_take = |target: &Identity, pattern: &Pattern| {
            let is_kept = |identity: Identity| {
                let is_other_set = identity.set != target.set
                    && (self.stems.contains(&identity.set) || !target.set.is_empty());
                identity.kind != target.kind
                    || (is_other_set && dating::find(&identity.set).is_none())
            };
            !pattern.has_wildcard() || !self.identify_stem(&name.stem().0).is_some_and(is_kept)
        };
        self.patterns
            .iter()
            .filter(|(target, pattern)| matches(target.kind, pattern) && may_take(target, pattern))
            .max_by_key(|(_, pattern)| pattern.precision())
            .map(|(identity, _)| identity)
    }

    /// What a file with a standard name is, such as `role` or `user2_user_role`.
    pub(super) fn identify_stem(&self, stem: &str) -> Option<Identity> {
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

    fn pattern_for(&self, identity: &Identity) -> Option<&Pattern> {
        self.patterns.iter().find(|(target, _)| target == identity).map(|(_, pattern)| pattern)
    }

    pub(super) fn wildcard_for(&self, identity: &Identity) -> Option<&Pattern> {
        self.pattern_for(identity).filter(|pattern| pattern.has_wildcard())
    }

    pub(super) fn user_file_of(&self, set: &str) -> Identity {
        self.identify_stem(set).unwrap_or_else(|| Identity::standard(FileKind::User))
    }

    fn folder_of(&self, kind: FileKind) -> &str {
        match kind {
            FileKind::User => &self.user_folder,
            FileKind::Role | FileKind::UserRole => &self.role_folder,
            FileKind::Org | FileKind::OrgRole => &self.org_folder,
        }
    }

    /// The path at which this file is expected.
    pub(super) fn home_of(&self, identity: &Identity) -> String {
        let name = self.pattern_for(identity).map_or(&*identity.key, Pattern::as_str);
        segments(self.folder_of(identity.kind)).chain([name]).collect::<Vec<_>>().join("/")
    }
}
