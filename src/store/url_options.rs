//! What the options in `database.url`, and libpq's variables, ask of the connection.
//!
//! The driver skips an option that it does not know. Here such an option gets a warning, and rules
//! out clear text if it seems to be about encryption.

use sqlx::postgres::PgSslMode;
use url::Url;

use crate::model::text::{compact, nearest, suggest};

/// libpq's environment variables. Each stands for an option that the URL may override.
const VARIABLES: [(&str, &str); 6] = [
    ("PGSSLMODE", "sslmode"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGREQUIRESSL", "requiressl"),
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGGSSENCMODE", "gssencmode"),
    ("PGSSLCRL", "sslcrl"),
];
const TLS_OPTIONS: [&str; 4] = ["sslmode", "sslrootcert", "sslcert", "sslkey"];
/// The options besides TLS that the driver reads.
const OTHER_OPTIONS: [&str; 9] = [
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "options",
    "application_name",
    "statement-cache-capacity",
];
/// Parts of the names by which libpq and other drivers ask for a safer connection.
const SAFETY_WORDS: [&str; 7] =
    ["ssl", "tls", "cert", "encrypt", "gssenc", "binding", "requireauth"];
/// The values with which an option does not demand encryption.
const OPTIONAL_VALUES: [&str; 8] = ["", "0", "false", "no", "off", "disable", "allow", "prefer"];

/// What the URL asks for about TLS.
#[derive(Debug, Default)]
pub struct UrlOptions {
    pub mode: Option<PgSslMode>,
    pub root_certificate: Option<String>,
    pub client_certificate: Option<String>,
    pub client_key: Option<String>,
    /// An option besides `sslmode` and the certificates that rules out clear text.
    pub encryption_option: Option<String>,
    pub warnings: Vec<String>,
}

impl UrlOptions {
    pub fn read(url: &Url, variable: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let mut given: Vec<(String, String)> = url.query_pairs().into_owned().collect();
        for (name, option) in VARIABLES {
            if given.iter().all(|(given, _)| given != option) {
                let value = variable(name).filter(|value| !value.is_empty());
                given.splice(..0, value.map(|value| (option.to_owned(), value)));
            }
        }
        let mut options = Self::default();
        given.into_iter().try_for_each(|(name, value)| options.take(&name, value))?;
        Ok(options)
    }

    fn take(&mut self, name: &str, value: String) -> Result<(), String> {
        let file = Some(value.clone()).filter(|path| !path.is_empty());
        let is_optional = OPTIONAL_VALUES.contains(&value.to_lowercase().as_str());
        match name {
            "sslmode" | "ssl-mode" => {
                self.mode = Some(value.parse().map_err(|_| {
                    "the sslmode of database.url or PGSSLMODE is not known. Use verify-full, verify-ca, require, prefer, allow or disable"
                })?);
            }
            "sslrootcert" | "ssl-root-cert" | "ssl-ca" => self.root_certificate = file,
            "sslcert" | "ssl-cert" => self.client_certificate = file,
            "sslkey" | "ssl-key" => self.client_key = file,
            _ if OTHER_OPTIONS.contains(&name) || name.starts_with("options[") => {}
            "ssl" | "requiressl" if ["true", "1"].contains(&value.as_str()) => {
                self.encryption_option = Some(name.to_owned());
            }
            "ssl" | "requiressl" | "channel_binding" | "gssencmode" if is_optional => {}
            _ => self.ignore(name, !is_optional && asks_for_safety(name, &value)),
        }
        Ok(())
    }

    fn ignore(&mut self, name: &str, demands_encryption: bool) {
        // Anything else may be the tail of a password whose question mark was not encoded.
        let is_a_name = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        let name = if is_a_name { name } else { "with an unreadable name" };
        let hint = suggest(name, TLS_OPTIONS.into_iter().chain(OTHER_OPTIONS));
        let instead = if demands_encryption {
            self.encryption_option = Some(name.to_owned());
            " rolesync still requires an encrypted connection. sslmode=verify-full also verifies \
             the server."
        } else {
            ""
        };
        self.warnings.push(format!(
            "The option {name} of database.url is unknown or not supported, and is ignored{hint}{instead}"
        ));
    }
}

fn asks_for_safety(name: &str, value: &str) -> bool {
    let name = compact(name);
    let value = compact(value);
    let only_tunes = ["sslsni", "sslcompression"].contains(&name.as_str())
        || (name == "sslnegotiation" && value == "postgres");
    !only_tunes
        && (SAFETY_WORDS.iter().any(|word| name.contains(word))
            || nearest(&name, TLS_OPTIONS).is_some()
            || ["require", "required", "verifyca", "verifyfull"].contains(&value.as_str()))
}
