//! Decrypts the PEM keys that OpenSSL and `ssh-keygen -m` write: the traditional kind with a
//! `DEK-Info` line, and PKCS#8 with PBKDF2. russh opens only a few of either.

use std::num::NonZeroU32;

use aws_lc_rs::pbkdf2;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockModeDecrypt, KeyIvInit};
use secrecy::SecretString;

use crate::source::der::{self, Element};

pub struct Encrypted {
    /// What follows `BEGIN` once the key is decrypted.
    label: String,
    derivation: Derivation,
    cipher: &'static Cipher,
    iv: Vec<u8>,
    bytes: Vec<u8>,
}

enum Derivation {
    /// OpenSSL's `EVP_BytesToKey`, salted with the start of the IV.
    Md5,
    Pbkdf2 {
        hash: pbkdf2::Algorithm,
        rounds: NonZeroU32,
        salt: Vec<u8>,
    },
}

struct Cipher {
    name: &'static str,
    /// In hex, as DER has it.
    oid: &'static str,
    key_len: usize,
    decrypt: Decrypt,
}

type Decrypt = fn(key: &[u8], iv: &[u8], bytes: Vec<u8>) -> Option<Vec<u8>>;

static CIPHERS: [Cipher; 4] = [
    Cipher::of::<cbc::Decryptor<aes::Aes128>>("AES-128-CBC", "608648016503040102", 16),
    Cipher::of::<cbc::Decryptor<aes::Aes192>>("AES-192-CBC", "608648016503040116", 24),
    Cipher::of::<cbc::Decryptor<aes::Aes256>>("AES-256-CBC", "60864801650304012a", 32),
    Cipher::of::<cbc::Decryptor<des::TdesEde3>>("DES-EDE3-CBC", "2a864886f70d0307", 24),
];

impl Cipher {
    const fn of<M: KeyIvInit + BlockModeDecrypt>(
        name: &'static str,
        oid: &'static str,
        key_len: usize,
    ) -> Self {
        Self { name, oid, key_len, decrypt: decrypt::<M> }
    }
}

fn decrypt<M: KeyIvInit + BlockModeDecrypt>(
    key: &[u8],
    iv: &[u8],
    mut bytes: Vec<u8>,
) -> Option<Vec<u8>> {
    let length = M::new_from_slices(key, iv).ok()?.decrypt_padded::<Pkcs7>(&mut bytes).ok()?.len();
    bytes.truncate(length);
    Some(bytes)
}

impl Encrypted {
    /// `None` when the key is damaged or encrypted in another way.
    pub fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines().map(str::trim);
        let label = lines.find_map(|line| {
            line.strip_prefix("-----BEGIN ")?.strip_suffix("-----").filter(|it| it.ends_with("KEY"))
        })?;
        let (headers, body): (Vec<_>, Vec<_>) = lines
            .take_while(|line| !line.starts_with("-----"))
            .partition(|line| line.contains(':'));
        let bytes = STANDARD.decode(body.concat()).ok()?;
        let Some(info) = headers.iter().find_map(|line| line.strip_prefix("DEK-Info:")) else {
            return Self::pkcs8(&bytes);
        };
        let (name, iv) = info.trim().split_once(',')?;
        Some(Self {
            label: label.to_owned(),
            derivation: Derivation::Md5,
            cipher: CIPHERS.iter().find(|cipher| cipher.name == name)?,
            iv: hex::decode(iv).ok()?,
            bytes,
        })
    }

    /// PBES2, from RFC 8018.
    fn pkcs8(bytes: &[u8]) -> Option<Self> {
        const PBES2: &str = "2a864886f70d01050d";
        const PBKDF2: &str = "2a864886f70d01050c";
        const SEQUENCE: u8 = 0x30;
        let [scheme, bytes] = der::elements(bytes)?.first()?.children()?[..] else { return None };
        let [derivation, encryption] = parameters(scheme, PBES2)?.children()?[..] else {
            return None;
        };
        let [salt, rounds, ref rest @ ..] = parameters(derivation, PBKDF2)?.children()?[..] else {
            return None;
        };
        let hash = match rest.iter().find(|it| it.tag == SEQUENCE) {
            None => pbkdf2::PBKDF2_HMAC_SHA1,
            Some(hash) => match &*hex::encode(hash.children()?.first()?.content) {
                "2a864886f70d0207" => pbkdf2::PBKDF2_HMAC_SHA1,
                "2a864886f70d0209" => pbkdf2::PBKDF2_HMAC_SHA256,
                "2a864886f70d020a" => pbkdf2::PBKDF2_HMAC_SHA384,
                "2a864886f70d020b" => pbkdf2::PBKDF2_HMAC_SHA512,
                _ => return None,
            },
        };
        let rounds = NonZeroU32::new(der::number(rounds.content)?)?;
        let (cipher, iv) =
            CIPHERS.iter().find_map(|it| Some((it, parameters(encryption, it.oid)?)))?;
        Some(Self {
            label: "PRIVATE KEY".to_owned(),
            derivation: Derivation::Pbkdf2 { hash, rounds, salt: salt.content.to_vec() },
            cipher,
            iv: iv.content.to_vec(),
            bytes: bytes.content.to_vec(),
        })
    }

    /// The same key as unencrypted PEM.
    pub fn decrypt(self, passphrase: &str) -> Option<SecretString> {
        let Self { label, derivation, cipher, iv, bytes } = self;
        let (passphrase, mut key) = (passphrase.as_bytes(), vec![0; cipher.key_len]);
        match derivation {
            Derivation::Md5 => {
                let mut block = Vec::new();
                for part in key.chunks_mut(16) {
                    block = md5::compute([&block, passphrase, iv.get(..8)?].concat()).to_vec();
                    part.copy_from_slice(&block[..part.len()]);
                }
            }
            Derivation::Pbkdf2 { hash, rounds, salt } => {
                pbkdf2::derive(hash, rounds, &salt, passphrase, &mut key);
            }
        }
        let body = STANDARD.encode((cipher.decrypt)(&key, &iv, bytes)?);
        Some(format!("-----BEGIN {label}-----\n{body}\n-----END {label}-----\n").into())
    }
}

/// The parameters of an algorithm identifier, if it has this OID.
fn parameters<'a>(identifier: Element<'a>, oid: &str) -> Option<Element<'a>> {
    let [name, parameters] = identifier.children()?[..] else { return None };
    (hex::encode(name.content) == oid).then_some(parameters)
}
