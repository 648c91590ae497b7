//! Empties the outbox. A message is sent at least once: a crash just after sending sends it again.

use std::time::Duration;

use super::{Message, Settings};
use crate::model::text::printable;
use crate::store::outbox::{self, Channel, Envelope};
use crate::store::{self, Db};

const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_secs(15 * 60);

pub enum SendError {
    /// The server is out of reach or unwilling, so other messages would fare no better.
    Outage(String),
    /// The server did not take this message, and may take others.
    Declined(String),
    /// This message will never be taken.
    Refused(String),
}

/// Sends what is due, or with `skip_backoff` all that waits. A failure to send is logged and left
/// for a later call.
pub async fn deliver(db: &Db, settings: &Settings, skip_backoff: bool) -> store::Result<()> {
    if skip_backoff {
        let mut tx = db.begin().await?;
        outbox::retry_now(&mut tx).await?;
        tx.commit().await?;
    }
    if settings.webhook.is_some() {
        drain(db, settings, Channel::Webhook).await?;
    }
    if settings.mail.is_some() {
        drain(db, settings, Channel::Mail).await?;
    }
    Ok(())
}

impl Settings {
    async fn send(&self, channel: Channel, envelope: &Envelope) -> Result<(), SendError> {
        let message =
            serde_json::from_value::<Message>(envelope.message.clone()).map_err(|error| {
                SendError::Outage(format!("this version cannot read the message ({error})"))
            })?;
        match (channel, &self.mail, &self.webhook) {
            (Channel::Mail, Some(mail), _) => mail.send(envelope, &message).await,
            (Channel::Webhook, _, Some(webhook)) => webhook.send(&message).await,
            _ => Err(SendError::Outage(format!("there is no [{channel}] in the config"))),
        }
    }
}

async fn drain(db: &Db, settings: &Settings, channel: Channel) -> store::Result<()> {
    loop {
        let mut tx = db.begin().await?;
        let Some(envelope) = outbox::lock_next(&mut tx, channel).await? else {
            return Ok(tx.commit().await?);
        };
        let sent = settings.send(channel, &envelope).await;
        let (id, channel) = (envelope.id, channel.as_str());
        match &sent {
            Ok(()) => outbox::mark_sent(&mut tx, id).await?,
            Err(SendError::Refused(cause)) => {
                tracing::warn!(
                    channel,
                    message_id = id,
                    "A notification was refused for good: {}",
                    printable(cause)
                );
                outbox::mark_failed(&mut tx, id, &printable(cause), None).await?;
            }
            Err(SendError::Outage(cause) | SendError::Declined(cause)) => {
                tracing::warn!(
                    channel,
                    message_id = id,
                    "A notification could not be sent, and stays in the outbox: {}",
                    printable(cause)
                );
                let wait = (FIRST_RETRY * (1 << envelope.attempts.clamp(0, 16))).min(LONGEST_RETRY);
                outbox::mark_failed(&mut tx, id, &printable(cause), Some(wait)).await?;
            }
        }
        tx.commit().await?;
        if matches!(sent, Err(SendError::Outage(_))) {
            return Ok(());
        }
    }
}
