//! Assigning and revoking a role, each after a confirmation.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::{Form, Query};
use serde::Deserialize;

use super::frame::{Frame, page_with};
use super::parts::{Confirmation, FormError};
use crate::admin::assignments::{self, Proposal};
use crate::admin::{Admin, AdminError};
use crate::model::text::{counted, quoted};
use crate::model::{RoleId, UserId};
use crate::plan::{AssignmentMode, Policy};
use crate::web::{App, Result};

/// The role to assign or revoke.
#[derive(Deserialize)]
pub struct RoleQuery {
    role: RoleId,
    /// Whether this began on the role's page, and so ends there.
    #[serde(default)]
    from_role: bool,
}

impl RoleQuery {
    fn origin(&self, user: UserId) -> String {
        if self.from_role { format!("/roles/{}", self.role) } else { format!("/users/{user}") }
    }
}

#[derive(Deserialize)]
pub struct EndForm {
    #[serde(default)]
    valid_until: String,
}

#[derive(Template)]
#[template(path = "user_assign.html")]
struct AssignPage {
    frame: Frame,
    question: String,
    consequences: Vec<String>,
    button: &'static str,
    valid_until: String,
    form_error: FormError,
    back: String,
}

/// Asks whether to assign the role. For someone who holds the role, it asks for another end.
pub async fn confirm_assign(
    State(app): State<App>,
    frame: Frame,
    Path(user): Path<UserId>,
    Query(choice): Query<RoleQuery>,
) -> Result<Response> {
    ask(&app, frame, user, &choice, None, FormError::default()).await
}

async fn ask(
    app: &App,
    frame: Frame,
    user: UserId,
    choice: &RoleQuery,
    typed: Option<String>,
    form_error: FormError,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let constraints = app.constraints();
    let proposal = assignments::propose(&mut tx, &constraints, user, choice.role).await?;
    let name = &proposal.user.name;
    let role = quoted(proposal.role.name());
    let (question, consequences, button, end) = if proposal.is_held_already {
        let (_, held) = assignments::find_revocable(&mut tx, user, choice.role).await?;
        let now = match held.valid_until {
            Some(end) => format!("They hold it until {}.", frame.end(&end)),
            None => "They hold it without an end.".to_owned(),
        };
        (format!("When does {role} end for {name}?"), vec![now], "Save the end", held.valid_until)
    } else {
        (
            format!("Assign {role} to {name}?"),
            consequences(&proposal, &constraints.policy),
            "Assign role",
            None,
        )
    };
    let last_day = end.map(|end| frame.last_day(&end).unwrap_or(end.date_naive()).to_string());
    let valid_until = typed.or(last_day).unwrap_or_default();
    let back = choice.origin(user);
    let page = AssignPage { frame, question, consequences, button, valid_until, form_error, back };
    page_with(page.form_error.status(), page)
}

fn consequences(proposal: &Proposal, policy: &Policy) -> Vec<String> {
    let email = &proposal.user.email;
    let mut lines = vec![match (proposal.user.active, proposal.role.definition.active) {
        (false, _) => format!("{email} is not active. The role gives them nothing until they are."),
        (_, false) => "The role is inactive, so at present it gives no permissions.".to_owned(),
        _ => format!("{email} gets the permissions of this role at once."),
    }];
    lines.extend(
        proposal.replaces.iter().map(|role| format!("It replaces {}.", quoted(&role.name))),
    );
    let left = |most: u32, taken: u32, noun| counted(most.saturating_sub(taken + 1), noun);
    if policy.assignment_mode == AssignmentMode::Multiple
        && policy.max_roles_per_user != Policy::NO_LIMIT
    {
        let roles = left(policy.max_roles_per_user, proposal.other_roles, "more role");
        lines.push(format!("They can then be given {roles}."));
    }
    if policy.max_users_per_role != Policy::NO_LIMIT {
        let users = left(policy.max_users_per_role, proposal.other_holders, "more user");
        lines.push(format!("The role can then be given to {users}."));
    }
    lines
}

pub async fn assign(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(user): Path<UserId>,
    Query(choice): Query<RoleQuery>,
    Form(EndForm { valid_until }): Form<EndForm>,
) -> Result<Response> {
    let done = match admin.assign_until(user, choice.role, &valid_until).await {
        Err(error @ AdminError::Invalid(_)) => {
            return ask(&app, frame, user, &choice, Some(valid_until), error.into()).await;
        }
        done => done?,
    };
    let role = quoted(done.role.name());
    let email = &done.user.email;
    let notice = if done.is_held_already {
        format!("Saved when {role} ends for {email}.")
    } else {
        format!("Assigned {role} to {email}.")
    };
    frame.done(&choice.origin(user), &notice)
}

pub async fn confirm_revoke(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<UserId>,
    Query(choice): Query<RoleQuery>,
) -> Result<Response> {
    let (user, role) =
        assignments::find_revocable(&mut *app.read().await?, id, choice.role).await?;
    let question = format!("Revoke {} from {}?", quoted(&role.name), user.name);
    let consequences = vec![format!("{} loses the permissions of this role at once.", user.email)];
    Confirmation::destructive(frame, question, consequences, "Revoke role", choice.origin(id))
}

pub async fn revoke(
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
    Query(choice): Query<RoleQuery>,
) -> Result<Response> {
    let (user, role) = admin.revoke(id, choice.role).await?;
    frame.done(&choice.origin(id), &format!("Revoked {} from {}.", quoted(&role.name), user.email))
}
