//! Plain-text mail over SMTP. Nothing from a file goes into a header but the address itself.

use std::time::Duration;

use chrono::{TimeDelta, Utc};
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::transport::smtp::authentication::Credentials;
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;

use super::Message;
use super::delivery::SendError;
use crate::model::Email;
use crate::model::text::printable;
use crate::store::outbox::Envelope;

const GIVE_UP_AFTER: TimeDelta = TimeDelta::days(5);
const TIMEOUT: Duration = Duration::from_secs(20);

/// The `[mail]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MailSettings {
    url: SecretString,
    username: Option<String>,
    password: Option<SecretString>,
    from: String,
    /// Who hears of failed and held runs.
    #[serde(default)]
    pub ops: Vec<Email>,
    /// Whether people are told of roles that they gain.
    #[serde(default = "yes")]
    pub assignments: bool,
    /// Whether they are told on the very first load too.
    #[serde(default)]
    pub first_load: bool,
}

fn yes() -> bool {
    true
}

impl MailSettings {
    pub fn validate(&self) -> Result<(), String> {
        if self.username.is_some() != self.password.is_some() {
            return Err(
                "mail.username and mail.password go together. Set both, or neither".to_owned()
            );
        }
        self.sender()?;
        self.transport().map(drop)
    }

    /// Connects and logs in, and sends nothing.
    pub async fn probe(&self) -> Result<(), String> {
        let transport = self.transport()?;
        match tokio::time::timeout(TIMEOUT, transport.test_connection()).await {
            Ok(Ok(true)) => Ok(()),
            Ok(Err(error)) => Err(error.to_string()),
            _ => Err("the server did not answer".to_owned()),
        }
    }

    pub(super) async fn send(
        &self,
        envelope: &Envelope,
        message: &Message,
    ) -> Result<(), SendError> {
        let refused = |error: &dyn std::fmt::Display| SendError::Refused(error.to_string());
        let (subject, body) = compose(message);
        let sender = self.sender().map_err(SendError::Outage)?;
        // The same id on every attempt lets a receiver drop a repeat.
        let id = format!(
            "<rolesync.{}.{}@{}>",
            envelope.id,
            envelope.created_at.timestamp_micros(),
            sender.email.domain()
        );
        let mail = lettre::Message::builder()
            .message_id(Some(id))
            .from(sender)
            .to(Mailbox::new(None, envelope.recipient.parse().map_err(|error| refused(&error))?))
            .subject(subject)
            .header(ContentType::TEXT_PLAIN)
            .body(body)
            .map_err(|error| refused(&error))?;
        let transport = self.transport().map_err(SendError::Outage)?;
        match tokio::time::timeout(TIMEOUT, transport.send(mail)).await {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(error)) => Err(classify(&error, envelope)),
            Err(_) => Err(SendError::Outage("the mail server did not answer in time".to_owned())),
        }
    }

    fn sender(&self) -> Result<Mailbox, String> {
        self.from.parse().map_err(|_| "mail.from is not an address. Write it as rolesync@example.com, or Name <rolesync@example.com>".to_owned())
    }

    fn transport(&self) -> Result<AsyncSmtpTransport<Tokio1Executor>, String> {
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::from_url(self.url.expose_secret()).map_err(|_| {
            "mail.url is not an SMTP URL. Write smtps://HOST, smtp://HOST:587?tls=required or, without TLS, smtp://HOST:25".to_owned()
        })?;
        if let (Some(username), Some(password)) = (&self.username, &self.password) {
            builder = builder.credentials(Credentials::new(
                username.clone(),
                password.expose_secret().to_owned(),
            ));
        }
        Ok(builder.timeout(Some(TIMEOUT)).build())
    }
}

/// Only "no such mailbox" is final at once. A refused relay is the operator's to mend, and the mail
/// waits for that as long as mail servers do.
fn classify(error: &lettre::transport::smtp::Error, envelope: &Envelope) -> SendError {
    let cause = error.to_string();
    let is_about_session = error
        .status()
        .is_some_and(|code| [421, 454, 530, 534, 535, 538].contains(&u16::from(code)));
    let is_about_address = error.is_client() && !envelope.recipient.is_ascii();
    let has_no_mailbox = error.is_permanent()
        && ["5.1.1", "5.1.2", "5.1.3", "5.1.6"].iter().any(|status| cause.contains(status));
    if is_about_session || (error.status().is_none() && !is_about_address) {
        SendError::Outage(cause)
    } else if has_no_mailbox || Utc::now() - envelope.created_at > GIVE_UP_AFTER {
        SendError::Refused(cause)
    } else {
        SendError::Declined(cause)
    }
}

fn compose(message: &Message) -> (String, String) {
    match message {
        Message::Alert(alert) => (alert.subject.clone(), format!("{}\n", alert.body)),
        Message::RolesGained { name, roles } => {
            let (subject, these) = match roles.len() {
                1 => ("You have a new role".to_owned(), "this role"),
                count => (format!("You have {count} new roles"), "these roles"),
            };
            let one_line = |text: &str| printable(&text.replace(['\r', '\n'], " ")).into_owned();
            let list: String =
                roles.iter().map(|role| format!("  - {}\n", one_line(role))).collect();
            let body = format!(
                "Hello {},\n\nYou have been given {these}:\n\n{list}\nIf you did not expect this, tell your administrator.\n",
                one_line(name)
            );
            (subject, body)
        }
    }
}
