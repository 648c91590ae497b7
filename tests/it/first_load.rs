//! A large first load checks its foreign keys once for all rows, if it can get the locks and the rights.

use crate::support::files::*;
use crate::support::{Exit, World};

const PEOPLE: usize = 2_000;
const ROLE_NAMES: [&str; 5] = ["A", "B", "C", "D", "E"];

/// An empty database, and a drop with 10,000 assignments. One of them has an end.
fn large_company() -> World {
    let world = World::new();
    world.configure("policy.max_users_per_role = 5000");
    world.run(&["migrate"]).expect(Exit::Done);
    world.write(USERS, users(numbered(PEOPLE)));
    world.write(ROLES, roles(ROLE_NAMES));
    let mut rows = "Id,CustomRole,Valid Until\n".to_owned();
    for (number, name) in numbered(PEOPLE).enumerate() {
        for role in ROLE_NAMES {
            let until = if number == 7 && role == "B" { "2099-03-31" } else { "" };
            rows += &format!("{name}@example.com,{role},{until}\n");
        }
    }
    world.write(ASSIGNMENTS, rows);
    world
}

/// The foreign keys of `assignments`. A key that was added again has a new oid.
fn keys(world: &World, columns: &str) -> Vec<String> {
    world.sql(&format!(
        "SELECT {columns} FROM pg_constraint
         WHERE conrelid = 'rolesync.assignments'::regclass AND contype = 'f' ORDER BY conname"
    ))
}

/// Syncs, and checks the rows and that the keys are as before. Returns whether they were added again.
fn load(world: &World) -> bool {
    let definition = "conname, pg_get_constraintdef(oid), convalidated";
    let (definitions, oids) = (keys(world, definition), keys(world, "oid"));
    world.sync(Exit::Done);

    assert_eq!(definitions.len(), 2);
    assert_eq!(keys(world, definition), definitions);
    let from_the_file = "assignments WHERE source = 'csv' AND source_file = 'user_role.csv'";
    assert_eq!(world.count(from_the_file), PEOPLE * ROLE_NAMES.len());
    let ends = "SELECT valid_until AT TIME ZONE 'UTC' FROM rolesync.assignments WHERE valid_until IS NOT NULL";
    assert_eq!(world.sql(ends), ["2099-04-01 00:00:00"]);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");

    keys(world, "oid") != oids
}

#[test]
fn the_keys_are_added_again_as_they_were() {
    assert!(load(&large_company()));
}

#[test]
fn the_keys_stay_if_there_was_something_to_read() {
    let world = large_company();
    world.add_ui_role("Auditor");
    assert!(!load(&world));
}

#[test]
fn the_keys_stay_while_a_reader_has_an_open_transaction() {
    let world = large_company();
    let mut reader = world.connect();
    reader.run("BEGIN; SELECT FROM rolesync.users");
    assert!(!load(&world));
    assert_eq!(reader.run("SELECT count(*) FROM rolesync.users"), [PEOPLE.to_string()]);
}

#[test]
fn the_keys_stay_if_they_could_not_be_added_again() {
    let world = large_company();
    world.sql("REVOKE REFERENCES ON rolesync.roles FROM CURRENT_USER");
    assert!(!load(&world));
}
