//! Whether the outside services answer.

use super::findings::{Findings, Verdict};
use crate::config::Config;

pub async fn examine(config: &Config, findings: &mut Findings) {
    if let Some(mail) = &config.sync.notify.mail {
        match mail.probe().await {
            Ok(()) => findings.add("mail", Verdict::Ok, "The mail server answers"),
            Err(cause) => findings.add(
                "mail",
                Verdict::Failed,
                format!("Cannot use the mail server: {cause}. Check mail.url and its login"),
            ),
        }
    }
}
