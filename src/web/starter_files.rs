//! Sample files with which a new site can start.

use std::io;

use serde::Serialize;
use utoipa::ToSchema;

use super::App;
use crate::model::{Actions, Vocabulary};

const USERS: &str = "Name,Email,Manager,Department\r
Ines Duarte,ines@example.com,,Management\r
Mina Okafor,mina@example.com,ines@example.com,Sales\r
";
const ROLE_NAME: &str = "Viewer";

/// A small, valid file of the drop.
#[derive(Debug, Serialize, ToSchema)]
pub struct StarterFile {
    pub name: &'static str,
    /// The folder within the drop folder in which it belongs.
    pub folder: String,
    pub content: String,
}

/// A user file, a role file and a file of assignments that fit each other and the site's entities.
pub fn all(app: &App) -> Vec<StarterFile> {
    let settings = app.shared.settings();
    let files = &settings.sync.files;
    let role_folder =
        files.role_folder.clone().unwrap_or_else(|| format!("{}/user_role", files.user_folder));
    let roles = role_file(&files.vocabulary).expect("writing to memory does not fail");
    let assignments = format!("Email,CustomRole\r\nmina@example.com,{ROLE_NAME}\r\n");
    vec![
        StarterFile {
            name: "user.csv",
            folder: files.user_folder.clone(),
            content: USERS.to_owned(),
        },
        StarterFile { name: "role.csv", folder: role_folder.clone(), content: roles },
        StarterFile { name: "user_role.csv", folder: role_folder, content: assignments },
    ]
}

/// A role file with a column for each entity. Its one role has one action on one entity.
fn role_file(vocabulary: &Vocabulary) -> io::Result<String> {
    let entities = vocabulary.entities();
    let example = entities.iter().min_by_key(|entity| entity.group).map(|entity| &entity.name);
    let mut header = vec!["Name".to_owned()];
    let mut row = vec![ROLE_NAME.to_owned()];
    for entity in entities {
        let count = usize::from(Some(&entity.name) == example);
        let granted: Actions = entity.actions.iter().take(count).cloned().collect();
        header.push(entity.label.clone());
        row.push(entity.cell(&granted));
    }
    header.extend(["Catalog Scope", "User Group Scope"].map(str::to_owned));
    row.extend(["FULL", "Department=Sales"].map(str::to_owned));

    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    writer.write_record(header)?;
    writer.write_record(row)?;
    let bytes = writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
