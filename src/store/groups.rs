//! Named user groups: those made in the UI, and those in the files' `Groups` column.

use serde::{Deserialize, Serialize};
use sqlx::{AssertSqlSafe, FromRow, PgConnection};
use utoipa::ToSchema;

use super::delegates::Reach;
use super::events::{self, EventTable, Origin};
use super::{Page, Window};
use crate::model::{Actor, Event, Named, Source, UserId};
use crate::store::Result;
use crate::store::access::Person;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, sqlx::Type, ToSchema)]
#[serde(transparent)]
#[sqlx(transparent)]
pub struct GroupId(pub i64);

impl std::fmt::Display for GroupId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, Serialize, FromRow, ToSchema)]
pub struct Group {
    pub id: GroupId,
    pub name: String,
    pub member_count: i64,
}

/// A name in the `Groups` column of a user file.
#[derive(Debug, Serialize, FromRow, ToSchema)]
pub struct CsvGroup {
    pub name: String,
    pub member_count: i64,
}

/// A query for the groups that `rest` chooses. It counts only the members within reach.
fn select_groups(reach: Reach, rest: &str) -> AssertSqlSafe<String> {
    AssertSqlSafe(format!(
        "SELECT id, name, (SELECT count(*) FROM rolesync.user_group_members WHERE group_id = id AND {}) AS member_count
         FROM rolesync.user_groups {rest}",
        reach.condition("user_id")
    ))
}

pub async fn list(tx: &mut PgConnection, reach: Reach, window: &Window) -> Result<Page<Group>> {
    let query = sqlx::query_as(select_groups(
        reach,
        "WHERE $1::text IS NULL OR rolesync.fold(name) COLLATE \"C\" > rolesync.fold($1)
         ORDER BY rolesync.fold(name) COLLATE \"C\" LIMIT $2",
    ));
    let rows = query.bind(&window.after).bind(window.rows_to_fetch()).fetch_all(tx).await?;
    Ok(window.page(rows, |group: &Group| group.name.clone()))
}

pub async fn get(tx: &mut PgConnection, reach: Reach, id: GroupId) -> Result<Option<Group>> {
    Ok(sqlx::query_as(select_groups(reach, "WHERE id = $1")).bind(id).fetch_optional(tx).await?)
}

/// The id of the group with this name, in any case.
pub async fn id_of(tx: &mut PgConnection, name: &str) -> Result<Option<GroupId>> {
    let query = "SELECT id FROM rolesync.user_groups WHERE rolesync.fold(name) COLLATE \"C\" = rolesync.fold($1)";
    Ok(sqlx::query_scalar(query).bind(name).fetch_optional(tx).await?)
}

pub async fn of_user(tx: &mut PgConnection, reach: Reach, user: UserId) -> Result<Vec<Group>> {
    let query = select_groups(
        reach,
        "WHERE id IN (SELECT group_id FROM rolesync.user_group_members WHERE user_id = $1)
         ORDER BY rolesync.fold(name) COLLATE \"C\"",
    );
    Ok(sqlx::query_as(query).bind(user).fetch_all(tx).await?)
}

/// One page of the groups that the files name for the users within reach.
pub async fn list_from_files(
    tx: &mut PgConnection,
    reach: Reach,
    window: &Window,
) -> Result<Page<CsvGroup>> {
    // Counting equal lists first leaves few rows to take apart and fold.
    let query = format!(
        "SELECT min(name) AS name, sum(users)::bigint AS member_count
         FROM (SELECT groups, count(*) AS users FROM rolesync.users WHERE groups <> '{{}}' AND {} GROUP BY groups) AS lists,
              unnest(groups) AS name
         WHERE rolesync.fold(name) COLLATE \"C\" > coalesce(rolesync.fold($1), '')
         GROUP BY rolesync.fold(name) COLLATE \"C\" ORDER BY rolesync.fold(name) COLLATE \"C\" LIMIT $2",
        reach.condition("id")
    );
    let query =
        sqlx::query_as(AssertSqlSafe(query)).bind(&window.after).bind(window.rows_to_fetch());
    Ok(window.page(query.fetch_all(tx).await?, |group: &CsvGroup| group.name.clone()))
}

/// One page of the members within reach.
pub async fn members(
    tx: &mut PgConnection,
    reach: Reach,
    id: GroupId,
    window: &Window,
) -> Result<Page<Person>> {
    let query = format!(
        "SELECT id, email, name, active FROM rolesync.user_group_members JOIN rolesync.users ON id = user_id
         WHERE group_id = $1 AND ($2::text IS NULL OR rolesync.fold(email) COLLATE \"C\" > rolesync.fold($2)) AND {}
         ORDER BY rolesync.fold(email) COLLATE \"C\" LIMIT $3",
        reach.condition("user_id")
    );
    let query = sqlx::query_as(AssertSqlSafe(query)).bind(id);
    let rows = query.bind(&window.after).bind(window.rows_to_fetch()).fetch_all(tx).await?;
    Ok(window.page(rows, |member: &Person| member.email.clone()))
}

/// The ids of all members.
pub async fn member_ids(tx: &mut PgConnection, id: GroupId) -> Result<Vec<UserId>> {
    let query = "SELECT user_id FROM rolesync.user_group_members WHERE group_id = $1";
    Ok(sqlx::query_scalar(query).bind(id).fetch_all(tx).await?)
}

/// Creates a group. Returns `None` if the name is taken.
pub async fn insert(tx: &mut PgConnection, name: &str) -> Result<Option<Group>> {
    let query = "INSERT INTO rolesync.user_groups (name) VALUES ($1) ON CONFLICT DO NOTHING
         RETURNING id, name, 0::bigint AS member_count";
    Ok(sqlx::query_as(query).bind(name).fetch_optional(tx).await?)
}

pub async fn delete(tx: &mut PgConnection, id: GroupId) -> Result<()> {
    sqlx::query("DELETE FROM rolesync.user_groups WHERE id = $1").bind(id).execute(tx).await?;
    Ok(())
}

/// Adds a member, and records whether a delegate did so. An administrator who repeats a delegate's
/// addition makes it their own. Returns whether that changed anything.
pub async fn add_member(
    tx: &mut PgConnection,
    by: Reach,
    group: GroupId,
    user: UserId,
) -> Result<bool> {
    let query = "INSERT INTO rolesync.user_group_members AS stored (group_id, user_id, is_delegated) VALUES ($1, $2, $3)
         ON CONFLICT (group_id, user_id) DO UPDATE SET is_delegated = false WHERE stored.is_delegated AND NOT $3";
    let query = sqlx::query(query).bind(group).bind(user).bind(by.delegate().is_some());
    Ok(query.execute(tx).await?.rows_affected() > 0)
}

/// Removes a member. Returns whether that changed anything.
pub async fn remove_member(tx: &mut PgConnection, group: GroupId, user: UserId) -> Result<bool> {
    let query = "DELETE FROM rolesync.user_group_members WHERE group_id = $1 AND user_id = $2";
    Ok(sqlx::query(query).bind(group).bind(user).execute(tx).await?.rows_affected() > 0)
}

/// A membership that has been deleted.
#[derive(FromRow)]
struct EndedMembership {
    user_id: UserId,
    email: String,
    group_name: String,
}

/// Removes these users from the groups to which delegates added them, and audits that.
///
/// It is for users whom a file takes over. A delegate may have chosen the address before anyone had
/// it, and must not keep the person whom the file now describes. The events belong to no run,
/// because a rollback does not undo them.
pub(super) async fn end_delegated_memberships(
    tx: &mut PgConnection,
    users: &[UserId],
    actor: &Actor,
) -> Result<()> {
    if users.is_empty() {
        return Ok(());
    }
    let query = "DELETE FROM rolesync.user_group_members USING rolesync.users, rolesync.user_groups
         WHERE is_delegated AND user_id = ANY($1) AND users.id = user_id AND user_groups.id = group_id
         RETURNING user_id, email, user_groups.name AS group_name";
    let ended: Vec<EndedMembership> = sqlx::query_as(query).bind(users).fetch_all(&mut *tx).await?;
    let removals = ended.into_iter().map(|membership| {
        let user = Named::new(membership.user_id, &membership.email);
        Event::membership(Source::Csv, &membership.group_name, user, false)
    });
    events::write(tx, EventTable::Audit, Origin { actor, run: None }, Box::new(removals)).await?;
    Ok(())
}

/// The groups made in the UI that have an active member.
pub async fn inhabited(tx: &mut PgConnection) -> Result<Vec<String>> {
    Ok(sqlx::query_scalar(
        "SELECT name FROM rolesync.user_groups WHERE EXISTS (
             SELECT FROM rolesync.user_group_members JOIN rolesync.users ON users.id = user_id
             WHERE group_id = user_groups.id AND active)",
    )
    .fetch_all(tx)
    .await?)
}
