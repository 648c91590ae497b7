//! The `[pgp]` table.

use std::path::{Path, PathBuf};

use secrecy::SecretString;
use serde::Deserialize;

/// The keys with which files are decrypted and verified.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// A file of secret keys.
    pub private_key: Option<PathBuf>,
    /// The passphrase of the private key or, without one, of the files themselves.
    pub passphrase: Option<SecretString>,
    /// Files of public keys.
    #[serde(default)]
    pub signers: Vec<PathBuf>,
}

impl Settings {
    /// Checks the table, and makes its paths start beside the config.
    pub fn prepare(&mut self, config_dir: &Path) -> Result<(), String> {
        if self.private_key.is_none() && self.passphrase.is_none() && self.signers.is_empty() {
            return Err(
                "[pgp] names no key. Set pgp.private_key or pgp.signers, or remove it".to_owned()
            );
        }
        for path in self.private_key.iter_mut().chain(&mut self.signers) {
            // Messages quote the path.
            if path.to_string_lossy().contains("-----BEGIN") {
                return Err(
                    "[pgp] contains a key itself, where a path is expected. Save the key in a \
                     file, and give the path of that file"
                        .to_owned(),
                );
            }
            *path = match (path.strip_prefix("~"), std::env::home_dir()) {
                (Ok(rest), Some(home)) => home.join(rest),
                _ => config_dir.join(&path),
            };
        }
        Ok(())
    }
}
