//! Whether the keys of `[source]` fit together.

use std::path::Path;

use super::{Settings, absolute, file_url};
use crate::source::address::{Address, Server, is_private};

impl Settings {
    /// Makes relative paths start at `config_dir`, and checks that the keys fit together.
    pub fn prepare(&mut self, config_dir: &Path) -> Result<(), String> {
        let paths = [&mut self.private_key, &mut self.known_hosts, &mut self.ca_certificate];
        for path in paths.into_iter().flatten() {
            *path = match (path.strip_prefix("~"), std::env::home_dir()) {
                (Ok(rest), Some(home)) => home.join(rest),
                _ => absolute(&config_dir.join(&path)),
            };
        }
        if let Address::Local(path) = self.address()? {
            self.url = file_url(&config_dir.join(path));
        }
        self.check()
    }

    /// Warnings about settings that work, but are probably not what was meant.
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
        if scheme == "sftp" && self.legacy_algorithms {
            warnings.push(
                "source.legacy_algorithms allows SHA-1 and CBC, which are weak. \
                 Remove it once the server offers current algorithms"
                    .to_owned(),
            );
        }
        let keys: [(&str, bool, &[&str]); 12] = [
            ("password", self.password.is_some(), &["sftp", "ftp", "ftps"]),
            ("private_key", self.private_key.is_some(), &["sftp"]),
            ("known_hosts", self.known_hosts.is_some(), &["sftp"]),
            ("host_key_fingerprint", self.host_key_fingerprint.is_some(), &["sftp"]),
            ("ca_certificate", self.ca_certificate.is_some(), &["ftps", "box"]),
            ("legacy_algorithms", self.legacy_algorithms, &["sftp"]),
            ("proxy", self.proxy.is_some(), &["sftp", "ftp", "ftps"]),
            ("certificate_fingerprint", self.certificate_fingerprint.is_some(), &["ftps"]),
            ("tls", self.tls.is_some(), &["ftps"]),
            ("client_id", self.client_id.is_some(), &["box"]),
            ("client_secret", self.client_secret.is_some(), &["box"]),
            ("api_url", self.api_url.is_some(), &["box"]),
        ];
        for (key, set, schemes) in keys {
            if set && !schemes.contains(&scheme) {
                warnings.push(format!("source.{key} is not used with {scheme}://. Remove it"));
            }
        }
        warnings
    }

    fn check(&self) -> Result<(), String> {
        if self.timeout.is_zero() {
            return Err("source.timeout is zero. Set a time such as \"30s\"".to_owned());
        }
        if self.max_age.is_some_and(|age| age.is_zero()) {
            return Err(
                "source.max_age is zero. Set a time such as \"36h\", or remove it".to_owned()
            );
        }
        self.proxy()?;
        let is_pinned = !self.certificate_fingerprints()?.is_empty();
        match self.address()? {
            Address::Local(_) => Ok(()),
            Address::Ftp(_) if is_pinned => {
                Err("source.certificate_fingerprint is set, but ftp:// is never encrypted. \
                 Start source.url with ftps://"
                    .to_owned())
            }
            Address::Sftp(server) => self.check_sftp(&server),
            Address::Ftp(_) if self.tls.is_some() || self.ca_certificate.is_some() => {
                Err("source.tls or source.ca_certificate is set, but ftp:// is never encrypted. \
                 Start source.url with ftps://"
                    .to_owned())
            }
            Address::Ftp(server) | Address::Ftps(server) => self.check_ftp(&server),
            Address::Box { .. } => self.check_box(),
        }
    }

    fn check_sftp(&self, server: &Server) -> Result<(), String> {
        let is_sha256 = |fingerprint: &str| {
            fingerprint.strip_prefix("SHA256:").is_some_and(|hash| hash.len() == 43)
        };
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
                "source.password contains a line break, which FTP cannot send. Remove it"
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

#[cfg(test)]
mod tests {
    use super::super::tests::prepared;

    #[test]
    fn keys_that_do_not_fit_together_are_refused() {
        let app = "url = 'box://1';client_id = 'a';client_secret = 'b'";
        for (table, remedy) in [
            ("url = 'sftp://host/drop';password = 'a'", "sftp://user@host"),
            ("url = 'sftp://hr@host'", "Set source.private_key or"),
            ("url = 'sftp://hr:a@host';host_key_fingerprint = 'MD5:ab'", "SHA256:"),
            ("url = 'ftp://host';tls = 'explicit'", "with ftps://"),
            ("url = 'ftp://host';password = 'a'", "Put user@"),
            ("url = 'ftp://hr@host';password = \"a\\r\\nDELE b\"", "line break"),
            ("url = 'file:drop';timeout = '0s'", "Set a time"),
            ("url = 'ftps://host';certificate_fingerprint = 'AB:CD'", "32 pairs"),
            (&format!("url = 'ftp://host';certificate_fingerprint = '{:064}'", 0), "with ftps://"),
            ("url = 'ftp://host';proxy = 'proxy.example:3128'", "http://host:port"),
            ("url = 'ftp://host';proxy = 'http://a:1/2@proxy.example'", "percent-encoded"),
            ("url = 'box://1'", "source.client_id"),
            (app, "exactly one"),
            (&format!("{app};user_id = 1;enterprise_id = '2'"), "exactly one"),
            (&format!("{app};user_id = 1;api_url = 'http://box.example'"), "https://"),
        ] {
            let message = prepared(&table.replace(';', "\n")).unwrap_err();
            assert!(message.contains(remedy), "{table}: {message}");
        }
    }

    #[test]
    fn clear_text_and_unused_keys_are_warned_about() {
        let warnings = prepared("url = 'ftp://host'\nknown_hosts = 'a'").unwrap().warnings();
        assert!(warnings[0].contains("clear text") && warnings[1].contains("known_hosts"));
        assert!(prepared("url = 'ftps://hr:a@host'").unwrap().warnings().is_empty());
    }
}
