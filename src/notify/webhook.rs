//! A JSON POST whose `text` Slack, Mattermost and their like display.

use std::time::Duration;

use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use serde_json::json;
use url::Url;

use super::Message;
use super::delivery::SendError;

const TIMEOUT: Duration = Duration::from_secs(10);

/// The `[webhook]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WebhookSettings {
    /// Such a URL is its own password.
    url: SecretString,
}

impl WebhookSettings {
    pub fn validate(&self) -> Result<(), String> {
        match Url::parse(self.url.expose_secret()) {
            Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(()),
            _ => Err("webhook.url is not a URL. Write one that starts with https://".to_owned()),
        }
    }

    pub(super) async fn send(&self, message: &Message) -> Result<(), SendError> {
        let Message::Alert(alert) = message else {
            return Err(SendError::Refused("only alerts go to the webhook".to_owned()));
        };
        // Cells are quoted in the text, and must not become mentions or links.
        let text = format!("{}\n{}", alert.subject, alert.body)
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        let post = async {
            let client = reqwest::Client::builder()
                .timeout(TIMEOUT)
                .redirect(reqwest::redirect::Policy::none())
                .build()?;
            client
                .post(self.url.expose_secret())
                .json(&json!({"text": text, "event": alert.event, "run": alert.run}))
                .send()
                .await
        };
        match post.await {
            Ok(response) if response.status().is_success() => Ok(()),
            Ok(response) => {
                Err(SendError::Outage(format!("the webhook answered {}", response.status())))
            }
            Err(error) => {
                Err(SendError::Outage(format!("{:#}", anyhow::Error::from(error.without_url()))))
            }
        }
    }
}
