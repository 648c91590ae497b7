//! Finding, showing and suspending users.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::{Form, Query};
use chrono::NaiveDate;
use serde::Deserialize;

use super::frame::{Frame, page, page_with};
use super::history::HistoryCursor;
use super::parts::FormError;
use crate::admin::user_draft::UserUpdate;
use crate::admin::{self, Admin, AdminError, delegation};
use crate::model::text::quoted;
use crate::model::{InactiveBecause, Source, User, UserId, iso_date};
use crate::plan::AssignmentMode;
use crate::report::ChangeReport;
use crate::store::delegates::{DelegatedRight, Reach};
use crate::store::history::HistoryOf;
use crate::store::roles::{self, RoleFilter, RoleSummary};
use crate::store::users::status::StatusToday;
use crate::store::users::{self, UserFilter, UserSummary};
use crate::store::{Page, Window};
use crate::web::views::{self, UserView};
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "users.html")]
struct UsersPage {
    frame: Frame,
    filter: UserFilter,
    users: Page<UserSummary>,
    /// The attributes of the users on this page, which the filter suggests.
    attribute_names: Vec<String>,
    /// For a delegate, the sentence that says whom they look after.
    scope: Option<String>,
}

impl UsersPage {
    fn is_chosen(&self, status: &StatusToday) -> bool {
        self.filter.status == Some(*status)
    }
}

#[derive(Template)]
#[template(path = "user.html")]
struct UserPage {
    frame: Frame,
    view: UserView,
    assignable: Page<RoleSummary>,
    /// How many more roles the user can get. `None` where a new role replaces the old.
    available: Option<u32>,
    /// Whether the number of roles for one user is limited at all.
    has_limit: bool,
    today: NaiveDate,
    /// It is empty for a delegate, because a history names other people.
    history: Page<ChangeReport>,
    may_edit: bool,
    /// Whether the visitor may suspend or resume this user.
    may_suspend: bool,
}

impl UserPage {
    /// Whether to offer an erasure. The erasure makes its own checks.
    fn can_be_erased(&self) -> bool {
        let user = &self.view.user;
        !user.status().is_listed()
            || (!user.active && user.suspension.is_none() && user.period().is_over(self.today))
    }

    /// Why they have no access, if that is so.
    fn absence(&self) -> Option<String> {
        let User { active, suspension, inactive_because, start_date, end_date, source, .. } =
            &self.view.user;
        let why = match (suspension.as_deref(), inactive_because) {
            (Some(""), _) => "This user is suspended, whatever the files say.".to_owned(),
            (Some(reason), _) => {
                format!("This user is suspended, whatever the files say: {}.", quoted(reason))
            }
            _ if self.view.is_suspended_by_hold => {
                let why = "This user is suspended while a held run waits, because its files say that they have left.";
                why.to_owned()
            }
            _ if iso_date(end_date).is_some_and(|end| end < self.today) => {
                format!("Their last day was {end_date}.")
            }
            _ if iso_date(start_date).is_some_and(|start| start > self.today) => {
                format!("They start on {start_date}.")
            }
            _ if *active => return None,
            (_, Some(InactiveBecause::Withheld)) => {
                "They are between two periods of employment.".to_owned()
            }
            (_, Some(InactiveBecause::Left)) => {
                "This user is deactivated, because a file says that they have left.".to_owned()
            }
            _ if *source == Source::Csv => {
                "This user is deactivated, because no file lists them.".to_owned()
            }
            _ => "This user is deactivated.".to_owned(),
        };
        Some(format!("{why} Any roles that they hold grant nothing."))
    }
}

#[derive(Template)]
#[template(path = "user_suspend.html")]
struct SuspendPage {
    frame: Frame,
    id: UserId,
    user: User,
    reason: String,
    form_error: FormError,
}

#[derive(Deserialize)]
pub struct Suspension {
    #[serde(default)]
    reason: String,
}

#[derive(Deserialize)]
pub struct Activation {
    active: bool,
}

pub async fn list(
    State(app): State<App>,
    frame: Frame,
    reach: Reach,
    Query(filter): Query<UserFilter>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let users = users::search(&mut tx, reach, &filter, &window).await?;
    let shown = Vec::from_iter(users.items.iter().map(|user| user.id));
    let attribute_names = users::attribute_names(&mut tx, &shown).await?;
    let mut scope = None;
    if let Some(delegate) = reach.delegate() {
        scope = Some(delegation::describe_scope(&delegation::scope_of(&mut tx, delegate).await?));
    }
    page(UsersPage { frame, filter, users, attribute_names, scope })
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
    Query(cursor): Query<HistoryCursor>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let view = views::user(&app, &mut tx, admin.reach, id).await?;
    let mut assignable = Page { items: Vec::new(), next: None };
    let mut history = Page { items: Vec::new(), next: None };
    if admin.reach == Reach::Everyone {
        let filter = RoleFilter { assignable: true, ..RoleFilter::default() };
        assignable = roles::list(&mut tx, &filter, &Window::largest()).await?;
        assignable.items.retain(|role| !view.roles.iter().any(|held| held.id == role.id));
        history = cursor.read(&mut tx, HistoryOf::User(id)).await?;
    }
    let policy = app.constraints().policy;
    let available = (policy.assignment_mode == AssignmentMode::Multiple)
        .then(|| policy.max_roles_per_user.saturating_sub(view.roles.len() as u32));
    let has_limit = policy.max_roles_per_user != crate::plan::Policy::NO_LIMIT;
    let today = users::calendar::today(&mut tx).await?;
    let edits_users = frame.has(DelegatedRight::EditUsers);
    let may_edit = edits_users && is_allowed(admin.find_editable(&mut tx, id).await)?;
    let may_suspend =
        edits_users && is_allowed(admin.find_suspendable(&mut tx, &view.user.email).await)?;
    page(UserPage {
        frame,
        view,
        assignable,
        available,
        has_limit,
        today,
        history,
        may_edit,
        may_suspend,
    })
}

/// Whether a check has passed. The page offers only the changes that would pass theirs.
fn is_allowed<T>(outcome: admin::Result<T>) -> Result<bool> {
    match outcome {
        Ok(_) => Ok(true),
        Err(AdminError::Forbidden(_) | AdminError::Refused(_)) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

pub async fn set_active(
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
    Form(Activation { active }): Form<Activation>,
) -> Result<Response> {
    let update = UserUpdate { active: Some(active), ..UserUpdate::default() };
    let email = admin.update_user(id, &update).await?.email;
    let verb = if active { "Reactivated" } else { "Deactivated" };
    frame.done(&format!("/users/{id}"), &format!("{verb} {email}."))
}

pub async fn confirm_suspend(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let user = admin::users::find_within(&mut tx, admin.reach, id).await?;
    admin.find_suspendable(&mut tx, &user.email).await?;
    page(SuspendPage { frame, id, user, reason: String::new(), form_error: FormError::default() })
}

pub async fn suspend(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
    Form(Suspension { reason }): Form<Suspension>,
) -> Result<Response> {
    let user = admin::users::find_within(&mut *app.read().await?, admin.reach, id).await?;
    match admin.suspend(&user.email, &reason).await.map_err(FormError::from) {
        Ok(_) => frame.done(&format!("/users/{id}"), &format!("Suspended {}.", user.email)),
        Err(form_error) => {
            page_with(form_error.status(), SuspendPage { frame, id, user, reason, form_error })
        }
    }
}

pub async fn resume(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
) -> Result<Response> {
    let email = admin::users::find_within(&mut *app.read().await?, admin.reach, id).await?.email;
    admin.resume(&email).await?;
    frame.done(&format!("/users/{id}"), &format!("{email} is no longer suspended."))
}
