//! One connection to the mail server, over which many mails go.

use std::time::Duration;

use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::DEFAULT_MECHANISMS;
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt, Rset};
use lettre::transport::smtp::extension::{Extension, MailBodyParameter, MailParameter};

use super::server::{Encryption, Server};
use super::setback::{Setback, Step};

const CONNECTING: Duration = Duration::from_secs(20);
/// From RFC 5321, 4.5.3.2. Giving up on this reply makes a second copy, so nobody is less patient.
const AFTER_THE_TEXT: Duration = Duration::from_secs(10 * 60);
const GOODBYE: Duration = Duration::from_secs(2);

/// How long a reply may take while giving up still does no harm.
#[derive(Debug, Clone, Copy)]
pub enum Patience {
    /// The five minutes of RFC 5321.
    Full,
    /// For a command that someone waits for.
    Brief,
}

impl Patience {
    fn limit(self) -> Duration {
        Duration::from_secs(match self {
            Self::Full => 5 * 60,
            Self::Brief => 20,
        })
    }
}

pub struct Session {
    connection: AsyncSmtpConnection,
    patience: Patience,
}

impl Session {
    /// Connects and logs in.
    pub async fn open(server: &Server, patience: Patience) -> Result<Self, Setback> {
        let Server { host, port, encryption, hello, login } = server;
        let tls = || TlsParameters::new(host.clone());
        let opening = async {
            let wrapper = (*encryption == Encryption::FromTheStart).then(tls).transpose()?;
            let address = (host.as_str(), *port);
            let mut connection = AsyncSmtpConnection::connect_tokio1(
                address,
                Some(CONNECTING),
                hello,
                wrapper,
                None,
            )
            .await?;
            if *encryption == Encryption::StartTls
                || (*encryption == Encryption::IfOffered && connection.can_starttls())
            {
                connection.starttls(tls()?, hello).await?;
            }
            if let Some(login) = login {
                if !connection.is_encrypted() {
                    tracing::warn!("{}", super::LOGIN_IN_CLEAR);
                }
                connection.auth(DEFAULT_MECHANISMS, login).await?;
            }
            Ok(connection)
        };
        Ok(Self { connection: within(patience.limit(), Step::Opening, opening).await?, patience })
    }

    pub async fn send(&mut self, mail: &lettre::Message) -> Result<(), Setback> {
        let (envelope, text, limit) = (mail.envelope(), mail.formatted(), self.patience.limit());
        let needs = [
            (
                envelope.to().iter().chain(envelope.from()).any(|it| !it.to_string().is_ascii()),
                Extension::SmtpUtfEight,
                MailParameter::SmtpUtfEight,
            ),
            (
                !text.is_ascii(),
                Extension::EightBitMime,
                MailParameter::Body(MailBodyParameter::EightBitMime),
            ),
        ];
        let mut parameters = Vec::new();
        for (_, extension, parameter) in needs.into_iter().filter(|(is_needed, ..)| *is_needed) {
            if !self.connection.server_info().supports_feature(extension) {
                return Err(Setback::Lacks(extension));
            }
            parameters.push(parameter);
        }
        let server = &mut self.connection;
        within(
            limit,
            Step::Sender,
            server.command(Mail::new(envelope.from().cloned(), parameters)),
        )
        .await?;
        for recipient in envelope.to() {
            within(
                limit,
                Step::Recipient,
                server.command(Rcpt::new(recipient.clone(), Vec::new())),
            )
            .await?;
        }
        within(limit, Step::Recipient, server.command(Data)).await?;
        within(AFTER_THE_TEXT, Step::Text, server.message(&text)).await.map(drop)
    }

    /// After a mail that was not taken. Returns whether the session can go on.
    pub async fn reset(&mut self) -> bool {
        within(self.patience.limit(), Step::Sender, self.connection.command(Rset)).await.is_ok()
    }

    pub async fn close(mut self) {
        let _ = tokio::time::timeout(GOODBYE, self.connection.abort()).await;
    }
}

async fn within<T>(
    limit: Duration,
    step: Step,
    exchange: impl Future<Output = Result<T, Error>>,
) -> Result<T, Setback> {
    match tokio::time::timeout(limit, exchange).await {
        Ok(outcome) => outcome.map_err(|error| Setback::of(step, &error)),
        Err(_) => Err(Setback::Silence(limit)),
    }
}
