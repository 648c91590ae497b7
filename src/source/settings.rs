//! The `[source]` table.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Deserializer};
use url::{Host, Url};

use super::address::{Address, Server};

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    url: SecretString,
    #[serde(default, deserialize_with = "text_or_number")]
    password: Option<SecretString>,
    pub(super) private_key: Option<PathBuf>,
    #[serde(default, deserialize_with = "text_or_number")]
    pub(super) private_key_passphrase: Option<SecretString>,
    pub(super) known_hosts: Option<PathBuf>,
    pub(super) host_key_fingerprint: Option<String>,
    pub(super) ca_certificate: Option<PathBuf>,
    pub(super) tls: Option<TlsMode>,
    #[serde(default = "default_settle", with = "humantime_serde")]
    pub(super) settle: Duration,
    /// The longest silence from the source. A transfer that keeps moving may take any time.
    #[serde(default = "default_timeout", with = "humantime_serde")]
    pub(super) timeout: Duration,
    #[serde(default, deserialize_with = "text_or_number")]
    pub(super) client_id: Option<String>,
    #[serde(default, deserialize_with = "text_or_number")]
    pub(super) client_secret: Option<SecretString>,
    #[serde(default, deserialize_with = "text_or_number")]
    pub(super) enterprise_id: Option<String>,
    #[serde(default, deserialize_with = "text_or_number")]
    pub(super) user_id: Option<String>,
    pub(super) api_url: Option<Url>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TlsMode {
    /// A plain connection that is upgraded with `AUTH TLS`.
    Explicit,
    /// TLS from the first byte.
    Implicit,
}

fn default_settle() -> Duration {
    Duration::from_secs(10)
}

fn default_timeout() -> Duration {
    Duration::from_secs(30)
}

/// Also keeps a mistyped secret out of the error, where serde would quote it.
fn text_or_number<'de, D: Deserializer<'de>, T: From<String>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected text in quotes")]
    enum Written {
        Text(String),
        Number(u64),
    }
    Ok(Some(T::from(match Written::deserialize(deserializer)? {
        Written::Text(text) => text,
        Written::Number(number) => number.to_string(),
    })))
}

impl Settings {
    /// A folder on this machine, read without waiting.
    pub fn local(path: &Path) -> Self {
        Self {
            url: file_url(path),
            password: None,
            private_key: None,
            private_key_passphrase: None,
            known_hosts: None,
            host_key_fingerprint: None,
            ca_certificate: None,
            tls: None,
            settle: Duration::ZERO,
            timeout: default_timeout(),
            client_id: None,
            client_secret: None,
            enterprise_id: None,
            user_id: None,
            api_url: None,
        }
    }

    /// Makes relative paths start at `config_dir`, and checks that the keys fit together.
    pub fn prepare(&mut self, config_dir: &Path) -> Result<(), String> {
        let paths = [
            &mut self.private_key,
            &mut self.known_hosts,
            &mut self.ca_certificate,
        ];
        for path in paths.into_iter().flatten() {
            *path = match (path.strip_prefix("~"), std::env::home_dir()) {
                (Ok(rest), Some(home)) => home.join(rest),
                _ => absolute(&config_dir.join(&path)),
            };
        }
        if self.timeout.is_zero() {
            return Err("source.timeout is zero. Set a time such as \"30s\"".to_owned());
        }
        match self.address()? {
            Address::Local(path) => {
                self.url = file_url(&config_dir.join(path));
                Ok(())
            }
            Address::Sftp(server) => self.check_sftp(&server),
            Address::Ftp(_) if self.tls.is_some() || self.ca_certificate.is_some() => Err(
                "source.tls or source.ca_certificate is set, but ftp:// is never \
                     encrypted. Start source.url with ftps://"
                    .to_owned(),
            ),
            Address::Ftp(server) | Address::Ftps(server) => self.check_ftp(&server),
            Address::Box { .. } => self.check_box(),
        }
    }

    /// The URL without secrets.
    pub fn location(&self) -> String {
        let address = self.address();
        address.map_or_else(|_| "an invalid URL".to_owned(), |it| it.to_string())
    }

    /// What works as set, but is probably not what was meant.
    pub fn warnings(&self) -> Vec<String> {
        let Ok(scheme) = self.address().map(|address| address.scheme()) else {
            return Vec::new();
        };
        let mut warnings = Vec::new();
        if scheme == "ftp" {
            warnings.push(
                "ftp:// sends the password and the files in clear text. \
                 Use ftps:// or sftp:// if the server offers either"
                    .to_owned(),
            );
        }
        let keys: [(&str, bool, &[&str]); 9] = [
            (
                "password",
                self.password.is_some(),
                &["sftp", "ftp", "ftps"],
            ),
            ("private_key", self.private_key.is_some(), &["sftp"]),
            ("known_hosts", self.known_hosts.is_some(), &["sftp"]),
            (
                "host_key_fingerprint",
                self.host_key_fingerprint.is_some(),
                &["sftp"],
            ),
            (
                "ca_certificate",
                self.ca_certificate.is_some(),
                &["ftps", "box"],
            ),
            ("tls", self.tls.is_some(), &["ftps"]),
            ("client_id", self.client_id.is_some(), &["box"]),
            ("client_secret", self.client_secret.is_some(), &["box"]),
            ("api_url", self.api_url.is_some(), &["box"]),
        ];
        for (key, set, schemes) in keys {
            if set && !schemes.contains(&scheme) {
                warnings.push(format!(
                    "source.{key} is not used with {scheme}://. Remove it"
                ));
            }
        }
        warnings
    }

    pub(super) fn address(&self) -> Result<Address, String> {
        Address::parse(self.url.expose_secret())
    }

    /// `source.password`, or else the one in the URL.
    pub(super) fn password<'a>(&'a self, server: &'a Server) -> Option<&'a str> {
        let password = self.password.as_ref().or(server.password.as_ref());
        password.map(ExposeSecret::expose_secret)
    }

    /// `source.host_key_fingerprint`: one fingerprint, or several while a key is being replaced.
    pub(super) fn fingerprints(&self) -> impl Iterator<Item = &str> {
        let written = self.host_key_fingerprint.as_deref().unwrap_or_default();
        let each = written.split([',', ' ']).filter(|it| !it.is_empty());
        each.map(|fingerprint| fingerprint.trim_end_matches('='))
    }

    fn check_sftp(&self, server: &Server) -> Result<(), String> {
        let is_sha256 = |it: &str| it.strip_prefix("SHA256:").is_some_and(|it| it.len() == 43);
        let problem = if server.user.is_empty() {
            "source.url names no user. Write it as sftp://user@host/path"
        } else if self.private_key.is_none() && self.password(server).is_none() {
            "an sftp:// source needs a way to log in. Set source.private_key or source.password"
        } else if self.private_key.is_none() && self.private_key_passphrase.is_some() {
            "source.private_key_passphrase is set without a key. Set source.private_key too"
        } else if !self.fingerprints().all(is_sha256) {
            "source.host_key_fingerprint is not a SHA-256 fingerprint. \
             Write it as ssh-keygen -l prints it: SHA256: and 43 characters"
        } else {
            return Ok(());
        };
        Err(problem.to_owned())
    }

    fn check_ftp(&self, server: &Server) -> Result<(), String> {
        let problem = match self.password(server) {
            Some(_) if server.user.is_empty() => {
                "source.url names no user for the password. Put user@ before the host"
            }
            Some(password) if password.contains(['\r', '\n', '\0']) => {
                "source.password holds a line break, which FTP cannot send. Remove it"
            }
            _ => return Ok(()),
        };
        Err(problem.to_owned())
    }

    fn check_box(&self) -> Result<(), String> {
        let problem = if self.client_id.is_none() || self.client_secret.is_none() {
            "a box:// source needs source.client_id and source.client_secret. \
             Copy them from the app's page in the Box Developer Console"
        } else if self.enterprise_id.is_some() == self.user_id.is_some() {
            "a box:// source signs in as an enterprise or as a user. \
             Set exactly one of source.enterprise_id and source.user_id"
        } else if self.api_url.as_ref().is_some_and(|url| !is_private(url)) {
            "source.api_url would send the client secret in clear text. Start it with https://"
        } else {
            return Ok(());
        };
        Err(problem.to_owned())
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("url", &self.location())
            .field("settle", &self.settle)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}

/// Whether a request to this URL is encrypted or stays on this machine.
pub(super) fn is_private(url: &Url) -> bool {
    let loopback = match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        Some(Host::Domain(name)) => name == "localhost",
        None => false,
    };
    url.scheme() == "https" || (url.scheme() == "http" && loopback)
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

fn file_url(path: &Path) -> SecretString {
    let path = absolute(path);
    let bytes = path.as_os_str().as_encoded_bytes();
    let encoded = percent_encoding::percent_encode(bytes, percent_encoding::NON_ALPHANUMERIC);
    format!("file:{encoded}").into()
}
