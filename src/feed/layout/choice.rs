//! Chooses the files to read from a listing: one form of each file, and the newest match of each
//! pattern.

use std::collections::BTreeMap;

use chrono::{DateTime, Days, TimeDelta, Utc};

use super::identify::{Identity, Layout};
use super::{dating, order};
use crate::feed::file_name::{Name, Pattern, split};
use crate::model::text::printable;
use crate::model::{CellLocation, FileKind, ProblemCode, Problems};

/// One file, in all the forms in which the drop has it.
#[derive(Debug, Clone)]
pub struct Edition {
    /// The file's name, folded, and without the endings of packing.
    pub name: String,
    /// The form that is read.
    pub path: String,
    pub modified: Option<DateTime<Utc>>,
    other_forms: Vec<String>,
}

/// The matches of a pattern in incremental mode, where history decides which are read.
#[derive(Debug)]
pub struct Series {
    pub kind: FileKind,
    /// The key of the file whose editions these are.
    pub key: String,
    pub pattern: Pattern,
    pub editions: Vec<Edition>,
}

/// What to read of a drop.
#[derive(Debug, Default)]
pub struct Choice {
    pub files: Vec<Edition>,
    pub series: Vec<Series>,
}

impl Layout {
    /// Chooses among the listed paths, each of which comes with its modification time.
    pub fn choose<'a>(
        &self,
        listed: impl IntoIterator<Item = (&'a str, Option<DateTime<Utc>>)>,
        problems: &mut Problems,
    ) -> Choice {
        let mut listed = Vec::from_iter(listed);
        self.pass_over_stray_workbook(&mut listed, problems);
        let mut found = self.editions(listed);
        let has_users = found.keys().any(|identity| identity.kind == FileKind::User);
        let has_only_orgs = !found.is_empty() && found.keys().all(Identity::is_org);
        if !has_users && !has_only_orgs && self.sets_with_user_deltas().next().is_none() {
            problems.refuse(
                ProblemCode::MissingFile,
                CellLocation::file("user.csv"),
                self.lacks(FileKind::User),
            );
        }

        let mut choice = Choice::default();
        for (identity, pattern) in &self.patterns {
            if self.takes_deltas(&identity.key) {
                let editions = found.remove(identity).unwrap_or_default();
                let key = identity.key.clone();
                choice.series.push(Series {
                    kind: identity.kind,
                    key,
                    pattern: pattern.clone(),
                    editions,
                });
            }
        }
        for (identity, editions) in found {
            self.refuse_dated_set(&identity, &editions[0], problems);
            choice.files.extend(newest(editions, problems));
        }
        choice
    }

    /// Takes user.xlsx out of the listing, with a warning, if the site has or has had a user.csv.
    fn pass_over_stray_workbook(
        &self,
        listed: &mut Vec<(&str, Option<DateTime<Utc>>)>,
        problems: &mut Problems,
    ) {
        if !listed.iter().any(|(path, _)| self.is_unnamed_workbook(path)) {
            return;
        }
        let is_csv = |path: &str| {
            !self.is_unnamed_workbook(path)
                && self.identify(path) == Some(Identity::standard(FileKind::User))
        };
        if !self.is_used_to_csv && !listed.iter().any(|(path, _)| is_csv(path)) {
            return;
        }
        for (path, _) in listed.extract_if(.., |(path, _)| self.is_unnamed_workbook(path)) {
            problems.warn(ProblemCode::StrayFile, CellLocation::file(path), "", || {
format!("{} is not read, because this site's users come from CSV files. To read it in place of user.csv, set files.user_file = \"user.xlsx\".", printable(split(path).1))
});
        }
    }

    /// The message for a kind of file that the drop does not have.
    pub fn lacks(&self, kind: FileKind) -> String {
        let folder = if kind == FileKind::User { "user" } else { "role" };
        format!(
            "The drop has no {kind} file. Put it at {} within the drop folder, or set files.{folder}_folder or files.{kind}_file.",
            self.home_of(&Identity::standard(kind))
        )
    }

    fn editions<'a>(
        &self,
        listed: impl IntoIterator<Item = (&'a str, Option<DateTime<Utc>>)>,
    ) -> BTreeMap<Identity, Vec<Edition>> {
        let identified = |(path, modified)| {
            let identity = self.identify(path)?;
            let name = Name::of(path);
            let edition = if self.wildcard_for(&identity).is_some() {
                name.plain
            } else {
                identity.key.clone()
            };
            Some((identity, edition, name.is_packed, path, modified))
        };
        let mut files: Vec<_> = listed.into_iter().filter_map(identified).collect();
        // A plain form comes before the packed ones.
        files.sort();
        let mut found = BTreeMap::<_, Vec<Edition>>::new();
        for (identity, name, _, path, modified) in files {
            let editions = found.entry(identity).or_default();
            let path = path.to_owned();
            match editions.last_mut().filter(|last| last.name == name) {
                Some(edition) => edition.other_forms.push(path),
                None => editions.push(Edition { name, path, modified, other_forms: Vec::new() }),
            }
        }
        found
    }

    /// Refuses a file such as `user20261219.csv`. As a set of its own, each day's file would keep
    /// the next day's leavers active.
    fn refuse_dated_set(&self, identity: &Identity, file: &Edition, problems: &mut Problems) {
        let Identity { kind, set, key } = identity;
        if set.strip_prefix("user").is_some_and(dating::is_date) && !self.stems.contains(set) {
            let message = format!(
                "The number in this file's name is a date. If each day's file were read as a \
                 separate set, leavers would stay active, so the file is refused. Set \
                 files.{kind}_file = \"{}\" to read dated files{}, or list \"{set}\" in \
                 files.stems if it is a set.",
                key.replacen(set, "user*", 1),
                if *kind == FileKind::User { "" } else { ", as files.user_file does for users" },
            );
            problems.refuse(
                ProblemCode::DatedFile,
                CellLocation::file(split(&file.path).1),
                message,
            );
        }
    }
}

fn newest(mut editions: Vec<Edition>, problems: &mut Problems) -> Option<Edition> {
    let first = editions.first()?;
    match order::newest(&Vec::from_iter(editions.iter().map(Edition::timed))) {
        Ok(index) => {
            let chosen = editions.swap_remove(index);
            warn_of_future(&chosen, &editions, problems);
            Some(chosen)
        }
        Err(message) => {
            let (folder, name) = split(&first.path);
            let place = if folder.is_empty() { name } else { folder };
            problems.refuse(ProblemCode::AmbiguousFile, CellLocation::file(place), message);
            None
        }
    }
}

/// Warns if the chosen file is dated in the future. A mistyped date would hide every file until
/// that day.
fn warn_of_future(chosen: &Edition, others: &[Edition], problems: &mut Problems) {
    let tomorrow = Utc::now().date_naive() + Days::new(1);
    let days = dating::find(&chosen.name).into_iter().flat_map(|date| date.days).flatten();
    let came_later = |other: &&Edition| {
        other
            .modified
            .zip(chosen.modified)
            .is_some_and(|(own, then)| own - then > TimeDelta::hours(1))
    };
    if let Some(later) = others.iter().rfind(came_later)
        && days.min().is_some_and(|day| day > tomorrow)
    {
        problems.warn(
            ProblemCode::FutureFile,
            CellLocation::file(split(&chosen.path).1),
            "",
            || {
                format!(
                    "The date in this file's name is in the future, so it is read in place of {}, \
                     which arrived later. Remove or rename it.",
                    printable(&later.name)
                )
            },
        );
    }
}

impl Series {
    /// The newest match, for a caller that has no history to go by.
    pub fn into_newest(self, problems: &mut Problems) -> Option<Edition> {
        newest(self.editions, problems)
    }

    pub fn matches(&self, path: &str) -> bool {
        self.pattern.matches(&Name::of(path))
    }
}

impl Edition {
    pub fn timed(&self) -> order::Timed<'_> {
        (&self.name, self.modified)
    }

    /// Reports each form of the file that is not read. Where files are meant to be encrypted or
    /// signed, a plain one beside them is a leftover or a forgery, so it is refused.
    pub fn report_other_forms(&self, expects_pgp: bool, problems: &mut Problems) {
        let read = printable(&self.path);
        let is_packed = Name::of(&self.path).is_packed;
        for other in &self.other_forms {
            let cell_location = CellLocation::file(other);
            let name = printable(split(other).1);
            if is_packed == Name::of(other).is_packed {
                let message = format!(
                    "This file and {read} are both {}, and rolesync cannot tell which one to \
                     read. Remove one.",
                    printable(&self.name),
                );
                problems.refuse(ProblemCode::AmbiguousFile, cell_location, message);
            } else if expects_pgp {
                let message = format!(
                    "The unencrypted file {read} is in the same folder, although [pgp] is set. \
                     Remove the one that is out of date."
                );
                problems.refuse(ProblemCode::AmbiguousFile, cell_location, message);
            } else {
                problems.warn(ProblemCode::ShadowedFile, cell_location, "", || {
                    format!(
                        "{name} is not read, because the plain file {read} is there. Remove the \
                         one that is out of date."
                    )
                });
            }
        }
    }
}
