//! Logs in over SSH with a key, a password, or both.

use std::path::Path;
use std::sync::Arc;

use russh::MethodKind;
use russh::client::{AuthResult, Handle, KeyboardInteractiveAuthResponse as Dialogue};
use russh::keys::{PrivateKey, PrivateKeyWithHashAlg, decode_secret_key};
use secrecy::{ExposeSecret, SecretString};

use super::connect::{Connection, Gate, Refusal};
use crate::source::address::Server;
use crate::source::error::within;
use crate::source::{Settings, SourceError};

pub async fn log_in(
    connection: &mut Connection,
    settings: &Settings,
    server: &Server,
) -> Result<(), SourceError> {
    let key = match &settings.private_key {
        Some(path) => Some(load_key(path, settings.private_key_passphrase.clone()).await?),
        None => None,
    };
    let password = settings.password(server);
    let (offered, remedy) = match (&key, password) {
        (Some(_), Some(_)) => ("key and the password", "source.private_key and source.password"),
        (Some(_), None) => ("key", "that the server lists source.private_key's public key"),
        (None, _) => ("password", "source.password"),
    };
    let doing = format!("log in to {} as {}", connection.peer, server.user);
    let attempt = authenticate(&mut connection.ssh, &server.user, key, password);
    match within(settings.timeout, &doing, attempt).await? {
        Ok(true) => Ok(()),
        Ok(false) => Err(SourceError::permanent(format!(
            "cannot {doing}: the server refused the {offered}. \
             Check the user in source.url and {remedy}"
        ))),
        Err(_) => Err(SourceError::interrupted(&doing, "the connection was lost")),
    }
}

/// Whether the server let us in. A refusal is not an `Err`.
async fn authenticate(
    ssh: &mut Handle<Gate>,
    user: &str,
    key: Option<PrivateKey>,
    password: Option<&str>,
) -> Result<bool, russh::Error> {
    let first = match key {
        Some(key) => {
            let mut hash = None;
            if key.algorithm().is_rsa() {
                hash = ssh.best_supported_rsa_hash().await?.flatten();
            }
            let key = PrivateKeyWithHashAlg::new(Arc::new(key), hash);
            ssh.authenticate_publickey(user, key).await?
        }
        None => ssh.authenticate_none(user).await?,
    };
    let (AuthResult::Failure { remaining_methods, .. }, Some(password)) = (&first, password) else {
        return verdict(ssh, &first).await;
    };
    // The password is tried once, in one way: a second failure could lock the account.
    if remaining_methods.contains(&MethodKind::Password) {
        let second = ssh.authenticate_password(user, password).await?;
        verdict(ssh, &second).await
    } else if remaining_methods.contains(&MethodKind::KeyboardInteractive) {
        answer_prompt(ssh, user, password).await
    } else {
        verdict(ssh, &first).await
    }
}

/// russh reports a cut connection as a refusal with no method left. How it ended tells them apart.
async fn verdict(ssh: &mut Handle<Gate>, result: &AuthResult) -> Result<bool, russh::Error> {
    match result {
        AuthResult::Failure { remaining_methods, .. } if remaining_methods.is_empty() => {
            match ssh.await {
                Ok(()) | Err(Refusal::Ssh(russh::Error::NoAuthMethod)) => Ok(false),
                Err(_) => Err(russh::Error::Disconnect),
            }
        }
        _ => Ok(result.success()),
    }
}

/// Many servers ask for the password through a prompt instead.
async fn answer_prompt(
    ssh: &mut Handle<Gate>,
    user: &str,
    password: &str,
) -> Result<bool, russh::Error> {
    let mut unsent = Some(password);
    let mut turn = ssh.authenticate_keyboard_interactive_start(user, None).await?;
    while let Dialogue::InfoRequest { prompts, .. } = &turn {
        let answers = match (prompts.as_slice(), unsent) {
            ([], _) => Vec::new(),
            ([prompt], Some(password)) if !prompt.echo => {
                unsent = None;
                vec![password.to_owned()]
            }
            _ => return Ok(false),
        };
        turn = ssh.authenticate_keyboard_interactive_respond(answers).await?;
    }
    Ok(matches!(turn, Dialogue::Success))
}

async fn load_key(
    path: &Path,
    passphrase: Option<SecretString>,
) -> Result<PrivateKey, SourceError> {
    let unusable = |problem: &str| {
        SourceError::permanent(format!(
            "cannot use source.private_key {}: {problem}",
            path.display()
        ))
    };
    let text = tokio::fs::read_to_string(path).await.map_err(|error| {
        unusable(&format!("{error}. Check the path, and that rolesync may read the file"))
    })?;
    let has_passphrase = passphrase.is_some();
    // Decrypting a key is slow by design.
    let decoding =
        tokio::task::spawn_blocking(move || {
            let passphrase = passphrase.as_ref().map(ExposeSecret::expose_secret);
            decode_secret_key(&text, passphrase).map_err(|error| match error {
            _ if !text.contains("PRIVATE KEY") && !text.contains("PuTTY-User-Key") => {
                "it is not a private key. Name the key file itself, not its .pub"
            }
            _ if has_passphrase => {
                "the passphrase is wrong or the key is damaged. Check source.private_key_passphrase"
            }
            russh::keys::Error::KeyIsEncrypted => {
                "it is encrypted. Set source.private_key_passphrase"
            }
            _ => "it is damaged, encrypted or of an unknown type. \
                  Set source.private_key_passphrase, or make a new key with ssh-keygen",
        })
        });
    decoding
        .await
        .map_err(|error| SourceError::interrupted("open source.private_key", error))?
        .map_err(unusable)
}
