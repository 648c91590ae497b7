//! ProFTPD: FTPS with MLSD, and an SFTP server that owes nothing to OpenSSH.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use nix::unistd::Group;
use tempfile::TempDir;

use super::certificates::Identity;
use super::sshd::keygen;
use super::{Listener, SECRET, account, open_folder, set_mode, write_owned};
use crate::support::program;

/// `SECRET`, from `openssl passwd -5 -salt rolesync`.
const HASH: &str = "$5$rolesync$XOqhIUFvMvTvnR6Sej5iKjWVUWJkDdI5lZZtzubz9n4";

#[derive(Clone, Copy, PartialEq)]
pub enum Protocol {
    Ftps,
    Sftp,
}

pub struct Proftpd {
    protocol: Protocol,
    listener: Listener,
    home: TempDir,
}

impl Proftpd {
    /// Lets `hr` in with `SECRET`.
    pub fn start(protocol: Protocol) -> Self {
        let home = open_folder();
        let (proftpd, config) = (install(home.path()), home.path().join("proftpd.conf"));
        let listener = Listener::inetd("127.0.0.1", move || {
            let mut command = Command::new(&proftpd);
            command.arg("-c").arg(&config);
            command
        });
        let (server, user) = (Self { protocol, listener, home }, account());
        let Identity { certificate, key, authority } = Identity::issued("127.0.0.1");
        keygen(&["-q", "-N", "", "-t", "ecdsa", "-m", "PEM", "-f", &server.text_path("host")]);
        for (name, content) in [
            ("users", format!("hr:{HASH}:{}:{}::/:/bin/sh\n", user.uid, user.gid)),
            ("server.pem", certificate + &key),
            ("ca.pem", authority),
            ("host", fs::read_to_string(server.path("host")).unwrap()),
        ] {
            write_owned(&server.path(name), content);
            set_mode(&server.path(name), if name == "ca.pem" { 0o644 } else { 0o600 });
        }
        server.configure("");
        server
    }

    /// Takes effect with the next connection.
    pub fn configure(&self, extra: &str) {
        let (home, user) = (self.home.path().display(), account());
        let group = Group::from_gid(user.gid).unwrap().unwrap();
        let has_modules = self.path("mod_tls.so").exists();
        let modules = if has_modules { format!("ModulePath {home}") } else { String::new() };
        let (module, protocol) = match self.protocol {
            Protocol::Ftps => {
                let key = format!("{home}/server.pem");
                let files = format!("TLSECCertificateFile {key}\nTLSECCertificateKeyFile {key}");
                ("mod_tls.c", format!("TLSEngine on\nTLSRequired on\n{files}"))
            }
            Protocol::Sftp => {
                let keys = format!("SFTPAuthorizedUserKeys file:{home}/authorized");
                ("mod_sftp.c", format!("SFTPEngine on\nSFTPHostKey {home}/host\n{keys}"))
            }
        };
        let config = format!(
            "ServerType inetd\nDefaultServer on\nDefaultAddress 127.0.0.1\nUseReverseDNS off\n\
             UseIPv6 off\nUser {}\nGroup {}\nScoreboardFile off\nDelayEngine off\nDelayTable none\n\
             WtmpLog off\nTransferLog none\nSystemLog none\nAuthOrder mod_auth_file.c\n\
             AuthUserFile {home}/users\nRequireValidShell off\nUseFtpUsers off\n{modules}\n\
             <IfModule !{module}>\nLoadModule {module}\n</IfModule>\n{protocol}\n{extra}\n",
            user.name, group.name
        );
        write_owned(&self.path("proftpd.conf"), config);
    }

    /// Makes a key that may log in, and returns its path.
    pub fn authorize_new_key(&self, options: &[&str]) -> PathBuf {
        let key = self.text_path("client");
        keygen(&[&["-q", "-N", "", "-f", &key], options].concat());
        write_owned(&self.path("authorized"), keygen(&["-e", "-f", &format!("{key}.pub")]));
        key.into()
    }

    /// The keys of `[source]` that lead here.
    pub fn keys(&self, root: &Path) -> String {
        let (scheme, trust) = match self.protocol {
            Protocol::Ftps => ("ftps", format!("ca_certificate = {:?}", self.path("ca.pem"))),
            Protocol::Sftp => {
                let line = keygen(&["-l", "-f", &self.text_path("host.pub")]);
                ("sftp", format!("host_key_fingerprint = '{}'", line.split(' ').nth(1).unwrap()))
            }
        };
        let place = format!("{}{}", self.listener.address, root.display());
        format!("url = '{scheme}://hr@{place}'\npassword = '{SECRET}'\n{trust}")
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn text_path(&self, name: &str) -> String {
        self.path(name).display().to_string()
    }
}

/// Copies what `.ci/install` unpacked, since the servers' account may not be let into the project.
fn install(home: &Path) -> PathBuf {
    let unpacked = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/test-tools/proftpd/usr");
    if !unpacked.exists() {
        return program("proftpd");
    }
    // By another process: a file that this one has open for writing cannot be run.
    let mut copy = Command::new("cp");
    copy.args(["sbin/proftpd", "lib/proftpd/mod_tls.so", "lib/proftpd/mod_sftp.so"]).arg(home);
    assert!(copy.current_dir(unpacked).status().unwrap().success());
    home.join("proftpd")
}
