//! `source.certificate_fingerprint`: trusts exactly the named certificates, whatever their issuer,
//! names and dates.

use aws_lc_rs::digest;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, DigitallySignedStruct, Error, SignatureScheme};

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

#[derive(Debug)]
pub struct Pinned {
    pub fingerprints: Vec<Fingerprint>,
    pub algorithms: WebPkiSupportedAlgorithms,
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

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.fingerprints.contains(&Fingerprint::of(presented)) {
            return Ok(ServerCertVerified::assertion());
        }
        Err(CertificateError::ApplicationVerificationFailure.into())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        presented: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let info = public_key_info(presented)?.children().unwrap_or_default();
        let [kind, Element { content: [0, key @ ..], .. }] = info[..] else {
            return Err(CertificateError::BadEncoding.into());
        };
        let schemes = self.algorithms.mapping.iter().filter(|(it, _)| *it == signed.scheme);
        let is_valid = schemes.flat_map(|(_, algorithms)| *algorithms).any(|algorithm| {
            algorithm.public_key_alg_id().as_ref() == kind.content
                && algorithm.verify_signature(key, message, signed.signature()).is_ok()
        });
        is_valid
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        presented: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key_info(presented)?.whole.into();
        verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
