//! The day or instant that someone asks about.

use std::str::FromStr;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone, Utc};
use chrono_tz::Tz;
use serde::Serialize;
use utoipa::ToSchema;

use crate::model::text::quoted;

/// A day or an instant, as it was typed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum When {
    /// A whole day in the site's time zone.
    Day(NaiveDate),
    /// An instant as a clock in the site's time zone shows it.
    LocalTime(NaiveDateTime),
    Instant(DateTime<Utc>),
}

/// A length of time. If both ends are equal, it is that one instant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
pub struct Interval {
    pub from: DateTime<Utc>,
    /// The first instant after it. For one instant, it is equal to `from`.
    pub until: DateTime<Utc>,
}

impl Interval {
    /// Whether the instant lies after the start and before the end.
    pub fn surrounds(self, instant: DateTime<Utc>) -> bool {
        self.from < instant && instant < self.until
    }
}

impl FromStr for When {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let local_time = |format| NaiveDateTime::parse_from_str(&text.replace(' ', "T"), format);
        let when = (text.parse().map(Self::Day))
            .or_else(|_| text.parse().map(Self::Instant))
            .or_else(|_| local_time("%Y-%m-%dT%H:%M:%S%.f").map(Self::LocalTime))
            .or_else(|_| local_time("%Y-%m-%dT%H:%M").map(Self::LocalTime));
        match when {
            Ok(when) if (1000..=9999).contains(&when.year()) => Ok(when),
            _ => Err(format!(
                "{} is not a day or a time. Write a day as 2026-03-31, and a time as 2026-03-31T09:00 or 2026-03-31T09:00:00Z.",
                quoted(text)
            )),
        }
    }
}

impl When {
    fn year(self) -> i32 {
        match self {
            Self::Day(day) => day.year(),
            Self::LocalTime(time) => time.year(),
            Self::Instant(instant) => instant.year(),
        }
    }

    /// The part of it that has passed. The error is a message for whoever asked.
    pub fn interval(self, zone: Tz, now: DateTime<Utc>) -> Result<Interval, String> {
        let interval = match self {
            Self::Day(day) => Interval {
                from: start_of(day, zone),
                until: start_of(day + TimeDelta::days(1), zone).min(now),
            },
            Self::LocalTime(time) => {
                let Some(instant) = zone.from_local_datetime(&time).single() else {
                    return Err(format!(
                        "The clocks in {zone} were changed around {time}, so it is not exactly one instant. Add the offset from UTC, such as +01:00."
                    ));
                };
                Interval { from: instant.to_utc(), until: instant.to_utc() }
            }
            Self::Instant(instant) => Interval { from: instant, until: instant },
        };
        if interval.from > now {
            return Err(format!(
                "That is in the future, and the audit trail shows only the past. It is now {}.",
                clock_time(now, zone)
            ));
        }
        Ok(interval)
    }

    /// The words for it in a sentence, such as `on 2026-03-31 (Europe/Paris)`.
    pub fn describe(self, interval: Interval, zone: Tz) -> String {
        match self {
            Self::Day(day) => format!("on {day} ({zone})"),
            _ => format!("at {}", clock_time(interval.from, zone)),
        }
    }
}

/// An instant as a clock in the zone shows it, such as `2026-03-31 09:00:00 CEST`.
pub fn clock_time(instant: DateTime<Utc>, zone: Tz) -> String {
    instant.with_timezone(&zone).format("%Y-%m-%d %H:%M:%S %Z").to_string()
}

/// The first instant of a day. That is later than midnight where the clocks skip midnight.
fn start_of(day: NaiveDate, zone: Tz) -> DateTime<Utc> {
    let midnight = day.and_time(NaiveTime::MIN);
    (0..=24 * 60)
        .find_map(|minutes| {
            zone.from_local_datetime(&(midnight + TimeDelta::minutes(minutes))).earliest()
        })
        .map_or(midnight.and_utc(), |start| start.to_utc())
}

#[cfg(test)]
mod tests {
    use chrono_tz::America::Sao_Paulo;
    use chrono_tz::Europe::Paris;

    use super::*;

    fn interval(text: &str, zone: Tz) -> Result<String, String> {
        let now = "2024-12-01T12:00:00Z".parse().unwrap();
        let Interval { from, until } = text.parse::<When>()?.interval(zone, now)?;
        Ok(format!("{} to {}", from.format("%m-%d %H:%M"), until.format("%m-%d %H:%M")))
    }

    #[test]
    fn a_day_is_that_of_the_site_however_long_it_is() {
        assert_eq!(interval("2024-03-31", Paris).unwrap(), "03-30 23:00 to 03-31 22:00");
        assert_eq!(interval("2018-11-04", Sao_Paulo).unwrap(), "11-04 03:00 to 11-05 02:00");
    }

    #[test]
    fn a_time_without_an_offset_is_local() {
        for text in ["2024-07-01T09:00", "2024-07-01 09:00:00", "2024-07-01T08:00:00+01:00"] {
            assert_eq!(interval(text, Paris).unwrap(), "07-01 07:00 to 07-01 07:00", "{text}");
        }
        for text in ["2024-03-31T02:30", "2024-10-27T02:30"] {
            assert!(interval(text, Paris).unwrap_err().contains("Add the offset"), "{text}");
        }
    }

    #[test]
    fn today_ends_now_and_the_future_is_refused() {
        assert_eq!(interval("2024-12-01", Paris).unwrap(), "11-30 23:00 to 12-01 12:00");
        for text in ["2024-12-02", "2024-12-01T12:00:01Z", "9999-12-31"] {
            assert!(interval(text, Paris).unwrap_err().contains("in the future"), "{text}");
        }
    }

    #[test]
    fn anything_else_is_refused_with_examples() {
        for text in ["", "31/03/2024", "24-03-31", "2024-02-30", "+262142-12-31", "yesterday"] {
            assert!(interval(text, Paris).unwrap_err().contains("Write a day as"), "{text}");
        }
    }
}
