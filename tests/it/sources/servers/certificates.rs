//! Certificates for the FTPS tests.

use aws_lc_rs::digest;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

/// A server's certificate and key, and what a client has to trust. All PEM.
pub struct Identity {
    pub certificate: String,
    pub key: String,
    pub authority: String,
}

fn authority(names: &[String]) -> CertificateParams {
    let mut params = CertificateParams::new(names).unwrap();
    params.distinguished_name.push(DnType::CommonName, "Test CA");
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params
}

impl Identity {
    /// As openssl prints it.
    pub fn fingerprint(&self) -> String {
        let der = CertificateDer::from_pem_slice(self.certificate.as_bytes()).unwrap();
        let hash = digest::digest(&digest::SHA256, &der);
        hash.as_ref().iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(":")
    }

    /// Issued by a new private CA.
    pub fn issued(name: &str) -> Self {
        let ca =
            CertifiedIssuer::self_signed(authority(&[]), KeyPair::generate().unwrap()).unwrap();
        let key = KeyPair::generate().unwrap();
        let params = CertificateParams::new([name.to_owned()]).unwrap();
        Self {
            certificate: params.signed_by(&key, &ca).unwrap().pem(),
            key: key.serialize_pem(),
            authority: ca.pem(),
        }
    }

    /// Self-signed and marked as a CA, as `openssl req -x509` makes it.
    pub fn self_signed(name: &str, last_year: i32) -> Self {
        let key = KeyPair::generate().unwrap();
        let mut params = authority(&[name.to_owned()]);
        params.not_after = rcgen::date_time_ymd(last_year, 12, 31);
        let certificate = params.self_signed(&key).unwrap().pem();
        Self { authority: certificate.clone(), certificate, key: key.serialize_pem() }
    }
}
