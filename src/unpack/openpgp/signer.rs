//! Whose signature counts. The library checks only the arithmetic: what a key is for, and whether
//! it has expired or been revoked, is checked here.

use pgp::composed::SignedPublicKey;
use pgp::crypto::hash::HashAlgorithm;
use pgp::packet::{PublicKey, PublicSubkey, Signature, SignatureType};
use pgp::types::{Duration, KeyDetails, Tag, Timestamp, VerifyingKey};

/// A key or subkey that its owner has made for signing.
pub struct Signer {
    key: Key,
    is_revoked: bool,
    /// In seconds since 1970.
    expires: Option<u64>,
}

enum Key {
    Primary(PublicKey),
    Subkey(PublicSubkey),
}

impl Signer {
    pub fn all_of(owner: &SignedPublicKey) -> Vec<Self> {
        let (primary, details) = (&owner.primary_key, &owner.details);
        let is_revoked =
            details.revocation_signatures.iter().any(|it| it.verify_key(primary).is_ok());
        let certifications = details.users.iter().flat_map(|user| {
            let is_own =
                |it: &&Signature| it.verify_certification(primary, Tag::UserId, &user.id).is_ok();
            user.signatures.iter().filter(is_own)
        });
        let direct = details.direct_signatures.iter().filter(|it| it.verify_key(primary).is_ok());
        let own = newest(
            certifications
                .chain(direct)
                .filter(|it| it.typ() != Some(SignatureType::CertRevocation)),
        );
        let expires = own.and_then(|it| end(primary.created_at(), it.key_expiration_time()));

        let subkeys = owner.public_subkeys.iter().filter_map(|subkey| {
            let key = &subkey.key;
            let (revocations, bindings): (Vec<_>, Vec<_>) = (subkey.signatures.iter())
                .filter(|it| it.verify_subkey_binding(primary, key).is_ok())
                .partition(|it| it.typ() == Some(SignatureType::SubkeyRevocation));
            let binding = newest(bindings.into_iter()).filter(|it| it.key_flags().sign())?;
            binding.embedded_signature()?.verify_primary_key_binding(key, primary).ok()?;
            Some(Self {
                key: Key::Subkey(key.clone()),
                is_revoked: is_revoked || !revocations.is_empty(),
                expires: end(key.created_at(), binding.key_expiration_time())
                    .into_iter()
                    .chain(expires)
                    .min(),
            })
        });
        // Old keys state no purposes at all.
        let signs = own.is_some_and(|it| it.key_flags().sign() || !it.key_flags().certify());
        let itself =
            signs.then(|| Self { key: Key::Primary(primary.clone()), is_revoked, expires });
        subkeys.chain(itself).collect()
    }

    pub fn key(&self) -> &dyn VerifyingKey {
        match &self.key {
            Key::Primary(key) => key,
            Key::Subkey(key) => key,
        }
    }

    pub fn has_signed(&self, signature: &Signature, text: &str) -> bool {
        match &self.key {
            Key::Primary(key) => signature.verify(key, text.as_bytes()).is_ok(),
            Key::Subkey(key) => signature.verify(key, text.as_bytes()).is_ok(),
        }
    }

    /// Why its signatures count no longer.
    pub fn lapse(&self) -> Option<String> {
        let fate = match (self.is_revoked, has_passed(self.expires)) {
            (true, _) => "has been revoked",
            (_, true) => "has expired",
            _ => return None,
        };
        Some(format!(
            "the key {:X} {fate}. Ask the sender for their current public key",
            self.key().fingerprint()
        ))
    }

    /// `signature` is known to be this key's.
    pub fn objection_to(&self, signature: &Signature) -> Option<String> {
        if let Some(lapse) = self.lapse() {
            Some(format!("It is signed, but {lapse}"))
        } else if signature.hash_alg() == Some(HashAlgorithm::Md5) {
            Some(
                "Its signature uses MD5, which can be forged. Have it signed with SHA-256"
                    .to_owned(),
            )
        } else {
            let expires =
                signature.created().and_then(|it| end(it, signature.signature_expiration_time()));
            has_passed(expires)
                .then(|| "Its signature has expired. Have it signed again".to_owned())
        }
    }
}

fn newest<'a>(signatures: impl Iterator<Item = &'a Signature>) -> Option<&'a Signature> {
    signatures.max_by_key(|it| it.created().map(Timestamp::as_secs))
}

/// A lifetime of zero has no end.
fn end(start: Timestamp, lifetime: Option<Duration>) -> Option<u64> {
    let seconds = lifetime.map(Duration::as_secs).filter(|seconds| *seconds > 0)?;
    Some(u64::from(start.as_secs()) + u64::from(seconds))
}

fn has_passed(end: Option<u64>) -> bool {
    end.is_some_and(|end| end <= u64::from(Timestamp::now().as_secs()))
}
