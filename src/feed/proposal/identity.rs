//! Who each row is, and who manages them.

use foldhash::HashMap;

use super::draft::{Draft, titles};
use super::survey::Values;
use crate::feed::columns::Column;
use crate::feed::users::is_nobody;
use crate::model::Email;
use crate::model::lexicon::Meaning;
use crate::model::text::{counted, fold, quoted, same};

const OF_A_MANAGER: [&str; 6] =
    ["manager", "supervisor", "reportsto", "vorgesetzt", "führungskraft", "boss"];
const PRIVATE: [&str; 5] = ["privat", "personal", "home", "persönlich", "emergency"];

pub fn propose(draft: &mut Draft<'_>) {
    let Some(email) = email(draft) else {
        draft.columns.note("Could not tell which column holds the email: none has addresses.");
        return draft.columns.offer("email", "");
    };
    let name = name(draft, email);
    let id = id(draft, email);
    manager(draft, id);
    repeats(draft, id.unwrap_or(email), name.into_iter().chain(id.and(Some(email))).collect());
    let without = email.cells().filter(|cell| cell.is_empty()).count();
    if without > 0 {
        draft.files.set(
            "without_email",
            "skip",
            &format!("{} without an email", counted(without, "row")),
        );
    }
}

fn is_of_a_manager(column: &Values) -> bool {
    match column.meaning {
        None => column.mentions(&OF_A_MANAGER),
        meaning => meaning == Some(Meaning::Manager),
    }
}

fn email<'s>(draft: &mut Draft<'s>) -> Option<&'s Values> {
    let preference = |column: &Values| match column.meaning {
        Some(Meaning::PrivateEmail) => 4,
        None | Some(Meaning::Email) if column.mentions(&PRIVATE) => 4,
        Some(Meaning::Email) => 0,
        Some(Meaning::Login) => 2,
        _ if column.mentions(&["mail"]) => 1,
        _ => 3,
    };
    let mut columns = draft.free(|it| {
        it.meaning != Some(Meaning::Password) && !is_of_a_manager(it) && it.mostly(Email::is_valid)
    });
    columns.sort_by_key(|column| preference(column));
    let (&column, others) = columns.split_first()?;
    let why = match (preference(column), others) {
        (4, _) => "check: these seem to be private addresses, but there are no others".to_owned(),
        (_, []) => "the only column of people's own addresses".to_owned(),
        _ => format!("the likeliest work email; also with addresses: {}", titles(others)),
    };
    draft.map("email", column, &why);
    Some(column)
}

/// Returns a column that tells two people apart.
fn name<'s>(draft: &mut Draft<'s>, email: &Values) -> Option<&'s Values> {
    let best = |meaning| {
        let columns = draft.meaning(meaning).into_iter().filter(|it| it.filled().next().is_some());
        columns.min_by_key(|column| gaps(column, email))
    };
    let (whole, first, mut last) =
        (best(Meaning::Name), best(Meaning::FirstName), best(Meaning::LastName));
    // Beside "Vorname", "Name" is the family name.
    if let (Some(whole), Some(first), None) = (whole, first, last) {
        let holding =
            whole.cells().zip(first.cells()).filter(|(whole, first)| whole.contains(first));
        last = (holding.count() * 2 < whole.cells().count()).then_some(whole);
    }
    let is_usable = |whole: &Values| {
        gaps(whole, email) == 0 && whole.mostly(|it| it.contains(' ') && !it.contains(','))
    };
    match (whole, first.zip(last)) {
        (_, Some((first, last)))
            if whole.is_none_or(|it| std::ptr::eq(it, last) || !is_usable(it)) =>
        {
            draft.map("first_name", first, "by its header");
            draft.map("last_name", last, "by its header");
            Some(first)
        }
        (Some(whole), _) => {
            draft.map("name", whole, "by its header");
            Some(whole)
        }
        _ => {
            let is_a_name = |it: &Values| {
                it.meaning.is_none() && it.mentions(&["name"]) && !is_of_a_manager(it)
            };
            let stand_ins =
                draft.free(is_a_name).into_iter().chain(last).chain(draft.meaning(Meaning::Login));
            let stand_in = stand_ins.into_iter().find(|it| gaps(it, email) == 0);
            match stand_in {
                Some(column) => {
                    draft.map("name", column, "check: no header plainly means a person's name")
                }
                None => {
                    draft.columns.note("Could not tell which column holds the name. Map name, or first_name and last_name.");
                    draft.columns.offer("name", "");
                }
            }
            stand_in
        }
    }
}

/// In how many rows with an email this column is blank.
fn gaps(column: &Values, email: &Values) -> usize {
    column
        .cells()
        .zip(email.cells())
        .filter(|(cell, email)| cell.is_empty() && !email.is_empty())
        .count()
}

fn id<'s>(draft: &mut Draft<'s>, email: &Values) -> Option<&'s Values> {
    let people = email.distinct().len();
    let (usable, unusable): (Vec<_>, Vec<_>) =
        draft.meaning(Meaning::EmployeeId).into_iter().partition(|it| {
            gaps(it, email) == 0
                && it.distinct().len() * 3 >= people * 2
                && !it.mostly(Email::is_valid)
        });
    let managers = draft.free(is_of_a_manager);
    let of_managers = usable.iter().find(|id| managers.iter().any(|it| names_by(it, id)));
    let Some(&column) = of_managers.or(usable.first()) else {
        draft.columns.note(&match &unusable[..] {
            [] => "Found no employee id, so a new email is a new person.".to_owned(),
            _ => format!(
                "Not everyone has an id of their own in {}, so a new email is a new person.",
                titles(&unusable)
            ),
        });
        draft.columns.offer("employee_id", unusable.first().map_or("", |it| &it.title));
        return None;
    };
    draft.map("employee_id", column, "everyone has one; it must never change or be reused");
    Some(column)
}

/// Whether the managers are written as these ids.
fn names_by(managers: &Values, id: &Values) -> bool {
    let ids = id.distinct();
    let mut named = managers.distinct();
    named.retain(|it| !is_nobody(it));
    let found = named.intersection(&ids).count();
    found > 0 && found * 3 >= named.len()
}

fn manager<'s>(draft: &mut Draft<'s>, id: Option<&Values>) {
    let columns = draft.free(is_of_a_manager);
    let has_addresses = |it: &Values| {
        if it.filled().all(is_nobody) {
            return it.mentions(&["mail"]);
        }
        it.filled().any(Email::is_valid)
            && it.mostly(|cell| Email::is_valid(cell) || is_nobody(cell))
    };
    if let Some(column) = columns.iter().find(|it| id.is_some_and(|id| names_by(it, id))) {
        draft.map("manager_id", column, "its values are employee ids");
    } else if let Some(column) = columns.iter().find(|it| has_addresses(it)) {
        draft.map("manager", column, "holds the manager's address");
    } else if columns.iter().any(|it| it.filled().any(|cell| !is_nobody(cell))) {
        let warns = columns.iter().any(|it| it.standard == Some(Column::Manager));
        draft.columns.note(&format!(
            "Could not find managers: the values of {} are neither emails nor employee ids{}. Export the manager's email or id.",
            titles(&columns),
            if warns { ", which a sync warns of" } else { "" },
        ));
    } else if let Some(column) = columns.first() {
        draft.columns.note(&format!("Could not tell whether {} is for emails (manager) or ids (manager_id): it names nobody.", quoted(&column.title)));
    } else {
        draft.columns.note("Found no manager column.");
    }
}

/// Two rows with one key are one person's if they agree in one of the `witnesses`.
fn repeats(draft: &mut Draft<'_>, key: &Values, witnesses: Vec<&Values>) {
    let witnesses: Vec<Vec<&str>> = witnesses.iter().map(|it| it.cells().collect()).collect();
    let mut first_rows = HashMap::default();
    let (mut repeats, mut clashes) = (0_usize, 0_usize);
    for (row, key) in key.cells().enumerate().filter(|(_, key)| !key.is_empty()) {
        let first = *first_rows.entry(fold(key)).or_insert(row);
        if first != row {
            let agrees = witnesses.iter().any(|cells| same(cells[first], cells[row]));
            *(if agrees { &mut repeats } else { &mut clashes }) += 1;
        }
    }
    if clashes > 0 {
        draft.files.note(&format!(
            "Could not tell whether rows with the same {} are one person: their names differ in {}. They are rejected, unless you set this:",
            quoted(&key.title),
            counted(clashes, "case"),
        ));
        draft.files.offer("repeated_rows", "prefer_active");
    } else if let Some(title) = draft.effective_date().filter(|_| repeats > 0) {
        draft.files.note(&format!(
            "Could not tell which of a person's rows holds today: with {}, this looks like a history. Such rows are rejected. \
             Export only the current ones; repeated_rows = \"prefer_active\" would keep leavers active.",
            quoted(title),
        ));
    } else if repeats > 0 {
        let why = format!(
            "check: {} of someone who has one; an active row wins",
            counted(repeats, "row")
        );
        draft.files.set("repeated_rows", "prefer_active", &why);
    }
}
