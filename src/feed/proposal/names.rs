//! The name, or the first and the last name.

use super::draft::Draft;
use super::managers::is_of_a_manager;
use super::survey::Values;
use crate::model::lexicon::{self, Meaning, WorkStatus};

/// How many rows are compared with their addresses.
const SAMPLED_ROWS: usize = 200;

/// Maps the name, or the first and last name. Returns a column that tells two people apart.
pub fn propose<'s>(draft: &mut Draft<'s>, email: &Values) -> Option<&'s Values> {
    let best = |meaning| {
        let columns =
            draft.meaning(meaning).into_iter().filter(|column| column.filled().next().is_some());
        columns.min_by_key(|column| column.gaps(email))
    };
    let mut whole = best(Meaning::Name);
    let mut first = best(Meaning::FirstName);
    let mut last = best(Meaning::LastName);
    // "Name" beside "Vorname" is the family name, and "Nombre" beside "Apellidos" the first name.
    match (whole, first, last) {
        (Some(name), Some(part), None) if !holds(name, part) => last = whole.take(),
        (Some(name), None, Some(part)) if !holds(name, part) => first = whole.take(),
        _ => {}
    }
    let is_usable = |whole: &Values| {
        whole.gaps(email) == 0 && whole.mostly(|cell| cell.contains(' ') && !cell.contains(','))
    };
    match (whole, first.zip(last)) {
        (_, Some((first, last)))
            if whole.is_none_or(|whole| !is_usable(whole) || !holds(whole, last)) =>
        {
            draft.map("first_name", first, "by its header");
            draft.map("last_name", last, "by its header");
            Some(first)
        }
        (Some(whole), _) => {
            draft.map("name", whole, "by its header");
            Some(whole)
        }
        _ => propose_by_values(draft, email).or_else(|| propose_stand_in(draft, email, last)),
    }
}

/// Whether most cells of `whole` hold that of `part`.
fn holds(whole: &Values, part: &Values) -> bool {
    let holding = whole
        .cells()
        .zip(part.cells())
        .filter(|(whole, part)| lexicon::unaccented(whole).contains(&lexicon::unaccented(part)));
    holding.take(whole.rows().div_ceil(2)).count() * 2 >= whole.rows()
}

/// Maps the columns whose words the addresses spell, as ann.ash@example.com spells Ann and Ash.
fn propose_by_values<'s>(draft: &mut Draft<'s>, email: &Values) -> Option<&'s Values> {
    const WHY: &str = "check: these names appear in the email addresses";
    let may_be_name = |column: &Values| {
        matches!(column.meaning, None | Some(Meaning::FirstName | Meaning::LastName))
            && !is_of_a_manager(column)
            && column.gaps(email) == 0
            && column.mostly(|cell| {
                cell.starts_with(char::is_uppercase)
                    && !cell.contains(|c: char| c.is_ascii_digit() || "@=".contains(c))
            })
    };
    let candidates = draft.free(may_be_name).into_iter();
    let mut spelled: Vec<_> = candidates
        .filter_map(|column| Some((place_in_addresses(column, email)?, column)))
        .collect();
    spelled.sort_by_key(|(place, _)| *place);
    let has_whole_names = |column: &&Values| column.mostly(|cell| cell.contains(' '));
    if let Some(whole) = spelled.iter().map(|(_, column)| *column).find(has_whole_names) {
        draft.map("name", whole, WHY);
        return Some(whole);
    }
    match spelled[..] {
        [] => None,
        [(_, only)] => {
            draft.map("name", only, "check: this may be only half of the name");
            Some(only)
        }
        [(_, first), (_, last), ..] => {
            draft.map("first_name", first, WHY);
            draft.map("last_name", last, WHY);
            Some(first)
        }
    }
}

/// The sum of the places at which the addresses spell a word of the column, if most of them do.
fn place_in_addresses(column: &Values, email: &Values) -> Option<usize> {
    let rows = column.cells().zip(email.cells()).filter(|(_, address)| !address.is_empty());
    let mut compared = 0;
    let mut places = Vec::new();
    for (cell, address) in rows.take(SAMPLED_ROWS) {
        let local = lexicon::unaccented(address.split('@').next().unwrap_or_default());
        let words = lexicon::words(cell);
        places.extend(
            words
                .iter()
                .filter(|word| word.len() > 1)
                .filter_map(|word| local.find(word.as_str()))
                .min(),
        );
        compared += 1;
    }
    (places.len() * 2 > compared).then(|| places.iter().sum())
}

/// Whether a column of an unknown header has several words without digits, and others for each person.
fn looks_like_names(column: &Values) -> bool {
    let is_name = |cell: &str| {
        (cell.contains(' ') || !cell.is_ascii())
            && !cell.contains(|c: char| c.is_ascii_digit() || "@=".contains(c))
            && lexicon::flag(cell).is_none()
            && WorkStatus::of(cell).is_none()
    };
    column.meaning.is_none()
        && !is_of_a_manager(column)
        && column.distinct().into_iter().filter(|cell| is_name(cell)).count() * 5
            >= column.rows() * 4
}

fn propose_stand_in<'s>(
    draft: &mut Draft<'s>,
    email: &Values,
    last_name: Option<&'s Values>,
) -> Option<&'s Values> {
    let is_a_name = |column: &Values| {
        column.meaning.is_none() && column.mentions(&["name"]) && !is_of_a_manager(column)
    };
    let stand_ins = [
        draft.free(is_a_name),
        Vec::from_iter(last_name),
        draft.free(looks_like_names),
        draft.meaning(Meaning::Login),
    ];
    let stand_in = stand_ins.into_iter().flatten().find(|column| column.gaps(email) == 0);
    match stand_in {
        Some(column) => draft.map("name", column, "check: no header clearly means a person's name"),
        None => {
            draft.columns.note(
                "Could not tell which column holds the name. Map name, or first_name and last_name.",
            );
            draft.columns.offer("name", "");
        }
    }
    stand_in
}
