//! `init`. It never overwrites a file.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::Exit;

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

pub fn run(dir: &Path) -> Result<Exit> {
    let config = dir.join("rolesync.toml");
    if config.exists() {
        bail!(
            "{} exists, and is left as it is. Name another folder, or remove it first.",
            config.display()
        );
    }
    let failed =
        || format!("Cannot write to {}; name a folder that you may write to", dir.display());
    for (path, text) in drop_folder!("templates") {
        let path = dir.join("drop").join(path);
        match create(&path, text, 0o666) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                say!("Kept  {}", path.display())
            }
            outcome => outcome.map(|()| say!("Wrote {}", path.display())).with_context(failed)?,
        }
    }
    // It may come to hold passwords.
    create(&config, CONFIG, 0o600).with_context(failed)?;
    say!("Wrote {}\n\nNext:", config.display());
    if dir != Path::new(".") {
        say!("  cd {}", dir.display());
    }
    say!("  rolesync check drop        validate the files");
    say!("  rolesync doctor            check the set-up");
    say!("  rolesync sync --dry-run    see the plan");
    say!("  rolesync sync              apply it");
    say!("  rolesync run               keep it in sync");
    Ok(Exit::Done)
}

pub fn create(path: &Path, text: &str, mode: u32) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(path)?
        .write_all(text.as_bytes())
}
