//! What the headers and state words of other systems mean. The knowledge itself is in [`table`].

mod table;

use std::sync::LazyLock;

use foldhash::HashMap;

use super::text::{compact, same};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Email,
    /// Often an address too, but not always one that receives mail.
    Login,
    PrivateEmail,
    Name,
    FirstName,
    LastName,
    EmployeeId,
    /// An email, an id or a name; only the values tell.
    Manager,
    State,
    /// Part of an address, unless the values say otherwise.
    StateOrRegion,
    ActiveFlag,
    GoneFlag,
    /// Active Directory's bit field.
    AccountControl,
    StartDate,
    EndDate,
    Harmless,
    Password,
    NationalId,
    BirthDate,
    Pay,
    Bank,
}

/// What a state says of a person. Only the first two cannot be mistaken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Active,
    Gone,
    LikelyActive,
    OnLeave,
    NotYet,
    LikelyGone,
}

impl Meaning {
    pub fn of(header: &str) -> Option<Self> {
        Self::ranked(header).map(|(meaning, _)| meaning)
    }

    /// Of two headers with one meaning, the lower rank is the better choice.
    pub fn ranked(header: &str) -> Option<(Self, usize)> {
        static KNOWN: LazyLock<HashMap<String, (Meaning, usize)>> =
            LazyLock::new(|| index(table::HEADERS));
        let find = |header: &str| KNOWN.get(&key(header)).copied();
        // `Employee #`, `Password [Required]`, `Name [displayName] Required`, `wd:Employee_ID`.
        let header = header.replace('#', " number");
        let bare = without_remarks(&header, '[', ']');
        let bare = bare.trim().trim_end_matches(" Required");
        let bare = ["wd:", "profile.", "name."]
            .iter()
            .fold(bare, |it, prefix| it.trim_start_matches(prefix));
        // `Password (last changed)` is no password.
        let unqualified =
            || find(&without_remarks(bare, '(', ')')).filter(|(it, _)| *it != Self::Password);
        let by_part = || {
            let header = key(&header);
            let has_one = |parts: &str| parts.split('|').any(|part| header.contains(&key(part)));
            table::HEADER_PARTS
                .iter()
                .find(|(_, parts)| has_one(parts))
                .map(|it| (it.0, usize::MAX))
        };
        let whole = find(&header).or_else(|| find(bare));
        whole.or_else(|| unqualified().map(|(it, rank)| (it, rank + 1))).or_else(by_part)
    }

    pub fn is_password(header: &str) -> bool {
        Self::of(header) == Some(Self::Password)
    }

    /// What it holds, if that is nothing for an access system to keep.
    pub fn sensitive_content(self) -> Option<&'static str> {
        match self {
            Self::NationalId => Some("national ids"),
            Self::BirthDate => Some("birth dates"),
            Self::Pay => Some("pay"),
            Self::Bank => Some("bank details"),
            _ => None,
        }
    }

    pub fn is_a_state(self) -> bool {
        use Meaning::*;
        matches!(self, State | StateOrRegion | ActiveFlag | GoneFlag | AccountControl)
    }

    /// What a cell says under a header of this meaning.
    pub fn standing(self, cell: &str) -> Option<Standing> {
        let likely =
            |is_active| if is_active { Standing::LikelyActive } else { Standing::LikelyGone };
        let word = || Standing::of(cell);
        match self {
            Self::ActiveFlag => flag(cell).map(likely).or_else(word),
            Self::GoneFlag if cell.is_empty() => Some(Standing::LikelyActive),
            Self::GoneFlag => flag(cell).map(|is_gone| likely(!is_gone)).or_else(word),
            Self::AccountControl => cell.parse::<u32>().ok().map(|bits| likely(bits & 2 == 0)),
            Self::State => word().or_else(|| flag(cell).filter(|_| !same(cell, "x")).map(likely)),
            _ => word().filter(|it| it.is_certain()),
        }
    }
}

impl Standing {
    pub fn of(word: &str) -> Option<Self> {
        static KNOWN: LazyLock<HashMap<String, (Standing, usize)>> =
            LazyLock::new(|| index(table::STATES));
        KNOWN.get(&key(word)).map(|(standing, _)| *standing)
    }

    pub fn is_certain(self) -> bool {
        matches!(self, Self::Active | Self::Gone)
    }

    pub fn has_left(self) -> bool {
        matches!(self, Self::Gone | Self::LikelyGone)
    }
}

/// Whether the word is a yes or a no.
pub fn flag(word: &str) -> Option<bool> {
    spelling_of(word).map(|(yes, _)| yes.eq_ignore_ascii_case(word))
}

/// The no to a yes, and the yes to a no.
pub fn opposite(word: &str) -> Option<&'static str> {
    spelling_of(word).map(|(yes, no)| if yes.eq_ignore_ascii_case(word) { no } else { yes })
}

fn spelling_of(word: &str) -> Option<(&'static str, &'static str)> {
    let has_it =
        |(yes, no): &(&str, &str)| [yes, no].iter().any(|it| it.eq_ignore_ascii_case(word));
    table::FLAGS.iter().copied().find(has_it).filter(|_| !word.is_empty())
}

fn index<T: Copy>(table: &[(T, &str)]) -> HashMap<String, (T, usize)> {
    let each = |(meaning, spellings): &(T, &str)| {
        let ranked = spellings.split('|').zip(0..);
        Vec::from_iter(ranked.map(|(spelling, rank)| (key(spelling), (*meaning, rank))))
    };
    table.iter().flat_map(each).collect()
}

fn key(text: &str) -> String {
    let key = compact(text);
    if key.is_ascii() {
        key
    } else {
        key.replace('ä', "ae").replace('ö', "oe").replace('ü', "ue")
    }
}

fn without_remarks(header: &str, open: char, close: char) -> String {
    let mut parts = header.split(open);
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text + part.split_once(close).map_or(part, |(_, after)| after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_spelling_has_two_meanings() {
        fn check<T: Copy + PartialEq + std::fmt::Debug>(table: &[(T, &str)]) {
            let known = index(table);
            for (meaning, spellings) in table {
                spellings.split('|').for_each(|it| assert_eq!(known[&key(it)].0, *meaning, "{it}"));
            }
        }
        check(table::HEADERS);
        check(table::STATES);
    }

    #[test]
    fn a_password_is_a_whole_header() {
        for header in
            ["PASSWORD", "Password [Required]", "Initial password [passwordProfile] Required"]
        {
            assert_eq!(Meaning::of(header), Some(Meaning::Password), "{header}");
        }
        for header in
            ["Secret Clearance", "Password (last changed)", "Password Expiry", "Passenger"]
        {
            assert_eq!(Meaning::of(header), None, "{header}");
        }
    }
}
