//! A role's permissions as a grid, and its scopes in words.

use crate::admin::RoleDraft;
use crate::model::{
    Action, Actions, CatalogScope, EntityDefinition, EntityGroup, FolderScope, Permissions, Preset,
    Vocabulary, plain,
};
use crate::store::access::Permission;

/// One choice in the editor's list of a catalog's levels.
pub struct CatalogLevel {
    /// What the form sends, such as `enroll+report`.
    pub value: String,
    pub label: String,
}

impl CatalogLevel {
    pub fn of(level: &Actions) -> Self {
        let value = level.level_name().to_lowercase();
        let label = match value.as_str() {
            "full" => "Full control".to_owned(),
            "read" => "Read only".to_owned(),
            actions => sentence_case(&actions.replace('+', " and ")),
        };
        Self { value, label }
    }

    /// The actions that a value of the form lists.
    pub fn parse(value: &str) -> Actions {
        value.split('+').map(|action| Action::from(action.to_owned())).collect()
    }
}

/// The levels that the editor offers: each action alone, and the levels that the role has already.
pub fn catalog_levels(vocabulary: &Vocabulary, catalogs: &CatalogScope) -> Vec<CatalogLevel> {
    let alone = |action: &Action| Actions::from(vec![action.clone()]).with_read();
    let mut levels: Vec<Actions> = vocabulary.level_actions().iter().map(alone).collect();
    if vocabulary.preset() == Preset::Alm {
        levels.push(Actions::named(&["read", "enroll", "report"]));
    }
    if let CatalogScope::Only(catalogs) = catalogs {
        for level in catalogs.values() {
            if !level.is_full_level() && !levels.contains(level) {
                levels.push(level.clone());
            }
        }
    }
    levels.push(vocabulary.full_level());
    levels.iter().map(CatalogLevel::of).collect()
}

/// Turns `send_back` into `Send back`.
fn sentence_case(name: &str) -> String {
    plain::capitalised(&plain::words(name))
}

/// The entities of one group that have the same actions, and so share their column headings.
pub struct Section {
    pub title: &'static str,
    pub headings: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub entity: EntityDefinition,
    pub cells: Vec<Cell>,
}

pub struct Cell {
    pub action: Action,
    pub is_explicit: bool,
    pub implied_by: Option<String>,
}

/// The grid with a row for every entity. `effective` tells which permissions are implied.
pub fn whole(
    vocabulary: &Vocabulary,
    explicit: &Permissions,
    effective: &[Permission],
) -> Vec<Section> {
    let cell = |entity: &EntityDefinition, action: &Action| {
        let permission = effective
            .iter()
            .find(|permission| permission.entity == entity.name && permission.action == *action);
        Cell {
            action: action.clone(),
            is_explicit: explicit.on(&entity.name).contains(action),
            implied_by: permission
                .and_then(|permission| Some(permission.implied_by.as_ref()?.replace('_', " "))),
        }
    };
    let row = |entity: &&EntityDefinition| Row {
        entity: (*entity).clone(),
        cells: entity.actions.iter().map(|action| cell(entity, action)).collect(),
    };
    let section = |entities: &[&EntityDefinition]| Section {
        title: title(entities[0].group),
        headings: entities[0].actions.iter().map(|action| sentence_case(action.as_str())).collect(),
        rows: entities.iter().map(row).collect(),
    };
    let mut entities: Vec<&EntityDefinition> = vocabulary.entities().iter().collect();
    entities.sort_by_key(|entity| entity.group);
    entities.chunk_by(|a, b| a.group == b.group && a.actions == b.actions).map(section).collect()
}

fn title(group: EntityGroup) -> &'static str {
    match group {
        EntityGroup::Own => "Application",
        EntityGroup::LearningObject => "Learning objects",
        EntityGroup::Core => "Core features",
        EntityGroup::Account => "Account privileges",
    }
}

/// What a role grants and how far it reaches, for reading.
pub struct Grants {
    /// Only the entities on which it grants something.
    pub sections: Vec<Section>,
    /// Each name with its level. `None` is all catalogs.
    pub catalogs: Option<Vec<(String, String)>>,
    pub users: String,
    pub people_in_scope: Option<i64>,
    /// Whether the page counts them when asked to.
    pub can_be_counted: bool,
    /// The folders' names. `None` is all folders.
    pub folders: Option<Vec<String>>,
}

impl Grants {
    pub fn of(vocabulary: &Vocabulary, role: &RoleDraft, effective: &[Permission]) -> Self {
        let mut sections = whole(vocabulary, &role.permissions, effective);
        for section in &mut sections {
            section.rows.retain(|row| {
                effective.iter().any(|permission| permission.entity == row.entity.name)
            });
        }
        sections.retain(|section| !section.rows.is_empty());
        let catalogs = match &role.catalogs {
            CatalogScope::All => None,
            CatalogScope::Only(levels) => Some(
                levels
                    .iter()
                    .map(|(name, level)| (name.clone(), CatalogLevel::of(level).label))
                    .collect(),
            ),
        };
        let folders = match &role.folders {
            FolderScope::All => None,
            FolderScope::Only(folders) => Some(folders.clone()),
        };
        let users = plain::capitalised(&plain::users(&role.user_scope));
        Self { sections, catalogs, users, people_in_scope: None, can_be_counted: false, folders }
    }
}
