//! `user`, `role` and `roles`.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use super::Exit;
use super::options::Output;
use super::output::{self, STRONG};
use super::session::Session;
use crate::model::text::{counted, printable, quoted, suggest};
use crate::model::{Expiry, Role};
use crate::store::access::{self, EffectivePermission, PageRange, Permission, Person};
use crate::store::{held_leavers, roles, users, vocabulary};

pub async fn user(session: &Session, email: &str, format: Output) -> Result<Exit> {
    let mut tx = session.db.snapshot().await?;
    let (id, user) = users::find(&mut tx, email)
        .await?
        .with_context(|| format!("There is no user {}. Check the spelling.", quoted(email)))?;
    let roles = access::roles_of(&mut tx, id).await?;
    let permissions = access::effective_permissions(&mut tx, id).await?;
    let is_suspended_by_hold = held_leavers::is_suspended(&mut tx, id).await?;
    if format.json {
        return output::json(&extended(
            json!(user),
            json!({
                "id": id,
                "is_suspended_by_hold": is_suspended_by_hold,
                "roles": roles,
                "effective_permissions": permissions,
            }),
        ))
        .map(|()| Exit::Done);
    }
    say!(
        "{STRONG}{} <{}>{STRONG:#}: {}, source {}",
        printable(&user.name),
        printable(&user.email),
        state(user.active),
        user.source
    );
    for (label, value) in user.labelled_fields().iter().filter(|(_, value)| !value.is_empty()) {
        say!("{label}: {}", printable(value));
    }
    if let Some(manager) = &user.manager {
        say!("Manager: {}", printable(manager));
    }
    for (name, value) in &user.attributes {
        say!("{}: {}", printable(name), printable(value));
    }
    for period in &user.periods {
        let start = period.start_date.map_or("no start".to_owned(), |day| format!("from {day}"));
        let end = period.end_date.map_or("no end".to_owned(), |day| format!("until {day}"));
        say!("Period in {}: {start}, {end}", printable(&period.file));
    }
    if let Some(reason) = &user.suspension {
        say!("Suspended{}{}", if reason.is_empty() { "." } else { ": " }, printable(reason));
    }
    if is_suspended_by_hold {
        say!(
            "Suspended while a held run waits, because the files of that run say that they have \
             left."
        );
    }
    if roles.is_empty() {
        say!("Holds no role.");
        return Ok(Exit::Done);
    }
    say!();
    let rows = roles.iter().map(|role| {
        [
            role.name.clone(),
            state(role.active).to_owned(),
            role.source.to_string(),
            role.assigned_by.to_string(),
            role.valid_until.map(|end| Expiry::from(end).to_string()).unwrap_or_default(),
        ]
    });
    output::table(["role", "state", "source", "assigned by", "until"], rows);
    say!();
    let vocabulary = vocabulary::load(&mut tx).await?;
    let is_same_line = |a: &EffectivePermission, b: &EffectivePermission| {
        (&a.role, &a.catalogs) == (&b.role, &b.catalogs)
            && is_same_grant(&a.permission, &b.permission)
    };
    let rows = permissions.chunk_by(is_same_line).map(|line| {
        let [entity, actions, grant] = grant_cells(line.iter().map(|granted| &granted.permission));
        let first = &line[0];
        let definition = vocabulary.get(&first.permission.entity);
        let folders = if definition.is_some_and(|entity| entity.has_folders) {
            listed(&first.folders)
        } else {
            String::new()
        };
        [
            first.role.clone(),
            entity,
            actions,
            grant,
            listed(&first.catalogs),
            first.user_scope.clone().unwrap_or("nobody".to_owned()),
            folders,
        ]
    });
    output::table(["role", "entity", "actions", "grant", "catalogs", "users", "folders"], rows);
    Ok(Exit::Done)
}

pub async fn role(
    session: &Session,
    name: &str,
    wants_scope: bool,
    format: Output,
) -> Result<Exit> {
    let mut tx = session.db.snapshot().await?;
    let Some(role) = roles::by_name(&mut tx, name).await? else {
        let known = roles::all(&mut tx).await?;
        bail!(
            "There is no role {}{} `rolesync roles` lists them.",
            quoted(name),
            suggest(name, known.iter().map(Role::name))
        );
    };
    if wants_scope {
        let members = access::scope_members(&mut tx, role.id, PageRange::default()).await?;
        if format.json {
            output::json(&members)?;
        } else {
            people(&members, "user");
        }
        return Ok(Exit::Done);
    }
    let permissions = access::permissions_from(&mut tx, &role.definition.permissions).await?;
    let holders = access::holders(&mut tx, role.id, PageRange::default()).await?;
    if format.json {
        return output::json(&extended(
            json!(role),
            json!({"effective_permissions": permissions, "holders": holders}),
        ))
        .map(|()| Exit::Done);
    }
    let definition = &role.definition;
    say!(
        "{STRONG}{}{STRONG:#}: {}, source {}",
        printable(role.name()),
        state(definition.active),
        role.source
    );
    let about = [
        ("Description", definition.description.clone()),
        ("Org", role.org.as_ref().map(|org| org.customer_id.clone()).unwrap_or_default()),
        ("Catalog scope", or_none(&definition.catalogs)),
        ("User scope", or_none(&definition.user_scope)),
        ("Folders", or_none(&definition.folders)),
        ("Assign to", definition.assign_to.clone().map(String::from).unwrap_or_default()),
    ];
    about
        .iter()
        .filter(|(_, value)| !value.is_empty())
        .for_each(|(label, value)| say!("{label}: {}", printable(value)));
    say!();
    output::table(
        ["entity", "actions", "grant"],
        permissions.chunk_by(is_same_grant).map(|line| grant_cells(line.iter())),
    );
    say!();
    people(&holders, "holder");
    Ok(Exit::Done)
}

pub async fn roles(session: &Session, format: Output) -> Result<Exit> {
    let mut tx = session.db.snapshot().await?;
    let roles = roles::all(&mut tx).await?;
    let counts: HashMap<_, _> = access::holder_counts(&mut tx).await?.into_iter().collect();
    let holders = |role: &Role| counts.get(&role.id).copied().unwrap_or_default();
    if format.json {
        output::json(
            &roles
                .iter()
                .map(|role| extended(json!(role), json!({"holder_count": holders(role)})))
                .collect::<Value>(),
        )?;
    } else {
        let row = |role: &Role| {
            let definition = &role.definition;
            [
                definition.name.clone(),
                role.source.to_string(),
                state(definition.active).to_owned(),
                holders(role).to_string(),
                or_none(&definition.catalogs),
                or_none(&definition.user_scope),
            ]
        };
        output::table(
            ["role", "source", "state", "holders", "catalog scope", "user scope"],
            roles.iter().map(row),
        );
    }
    Ok(Exit::Done)
}

fn people(people: &[Person], noun: &str) {
    if !people.is_empty() {
        let row = |person: &Person| {
            [person.email.clone(), person.name.clone(), state(person.active).to_owned()]
        };
        output::table([noun, "name", "state"], people.iter().map(row));
    }
    say!("{}.", counted(people.len(), noun));
}

fn is_same_grant(a: &Permission, b: &Permission) -> bool {
    a.entity == b.entity && a.implied_by == b.implied_by
}

/// Entity, actions and grant, of permissions that differ only in their action.
fn grant_cells<'a>(line: impl Iterator<Item = &'a Permission>) -> [String; 3] {
    let line: Vec<_> = line.collect();
    let actions: Vec<_> = line.iter().map(|permission| permission.action.as_str()).collect();
    let grant = line[0]
        .implied_by
        .as_ref()
        .map_or("explicit".to_owned(), |cause| format!("implied by {cause}"));
    [line[0].entity.to_string(), actions.join(", "), grant]
}

fn state(is_active: bool) -> &'static str {
    if is_active { "active" } else { "inactive" }
}

fn or_none(scope: &impl ToString) -> String {
    Some(scope.to_string()).filter(|text| !text.is_empty()).unwrap_or("none".to_owned())
}

/// A scope's JSON, which is `"all"` or a list of names, as role.csv would write it.
fn listed(scope: &Value) -> String {
    match scope.as_array() {
        Some(names) => {
            or_none(&names.iter().filter_map(Value::as_str).collect::<Vec<_>>().join("|"))
        }
        None => "FULL".to_owned(),
    }
}

fn extended(mut object: Value, more: Value) -> Value {
    if let (Some(object), Value::Object(more)) = (object.as_object_mut(), more) {
        object.extend(more);
    }
    object
}
