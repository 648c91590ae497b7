//! The servers that the source tests start. Each serves a folder on loopback, changes nothing on
//! the machine, and ends with the value that owns it.

pub mod box_api;
pub mod box_folder;
pub mod certificates;
pub mod proftpd;
pub mod proxy;
pub mod relay;
pub mod scripted_ftp;
pub mod scripted_sftp;
pub mod ssh_password;
pub mod sshd;
pub mod vsftpd;

use std::fs;
use std::net::SocketAddr;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use nix::unistd::{User, geteuid};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use crate::support::block_on;

/// The password, passphrase or client secret of every server, which no output may contain.
pub const SECRET: &str = "c0rrect-h0rse";

/// Accepts connections until it is dropped, and then drops those still open.
pub struct Listener {
    pub address: SocketAddr,
    task: tokio::task::JoinHandle<()>,
}

impl Listener {
    pub fn start<F>(ip: &str, serve: impl Fn(TcpStream) -> F + Send + 'static) -> Self
    where
        F: Future<Output = ()> + Send + 'static,
    {
        Self::run(ip, |listener| async move {
            let mut connections = JoinSet::new();
            while let Ok((socket, _)) = listener.accept().await {
                socket.set_nodelay(true).ok();
                connections.spawn(serve(socket));
            }
        })
    }

    pub fn http(router: axum::Router) -> Self {
        Self::run("127.0.0.1", |listener| async { axum::serve(listener, router).await.unwrap() })
    }

    /// Starts a program for each connection, as inetd does, so there is no port to race for.
    pub fn inetd(ip: &str, command: impl Fn() -> Command + Send + 'static) -> Self {
        Self::start(ip, move |socket| {
            let socket = socket.into_std().unwrap();
            socket.set_nonblocking(false).unwrap();
            let (socket, account) = (OwnedFd::from(socket), account());
            let mut command = command();
            command.stdin(socket.try_clone().unwrap()).stdout(socket).stderr(Stdio::null());
            if geteuid().is_root() {
                command.uid(account.uid.as_raw()).gid(account.gid.as_raw());
            }
            let mut child =
                tokio::process::Command::from(command).kill_on_drop(true).spawn().unwrap();
            async move { drop(child.wait().await) }
        })
    }

    fn run<F>(ip: &str, serve: impl FnOnce(TcpListener) -> F) -> Self
    where
        F: Future<Output = ()> + Send + 'static,
    {
        block_on(async {
            let listener = TcpListener::bind((ip, 0)).await.unwrap();
            Self { address: listener.local_addr().unwrap(), task: tokio::spawn(serve(listener)) }
        })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// Whom the servers run as: never root, for whom no file is unreadable, nor `nobody`, whom sshd
/// takes for locked.
pub fn account() -> User {
    let user =
        if geteuid().is_root() { User::from_name("daemon") } else { User::from_uid(geteuid()) };
    user.unwrap().expect("the tests need an account with a name")
}

/// A temporary folder that the servers may read.
pub fn open_folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    set_mode(folder.path(), 0o755);
    folder
}

/// Writes a file that belongs to the servers' account, as the servers demand.
pub fn write_owned(path: &Path, content: impl AsRef<[u8]>) {
    fs::write(path, content).unwrap();
    chown(path, Some(account().uid.as_raw()), None).unwrap();
}

pub fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
}
