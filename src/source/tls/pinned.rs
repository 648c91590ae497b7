//! `source.certificate_fingerprint`: trusts exactly the named certificates, whatever their issuer,
//! names and dates.

use aws_lc_rs::digest;
use rustls::CertificateError;

use crate::source::der::{self, Element};

/// A certificate's SHA-256.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fingerprint(Vec<u8>);

impl Fingerprint {
    pub fn of(certificate: &[u8]) -> Self {
        Self(digest::digest(&digest::SHA256, certificate).as_ref().to_vec())
    }

    /// Hex with or without colons, perhaps after `SHA256:` or openssl's `sha256 Fingerprint=`.
    pub fn parse(written: &str) -> Option<Self> {
        let written = written.rsplit('=').next()?.trim().to_lowercase();
        let digits = written.trim_start_matches("sha256:").replace([':', ' '], "");
        hex::decode(digits).ok().filter(|it| it.len() == digest::SHA256_OUTPUT_LEN).map(Self)
    }
}

/// As `openssl x509 -fingerprint -sha256` prints it.
impl std::fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let pairs: Vec<_> = self.0.iter().map(|byte| format!("{byte:02X}")).collect();
        f.write_str(&pairs.join(":"))
    }
}

/// Found here because webpki does not read the version 1 certificates of old appliances.
pub fn public_key_info(certificate: &[u8]) -> Result<Element<'_>, CertificateError> {
    const VERSION: u8 = 0xa0;
    let find = || {
        let signed = der::elements(certificate)?.first()?.children()?.first()?.children()?;
        // It follows the serial number, the algorithm, the issuer, the dates and the subject.
        signed.into_iter().filter(|field| field.tag != VERSION).nth(5)
    };
    find().ok_or(CertificateError::BadEncoding)
}
