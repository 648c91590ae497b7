//! The org tree, and moving and deleting in it.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::{Form, Query};
use serde::Deserialize;

use super::frame::{Frame, page, page_with};
use super::org_tree::{self, Step};
use super::parts::{Confirmation, FormError};
use crate::admin::{self, Admin};
use crate::model::text::quoted;
use crate::model::{Org, OrgId, OrgRef, RoleId};
use crate::store::orgs;
use crate::store::roles::{self, OrgRole};
use crate::web::{App, Result};

const ROLES_SHOWN_PER_ORG: i64 = 10;
const MOST_SUGGESTED: usize = 1_000;
const UNDONE_BY_FEED: &str = "The next sync undoes this, unless you also change the org files.";

#[derive(Template)]
#[template(path = "orgs.html")]
struct OrgsPage<'a> {
    frame: Frame,
    /// The org whose page this is, after those above it. Empty for the whole tree.
    lineage: Vec<&'a Org>,
    q: Option<String>,
    steps: Vec<Step<'a>>,
    roles: Vec<OrgRole>,
}

impl OrgsPage<'_> {
    fn roles_of(&self, org: &Org) -> Vec<&OrgRole> {
        self.roles.iter().filter(|role| role.org_id == org.id).collect()
    }

    fn hidden_roles(&self, org: &Org) -> i64 {
        self.roles_of(org).first().map_or(0, |role| role.siblings - ROLES_SHOWN_PER_ORG).max(0)
    }
}

#[derive(Template)]
#[template(path = "move.html")]
struct MovePage {
    frame: Frame,
    name: String,
    from: Option<OrgRef>,
    to: String,
    back: String,
    suggestions: Vec<Org>,
    form_error: FormError,
}

#[derive(Deserialize)]
pub struct Search {
    q: Option<String>,
}

#[derive(Deserialize)]
pub struct Move {
    to: String,
}

pub async fn list(
    State(app): State<App>,
    frame: Frame,
    Query(Search { q }): Query<Search>,
) -> Result<Response> {
    let orgs = orgs::all(&mut *app.read().await?).await?;
    let steps = match &q {
        Some(words) => org_tree::matches(&orgs, words),
        None => org_tree::steps(&orgs, orgs.iter().filter(|org| org.parent.is_none()).collect()),
    };
    page(OrgsPage { frame, lineage: Vec::new(), q, roles: roles_in(&app, &steps).await?, steps })
}

pub async fn show(State(app): State<App>, frame: Frame, Path(id): Path<OrgId>) -> Result<Response> {
    let orgs = orgs::all(&mut *app.read().await?).await?;
    let org = admin::orgs::find(&orgs, id)?;
    let lineage = admin::orgs::lineage(&orgs, org).into_iter().rev().collect();
    let steps = org_tree::steps(&orgs, vec![org]);
    page(OrgsPage { frame, lineage, q: None, roles: roles_in(&app, &steps).await?, steps })
}

async fn roles_in(app: &App, steps: &[Step<'_>]) -> Result<Vec<OrgRole>> {
    let id = |step: &Step<'_>| if let Step::Enter { org, .. } = step { Some(org.id) } else { None };
    let ids: Vec<OrgId> = steps.iter().filter_map(id).collect();
    Ok(roles::of_orgs(&mut *app.read().await?, &ids, ROLES_SHOWN_PER_ORG).await?)
}

#[derive(Clone, Copy)]
enum Movable {
    Org(OrgId),
    Role(RoleId),
}

impl Movable {
    fn page(self) -> String {
        match self {
            Self::Org(id) => format!("/orgs/{id}"),
            Self::Role(id) => format!("/roles/{id}"),
        }
    }

    async fn ask(
        self,
        app: &App,
        frame: Frame,
        to: String,
        form_error: FormError,
    ) -> Result<Response> {
        let mut tx = app.read().await?;
        let mut suggestions = orgs::all(&mut tx).await?;
        let (name, from) = match self {
            Self::Org(id) => admin::orgs::find(&suggestions, id)
                .map(|org| (org.name.clone(), org.parent.clone()))?,
            Self::Role(id) => admin::roles::find(&mut tx, id)
                .await
                .map(|role| (role.definition.name, role.org))?,
        };
        suggestions.truncate(MOST_SUGGESTED);
        page_with(
            form_error.status(),
            MovePage { frame, name, from, to, back: self.page(), suggestions, form_error },
        )
    }

    async fn move_to(self, app: &App, frame: Frame, admin: Admin, to: String) -> Result<Response> {
        let moved = match self {
            Self::Org(id) => admin.move_org(id, &to).await,
            Self::Role(id) => admin.move_role(id, &to).await,
        };
        match moved {
            Ok(()) => {
                frame.done(&self.page(), &format!("Moved under {}. {UNDONE_BY_FEED}", quoted(&to)))
            }
            Err(error) => self.ask(app, frame, to, error.into()).await,
        }
    }
}

pub async fn ask_org_move(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<OrgId>,
) -> Result<Response> {
    Movable::Org(id).ask(&app, frame, String::new(), FormError::default()).await
}

pub async fn ask_role_move(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
) -> Result<Response> {
    Movable::Role(id).ask(&app, frame, String::new(), FormError::default()).await
}

pub async fn move_org(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<OrgId>,
    Form(Move { to }): Form<Move>,
) -> Result<Response> {
    Movable::Org(id).move_to(&app, frame, admin, to).await
}

pub async fn move_role(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<RoleId>,
    Form(Move { to }): Form<Move>,
) -> Result<Response> {
    Movable::Role(id).move_to(&app, frame, admin, to).await
}

pub async fn confirm_delete(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<OrgId>,
) -> Result<Response> {
    let org = admin::orgs::find_deletable(&mut *app.read().await?, id).await?;
    let question = format!("Delete the org {}?", quoted(&org.name));
    let consequences =
        vec!["If the org files still list it, the next sync brings it back.".to_owned()];
    Confirmation::destructive(frame, question, consequences, "Delete org", format!("/orgs/{id}"))
}

pub async fn delete(frame: Frame, admin: Admin, Path(id): Path<OrgId>) -> Result<Response> {
    let org = admin.delete_org(id).await?;
    frame.done("/orgs", &format!("Deleted the org {}.", quoted(&org.name)))
}
