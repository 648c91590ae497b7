//! Warns of the administrators' rights that a plan ends. [`store::administrators`] has the rule.

use foldhash::HashMap;
use sqlx::PgConnection;

use crate::model::text::{fold, quoted};
use crate::model::{CellLocation, ProblemCode, Problems};
use crate::plan::Plan;
use crate::store;

/// Warns of each outside address that has passed, or that the plan passes, from one user to another.
pub async fn warn_of_ended_rights(
    tx: &mut PgConnection,
    plan: &Plan<'_>,
    problems: &mut Problems,
) -> store::Result<()> {
    let mut rights = store::administrators::held_addresses(tx).await?;
    if rights.is_empty() {
        return Ok(());
    }
    let positions: HashMap<String, usize> = (rights.iter().enumerate())
        .map(|(position, right)| (fold(&right.email).into_owned(), position))
        .collect();
    for change in &plan.address_changes {
        if let Some(&position) = positions.get(&*fold(&change.to)) {
            rights[position].has_passed |= rights[position].holder != change.user;
        }
    }
    for user in &plan.new_users {
        if let Some(&position) = positions.get(&*fold(user.details().email)) {
            rights[position].has_passed = true;
        }
    }
    for right in rights.iter().filter(|right| right.has_passed) {
        let location = CellLocation::file("administrators");
        problems.warn(ProblemCode::AdministratorAddress, location, &right.email, || {
            format!(
                "The address {} moves from one user to another, so it is no longer an \
                 administrator. If the new user should be an administrator, run `rolesync admin \
                 add` again.",
                quoted(&right.email)
            )
        });
    }
    Ok(())
}
