//! Logs in over SSH with a key, a password, or both in the order that the server asks for.

use std::sync::Arc;

use russh::MethodKind;
use russh::client::{AuthResult, Handle, KeyboardInteractiveAuthResponse as PromptResponse};
use russh::keys::{HashAlg, PrivateKey, PrivateKeyWithHashAlg};

use super::connect::{Connection, HostKeyCheck, SshError};
use super::private_key;
use crate::source::address::Server;
use crate::source::error::{SourceError, within};
use crate::source::settings::Settings;

/// How a login ended.
enum LoginOutcome {
    Accepted,
    Refused,
    /// The server accepted something, and wants one of these methods as well.
    WantsMore(String),
}

pub async fn log_in(
    connection: &mut Connection,
    settings: &Settings,
    server: &Server,
) -> Result<(), SourceError> {
    let key = match &settings.private_key {
        Some(path) => Some(private_key::load(path, settings.private_key_passphrase.clone()).await?),
        None => None,
    };
    let password = settings.password(server);
    let (offered, remedy) = match (&key, password) {
        (Some(_), Some(_)) => ("key or the password", "source.private_key and source.password"),
        (Some(_), None) => ("key", "that the server lists source.private_key's public key"),
        (None, _) => ("password", "source.password"),
    };
    let action = format!("log in to {} as {}", connection.peer, server.user);
    let attempt = authenticate(&mut connection.ssh, &server.user, key.map(Arc::new), password);
    match within(settings.timeout, &action, attempt).await? {
        Ok(LoginOutcome::Accepted) => Ok(()),
        Ok(LoginOutcome::Refused) => Err(SourceError::permanent(format!(
            "cannot {action}: the server refused the {offered}. \
             Check the user in source.url and {remedy}"
        ))),
        Ok(LoginOutcome::WantsMore(methods)) => Err(SourceError::permanent(format!(
            "cannot {action}: the server requires a second login method ({methods}). Set both \
             source.private_key and source.password"
        ))),
        Err(russh::Error::SshEncoding(_)) => Err(SourceError::permanent(format!(
            "cannot {action}: the server sent a message that cannot be read. \
             If it shows a banner at login, save that as UTF-8"
        ))),
        Err(_) => Err(SourceError::interrupted(&action, "the connection was lost")),
    }
}

async fn authenticate(
    ssh: &mut Handle<HostKeyCheck>,
    user: &str,
    key: Option<Arc<PrivateKey>>,
    mut password: Option<&str>,
) -> Result<LoginOutcome, russh::Error> {
    let mut result = ssh.authenticate_none(user).await?;
    let mut unsent_key = key.as_ref();
    let mut is_key_accepted = false;
    loop {
        let AuthResult::Failure { remaining_methods: methods, partial_success } = result else {
            return Ok(LoginOutcome::Accepted);
        };
        if methods.is_empty() {
            // russh reports a cut connection like this too. How it ended tells them apart.
            return match ssh.await {
                Ok(()) | Err(SshError::Ssh(russh::Error::NoAuthMethod)) => {
                    Ok(LoginOutcome::Refused)
                }
                Err(SshError::Ssh(error)) => Err(error),
                Err(_) => Err(russh::Error::Disconnect),
            };
        }
        if partial_success && !is_key_accepted {
            // It may have been refused only because it came too soon.
            unsent_key = key.as_ref();
        }
        // The password is tried once, in one way: a second failure could lock the account.
        result = if methods.contains(&MethodKind::PublicKey)
            && let Some(key) = unsent_key.take()
        {
            let result = offer_key(ssh, user, key).await?;
            is_key_accepted = matches!(result, AuthResult::Failure { partial_success: true, .. });
            result
        } else if methods.contains(&MethodKind::Password)
            && let Some(password) = password.take()
        {
            ssh.authenticate_password(user, password).await?
        } else if methods.contains(&MethodKind::KeyboardInteractive)
            && let Some(password) = password.take()
        {
            match answer_prompt(ssh, user, password).await? {
                Some(result) => result,
                None => return Ok(LoginOutcome::Refused),
            }
        } else if partial_success {
            let names: Vec<&str> = methods.iter().map(Into::into).collect();
            return Ok(LoginOutcome::WantsMore(names.join(" or ")));
        } else {
            return Ok(LoginOutcome::Refused);
        };
    }
}

/// Logs in with a key. A server without `server-sig-algs` does not say which RSA signatures it
/// takes, so each is tried.
async fn offer_key(
    ssh: &mut Handle<HostKeyCheck>,
    user: &str,
    key: &Arc<PrivateKey>,
) -> Result<AuthResult, russh::Error> {
    let signed_with = |hash| PrivateKeyWithHashAlg::new(key.clone(), hash);
    let known =
        if key.algorithm().is_rsa() { ssh.best_supported_rsa_hash().await? } else { Some(None) };
    if known.is_none() {
        for hash in [HashAlg::Sha256, HashAlg::Sha512] {
            match ssh.authenticate_publickey(user, signed_with(Some(hash))).await? {
                AuthResult::Failure { remaining_methods, partial_success: false }
                    if remaining_methods.contains(&MethodKind::PublicKey) => {}
                decided => return Ok(decided),
            }
        }
    }
    ssh.authenticate_publickey(user, signed_with(known.flatten())).await
}

/// Sends the password as the answer to a prompt. Returns `None` when the server asks for more.
async fn answer_prompt(
    ssh: &mut Handle<HostKeyCheck>,
    user: &str,
    password: &str,
) -> Result<Option<AuthResult>, russh::Error> {
    let mut unsent = Some(password);
    let mut turn = ssh.authenticate_keyboard_interactive_start(user, None).await?;
    loop {
        let answers = match turn {
            PromptResponse::Success => return Ok(Some(AuthResult::Success)),
            PromptResponse::Failure { remaining_methods, partial_success } => {
                return Ok(Some(AuthResult::Failure { remaining_methods, partial_success }));
            }
            PromptResponse::InfoRequest { prompts, .. } => match (prompts.as_slice(), unsent) {
                ([], _) => Vec::new(),
                ([prompt], Some(password)) if !prompt.echo => {
                    unsent = None;
                    vec![password.to_owned()]
                }
                _ => return Ok(None),
            },
        };
        turn = ssh.authenticate_keyboard_interactive_respond(answers).await?;
    }
}
