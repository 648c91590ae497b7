//! The cells of a role file that grant permissions, folders and catalogs.

use std::collections::BTreeMap;

use super::cells::parts;
use crate::model::text::{fold, nearest, quoted, same, suggest};
use crate::model::{
    Action, Actions, CatalogScope, EntityDefinition, FolderScope, Label, Vocabulary,
};

/// The words that every entity of the preset `alm` takes. In any vocabulary, one of them after a
/// catalog's name looks like a level.
const STANDARD_WORDS: [&str; 9] =
    ["FULL", "NONE", "WRITE", "READ", "CREATE", "EDIT", "DELETE", "ENROLL", "REPORT"];
const FOLDER_PREFIX: &str = "folder";

/// What one word of a cell says.
enum Word {
    None,
    Full,
    Action(Action),
}

/// Reads a word as one of these actions, or else as a standard word in any of the known languages.
fn word(typed: &str, actions: &Actions) -> Option<Word> {
    let name = fold(typed);
    let joined = |byte: u8| if matches!(byte, b' ' | b'-') { b'_' } else { byte };
    let is_typed =
        |action: &&Action| action.as_str().bytes().map(joined).eq(name.bytes().map(joined));
    if let Some(action) = actions.iter().find(is_typed) {
        return Some(Word::Action(action.clone()));
    }
    Some(match &*name {
        "none" | "kein" | "keine" | "无" => Word::None,
        "read" | "lesen" | "读取" => Word::Action(Action::READ),
        "create" => Word::Action(Action::CREATE),
        "edit" => Word::Action(Action::EDIT),
        "delete" => Word::Action(Action::DELETE),
        "write" | "schreiben" | "写入" => Word::Action(Action::WRITE),
        "enroll" | "enrol" | "registrieren" | "注册" => Word::Action(Action::ENROLL),
        "report" | "bericht" | "报告" | "举报" => Word::Action(Action::REPORT),
        other if CatalogScope::means_all(other) => Word::Full,
        _ => return None,
    })
}

/// What one word grants on this entity, or `None` if the entity does not take the word.
fn grant(typed: &str, entity: &EntityDefinition) -> Option<Actions> {
    let actions = match word(typed, &entity.actions)? {
        Word::None => Actions::NONE,
        Word::Full => entity.actions.clone(),
        Word::Action(action) if entity.actions.contains(&action) => vec![action].into(),
        Word::Action(action) if action == Action::WRITE && entity.has_write_shorthand() => {
            Actions::of_writing()
        }
        Word::Action(_) => return None,
    };
    Some(entity.grant(&actions))
}

fn describe_unknown_word(typed: &str, entity: &EntityDefinition) -> String {
    let mut allowed = vec!["FULL".to_owned(), "NONE".to_owned()];
    if entity.has_write_shorthand() {
        allowed.push("WRITE".to_owned());
    }
    allowed.extend(entity.actions.words());
    format!(
        "{} is not a permission{} Allowed, joined by \"|\": {}.",
        quoted(typed),
        suggest(typed, allowed.iter().map(String::as_str)),
        allowed.join(", ")
    )
}

/// The actions of several permission words together, or `None` if there are no words.
fn words<'a>(
    cell: &str,
    typed: impl Iterator<Item = &'a str>,
    entity: &EntityDefinition,
) -> Result<Option<Actions>, String> {
    let mut total: Option<Actions> = None;
    for typed in typed {
        let actions = grant(typed, entity).ok_or_else(|| describe_unknown_word(typed, entity))?;
        total = Some(match total {
            None => actions,
            Some(total) if total.is_empty() == actions.is_empty() => total.union(&actions),
            Some(_) => {
                return Err(format!(
                    "{} has NONE together with a permission. Keep one or the other.",
                    quoted(cell)
                ));
            }
        });
    }
    Ok(total)
}

/// Parses an entity's cell, such as `READ|ENROLL`.
pub fn actions(cell: &str, entity: &EntityDefinition) -> Result<Actions, String> {
    words(cell, parts(cell), entity).map(Option::unwrap_or_default)
}

/// Parses a cell that may also name folders, such as that of `Content Library`.
pub fn actions_and_folders(
    cell: &str,
    entity: &EntityDefinition,
) -> Result<(Actions, FolderScope), String> {
    let mut folders: Vec<String> = Vec::new();
    for folder in parts(cell).filter_map(folder_name) {
        Label::check(folder)
            .map_err(|why| format!("{} names no usable folder. {why}", quoted(cell)))?;
        if !folders.iter().any(|known| same(known, folder)) {
            folders.push(folder.to_owned());
        }
    }
    let actions = words(cell, parts(cell).filter(|part| folder_name(part).is_none()), entity)
        .map_err(|why| format!("{why} A folder is written as its id, or as folder:NAME."))?;
    match actions {
        _ if folders.is_empty() => Ok((actions.unwrap_or_default(), FolderScope::All)),
        Some(actions) if actions.is_empty() => {
            Err(format!("{} has NONE together with a folder. Keep one or the other.", quoted(cell)))
        }
        _ => Ok((actions.unwrap_or_else(|| entity.actions.clone()), FolderScope::Only(folders))),
    }
}

fn folder_name(part: &str) -> Option<&str> {
    match part.split_once(':') {
        Some((prefix, name)) if same(prefix, FOLDER_PREFIX) => Some(name.trim()),
        _ => is_folder_id(part).then_some(part),
    }
}

fn is_folder_id(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Writes an entity's cell. The reverse of [`actions`] and [`actions_and_folders`].
pub fn permission_cell(
    entity: &EntityDefinition,
    actions: &Actions,
    folders: &FolderScope,
) -> String {
    let (true, FolderScope::Only(folders)) = (entity.has_folders, folders) else {
        return entity.cell(actions);
    };
    if folders.is_empty() || actions.is_empty() {
        entity.cell(&Actions::NONE)
    } else if *actions == entity.actions && folders.iter().all(|folder| is_folder_id(folder)) {
        folders.join("|")
    } else {
        let add = |cell: String, folder: &String| format!("{cell}|{FOLDER_PREFIX}:{folder}");
        folders.iter().fold(entity.cell(actions), add)
    }
}

/// Parses the `Catalog Scope` cell, such as `FULL` or `Sales|Safety:READ`.
pub fn catalog_scope(cell: &str, vocabulary: &Vocabulary) -> Result<CatalogScope, String> {
    let forms = || {
        format!(
            "Write FULL, or catalog names joined by \"|\", each with an optional level. {}",
            describe_levels(vocabulary)
        )
    };
    match parts(cell).collect::<Vec<_>>()[..] {
        [] => {
            return Err(format!(
                "The catalog scope is empty, and an empty cell never means FULL. {}",
                forms()
            ));
        }
        [only] if CatalogScope::means_all(only) => return Ok(CatalogScope::All),
        _ => {}
    }
    let mut by_key = BTreeMap::new();
    for part in parts(cell) {
        if CatalogScope::means_all(part) {
            return Err(format!(
                "{} has FULL together with other entries. {}",
                quoted(cell),
                forms()
            ));
        }
        let (name, level) = catalog_entry(part, vocabulary)?;
        Label::check(name)
            .map_err(|why| format!("{} names no usable catalog. {why}", quoted(part)))?;
        if by_key.entry(fold(name)).or_insert((name.to_owned(), level.clone())).1 != level {
            return Err(format!("The catalog {} is listed at two levels. Keep one.", quoted(name)));
        }
    }
    Ok(CatalogScope::Only(by_key.into_values().collect()))
}

/// Splits one entry of a catalog scope, such as `Safety:READ`, into the name and the level.
///
/// Where levels can change, the text after the last colon must be one. Otherwise a level whose
/// action has been removed would become a part of the name.
fn catalog_entry<'a>(
    entry: &'a str,
    vocabulary: &Vocabulary,
) -> Result<(&'a str, Actions), String> {
    if let Some((name, suffix)) = entry.rsplit_once(':') {
        if let Some(level) = catalog_level(suffix, vocabulary) {
            return Ok((name.trim(), level));
        }
        if vocabulary.has_own_levels() {
            return Err(format!(
                "{} is not a level. {} If the colon is part of the catalog's name, write {}.",
                quoted(suffix.trim()),
                describe_levels(vocabulary),
                quoted(&format!("{entry}:FULL"))
            ));
        }
    }
    Ok((entry, vocabulary.full_level()))
}

/// A sentence that says which levels a catalog can have.
pub fn describe_levels(vocabulary: &Vocabulary) -> String {
    let words = vocabulary.level_actions().words().join(", :");
    format!("A level is :FULL, or one of :{words}, or several of these joined by \"+\".")
}

fn catalog_level(suffix: &str, vocabulary: &Vocabulary) -> Option<Actions> {
    let allowed = vocabulary.level_actions();
    let mut is_full = false;
    let mut actions = vec![Action::READ];
    for typed in suffix.split('+') {
        match word(typed, &allowed)? {
            Word::Full => is_full = true,
            Word::Action(action) if allowed.contains(&action) => actions.push(action),
            _ => return None,
        }
    }
    let level = Actions::from(actions);
    if is_full {
        Some(vocabulary.full_level())
    } else if level.is_full_level() {
        // Stored, this list would mean FULL, and so more than it says.
        None
    } else {
        Some(level)
    }
}

/// Whether a catalog's name may be a mistyped level, as in `Sales:REED`, `Sales:WRITE` or the second
/// half of `Sales:ENROLL|REPORT`.
pub fn looks_like_a_level(name: &str, vocabulary: &Vocabulary) -> bool {
    let allowed = vocabulary.level_actions();
    let is_nearly_a_word = |typed: &str| {
        nearest(typed, STANDARD_WORDS).is_some() || nearest(typed, allowed.names()).is_some()
    };
    word(name, &allowed).is_some()
        || name.rsplit_once(':').is_some_and(|(_, suffix)| suffix.split('+').all(is_nearly_a_word))
}
