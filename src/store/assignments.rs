//! The assignments table.

use sqlx::{FromRow, PgConnection};

use super::{Result, copy};
use crate::model::{Activity, Event, Named, Owner, RoleId, Source, UserId};
use crate::plan::AssignmentChange;

#[derive(Debug, FromRow)]
pub struct Removed {
    user_id: UserId,
    email: String,
    role_id: RoleId,
    role_name: String,
    source: Source,
    source_file: Option<String>,
}

impl Removed {
    pub fn event(&self) -> Event {
        let user = Named::new(self.user_id, &self.email);
        let role = Named::new(self.role_id, &self.role_name);
        let owner = Owner { source: self.source, file: self.source_file.as_deref() };
        Event::assignment(Source::Ui, Activity::Revoked, user, role, owner)
    }
}

pub async fn insert(tx: &mut PgConnection, user: UserId, role: RoleId) -> Result<()> {
    let query = "INSERT INTO rolesync.assignments (user_id, role_id) VALUES ($1, $2)";
    sqlx::query(query).bind(user).bind(role).execute(tx).await?;
    Ok(())
}

/// Takes the role from one user, or from all.
pub async fn delete(
    tx: &mut PgConnection,
    role: RoleId,
    user: Option<UserId>,
) -> Result<Vec<Removed>> {
    let query = "DELETE FROM rolesync.assignments USING rolesync.users, rolesync.roles
         WHERE users.id = user_id AND roles.id = role_id AND role_id = $1 AND ($2::bigint IS NULL OR user_id = $2)
         RETURNING user_id, email, role_id, roles.name AS role_name, assignments.source, assignments.source_file";
    Ok(sqlx::query_as(query).bind(role).bind(user).fetch_all(tx).await?)
}

pub async fn count_holders(tx: &mut PgConnection, role: RoleId) -> Result<u32> {
    let query = "SELECT count(*) FROM rolesync.assignments WHERE role_id = $1";
    let count: i64 = sqlx::query_scalar(query).bind(role).fetch_one(tx).await?;
    Ok(count.try_into().unwrap_or(u32::MAX))
}

pub(super) async fn insert_all(
    tx: &mut PgConnection,
    granted: &[AssignmentChange<'_>],
) -> Result<()> {
    let columns = ["user_id", "role_id", "source", "source_file"];
    copy::write(tx, "assignments", &columns, granted.iter(), |it, row| {
        row.bigint(it.user.0).bigint(it.role.0).text(it.owner.source.as_str()).text(it.owner.file);
    })
    .await
}

pub(super) async fn delete_all(
    tx: &mut PgConnection,
    revoked: &[AssignmentChange<'_>],
) -> Result<()> {
    let (users, roles): (Vec<UserId>, Vec<RoleId>) =
        revoked.iter().map(|it| (it.user, it.role)).unzip();
    let query = "DELETE FROM rolesync.assignments USING unnest($1::bigint[], $2::bigint[]) AS gone (user_id, role_id)
         WHERE (assignments.user_id, assignments.role_id) = (gone.user_id, gone.role_id)";
    sqlx::query(query).bind(users).bind(roles).execute(tx).await?;
    Ok(())
}

pub(super) async fn refile(tx: &mut PgConnection, moved: &[(UserId, RoleId, &str)]) -> Result<()> {
    let (users, roles, files): (Vec<UserId>, Vec<RoleId>, Vec<&str>) =
        moved.iter().copied().collect();
    let query = "UPDATE rolesync.assignments SET source_file = moved.file
         FROM unnest($1::bigint[], $2::bigint[], $3::text[]) AS moved (user_id, role_id, file)
         WHERE (assignments.user_id, assignments.role_id) = (moved.user_id, moved.role_id)";
    sqlx::query(query).bind(users).bind(roles).bind(files).execute(tx).await?;
    Ok(())
}
