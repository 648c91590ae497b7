//! Lists of roles.

use serde::{Deserialize, Serialize};
use sqlx::{FromRow, PgConnection};
use utoipa::{IntoParams, ToSchema};

use crate::model::{OrgId, RoleId, Source};
use crate::store::{Page, Result, Window, sieve};

#[derive(Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RoleFilter {
    /// Part of the name.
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
    let rows = sqlx::query_as(include_str!("list.sql"))
        .bind(&filter.q)
        .bind(filter.source)
        .bind(filter.org)
        .bind(&filter.group)
        .bind(filter.assignable)
        .bind(&window.after)
        .bind(window.rows_to_fetch())
        .bind(filter.q.as_deref().map(sieve::pattern))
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
