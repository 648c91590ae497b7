//! The users table. Every statement takes its plain columns from [`Field::ALL`].

pub mod addresses;
pub mod calendar;
pub mod digests;
pub mod mentions;
pub mod periods;
pub mod rejected;
mod search;
pub mod status;
mod surveys;

use std::collections::BTreeMap;

use sqlx::postgres::PgRow;
use sqlx::types::Json;
use sqlx::{AssertSqlSafe, PgConnection, Row};

pub use search::{UserFilter, UserSummary, attribute_names, search};

pub use surveys::{details_had, links_above};

use digests::Stamp;

use super::{Result, copy};
use crate::model::{
    Field, InactiveBecause, Owner, Source, StatedPeriod, Storage, User, UserDetails, UserId,
    UserStatus, iso_date,
};
use crate::plan::NewUser;

/// `pattern` for each field, with `{}` as its column, joined by commas.
fn each_field(pattern: &str) -> String {
    Field::ALL.map(|field| pattern.replace("{}", field.key())).join(", ")
}

/// `ids` ascend.
pub async fn visit(
    tx: &mut PgConnection,
    ids: &[UserId],
    mut see: impl FnMut(UserId, &UserDetails<'_>),
) -> Result<()> {
    const MOST_LOOKED_UP: usize = 50_000;
    let filter = match ids.len() {
        0 => return Ok(()),
        MOST_LOOKED_UP.. => String::new(),
        _ => format!(
            "WHERE id = ANY('{{{}}}')",
            Vec::from_iter(ids.iter().map(UserId::to_string)).join(",")
        ),
    };
    let query = format!(
        "SELECT id, email, name, manager_email,
                CASE WHEN cardinality(groups) > 0 THEN array_to_string(groups, '|') END, attributes, periods::text, {}
         FROM rolesync.users {filter}",
        each_field("{}::text")
    );
    copy::read(tx, &query, |mut row| {
        let id = UserId(row.bigint()?);
        let mut details = UserDetails {
            email: row.text()?,
            name: row.text()?,
            manager: row.text()?,
            groups: row.text()?,
            attributes: row.jsonb()?,
            periods: "",
            fields: Default::default(),
        };
        // Postgres orders the keys in its own way, and a digest must not depend on that.
        let periods = StatedPeriod::write_list(&StatedPeriod::read_list(row.text()?));
        details.periods = &periods;
        for field in &mut details.fields {
            *field = row.text()?;
        }
        if ids.binary_search(&id).is_ok() {
            see(id, &details);
        }
        Some(())
    })
    .await
}

/// In id order.
pub async fn by_ids(tx: &mut PgConnection, ids: &[UserId]) -> Result<Vec<(UserId, User)>> {
    let query = format!(
        "SELECT id, email, name, manager_email, array_remove(groups, NULL) AS groups, attributes::text, coalesce(periods::text, '') AS periods,
                {}, active, CASE WHEN NOT active THEN inactive_because END AS inactive_because, suspension,
                source, source_file
         FROM rolesync.users WHERE id = ANY($1) ORDER BY id",
        each_field("coalesce({}::text, '') AS {}")
    );
    let user = |row: PgRow| {
        let mut details = UserDetails {
            email: row.try_get("email")?,
            name: row.try_get("name")?,
            attributes: row.try_get("attributes")?,
            periods: row.try_get("periods")?,
            ..UserDetails::default()
        };
        for (field, value) in Field::ALL.iter().zip(&mut details.fields) {
            *value = row.try_get(field.key())?;
        }
        let owner = Owner { source: row.try_get("source")?, file: row.try_get("source_file")? };
        let user = User {
            manager: row.try_get("manager_email")?,
            groups: row.try_get("groups")?,
            inactive_because: row.try_get("inactive_because")?,
            suspension: row.try_get("suspension")?,
            ..details.to_user(row.try_get("active")?, owner)
        };
        Ok((row.try_get("id")?, user))
    };
    Ok(sqlx::query(AssertSqlSafe(query)).bind(ids).try_map(user).fetch_all(tx).await?)
}

pub async fn by_email(tx: &mut PgConnection, email: &str) -> Result<Option<(UserId, User)>> {
    let ids = sqlx::query_scalar("SELECT id FROM rolesync.users WHERE rolesync.fold(email) COLLATE \"C\" = rolesync.fold($1)")
        .bind(email)
        .fetch_all(&mut *tx)
        .await?;
    Ok(by_ids(tx, &ids).await?.pop())
}

/// By email, or else by employee id.
pub async fn find(tx: &mut PgConnection, email_or_id: &str) -> Result<Option<(UserId, User)>> {
    if let Some(found) = by_email(tx, email_or_id).await? {
        return Ok(Some(found));
    }
    let query = sqlx::query_scalar("SELECT id FROM rolesync.users WHERE employee_id = $1");
    let ids = query.bind(email_or_id).fetch_all(&mut *tx).await?;
    Ok(by_ids(tx, &ids).await?.pop())
}

pub async fn insert(tx: &mut PgConnection, user: &User) -> Result<UserId> {
    let query = "INSERT INTO rolesync.users (email, name) VALUES ($1, $2) RETURNING id";
    let query = sqlx::query_scalar(query).bind(&user.email).bind(&user.name);
    let id = query.fetch_one(&mut *tx).await?;
    update(tx, &[id], std::slice::from_ref(user)).await.map(|()| id)
}

pub(super) async fn insert_all(
    tx: &mut PgConnection,
    users: &[NewUser<'_>],
    stamp: Stamp,
) -> Result<()> {
    let columns = [
        &["id", "email", "name", "manager_email", "groups", "attributes", "periods"][..],
        &["active", "inactive_because", "source", "source_file", "digest", "digest_xid"],
        &Field::ALL.map(Field::key),
    ];
    copy::write(tx, "users", &columns.concat(), users.iter(), |user, row| {
        let details = user.details();
        row.bigint(user.id.0)
            .text(details.email)
            .text(details.name)
            .text(Some(details.manager).filter(|manager| !manager.is_empty()))
            .text_array(details.group_names())
            .jsonb(details.attributes)
            .nullable_jsonb(details.periods)
            .boolean(user.status.is_active())
            .text(user.status.because().map(InactiveBecause::as_str))
            .text(Source::Csv.as_str())
            .text(user.file())
            .bigint(user.digest(stamp.seed).to_stored())
            .integer(stamp.xid);
        for (field, value) in Field::ALL.into_iter().zip(details.fields) {
            match field.storage() {
                Storage::Text => row.text(value),
                Storage::NullableText => row.text(Some(value).filter(|value| !value.is_empty())),
                Storage::Date => row.date(iso_date(value)),
            };
        }
    })
    .await
}

/// Suspends users whom this transaction has created as inactive.
pub(super) async fn suspend_new(
    tx: &mut PgConnection,
    reasons: &BTreeMap<UserId, String>,
) -> Result<()> {
    let (ids, reasons): (Vec<UserId>, Vec<&str>) =
        reasons.iter().map(|(id, reason)| (*id, &**reason)).unzip();
    let query = "UPDATE rolesync.users SET suspension = new.reason
         FROM unnest($1::bigint[], $2::text[]) AS new (id, reason) WHERE users.id = new.id";
    sqlx::query(query).bind(ids).bind(reasons).execute(tx).await?;
    Ok(())
}

fn assignment(field: Field) -> String {
    let key = field.key();
    match field.storage() {
        Storage::Text => format!("{key} = coalesce(new.{key}, '')"),
        Storage::NullableText => format!("{key} = new.{key}"),
        Storage::Date => format!("{key} = new.{key}::date"),
    }
}

pub async fn update(tx: &mut PgConnection, ids: &[UserId], users: &[User]) -> Result<()> {
    update_stamped(tx, ids, users, None).await
}

/// With a stamp, nothing later in this transaction may change their details.
pub(super) async fn update_stamped(
    tx: &mut PgConnection,
    ids: &[UserId],
    users: &[User],
    stamp: Option<Stamp>,
) -> Result<()> {
    let digest = |user: &User| stamp.map(|stamp| user.digest(stamp.seed).to_stored());
    let digests: Vec<Option<i64>> = users.iter().map(digest).collect();
    let query = format!(
        "UPDATE rolesync.users
         SET email = new.email, name = new.name, manager_email = new.manager,
             groups = coalesce(new.groups, '{{}}'), attributes = new.attributes, periods = new.periods, {},
             active = new.active, inactive_because = new.inactive_because, suspension = new.suspension,
             source = new.source, source_file = new.file, digest = new.digest, digest_xid = $4
         FROM ROWS FROM (unnest($1::bigint[]), unnest($3::bigint[]), jsonb_to_recordset($2) AS (
             email text, name text, manager text, groups text[], attributes jsonb, periods jsonb, {},
             active boolean, inactive_because text, suspension text, source text, file text)) AS new (id, digest)
         WHERE users.id = new.id",
        Field::ALL.map(assignment).join(", "),
        each_field("{} text"),
    );
    sqlx::query(AssertSqlSafe(query))
        .bind(ids)
        .bind(Json(users))
        .bind(digests)
        .bind(stamp.map(|stamp| stamp.xid))
        .execute(tx)
        .await?;
    Ok(())
}

pub(super) async fn refile(
    tx: &mut PgConnection,
    users: &[(UserId, &str, UserStatus)],
) -> Result<()> {
    let (ids, files, reasons): (Vec<UserId>, Vec<&str>, Vec<Option<&str>>) = users
        .iter()
        .map(|(id, file, status)| (*id, *file, status.because().map(InactiveBecause::as_str)))
        .collect();
    let query = "UPDATE rolesync.users SET source_file = moved.file, inactive_because = moved.because
         FROM unnest($1::bigint[], $2::text[], $3::text[]) AS moved (id, file, because) WHERE users.id = moved.id";
    sqlx::query(query).bind(ids).bind(files).bind(reasons).execute(tx).await?;
    Ok(())
}
