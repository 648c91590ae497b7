//! Puts dated or numbered files in order. Names decide, because copying a file changes its time.
//! Times choose only between readings of the names, such as day first and month first.

use chrono::{DateTime, NaiveDate, Utc};

use super::dating::{self, Token};
use crate::model::text::printable;

/// A file's [plain name](crate::feed::file_name::Name::plain) and its time.
pub type Timed<'a> = (&'a str, Option<DateTime<Utc>>);

/// A file's place among the others.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// `None` among files that are only numbered.
    pub day: Option<NaiveDate>,
    rest: Vec<Token>,
    whole: Vec<Token>,
    name: String,
}

impl Rank {
    /// Whether this file is later than one of another pattern.
    pub fn is_after(&self, other: &Self) -> bool {
        let moment = |rank: &Self| {
            let numbers = rank.rest.iter().filter(|token| matches!(token, Token::Number { .. }));
            (rank.day, numbers.cloned().collect::<Vec<_>>())
        };
        moment(self) > moment(other)
    }
}

/// The rank of each file, or why their order cannot be told.
pub fn ranks(files: &[Timed<'_>]) -> Result<Vec<Rank>, String> {
    disambiguate(files, readings(files)?, &Vec::from_iter(0..files.len()))
}

/// The index of the newest file, of which there must be at least one. The others need not be in a
/// certain order.
pub fn newest(files: &[Timed<'_>]) -> Result<usize, String> {
    let last = |ranks: &Vec<Rank>| (0..ranks.len()).max_by_key(|index| &ranks[*index]).unwrap_or(0);
    let readings = readings(files)?;
    let rivals: Vec<usize> = readings.iter().map(last).collect();
    Ok(last(&disambiguate(files, readings, &rivals)?))
}

/// The files' ranks under each way of reading dates that fits all the names.
fn readings(files: &[Timed<'_>]) -> Result<Vec<Vec<Rank>>, String> {
    let rank = |name: &str, day, rest| Rank {
        day,
        rest,
        whole: dating::tokens(name),
        name: name.to_owned(),
    };
    let datings: Vec<_> = files.iter().map(|(name, _)| dating::find(name)).collect();
    let reading = |way: usize| -> Option<Vec<Rank>> {
        let dated = files.iter().zip(&datings).map(|((name, _), dating)| {
            let dating = dating.as_ref()?;
            Some(rank(name, Some(dating.days[way]?), dating.rest.clone()))
        });
        dated.collect()
    };
    let mut readings: Vec<_> = (0..3).filter_map(reading).collect();
    readings.dedup();
    if !readings.is_empty() {
        return Ok(readings);
    }
    let numbered: Vec<Rank> =
        files.iter().map(|(name, _)| rank(name, None, dating::tokens(name))).collect();
    let words = |rank: &Rank| {
        Vec::from_iter(rank.whole.iter().filter(|token| matches!(token, Token::Word(_))).cloned())
    };
    let has_number = |rank: &Rank| words(rank).len() < rank.whole.len();
    let are_alike = |a: &Rank, b: &Rank| has_number(a) && has_number(b) && words(a) == words(b);
    // Dates that no one way fits are not mere numbers.
    let lacks = |way: usize| {
        datings.iter().position(|date| date.as_ref().is_some_and(|date| date.days[way].is_none()))
    };
    let clash = if datings.iter().all(Option::is_some) { lacks(1).zip(lacks(2)) } else { None };
    let odd = (1..files.len()).find(|index| !are_alike(&numbered[0], &numbered[*index]));
    match clash.or(odd.map(|index| (0, index))) {
        None => Ok(vec![numbered]),
        Some((a, b)) => {
            Err(undecided(files[a].0, files[b].0, "they are not dated or numbered alike"))
        }
    }
}

/// Chooses the reading with which the files' times agree, wherever the readings differ about the
/// files in `among`.
fn disambiguate(
    files: &[Timed<'_>],
    mut readings: Vec<Vec<Rank>>,
    among: &[usize],
) -> Result<Vec<Rank>, String> {
    let mut disputed = Vec::new();
    if let [first, others @ ..] = &readings[..]
        && !others.is_empty()
    {
        let pairs = among.iter().flat_map(|a| among.iter().map(move |b| (*a, *b)));
        disputed.extend(pairs.filter(|&(a, b)| {
            first[a] < first[b] && others.iter().any(|ranks| ranks[a] > ranks[b])
        }));
    }
    // Files that were copied together differ by less than a second.
    let second = |index: usize| files[index].1.map(|time| time.timestamp());
    readings.retain(|ranks| {
        let agrees = |&(a, b): &(usize, usize)| {
            second(a).zip(second(b)).is_some_and(|(x, y)| x.cmp(&y) == ranks[a].cmp(&ranks[b]))
        };
        disputed.iter().all(agrees)
    });
    readings.into_iter().next().ok_or_else(|| {
        let (a, b) = disputed[0];
        let why =
            "their dates could be day-first or month-first, and the files' times do not decide it";
        undecided(files[a].0, files[b].0, why)
    })
}

fn undecided(a: &str, b: &str, why: &str) -> String {
    format!(
        "rolesync cannot tell which of {} and {} is newer, because {why}. Remove one, and have \
         them named with the year first, as in 2026-12-19.",
        printable(a),
        printable(b),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timed<'a>(names: &[&'a str], times: &[i64]) -> Vec<Timed<'a>> {
        let time = |index: usize| DateTime::from_timestamp(*times.get(index)?, 0);
        names.iter().enumerate().map(|(index, name)| (*name, time(index))).collect()
    }

    #[test]
    fn names_decide_whatever_the_times_say() {
        for names in [
            ["w_2026-12-31.csv", "w_2027-1-2.csv", "w_2027-01-10.csv"],
            ["w2_20261218.csv", "w2_2026-12-19.csv", "w2_20261219_2.csv"],
            ["b_20261219t0900.csv", "a_20261219t1400.csv", "a_20261220t0100.csv"],
            ["d9.csv", "d10.csv", "d0011.csv"],
            ["d_1797743976.csv", "d_1797830376.csv", "d_1801012026.csv"],
            ["w_30.11.2026.csv", "w_01.12.2026.csv", "w_02.01.2027.csv"],
            ["w_11302026.csv", "w_12012026.csv", "w_01022027.csv"],
            ["w_01-12-2026.csv", "w_02-12-2026.csv", "w_03-12-2026.csv"],
            ["w_30-nov-2026.csv", "w_dec_1_2026.csv", "w_2jan2027.csv"],
            ["w_261130.csv", "w_261201.csv", "w_270102.csv"],
            ["w_11-2026.csv", "w_12-2026.csv", "w_01-2027.csv"],
        ] {
            let files = timed(&names, &[30, 20, 10]);
            assert!(ranks(&files).unwrap().is_sorted(), "{names:?}");
            assert_eq!(newest(&files), Ok(2), "{names:?}");
        }
    }

    #[test]
    fn times_settle_day_first_or_month_first() {
        let names = ["w_01-02-2026.csv", "w_02-01-2026.csv"];
        assert_eq!(newest(&timed(&names, &[10, 20])), Ok(1));
        assert_eq!(newest(&timed(&names, &[20, 10])), Ok(0));
        for times in [&[10, 10][..], &[10], &[]] {
            assert!(
                newest(&timed(&names, times)).unwrap_err().contains("day-first or month-first")
            );
        }
    }

    #[test]
    fn names_that_are_not_alike_have_no_order() {
        for names in [
            ["w_old.csv", "w_new.csv"],
            ["w_20261219.csv", "w_latest.csv"],
            ["w.csv", "w1.csv"],
            ["w_13-01-2026.csv", "w_01-14-2026.csv"],
        ] {
            assert!(newest(&timed(&names, &[10, 20])).unwrap_err().contains("alike"), "{names:?}");
        }
        assert_eq!(newest(&timed(&["w_latest.csv"], &[])), Ok(0));
    }
}
