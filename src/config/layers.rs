//! Puts the file, the environment and the secret files together into one tree.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use serde_json::{Map, Value};

/// The config's tables and keys, before they have types.
pub type Tree = Map<String, Value>;

const ENV_PREFIX: &str = "ROLESYNC_";
const FILE_SUFFIX: &str = "_file";

/// The keys that hold secrets. Each may also be given as `KEY_file`, and none is ever quoted in a
/// message.
pub const SECRETS: [&str; 11] = [
    "database.url",
    "source.url",
    "source.password",
    "source.private_key_passphrase",
    "source.client_secret",
    "source.proxy",
    "pgp.passphrase",
    "mail.url",
    "mail.password",
    "webhook.url",
    "http.oidc.client_secret",
];

/// Reads the file and lays the environment over it. `ROLESYNC_SECTION__KEY` overrides the file.
/// `DATABASE_URL` only fills a gap, because it is often set for some other program.
pub fn merge(
    file: Option<&Path>,
    environment: impl Iterator<Item = (OsString, OsString)>,
) -> Result<Tree, String> {
    let mut tree = file.map(read_file).transpose()?.unwrap_or_default();
    let mut variables: Vec<_> =
        environment.filter_map(|(name, value)| Some((name.into_string().ok()?, value))).collect();
    // Of KEY and KEY_FILE, the second is then always the one that counts.
    variables.sort();
    for (name, value) in variables {
        let path = match name.strip_prefix(ENV_PREFIX) {
            Some(path) if path.contains("__") => path.to_lowercase().replace("__", "."),
            _ if name == "DATABASE_URL" && !value.is_empty() && !names_database(&tree) => {
                "database.url".to_owned()
            }
            _ => continue,
        };
        let value = value.into_string().map_err(|_| format!("{name} is not valid UTF-8"))?;
        let (table, key) = table_of(&mut tree, &path)
            .ok_or_else(|| format!("{name} does not name a key. Check its spelling"))?;
        // `files.user_file` is no secret's file.
        if SECRETS.contains(&path.strip_suffix(FILE_SUFFIX).unwrap_or(&path)) {
            table.remove(
                &key.strip_suffix(FILE_SUFFIX)
                    .map_or_else(|| format!("{key}{FILE_SUFFIX}"), str::to_owned),
            );
        }
        table.insert(key.to_owned(), Value::String(value));
    }
    Ok(tree)
}

fn names_database(tree: &Tree) -> bool {
    tree.get("database")
        .is_some_and(|database| database.get("url").or(database.get("url_file")).is_some())
}

/// The table that holds the path's last key, made if need be.
fn table_of<'t, 'p>(tree: &'t mut Tree, path: &'p str) -> Option<(&'t mut Tree, &'p str)> {
    let (tables, key) = path.rsplit_once('.')?;
    let enter = |table: &'t mut Tree, name: &str| {
        table.entry(name).or_insert_with(|| Tree::new().into()).as_object_mut()
    };
    Some((tables.split('.').try_fold(tree, enter)?, key))
}

pub fn read_secret_files(tree: &mut Tree, folder: &Path) -> Result<(), String> {
    for secret in SECRETS {
        let Some((tables, key)) = secret.rsplit_once('.') else { continue };
        let Some(table) = tables
            .split('.')
            .try_fold(&mut *tree, |table, name| table.get_mut(name)?.as_object_mut())
        else {
            continue;
        };
        let Some(named) = table.remove(&format!("{key}{FILE_SUFFIX}")) else { continue };
        if table.contains_key(key) {
            return Err(format!("{secret} and {secret}{FILE_SUFFIX} are both set. Keep one"));
        }
        let path = folder.join(
            named
                .as_str()
                .ok_or_else(|| format!("{secret}{FILE_SUFFIX} must be a path in quotes"))?,
        );
        let text = read_text(&path).map_err(|error| format!("{secret}{FILE_SUFFIX}: cannot read {}: {error}. Check the path and its permissions", path.display()))?;
        table.insert(key.to_owned(), text.trim_end_matches(['\r', '\n']).into());
    }
    Ok(())
}

fn read_file(path: &Path) -> Result<Tree, String> {
    let text = read_text(path).map_err(|error| {
        format!("cannot read it: {error}. Check the path, or write one with `rolesync init`")
    })?;
    let text = text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n");
    // The parser's own rendering quotes the line, which may hold a password.
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        let has = |marks: &[char]| text.lines().nth(line).is_some_and(|text| text.contains(marks));
        let remedy = if has(&['“', '”', '‘', '’', '\u{a0}', '\u{200b}']) {
            "Replace the curly quotes or no-break spaces in that line with plain ones"
        } else if has(&['\0', '\u{fffd}']) {
            "Save the file as UTF-8"
        } else {
            "Correct that line. In TOML, text goes in double quotes"
        };
        format!("line {}: {}. {remedy}", line + 1, error.message().trim_end_matches('.'))
    })?;
    // A legacy code page does no harm in a comment.
    if table.to_string().contains('\u{fffd}') {
        return Err("a key or value is not UTF-8 text. Save the file as UTF-8".to_owned());
    }
    Ok(table.into_iter().map(|(key, value)| (key, to_json(value))).collect())
}

/// Reads a file as UTF-8, or as the UTF-16 that Windows tools mark as such. Other bytes become
/// U+FFFD.
fn read_text(path: &Path) -> std::io::Result<String> {
    Ok(encoding_rs::UTF_8.decode(&fs::read(path)?).0.into_owned())
}

fn to_json(value: toml::Value) -> Value {
    match value {
        toml::Value::Table(table) => {
            table.into_iter().map(|(key, value)| (key, to_json(value))).collect()
        }
        toml::Value::Array(items) => items.into_iter().map(to_json).collect(),
        toml::Value::Datetime(time) => time.to_string().into(),
        // JSON would turn it into null, which reads as "not set".
        toml::Value::Float(number) if !number.is_finite() => number.to_string().into(),
        plain => serde_json::json!(plain),
    }
}
