//! Who may be erased. An erasure must never be how someone gets access.

use chrono::NaiveDate;
use foldhash::HashSet;
use sqlx::PgConnection;

use super::files::Files;
use super::people::People;
use crate::admin::{AdminError, Constraints, Result, administrators};
use crate::model::text::quoted;
use crate::model::{Email, FileKind, Mode, UserId};
use crate::store::apply::ids;
use crate::store::{self, erasure};

pub fn unknown(email: &str) -> AdminError {
    AdminError::NotFound(format!(
        "Nothing is stored about {}. Check the spelling. If it is right, this person may have been erased already.",
        quoted(email)
    ))
}

/// The person with this email or employee id, if they may be erased.
pub async fn one(
    tx: &mut PgConnection,
    constraints: &Constraints,
    email: &str,
    is_real: bool,
) -> Result<People> {
    let refuse = |why: &str| Err(AdminError::Refused(format!("{} {why}", quoted(email))));
    let ids = erasure::users_known_as(tx, email).await?;
    let people = match ids[..] {
        [_] => People::of_users(tx, &ids).await?,
        [] if !Email::is_valid(email) => return Err(unknown(email)),
        [] if administrators::includes(tx, constraints, email).await? => {
            return refuse(
                "is an administrator. End that first: `rolesync admin list` shows where they are named.",
            );
        }
        // A number of their own keeps their reports and scopes apart from those of others.
        [] if is_real => People::non_user(UserId(ids::reserve(tx, "users", 1).await?[0]), email),
        [] => People::non_user(UserId(-1), email),
        _ => {
            return refuse(
                "has been the address of several people. Name one by their employee id, or by their last address.",
            );
        }
    };
    let today = store::users::calendar::today(tx).await?;
    match store::users::by_ids(tx, &ids).await?.pop() {
        Some((_, user)) if user.status().is_listed() && user.suspension.is_some() => refuse(
            "is only suspended, and an erasure would end the suspension. Take them out of their file, or deactivate them, first.",
        ),
        Some((_, user)) if user.active || (user.status().is_listed() && !user.is_barred(today)) => {
            refuse(
                "is active, and only someone who is deactivated can be erased. Take them out of their file, or deactivate them, first.",
            )
        }
        Some((_, user)) if user.status().is_listed() && !user.period().is_over(today) => refuse(
            "has a period of employment that is still to come, so they have not left. Take them out of their file, or deactivate them, first.",
        ),
        _ if configured_administrators(&people, constraints).next().is_some() => refuse(
            "is named in http.administrators, and could sign in again once no user says that they have left. Remove them there first.",
        ),
        _ => Ok(people),
    }
}

/// The people who left before `day` and may be erased, and how many other leavers are spared.
pub async fn leavers(
    tx: &mut PgConnection,
    constraints: &Constraints,
    day: NaiveDate,
    files: &Files,
) -> Result<(People, usize)> {
    let drop = files.drop.as_ref().map_err(|why| {
        AdminError::Refused(format!(
            "Nothing was erased, because it is not known whom the files still list. {why}"
        ))
    })?;
    let leavers = erasure::left_before(tx, day).await?;
    let mut people =
        People::of_users(tx, &Vec::from_iter(leavers.iter().map(|leaver| leaver.id))).await?;

    // A file that is missing today still has the last word.
    let is_absent =
        |path: &String| files.mode == Mode::Full && drop.iter().all(|file| file.path != *path);
    let unsure = leavers.iter().filter(|leaver| {
        leaver.is_suspended || (leaver.is_stated && leaver.path.as_ref().is_some_and(is_absent))
    });
    let mut spared: HashSet<UserId> = unsure.map(|leaver| leaver.id).collect();
    spared.extend(configured_administrators(&people, constraints));
    let listing =
        drop.iter().filter(|file| matches!(file.kind, FileKind::User | FileKind::UserRole));
    for file in listing.chain(files.waiting.iter().flat_map(|(_, files)| files)) {
        spared.extend(people.named_in_file(file));
    }
    people.spare(&spared);
    Ok((people, spared.len()))
}

fn configured_administrators(
    people: &People,
    constraints: &Constraints,
) -> impl Iterator<Item = UserId> {
    constraints.administrators.iter().filter_map(|email| people.last_holder(email.as_str()))
}
