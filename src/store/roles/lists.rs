//! Lists of roles.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::{AssertSqlSafe, FromRow, PgConnection};
use utoipa::{IntoParams, ToSchema};

use crate::model::{BY_RULE, OrgId, RoleId, Source, UserId};
use crate::store::words::Words;
use crate::store::{Page, Result, Window};

#[derive(Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RoleFilter {
    /// Words of the name, in any order and with or without accents.
    pub q: Option<String>,
    #[param(inline)]
    pub source: Option<Source>,
    /// Only the roles directly under the org with this id.
    #[param(value_type = Option<i64>)]
    pub org: Option<OrgId>,
    /// Only the roles whose user scope is the group of this name.
    pub group: Option<String>,
    /// Only the roles that are not from a CSV file, and so can be assigned here.
    #[serde(default)]
    pub assignable: bool,
}

#[derive(Debug, Serialize, FromRow, ToSchema)]
pub struct RoleSummary {
    pub id: RoleId,
    pub name: String,
    pub description: String,
    pub source: Source,
    pub active: bool,
    pub org_id: Option<OrgId>,
    pub holder_count: i64,
}

pub async fn list(
    tx: &mut PgConnection,
    filter: &RoleFilter,
    window: &Window,
) -> Result<Page<RoleSummary>> {
    let words = Words::of(tx, filter.q.as_deref()).await?;
    let query =
        include_str!("list.sql").replace("{words}", &words.condition("rolesync.plain(name)", "$1"));
    let rows = sqlx::query_as(AssertSqlSafe(query))
        .bind(words.patterns(""))
        .bind(filter.source)
        .bind(filter.org)
        .bind(&filter.group)
        .bind(filter.assignable)
        .bind(&window.after)
        .bind(window.rows_to_fetch())
        .fetch_all(tx)
        .await?;
    Ok(window.page(rows, |role: &RoleSummary| role.name.clone()))
}

#[derive(Debug, FromRow)]
pub struct OrgRole {
    pub id: RoleId,
    pub name: String,
    pub org_id: OrgId,
    /// How many roles the org has, shown or not.
    pub siblings: i64,
}

/// The first `per_org` roles of each of these orgs.
pub async fn of_orgs(tx: &mut PgConnection, orgs: &[OrgId], per_org: i64) -> Result<Vec<OrgRole>> {
    let query = "SELECT role.* FROM unnest($1::bigint[]) AS org (id), LATERAL (
             SELECT id, name, org_id, count(*) OVER () AS siblings FROM rolesync.roles WHERE org_id = org.id
             ORDER BY rolesync.fold(name) COLLATE \"C\" LIMIT $2) AS role";
    Ok(sqlx::query_as(query).bind(orgs).bind(per_org).fetch_all(tx).await?)
}

/// How someone holds a role.
#[derive(Debug, Clone, Copy, Default)]
pub struct Terms {
    pub valid_until: Option<DateTime<Utc>>,
    pub is_by_rule: bool,
}

pub async fn terms(
    tx: &mut PgConnection,
    role: RoleId,
    holders: &[UserId],
) -> Result<BTreeMap<UserId, Terms>> {
    let query = "SELECT user_id, CASE WHEN isfinite(valid_until) THEN valid_until END, source_file IS NOT DISTINCT FROM $3
         FROM rolesync.assignments WHERE role_id = $1 AND user_id = ANY($2)";
    let rows = sqlx::query_as(query).bind(role).bind(holders).bind(BY_RULE).fetch_all(tx).await?;
    Ok(rows
        .into_iter()
        .map(|(user, valid_until, is_by_rule)| (user, Terms { valid_until, is_by_rule }))
        .collect())
}
