//! Turns downloaded files into the inputs of the reader.

use std::borrow::Cow;

use super::identify::{Identity, Layout};
use crate::feed::file_name::{Name, split};
use crate::feed::headers::finder::guess_kind;
use crate::feed::settings::Settings;
use crate::feed::syntax::decode::decode;
use crate::model::{CellLocation, FileKind, ProblemCode, Problems};

/// A file of the drop, ready to be read.
#[derive(Debug)]
pub struct Input<'a> {
    pub kind: FileKind,
    /// The name under which the file owns its rows. It stays the same when a date in the real name
    /// changes.
    pub key: String,
    pub path: String,
    /// The name that problems show.
    pub name: String,
    /// The content. If it is owned, it is freed as it is read.
    pub bytes: Cow<'a, [u8]>,
}

impl<'a> Input<'a> {
    /// A file on its own, whose kind is told by its name or else by its header.
    pub fn lone(name: &str, bytes: &'a [u8], settings: &Settings) -> Self {
        let identity = Layout::new(settings).identify_by_name(name);
        let kind = identity
            .as_ref()
            .map(|identity| identity.kind)
            .or_else(|| guess_kind(&decode(bytes, settings.encoding).ok()?.text, settings))
            .unwrap_or(FileKind::User);
        // The key tells which set's settings apply.
        let of_set = identity.filter(|identity| !identity.set.is_empty());
        Self {
            kind,
            key: of_set.map_or_else(|| name.to_owned(), |identity| identity.key),
            path: name.to_owned(),
            name: name.to_owned(),
            bytes: bytes.into(),
        }
    }
}

impl Layout {
    /// Puts the chosen files in reading order. `listed` is every path that was seen, so that
    /// misplaced files can be pointed out.
    pub fn arrange<'a>(
        &self,
        listed: impl IntoIterator<Item = &'a str>,
        files: impl IntoIterator<Item = (&'a str, Cow<'a, [u8]>)>,
        problems: &mut Problems,
    ) -> Vec<Input<'a>> {
        for path in listed.into_iter().filter(|path| !self.reads(path)) {
            self.point_out_stray(path, problems);
        }
        let mut found: Vec<(Identity, &str, Cow<'a, [u8]>)> = Vec::new();
        for (path, bytes) in files {
            // A held run's files were chosen by the settings of its day.
            match self.identify(path).or_else(|| self.identify_stem(&Name::of(path).stem().0)) {
                Some(identity) => found.push((identity, path, bytes)),
                None => {
                    let message = "The [files] settings no longer say what this file is. Restore them, or reject the run that holds it.";
                    problems.refuse(
                        ProblemCode::StrayFile,
                        CellLocation::file(path),
                        message.to_owned(),
                    );
                }
            }
        }
        // Shorter first, so that user2 comes before user10.
        found.sort_by_key(|(identity, ..)| {
            (identity.kind, identity.set.len(), identity.set.clone())
        });
        let user_sets: Vec<String> = found
            .iter()
            .filter(|(identity, ..)| identity.kind == FileKind::User)
            .map(|(identity, ..)| identity.set.clone())
            .chain(self.sets_with_user_deltas().map(str::to_owned))
            .collect();

        let mut inputs = Vec::new();
        for (identity, path, bytes) in found {
            let name = split(path).1;
            if identity.is_org() || user_sets.contains(&identity.set) {
                inputs.push(Input {
                    kind: identity.kind,
                    key: identity.key,
                    path: path.to_owned(),
                    name: name.to_owned(),
                    bytes,
                });
            } else {
                problems.warn(ProblemCode::SkippedFile, CellLocation::file(name), "", || {
                    let home = self.home_of(&self.user_file_of(&identity.set));
                    format!(
                        "This file is skipped, because its user file is absent. Add {home} to \
                         have it read."
                    )
                });
            }
        }
        inputs
    }
}
