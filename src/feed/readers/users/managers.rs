//! Whom a row names as its manager.

use std::borrow::Cow;

use super::manager_keys::ManagerKeys;
use super::positions::Positions;
use super::values::is_nobody;
use crate::feed::settings::Settings;
use crate::feed::syntax::row::Row;
use crate::feed::table::Table;
use crate::feed::values::cells;
use crate::model::text::{quoted, same};
use crate::model::{Email, ProblemCode};

/// A row's manager. What the row does not tell is empty.
#[derive(Default)]
pub struct ManagerReference<'r> {
    pub email: &'r str,
    pub id: Cow<'r, str>,
}

/// Reads the row's manager, and warns of a cell that cannot be used.
pub fn read<'r>(
    table: &mut Table<'_>,
    at: &Positions,
    row: &'r Row,
    settings: &Settings,
    keys: &'r ManagerKeys,
) -> ManagerReference<'r> {
    if at.manager_key.is_some() {
        return by_key(table, at, row, settings, keys);
    }
    let mut manager = ManagerReference::default();
    let id = row.cell(at.manager_id);
    if !id.is_empty() && id != row.cell(at.id()) && !is_nobody(id) {
        manager.id = settings.prefixed(id);
    }
    // Beside the manager's id, exports often have their name.
    if at.manager_id.is_none() || row.cell(at.manager).contains('@') {
        manager.email =
            checked_address(table, at.manager, row.cell(at.manager), row.cell(at.email));
    }
    manager
}

fn by_key<'r>(
    table: &mut Table<'_>,
    at: &Positions,
    row: &'r Row,
    settings: &Settings,
    keys: &'r ManagerKeys,
) -> ManagerReference<'r> {
    let position = at.manager_id.or(at.manager);
    let cell = row.cell(position);
    let mut manager = ManagerReference::default();
    // The person at the top often has their own key as their manager's.
    if cell.is_empty() || same(cell, row.cell(at.manager_key)) {
        return manager;
    }
    match keys.holder(cell, settings) {
        Some(holder) if !holder.is_ambiguous && !holder.id.is_empty() => {
            manager.id = Cow::Borrowed(&holder.id);
        }
        Some(holder) if !holder.is_ambiguous => manager.email = &holder.email,
        None if is_nobody(cell) => {}
        None if Email::is_valid(cell) => {
            manager.email = checked_address(table, position, cell, row.cell(at.email));
        }
        found => {
            let header = table.header;
            table.warn(ProblemCode::UnknownManager, position, cell, || {
                format!(
                    "{} {} in the column {}, so this user has no manager. The manager needs a row \
                     in the same drop, with a value in that column that nobody else has.",
                    if found.is_some() { "Several people have" } else { "No row has" },
                    quoted(cell),
                    quoted(header.title(at.manager_key)),
                )
            });
        }
    }
    manager
}

/// The manager's email, or an empty text for no manager.
fn checked_address<'r>(
    table: &mut Table<'_>,
    position: Option<usize>,
    cell: &'r str,
    own_email: &str,
) -> &'r str {
    if cells::is_no_manager(cell) {
        ""
    } else if !Email::is_valid(cell) {
        table.warn(ProblemCode::BadManager, position, cell, || {
            format!(
                "{} is not an email address, so the user has no manager. Write an email, or ROOT.",
                quoted(cell)
            )
        });
        ""
    } else if same(cell, own_email) {
        table.warn(ProblemCode::ManagerCycle, position, cell, || {
            "This user is named as their own manager. That would make a cycle, so they get no \
             manager. Write ROOT for someone who has no manager."
                .to_owned()
        });
        ""
    } else {
        cell
    }
}
