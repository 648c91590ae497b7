//! Finding users among a million, without an index that would slow their first load.

use serde::{Deserialize, Serialize};
use sqlx::{AssertSqlSafe, FromRow, PgConnection};
use utoipa::{IntoParams, ToSchema};

use crate::model::text::fold;
use crate::model::{Source, UserId};
use crate::store::{Page, Result, Window, sieve};

/// A common word fills its page within these. A rare one is found sooner by reading the whole
/// table in its own order than by walking all of the index.
const NEXT_IN_ORDER: &str = "(SELECT * FROM rolesync.users
    WHERE rolesync.fold(email) COLLATE \"C\" > $1 ORDER BY rolesync.fold(email) COLLATE \"C\" LIMIT 5000)";

#[derive(Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UserFilter {
    /// Part of a name or email. Text with an `@` inside it is the start of an email.
    pub q: Option<String>,
    /// Only the users whose `Groups` column has this name.
    pub csv_group: Option<String>,
}

#[derive(Debug, Serialize, FromRow, ToSchema)]
pub struct UserSummary {
    pub id: UserId,
    pub email: String,
    pub name: String,
    pub active: bool,
    pub source: Source,
    pub role_count: i64,
}

/// In email order.
pub async fn search(
    tx: &mut PgConnection,
    filter: &UserFilter,
    window: &Window,
) -> Result<Page<UserSummary>> {
    let words = filter.q.as_deref().map(fold).filter(|words| !words.is_empty());
    let (start, part) = match words.as_deref() {
        Some(words) if words.find('@').is_some_and(|at| at > 0) => (Some(words), None),
        words => (None, words),
    };
    let after = fold(window.after.as_deref().unwrap_or_default());
    let group = filter.csv_group.as_deref().map(fold);
    let needs_scan = start.is_none() && (part.is_some() || group.is_some());
    // OFFSET 0 keeps the planner from walking the index for its order.
    let attempts: &[_] = if needs_scan {
        &[(NEXT_IN_ORDER, ""), ("rolesync.users", "OFFSET 0")]
    } else {
        &[("rolesync.users", "")]
    };
    // Compiling the query takes longer than it saves.
    sqlx::raw_sql("SET LOCAL jit = off").execute(&mut *tx).await?;
    let mut rows: Vec<UserSummary> = Vec::new();
    for (users, fence) in attempts {
        let query = include_str!("search.sql").replace("{users}", users).replace("{fence}", fence);
        rows = sqlx::query_as(AssertSqlSafe(query))
            .bind(&*after)
            .bind(start)
            .bind(part)
            .bind(part.map(sieve::pattern))
            .bind(group.as_deref())
            .bind(group.as_deref().map(sieve::pattern))
            .bind(window.rows_to_fetch())
            .fetch_all(&mut *tx)
            .await?;
        if rows.len() as i64 == window.rows_to_fetch() {
            break;
        }
    }
    Ok(window.page(rows, |user| user.email.clone()))
}
