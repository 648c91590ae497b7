//! Named user groups and their members.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::{Form, Query};
use serde::Deserialize;

use super::frame::{Frame, page, page_with};
use super::parts::{Confirmation, FormError};
use crate::admin::{self, Admin};
use crate::model::text::{counted, quoted};
use crate::model::{Source, UserId};
use crate::store::access::Person;
use crate::store::delegates::{DelegatedRight, Reach};
use crate::store::groups::{self, CsvGroup, Group, GroupId};
use crate::store::roles::RoleSummary;
use crate::store::users::{self, UserFilter, UserSummary};
use crate::store::{Page, Window};
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "groups.html")]
struct GroupsPage {
    frame: Frame,
    groups: Page<Group>,
    name: String,
    form_error: FormError,
}

#[derive(Template)]
#[template(path = "csv_groups.html")]
struct CsvGroupsPage {
    frame: Frame,
    groups: Page<CsvGroup>,
}

#[derive(Template)]
#[template(path = "group.html")]
struct GroupPage {
    frame: Frame,
    group: Group,
    members: Page<Person>,
    /// The roles whose user scope this group is. It is empty for a delegate.
    scope_of: Vec<RoleSummary>,
}

#[derive(Template)]
#[template(path = "group_add.html")]
struct PickerPage {
    frame: Frame,
    group: Group,
    filter: UserFilter,
    users: Page<UserSummary>,
}

#[derive(Deserialize)]
pub struct Tab {
    source: Option<Source>,
}

#[derive(Deserialize)]
pub struct NewGroup {
    name: String,
}

#[derive(Deserialize)]
pub struct Membership {
    user: UserId,
    member: bool,
}

pub async fn list(
    State(app): State<App>,
    frame: Frame,
    reach: Reach,
    Query(tab): Query<Tab>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    if tab.source == Some(Source::Csv) {
        return page(CsvGroupsPage {
            frame,
            groups: groups::list_from_files(&mut tx, reach, &window).await?,
        });
    }
    let groups = groups::list(&mut tx, reach, &window).await?;
    page(GroupsPage { frame, groups, name: String::new(), form_error: FormError::default() })
}

pub async fn create(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Form(NewGroup { name }): Form<NewGroup>,
) -> Result<Response> {
    match admin.create_group(&name).await.map_err(FormError::from) {
        Ok(Group { id, name, .. }) => {
            frame.done(&format!("/groups/{id}"), &format!("Created the group {}.", quoted(&name)))
        }
        Err(form_error) => {
            let groups =
                groups::list(&mut *app.read().await?, admin.reach, &Window::default()).await?;
            page_with(form_error.status(), GroupsPage { frame, groups, name, form_error })
        }
    }
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    reach: Reach,
    Path(id): Path<GroupId>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let group = admin::groups::find(&mut tx, reach, id).await?;
    let members = groups::members(&mut tx, reach, id, &window).await?;
    let scope_of = match reach {
        Reach::Everyone => admin::groups::roles_scoped_to(&mut tx, &group.name).await?,
        Reach::Delegate(_) => Vec::new(),
    };
    page(GroupPage { frame, group, members, scope_of })
}

pub async fn pick_user(
    State(app): State<App>,
    frame: Frame,
    reach: Reach,
    Path(id): Path<GroupId>,
    Query(filter): Query<UserFilter>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let group = admin::groups::find(&mut tx, reach, id).await?;
    let users = users::search(&mut tx, reach, &filter, &window).await?;
    page(PickerPage { frame, group, filter, users })
}

pub async fn set_member(
    frame: Frame,
    admin: Admin,
    Path(id): Path<GroupId>,
    Form(Membership { user, member }): Form<Membership>,
) -> Result<Response> {
    let email = admin.set_member(id, user, member).await?.email;
    let state = if member { "now a member" } else { "no longer a member" };
    frame.done(&format!("/groups/{id}"), &format!("{email} is {state}."))
}

pub async fn confirm_delete(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<GroupId>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let group = admin.find_deletable(&mut tx, id).await?;
    let scope_of = admin::groups::roles_scoped_to(&mut tx, &group.name).await?;
    let mut consequences =
        vec![format!("It has {}. No user is deleted.", counted(group.member_count, "member"))];
    let loses_reach =
        |role: &RoleSummary| format!("The role {} will no longer reach them.", quoted(&role.name));
    consequences.extend(scope_of.iter().map(loses_reach));
    let question = format!("Delete the group {}?", quoted(&group.name));
    Confirmation::destructive(
        frame,
        question,
        consequences,
        "Delete group",
        format!("/groups/{id}"),
    )
}

pub async fn delete(frame: Frame, admin: Admin, Path(id): Path<GroupId>) -> Result<Response> {
    let group = admin.delete_group(id).await?;
    frame.done("/groups", &format!("Deleted the group {}.", quoted(&group.name)))
}
