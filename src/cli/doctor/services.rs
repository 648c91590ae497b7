//! Whether the outside services answer.

use sqlx::PgConnection;

use super::findings::{CheckStatus, Findings};
use crate::config::Config;
use crate::model::text::{counted, printable};
use crate::store::{self, health};

pub async fn examine(config: &Config, send_test: bool, findings: &mut Findings) {
    let notify = &config.sync.notify;
    if let Some(mail) = &notify.mail {
        let outcome = if send_test {
            mail.send_test().await.map(|to| format!("The mail server accepted a test mail to {to}"))
        } else {
            mail.probe().await.map(|()| "The mail server answers".to_owned())
        };
        report(findings, "mail", outcome, "the mail server", "mail.url and its login");
    }
    if send_test && let Some(webhook) = &notify.webhook {
        let outcome =
            webhook.send_test().await.map(|()| "The webhook accepted a test message".to_owned());
        report(findings, "webhook", outcome, "the webhook", "webhook.url and webhook.format");
    }
    if send_test && notify.mail.is_none() && notify.webhook.is_none() {
        findings.add(
            "mail",
            CheckStatus::Warning,
            "No test was sent. Add [mail] or [webhook] to the config",
        );
    }
    if let Some(oidc) = config.http.as_ref().and_then(|http| http.oidc.as_ref()) {
        let outcome = oidc
            .probe()
            .await
            .map(|()| format!("{} answers and publishes its signing keys", oidc.issuer));
        report(findings, "oidc", outcome, "the identity provider", "http.oidc.issuer");
    }
}

fn report(
    findings: &mut Findings,
    check: &'static str,
    outcome: anyhow::Result<String>,
    service: &str,
    settings: &str,
) {
    match outcome {
        Ok(message) => findings.add(check, CheckStatus::Ok, message),
        Err(cause) => {
            let message = format!("Cannot use {service}: {cause:#}. Check {settings}");
            findings.add(check, CheckStatus::Failed, printable(&message));
        }
    }
}

pub async fn examine_outbox(tx: &mut PgConnection, findings: &mut Findings) -> store::Result<()> {
    for (channel, count, error) in health::undelivered(tx).await? {
        let messages = counted(count, "message");
        let message =
            format!("Could not send {messages} by {channel}, most recently because {error}");
        findings.add("outbox", CheckStatus::Warning, message);
    }
    Ok(())
}
