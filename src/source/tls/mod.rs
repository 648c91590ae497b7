//! Which certificates FTPS and Box trust. Verification cannot be turned off.

mod authorities;
pub(super) mod pinned;
mod verifier;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::ServerName;
use rustls::{CertificateError, ClientConfig, Error};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;

use super::error::SourceError;
use authorities::Authorities;
use pinned::Fingerprint;
use verifier::{Trust, Verifier};

/// Secures the connections of one FTPS session.
#[derive(Clone, Debug)]
pub struct Connector {
    config: Arc<ClientConfig>,
    name: ServerName<'static>,
    is_pinned: bool,
    verifier: Arc<Verifier>,
}

impl Connector {
    /// Trusts only `fingerprints` if there are any. Otherwise it trusts as `client_config` does.
    pub async fn new(
        host: &str,
        fingerprints: Vec<Fingerprint>,
        ca_certificate: Option<PathBuf>,
    ) -> Result<Self, SourceError> {
        let is_pinned = !fingerprints.is_empty();
        let trust = if is_pinned {
            Trust::Pinned(fingerprints)
        } else {
            authorities(ca_certificate).await?
        };
        let name = ServerName::try_from(host.to_owned()).map_err(|_| {
            SourceError::permanent(format!(
                "{host} is not a valid host name for TLS. Check source.url"
            ))
        })?;
        let verifier = Arc::new(Verifier::new(trust, &provider()));
        Ok(Self { config: Arc::new(config(verifier.clone())?), name, is_pinned, verifier })
    }

    pub async fn secure<S: AsyncRead + AsyncWrite + Unpin>(
        &self,
        socket: S,
    ) -> io::Result<TlsStream<S>> {
        TlsConnector::from(self.config.clone()).connect(self.name.clone(), socket).await
    }

    /// The error for a failed handshake, if the certificate was at fault.
    pub fn certificate_error(&self, peer: &str, error: &io::Error) -> Option<SourceError> {
        let Error::InvalidCertificate(cause) = error.get_ref()?.downcast_ref()? else {
            return None;
        };
        let presented = self.verifier.presented.get()?;
        let confirm = "confirm the fingerprint with the server's operator";
        Some(match cause {
            CertificateError::ApplicationVerificationFailure if self.is_pinned => {
                SourceError::permanent(format!(
                    "the certificate of {peer} ({presented}) does not match \
                     source.certificate_fingerprint. Someone may be posing as the server: \
                     {confirm} before you change the setting"
                ))
            }
            _ if self.is_pinned => SourceError::permanent(format!(
                "{peer} did not prove that it holds the pinned certificate ({error}). \
                 Check the server's key; an RSA key needs at least 2048 bits"
            )),
            _ => SourceError::permanent(format!(
                "{}. Or {confirm}, then set source.certificate_fingerprint = \"{presented}\"",
                certificate_error(peer, &error.to_string())?
            )),
        })
    }
}

/// Trusts only the certificates in `ca_certificate`, or the system's when there is none.
pub async fn client_config(ca_certificate: Option<PathBuf>) -> Result<ClientConfig, SourceError> {
    config(Arc::new(Verifier::new(authorities(ca_certificate).await?, &provider())))
}

/// The error for a failed handshake, if the certificate was at fault.
pub fn certificate_error(peer: &str, cause: &str) -> Option<SourceError> {
    cause.contains("invalid peer certificate").then(|| {
        SourceError::permanent(format!(
            "the certificate of {peer} is not trusted ({cause}). Use a host name that the \
             certificate lists, and for a private CA set source.ca_certificate to its PEM file"
        ))
    })
}

async fn authorities(file: Option<PathBuf>) -> Result<Trust, SourceError> {
    let loading =
        tokio::task::spawn_blocking(move || Authorities::load(file.as_deref(), provider()));
    let loaded =
        loading.await.map_err(|error| SourceError::interrupted("load certificates", error))?;
    Ok(Trust::Authorities(loaded?))
}

fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::aws_lc_rs::default_provider())
}

fn config(verifier: Arc<Verifier>) -> Result<ClientConfig, SourceError> {
    Ok(ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(|error| SourceError::permanent(format!("cannot set up TLS: {error}")))?
        .dangerous()
        .with_custom_certificate_verifier(verifier)
        .with_no_client_auth())
}
