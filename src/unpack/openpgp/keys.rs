//! The keys that `[pgp]` names.

use std::path::{Path, PathBuf};

use pgp::composed::{Esk, SignedPublicKey, SignedSecretKey};
use pgp::types::{KeyDetails, Password};
use secrecy::ExposeSecret;

use super::certificate::Certificate;
use super::key_file::{KeyFile, KeyKind};
use super::signer::Signer;
use crate::model::ProblemCode;
use crate::model::text::counted;
use crate::unpack::error::UnpackError;
use crate::unpack::settings::Settings;

const WRONG_PASSPHRASE: &str =
    "pgp.passphrase does not unlock pgp.private_key. Correct it, or set it";

/// The keys of one run. The default is none.
#[derive(Default)]
pub struct Keys {
    pub(super) private: Vec<SignedSecretKey>,
    pub(super) passphrase: Password,
    pub(super) signers: Vec<Signer>,
}

impl Keys {
    pub fn read(settings: &Settings) -> Result<Self, UnpackError> {
        let mut keys = Self::default();
        if let Some(path) = &settings.private_key {
            keys.private = read_private_keys(path)?;
        }
        if let Some(passphrase) = &settings.passphrase {
            keys.passphrase = passphrase.expose_secret().into();
        }
        keys.signers = read_signers(&settings.signers)?;
        Ok(keys)
    }

    pub fn has_signers(&self) -> bool {
        !self.signers.is_empty()
    }

    /// Returns the passphrase for files that are encrypted with a passphrase and to no key.
    pub(super) fn shared_passphrase(&self) -> Option<&Password> {
        if self.private.is_empty() && !self.passphrase.read().is_empty() {
            Some(&self.passphrase)
        } else {
            None
        }
    }

    /// Checks that every private key unlocks and that some signer is valid, and describes the keys.
    pub fn try_out(&self) -> Result<String, UnpackError> {
        if !self.private.iter().all(|key| self.unlocks(key)) {
            return Err(UnpackError::new(ProblemCode::BadKey, WRONG_PASSPHRASE));
        }
        let has_valid_signer = self.signers.iter().any(|signer| signer.check_valid().is_ok());
        if !has_valid_signer && let Some(Err(cause)) = self.signers.last().map(Signer::check_valid)
        {
            return Err(UnpackError::new(ProblemCode::BadKey, format!("In pgp.signers, {cause}")));
        }
        let private = counted(self.private.len(), "private key");
        let signing = counted(self.signers.len(), "signing key");
        Ok(format!("Read {private} and {signing}"))
    }

    /// Whether the passphrase unlocks any part of the key. An export may have only its subkeys' secrets.
    fn unlocks(&self, key: &SignedSecretKey) -> bool {
        let mut subkeys = key.secret_subkeys.iter();
        subkeys.any(|subkey| subkey.key.unlock(&self.passphrase, |_, _| Ok(())).is_ok())
            || key.primary_key.unlock(&self.passphrase, |_, _| Ok(())).is_ok()
    }

    /// Explains why no key opens a message that is encrypted to these recipients.
    pub(super) fn cannot_decrypt(&self, recipients: &[Esk]) -> UnpackError {
        let mut ids = Vec::new();
        let mut has_passphrase = false;
        for recipient in recipients {
            match recipient {
                Esk::PublicKeyEncryptedSessionKey(session_key) => {
                    ids.extend(session_key.id().ok().map(hex::encode_upper));
                }
                Esk::SymKeyEncryptedSessionKey(_) => has_passphrase = true,
            }
        }
        let is_addressed = |key: &SignedSecretKey| {
            let subkeys = key.secret_subkeys.iter().map(|subkey| subkey.key.legacy_key_id());
            subkeys
                .chain([key.primary_key.legacy_key_id()])
                .any(|id| ids.contains(&hex::encode_upper(id)))
        };
        let message = if has_passphrase && ids.is_empty() {
            "It is encrypted with a passphrase. Set pgp.passphrase to that passphrase, and do not \
             set pgp.private_key"
                .to_owned()
        } else if self.private.is_empty() {
            "It is PGP-encrypted. Set pgp.private_key to the key that opens it".to_owned()
        } else if !self.private.iter().all(|key| self.unlocks(key)) {
            WRONG_PASSPHRASE.to_owned()
        } else if self.private.iter().any(is_addressed) {
            return UnpackError::damaged("OpenPGP message", "its session key does not decrypt");
        } else {
            format!(
                "It is encrypted to another key ({}) than pgp.private_key. Give the sender the right public key",
                ids.join(", ")
            )
        };
        UnpackError::new(ProblemCode::CannotDecrypt, message)
    }
}

fn read_private_keys(path: &Path) -> Result<Vec<SignedSecretKey>, UnpackError> {
    let file = KeyFile::read(path, KeyKind::Private)?;
    let keys = file.keys()?;
    if keys.is_empty() {
        return Err(file.wrong_content());
    }
    Ok(keys)
}

/// Reads all the files together, because one may revoke or renew a key that another holds.
/// Unless `paths` is empty, the result never is: that would let unsigned files in.
fn read_signers(paths: &[PathBuf]) -> Result<Vec<Signer>, UnpackError> {
    let mut files = Vec::new();
    let mut revocations = Vec::new();
    for path in paths {
        let file = KeyFile::read(path, KeyKind::Signer)?;
        let copies: Vec<SignedPublicKey> = file.keys()?;
        let own_revocations = file.revocations();
        if copies.is_empty() && own_revocations.is_empty() {
            return Err(file.wrong_content());
        }
        revocations.extend(own_revocations);
        files.push(SignersFile { file, copies });
    }

    let mut signers = Vec::new();
    let mut signing_certificates = Vec::new();
    for certificate in Certificate::merge_all(files.iter().flat_map(|file| file.copies.clone())) {
        let own_signers = certificate.signers(&revocations);
        if !own_signers.is_empty() {
            signers.extend(own_signers);
            signing_certificates.push(certificate);
        }
    }

    for SignersFile { file, copies } in &files {
        let can_sign = |copy: &SignedPublicKey| {
            signing_certificates.iter().any(|certificate| certificate.is_copied_in(copy))
        };
        let has_only_revocations = copies.is_empty();
        if signers.is_empty() || !(has_only_revocations || copies.iter().any(can_sign)) {
            return Err(
                file.error("has no key that can sign. Ask the sender for their signing key")
            );
        }
    }
    Ok(signers)
}

/// A file of `pgp.signers`, with the public keys in it.
struct SignersFile<'a> {
    file: KeyFile<'a>,
    copies: Vec<SignedPublicKey>,
}
