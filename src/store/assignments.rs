//! The assignments table.

use chrono::{DateTime, Utc};
use futures_util::{Stream, TryStreamExt};
use sqlx::{FromRow, PgConnection};

use super::{Result, copy};
use crate::model::{
    AssignmentFacts, Event, Expiry, Named, Owner, RoleId, Source, UserId, Validity,
};
use crate::plan::{AssignmentChange, AssignmentUpdate, Current};

#[derive(Debug, FromRow)]
pub struct Removed {
    user_id: UserId,
    email: String,
    role_id: RoleId,
    role_name: String,
    pub source: Source,
    source_file: Option<String>,
    valid_until: Option<DateTime<Utc>>,
}

impl Removed {
    pub fn event(&self, source: Source) -> Event {
        let user = Named::new(self.user_id, &self.email);
        let role = Named::new(self.role_id, &self.role_name);
        let owner = Owner { source: self.source, file: self.source_file.as_deref() };
        Event::assignment(
            source,
            user,
            role,
            Some(AssignmentFacts::new(owner, self.valid_until.map(Expiry::from))),
            None,
        )
    }
}

/// Of one that exists, it sets the end.
pub async fn insert(
    tx: &mut PgConnection,
    user: UserId,
    role: RoleId,
    until: Option<Expiry>,
) -> Result<()> {
    let query =
        "INSERT INTO rolesync.assignments (user_id, role_id, valid_until) VALUES ($1, $2, $3)
         ON CONFLICT (user_id, role_id) DO UPDATE SET valid_until = excluded.valid_until";
    sqlx::query(query).bind(user).bind(role).bind(until.map(Expiry::instant)).execute(tx).await?;
    Ok(())
}

pub async fn has_expired(tx: &mut PgConnection) -> Result<bool> {
    let query = "SELECT EXISTS (SELECT FROM rolesync.assignments WHERE valid_until <= statement_timestamp())";
    Ok(sqlx::query_scalar(query).fetch_one(tx).await?)
}

pub async fn delete_expired(tx: &mut PgConnection) -> Result<Vec<Removed>> {
    let query = "DELETE FROM rolesync.assignments USING rolesync.users, rolesync.roles
         WHERE users.id = user_id AND roles.id = role_id AND valid_until <= statement_timestamp()
         RETURNING user_id, email, role_id, roles.name AS role_name, assignments.source, assignments.source_file,
             valid_until";
    Ok(sqlx::query_as(query).fetch_all(tx).await?)
}

/// Thousands to a message, which is several times quicker than a message for each row.
pub(super) async fn load(tx: &mut PgConnection, current: &mut Current) -> Result<()> {
    // Sorting the rows in order to group them would take longer than all the rest.
    sqlx::raw_sql("SET LOCAL enable_sort = off; SET LOCAL work_mem = '64MB'; SET LOCAL max_parallel_workers_per_gather = 0").execute(&mut *tx).await?;
    copy::read(tx, include_str!("sql/load_assignments.sql"), |mut row| {
        let text = row.text()?;
        let source = Source::ALL.iter().copied().find(|source| source.as_str() == text)?;
        let (has_file, file) = (row.boolean()?, row.text()?);
        let pairs = row.bigints()?.map(UserId).zip(row.bigints()?.map(RoleId));
        current.add_assignments(pairs, Owner { source, file: has_file.then_some(file) });
        Some(())
    })
    .await?;
    sqlx::raw_sql("SET LOCAL enable_sort TO DEFAULT").execute(tx).await?;
    Ok(())
}

pub async fn validities(
    tx: &mut PgConnection,
) -> Result<foldhash::HashMap<(UserId, RoleId), Validity>> {
    type Ends = Option<DateTime<Utc>>;
    // An application may have stored infinity.
    let query = "SELECT user_id, role_id,
                CASE WHEN valid_until IS NOT NULL THEN least(greatest(valid_until, 'epoch'), '2200-01-01Z') END, stated_until
         FROM rolesync.assignments WHERE valid_until IS NOT NULL OR stated_until IS NOT NULL";
    let rows: Vec<(UserId, RoleId, Ends, Ends)> = sqlx::query_as(query).fetch_all(tx).await?;
    let entry = |(user, role, until, stated): (_, _, Ends, Ends)| {
        (
            (user, role),
            Validity { until: until.map(Expiry::from), stated: stated.map(Expiry::from) },
        )
    };
    Ok(rows.into_iter().map(entry).collect())
}

pub(super) async fn redate(
    tx: &mut PgConnection,
    updated_assignments: &[AssignmentUpdate<'_>],
) -> Result<()> {
    let (users, roles, until, stated): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = (updated_assignments
        .iter())
    .map(|row| {
        (
            row.stored.user,
            row.stored.role,
            row.validity.until.map(Expiry::instant),
            row.validity.stated.map(Expiry::instant),
        )
    })
    .collect();
    let query = "UPDATE rolesync.assignments SET valid_until = new.until, stated_until = new.stated
         FROM unnest($1::bigint[], $2::bigint[], $3::timestamptz[], $4::timestamptz[]) AS new (user_id, role_id, until, stated)
         WHERE (assignments.user_id, assignments.role_id) = (new.user_id, new.role_id)";
    sqlx::query(query).bind(users).bind(roles).bind(until).bind(stated).execute(tx).await?;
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
         RETURNING user_id, email, role_id, roles.name AS role_name, assignments.source, assignments.source_file,
             valid_until";
    Ok(sqlx::query_as(query).bind(role).bind(user).fetch_all(tx).await?)
}

pub async fn count_holders(tx: &mut PgConnection, role: RoleId) -> Result<u32> {
    let query = "SELECT count(*) FROM rolesync.assignments WHERE role_id = $1";
    let count: i64 = sqlx::query_scalar(query).bind(role).fetch_one(tx).await?;
    Ok(count.try_into().unwrap_or(u32::MAX))
}

/// Not by COPY, whose thousand row buffers can make Postgres much slower at checking foreign keys.
pub(super) async fn insert_all(
    tx: &mut PgConnection,
    granted: &[AssignmentChange<'_>],
) -> Result<()> {
    let mut by_owner = Vec::from_iter(granted);
    by_owner.sort_by_key(|row| (row.owner.file, row.owner.source.as_str()));
    for rows in by_owner.chunk_by(|a, b| a.owner == b.owner) {
        let (users, roles): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.user, row.role)).unzip();
        // Where an array runs out, its column is NULL.
        let dated =
            rows.iter().rposition(|row| row.validity != Validity::default()).map_or(0, |at| at + 1);
        let (until, stated): (Vec<_>, Vec<_>) = (rows[..dated].iter().map(|row| row.validity))
            .map(|row| (row.until.map(Expiry::instant), row.stated.map(Expiry::instant)))
            .unzip();
        let query = "INSERT INTO rolesync.assignments (user_id, role_id, valid_until, stated_until, source, source_file)
             SELECT unnest($1::bigint[]), unnest($2::bigint[]), unnest($3::timestamptz[]), unnest($4::timestamptz[]),
                    $5::text, $6::text";
        let Owner { source, file } = rows[0].owner;
        let query = sqlx::query(query).bind(users).bind(roles).bind(until).bind(stated);
        query.bind(source.as_str()).bind(file).execute(&mut *tx).await?;
    }
    Ok(())
}

/// Inserts like [`insert_all`], and more quickly if the table has no foreign keys.
pub(super) async fn copy_all(
    tx: &mut PgConnection,
    granted: &[AssignmentChange<'_>],
) -> Result<()> {
    let columns = ["user_id", "role_id", "source", "source_file", "valid_until", "stated_until"];
    copy::write(tx, "assignments", &columns, granted.iter(), |assignment, row| {
        row.bigint(assignment.user.0)
            .bigint(assignment.role.0)
            .text(assignment.owner.source.as_str())
            .text(assignment.owner.file)
            .instant(assignment.validity.until.map(Expiry::instant))
            .instant(assignment.validity.stated.map(Expiry::instant));
    })
    .await
}

pub(super) async fn delete_all(
    tx: &mut PgConnection,
    revoked: &[AssignmentChange<'_>],
) -> Result<()> {
    let (users, roles): (Vec<UserId>, Vec<RoleId>) =
        revoked.iter().map(|row| (row.user, row.role)).unzip();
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

/// An assignment as an export shows it.
#[derive(Debug, FromRow)]
pub struct Listed {
    pub email: String,
    pub role: String,
    pub source: Source,
    pub source_file: Option<String>,
    pub valid_until: Option<DateTime<Utc>>,
}

pub fn all(tx: &mut PgConnection) -> impl Stream<Item = Result<Listed>> + Send + Unpin {
    let query = "SELECT email, roles.name AS role, assignments.source, assignments.source_file,
                CASE WHEN isfinite(valid_until) THEN valid_until ELSE stated_until END AS valid_until
         FROM rolesync.assignments JOIN rolesync.users ON users.id = user_id JOIN rolesync.roles ON roles.id = role_id
         ORDER BY user_id, role_id";
    sqlx::query_as(query).fetch(tx).err_into()
}
