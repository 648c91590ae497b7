//! Connects, secures the connection and logs in. `ftps://` never falls back to clear text.

use std::sync::Arc;

use suppaftp::tokio::{AsyncRustlsConnector, AsyncRustlsFtpStream as Stream};
use suppaftp::types::FileType;
use suppaftp::{FtpResult, Mode, Status};
use tokio::net::TcpStream;

use super::{ask, cause, is_refusal, words};
use crate::source::address::Server;
use crate::source::error::within;
use crate::source::session::{dial, join};
use crate::source::settings::{IMPLICIT_FTPS_PORT, TlsMode};
use crate::source::{Settings, SourceError, tls};

pub async fn log_in(
    settings: &Settings,
    server: &Server,
    mode: Option<TlsMode>,
) -> Result<Stream, SourceError> {
    let implicit = mode == Some(TlsMode::Implicit);
    let port = server.port.unwrap_or(if implicit { IMPLICIT_FTPS_PORT } else { 21 });
    let peer = server.authority(Some(port));
    let mut security = None;
    if let Some(mode) = mode {
        // One config for all connections: servers insist that data resumes the control session.
        let config = Arc::new(tls::client_config(settings.ca_certificate.clone()).await?);
        security = Some((mode, tokio_rustls::TlsConnector::from(config).into()));
    }
    let socket = dial(server, port, settings.timeout).await?;
    let greeting = tokio::time::timeout(settings.timeout, greet(socket, &server.host, security));
    let remedy = match mode {
        None => "Check that the server is up, and use ftps:// if it requires TLS",
        Some(_) => {
            "Check that the server is up and offers TLS in the way that source.tls says \
                    (explicit, or implicit as on port 990)"
        }
    };
    let failed = |cause: &str| format!("cannot start FTP with {peer}: {cause}. {remedy}");
    let mut ftp = match greeting.await {
        Ok(Ok(ftp)) => ftp,
        Ok(Err(error)) if is_refusal(&error) => {
            return Err(SourceError::permanent(failed(&cause(&error))));
        }
        Ok(Err(error)) => {
            let distrust = tls::distrust(&peer, &cause(&error));
            return Err(distrust.unwrap_or_else(|| SourceError::transient(failed(&cause(&error)))));
        }
        Err(_) => {
            return Err(SourceError::transient(failed("timed out without an answer")));
        }
    };

    let (user, password) = match (server.user.as_str(), settings.password(server)) {
        ("" | "anonymous", None) => ("anonymous", "anonymous@"),
        (user, password) => (user, password.unwrap_or_default()),
    };
    let doing = format!("log in to {peer} as {user}");
    let Err(error) = within(settings.timeout, &doing, ftp.login(user, password)).await? else {
        return Ok(ftp);
    };
    // A server may quote the command that it did not like.
    let cause = match password {
        "" => cause(&error),
        _ => cause(&error).replace(password, "***"),
    };
    if !is_refusal(&error) {
        return Err(SourceError::interrupted(&doing, cause));
    }
    let or_tls = if mode.is_none() { ", and use ftps:// if the server requires TLS" } else { "" };
    Err(SourceError::permanent(format!(
        "cannot {doing}: {cause}. Check the user in source.url and source.password{or_tls}"
    )))
}

async fn greet(
    socket: TcpStream,
    host: &str,
    security: Option<(TlsMode, AsyncRustlsConnector)>,
) -> FtpResult<Stream> {
    match security {
        None => Stream::connect_with_stream(socket).await,
        Some((TlsMode::Explicit, connector)) => {
            let ftp = Stream::connect_with_stream(socket).await?;
            ftp.into_secure(connector, host).await
        }
        Some((TlsMode::Implicit, connector)) => {
            let mut ftp =
                Stream::connect_secure_implicit_with_stream(socket, connector, host).await?;
            // suppaftp asks for encrypted data connections only in explicit mode.
            for command in ["PBSZ 0", "PROT P"] {
                ftp.custom_command(command, &[Status::CommandOk]).await?;
            }
            Ok(ftp)
        }
    }
}

/// Sets the session up for exact transfers. Returns the absolute root, and whether MLSD is there.
pub async fn prepare(ftp: &mut Stream, server: &Server) -> FtpResult<(String, bool)> {
    ftp.transfer_type(FileType::Binary).await?;
    let features = words(&ask(ftp, "FEAT").await?).to_uppercase();
    let has = |feature| features.lines().any(|line| line.trim().starts_with(feature));
    if has("UTF8") {
        ask(ftp, "OPTS UTF8 ON").await?;
    }
    // Either way, data goes to the host we are talking to and never to one that it names.
    ftp.set_passive_nat_workaround(true);
    if ask(ftp, "EPSV").await?.status == Status::ExtendedPassiveMode {
        ftp.set_mode(Mode::ExtendedPassive);
    }
    let root = if server.root.starts_with('/') {
        server.root.clone()
    } else {
        join(&ftp.pwd().await?, &server.root)
    };
    Ok((root, has("MLST") || has("MLSD")))
}
