//! The `[http]` table.

use std::net::SocketAddr;
use std::path::Path;
use std::time::Duration;

use secrecy::SecretString;
use serde::Deserialize;
use url::{Host, Url};

use crate::admin::Secret;
use crate::model::Email;

const LONGEST_SESSION: Duration = Duration::from_secs(30 * 24 * 60 * 60);

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub listen: SocketAddr,
    /// Where browsers reach the console, if that is not `listen`.
    pub public_url: Option<PublicUrl>,
    #[serde(default)]
    pub administrators: Vec<Email>,
    /// Whether a role with permissions on users or groups lets its holders use them in the console.
    #[serde(default)]
    pub delegation: bool,
    #[serde(default = "working_day", with = "humantime_serde")]
    pub session_lifetime: Duration,
    pub oidc: Option<OidcSettings>,
}

fn working_day() -> Duration {
    Duration::from_secs(8 * 60 * 60)
}

/// The `[http.oidc]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OidcSettings {
    /// The provider's URL. It is kept as typed, because the provider must repeat it exactly.
    pub issuer: String,
    pub client_id: String,
    pub client_secret: Option<SecretString>,
    /// The claim that holds a person's address.
    #[serde(default = "email")]
    pub email_claim: String,
}

fn email() -> String {
    "email".to_owned()
}

impl Settings {
    pub fn prepare(&mut self, _config_dir: &Path) -> Result<(), String> {
        if self.session_lifetime.is_zero() || self.session_lifetime > LONGEST_SESSION {
            return Err("http.session_lifetime is out of range. Give up to \"30d\"".to_owned());
        }
        let Some(oidc) = &self.oidc else { return Ok(()) };
        if !oidc.issuer.parse().is_ok_and(|url| is_safe_for_secrets(&url)) {
            return Err(
                "http.oidc.issuer must be an https:// URL, such as https://login.example.com"
                    .to_owned(),
            );
        }
        if oidc.email_claim.trim().is_empty() {
            return Err(
                "http.oidc.email_claim is empty. Name a claim, such as \"upn\", or remove it"
                    .to_owned(),
            );
        }
        if self.public_url.is_none() && self.listen.ip().is_unspecified() {
            return Err(
                "http.public_url is missing, and [http.oidc] needs it to send people back. \
                Set it to the console's address, such as https://rolesync.example.com"
                    .to_owned(),
            );
        }
        Ok(())
    }

    /// The console's address. `bound` is the address that is listened on.
    pub fn url(&self, bound: SocketAddr) -> PublicUrl {
        self.public_url.clone().unwrap_or_else(|| {
            PublicUrl(if bound.ip().is_unspecified() {
                format!("http://localhost:{}", bound.port())
            } else {
                format!("http://{bound}")
            })
        })
    }
}

/// Whether the URL is https, or http that does not leave this machine.
pub fn is_safe_for_secrets(url: &Url) -> bool {
    let is_loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    url.scheme() == "https" || (url.scheme() == "http" && is_loopback)
}

/// The address at which browsers reach the console: scheme, host and port, with no slash at the
/// end.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct PublicUrl(String);

impl PublicUrl {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is_https(&self) -> bool {
        self.0.starts_with("https:")
    }

    pub fn sign_in_link(&self, secret: &Secret) -> String {
        format!("{}/sign-in/link?token={}", self.0, secret.expose())
    }
}

impl std::str::FromStr for PublicUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let origin = |url: Url| {
            let origin = url.origin().ascii_serialization();
            let is_web = matches!(url.scheme(), "http" | "https");
            (is_web && url.as_str() == format!("{origin}/")).then_some(Self(origin))
        };
        text.parse().ok().and_then(origin).ok_or_else(|| {
            "write the console's address without a path, such as https://rolesync.example.com"
                .to_owned()
        })
    }
}

impl TryFrom<String> for PublicUrl {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
