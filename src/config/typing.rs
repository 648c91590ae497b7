//! Turns the tree into typed settings, with messages that name the key.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::layers::{SECRETS, Tree};
use crate::model::text::{printable, suggest};

/// Deserializes the tree. The environment has only strings, and a password may look like a number.
/// So a string becomes something else only where the setting turns out to want that.
pub fn deserialize<T: DeserializeOwned>(tree: Tree) -> Result<T, String> {
    let mut tree = Value::Object(tree);
    loop {
        let error = match serde_path_to_error::deserialize(&tree) {
            Ok(settings) => return Ok(settings),
            Err(error) => error,
        };
        let path = error.path().to_string();
        let cause = error.into_inner().to_string();
        let value =
            tree.pointer_mut(&format!("/{}", path.replace(['.', '['], "/").replace(']', "")));
        match value.and_then(|value| Some((reinterpret(value.as_str()?, &cause)?, value))) {
            Some((meant, value)) => *value = meant,
            None => return Err(printable(&explain(&path, &cause)).into_owned()),
        }
    }
}

fn reinterpret(text: &str, cause: &str) -> Option<Value> {
    let literal =
        || text.trim().parse::<toml::Value>().or_else(|_| text.trim().to_lowercase().parse()).ok();
    if cause.starts_with("unknown variant") {
        let lower = text.trim().to_lowercase();
        (lower != text && cause.contains(&format!("`{lower}`"))).then(|| lower.into())
    } else if !cause.starts_with("invalid type: string") {
        None
    } else if cause.ends_with("expected a sequence") && !text.trim_start().starts_with('[') {
        Some(text.split(',').map(str::trim).filter(|item| !item.is_empty()).collect())
    } else {
        literal()
            .map(|value| serde_json::json!(value))
            .filter(|value| !value.is_string() && !value.is_null())
    }
}

fn explain(path: &str, cause: &str) -> String {
    // serde puts the offending word and then the allowed ones in backticks.
    let words: Vec<&str> = cause.split('`').skip(1).step_by(2).collect();
    match (cause.split(' ').take(2).collect::<Vec<_>>().as_slice(), words.split_first()) {
        (["unknown", "field"], Some((typed, known))) => {
            let table = path.rsplit_once('.').map_or("", |(table, _)| table);
            let secret_files = SECRETS.iter().filter_map(|secret| {
                Some(format!("{}_file", secret.strip_prefix(table)?.strip_prefix('.')?))
            });
            let secret_files: Vec<String> = secret_files.collect();
            let hint = suggest(
                typed,
                known.iter().copied().chain(secret_files.iter().map(String::as_str)),
            );
            format!("{path} is an unknown key{hint} Known here: {}", known.join(", "))
        }
        (["unknown", "variant"], Some((typed, known))) => {
            format!(
                "{path} cannot be \"{typed}\"{} Allowed: {}",
                suggest(typed, known.iter().copied()),
                known.join(", ")
            )
        }
        (["missing", "field"], Some((key, _))) => {
            format!("{path}.{key} is missing. Add it, or remove [{path}]")
        }
        (["invalid", _], _) if SECRETS.contains(&path) => {
            format!("{path} must be text. Put it in double quotes")
        }
        (["invalid", "socket"], _) => format!("{path} must be {}", describe_type("socket address")),
        (["invalid", _], _) => match cause.rsplit_once(", expected ") {
            Some((_, expected)) if expected.starts_with("struct") || expected == "a map" => {
                format!("{path} must be a table. Write [{path}] and its keys below it")
            }
            Some((_, expected)) => format!("{path} must be {}", describe_type(expected)),
            None => format!("{path}: {cause}"),
        },
        _ => format!("{path}: {cause}"),
    }
}

/// Says in a user's words what to write for a type, given serde's name for it.
fn describe_type(expected: &str) -> &str {
    match expected {
        "a duration" => "a duration with its unit, such as \"10s\", \"5m\" or \"30d\"",
        "a boolean" => "true or false",
        "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number, zero or more",
        "f64" => "a number, without a unit",
        "a string" | "a borrowed string" | "path string" | "string or map" => {
            "text. Put it in double quotes"
        }
        "a sequence" => "a list in square brackets, such as [\"one\", \"two\"]",
        "socket address" => "an IP address and a port, such as \"127.0.0.1:8080\"",
        _ => expected,
    }
}
