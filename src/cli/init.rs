//! `init`. It never overwrites a file.

use std::borrow::Cow;
use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::Exit;
use super::map::{Export, ProposedConfig};
use crate::feed;
use crate::model::Preset;

/// The three files of a drop folder under `config/`, each with its path in the drop.
macro_rules! drop_folder {
    ($folder:literal) => {
        drop_folder!($folder: "import/user/internal/user.csv", "import/user/internal/user_role/role.csv", "import/user/internal/user_role/user_role.csv")
    };
    ($folder:literal: $($path:literal),*) => {
        [$(($path, include_str!(concat!("../../config/", $folder, "/", $path)))),*]
    };
}
pub(super) use drop_folder;

const CONFIG: &str = include_str!("../../config/rolesync.toml");

/// The example of an own vocabulary.
const OWN_ACCESS: &str = include_str!("../../config/invoicing/access.toml");
const OWN_ROLES: &str = include_str!("../../config/invoicing/role.csv");
const OWN_ASSIGNMENTS: &str = include_str!("../../config/invoicing/user_role.csv");

pub fn run(dir: &Path, export: Option<&Path>, sheet: Option<&str>, preset: Preset) -> Result<Exit> {
    let config = dir.join("rolesync.toml");
    if config.exists() {
        bail!(
            "{} exists, and is left as it is. Name another folder, or remove it first.",
            config.display()
        );
    }
    let proposal = export
        .map(|path| {
            ProposedConfig::of(Export { path, set: None, sheet }, &feed::Settings::default(), None)
        })
        .transpose()?;
    let failed =
        || format!("Cannot write to {}. Name a folder that you may write to", dir.display());
    for (path, text) in drop_folder!("templates") {
        let mut path = dir.join("drop").join(path);
        let text = match preset {
            Preset::None if path.ends_with("role.csv") => OWN_ROLES,
            Preset::None if path.ends_with("user_role.csv") => OWN_ASSIGNMENTS,
            _ => text,
        };
        let created = match &proposal {
            None => create(&path, text, 0o666),
            Some(proposal) if path.ends_with("user.csv") => {
                let mut content = Cow::Borrowed(&proposal.file.bytes[..]);
                // A site that has once read user.csv would ignore the workbooks that follow.
                if let Some(export) = export
                    && proposal.is_workbook
                {
                    content = fs::read(export)
                        .with_context(|| format!("Cannot read {}", export.display()))?
                        .into();
                    refuse_other_file(&path, &content)?;
                    path.set_extension("xlsx");
                }
                refuse_other_file(&path, &content)?;
                // Only its owner may read it, because it may contain sensitive columns.
                create(&path, content, 0o600)
            }
            // The templates' rows are about people whom the export does not have.
            Some(_) => create(&path, text.split_inclusive('\n').next().unwrap_or(text), 0o666),
        };
        match created {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                say!("Kept  {}", path.display())
            }
            outcome => outcome.map(|()| say!("Wrote {}", path.display())).with_context(failed)?,
        }
    }
    // Only its owner may read the config, because passwords may be added to it.
    let text = proposal.as_ref().map_or(CONFIG.to_owned(), |proposal| config_with(&proposal.toml));
    let text = if preset == Preset::None { with_own_access(&text) } else { text };
    create(&config, text, 0o600).with_context(failed)?;
    say!("Wrote {}", config.display());
    if let Some(proposal) = &proposal {
        say!(
            "\n{}\nRead the guesses under [files] in the config, and set schedule.timezone.",
            proposal.understood
        );
    }
    say!("\nNext:");
    if dir != Path::new(".") {
        say!("  cd {}", dir.display());
    }
    say!("  rolesync check drop        validate the files");
    say!("  rolesync doctor            check the set-up");
    say!("  rolesync sync --dry-run    see the plan");
    say!("  rolesync sync              apply it");
    say!("  rolesync run               keep it in sync");
    Ok(if proposal.is_some_and(|proposal| !proposal.is_usable) { Exit::Failed } else { Exit::Done })
}

fn refuse_other_file(path: &Path, export: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|there| there != export) {
        bail!(
            "{} exists, and is not this export. Name another folder, or remove it first.",
            path.display()
        );
    }
    Ok(())
}

/// The template, with these tables in place of its `[files]`.
fn config_with(tables: &str) -> String {
    let (before, rest) = CONFIG.split_once("[files]\n").expect("the template has [files]");
    let (mode, rest) = rest.split_once('\n').expect("[files] starts with its mode");
    let after = &rest[rest.find("\n[policy]").expect("[policy] follows [files]")..];
    [before, &tables.replacen('\n', &format!("\n{mode}\n"), 1), after].concat()
}

/// The config, with the example of an own vocabulary in place of the comments that show `[access]`.
fn with_own_access(config: &str) -> String {
    let (before, _) =
        config.split_once("# What roles can grant.").expect("the template shows [access]");
    [before, OWN_ACCESS].concat()
}

pub fn create(path: &Path, content: impl AsRef<[u8]>, mode: u32) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(path)?
        .write_all(content.as_ref())
}
