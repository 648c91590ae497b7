//! What a row of an upload may do to a user.
//!
//! An upload adds people and details. It never brings anyone back, and never gives an address or an
//! employee id to a second person, so that nobody gets someone else's access through it.

use chrono::NaiveDate;
use sqlx::PgConnection;

use super::file::UserRow;
use crate::admin::{AdminError, Constraints, Result, administrators, users};
use crate::model::text::{fold, quoted, same};
use crate::model::{Field, RowState, Source, User, UserId, UserStatus};
use crate::store;

/// The user as the row would leave them. The error is [`AdminError::Refused`] if the row is skipped.
pub async fn user_after(
    tx: &mut PgConnection,
    constraints: &Constraints,
    row: &UserRow,
    stored: Option<&(UserId, User)>,
    today: NaiveDate,
) -> Result<User> {
    check_row(row, today)?;
    if administrators::includes(tx, constraints, &row.user.email).await? {
        return refuse(
            "This address belongs to an administrator. An upload never adds or changes one.",
        );
    }
    let mut user = match stored {
        Some((_, stored)) => {
            check_stored(stored, &row.user, today)?;
            with_filled_cells(stored, &row.user)
        }
        None => {
            check_former_holder(tx, &row.user, today).await?;
            row.user.clone()
        }
    };
    if !user.employee_id.is_empty()
        && let Some((holder_id, holder)) = store::users::find(tx, &user.employee_id).await?
        && stored.is_none_or(|(id, _)| *id != holder_id)
    {
        return refuse(format!(
            "The employee id {} belongs to {}. Give each person an id of their own.",
            quoted(&user.employee_id),
            holder.email
        ));
    }
    if let Some(id) = &row.manager_id {
        let Some((_, manager)) = store::users::find(tx, id).await? else {
            return refuse(format!(
                "No user has the manager's employee id {}. Correct it.",
                quoted(id)
            ));
        };
        user.manager = Some(manager.email);
    }
    check_manager(tx, &user).await?;
    let status = UserStatus::Active.blocked_if(user.is_barred(today));
    Ok(user.with_status(status))
}

fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(AdminError::Refused(reason.into()))
}

fn check_row(row: &UserRow, today: NaiveDate) -> Result<()> {
    if row.state == RowState::Gone || row.user.period().is_over(today) {
        return refuse(
            "This row says that the person has left, or the site does not read rows of this kind. \
             An upload does not add such a person, and it deactivates nobody.",
        );
    }
    if row.ends_before_start {
        return refuse(
            "The end date of this row is before its start date. Correct the dates. If the person \
             will not start, deactivate them on their own page.",
        );
    }
    if row.state == RowState::Unsure {
        return refuse("The cells of this row may have shifted. Give it one cell for each column.");
    }
    Ok(())
}

fn has_left_or_is_suspended(user: &User, today: NaiveDate) -> bool {
    !user.status().is_listed() || user.suspension.is_some() || user.period().is_over(today)
}

/// Refuses a row for a new user if it may be about the user who last had its address.
async fn check_former_holder(tx: &mut PgConnection, stated: &User, today: NaiveDate) -> Result<()> {
    let address = fold(&stated.email).into_owned();
    let Some((_, id)) = store::users::addresses::last_holders(tx, &[address]).await?.pop() else {
        return Ok(());
    };
    let Some((_, holder)) = store::users::by_ids(tx, &[id]).await?.pop() else { return Ok(()) };
    if has_left_or_is_suspended(&holder, today) {
        return refuse(format!(
            "This address used to belong to {} ({}), who has left or is suspended. If this is the \
             same person, bring them back on their own page. A new person needs another address.",
            holder.name, holder.email
        ));
    }
    if same(&holder.name, &stated.name) {
        return refuse(format!(
            "This address used to belong to {}, who now has the address {}. If this is the same \
             person, use that address. A new person needs another address.",
            holder.name, holder.email
        ));
    }
    Ok(())
}

/// Refuses a row for a stored user, unless that is an active UI user and clearly the same person.
fn check_stored(stored: &User, stated: &User, today: NaiveDate) -> Result<()> {
    if stored.source == Source::Csv {
        return refuse(
            "This user comes from a file in the drop folder, so an upload does not change them. \
             To give them a role, use \"Assign to people\" on the page of the role.",
        );
    }
    if has_left_or_is_suspended(stored, today) {
        return refuse(format!(
            "This address belongs to {}, who has left or is suspended. If this is the same person, \
             bring them back on their own page. A new person needs another address.",
            stored.name
        ));
    }
    let has_other_id = !stored.employee_id.is_empty()
        && !stated.employee_id.is_empty()
        && stored.employee_id != stated.employee_id;
    if has_other_id || !same(&stored.name, &stated.name) {
        return refuse(format!(
            "This address belongs to {}, and the row has another name or employee id. If this is the \
             same person, change that on their own page first. A new person needs another address.",
            stored.name
        ));
    }
    Ok(())
}

/// The stored user with the details that the row fills in. An empty cell removes nothing.
fn with_filled_cells(stored: &User, stated: &User) -> User {
    let fields = Field::ALL.map(|field| match stated.field(field) {
        "" => stored.field(field),
        filled => filled,
    });
    let mut attributes = stored.attributes.clone();
    for (name, value) in &stated.attributes {
        let stored_name = stored.attributes.keys().find(|stored_name| same(stored_name, name));
        attributes.insert(stored_name.unwrap_or(name).clone(), value.clone());
    }
    User {
        manager: stated.manager.clone().or(stored.manager.clone()),
        groups: if stated.groups.is_empty() { &stored.groups } else { &stated.groups }.clone(),
        attributes,
        periods: stored.periods.clone(),
        ..User::new(&stored.email, &stored.name, fields)
    }
}

async fn check_manager(tx: &mut PgConnection, user: &User) -> Result<()> {
    let Some(address) = &user.manager else { return Ok(()) };
    let has_cycle = match users::check_no_cycle(tx, user).await {
        Ok(()) => same(address, &user.email),
        Err(AdminError::Invalid(_)) => true,
        Err(error) => return Err(error),
    };
    if has_cycle {
        return refuse(format!(
            "The manager {address} reports to this person, directly or through others. Name another manager."
        ));
    }
    Ok(())
}
