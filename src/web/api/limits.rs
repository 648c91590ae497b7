//! What the server asks of a request beyond its types, so that the OpenAPI document asks the same.

use serde_json::{Value, json};

use crate::admin::user_draft::MOST_ATTRIBUTES;
use crate::model::{Action, Actions, Preset, Vocabulary};

/// A pattern for text that has something besides blanks, and none of these characters.
fn filled_without(forbidden: &str) -> String {
    format!("^\\s*[^\\s\\x00-\\x1f\\x7f{forbidden}][^\\x00-\\x1f\\x7f{forbidden}]*\\s*$")
}

fn label(forbidden: &str) -> Value {
    json!({"type": "string", "minLength": 1, "maxLength": 255, "pattern": filled_without(forbidden)})
}

/// The schema of a catalog's level: some of the actions that a level can list, or `full`. Under the
/// preset `alm`, its six actions together mean `full` too. Any action includes read.
fn catalog_level(vocabulary: &Vocabulary) -> Value {
    let list = |words: &Actions| json!({"type": "array", "minItems": 1, "items": {"enum": words}});
    let mut forms = vec![list(&vocabulary.level_actions())];
    if vocabulary.preset() == Preset::Alm {
        let actions = vocabulary.full_level();
        let mut all = list(&actions);
        let needed = actions.iter().filter(|action| **action != Action::READ);
        all["allOf"] = needed.map(|action| json!({"contains": {"const": action}})).collect();
        forms.push(all);
    }
    forms.push(list(&vec![Action::FULL].into()));
    json!({"anyOf": forms})
}

fn all_or(some: Value) -> Value {
    json!({"oneOf": [{"type": "string", "enum": ["all"]}, some]})
}

pub fn add(schemas: &mut Value, vocabulary: &Vocabulary) {
    let part = r#"[^\s@<>()\[\],;:"\\|]"#;
    let address = format!("{part}+@{part}*{}", part.replacen('@', "@.", 1));
    let one_line = json!({"pattern": "^[^\\x00-\\x1f\\x7f]*$"});
    let catalogs = json!({"type": "object", "propertyNames": label("|"), "additionalProperties": catalog_level(vocabulary)});
    let names = json!({"type": "array", "items": {"type": "string"}});
    let optional_label = json!({"maxLength": 255, "pattern": one_line["pattern"]});
    let limits = [
        // The org feed's names may hold a "|", and are sent back unchanged.
        ("RoleDraft", "name", label("")),
        ("RoleDraft", "description", json!({"maxLength": 2000})),
        ("RoleDraft", "catalogs", all_or(catalogs)),
        (
            "RoleDraft",
            "folders",
            all_or(json!({"type": "array", "minItems": 1, "items": label("|")})),
        ),
        ("RoleDraft", "user_scope", json!({"minLength": 1, "pattern": filled_without("|")})),
        ("RoleCopy", "name", label("|")),
        ("EffectivePermission", "catalogs", all_or(names.clone())),
        ("EffectivePermission", "folders", all_or(names)),
        (
            "UserDraft",
            "email",
            json!({"maxLength": 254, "pattern": format!("^\\s*{address}\\s*$")}),
        ),
        (
            "UserDraft",
            "manager",
            json!({"maxLength": 254, "pattern": format!("^\\s*({address})?\\s*$")}),
        ),
        ("UserDraft", "name", label("")),
        ("UserDraft", "profile", optional_label.clone()),
        ("UserDraft", "attributes", json!({"maxProperties": MOST_ATTRIBUTES})),
        ("UserUpdate", "email", json!({"maxLength": 254})),
        ("UserUpdate", "name", optional_label.clone()),
        ("UserUpdate", "manager", json!({"maxLength": 254})),
        ("UserUpdate", "profile", optional_label.clone()),
        ("Suspension", "reason", optional_label),
        ("GroupDraft", "name", label("|=")),
        ("OpenQuestion", "catalog", one_line.clone()),
        ("OpenQuestion", "target_email", one_line.clone()),
        ("OpenQuestion", "folder", one_line.clone()),
        ("Move", "to", label("")),
    ];
    let asked = ["email", "catalog", "target_email", "folder", "role"];
    for (schema, member, limit) in
        limits.into_iter().chain(asked.map(|member| ("Question", member, one_line.clone())))
    {
        let part = if schemas[schema]["allOf"].is_array() { "/allOf/1" } else { "" };
        let described = schemas.pointer_mut(&format!("/{schema}{part}/properties/{member}"));
        if let (Some(Value::Object(described)), Value::Object(limit)) = (described, limit) {
            described.extend(limit);
        }
    }
}
