//! Assigning and revoking a role, each after a confirmation.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;

use super::frame::{Frame, page};
use super::parts::Confirmation;
use crate::admin::assignments::{self, Proposal};
use crate::admin::{self, Admin, administrators};
use crate::model::text::{counted, quoted, same};
use crate::model::{Role, RoleId, UserId};
use crate::plan::{AssignmentMode, Policy};
use crate::store::users::{self, UserFilter, UserSummary};
use crate::store::{Page, Window};
use crate::web::{App, Result};

#[derive(Deserialize)]
pub struct Choice {
    role: RoleId,
    /// Whether this began on the role's page, and so ends there.
    #[serde(default)]
    from_role: bool,
}

impl Choice {
    fn origin(&self, user: UserId) -> String {
        if self.from_role { format!("/roles/{}", self.role) } else { format!("/users/{user}") }
    }
}

#[derive(Template)]
#[template(path = "role_assign.html")]
struct PickerPage {
    frame: Frame,
    role: Role,
    filter: UserFilter,
    users: Page<UserSummary>,
}

pub async fn pick_user(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
    Query(filter): Query<UserFilter>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let role = admin::roles::find_editable(&mut tx, id).await?;
    let administrators = administrators::all(&mut tx, &app.rules()).await?;
    let mut users = users::search(&mut tx, &filter, &window).await?;
    users.items.retain(|user| !administrators.iter().any(|it| same(&it.email, &user.email)));
    page(PickerPage { frame, role, filter, users })
}

pub async fn confirm_assign(
    State(app): State<App>,
    frame: Frame,
    Path(user): Path<UserId>,
    Query(choice): Query<Choice>,
) -> Result<Response> {
    let rules = app.rules();
    let proposal = assignments::propose(&mut *app.read().await?, &rules, user, choice.role).await?;
    let (name, role) = (&proposal.user.name, quoted(proposal.role.name()));
    if proposal.is_held_already {
        return frame.done(&choice.origin(user), &format!("{name} already holds {role}."));
    }
    page(Confirmation {
        frame,
        question: format!("Assign {role} to {name}?"),
        consequences: consequences(&proposal, &rules.policy),
        button: "Assign role",
        is_destructive: false,
        back: choice.origin(user),
    })
}

fn consequences(proposal: &Proposal, policy: &Policy) -> Vec<String> {
    let email = &proposal.user.email;
    let mut lines = vec![match (proposal.user.active, proposal.role.definition.active) {
        (false, _) => format!("{email} is deactivated, so it grants nothing until they are back."),
        (_, false) => "The role is inactive, so it grants nothing for now.".to_owned(),
        _ => format!("{email} gets its permissions at once."),
    }];
    lines.extend(
        proposal.replaces.iter().map(|role| format!("It replaces {}.", quoted(&role.name))),
    );
    let left = |most: u32, taken: u32, noun| counted(most.saturating_sub(taken + 1), noun);
    if policy.assignment_mode == AssignmentMode::Multiple {
        let roles = left(policy.max_roles_per_user, proposal.other_roles, "more role");
        lines.push(format!("They can then be given {roles}."));
    }
    let users = left(policy.max_users_per_role, proposal.other_holders, "more user");
    lines.push(format!("The role can then be given to {users}."));
    lines
}

pub async fn assign(
    frame: Frame,
    admin: Admin,
    Path(user): Path<UserId>,
    Query(choice): Query<Choice>,
) -> Result<Response> {
    let done = admin.assign(user, choice.role).await?;
    let notice = format!("Assigned {} to {}.", quoted(done.role.name()), done.user.email);
    frame.done(&choice.origin(user), &notice)
}

pub async fn confirm_revoke(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<UserId>,
    Query(choice): Query<Choice>,
) -> Result<Response> {
    let (user, role) =
        assignments::find_revocable(&mut *app.read().await?, id, choice.role).await?;
    let question = format!("Revoke {} from {}?", quoted(&role.name), user.name);
    let consequences = vec![format!("{} loses its permissions at once.", user.email)];
    Confirmation::destructive(frame, question, consequences, "Revoke role", choice.origin(id))
}

pub async fn revoke(
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
    Query(choice): Query<Choice>,
) -> Result<Response> {
    let (user, role) = admin.revoke(id, choice.role).await?;
    frame.done(&choice.origin(id), &format!("Revoked {} from {}.", quoted(&role.name), user.email))
}
