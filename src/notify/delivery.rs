//! Empties the outbox. Claiming, sending and recording are separate steps, so a message is sent at
//! least once: a crash just after sending sends it again.

use std::time::Duration;

use backon::{ConstantBuilder, Retryable};
use chrono::{TimeDelta, Utc};
use tokio_util::sync::CancellationToken;

use super::mail::{Mailer, ReplyTimeout};
use super::{Message, SendError, Settings, WebhookSettings};
use crate::model::text::printable;
use crate::store::outbox::Channel;
use crate::store::outbox::lease::{self, Claim, Envelope};
use crate::store::{self, Db, StoreError};

const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_secs(15 * 60);
/// The age at which a message is given up. Mail servers keep trying for as long.
const GIVE_UP_AFTER: TimeDelta = TimeDelta::days(5);
/// The number of new messages declined in a row which shows that the cause lies with the server.
const MOST_DECLINED: u32 = 5;
/// How long the channel of a process that died stays claimed.
const LEASE: Duration = Duration::from_secs(15);
const RENEW_EVERY: Duration = Duration::from_secs(3);
/// How long a message that is under way may delay a stop.
const STOP_GRACE: Duration = Duration::from_secs(5);

/// Sends what is due, or with `skip_backoff` all that waits, for a command that someone waits for.
/// A failure to send is logged and left for a later call.
pub async fn deliver(db: &Db, settings: &Settings, skip_backoff: bool) -> store::Result<()> {
    let sender = OutboxSender {
        db,
        settings,
        reply_timeout: ReplyTimeout::Brief,
        stop: &CancellationToken::new(),
    };
    let (webhook, mail) = tokio::join!(
        sender.deliver(Channel::Webhook, skip_backoff),
        sender.deliver(Channel::Mail, skip_backoff)
    );
    webhook.and(mail)
}

/// Sends the messages that wait in the outbox, until it is told to stop.
pub struct OutboxSender<'a> {
    pub db: &'a Db,
    pub settings: &'a Settings,
    pub reply_timeout: ReplyTimeout,
    pub stop: &'a CancellationToken,
}

/// The connection by which one channel's messages go out.
enum Transport<'a> {
    Mail(Box<Mailer<'a>>),
    Webhook(&'a WebhookSettings),
}

impl Transport<'_> {
    async fn send(&mut self, envelope: &Envelope) -> Result<(), SendError> {
        let message =
            serde_json::from_value::<Message>(envelope.message.clone()).map_err(|error| {
                SendError::Declined(format!("this version cannot read the message ({error})"))
            })?;
        match self {
            Self::Mail(mailer) => mailer.send(envelope, &message).await,
            Self::Webhook(webhook) => webhook.send(&message).await,
        }
    }
}

impl OutboxSender<'_> {
    /// Sends what is due on one channel. It does nothing while another process has claimed the channel.
    pub async fn deliver(&self, channel: Channel, skip_backoff: bool) -> store::Result<()> {
        let mut transport = match (channel, &self.settings.mail, &self.settings.webhook) {
            (Channel::Mail, Some(mail), _) => {
                Transport::Mail(Box::new(Mailer::new(mail, self.reply_timeout)))
            }
            (Channel::Webhook, _, Some(webhook)) => Transport::Webhook(webhook),
            _ => return Ok(()),
        };
        let claiming = async {
            let mut tx = self.db.begin().await?;
            if skip_backoff {
                lease::retry_now(&mut tx, channel).await?;
            }
            let claim = lease::claim(&mut tx, channel, LEASE).await?;
            tx.commit().await?;
            Ok::<_, StoreError>(claim)
        };
        let claimed = self.stop.run_until_cancelled(claiming).await.transpose()?;
        let Some(mut claim) = claimed.flatten() else { return Ok(()) };
        let claim_lost = self.renew_until_lost(claim);
        let stopped = async {
            self.stop.cancelled().await;
            tokio::time::sleep(STOP_GRACE).await;
        };
        let pause = tokio::select! {
            pause = self.send_all(&mut transport, &mut claim) => pause,
            () = claim_lost => Ok(Duration::ZERO),
            () = stopped => Ok(Duration::ZERO),
        };
        let mut tx = self.db.begin().await?;
        lease::release(&mut tx, claim, *pause.as_ref().unwrap_or(&FIRST_RETRY)).await?;
        tx.commit().await?;
        if let Transport::Mail(mailer) = transport {
            mailer.close().await;
        }
        pause.map(drop)
    }

    /// Renews the claim again and again, and returns only if another process has taken it.
    async fn renew_until_lost(&self, claim: Claim) {
        loop {
            tokio::time::sleep(RENEW_EVERY).await;
            let renewal = async {
                let mut tx = self.db.begin().await?;
                let is_ours = lease::renew(&mut tx, claim, LEASE).await?;
                tx.commit().await?;
                Ok::<_, StoreError>(is_ours)
            };
            if matches!(renewal.await, Ok(false)) {
                return;
            }
        }
    }

    /// Sends messages until none is due or the server needs a pause. Returns the length of that pause.
    async fn send_all(
        &self,
        transport: &mut Transport<'_>,
        claim: &mut Claim,
    ) -> store::Result<Duration> {
        let mut declined = 0;
        while let Some(envelope) = self.take_next(claim.channel).await? {
            let sent = transport.send(&envelope).await;
            self.record(claim.channel, &envelope, &sent).await?;
            let shortest_pause = match sent {
                Ok(()) => {
                    declined = 0;
                    claim.failures = 0;
                    continue;
                }
                Err(SendError::Undeliverable(_)) => continue,
                Err(SendError::Declined(_)) => {
                    if envelope.attempts == 0 {
                        declined += 1;
                    }
                    if declined < MOST_DECLINED {
                        continue;
                    }
                    Duration::ZERO
                }
                Err(SendError::Outage(_)) => Duration::ZERO,
                Err(SendError::Throttled { retry_after, .. }) => retry_after,
            };
            let pause = backoff(claim.failures).max(shortest_pause);
            claim.failures = claim.failures.saturating_add(1);
            return Ok(pause);
        }
        Ok(Duration::ZERO)
    }

    /// Returns the next message that is due, and counts the attempt to send it.
    async fn take_next(&self, channel: Channel) -> store::Result<Option<Envelope>> {
        if self.stop.is_cancelled() {
            return Ok(None);
        }
        let mut tx = self.db.begin().await?;
        let next = lease::next(&mut tx, channel).await?;
        if let Some(envelope) = &next {
            lease::begin_attempt(&mut tx, envelope.id, backoff(envelope.attempts)).await?;
        }
        tx.commit().await?;
        Ok(next)
    }

    /// Stores and logs the result of an attempt.
    async fn record(
        &self,
        channel: Channel,
        envelope: &Envelope,
        sent: &Result<(), SendError>,
    ) -> store::Result<()> {
        let channel = channel.as_str();
        let message_id = envelope.id;
        let failure = sent.as_ref().err().map(|error| {
            let cause = printable(&error.to_string()).into_owned();
            let is_final = match error {
                SendError::Outage(_) => false,
                SendError::Undeliverable(_) => true,
                _ => Utc::now() - envelope.created_at > GIVE_UP_AFTER,
            };
            let fate = if is_final {
                "was refused, and will not be sent again"
            } else {
                "could not be sent, and waits in the outbox for another attempt"
            };
            tracing::warn!(channel, message_id, "A notification {fate}: {cause}");
            let retry_in = if is_final { None } else { Some(backoff(envelope.attempts)) };
            FailedAttempt { cause, retry_in }
        });
        let write = || async {
            let mut tx = self.db.begin().await?;
            match &failure {
                None => lease::mark_sent(&mut tx, message_id).await?,
                Some(FailedAttempt { cause, retry_in }) => {
                    lease::mark_failed(&mut tx, message_id, cause, *retry_in).await?
                }
            }
            Ok::<_, StoreError>(tx.commit().await?)
        };
        // Long enough for Postgres to restart, since what is not recorded is sent again.
        let retries = ConstantBuilder::new().with_delay(Duration::from_secs(1)).with_max_times(5);
        write.retry(retries).when(StoreError::is_transient).await
    }
}

/// What is stored about a message that was not sent.
struct FailedAttempt {
    cause: String,
    /// `None` if the message is given up.
    retry_in: Option<Duration>,
}

/// Returns the wait after this many failures. It doubles each time, up to a limit.
fn backoff(failures: i32) -> Duration {
    (FIRST_RETRY * (1 << failures.clamp(0, 16))).min(LONGEST_RETRY)
}
