//! Mail over SMTP.

mod compose;
mod error;
mod server;
mod session;

use lettre::message::{Mailbox, MessageBuilder};
use lettre::transport::smtp::authentication::Credentials;
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;

pub use session::ReplyTimeout;

use super::{Message, SendError, TEST_BODY, TEST_SUBJECT};
use crate::model::Email;
use crate::store::outbox::lease::Envelope;
use error::SmtpError;
use server::{Encryption, Server};
use session::Session;

const LOGIN_IN_CLEAR: &str = "mail.url does not require TLS, so the mail password may cross the network in clear text. \
    Write smtps://HOST or smtp://HOST:587?tls=required";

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
    /// Who gets the rows that a run rejected.
    #[serde(default)]
    pub file_owners: Vec<Email>,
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
            return Err("only one of mail.username and mail.password is set. Set both, or neither"
                .to_owned());
        }
        self.sender()?;
        self.server().map(drop)
    }

    /// Returns a warning if the password may be sent without encryption.
    pub fn warning(&self) -> Option<String> {
        let server = self.server().ok()?;
        let may_be_clear = matches!(server.encryption, Encryption::None | Encryption::IfOffered);
        (may_be_clear && server.login.is_some()).then(|| LOGIN_IN_CLEAR.to_owned())
    }

    /// Connects and logs in, and sends nothing.
    pub async fn probe(&self) -> anyhow::Result<()> {
        let server = self.server().map_err(anyhow::Error::msg)?;
        Session::open(&server, ReplyTimeout::Brief).await?.close().await;
        Ok(())
    }

    /// Sends one mail, without the outbox, to the operators or else to the sender. Returns their addresses.
    pub async fn send_test(&self) -> anyhow::Result<String> {
        let sender = self.sender().map_err(anyhow::Error::msg)?;
        let mut recipients: Vec<String> =
            self.ops.iter().map(|address| address.as_str().to_owned()).collect();
        if recipients.is_empty() {
            recipients.push(sender.email.to_string());
        }
        let name = format!("test.{}", chrono::Utc::now().timestamp_micros());
        let mail = compose::plain(
            headers(sender, &name, &recipients)?,
            TEST_SUBJECT,
            format!("{TEST_BODY}\n"),
        )?;
        let mut mailer = Mailer::new(self, ReplyTimeout::Brief);
        let sent = mailer.transmit(&mail).await;
        mailer.close().await;
        Ok(sent.map(|()| recipients.join(", "))?)
    }

    fn sender(&self) -> Result<Mailbox, String> {
        self.from.parse().map_err(|_| "mail.from is not an address. Write it as rolesync@example.com, or Name <rolesync@example.com>".to_owned())
    }

    fn server(&self) -> Result<Server, String> {
        let mut server = Server::parse(self.url.expose_secret()).ok_or(
            "mail.url is not an SMTP URL. Write smtps://HOST, smtp://HOST:587?tls=required or, without TLS, smtp://HOST:25",
        )?;
        if let (Some(username), Some(password)) = (&self.username, &self.password) {
            server.login =
                Some(Credentials::new(username.clone(), password.expose_secret().to_owned()));
        }
        Ok(server)
    }
}

/// Returns the headers that every mail has. `name` makes the message's id.
fn headers(sender: Mailbox, name: &str, recipients: &[String]) -> anyhow::Result<MessageBuilder> {
    let id = format!("<rolesync.{name}@{}>", sender.email.domain());
    let headers = lettre::Message::builder().message_id(Some(id)).from(sender);
    recipients
        .iter()
        .try_fold(headers, |headers, to| Ok(headers.to(Mailbox::new(None, to.parse()?))))
}

/// A sender of mails. It logs in when it first has a mail, and again only if the server hangs up.
pub struct Mailer<'a> {
    settings: &'a MailSettings,
    reply_timeout: ReplyTimeout,
    session: Option<Session>,
}

impl<'a> Mailer<'a> {
    pub fn new(settings: &'a MailSettings, reply_timeout: ReplyTimeout) -> Self {
        Self { settings, reply_timeout, session: None }
    }

    pub(super) async fn send(
        &mut self,
        envelope: &Envelope,
        message: &Message,
    ) -> Result<(), SendError> {
        let sender = self.settings.sender().map_err(SendError::Outage)?;
        // The same id on every attempt lets a receiver drop a repeat.
        let name = format!("{}.{}", envelope.id, envelope.created_at.timestamp_micros());
        let mail = headers(sender, &name, std::slice::from_ref(&envelope.recipient))
            .and_then(|headers| compose::message(headers, message))
            .map_err(|error| SendError::Undeliverable(error.to_string()))?;
        self.transmit(&mail).await
    }

    /// Sends over the open session, or over a new one if there is none or the server has hung up.
    async fn transmit(&mut self, mail: &lettre::Message) -> Result<(), SendError> {
        if let Some(mut session) = self.session.take() {
            let sent = session.send(mail).await;
            if !sent.as_ref().is_err_and(SmtpError::is_hang_up) {
                return self.finish_attempt(session, sent).await;
            }
        }
        let server = self.settings.server().map_err(SendError::Outage)?;
        let mut session = Session::open(&server, self.reply_timeout).await?;
        let sent = session.send(mail).await;
        self.finish_attempt(session, sent).await
    }

    /// Classifies the result, and keeps the session if it is fit for the next mail.
    async fn finish_attempt(
        &mut self,
        mut session: Session,
        sent: Result<(), SmtpError>,
    ) -> Result<(), SendError> {
        let sent = sent.map_err(SendError::from);
        let is_fit = match &sent {
            Ok(()) => true,
            Err(SendError::Declined(_) | SendError::Undeliverable(_)) => session.reset().await,
            Err(SendError::Outage(_) | SendError::Throttled { .. }) => false,
        };
        if is_fit {
            self.session = Some(session);
        } else {
            session.close().await;
        }
        sent
    }

    pub async fn close(self) {
        if let Some(session) = self.session {
            session.close().await;
        }
    }
}
