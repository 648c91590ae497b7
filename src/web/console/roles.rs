//! The list of roles, one role, and deleting it.

use std::collections::BTreeMap;

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;
use sqlx::PgConnection;

use super::frame::{Frame, page};
use super::history::HistoryCursor;
use super::links::address;
use super::matrix::Grants;
use super::parts::Confirmation;
use crate::admin::role_advice::{self, AdvisedRole};
use crate::admin::{self, Admin};
use crate::model::text::{counted, quoted};
use crate::model::{RoleId, Source, UserId};
use crate::report::ChangeReport;
use crate::store::access::Person;
use crate::store::roles::{self, RoleFilter, RoleSummary, Terms};
use crate::store::{Page, Window, assignments, history, scopes, vocabulary};
use crate::web::views::{self, RoleView};
use crate::web::{App, Result};

/// Whether a role's page counts the users in its scope without being asked. Counting may read every
/// user, so a large site is asked first.
pub async fn counts_unasked(tx: &mut PgConnection) -> Result<bool> {
    Ok(scopes::rough_user_count(tx).await? < 50_000)
}

#[derive(Deserialize)]
pub struct CheckQuery {
    #[serde(default)]
    check: bool,
}

#[derive(Template)]
#[template(path = "roles.html")]
struct RolesPage {
    frame: Frame,
    filter: RoleFilter,
    roles: Page<RoleSummary>,
}

impl RolesPage {
    /// The label, address and state of each filter by source.
    fn tabs(&self) -> [(&'static str, String, bool); 4] {
        let sources = [
            ("All", None),
            ("UI", Some(Source::Ui)),
            ("CSV", Some(Source::Csv)),
            ("Org feed", Some(Source::Org)),
        ];
        sources.map(|(label, source)| {
            let query = [("source", source.map(Source::as_str)), ("q", self.filter.q.as_deref())];
            let query: Vec<_> =
                query.iter().filter_map(|(name, value)| Some((*name, (*value)?))).collect();
            (label, address("/roles", &query), source == self.filter.source)
        })
    }
}

#[derive(Template)]
#[template(path = "role.html")]
struct RolePage {
    frame: Frame,
    role: RoleView,
    grants: Grants,
    warnings: Vec<String>,
    holders: Page<Person>,
    terms: BTreeMap<UserId, Terms>,
    most_holders: u32,
    history: Page<ChangeReport>,
}

impl RolePage {
    fn terms_of(&self, holder: &Person) -> Terms {
        self.terms.get(&holder.id).copied().unwrap_or_default()
    }
}

pub async fn list(
    State(app): State<App>,
    frame: Frame,
    Query(filter): Query<RoleFilter>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let roles = roles::list(&mut *app.read().await?, &filter, &window).await?;
    page(RolesPage { frame, filter, roles })
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
    Query(CheckQuery { check }): Query<CheckQuery>,
    Query(cursor): Query<HistoryCursor>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let role = views::role(&mut tx, id).await?;
    let vocabulary = vocabulary::load(&mut tx).await?;
    let grants = Grants::of(&vocabulary, &role.definition, &role.effective_permissions);
    let holders = views::holders(&mut tx, id, &window).await?;
    let ids: Vec<UserId> = holders.items.iter().map(|holder| holder.id).collect();
    let terms = roles::terms(&mut tx, id, &ids).await?;
    let definition = admin::roles::find(&mut tx, id).await?.definition;
    let (warnings, people_in_scope) = if check || counts_unasked(&mut tx).await? {
        let advice = role_advice::advise(&mut tx, &definition, AdvisedRole::Stored(id)).await?;
        (advice.warnings, Some(advice.people_in_scope))
    } else {
        (role_advice::ineffective_grants(&definition, &vocabulary), None)
    };
    page(RolePage {
        frame,
        role,
        grants: Grants { people_in_scope, can_be_counted: true, ..grants },
        warnings,
        terms,
        history: cursor.read(&mut tx, history::HistoryOf::Role(id)).await?,
        holders,
        most_holders: app.constraints().policy.max_users_per_role,
    })
}

pub async fn confirm_delete(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let role = admin::roles::find_editable(&mut tx, id).await?;
    let mut consequences = vec![match assignments::count_holders(&mut tx, id).await? {
        0 => "Nobody holds it.".to_owned(),
        holders => format!("{} will lose it at once.", counted(holders, "user")),
    }];
    consequences.push(
        match role.source {
            Source::Org => {
                "If the org files still list it, the next sync brings it back without permissions."
            }
            _ => "This cannot be undone. Rows of user_role.csv that name it will be rejected.",
        }
        .to_owned(),
    );
    let question = format!("Delete the role {}?", quoted(role.name()));
    Confirmation::destructive(frame, question, consequences, "Delete role", format!("/roles/{id}"))
}

pub async fn delete(frame: Frame, admin: Admin, Path(id): Path<RoleId>) -> Result<Response> {
    let role = admin.delete_role(id).await?;
    frame.done("/roles", &format!("Deleted the role {}.", quoted(role.name())))
}
