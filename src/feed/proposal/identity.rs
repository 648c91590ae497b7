//! Who each row is: their email, their name and their id.

use std::cmp::Reverse;

use super::draft::{Draft, titles};
use super::managers::{self, Link, is_of_a_manager};
use super::names;
use super::survey::Values;
use crate::model::Email;
use crate::model::lexicon::Meaning;
use crate::model::text::counted;

const PRIVATE: [&str; 8] =
    ["privat", "personal", "home", "persönlich", "emergency", "privé", "personnel", "pessoal"];

/// The columns that tell people apart.
pub struct People<'s> {
    /// The id, or else the email.
    pub key: &'s Values,
    /// Two rows with one key are one person's if they agree in one of these.
    pub witnesses: Vec<&'s Values>,
}

/// Maps the email, the name, the id and the manager. `None` if no column has addresses.
pub fn propose<'s>(draft: &mut Draft<'s>) -> Option<People<'s>> {
    let Some(email) = email(draft) else {
        draft.columns.note("Could not tell which column holds the email: none has addresses.");
        draft.columns.offer("email", "");
        return None;
    };
    let name = names::propose(draft, email);
    let link = managers::find(draft, email);
    let id = id(draft, email, link);
    managers::propose(draft, link, email, id);
    let without = email.cells().filter(|cell| cell.is_empty()).count();
    if without > 0 {
        draft.files.set(
            "without_email",
            "skip",
            &format!("{} without an email", counted(without, "row")),
        );
    }
    Some(People {
        key: id.unwrap_or(email),
        witnesses: name.into_iter().chain(id.and(Some(email))).collect(),
    })
}

/// Maps the likeliest column of people's own work addresses.
fn email<'s>(draft: &mut Draft<'s>) -> Option<&'s Values> {
    let preference = |column: &Values| match column.meaning {
        Some(Meaning::PrivateEmail) => 4,
        None | Some(Meaning::Email) if column.mentions(&PRIVATE) => 4,
        Some(Meaning::Email) => 0,
        Some(Meaning::Login) => 2,
        _ if column.mentions(&["mail"]) => 1,
        _ => 3,
    };
    let mut columns = draft.free(|column| {
        column.meaning != Some(Meaning::Password)
            && !is_of_a_manager(column)
            && column.mostly(Email::is_valid)
    });
    let own: Vec<&Values> = columns
        .iter()
        .copied()
        .filter(|column| !columns.iter().any(|other| names_people_of(column, other)))
        .collect();
    if !own.is_empty() {
        columns = own;
    }
    // Of two columns with unknown headers, that of the managers has fewer different addresses.
    columns.sort_by_cached_key(|column| {
        let is_known = column.meaning.is_some();
        (
            preference(column),
            column.rank,
            Reverse(if is_known { 0 } else { column.distinct().len() }),
        )
    });
    let (&column, others) = columns.split_first()?;
    let why = match (preference(column), others) {
        (4, _) => "check: these seem to be private addresses, but there are no others".to_owned(),
        (_, []) => "the only column of people's own addresses".to_owned(),
        _ => format!("the likeliest work email; also with addresses: {}", titles(others)),
    };
    draft.map("email", column, &why);
    Some(column)
}

/// Whether most addresses of `column` are those that `other` has in other rows, as managers' are.
fn names_people_of(column: &Values, other: &Values) -> bool {
    let addresses = other.distinct();
    let pairs = column.cells().zip(other.cells());
    let elsewhere =
        pairs.filter(|(cell, beside)| cell != beside && addresses.contains(cell)).count();
    elsewhere * 2 > column.filled().count() && column.distinct().len() < addresses.len()
}

/// Maps the employee id, if everyone has one of their own. Of several, it is the one by which
/// managers are named.
fn id<'s>(draft: &mut Draft<'s>, email: &Values, link: Option<Link<'s>>) -> Option<&'s Values> {
    let people = email.distinct().len();
    let (usable, unusable): (Vec<_>, Vec<_>) =
        draft.meaning(Meaning::EmployeeId).into_iter().partition(|column| {
            column.gaps(email) == 0
                && column.distinct().len() * 3 >= people * 2
                && !column.mostly(Email::is_valid)
        });
    let of_managers =
        usable.iter().find(|id| link.is_some_and(|link| std::ptr::eq(link.key, **id)));
    let Some(&column) = of_managers.or(usable.first()) else {
        draft.columns.note(&match &unusable[..] {
            [] => {
                "Found no employee id, so someone whose email changes is treated as a new person."
                    .to_owned()
            }
            _ => format!(
                "Not everyone has an id of their own in {}, so someone whose email changes is \
                 treated as a new person.",
                titles(&unusable)
            ),
        });
        draft.columns.offer("employee_id", unusable.first().map_or("", |column| &column.title));
        return None;
    };
    draft.map("employee_id", column, "everyone has one; it must never change or be reused");
    Some(column)
}
