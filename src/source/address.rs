//! Reads `source.url`. No message here quotes the URL, which may hold a password.

use std::ffi::OsString;
use std::fmt;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use secrecy::SecretString;
use url::{Host, Url};

const FORMS: &str = "Write it as sftp://user@host/path, ftps://user@host/path, \
                     ftp://user@host/path, file:///path or box://FOLDER_ID";

/// Where the drop folder is, and by which protocol it is reached.
#[derive(Debug)]
pub enum Address {
    Local(PathBuf),
    Sftp(Server),
    Ftp(Server),
    Ftps(Server),
    Box { folder_id: String },
}

/// The parts of an SFTP or FTP URL.
#[derive(Clone, Debug)]
pub struct Server {
    /// A name or an address, without the brackets of IPv6.
    pub host: String,
    pub port: Option<u16>,
    pub user: String,
    pub password: Option<SecretString>,
    /// The drop folder. It is absolute, or else relative to the folder in which the account starts.
    pub root: String,
}

impl Address {
    pub fn parse(url: &str) -> Result<Self, String> {
        let url = url.trim();
        let (scheme, rest) = url.split_once(':').unwrap_or_default();
        match scheme.to_ascii_lowercase().as_str() {
            "file" => local_path(rest).map(Self::Local),
            "sftp" => Server::parse(rest).map(Self::Sftp),
            "ftp" => Server::parse(rest).map(Self::Ftp),
            "ftps" => Server::parse(rest).map(Self::Ftps),
            "box" => box_folder(rest).map(|folder_id| Self::Box { folder_id }),
            _ => Err(format!("source.url does not start with a known protocol. {FORMS}")),
        }
    }

    pub fn scheme(&self) -> &'static str {
        match self {
            Self::Local(_) => "file",
            Self::Sftp(_) => "sftp",
            Self::Ftp(_) => "ftp",
            Self::Ftps(_) => "ftps",
            Self::Box { .. } => "box",
        }
    }
}

/// Writes the URL without its password.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://", self.scheme())?;
        match self {
            Self::Local(path) => write!(f, "{}", path.display()),
            Self::Box { folder_id } => f.write_str(folder_id),
            Self::Sftp(server) | Self::Ftp(server) | Self::Ftps(server) => {
                let Server { user, root, .. } = server;
                let at = if user.is_empty() { "" } else { "@" };
                let relative = !root.is_empty() && !root.starts_with('/');
                let home = if relative { "/~/" } else { "" };
                write!(f, "{user}{at}{}{home}{root}", server.authority(server.port))
            }
        }
    }
}

impl Server {
    fn parse(after_scheme: &str) -> Result<Self, String> {
        let unreadable = |cause: &dyn fmt::Display| {
            format!(
                "source.url cannot be read ({cause}). {FORMS}; percent-encode any / ? # or @ in \
                 a name or password, or move the password to source.password"
            )
        };
        // A scheme that the parser does not know, so that it fills in no port and no path.
        let url = Url::parse(&format!("any:{after_scheme}")).map_err(|error| unreadable(&error))?;
        let host = url.host_str().ok_or_else(|| unreadable(&"no host"))?;
        // With a bare / in the password, `user:12/34@host` reads as a host, a port and a path.
        let split_password = url.username().is_empty() && url.path().contains('@');
        if url.query().is_some() || url.fragment().is_some() || split_password {
            return Err(unreadable(&"a character is out of place"));
        }
        let path = decoded(url.path())?;
        let root = match path.strip_prefix("/~") {
            Some(rest) if rest.is_empty() || rest.starts_with('/') => rest.trim_matches('/'),
            _ if path.len() > 1 => path.trim_end_matches('/'),
            _ => &path,
        };
        Ok(Self {
            host: host.trim_matches(['[', ']']).to_ascii_lowercase(),
            port: url.port(),
            user: decoded(url.username())?,
            password: url.password().map(decoded).transpose()?.map(Into::into),
            root: root.to_owned(),
        })
    }

    pub fn authority(&self, port: Option<u16>) -> String {
        authority(&self.host, port)
    }
}

/// Writes a server as `host`, `host:port` or `[::1]:port`.
pub fn authority(host: &str, port: Option<u16>) -> String {
    let port = port.map(|port| format!(":{port}")).unwrap_or_default();
    if host.contains(':') { format!("[{host}]{port}") } else { format!("{host}{port}") }
}

/// Whether a request to this URL is encrypted or stays on this machine.
pub fn is_private(url: &Url) -> bool {
    let loopback = match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        Some(Host::Domain(name)) => name == "localhost",
        None => false,
    };
    url.scheme() == "https" || (url.scheme() == "http" && loopback)
}

fn decoded(part: &str) -> Result<String, String> {
    match percent_decode_str(part).decode_utf8() {
        Ok(text) if !text.contains(char::is_control) => Ok(text.into_owned()),
        _ => Err(
            "source.url contains a control character or bytes that are not UTF-8. Remove them, \
             and write a literal % as %25"
                .to_owned(),
        ),
    }
}

/// Reads the path of a `file:` URL. `///abs` and `//localhost/abs` are absolute, while `drop`,
/// `//drop` and `//./drop` are relative.
fn local_path(after_scheme: &str) -> Result<PathBuf, String> {
    let path = match after_scheme.strip_prefix("//localhost") {
        Some(absolute) if absolute.starts_with('/') => absolute,
        _ => after_scheme.strip_prefix("//").unwrap_or(after_scheme),
    };
    if path.is_empty() {
        return Err("source.url names no folder. Write it as file:///path".to_owned());
    }
    Ok(OsString::from_vec(percent_decode_str(path).collect()).into())
}

fn box_folder(after_scheme: &str) -> Result<String, String> {
    let id = after_scheme.trim_matches('/');
    if id.is_empty() || !id.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("source.url names no Box folder. Write it as box://FOLDER_ID, with the \
                    number that ends the folder's address in Box"
            .to_owned());
    }
    Ok(id.to_owned())
}

#[cfg(test)]
mod tests {
    use secrecy::ExposeSecret;

    use super::*;

    #[test]
    fn addresses_are_shown_without_their_password() {
        for (url, shown) in [
            ("sftp://hr:s3cret@Host:22/drop/", "sftp://hr@host:22/drop"),
            ("SFTP://hr@[::1]:2222/~/drop", "sftp://hr@[::1]:2222/~/drop"),
            ("ftps://a@b.example:p@ss@host/", "ftps://a@b.example@host/"),
            ("ftp://host", "ftp://host"),
            ("ftp://hr@host/HR%20drop", "ftp://hr@host/HR drop"),
            ("file://localhost/srv/a#b", "file:///srv/a#b"),
            ("box://123/", "box://123"),
        ] {
            assert_eq!(Address::parse(url).unwrap().to_string(), shown);
        }
    }

    #[test]
    fn a_password_in_the_url_is_decoded() {
        let server = Server::parse("//hr:a%2Fb@host").unwrap();
        assert_eq!(server.password.unwrap().expose_secret(), "a/b");
    }

    #[test]
    fn a_bad_url_is_refused_without_being_quoted() {
        for url in [
            "sftp://hr:s3/cret@host/drop",
            "ftp://hr:12/s3cret@host/drop",
            "ftp://hr:12#s3cret@host/drop",
            "ftp://hr:s3cret@host/a%0D%0ADELE%20b",
            "https://hr:s3cret@host",
            "/srv/s3cret",
            "box://s3cret",
            "sftp:///s3cret",
            "file://",
        ] {
            let message = Address::parse(url).unwrap_err();
            assert!(message.starts_with("source.url") && !message.contains("cret"));
        }
    }
}
