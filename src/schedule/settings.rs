//! The `[schedule]` table.

use std::time::Duration;

use chrono::Utc;
use chrono_tz::{TZ_VARIANTS, Tz};
use croner::Cron;
use serde::{Deserialize, Deserializer, de};

use super::{TimeOfDay, Timetable};
use crate::model::text::{quoted, suggest};

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub enabled: bool,
    pub time: Option<TimeOfDay>,
    #[serde(deserialize_with = "cron")]
    pub cron: Option<Cron>,
    #[serde(deserialize_with = "timezone")]
    pub timezone: Tz,
    #[serde(with = "humantime_serde")]
    pub watch: Option<Duration>,
    /// Whether the console may change the schedule.
    pub allow_override: bool,
    pub retries: usize,
    /// The wait before the first retry. It doubles with each retry.
    #[serde(with = "humantime_serde")]
    pub retry_delay: Duration,
    #[serde(with = "humantime_serde")]
    pub run_timeout: Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            enabled: true,
            time: None,
            cron: None,
            timezone: Tz::UTC,
            watch: None,
            allow_override: true,
            retries: 10,
            retry_delay: Duration::from_secs(2),
            run_timeout: Duration::from_secs(2 * 60 * 60),
        }
    }
}

impl Settings {
    pub fn timetable(&self) -> Timetable {
        match &self.cron {
            Some(cron) => Timetable::cron(cron.clone(), self.timezone),
            None => Timetable::daily(self.time.unwrap_or_default(), self.timezone),
        }
    }

    pub fn validate(&self) -> Result<(), String> {
        let message = if self.time.is_some() && self.cron.is_some() {
            "schedule.time and schedule.cron are both set. Keep one"
        } else if self.timetable().next_after(Utc::now()).is_none() {
            "schedule.cron never matches any date. Check its day and month"
        } else if self.watch.is_some_and(|period| period.is_zero()) {
            "schedule.watch is zero. Give a period such as \"60s\", or remove it"
        } else if self.run_timeout.is_zero() {
            "schedule.run_timeout is zero. Give a limit such as \"2h\""
        } else {
            return Ok(());
        };
        Err(message.to_owned())
    }
}

fn cron<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Cron>, D::Error> {
    let text = String::deserialize(deserializer)?;
    text.parse().map(Some).map_err(|error| {
        de::Error::custom(format!(
            "{} is not a cron expression ({error}). Write five fields, such as \"30 2 * * 1-5\", or six with seconds first",
            quoted(&text)
        ))
    })
}

fn timezone<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Tz, D::Error> {
    let text = String::deserialize(deserializer)?;
    let name = text.trim().replace(' ', "_");
    TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(&name)).copied().ok_or_else(
        || {
            let hint = suggest(&name, TZ_VARIANTS.iter().map(|zone| zone.name()));
            de::Error::custom(format!(
                "{} is not a time zone{hint} Use an IANA name, such as \"Europe/Berlin\"",
                quoted(&text)
            ))
        },
    )
}
