//! Connects, secures the connection and logs in. `ftps://` never falls back to clear text.

use std::io::{self, ErrorKind};

use super::control::{Control, Stream, timed, unwelcome};
use super::data::Passive;
use crate::source::address::Server;
use crate::source::dial::dial;
use crate::source::session::join;
use crate::source::settings::{IMPLICIT_FTPS_PORT, TlsMode};
use crate::source::tls::Connector;
use crate::source::{Settings, SourceError};

pub async fn log_in(
    settings: &Settings,
    server: &Server,
    mode: Option<TlsMode>,
) -> Result<(Control, Passive), SourceError> {
    let implicit = mode == Some(TlsMode::Implicit);
    let port = server.port.unwrap_or(if implicit { IMPLICIT_FTPS_PORT } else { 21 });
    let peer = server.authority(Some(port));
    // One connector for all connections: servers insist that data resumes the control session.
    let tls = match mode {
        Some(_) => Some(Connector::new(settings, &server.host).await?),
        None => None,
    };
    let proxy = settings.proxy().map_err(SourceError::permanent)?;
    let socket = dial(proxy.as_ref(), &server.host, port, settings.timeout).await?;
    // Data goes to the machine we are talking to, even if its name stands for several.
    let host = match (&proxy, socket.peer_addr()) {
        (None, Ok(address)) => address.ip().to_string(),
        _ => server.host.clone(),
    };
    let greeted = greet(Box::new(socket), settings, mode.zip(tls.as_ref())).await;
    let mut control = greeted.map_err(|error| {
        let distrust = tls.as_ref().and_then(|tls| tls.distrust(&peer, &error));
        distrust.unwrap_or_else(|| not_greeted(&peer, mode, &error))
    })?;
    authenticate(&mut control, settings, server, &peer, mode).await?;
    if mode.is_some() {
        // After the login, because some servers allow it no sooner.
        let doing = "encrypt the data connections";
        control.ask(doing, "PBSZ 0").await?;
        let reply = control.ask(doing, "PROT P").await?;
        if !reply.is_done() {
            return Err(unwelcome(doing, &reply, "Allow PROT P on the server"));
        }
    }
    Ok((control, Passive::new(host, proxy, tls)))
}

async fn greet(
    mut socket: Box<dyn Stream>,
    settings: &Settings,
    security: Option<(TlsMode, &Connector)>,
) -> io::Result<Control> {
    let timeout = settings.timeout;
    if let Some((TlsMode::Implicit, tls)) = security {
        socket = Box::new(timed(timeout, tls.secure(socket)).await?);
    }
    let mut control = Control::new(socket, timeout);
    expect_done(&mut control).await?;
    if let Some((TlsMode::Explicit, tls)) = security {
        control.send("AUTH TLS").await?;
        expect_done(&mut control).await?;
        let secured = timed(timeout, tls.secure(control.into_stream())).await?;
        control = Control::new(Box::new(secured), timeout);
    }
    Ok(control)
}

async fn expect_done(control: &mut Control) -> io::Result<()> {
    match control.final_reply().await? {
        reply if reply.is_done() => Ok(()),
        reply if reply.is_refusal() => {
            Err(io::Error::new(ErrorKind::Unsupported, reply.to_string()))
        }
        reply => Err(io::Error::other(reply.to_string())),
    }
}

fn not_greeted(peer: &str, mode: Option<TlsMode>, error: &io::Error) -> SourceError {
    let remedy = match mode {
        None => "Check that an FTP server is up on that port, and use ftps:// if it requires TLS",
        Some(_) => {
            "Check that an FTP server is up on that port and offers TLS 1.2 or 1.3 in the way \
             that source.tls says (explicit, or implicit as on port 990)"
        }
    };
    let message = format!("cannot start FTP with {peer}: {error}. {remedy}");
    match error.kind() {
        // A refusal, another protocol, or TLS that the two sides cannot agree on.
        ErrorKind::Unsupported | ErrorKind::InvalidData => SourceError::permanent(message),
        _ => SourceError::transient(message),
    }
}

async fn authenticate(
    control: &mut Control,
    settings: &Settings,
    server: &Server,
    peer: &str,
    mode: Option<TlsMode>,
) -> Result<(), SourceError> {
    let (user, password) = match (server.user.as_str(), settings.password(server)) {
        ("" | "anonymous", None) => ("anonymous", "anonymous@"),
        (user, password) => (user, password.unwrap_or_default()),
    };
    let doing = format!("log in to {peer} as {user}");
    let mut reply = control.ask(&doing, &format!("USER {user}")).await?;
    if reply.code == 331 {
        reply = control.ask(&doing, &format!("PASS {password}")).await?;
    }
    if reply.is_done() {
        return Ok(());
    }
    // A server may quote the command that it did not like.
    if !password.is_empty() {
        reply.text = reply.text.replace(password, "***");
    }
    let or_tls = if mode.is_none() { ", and use ftps:// if the server requires TLS" } else { "" };
    let remedy = format!("Check the user in source.url and source.password{or_tls}");
    Err(unwelcome(&doing, &reply, &remedy))
}

/// Sets the session up for exact transfers. Returns the absolute root, and whether MLSD is there.
pub async fn prepare(
    control: &mut Control,
    server: &Server,
) -> Result<(String, bool), SourceError> {
    let doing = "set up the FTP session";
    let binary = control.ask(doing, "TYPE I").await?;
    if !binary.is_done() {
        return Err(unwelcome(doing, &binary, "Allow binary transfers on the server"));
    }
    let features = control.ask(doing, "FEAT").await?.text.to_uppercase();
    let has = |feature| {
        features.lines().any(|line| line.trim_start_matches("211-").trim().starts_with(feature))
    };
    if has("UTF8") {
        control.ask(doing, "OPTS UTF8 ON").await?;
    }
    let mut root = server.root.clone();
    if !root.starts_with('/') {
        let reply = control.ask(doing, "PWD").await?;
        let start = reply.folder().filter(|_| reply.is_done());
        let remedy = "Give an absolute path in source.url";
        root = join(&start.ok_or_else(|| unwelcome(doing, &reply, remedy))?, &root);
    }
    Ok((root, has("MLST") || has("MLSD")))
}
