//! The users table.

use sqlx::types::Json;
use sqlx::{FromRow, PgConnection};

use super::{Result, copy};
use crate::model::{Source, User, UserDetails, UserId};
use crate::plan::NewUser;

#[derive(FromRow)]
struct UserRow {
    id: UserId,
    email: String,
    name: String,
    manager_email: Option<String>,
    active: bool,
    attributes: String,
    profile: String,
    self_registration: String,
    ext_registration: String,
    groups: Vec<String>,
    source: Source,
    source_file: Option<String>,
}

/// In id order.
pub async fn by_ids(tx: &mut PgConnection, ids: &[UserId]) -> Result<Vec<(UserId, User)>> {
    let rows: Vec<UserRow> = sqlx::query_as(
        "SELECT id, email, name, manager_email, active, attributes::text, profile, self_registration, ext_registration,
                array_remove(groups, NULL) AS groups, source, source_file
         FROM rolesync.users WHERE id = ANY($1) ORDER BY id",
    )
    .bind(ids)
    .fetch_all(tx)
    .await?;
    let user = |row: UserRow| {
        let user = User {
            attributes: UserDetails { attributes: &row.attributes, ..UserDetails::default() }
                .attribute_map(),
            email: row.email,
            name: row.name,
            manager: row.manager_email,
            active: row.active,
            profile: row.profile,
            self_registration: row.self_registration,
            ext_registration: row.ext_registration,
            groups: row.groups,
            source: row.source,
            file: row.source_file,
        };
        (row.id, user)
    };
    Ok(rows.into_iter().map(user).collect())
}

pub async fn by_email(tx: &mut PgConnection, email: &str) -> Result<Option<(UserId, User)>> {
    let ids = sqlx::query_scalar("SELECT id FROM rolesync.users WHERE rolesync.fold(email) COLLATE \"C\" = rolesync.fold($1)")
        .bind(email)
        .fetch_all(&mut *tx)
        .await?;
    Ok(by_ids(tx, &ids).await?.pop())
}

pub(super) async fn insert(tx: &mut PgConnection, users: &[NewUser<'_>]) -> Result<()> {
    let columns = [
        "id",
        "email",
        "name",
        "manager_email",
        "profile",
        "self_registration",
        "ext_registration",
        "groups",
        "attributes",
        "active",
        "source",
        "source_file",
    ];
    copy::write(tx, "users", &columns, users.iter(), |user, row| {
        let details = user.details.unpack();
        row.bigint(user.id.0)
            .text(details.email)
            .text(details.name)
            .text(Some(details.manager).filter(|manager| !manager.is_empty()))
            .text(details.profile)
            .text(details.self_registration)
            .text(details.ext_registration)
            .text_array(details.group_names())
            .jsonb(details.attributes)
            .boolean(user.active)
            .text(Source::Csv.as_str())
            .text(user.file);
    })
    .await
}

pub async fn update(tx: &mut PgConnection, ids: &[UserId], users: &[User]) -> Result<()> {
    sqlx::query(include_str!("sql/update_users.sql"))
        .bind(ids)
        .bind(Json(users))
        .execute(tx)
        .await?;
    Ok(())
}

pub(super) async fn refile(tx: &mut PgConnection, users: &[(UserId, &str)]) -> Result<()> {
    let (ids, files): (Vec<UserId>, Vec<&str>) = users.iter().copied().unzip();
    sqlx::query(
        "UPDATE rolesync.users SET source_file = moved.file
         FROM unnest($1::bigint[], $2::text[]) AS moved (id, file) WHERE users.id = moved.id",
    )
    .bind(ids)
    .bind(files)
    .execute(tx)
    .await?;
    Ok(())
}

/// The groups made in the UI that have an active member.
pub async fn inhabited_groups(tx: &mut PgConnection) -> Result<Vec<String>> {
    Ok(sqlx::query_scalar(
        "SELECT name FROM rolesync.user_groups WHERE EXISTS (
             SELECT FROM rolesync.user_group_members JOIN rolesync.users ON users.id = user_id
             WHERE group_id = user_groups.id AND active)",
    )
    .fetch_all(tx)
    .await?)
}
