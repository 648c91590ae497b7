//! Walks the drop folder and compares one look at it with another.

use std::collections::BTreeMap;

use aws_lc_rs::digest;
use chrono::{DateTime, Utc};

use super::session::{Entry, Kind, Session, Stamp, join, split};
use super::{Selection, SourceError, absence, checksums, download};

/// Only a loop of links goes deeper.
const MAX_DEPTH: usize = 32;

/// The files seen in the selected folders.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    files: BTreeMap<String, Seen>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Seen {
    Selected(Stamp),
    /// A SHA256SUMS file beside a selected file.
    Manifest(Stamp),
    /// An upload under a temporary name: not read, but while it grows the drop is not ready.
    Upload(Stamp),
    Ignored,
}

impl Listing {
    /// Every file seen, selected or not, sorted.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// When a selected file was last written, if the source tells that exactly.
    pub fn modified(&self, path: &str) -> Option<DateTime<Utc>> {
        match self.state_of(path) {
            Seen::Selected(stamp) => stamp.modified,
            _ => None,
        }
    }

    /// Of a selected file.
    pub fn size(&self, path: &str) -> u64 {
        match self.state_of(path) {
            Seen::Selected(stamp) => stamp.size,
            _ => 0,
        }
    }

    /// What changes when a selected file does.
    pub fn stamp(&self, path: &str) -> String {
        match self.state_of(path) {
            Seen::Selected(Stamp { size, version, .. }) => format!("{size} {version}"),
            _ => String::new(),
        }
    }

    /// A hash that changes when a selected file or its checksums come, go or change.
    pub fn fingerprint(&self) -> String {
        let mut hash = digest::Context::new(&digest::SHA256);
        for (path, Stamp { size, version, .. }) in [self.selected(), self.manifests()].concat() {
            hash.update(format!("{path}\0{size}\0{version}\0").as_bytes());
        }
        hex::encode(hash.finish())
    }

    /// Lists the selected folders, and makes sure that what has gone since last time is gone.
    pub(super) async fn walk(
        session: &mut dyn Session,
        selection: &dyn Selection,
    ) -> Result<Self, SourceError> {
        let mut missed = None;
        loop {
            let listing = Self::read_folders(session, selection).await?;
            let unlisted = absence::find_unlisted(session, selection, listing.paths().collect());
            match (unlisted.await?, missed) {
                (None, _) => return Ok(listing),
                // It may have arrived just after its folder was listed.
                (Some(path), None) => missed = Some(path),
                (Some(path), Some(before)) if path == before => {
                    return Err(SourceError::unlisted(path));
                }
                (Some(path), Some(_)) => return Err(SourceError::changed(path)),
            }
        }
    }

    async fn read_folders(
        session: &mut dyn Session,
        selection: &dyn Selection,
    ) -> Result<Self, SourceError> {
        let mut listing = Self::default();
        let mut folders = vec![String::new()];
        while let Some(folder) = folders.pop() {
            if folder.split('/').count() > MAX_DEPTH {
                return Err(SourceError::permanent(format!(
                    "{folder} is more than {MAX_DEPTH} folders deep. Remove the link that loops"
                )));
            }
            let mut entries = session.entries(&folder).await?;
            entries.retain(|entry| !matches!(entry.name.as_str(), "" | "." | ".."));
            entries.retain(|entry| !entry.name.contains('/'));
            // Manifests go last: whether they count depends on what else is here.
            entries.sort_by_key(|entry| checksums::is_manifest(&entry.name));
            let mut any_selected = false;
            for Entry { name, mut kind } in entries {
                let path = join(&folder, &name);
                let manifest = any_selected && checksums::is_manifest(&name);
                let wanted = manifest || selection.reads(&path);
                let entered = selection.enters(&path);
                if wanted || (entered && kind == Kind::Link) {
                    kind = session.inspect(&path, kind).await?;
                }
                let seen = match kind {
                    Kind::Folder if entered => {
                        folders.push(path);
                        continue;
                    }
                    Kind::File(stamp) if manifest => Seen::Manifest(stamp),
                    Kind::File(stamp) if wanted => {
                        any_selected = true;
                        Seen::Selected(stamp)
                    }
                    other if wanted => return Err(not_a_file(&path, &other)),
                    Kind::File(stamp) if is_temporary(&name) => Seen::Upload(stamp),
                    Kind::Folder => continue,
                    _ => Seen::Ignored,
                };
                listing.files.insert(path, seen);
            }
        }
        Ok(listing)
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.files.contains_key(path)
    }

    pub(super) fn selected(&self) -> Vec<(&str, &Stamp)> {
        let selected = self.files.iter().filter_map(|(path, seen)| match seen {
            Seen::Selected(stamp) => Some((path.as_str(), stamp)),
            _ => None,
        });
        selected.collect()
    }

    pub(super) fn manifests(&self) -> Vec<(&str, &Stamp)> {
        let manifests = self.files.iter().filter_map(|(path, seen)| match seen {
            Seen::Manifest(stamp) => Some((path.as_str(), stamp)),
            _ => None,
        });
        manifests.collect()
    }

    pub(super) fn to_download(
        &self,
        selection: &dyn Selection,
    ) -> Result<Vec<(&str, &Stamp)>, SourceError> {
        let (mut files, chosen) = (self.selected(), selection.downloads(self));
        files.retain(|(path, _)| chosen.iter().any(|it| it == path));
        files.iter().try_for_each(|(path, stamp)| download::check_size(path, stamp.size))?;
        Ok(files)
    }

    /// A file that matters and that came, went or changed between the two listings.
    pub(super) fn first_change<'a>(&'a self, later: &'a Self) -> Option<&'a str> {
        let mut paths = later.paths().chain(self.paths());
        paths.find(|path| self.state_of(path) != later.state_of(path))
    }

    fn state_of(&self, path: &str) -> &Seen {
        self.files.get(path).unwrap_or(&Seen::Ignored)
    }
}

fn not_a_file(path: &str, kind: &Kind) -> SourceError {
    let what = match kind {
        Kind::Folder => "a folder",
        _ => "not an ordinary file",
    };
    let (_, name) = split(path);
    SourceError::permanent(format!(
        "{path} is {what}, where a file is expected. Remove it and upload {name} as a file"
    ))
}

/// The names that upload tools give a file until it is complete: `user.csv.filepart`, `user.tmp`,
/// or hidden, as in rsync's `.user.csv.Ab12Cd`.
fn is_temporary(name: &str) -> bool {
    const ENDINGS: [&str; 7] =
        ["filepart", "part", "partial", "tmp", "temp", "uploading", "crdownload"];
    let name = name.to_lowercase();
    let ending = name.rsplit_once('.').map(|(_, ending)| ending);
    ending.is_some_and(|ending| ENDINGS.contains(&ending))
        || name.contains(".csv.")
        || name.starts_with(".pureftpd-upload")
}

#[cfg(test)]
mod tests {
    use super::*;

    type Sort = fn(Stamp) -> Seen;

    fn listing(files: &[(&str, Sort, u64)]) -> Listing {
        let stamp = |size| Stamp { size, version: "1".into(), modified: None };
        let files = files.iter().map(|(path, seen, size)| (path.to_string(), seen(stamp(*size))));
        Listing { files: files.collect() }
    }

    #[test]
    fn an_unrelated_file_is_no_change() {
        let before = listing(&[("user.csv", Seen::Selected, 1)]);
        let mut after = before.clone();
        after.files.insert("notes.txt".into(), Seen::Ignored);
        assert_eq!(before.first_change(&after), None);
        assert_eq!(before.fingerprint(), after.fingerprint());
    }

    #[test]
    fn a_file_that_comes_or_goes_is_a_change() {
        let (empty, one) = (listing(&[]), listing(&[("role.csv", Seen::Selected, 1)]));
        assert_eq!(empty.first_change(&one), Some("role.csv"));
        assert_eq!(one.first_change(&empty), Some("role.csv"));
        assert_ne!(one.fingerprint(), empty.fingerprint());
    }

    #[test]
    fn a_growing_upload_unsettles_the_drop_but_does_not_trigger_a_watch() {
        let before = listing(&[("user.csv.part", Seen::Upload, 1)]);
        let after = listing(&[("user.csv.part", Seen::Upload, 2)]);
        assert_eq!(before.first_change(&after), Some("user.csv.part"));
        assert_eq!(before.fingerprint(), after.fingerprint());
    }

    #[test]
    fn temporary_names_are_recognised() {
        for name in ["user.csv.filepart", "USER.TMP", ".user.csv.Ab12Cd"] {
            assert!(is_temporary(name), "{name}");
        }
        for name in ["user.csv", "export.log", "department.txt", "part"] {
            assert!(!is_temporary(name), "{name}");
        }
    }
}
