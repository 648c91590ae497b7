//! One run's changes, for whoever reviews them: narrowed, and summed up by role.

use foldhash::HashMap;
use futures_util::{Stream, StreamExt};
use serde::Deserialize;
use sqlx::{AssertSqlSafe, FromRow, PgConnection};
use utoipa::IntoParams;

use super::access::Person;
use super::events::{EventRange, EventRow, Recorded};
use super::words::Words;
use super::{Page, Result, Window};
use crate::model::{Activity, RoleId, Subject, User, UserId};

const SEARCHED: &str = "rolesync.plain(concat_ws(' ', user_email, role_name, object,
    CASE WHEN subject IN ('user', 'org') THEN after::json ->> 'name' END))";

#[derive(Debug, Clone, Default, PartialEq, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ChangeFilter {
    #[param(inline)]
    pub subject: Option<Subject>,
    #[param(inline)]
    pub activity: Option<Activity>,
    /// Only the changes to the role with this id, and to its assignments.
    #[param(value_type = Option<i64>)]
    pub role_id: Option<RoleId>,
    /// Words of an email, of a role's name, or of the name of a changed user or org.
    pub q: Option<String>,
}

/// The events in the range that pass the filter, oldest first.
pub async fn changes<'t>(
    tx: &'t mut PgConnection,
    range: EventRange,
    filter: &ChangeFilter,
    limit: Option<i64>,
) -> Result<impl Stream<Item = Result<Recorded>> + Send + Unpin + use<'t>> {
    let words = Words::of(tx, filter.q.as_deref()).await?;
    let query = format!(
        "SELECT * FROM rolesync.{} WHERE id BETWEEN $1 AND $2
           AND ($3::text IS NULL OR subject = $3) AND ($4::text IS NULL OR activity = $4)
           AND ($5::bigint IS NULL OR role_id = $5) AND {}
         ORDER BY id LIMIT $7",
        range.table.name(),
        words.condition(SEARCHED, "$6"),
    );
    let rows = sqlx::query_as(AssertSqlSafe(query))
        .bind(range.first)
        .bind(range.last)
        .bind(filter.subject)
        .bind(filter.activity)
        .bind(filter.role_id)
        .bind(words.patterns(""))
        .bind(limit)
        .fetch(tx);
    Ok(rows.map(|row: sqlx::Result<EventRow>| Ok(row?.into())))
}

/// The people to whom one kind of change happens, by way of one role.
#[derive(Debug, FromRow)]
pub struct RoleImpact {
    pub subject: Subject,
    pub activity: Activity,
    /// `None` for those who are deactivated, and so lose every role.
    pub role_id: Option<RoleId>,
    pub role_name: Option<String>,
    pub people: i64,
    /// The first few emails.
    pub examples: Vec<String>,
    /// All of the people, or [`SAMPLE_SIZE`] of them who are spread evenly.
    pub sample: Vec<UserId>,
    /// For those who are deactivated, how many hold a role, or lose one in the same run.
    pub people_with_roles: Option<i64>,
}

/// The most people of one kind who are looked at, to find what they have in common.
const SAMPLE_SIZE: i32 = 5_000;

/// A query that reads the people whom the events affect.
fn about_affected_people(range: EventRange, query: &str) -> AssertSqlSafe<String> {
    let start = include_str!("sql/affected_people.sql").replace("{table}", range.table.name());
    AssertSqlSafe(start + query)
}

/// The people whom these events affect, grouped by role and kind of change. Who holds a role is
/// taken from the present, less those whom the run itself assigns, revokes or deactivates.
pub async fn impact_by_role(tx: &mut PgConnection, range: EventRange) -> Result<Vec<RoleImpact>> {
    let query = about_affected_people(range, include_str!("sql/impact_by_role.sql"));
    sqlx::raw_sql("SET LOCAL jit = off").execute(&mut *tx).await?;
    let query = sqlx::query_as(query).bind(range.first).bind(range.last).bind(SAMPLE_SIZE);
    Ok(query.fetch_all(tx).await?)
}

/// One page of the holders whom [`impact_by_role`] counts for a change to this role, by email.
pub async fn affected_holders(
    tx: &mut PgConnection,
    range: Option<EventRange>,
    role: RoleId,
    window: &Window,
) -> Result<Page<Person>> {
    let Some(range) = range else { return Ok(Page { items: Vec::new(), next: None }) };
    let query = about_affected_people(
        range,
        r#"SELECT id, email, name, active FROM affected JOIN rolesync.users ON id = user_id
           WHERE subject = 'role' AND role_id = $3 AND ($4::text IS NULL OR email COLLATE "C" > $4)
           ORDER BY email COLLATE "C" LIMIT $5"#,
    );
    let holders: Vec<Person> = sqlx::query_as(query)
        .bind(range.first)
        .bind(range.last)
        .bind(role)
        .bind(&window.after)
        .bind(window.rows_to_fetch())
        .fetch_all(tx)
        .await?;
    Ok(window.page(holders, |holder| holder.email.clone()))
}

/// These users as the events leave them. Those whom the events do not change are as they are today.
pub async fn users_after(
    tx: &mut PgConnection,
    range: EventRange,
    ids: &[UserId],
) -> Result<HashMap<UserId, User>> {
    let query = format!(
        "SELECT user_id, after FROM rolesync.{}
         WHERE id BETWEEN $1 AND $2 AND subject = 'user' AND user_id = ANY($3) AND after IS NOT NULL
         ORDER BY id",
        range.table.name(),
    );
    let query = sqlx::query_as(AssertSqlSafe(query)).bind(range.first).bind(range.last).bind(ids);
    let snapshots: Vec<(UserId, String)> = query.fetch_all(&mut *tx).await?;
    let mut users: HashMap<UserId, User> = snapshots
        .into_iter()
        .filter_map(|(id, json)| Some((id, serde_json::from_str(&json).ok()?)))
        .collect();
    let others: Vec<UserId> = ids.iter().copied().filter(|id| !users.contains_key(id)).collect();
    users.extend(super::users::by_ids(tx, &others).await?);
    Ok(users)
}

/// All active users, or [`SAMPLE_SIZE`] of them who are spread evenly.
pub async fn sample_of_active_users(tx: &mut PgConnection) -> Result<Vec<UserId>> {
    let query = "SELECT id FROM rolesync.users WHERE active ORDER BY hashint8(id) DESC LIMIT $1";
    Ok(sqlx::query_scalar(query).bind(i64::from(SAMPLE_SIZE)).fetch_all(tx).await?)
}
