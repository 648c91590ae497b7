//! What a plan needs to know of stored users besides their digest.

use sqlx::{AssertSqlSafe, PgConnection};

use crate::model::{Detail, Field, UserId};
use crate::plan::cycles::Link;
use crate::store::Result;

/// The manager links from these users upwards.
pub async fn links_above(tx: &mut PgConnection, emails: &[String]) -> Result<Vec<Link>> {
    if emails.is_empty() {
        return Ok(Vec::new());
    }
    let query = r#"WITH RECURSIVE links (email, manager) AS (
             SELECT NULL::text, unnest($1::text[])
             UNION
             SELECT above.* FROM links, LATERAL (
                 SELECT email, manager_email FROM rolesync.users
                 WHERE rolesync.fold(email) COLLATE "C" = rolesync.fold(links.manager) AND manager_email <> ''
                 OFFSET 0) AS above)
         SELECT email, manager FROM links WHERE email IS NOT NULL"#;
    Ok(sqlx::query_as(query).bind(emails).fetch_all(tx).await?)
}

/// How many of these users have each detail. With `file`, its other active users count too.
pub async fn details_had(
    tx: &mut PgConnection,
    ids: &[UserId],
    file: Option<&str>,
) -> Result<Vec<(Detail, usize)>> {
    let fields = Field::ALL.map(|it| format!("('{0}', {0}::text <> '')", it.key())).join(", ");
    let query = format!(
        "SELECT is_attribute, had.name, count(*) FROM rolesync.users, LATERAL (
             SELECT true, jsonb_object_keys(attributes)
             UNION ALL
             SELECT false, detail
             FROM (VALUES ('manager', manager_email <> ''), ('Groups', groups <> '{{}}'), {fields}) AS it (detail, has)
             WHERE has) AS had (is_attribute, name)
         WHERE id = ANY($1) OR source_file = $2 AND active
         GROUP BY 1, 2 ORDER BY 1, 2"
    );
    let rows: Vec<(bool, String, i64)> =
        sqlx::query_as(AssertSqlSafe(query)).bind(ids).bind(file).fetch_all(tx).await?;
    let standard =
        || [Detail::Manager, Detail::Groups].into_iter().chain(Field::ALL.map(Detail::Field));
    let detail = |(is_attribute, name, count): (bool, String, i64)| {
        let known = standard().find(|it| !is_attribute && it.header() == name);
        (known.unwrap_or(Detail::Attribute(name)), count as usize)
    };
    Ok(rows.into_iter().map(detail).collect())
}
