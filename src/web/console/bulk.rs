//! Giving one role to several people or taking it from them. They are picked or pasted, and a preview
//! shows who is affected before anything changes.

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::{Form, Query};
use serde::Deserialize;
use sqlx::PgConnection;

use super::frame::{Frame, page, page_with};
use super::outcomes::{self, OutcomeList};
use super::parts::FormError;
use crate::admin::pasted::{PastedColumn, PastedTable};
use crate::admin::{self, Admin, administrators};
use crate::model::text::{excerpt, printable, same};
use crate::model::{Role, RoleId, Source};
use crate::plan::AssignmentMode;
use crate::store::access::Person;
use crate::store::delegates::Reach;
use crate::store::users::{self, UserFilter};
use crate::store::{Page, Window};
use crate::web::{App, Result, views};

const CANDIDATES_SHOWN: u32 = 25;
const EXAMPLES_OF_A_COLUMN: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Assign,
    Revoke,
}

impl Operation {
    fn title(self) -> &'static str {
        match self {
            Self::Assign => "Assign to people",
            Self::Revoke => "Revoke from people",
        }
    }

    fn address(self, role: &Role) -> String {
        match self {
            Self::Assign => format!("/roles/{}/assign", role.id),
            Self::Revoke => format!("/roles/{}/revoke", role.id),
        }
    }
}

/// The button that was pressed.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Button {
    /// The Enter key. It searches if the search words have changed, and otherwise previews.
    Enter,
    Preview,
    Back,
}

/// The form in which people are picked. Every step sends the whole form, so that nothing picked or
/// pasted is lost.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct PickerForm {
    /// The emails of those who are picked.
    picked: Vec<String>,
    pasted: String,
    /// The position of the chosen column in the pasted table.
    column: Option<usize>,
    valid_until: Option<String>,
    q: Option<String>,
    /// The search words with which the page was shown.
    searched: Option<String>,
    after: Option<String>,
    button: Option<Button>,
    /// That of the preview, once it is confirmed.
    fingerprint: Option<String>,
}

impl PickerForm {
    fn is_still_picking(&self) -> bool {
        match self.button {
            Some(Button::Enter) => self.q != self.searched,
            Some(Button::Preview) => false,
            Some(Button::Back) => true,
            None => self.column.is_none() && self.fingerprint.is_none(),
        }
    }
}

#[derive(Template)]
#[template(path = "bulk_picker.html")]
struct PickerPage {
    frame: Frame,
    operation: Operation,
    role: Role,
    choice: PickerForm,
    /// The people to choose from, without those who are picked.
    candidates: Page<Person>,
    replaces_others: bool,
    form_error: FormError,
}

/// The preview, and afterwards the result.
#[derive(Template)]
#[template(path = "bulk_outcomes.html")]
struct OutcomePage {
    frame: Frame,
    operation: Operation,
    role: Role,
    choice: PickerForm,
    columns: Vec<PastedColumn>,
    /// `None` until a column is chosen.
    outcomes: Option<OutcomeList>,
}

impl OutcomePage {
    fn is_applied(&self) -> bool {
        self.outcomes.as_ref().is_some_and(|outcomes| outcomes.is_applied)
    }

    fn is_chosen(&self, position: &usize) -> bool {
        self.choice.column == Some(*position)
    }

    fn examples(&self, column: &PastedColumn) -> String {
        let first = column.people.iter().take(EXAMPLES_OF_A_COLUMN).map(|person| excerpt(person));
        let first = first.collect::<Vec<_>>().join(", ");
        match column.people.len().saturating_sub(EXAMPLES_OF_A_COLUMN) {
            0 => first,
            more => format!("{first} and {more} more"),
        }
    }
}

pub async fn pick_to_assign(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
    Query(choice): Query<PickerForm>,
) -> Result<Response> {
    show_picker(&app, frame, Operation::Assign, id, choice, FormError::default()).await
}

pub async fn pick_to_revoke(
    State(app): State<App>,
    frame: Frame,
    Path(id): Path<RoleId>,
    Query(choice): Query<PickerForm>,
) -> Result<Response> {
    show_picker(&app, frame, Operation::Revoke, id, choice, FormError::default()).await
}

pub async fn assign(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<RoleId>,
    Form(choice): Form<PickerForm>,
) -> Result<Response> {
    submit(&app, frame, &admin, Operation::Assign, id, choice).await
}

pub async fn revoke(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<RoleId>,
    Form(choice): Form<PickerForm>,
) -> Result<Response> {
    submit(&app, frame, &admin, Operation::Revoke, id, choice).await
}

async fn submit(
    app: &App,
    frame: Frame,
    admin: &Admin,
    operation: Operation,
    id: RoleId,
    mut choice: PickerForm,
) -> Result<Response> {
    if choice.is_still_picking() {
        return show_picker(app, frame, operation, id, choice, FormError::default()).await;
    }
    let role = admin::roles::find_editable(&mut *app.read().await?, id).await?;
    let PastedTable { columns, suggested_column } = PastedTable::read(&choice.pasted);
    choice.column = choice.column.or(suggested_column);
    let mut people = choice.picked.clone();
    match choice.column.and_then(|position| columns.get(position)) {
        Some(column) => {
            let is_picked = |person: &String| choice.picked.iter().any(|email| same(email, person));
            people.extend(column.people.iter().filter(|person| !is_picked(person)).cloned());
        }
        None if columns.is_empty() => {}
        None => {
            return page(OutcomePage { frame, operation, role, choice, columns, outcomes: None });
        }
    }

    let intent = outcomes::intent(choice.fingerprint.as_deref());
    let outcomes = match operation {
        Operation::Assign => admin
            .assign_to_many(id, &people, choice.valid_until.as_deref(), &intent)
            .await
            .map(|outcomes| OutcomeList::of(outcomes, &intent)),
        Operation::Revoke => admin
            .revoke_from_many(id, &people, &intent)
            .await
            .map(|outcomes| OutcomeList::of(outcomes, &intent)),
    };
    match outcomes {
        Ok(outcomes) => {
            page(OutcomePage { frame, operation, role, choice, columns, outcomes: Some(outcomes) })
        }
        Err(error) => show_picker(app, frame, operation, id, choice, error.into()).await,
    }
}

async fn show_picker(
    app: &App,
    frame: Frame,
    operation: Operation,
    id: RoleId,
    choice: PickerForm,
    form_error: FormError,
) -> Result<Response> {
    let mut tx = app.read().await?;
    let role = admin::roles::find_editable(&mut tx, id).await?;
    let window = Window { after: printable_text(&choice.after), limit: Some(CANDIDATES_SHOWN) };
    let mut candidates = match operation {
        Operation::Assign => people_without_role(app, &mut tx, id, &choice, &window).await?,
        Operation::Revoke => views::holders(&mut tx, id, &window).await?,
    };
    candidates.items.retain(|person| {
        person.assigned_by != Some(Source::Csv)
            && !choice.picked.iter().any(|email| same(email, &person.email))
    });
    let replaces_others = app.constraints().policy.assignment_mode == AssignmentMode::Replace;
    let page =
        PickerPage { frame, operation, role, choice, candidates, replaces_others, form_error };
    page_with(page.form_error.status(), page)
}

/// The users who match the search and could be given the role.
async fn people_without_role(
    app: &App,
    tx: &mut PgConnection,
    role: RoleId,
    choice: &PickerForm,
    window: &Window,
) -> Result<Page<Person>> {
    let administrators = administrators::all(tx, &app.constraints()).await?;
    let filter = UserFilter {
        q: printable_text(&choice.q),
        without_role: Some(role),
        ..UserFilter::default()
    };
    let Page { items, next } = users::search(tx, Reach::Everyone, &filter, window).await?;
    let items = items
        .into_iter()
        .filter(|user| !administrators.iter().any(|other| same(&other.email, &user.email)))
        .map(|user| Person {
            id: user.id,
            email: user.email,
            name: user.name,
            active: user.active,
            assigned_by: None,
        })
        .collect();
    Ok(Page { items, next })
}

fn printable_text(typed: &Option<String>) -> Option<String> {
    typed.as_deref().map(|text| printable(text).into_owned())
}
