//! TLS for the database: never less than the URL asks for, and a remedy for each bad certificate.

use std::net::IpAddr;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustls::RootCertStore;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::url_options::UrlOptions;

/// How a connection is protected.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Protection {
    None,
    /// Clear text that does not leave this machine.
    Local,
    Encrypted,
    /// The certificate has a trusted issuer, but may be for any name.
    IssuerVerified,
    Verified,
}

/// Sets the TLS mode and the certificates that the URL asks for.
pub fn secure(
    mut options: PgConnectOptions,
    requested: &UrlOptions,
    config_dir: &Path,
) -> Result<PgConnectOptions, String> {
    let roots = requested.root_certificate.as_deref();
    let encryption_option = requested
        .encryption_option
        .as_deref()
        .or(roots.filter(|roots| *roots == "system").map(|_| "sslrootcert"));
    let mode = match (requested.mode.unwrap_or_default(), encryption_option) {
        (PgSslMode::Disable, Some(option)) => {
            return Err(format!(
                "database.url has sslmode=disable, but its option {option} asks for encryption. Remove one of them"
            ));
        }
        (PgSslMode::Disable, None) => return Ok(options.ssl_mode(PgSslMode::Disable)),
        // A server offers no TLS on its socket, where certificates have nothing to add.
        (PgSslMode::Allow | PgSslMode::Prefer, _)
            if is_socket(&options) && requested.encryption_option.is_none() =>
        {
            return Ok(options);
        }
        (PgSslMode::VerifyFull, _) => PgSslMode::VerifyFull,
        // Anyone can get a certificate from a public CA, so only the name tells.
        _ if roots == Some("system") => PgSslMode::VerifyFull,
        (PgSslMode::VerifyCa, _) => PgSslMode::VerifyCa,
        _ if roots.is_some() => PgSslMode::VerifyCa,
        _ if encryption_option.is_some() || requested.client_certificate.is_some() => {
            PgSslMode::Require
        }
        (mode, _) => mode,
    };
    if let Some(roots) = roots {
        options = options.ssl_root_cert_from_pem(root_certificates(roots, config_dir)?);
    }
    if let Some(path) = &requested.client_certificate {
        options = options.ssl_client_cert_from_pem(read("sslcert", path, config_dir)?.1);
    }
    if let Some(path) = &requested.client_key {
        options = options.ssl_client_key_from_pem(read("sslkey", path, config_dir)?.1);
    }
    Ok(options.ssl_mode(mode))
}

/// The root certificates that `sslrootcert` names, as PEM.
fn root_certificates(named: &str, config_dir: &Path) -> Result<Vec<u8>, String> {
    if named == "system" {
        let all = rustls_native_certs::load_native_certs().certs.into_iter();
        // The driver gives up at the first that it cannot read.
        let usable =
            all.filter(|certificate| RootCertStore::empty().add(certificate.clone()).is_ok());
        let pem = |certificate: CertificateDer| {
            format!(
                "-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n",
                STANDARD.encode(certificate)
            )
        };
        return Ok(usable.map(pem).collect::<String>().into_bytes());
    }
    // The driver lets PGSSLROOTCERT hold the certificates themselves.
    if named.trim_start().starts_with("-----BEGIN") {
        return Ok(named.into());
    }
    let (path, pem) = read("sslrootcert", named, config_dir)?;
    let has_certificate = CertificateDer::from_pem_slice(&pem).is_ok();
    has_certificate.then_some(pem).ok_or_else(|| {
        format!(
            "the sslrootcert of database.url, {}, contains no certificate. Give the CA's \
             certificate as PEM",
            path.display()
        )
    })
}

/// Reads the file that an option names. A relative path starts at the config, or else at the
/// working directory as it does for psql.
fn read(option: &str, named: &str, config_dir: &Path) -> Result<(PathBuf, Vec<u8>), String> {
    let beside = config_dir.join(named);
    let path = if !beside.exists() && Path::new(named).exists() { named.into() } else { beside };
    match std::fs::read(&path) {
        Ok(content) => Ok((path, content)),
        Err(error) => Err(format!(
            "cannot read the {option} of database.url, {}: {error}. Check the path and its permissions",
            path.display()
        )),
    }
}

fn is_socket(options: &PgConnectOptions) -> bool {
    options.get_socket().is_some() || options.get_host().starts_with('/')
}

pub fn is_local(options: &PgConnectOptions) -> bool {
    let host = options.get_host().trim_matches(['[', ']']);
    is_socket(options)
        || host == "localhost"
        || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

/// The remedy for a failure to connect, if its cause lies in TLS. The driver passes on only the
/// text of the cause.
pub fn remedy(cause: &str) -> Option<&'static str> {
    const REMEDIES: [(&str, &str); 6] = [
        (
            "server does not support TLS",
            "database.url asks for encryption, so turn on ssl at the server, or remove that option",
        ),
        (
            "UnsupportedCertVersion",
            "The certificate is X.509 version 1. Issue it again as version 3, by giving \
             `openssl x509 -req` an -extfile that holds subjectAltName=DNS:HOST",
        ),
        (
            "CaUsedAsEndEntity",
            "The server's certificate is marked as a CA. Make it again, giving `openssl req -x509` \
             -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:HOST",
        ),
        (
            "not valid for name",
            "Use a host name that is in the certificate's subjectAltName, or issue the \
             certificate again with this name. The common name is not checked",
        ),
        ("expired", "Renew the server's certificate, or correct this machine's clock"),
        (
            "invalid peer certificate",
            "Set sslrootcert in database.url to the PEM file of the CA that issued the server's certificate",
        ),
    ];
    REMEDIES.iter().find(|(sign, _)| cause.contains(sign)).map(|(_, remedy)| *remedy)
}
