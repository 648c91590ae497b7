//! What the OpenAPI document says of every operation: how to authenticate, and how errors look.

use serde_json::{Value, json};
use utoipa::OpenApi;

use super::delegates::{self, DELEGATE_HEADER, ROLE_HEADER};
use super::{limits, only_reads};
use crate::admin::user_upload;
use crate::model::{Action, Entity, Vocabulary};
use crate::store::delegates::DelegatedRight;
use crate::web::error::ProblemDetails;
use crate::web::upload::LARGEST_MIB;

#[derive(OpenApi)]
#[openapi(
    info(title = "rolesync", description = "Users, roles, assignments, runs and access checks."),
    components(schemas(ProblemDetails, Action, Entity))
)]
struct BaseDocument;

/// The document, less what depends on the vocabulary.
pub fn complete(paths: utoipa::openapi::OpenApi) -> Value {
    let mut document = json!(BaseDocument::openapi().merge_from(paths));
    document["security"] = json!([{"token": []}]);
    document["components"]["securitySchemes"] = json!({"token": {
        "type": "http", "scheme": "bearer", "description": "From `rolesync token create`.",
    }});

    let file = json!({"type": "string", "contentMediaType": "application/octet-stream"});
    let files = json!({"type": "array", "minItems": 1, "items": file});
    let paths = &mut document["paths"];
    paths["/api/v1/trials"]["post"]["requestBody"] = upload(&files, LARGEST_MIB);
    paths["/api/v1/trials/problems.csv"]["post"]["requestBody"] = upload(&files, LARGEST_MIB);
    paths["/api/v1/user-uploads"]["post"]["requestBody"] = upload(&file, user_upload::LARGEST_MIB);
    for (path, item) in members(&mut document["paths"]) {
        for (method, operation) in members(item) {
            let responses = &mut operation["responses"];
            responses["401"] = problem("The token is missing, unknown, expired or revoked");
            if !only_reads(method, path) {
                responses["403"] = problem("The token is read-only");
            }
            responses["default"] = problem("The request was not met, and nothing was changed");
            if let Some(right) = delegates::right_for(method, path) {
                describe_delegation(operation, right);
            }
        }
    }
    document
}

/// Adds the headers by which a token makes this operation for a delegate.
fn describe_delegation(operation: &mut Value, right: DelegatedRight) {
    let header = |name: &str, description: &str| json!({"name": name, "in": "header", "required": false, "description": description, "schema": {"type": "string"}});
    let about_delegate = format!(
        "The email of a delegate, whose role must grant `{}` on `{}`. The request then reaches only \
         the users in that role's scope. It needs `http.delegation`.",
        right.action(),
        right.entity()
    );
    let about_role = "The name of the role that the delegate acts as. Without it, they act as the first by name.";
    let mut parameters = operation["parameters"].as_array().cloned().unwrap_or_default();
    parameters.extend([header(DELEGATE_HEADER, &about_delegate), header(ROLE_HEADER, about_role)]);
    operation["parameters"] = parameters.into();
    operation["responses"]["403"] = problem("The token or the delegate may not do this");
}

/// The document as it is served: with the actions, entities and levels that are in force.
pub fn with_vocabulary(mut document: Value, vocabulary: &Vocabulary) -> Value {
    let schemas = &mut document["components"]["schemas"];
    schemas["Action"]["enum"] = json!(vocabulary.actions());
    schemas["Entity"]["enum"] =
        vocabulary.entities().iter().map(|entity| entity.name.as_str()).collect();
    limits::add(schemas, vocabulary);
    document
}

/// A request body that is a form with the one member `file`.
fn upload(file: &Value, largest_mib: usize) -> Value {
    let form = json!({"type": "object", "required": ["file"], "properties": {"file": file}});
    json!({
        "description": format!("At most {largest_mib} MiB"),
        "required": true,
        "content": {"multipart/form-data": {"schema": form}},
    })
}

fn members(object: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    object.as_object_mut().into_iter().flatten()
}

fn problem(description: &str) -> Value {
    let schema = json!({"$ref": "#/components/schemas/ProblemDetails"});
    json!({"description": description, "content": {"application/problem+json": {"schema": schema}}})
}
