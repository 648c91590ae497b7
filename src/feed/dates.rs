//! Dates as HR systems and spreadsheets write them. Day and month are never guessed.

use chrono::{DateTime, Datelike, Days, NaiveDate, NaiveTime, Timelike};
use chrono_tz::Tz;
use serde::Deserialize;

use crate::model::iso_date;
use crate::model::text::{fold, quoted};

/// `files.date_format`. Only the order of its parts matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[allow(clippy::enum_variant_names, reason = "a bare `Day` would not say what of it")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl TryFrom<String> for DateOrder {
    type Error = String;

    fn try_from(format: String) -> Result<Self, String> {
        let format = format.to_lowercase();
        let words = format.trim_end_matches("first").trim_end_matches(['-', '_', ' ']);
        let mut parts: Vec<char> = format.chars().filter(|c| "dtejmby".contains(*c)).collect();
        parts.dedup();
        match (words, &parts[..]) {
            ("day", _) | (_, ['d' | 'e' | 't', 'm' | 'b', 'y' | 'j', ..]) => Ok(Self::DayFirst),
            ("month", _) | (_, ['m' | 'b', 'd' | 'e' | 't', 'y' | 'j', ..]) => Ok(Self::MonthFirst),
            ("year" | "iso", _) | (_, ['y' | 'j', 'm' | 'b', 'd' | 'e' | 't', ..]) => Ok(Self::YearFirst),
            _ => Err("write the order of the parts, such as \"DD/MM/YYYY\", \"MM/DD/YYYY\" or \"YYYY-MM-DD\"".to_owned()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateFault {
    Unreadable,
    /// With the latest day that it could be.
    Ambiguous(NaiveDate),
}

impl DateFault {
    pub fn explain(self, cell: &str) -> String {
        match self {
            Self::Unreadable => format!(
                "{} is not a date, or does not fit files.date_format. Write one such as 2026-03-31.",
                quoted(cell)
            ),
            Self::Ambiguous(_) => format!(
                "{} does not show which part is the day and which the month. Set files.date_format, \
                 such as \"DD/MM/YYYY\" or \"MM/DD/YYYY\".",
                quoted(cell)
            ),
        }
    }
}

/// Systems write such years for "never".
pub const FIRST_YEAR_OF_NEVER: i32 = 2999;
const MONTHS: [&str; 12] = [
    "jan januar january jän jänner",
    "feb februar february",
    "mar march mär märz mrz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
];

/// `None` for a blank, and for what stands in for one: 0, and days up to 1900-01-01.
pub fn parse(
    cell: &str,
    order: Option<DateOrder>,
    zone: Tz,
) -> Result<Option<NaiveDate>, DateFault> {
    let date = match iso_date(cell) {
        Some(date) => date,
        None if cell.bytes().all(|byte| b"0-./: T".contains(&byte)) => return Ok(None),
        None if ["n/a", "none", "never"].iter().any(|it| it.eq_ignore_ascii_case(cell)) => {
            return Ok(None);
        }
        None => match number(cell, zone).or_else(|| instant(cell, zone)) {
            Some(date) => date,
            None => match spelled(cell, order)? {
                Some(date) => date,
                None => return Ok(None),
            },
        },
    };
    Ok(((date.year(), date.ordinal()) > (1900, 1)).then_some(date))
}

/// Midnight in any zone is how systems write a bare day, so only other times are converted.
fn day_in<Z: chrono::TimeZone>(time: DateTime<Z>, zone: Tz) -> NaiveDate {
    if time.time() == NaiveTime::MIN || (time.hour(), time.minute()) == (23, 59) {
        time.date_naive()
    } else {
        time.with_timezone(&zone).date_naive()
    }
}

fn instant(cell: &str, zone: Tz) -> Option<NaiveDate> {
    let time = cell
        .replace(" UTC", "Z")
        .parse()
        .or_else(|_| DateTime::parse_from_str(cell, "%Y-%m-%d %H:%M:%S%.f%#z"));
    let time: DateTime<chrono::FixedOffset> =
        time.or_else(|_| DateTime::parse_from_rfc2822(cell)).ok()?;
    Some(day_in(time, zone)).filter(|day| day.year() <= 9999).or(Some(time.date_naive()))
}

/// Told apart by their length: a spreadsheet's serial, YYYYMMDD, Unix time and Windows file time.
fn number(cell: &str, zone: Tz) -> Option<NaiveDate> {
    let wrapped = cell.strip_prefix("/Date(").and_then(|rest| rest.split([')', '+']).next());
    let (whole, fraction) =
        wrapped.unwrap_or(cell).split_once(['.', ',']).unwrap_or((wrapped.unwrap_or(cell), ""));
    let value: i64 = whole
        .parse()
        .ok()
        .filter(|_| fraction.bytes().all(|it| it.is_ascii_digit() || it == b'Z'))?;
    let unix = |seconds| Some(day_in(DateTime::from_timestamp(seconds, 0)?, zone));
    let date = match whole.len() {
        _ if wrapped.is_some() => unix(value.div_euclid(1000)),
        _ if value < 0 => None,
        5 => NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(value as u64)),
        7 if value == 2_958_465 => NaiveDate::from_ymd_opt(9999, 12, 31),
        8 | 14 => NaiveDate::parse_from_str(&whole[..8], "%Y%m%d")
            .ok()
            .filter(|it| (1900..2200).contains(&it.year()) || it.year() == 9999),
        10 => unix(value),
        13 => unix(value / 1000),
        18 => unix(value / 10_000_000 - 11_644_473_600),
        19 if value == i64::MAX => NaiveDate::from_ymd_opt(9999, 12, 31),
        _ => None,
    };
    date.filter(|date| date.year() <= 9999)
}

/// Three parts, of which one may be a month's name, and perhaps a weekday before and a time after them.
fn spelled(cell: &str, order: Option<DateOrder>) -> Result<Option<NaiveDate>, DateFault> {
    let cell = fold(cell);
    let month_named =
        |word: &str| MONTHS.iter().position(|names| names.split(' ').any(|it| it == word));
    let words = cell.split(|c: char| !c.is_alphanumeric() && c != ':').filter(|it| !it.is_empty());
    let mut parts =
        words.skip_while(|it| it.chars().all(char::is_alphabetic) && month_named(it).is_none());
    let mut next = || {
        let word = parts.next()?;
        if let Some(month) = month_named(word) {
            return Some((month as u32 + 1, 0));
        }
        let (digits, rest) =
            word.split_at(word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len()));
        let is_ending = ["", "st", "nd", "rd", "z"].contains(&rest) || rest.starts_with('t');
        Some((
            digits.parse().ok().filter(|_| is_ending && [1, 2, 4].contains(&digits.len()))?,
            digits.len(),
        ))
    };
    // Each is a value with its number of digits, which is 0 for a month's name.
    let [Some(a), Some(b), Some(c)] = [next(), next(), next()] else {
        return Err(DateFault::Unreadable);
    };
    let date = |(year, digits): (u32, usize), month: (u32, usize), day: (u32, usize)| {
        let year = match digits {
            4 => year,
            2 if year < 50 => year + 2000,
            2 => year + 1900,
            _ => return None,
        };
        NaiveDate::from_ymd_opt(year as i32, month.0, day.0)
            .filter(|_| matches!((month.1, day.1), (..=2, 1..=2)))
    };
    let (day_first, month_first, year_first) = (date(c, b, a), date(c, a, b), date(a, b, c));
    let readings = match order {
        _ if a.1 == 4 => [year_first, None, None],
        Some(DateOrder::YearFirst) if c.1 != 4 => [year_first, None, None],
        _ if a.1 == 0 || b.1 == 0 => [day_first, month_first, None],
        Some(DateOrder::DayFirst) => [day_first, None, None],
        Some(DateOrder::MonthFirst) => [month_first, None, None],
        _ => [day_first, month_first, year_first],
    };
    let readings = readings.into_iter().flatten();
    match readings.clone().min().zip(readings.max()) {
        None => Err(DateFault::Unreadable),
        Some((earliest, latest)) if earliest == latest => Ok(Some(latest)),
        Some((_, latest)) if latest.year() < 1900 => Ok(None),
        Some((_, latest)) => Err(DateFault::Ambiguous(latest)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, format: &str) -> Result<String, DateFault> {
        let order = (!format.is_empty()).then(|| format.to_owned().try_into().unwrap());
        Ok(parse(cell, order, Tz::Europe__Berlin)?.map(|it| it.to_string()).unwrap_or_default())
    }

    #[test]
    fn the_usual_spellings_are_one_day() {
        let spellings = "2021-03-31|2021/3/31|20210331|31.03.2021|3/31/2021|31/03/2021 17:00|3/31/2021 12:00:00 AM|\
            31-Mar-21|31-MAR-2021|March 31, 2021|Wednesday, March 31st, 2021|31. März 2021|44286|44286.75|\
            2021-03-31T00:00:00Z|2021-03-30T22:30:00Z|2021-03-31T23:59:59Z|2021-03-31 08:15:00.000|2021-03-31T08:15:00|\
            2021-03-31-07:00|2021-03-31 00:00:00+14|/Date(1617148800000)/|20210331120000.0Z|132616224000000000";
        for cell in spellings.split('|') {
            assert_eq!(read(cell, "").as_deref(), Ok("2021-03-31"), "{cell}");
        }
    }

    #[test]
    fn stand_ins_for_a_blank_are_no_date() {
        for cell in [
            "",
            "0",
            "1900-01-01",
            "01/01/1900 00:00",
            "0000-00-00",
            "00.00.0000",
            "1753-01-01",
            "1/1/0001",
        ] {
            assert_eq!(read(cell, "").as_deref(), Ok(""), "{cell}");
        }
    }

    #[test]
    fn day_and_month_come_from_the_format_or_not_at_all() {
        for cell in ["03/04/2021", "3.4.2021", "03-04-21"] {
            assert!(matches!(read(cell, ""), Err(DateFault::Ambiguous(_))), "{cell}");
            assert_eq!(read(cell, "%d/%m/%Y").as_deref(), Ok("2021-04-03"));
            assert_eq!(read(cell, "MM/DD/YYYY").as_deref(), Ok("2021-03-04"));
        }
        for cell in ["3/31/2021", "31/02/2021", "soon", "2021", "March 2021", "1", "Apr Mar 2021"] {
            assert_eq!(read(cell, "TT.MM.JJJJ"), Err(DateFault::Unreadable), "{cell}");
        }
    }
}
