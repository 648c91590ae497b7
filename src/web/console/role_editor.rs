//! Creating and editing a role.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::Form;

use super::frame::{Frame, page_with};
use super::matrix::{self, CatalogLevel, Section};
use super::parts::FormError;
use super::role_form::{RoleForm, ScopeChoice};
use crate::admin::role_advice::{self, Advice, AdvisedRole};
use crate::admin::roles::SavedRole;
use crate::admin::{self, Admin, AdminError, RoleDraft};
use crate::model::text::quoted;
use crate::model::{
    Entity, EntityDefinition, Event, Preset, Role, RoleDefinition, RoleId, Source, UserScope,
    Wording,
};
use crate::store::delegates::Reach;
use crate::store::{Window, groups, roles, scopes, vocabulary};
use crate::web::{App, Result};

#[derive(Template)]
#[template(path = "role_editor.html")]
struct EditorPage {
    frame: Frame,
    /// The role as it is stored, or `None` for a new role.
    stored: Option<Role>,
    form: RoleForm,
    form_error: FormError,
    /// After someone else's change: what saving this form would do to their version.
    overwrites: Option<String>,
    /// The warnings, after Check was pressed.
    advice: Option<Advice>,
    sections: Vec<Section>,
    full_scope_features: Vec<Entity>,
    /// The names of the full-scope features that the form grants in full.
    locked_by: String,
    /// Whether one of them widens the catalogs too.
    locks_catalogs: bool,
    levels: Vec<CatalogLevel>,
    /// Whether to ask for content folders. Most applications have none.
    asks_for_folders: bool,
    groups: Vec<String>,
    catalogs: Vec<String>,
}

impl EditorPage {
    fn is_named_by_feed(&self) -> bool {
        self.stored.as_ref().is_some_and(|role| role.source == Source::Org)
    }
}

pub async fn blank(State(app): State<App>, frame: Frame) -> Result<Response> {
    show(&app, frame, None, RoleForm::of(RoleDefinition::empty("").into(), 0), None).await
}

/// The editor for a new role, filled from one of any source.
pub async fn duplicate(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
) -> Result<Response> {
    let original = admin::roles::find(&mut *app.read().await?, id).await?;
    let draft =
        RoleDraft { name: format!("Copy of {}", original.name()), ..original.definition.into() };
    show(&app, frame, None, RoleForm::of(draft, 0), None).await
}

pub async fn edit(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
) -> Result<Response> {
    let (role, revision) = load(&app, id).await?;
    let form = RoleForm::of(role.definition.clone().into(), revision);
    show(&app, frame, Some(role), form, None).await
}

pub async fn create(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Form(form): Form<RoleForm>,
) -> Result<Response> {
    if form.check {
        return show(&app, frame, None, form, None).await;
    }
    let (draft, errors) = form.draft();
    match admin.create_role(draft, errors).await {
        Ok(saved) => done(&app, frame, "Created", saved).await,
        Err(error) => show(&app, frame, None, form, Some(error)).await,
    }
}

pub async fn update(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<RoleId>,
    Form(mut form): Form<RoleForm>,
) -> Result<Response> {
    if form.check {
        return show(&app, frame, Some(load(&app, id).await?.0), form, None).await;
    }
    let (draft, errors) = form.draft();
    let error = match admin.update_role(id, form.revision, draft, errors).await {
        Ok(saved) => return done(&app, frame, "Saved", saved).await,
        Err(error) => error,
    };
    let (role, revision) = load(&app, id).await?;
    // The page shows what would be overwritten, so saving again is done knowingly.
    if matches!(error, AdminError::Stale) {
        form.revision = revision;
    }
    show(&app, frame, Some(role), form, Some(error)).await
}

async fn load(app: &App, id: RoleId) -> Result<(Role, i64)> {
    let mut tx = app.read().await?;
    Ok((admin::roles::find_editable(&mut tx, id).await?, roles::revision(&mut tx, id).await?))
}

async fn done(app: &App, frame: Frame, verb: &str, saved: SavedRole) -> Result<Response> {
    let mut notice = format!("{verb} the role {}.", quoted(&saved.name));
    if !saved.widened_by.is_empty() {
        let features = labels(&saved.widened_by);
        let widens_catalogs = saved.widened_by.iter().any(|feature| feature.widens_catalogs);
        let reach = if widens_catalogs { "all catalogs and all users" } else { "all users" };
        notice += &format!(" It reaches {reach}, because it has full access to {features}.");
    }
    let query = if super::roles::counts_unasked(&mut *app.read().await?).await? {
        ""
    } else {
        "?check=true"
    };
    frame.done(&format!("/roles/{}{query}", saved.id), &notice)
}

fn labels<'a>(entities: impl IntoIterator<Item = &'a EntityDefinition>) -> String {
    entities.into_iter().map(|entity| entity.label.as_str()).collect::<Vec<_>>().join(", ")
}

async fn show(
    app: &App,
    frame: Frame,
    stored: Option<Role>,
    form: RoleForm,
    error: Option<AdminError>,
) -> Result<Response> {
    let features = app.constraints().policy.full_scope_features;
    let mut tx = app.read().await?;
    let vocabulary = vocabulary::load(&mut tx).await?;
    let (draft, mut errors) = form.draft();
    let mut typed = draft.check(&vocabulary, &mut errors);
    let error = if form.check { error.or(errors.into_result().err()) } else { error };
    features.widen_ui_role(&mut typed, &vocabulary);
    let locking = features.granted_by(&typed, &vocabulary);
    let mut overwrites = None;
    if let Some(AdminError::Stale) = error
        && let Some(theirs) = &stored
    {
        let mine = Role { definition: typed.clone(), ..theirs.clone() };
        overwrites =
            Some(Event::role(Source::Ui, Some(theirs), Some(&mine)).details_in(Wording::Plain));
    }
    let mut advice = None;
    if form.check && error.is_none() {
        let of = AdvisedRole::Draft(stored.as_ref().map(|role| role.id));
        advice = Some(role_advice::advise(&mut tx, &typed, of).await?);
    }
    let made = groups::list(&mut tx, Reach::Everyone, &Window::largest()).await?.items;
    let everyone = match vocabulary.preset() {
        Preset::Alm => UserScope::ALL_LEARNERS,
        Preset::None => UserScope::ALL_USERS,
    };
    let built_in = [everyone, UserScope::ALL_MANAGERS].map(str::to_owned);
    let has_folders = vocabulary.entities().iter().any(|entity| entity.has_folders);
    let asks_for_folders = has_folders || form.folders != ScopeChoice::All;
    let form_error = error.map(FormError::from).unwrap_or_default();
    let page = EditorPage {
        frame,
        stored,
        form,
        overwrites,
        advice,
        catalogs: scopes::catalogs(&mut tx, None).await?,
        sections: matrix::whole(&vocabulary, &typed.permissions, &[]),
        locks_catalogs: locking.iter().any(|feature| feature.widens_catalogs),
        locked_by: labels(locking),
        levels: matrix::catalog_levels(&vocabulary, &typed.catalogs),
        asks_for_folders,
        full_scope_features: features.0,
        groups: built_in.into_iter().chain(made.into_iter().map(|group| group.name)).collect(),
        form_error,
    };
    page_with(page.form_error.status(), page)
}
