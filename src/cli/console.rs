//! The commands that let people and programs into the console and the API.

use std::time::Duration;

use anyhow::Result;
use chrono::{DateTime, SubsecRound, Utc};
use clap::Subcommand;
use serde_json::json;

use super::options::Output;
use super::session::{self, Session};
use super::{Exit, UsageError, output};
use crate::admin::{Admin, AdminError, administrators};
use crate::model::text::{quoted, same, suggest};
use crate::model::{Email, Label};
use crate::store::delegates::Reach;
use crate::store::tokens::{self, Token, TokenAccess};
use crate::web::PublicUrl;

const LONGEST_LINK: Duration = Duration::from_secs(24 * 60 * 60);
const LONGEST_TOKEN: Duration = Duration::from_secs(100 * 366 * 24 * 60 * 60);

#[derive(Debug, Subcommand)]
pub enum ConsoleCommand {
    /// Add, list and remove the console's administrators
    #[command(subcommand)]
    Admin(AdminCommand),
    /// Print a single-use link with which an administrator or a role holder signs in to the console
    SignInLink {
        email: Email,
        /// How long the link works, up to 24h
        #[arg(long, value_name = "DURATION", default_value = "15m", value_parser = |text: &str| lifetime(text, LONGEST_LINK))]
        expires_in: Duration,
        /// The console's address [default: http.public_url, then http.listen]
        #[arg(long)]
        url: Option<PublicUrl>,
    },
    /// Create, list and revoke API tokens
    #[command(subcommand)]
    Token(TokenCommand),
}

#[derive(Debug, Subcommand)]
pub enum AdminCommand {
    /// Make someone an administrator
    Add {
        email: Email,
        /// Let them see everything but change nothing, for example as an auditor
        #[arg(long)]
        read_only: bool,
    },
    /// List the administrators
    List {
        #[command(flatten)]
        output: Output,
    },
    /// Remove someone from the administrators
    Remove { email: Email },
}

#[derive(Debug, Subcommand)]
pub enum TokenCommand {
    /// Print a new token. It cannot be shown again
    Create {
        /// The name under which the audit trail records the token
        name: Label,
        /// What the token may do: read or admin
        #[arg(long, default_value = "read")]
        access: TokenAccess,
        /// When the token expires, such as 90d [default: never]
        #[arg(long, value_name = "DURATION", value_parser = |text: &str| lifetime(text, LONGEST_TOKEN))]
        expires_in: Option<Duration>,
        #[command(flatten)]
        output: Output,
    },
    /// List the tokens that have not been revoked
    List {
        #[command(flatten)]
        output: Output,
    },
    /// Make a token stop working
    Revoke { name: String },
}

fn lifetime(text: &str, longest: Duration) -> Result<Duration, String> {
    match humantime::parse_duration(text) {
        Ok(lifetime) if !lifetime.is_zero() && lifetime <= longest => Ok(lifetime),
        Ok(_) => Err("that is out of range".to_owned()),
        Err(_) => Err("write a duration with its unit, such as 15m or 90d".to_owned()),
    }
}

/// An `Admin` that acts for whoever is at the command line. They can wait for a long run.
pub fn admin(session: &Session) -> Admin {
    Admin {
        db: session.db.clone(),
        constraints: session.config.constraints(),
        actor: session::actor(),
        reach: Reach::Everyone,
        lock_timeout: Duration::from_secs(10 * 60),
    }
}

pub async fn run(session: &Session, command: ConsoleCommand) -> Result<Exit> {
    let admin = admin(session);
    match command {
        ConsoleCommand::Admin(command) => manage_administrators(&admin, command).await?,
        ConsoleCommand::Token(command) => manage_tokens(&admin, command).await?,
        ConsoleCommand::SignInLink { email, expires_in, url } => {
            let url = url.map_or_else(|| console_url(session), Ok)?;
            say!("{}", url.sign_in_link(&admin.create_sign_in_link(&email, expires_in).await?));
        }
    }
    Ok(Exit::Done)
}

fn console_url(session: &Session) -> Result<PublicUrl, UsageError> {
    match &session.config.http {
        Some(http) if http.public_url.is_some() || http.listen.port() != 0 => {
            Ok(http.url(http.listen))
        }
        Some(_) => Err(UsageError(
            "http.listen does not name a fixed port. Give the console's address with --url."
                .to_owned(),
        )),
        None => Err(UsageError(
            "The config has no [http] table, so there is no console. Add one with \
             listen = \"127.0.0.1:8080\", or give the console's address with --url."
                .to_owned(),
        )),
    }
}

async fn manage_administrators(admin: &Admin, command: AdminCommand) -> Result<()> {
    match command {
        AdminCommand::Add { email, read_only } => {
            admin.add_administrator(&email, read_only).await?;
            let kind = if read_only { "a read-only" } else { "an" };
            say!(
                "{email} is {kind} administrator. `rolesync sign-in-link {email}` prints a link \
                 with which they can sign in."
            );
        }
        AdminCommand::Remove { email } => {
            admin.remove_administrator(&email).await?;
            say!("{email} is no longer an administrator.");
        }
        AdminCommand::List { output: format } => {
            let all =
                administrators::all(&mut *admin.db.snapshot().await?, &admin.constraints).await?;
            if format.json {
                return output::json(&all);
            }
            let rows = all.into_iter().map(|administrator| {
                let access = if administrator.read_only { "read-only" } else { "full" };
                [
                    administrator.email,
                    administrator.named_in.as_str().replace('_', " "),
                    access.to_owned(),
                ]
            });
            output::table(["email", "named in", "access"], rows);
        }
    }
    Ok(())
}

async fn manage_tokens(admin: &Admin, command: TokenCommand) -> Result<()> {
    let all = tokens::all(&mut *admin.db.snapshot().await?).await?;
    match command {
        TokenCommand::Create { name, access, expires_in, output: format } => {
            let expires_at = expires_in.map(|lifetime| (Utc::now() + lifetime).round_subsecs(0));
            let (token, secret) = admin.create_token(&name, access, expires_at).await?;
            if format.json {
                let mut report = json!(token);
                report["token"] = secret.expose().into();
                return output::json(&report);
            }
            say!("{}", secret.expose());
        }
        TokenCommand::Revoke { name } => {
            let token = all.iter().find(|token| same(&token.name, &name)).ok_or_else(|| {
                let hint = suggest(&name, all.iter().map(|token| token.name.as_str()));
                AdminError::NotFound(format!("There is no token named {}{hint}", quoted(&name)))
            })?;
            say!("Revoked the token {}.", quoted(&admin.revoke_token(token.id).await?.name));
        }
        TokenCommand::List { output: format } if format.json => output::json(&all)?,
        TokenCommand::List { .. } => {
            output::table(
                ["name", "access", "created by", "expires", "last used"],
                all.into_iter().map(row),
            );
        }
    }
    Ok(())
}

fn row(token: Token) -> [String; 5] {
    let when = |time: Option<DateTime<Utc>>| {
        time.map_or("never".to_owned(), |time| time.format("%Y-%m-%d %H:%M UTC").to_string())
    };
    let access = token.access.to_string();
    [token.name, access, token.created_by, when(token.expires_at), when(token.last_used_at)]
}
