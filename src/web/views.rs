//! What the console shows and the API returns.

use chrono::{DateTime, Utc};
use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use utoipa::{IntoParams, ToSchema};

use super::{App, HttpError, Result};
use crate::admin::{self, AdminError, RoleDraft, delegation};
use crate::model::{OrgRef, RoleId, RunId, Source, User, UserId};
use crate::report::{self, ChangeReport, Effect};
use crate::store::access::{self, Decision, HeldRole, PageRange, Permission, Person, Question};
use crate::store::delegates::{self, DelegatedRight, Reach};
use crate::store::events::{self, EventRange, Filter};
use crate::store::groups::{self, Group};
use crate::store::history::{self, HistoryOf};
use crate::store::review::{self, ChangeFilter};
use crate::store::runs::{self, Run, RunFilter, RunStatus};
use crate::store::users::status::{self, StatusToday};
use crate::store::{Page, Window, assignments, held_leavers, roles};

#[derive(Debug, Serialize, ToSchema)]
pub struct RoleView {
    pub id: RoleId,
    pub source: Source,
    /// Rises with every change. An edit must name it.
    pub revision: i64,
    /// Rises when a scope changes.
    pub scope_revision: i64,
    pub definition: RoleDraft,
    /// The explicit grants and those that they imply.
    pub effective_permissions: Vec<Permission>,
    pub holder_count: u32,
    /// The file that last stated a `csv` role.
    pub file: Option<String>,
    /// The org feed's id for an `org` role.
    pub customer_id: Option<String>,
    pub org: Option<OrgRef>,
    /// The rule by which a `csv` role is assigned.
    pub assign_to: Option<String>,
}

pub async fn role(tx: &mut PgConnection, id: RoleId) -> Result<RoleView> {
    let role = admin::roles::find(tx, id).await?;
    Ok(RoleView {
        id,
        source: role.source,
        revision: roles::revision(tx, id).await?,
        scope_revision: role.scope_revision,
        effective_permissions: access::permissions_from(tx, &role.definition.permissions).await?,
        holder_count: assignments::count_holders(tx, id).await?,
        assign_to: role.definition.assign_to.clone().map(String::from),
        definition: role.definition.into(),
        file: role.file,
        customer_id: role.customer_id,
        org: role.org,
    })
}

pub async fn holders(tx: &mut PgConnection, id: RoleId, window: &Window) -> Result<Page<Person>> {
    let range =
        PageRange { after_email: window.after.as_deref(), limit: Some(window.rows_to_fetch()) };
    Ok(window.page(access::holders(tx, id, range).await?, |holder| holder.email.clone()))
}

#[derive(Debug, Serialize, ToSchema)]
pub struct UserView {
    pub id: UserId,
    #[serde(flatten)]
    pub user: User,
    pub status: StatusToday,
    /// Whether `manager` is null only because the caller is a delegate who may not see that person.
    pub is_manager_hidden: bool,
    pub is_administrator: bool,
    /// Whether they have no access because a held run states that they have left.
    pub is_suspended_by_hold: bool,
    pub roles: Vec<HeldRole>,
    /// The groups made in the UI. `groups` has those that the user's file names.
    pub ui_groups: Vec<Group>,
}

/// A user as this caller may see them.
pub async fn user(app: &App, tx: &mut PgConnection, reach: Reach, id: UserId) -> Result<UserView> {
    let mut user = admin::users::find_within(tx, reach, id).await?;
    let mut is_manager_hidden = false;
    if let Some(manager) = &user.manager
        && !delegation::knows_manager(tx, reach, manager).await?
    {
        user.manager = None;
        is_manager_hidden = true;
    }
    let mut sees_groups = true;
    if let Some(delegate) = reach.delegate() {
        // Periods name managers and addresses, and an administrator's reason may name anyone.
        user.periods.clear();
        if user.suspension.is_some() && !delegates::has_delegated_suspension(tx, id).await? {
            user.suspension = Some(String::new());
        }
        sees_groups = delegate.may(tx, DelegatedRight::ReadGroups, None).await?;
    }
    Ok(UserView {
        id,
        status: status::of(tx, id).await?.ok_or_else(|| AdminError::missing("user", id))?,
        is_manager_hidden,
        is_administrator: admin::administrators::includes(tx, &app.constraints(), &user.email)
            .await?,
        is_suspended_by_hold: held_leavers::is_suspended(tx, id).await?,
        roles: access::roles_of(tx, id).await?,
        ui_groups: if sees_groups { groups::of_user(tx, reach, id).await? } else { Vec::new() },
        user,
    })
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ScheduleView {
    /// Whether auto sync is on.
    pub enabled: bool,
    /// Null for a cron schedule.
    pub time: Option<String>,
    pub timezone: String,
    #[schema(example = "daily at 02:30 Europe/Berlin")]
    pub description: String,
    pub next_run: Option<DateTime<Utc>>,
    /// How often the drop folder is polled, if it is.
    pub watch: Option<String>,
    /// Whether the config allows an override.
    pub allow_override: bool,
    /// Who overrode the config's schedule. Null while the config's applies.
    pub overridden_by: Option<String>,
    pub overridden_at: Option<DateTime<Utc>>,
}

pub async fn schedule(app: &App) -> Result<ScheduleView> {
    let (schedule, state) = app.shared.schedule().await?;
    Ok(ScheduleView {
        enabled: schedule.is_enabled,
        time: schedule.timetable.time().map(|time| time.to_string()),
        timezone: schedule.timetable.zone.to_string(),
        description: schedule.timetable.to_string(),
        next_run: schedule.next_slot(Utc::now()),
        watch: schedule.watch.map(|period| humantime::format_duration(period).to_string()),
        allow_override: app.constraints().may_override_schedule,
        overridden_by: if schedule.is_overridden { state.override_by } else { None },
        overridden_at: if schedule.is_overridden { state.override_at } else { None },
    })
}

/// The cursor of a list that is in id order.
pub fn after_id(window: &Window) -> Result<Option<i64>> {
    window.after.as_deref().map(str::parse).transpose().map_err(|_| {
        HttpError::bad_request("`after` is not from this list. Send the previous page's `next`.")
    })
}

pub async fn run(tx: &mut PgConnection, id: RunId) -> Result<Run> {
    Ok(runs::get(tx, id).await?.ok_or_else(|| AdminError::missing("run", id))?)
}

#[derive(Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RunQuery {
    /// Only the runs with this status. A held run keeps it whatever its `resolution`.
    #[param(inline)]
    pub status: Option<RunStatus>,
}

/// One page of runs, newest first.
pub async fn runs(tx: &mut PgConnection, query: &RunQuery, window: &Window) -> Result<Page<Run>> {
    let statuses = query.status.as_slice();
    let before = after_id(window)?.map(RunId);
    let filter = RunFilter { statuses, before, ..RunFilter::default() };
    let rows = runs::list(tx, filter, window.rows_to_fetch()).await?;
    Ok(window.page(rows, |run| run.id.to_string()))
}

/// One page of the audit trail, oldest first.
pub async fn changes(
    tx: &mut PgConnection,
    filter: Filter,
    window: &Window,
) -> Result<Page<ChangeReport>> {
    let filter =
        Filter { after_id: after_id(window)?, limit: Some(window.rows_to_fetch()), ..filter };
    let rows = events::read(tx, &filter).map_ok(ChangeReport::from).try_collect().await?;
    Ok(window.page(rows, |change| change.id.to_string()))
}

/// One page of a user's or a role's history, newest first.
pub async fn history(
    tx: &mut PgConnection,
    of: HistoryOf,
    window: &Window,
) -> Result<Page<ChangeReport>> {
    let events = history::read(tx, of, after_id(window)?, window.rows_to_fetch()).await?;
    Ok(window
        .page(events.into_iter().map(ChangeReport::from).collect(), |change| change.id.to_string()))
}

/// One page of a run's changes. `range` is that of [`Run::events`].
pub async fn changes_of_run(
    tx: &mut PgConnection,
    range: Option<EventRange>,
    filter: &ChangeFilter,
    window: &Window,
) -> Result<Page<ChangeReport>> {
    let Some(range) = range else { return Ok(Page { items: Vec::new(), next: None }) };
    let first = after_id(window)?.map_or(range.first, |id| id.saturating_add(1).max(range.first));
    let range = EventRange { first, ..range };
    let limit = Some(window.rows_to_fetch());
    let changes = review::changes(tx, range, filter, limit).await?;
    let rows = changes.map_ok(ChangeReport::from).try_collect().await?;
    Ok(window.page(rows, |change| change.id.to_string()))
}

pub async fn effects(tx: &mut PgConnection, range: Option<EventRange>) -> Result<Vec<Effect>> {
    match range {
        Some(range) => Ok(report::effects(tx, range).await?),
        None => Ok(Vec::new()),
    }
}

/// One decision for each question, in order. The caller has checked their actions and entities.
pub async fn decide(tx: &mut PgConnection, questions: &[Question]) -> Result<Vec<Decision>> {
    if questions.iter().any(Question::has_control_character) {
        return Err(HttpError::bad_request("A question holds a control character. Remove it."));
    }
    Ok(access::decide(tx, questions).await?)
}
