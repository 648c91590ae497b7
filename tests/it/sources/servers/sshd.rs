//! OpenSSH, with host keys of three types.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::relay::Relay;
use super::{Listener, account, open_folder, write_owned};
use crate::support::program;

pub struct Sshd {
    pub relay: Relay,
    _listener: Listener,
    home: TempDir,
}

impl Sshd {
    /// Has the host keys `ed25519` and `ecdsa`, and lets the key `client` in.
    pub fn start() -> Self {
        let home = open_folder();
        let (sshd, config) = (program("sshd"), home.path().join("sshd_config"));
        let listener = Listener::inetd("127.0.0.1", move || {
            let mut command = Command::new(&sshd);
            command.args(["-i", "-e", "-f"]).arg(&config);
            command
        });
        let server = Self { relay: Relay::to(listener.address), _listener: listener, home };
        server.make_key("ed25519", &["-t", "ed25519"]);
        server.make_key("ecdsa", &["-t", "ecdsa"]);
        server.make_key("client", &["-t", "ed25519"]);
        server.authorize("client");
        server.configure(&["ed25519", "ecdsa"], "");
        server.write_known_hosts(&server.known_host("ed25519"));
        server
    }

    /// Takes effect with the next connection. `extra` overrides the defaults.
    pub fn configure(&self, host_keys: &[&str], extra: &str) {
        for key in host_keys.iter().map(|name| self.path(name)) {
            write_owned(&key, fs::read(&key).unwrap());
        }
        let host_key = |name: &&str| format!("HostKey {}\n", self.path(name).display());
        let config = format!(
            "{extra}\n{}AuthorizedKeysFile {}\nStrictModes no\nUsePAM no\n\
             Subsystem sftp internal-sftp -R\n",
            host_keys.iter().map(host_key).collect::<String>(),
            self.path("authorized_keys").display(),
        );
        write_owned(&self.path("sshd_config"), config);
    }

    pub fn make_key(&self, name: &str, options: &[&str]) {
        let path = self.path(name);
        keygen(&[&["-q", "-N", "", "-C", "", "-f", path.to_str().unwrap()], options].concat());
    }

    pub fn authorize(&self, key: &str) {
        write_owned(&self.path("authorized_keys"), self.public_key(key));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn public_key(&self, name: &str) -> String {
        let text = fs::read_to_string(self.path(&format!("{name}.pub")));
        text.unwrap().trim().to_owned()
    }

    pub fn fingerprint(&self, name: &str) -> String {
        let line = keygen(&["-l", "-f", self.path(&format!("{name}.pub")).to_str().unwrap()]);
        line.split(' ').nth(1).unwrap().to_owned()
    }

    /// The known_hosts line that gives this server the named key.
    pub fn known_host(&self, name: &str) -> String {
        format!("[127.0.0.1]:{} {}", self.relay.port(), self.public_key(name))
    }

    pub fn write_known_hosts(&self, lines: &str) {
        fs::write(self.path("known_hosts"), format!("{lines}\n")).unwrap();
    }

    pub fn url(&self, root: &Path) -> String {
        let (user, port) = (account().name, self.relay.port());
        format!("sftp://{user}@127.0.0.1:{port}{}", root.display())
    }
}

pub fn keygen(arguments: &[&str]) -> String {
    let output = Command::new(program("ssh-keygen")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}
