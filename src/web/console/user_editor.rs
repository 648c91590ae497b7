//! The form that adds or edits a user whom no file names.

use std::collections::BTreeMap;

use askama::Template;
use axum::extract::{Path, State};
use axum::response::Response;
use axum_extra::extract::Form;
use serde::Deserialize;

use super::frame::{Frame, page_with};
use super::parts::FormError;
use crate::admin::user_draft::{UserDraft, UserUpdate, null_as_empty, repeated_attribute};
use crate::admin::{self, Admin, AdminError, delegation};
use crate::model::{User, UserId, UserScope};
use crate::store::delegates::Reach;
use crate::web::{App, Result, views};

/// How many empty rows the form offers for further attributes.
const EMPTY_ROWS: usize = 3;

/// What was typed. The form leaves out the fields that the visitor may not change.
#[derive(Default, Deserialize)]
pub struct UserForm {
    name: String,
    #[serde(default, deserialize_with = "null_as_empty")]
    email: Option<String>,
    #[serde(default, deserialize_with = "null_as_empty")]
    manager: Option<String>,
    #[serde(default)]
    profile: String,
    #[serde(default)]
    attribute_name: Vec<String>,
    #[serde(default)]
    attribute_value: Vec<String>,
}

struct AttributeRow<'a> {
    name: &'a str,
    value: &'a str,
}

impl UserForm {
    fn of(user: User) -> Self {
        Self {
            name: user.name,
            email: Some(user.email),
            manager: user.manager,
            profile: user.profile,
            attribute_name: user.attributes.keys().cloned().collect(),
            attribute_value: user.attributes.into_values().collect(),
        }
    }

    /// An empty form, but for the detail that brings a user into this scope.
    fn within(scope: UserScope) -> Self {
        let empty = Self::default();
        match scope {
            UserScope::Attribute { name, value } => {
                Self { attribute_name: vec![name], attribute_value: vec![value], ..empty }
            }
            UserScope::Profile(profile) => Self { profile, ..empty },
            UserScope::ManagerDirect(manager) | UserScope::ManagerOrg(manager) => {
                Self { manager: Some(manager), ..empty }
            }
            _ => empty,
        }
    }

    fn filled_rows(&self) -> Vec<AttributeRow<'_>> {
        let pairs = self.attribute_name.iter().zip(&self.attribute_value);
        let rows =
            pairs.map(|(name, value)| AttributeRow { name: name.trim(), value: value.trim() });
        rows.filter(|row| !row.name.is_empty() || !row.value.is_empty()).collect()
    }

    fn shown_rows(&self) -> Vec<AttributeRow<'_>> {
        let mut rows = self.filled_rows();
        rows.resize_with(rows.len() + EMPTY_ROWS, || AttributeRow { name: "", value: "" });
        rows
    }

    fn attributes(&self) -> admin::Result<BTreeMap<String, String>> {
        let mut attributes = BTreeMap::new();
        for row in self.filled_rows().into_iter().filter(|row| !row.value.is_empty()) {
            let earlier = attributes.insert(row.name.to_owned(), row.value.to_owned());
            // A row without a name gets its own message from the user's checks.
            if earlier.is_some() && !row.name.is_empty() {
                return Err(AdminError::field("attributes", repeated_attribute(row.name)));
            }
        }
        Ok(attributes)
    }

    async fn add(&self, admin: &Admin) -> admin::Result<UserId> {
        let draft = UserDraft {
            email: self.email.clone().unwrap_or_default(),
            name: self.name.clone(),
            manager: self.manager.clone(),
            profile: Some(self.profile.clone()),
            attributes: self.attributes()?,
        };
        admin.add_user(&draft).await
    }

    async fn save(&self, admin: &Admin, id: UserId) -> admin::Result<User> {
        let update = UserUpdate {
            active: None,
            email: self.email.clone(),
            name: Some(self.name.clone()),
            manager: self.manager.clone(),
            profile: Some(self.profile.clone()),
            attributes: Some(self.attributes()?),
        };
        admin.update_user(id, &update).await
    }
}

/// The stored user whom the form edits.
struct EditedUser {
    id: UserId,
    name: String,
    is_manager_hidden: bool,
}

#[derive(Template)]
#[template(path = "user_editor.html")]
struct EditorPage {
    frame: Frame,
    /// `None` for a new user.
    edited: Option<EditedUser>,
    form: UserForm,
    form_error: FormError,
}

impl EditorPage {
    fn show(self) -> Result<Response> {
        page_with(self.form_error.status(), self)
    }

    fn offers_email(&self) -> bool {
        self.edited.is_none() || self.frame.may_change()
    }

    fn offers_manager(&self) -> bool {
        !self.edited.as_ref().is_some_and(|user| user.is_manager_hidden)
    }
}

pub async fn blank(State(app): State<App>, frame: Frame, reach: Reach) -> Result<Response> {
    let form = match reach.delegate() {
        Some(delegate) => {
            UserForm::within(delegation::scope_of(&mut *app.read().await?, delegate).await?)
        }
        None => UserForm::default(),
    };
    EditorPage { frame, edited: None, form, form_error: FormError::default() }.show()
}

pub async fn create(frame: Frame, admin: Admin, Form(form): Form<UserForm>) -> Result<Response> {
    match form.add(&admin).await {
        Ok(id) => {
            let email = form.email.unwrap_or_default();
            frame.done(&format!("/users/{id}"), &format!("Added {}.", email.trim()))
        }
        Err(error) => EditorPage { frame, edited: None, form, form_error: error.into() }.show(),
    }
}

/// The editor with the user's stored details, if the caller may edit them.
async fn load(app: &App, frame: Frame, admin: &Admin, id: UserId) -> Result<EditorPage> {
    let mut tx = app.read().await?;
    admin.find_editable(&mut tx, id).await?;
    let view = views::user(app, &mut tx, admin.reach, id).await?;
    let edited =
        EditedUser { id, name: view.user.name.clone(), is_manager_hidden: view.is_manager_hidden };
    let form = UserForm::of(view.user);
    Ok(EditorPage { frame, edited: Some(edited), form, form_error: FormError::default() })
}

pub async fn edit(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
) -> Result<Response> {
    load(&app, frame, &admin, id).await?.show()
}

pub async fn update(
    State(app): State<App>,
    frame: Frame,
    admin: Admin,
    Path(id): Path<UserId>,
    Form(form): Form<UserForm>,
) -> Result<Response> {
    match form.save(&admin, id).await {
        Ok(user) => {
            frame.done(&format!("/users/{id}"), &format!("Saved the details of {}.", user.email))
        }
        Err(error) => {
            let stored = load(&app, frame, &admin, id).await?;
            EditorPage { form, form_error: error.into(), ..stored }.show()
        }
    }
}
