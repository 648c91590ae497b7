//! The access explorer: `can` and `who`, as one form.

use askama::Template;
use axum::Json;
use axum::extract::State;
use axum::response::Response;
use axum_extra::extract::Query;
use serde::Deserialize;
use sqlx::PgConnection;

use super::frame::{Frame, page};
use crate::model::text::{same, suggest};
use crate::model::{Action, Actions, Entity, UserId, Vocabulary};
use crate::store::access::{self, Decision, HeldRole, Question};
use crate::store::delegates::Reach;
use crate::store::users::{self, UserFilter, UserSummary};
use crate::store::who::{self, Allowed, OpenQuestion};
use crate::store::{Page, Window, scopes, vocabulary};
use crate::web::{App, HttpError, Result, views};

const SUGGESTED: u32 = 8;

#[derive(Template)]
#[template(path = "explorer.html")]
struct ExplorerPage {
    frame: Frame,
    vocabulary: Vocabulary,
    /// The actions of all entities together.
    actions: Actions,
    question: Question,
    answer: Answer,
    /// What may make the answer narrower than was meant.
    caveat: Option<String>,
    catalogs: Vec<String>,
    folders: Vec<String>,
}

enum Answer {
    None,
    OfOne(PersonAnswer),
    OfAll(Page<Allowed>),
}

struct PersonAnswer {
    decision: Decision,
    /// The user who was asked about, or `None` if nobody has that email or id.
    user: Option<UserId>,
    roles: Vec<HeldRole>,
    /// Those who may have been meant instead.
    similar: Vec<UserSummary>,
}

#[derive(Deserialize)]
pub struct QuestionQuery {
    email: Option<String>,
    action: Option<Action>,
    entity: Option<Entity>,
    catalog: Option<String>,
    target_email: Option<String>,
    folder: Option<String>,
    role: Option<String>,
}

#[derive(Deserialize)]
pub struct SearchQuery {
    q: Option<String>,
}

pub async fn show(
    State(app): State<App>,
    frame: Frame,
    Query(asked): Query<QuestionQuery>,
    Query(window): Query<Window>,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let vocabulary = vocabulary::load(&mut tx).await?;
    let is_complete = asked.action.is_some() && asked.entity.is_some();
    let question = Question {
        email: asked.email.unwrap_or_default().trim().to_owned(),
        action: asked.action.unwrap_or(Action::READ),
        entity: asked.entity.unwrap_or_else(|| first_entity(&vocabulary)),
        catalog: asked.catalog,
        target_email: asked.target_email,
        folder: asked.folder,
        role: asked.role,
    };
    // The form offers every action for every entity, so a pair may not fit.
    let misfit = vocabulary.check(&question.action, &question.entity).err();
    let is_asked = is_complete && misfit.is_none();
    let mut decision = None;
    if is_asked && !question.email.is_empty() {
        decision = views::decide(&mut tx, std::slice::from_ref(&question)).await?.pop();
    }
    let answer = match decision {
        Some(decision) => Answer::OfOne(verdict(&mut tx, &question.email, decision).await?),
        None if is_asked => {
            Answer::OfAll(who::page(&mut tx, &open_question(&question)?, &window).await?)
        }
        None => Answer::None,
    };
    let catalogs = scopes::catalogs(&mut tx, None).await?;
    let folders = scopes::folders(&mut tx).await?;
    let mut caveat = match misfit {
        _ if !is_complete => None,
        Some(error) => Some(error.message),
        None => catalog_caveat(&question, &vocabulary, &catalogs),
    };
    if let (Answer::OfAll(_), Some(target)) = (&answer, &question.target_email)
        && users::find(&mut tx, target).await?.is_none()
    {
        caveat = Some(format!("{target} is not a known user."));
    }
    let actions = vocabulary.actions();
    page(ExplorerPage { frame, vocabulary, actions, question, answer, caveat, catalogs, folders })
}

/// The entity that the empty form offers: the first one of the role editor.
fn first_entity(vocabulary: &Vocabulary) -> Entity {
    let first = vocabulary.entities().iter().min_by_key(|entity| entity.group);
    first.map_or(Entity::USER, |entity| entity.name.clone())
}

/// The users who match what has been typed so far, for the script that suggests people.
pub async fn suggest_people(
    State(app): State<App>,
    Query(SearchQuery { q }): Query<SearchQuery>,
) -> Result<Json<Vec<UserSummary>>> {
    Ok(Json(similar(&mut *app.read().await?, q).await?))
}

async fn similar(tx: &mut PgConnection, q: Option<String>) -> Result<Vec<UserSummary>> {
    let window = Window { after: None, limit: Some(SUGGESTED) };
    Ok(users::search(tx, Reach::Everyone, &UserFilter { q, ..UserFilter::default() }, &window)
        .await?
        .items)
}

async fn verdict(tx: &mut PgConnection, email: &str, decision: Decision) -> Result<PersonAnswer> {
    let user = users::find(tx, email).await?.map(|(id, _)| id);
    let (roles, similar) = match user {
        Some(user) => (access::roles_of(tx, user).await?, Vec::new()),
        None => (
            Vec::new(),
            similar(tx, email.split('@').next().map(|local_part| local_part.replace('.', " ")))
                .await?,
        ),
    };
    Ok(PersonAnswer { decision, user, roles, similar })
}

fn open_question(question: &Question) -> Result<OpenQuestion> {
    let Question { action, entity, catalog, target_email, folder, .. } = question.clone();
    let question = OpenQuestion { action, entity, catalog, target_email, folder };
    if question.has_control_character() {
        Err(HttpError::bad_request("The question holds a control character. Remove it."))
    } else {
        Ok(question)
    }
}

fn catalog_caveat(
    question: &Question,
    vocabulary: &Vocabulary,
    known: &[String],
) -> Option<String> {
    const ONLY_ALL: &str = "The answer therefore counts only the roles that apply to all catalogs.";
    match &question.catalog {
        _ if !vocabulary.get(&question.entity)?.lies_in_catalog => None,
        None => (!known.is_empty()).then(|| format!("No catalog was named. {ONLY_ALL}")),
        Some(typed) if known.iter().any(|catalog| same(catalog, typed)) => None,
        Some(typed) => {
            let hint = suggest(typed, known.iter().map(String::as_str));
            Some(format!("No role names this catalog{hint} {ONLY_ALL}"))
        }
    }
}
