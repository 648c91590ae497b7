//! Finding users among a million. Words use a trigram index if there is one, and need none.

use serde::{Deserialize, Deserializer, Serialize};
use sqlx::{AssertSqlSafe, FromRow, PgConnection};
use utoipa::{IntoParams, ToSchema};

use super::calendar;
use super::status::StatusToday;
use crate::model::text::fold;
use crate::model::{RoleId, Source, UserId};
use crate::store::delegates::Reach;
use crate::store::words::Words;
use crate::store::{Page, Result, Window, prefilter};

/// The next users in email order. A filter that many users pass fills its page within these. One that
/// few pass is quicker if it reads the whole table in its own order than if it walks all of the index.
const NEXT_IN_ORDER: &str = "(SELECT * FROM rolesync.users
    WHERE rolesync.fold(email) COLLATE \"C\" > $1 ORDER BY rolesync.fold(email) COLLATE \"C\" LIMIT 5000)";
/// For how many matches a delegate's reach is checked one by one.
const MOST_ASKED_SINGLY: u32 = 500;
/// The text that is searched, exactly as the index has it.
const SEARCHED: &str = "rolesync.user_search_text(name, email, employee_id, attributes)";
/// The part of that text in which an address is looked for if no email starts with it.
const IDS_AND_ATTRIBUTES: &str = "rolesync.user_search_text('', '', employee_id, attributes)";

#[derive(Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UserFilter {
    /// Words of a name, email, employee id or attribute value, in any order and with or without
    /// accents. One word with an `@` inside it is the start of an email. If no email starts with it,
    /// it is looked for in employee ids and attribute values.
    pub q: Option<String>,
    /// Only the user with exactly this email, in any case.
    #[serde(default, deserialize_with = "even_if_empty")]
    pub email: Option<String>,
    /// Only the user with exactly this employee id.
    #[serde(default, deserialize_with = "even_if_empty")]
    pub employee_id: Option<String>,
    /// Only the users whose `Groups` column has this name.
    pub csv_group: Option<String>,
    /// Only the users who do not hold the role with this id.
    #[param(value_type = Option<i64>)]
    pub without_role: Option<RoleId>,
    /// Only the users who have this status today.
    #[param(inline)]
    pub status: Option<StatusToday>,
    /// Only the users who have an attribute of this name, in any case.
    pub attribute: Option<String>,
    /// Only the users whose `attribute` has exactly this value, in any case. Without `attribute`, any
    /// attribute may have it.
    pub value: Option<String>,
}

/// A caller whose variable is blank must get nobody, and not everybody.
fn even_if_empty<'de, D: Deserializer<'de>>(
    given: D,
) -> std::result::Result<Option<String>, D::Error> {
    String::deserialize(given).map(Some)
}

#[derive(Debug, Serialize, FromRow, ToSchema)]
pub struct UserSummary {
    pub id: UserId,
    pub email: String,
    pub name: String,
    pub employee_id: Option<String>,
    pub active: bool,
    pub is_suspended: bool,
    pub status: StatusToday,
    pub source: Source,
    pub role_count: i64,
}

/// One way to read the users.
struct Attempt {
    users: &'static str,
    /// `OFFSET 0` keeps the planner from walking the email index for its order.
    fence: &'static str,
}

const BY_INDEX: Attempt = Attempt { users: "rolesync.users", fence: "" };
const AMONG_THE_NEXT: Attempt = Attempt { users: NEXT_IN_ORDER, fence: "" };
const WHOLE_TABLE: Attempt = Attempt { users: "rolesync.users", fence: "OFFSET 0" };

/// One page of the users within reach who pass the filter. Exact matches come first, then whole
/// words, then parts of words, and then matches in attributes. Each of these is in email order.
pub async fn search(
    tx: &mut PgConnection,
    reach: Reach,
    filter: &UserFilter,
    window: &Window,
) -> Result<Page<UserSummary>> {
    let typed = filter.q.as_deref().map(str::trim);
    let address = typed.filter(|text| looks_like_address(text)).map(fold);
    let start = match &address {
        Some(address) if starts_an_email(tx, reach, address).await? => Some(address.clone()),
        _ => None,
    };
    let words = Words::of(tx, if start.is_some() { None } else { typed }).await?;
    let mut has_words = words.condition(SEARCHED, "$3");
    if address.is_some() {
        // A search for ann@example.com must not find joann@example.com.
        has_words = format!("{has_words} AND {}", words.condition(IDS_AND_ATTRIBUTES, "$3"));
    }
    let after = fold(window.after.as_deref().unwrap_or_default());
    let group = filter.csv_group.as_deref().map(fold);
    let attribute = filter.attribute.as_deref().map(fold).filter(|name| !name.is_empty());
    let value = filter.value.as_deref().map(fold).filter(|value| !value.is_empty());
    let today = calendar::today(tx).await?;

    let is_narrow = start.is_some() || filter.email.is_some() || filter.employee_id.is_some();
    let is_filtered =
        group.is_some() || filter.status.is_some() || attribute.is_some() || value.is_some();
    let attempts: &[Attempt] = if !words.is_empty() {
        &[WHOLE_TABLE]
    } else if is_filtered && !is_narrow {
        &[AMONG_THE_NEXT, WHOLE_TABLE]
    } else {
        &[BY_INDEX]
    };
    let ask_each = reach.condition_for_few("sifted.id");
    let list_all = reach.condition("sifted.id");
    let mut ordinal = "0";
    let is_within_reach = if is_narrow || reach == Reach::Everyone {
        ask_each
    } else if words.is_empty() {
        list_all
    } else {
        // Words usually match few users. The whole scope is listed only if they match more.
        ordinal = "row_number() OVER ()";
        format!("CASE WHEN ordinal <= {MOST_ASKED_SINGLY} THEN {ask_each} ELSE {list_all} END")
    };
    let sorting = Sorting::of(&words, reach);
    // Compiling the query takes longer than it saves.
    sqlx::raw_sql("SET LOCAL jit = off").execute(&mut *tx).await?;
    let mut rows: Vec<UserSummary> = Vec::new();
    for attempt in attempts {
        let query = include_str!("search.sql")
            .replace("{users}", attempt.users)
            .replace("{fence}", attempt.fence)
            .replace("{words}", &has_words)
            .replace("{reach}", &is_within_reach)
            .replace("{ordinal}", ordinal)
            .replace("{rank}", &sorting.rank)
            .replace("{position}", &sorting.position)
            .replace("{order}", sorting.order);
        rows = sqlx::query_as(AssertSqlSafe(query))
            .bind(&*after)
            .bind(start.as_deref())
            .bind(words.patterns(""))
            .bind(words.patterns(" "))
            .bind(group.as_deref())
            .bind(group.as_deref().map(prefilter::pattern))
            .bind(window.rows_to_fetch())
            .bind(filter.email.as_deref().map(|email| fold(email).into_owned()))
            .bind(&filter.employee_id)
            .bind(filter.without_role)
            .bind(typed)
            .bind(words.letters())
            .bind(today)
            .bind(filter.status.map(StatusToday::as_str))
            .bind(attribute.as_deref())
            .bind(value.as_deref())
            .bind(value.as_deref().or(attribute.as_deref()).and_then(pattern_in_json))
            .fetch_all(&mut *tx)
            .await?;
        if rows.len() as i64 == window.rows_to_fetch() {
            break;
        }
    }
    Ok(window.page(rows, |user| user.email.clone()))
}

fn looks_like_address(text: &str) -> bool {
    text.find('@').is_some_and(|at| at > 0) && !text.contains(char::is_whitespace)
}

/// Whether the email of anyone within reach starts with this folded text.
async fn starts_an_email(tx: &mut PgConnection, reach: Reach, start: &str) -> Result<bool> {
    // The order makes the planner use the email index.
    let query = format!(
        r#"SELECT FROM rolesync.users
           WHERE rolesync.fold(email) COLLATE "C" BETWEEN $1 AND $1 || U&'\+10FFFF' AND {}
           ORDER BY rolesync.fold(email) COLLATE "C" LIMIT 1"#,
        reach.condition_for_few("users.id")
    );
    Ok(sqlx::query(AssertSqlSafe(query)).bind(start).fetch_optional(tx).await?.is_some())
}

/// The prefilter for a text inside JSON. A text that JSON writes with escapes has none.
fn pattern_in_json(text: &str) -> Option<String> {
    if text.contains(|c: char| c == '"' || c == '\\' || c.is_control()) {
        None
    } else {
        Some(prefilter::pattern(text))
    }
}

/// The parts of the query that put the users in order.
struct Sorting {
    /// How well a user matches. The best matches have 0.
    rank: String,
    /// The condition that a user comes after the cursor.
    position: String,
    order: &'static str,
}

impl Sorting {
    fn of(words: &Words, reach: Reach) -> Self {
        if words.is_empty() {
            return Self { rank: "0".to_owned(), position: "key > $1".to_owned(), order: "key" };
        }
        let has_whole_words =
            words.condition("' ' || replace(rolesync.plain(name), ',', ' ') || ' '", "$4");
        let needs_no_attribute =
            words.condition("rolesync.search_text(name, email, employee_id)", "$3");
        // A name that has all the words whole, and no more letters than they, is the one that was typed.
        let rank = format!(
            "CASE WHEN lower(employee_id) = lower($11 COLLATE \"C\") THEN 0
                  WHEN {has_whole_words} THEN (length(translate(rolesync.plain(name), ' ,', '')) <> $12)::int
                  WHEN lower(split_part(email, '@', 1) COLLATE \"C\") = lower($11 COLLATE \"C\") THEN 1
                  WHEN {needs_no_attribute} THEN 2
                  ELSE 3 END"
        );
        // The caller chooses the cursor, so its rank must say nothing about a user who is out of reach.
        let rank_of_cursor = format!(
            "SELECT {rank} FROM rolesync.users WHERE rolesync.fold(email) COLLATE \"C\" = $1 AND {}",
            reach.condition_for_few("users.id")
        );
        let position = format!("($1 = '' OR (rank, key) > (coalesce(({rank_of_cursor}), 2), $1))");
        Self { rank, position, order: "rank, key" }
    }
}

/// The names of the attributes that these users have.
pub async fn attribute_names(tx: &mut PgConnection, users: &[UserId]) -> Result<Vec<String>> {
    let query = "SELECT DISTINCT jsonb_object_keys(attributes) FROM rolesync.users WHERE id = ANY($1) ORDER BY 1";
    Ok(sqlx::query_scalar(query).bind(users).fetch_all(tx).await?)
}
