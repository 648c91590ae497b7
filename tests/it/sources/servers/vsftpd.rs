//! vsftpd, as if behind NAT: it has a loopback address of its own, and is reached through relays
//! on 127.0.0.1.

use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicU16, Ordering};

use tempfile::TempDir;

use super::certificates::Identity;
use super::relay::Relay;
use super::{Listener, SECRET, open_folder, write_owned};
use crate::support::program;

/// One for each server, so that the data relay's port number is sure to be free there too.
fn own_address() -> Ipv4Addr {
    static SERVERS: AtomicU16 = AtomicU16::new(2);
    let [high, low] = SERVERS.fetch_add(1, Ordering::Relaxed).to_be_bytes();
    Ipv4Addr::new(127, (std::process::id() % 254) as u8 + 1, high, low)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tls {
    Off,
    Explicit,
    Implicit,
}

pub struct Vsftpd {
    pub control: Relay,
    pub data: Relay,
    pub tls: Tls,
    _listener: Listener,
    home: TempDir,
}

impl Vsftpd {
    pub fn start(tls: Tls) -> Self {
        let (home, address) = (open_folder(), own_address());
        let (vsftpd, config) = (program("vsftpd"), home.path().join("vsftpd.conf"));
        let listener = Listener::inetd(&address.to_string(), move || {
            let mut command = Command::new(&vsftpd);
            command.arg(&config);
            command
        });
        let server = Self {
            control: Relay::to(listener.address),
            data: Relay::by_port(move |port| (address, port).into()),
            tls,
            _listener: listener,
            home,
        };
        write_owned(&server.path("passwords"), format!("{SECRET}\n"));
        server.present(&Identity::issued("127.0.0.1"));
        server.configure("");
        server
    }

    /// Also writes what a client must trust to `ca.pem`.
    pub fn present(&self, identity: &Identity) {
        let Identity { certificate, key, authority } = identity;
        write_owned(&self.path("server.pem"), format!("{certificate}{key}"));
        write_owned(&self.path("ca.pem"), authority);
    }

    /// Takes effect with the next connection. `extra` overrides the defaults.
    ///
    /// The account is the anonymous one, held to a password by the list of "e-mail addresses".
    /// ASCII mode is on, so that a client that does not ask for binary gets other bytes.
    pub fn configure(&self, extra: &str) {
        let (home, port) = (self.home.path().display(), self.data.port());
        let yes = |on| if on { "YES" } else { "NO" };
        let (ssl, implicit) = (yes(self.tls != Tls::Off), yes(self.tls == Tls::Implicit));
        let config = format!(
            "listen=NO\nrun_as_launching_user=YES\nseccomp_sandbox=NO\n\
             anonymous_enable=YES\nanon_root={home}\nanon_world_readable_only=NO\n\
             secure_email_list_enable=YES\nemail_password_file={home}/passwords\n\
             delay_failed_login=0\nascii_download_enable=YES\nport_enable=NO\n\
             pasv_min_port={port}\npasv_max_port={port}\npasv_promiscuous=YES\n\
             ssl_enable={ssl}\nimplicit_ssl={implicit}\nrsa_cert_file={home}/server.pem\n\
             allow_anon_ssl=YES\nforce_anon_logins_ssl={ssl}\nforce_anon_data_ssl={ssl}\n\
             require_ssl_reuse=YES\nssl_ciphers=HIGH\n{extra}\n"
        );
        write_owned(&self.path("vsftpd.conf"), config);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn url(&self, root: &Path) -> String {
        let scheme = if self.tls == Tls::Off { "ftp" } else { "ftps" };
        format!("{scheme}://ftp@127.0.0.1:{}{}", self.control.port(), root.display())
    }
}
