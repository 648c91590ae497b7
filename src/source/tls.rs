//! Which certificates FTPS and Box trust. Verification cannot be turned off.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

use super::SourceError;

/// Trusts only the certificates in `ca_certificate`, or the system's when there is none.
pub async fn client_config(ca_certificate: Option<PathBuf>) -> Result<ClientConfig, SourceError> {
    tokio::task::spawn_blocking(move || build(ca_certificate.as_deref()))
        .await
        .map_err(|error| SourceError::interrupted("load certificates", error))?
}

/// The error for a failed handshake, if the certificate was at fault.
pub fn distrust(peer: &str, cause: &str) -> Option<SourceError> {
    cause.contains("invalid peer certificate").then(|| {
        SourceError::permanent(format!(
            "the certificate of {peer} is not trusted ({cause}). Use a host name that the \
             certificate lists, and for a private CA set source.ca_certificate to its PEM file"
        ))
    })
}

fn build(ca_certificate: Option<&Path>) -> Result<ClientConfig, SourceError> {
    let unusable = |cause: &dyn Display| {
        SourceError::permanent(match ca_certificate {
            Some(path) => format!(
                "cannot use source.ca_certificate {}: {cause}. \
                 It must be a readable PEM file of one or more certificates",
                path.display()
            ),
            None => format!(
                "cannot use this system's CA certificates: {cause}. \
                 Install the ca-certificates package, or set source.ca_certificate"
            ),
        })
    };
    let trusted = match ca_certificate {
        Some(path) => CertificateDer::pem_file_iter(path)
            .and_then(Iterator::collect)
            .map_err(|error| unusable(&error))?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(trusted.iter().cloned());
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let usual = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone())
        .build()
        .map_err(|_| unusable(&"no certificate was found"))?;
    Ok(ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|error| unusable(&error))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier { usual, trusted }))
        .with_no_client_auth())
}

/// The usual checks, except that a server may present a trusted certificate itself.
///
/// `openssl req -x509`, with which most FTP servers are set up, marks a self-signed certificate as
/// a CA, and webpki refuses a CA as a server's certificate. It has checked the dates by then.
#[derive(Debug)]
struct Verifier {
    usual: Arc<WebPkiServerVerifier>,
    trusted: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match self.usual.verify_server_cert(presented, chain, name, ocsp, now) {
            Err(Error::InvalidCertificate(CertificateError::Other(cause)))
                if cause.to_string().contains("CaUsedAsEndEntity") =>
            {
                if !self.trusted.contains(presented) {
                    return Err(CertificateError::UnknownIssuer.into());
                }
                verify_server_name(&ParsedCertificate::try_from(presented)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        presented: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls12_signature(message, presented, signed)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        presented: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls13_signature(message, presented, signed)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}
