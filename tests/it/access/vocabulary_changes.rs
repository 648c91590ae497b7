//! A change of `[access]`, as part of a run.

use super::vocabulary::{HEADER, can, clinic, permissions};
use crate::support::files::ROLES;
use crate::support::{Exit, World};

const THREE_ACTIONS: &str = "access.entities.note.actions = ['read', 'write', 'shred']";

/// Gives cy the UI role Temp, with these grants and no scope.
fn add_temp(world: &World, grants: &str) {
    world.sql(&format!(
        "INSERT INTO rolesync.roles (name, permissions) VALUES ('Temp', '{grants}')"
    ));
    world.add_ui_assignment("cy", "Temp");
}

const TO_ALM: &str = "access.preset = 'alm'\nfiles.require_all_entities = false";

fn synced_clinic() -> World {
    let world = clinic("READ,FULL,NONE,North,Ward=East");
    world.sync(Exit::Done);
    world
}

#[test]
fn a_new_action_reaches_full_with_a_run_and_no_ui_role() {
    let world = synced_clinic();
    add_temp(&world, r#"{"note": ["read", "write"]}"#);
    world.configure(THREE_ACTIONS);
    let change = "note actions read, write → read, shred, write";
    world.run(&["sync", "--dry-run"]).expect(Exit::Done).says(change);
    world.run(&["can", "ada@example.com", "shred", "note"]).expect(Exit::Usage);

    assert_eq!(world.sync(Exit::Done)["impact"]["gaining"], 1);
    assert!(can(&world, "ada@example.com shred note"));
    assert!(!can(&world, "cy@example.com shred note"));
    world.run(&["audit"]).says(change).says("note READ|WRITE → READ|SHRED|WRITE");
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}

#[test]
fn the_guard_holds_a_gain_and_an_approval_applies_only_what_was_shown() {
    let world = synced_clinic();
    world.configure(&format!("guard.max_people_gaining = 0\n{THREE_ACTIONS}"));
    let held = world.sync(Exit::Held)["run"].to_string();
    world.run(&["can", "ada@example.com", "shred", "note"]).expect(Exit::Usage);

    world.configure("access.entities.note.actions = ['read', 'write', 'publish']");
    world
        .run(&["approve", &held])
        .expect(Exit::Failed)
        .says("have changed since its plan was made");
    world.configure(THREE_ACTIONS);
    world.run(&["approve", &held]).expect(Exit::Done);
    assert!(can(&world, "ada@example.com shred note"));
}

#[test]
fn dropping_a_scope_is_a_gain_although_no_role_changes() {
    let world = synced_clinic();
    world.configure("guard.max_people_gaining = 0\naccess.entities.lab_result.scopes = ['user']");
    assert_eq!(world.sync(Exit::Held)["counts"]["roles"]["updated"], 0);
}

#[test]
fn removing_what_a_ui_role_needs_is_refused_even_by_force() {
    for (change, complaint) in [
        ("access.entities.note.actions = ['read']", "\"Temp\" grants write on note"),
        ("access.entities.lab_result.scopes = []", "\"Temp\" limits lab_result to a scope"),
    ] {
        let world = synced_clinic();
        add_temp(&world, r#"{"note": ["read", "write"], "lab_result": ["read"]}"#);
        let before = world.state();
        world.configure(change);
        world.run(&["sync", "--force"]).expect(Exit::Failed).says(complaint);
        assert_eq!(world.state(), before);
    }
}

#[test]
fn a_role_whose_row_is_rejected_loses_a_removed_action_for_good() {
    let world = clinic("NONE,NONE,OPEN|LOCK,,");
    world.sync(Exit::Done);
    world.configure("access.entities.door.actions = ['open']");
    world.sync(Exit::RejectedRows);
    assert_eq!(
        world.sql("SELECT permissions::text FROM rolesync.roles"),
        [r#"{"door": ["open"]}"#]
    );
}

#[test]
fn a_grant_written_before_its_entity_existed_never_starts_to_count() {
    let world = synced_clinic();
    add_temp(&world, r#"{"note": ["read"], "safe": ["open"]}"#);
    world.configure("access.entities.safe.actions = ['open']\nfiles.require_all_entities = false");
    world.sync(Exit::Done);
    assert!(can(&world, "cy@example.com read note"));
    assert!(!can(&world, "cy@example.com open safe"));
}

#[test]
fn a_rollback_restores_the_vocabulary_and_the_same_change_is_then_held() {
    let world = synced_clinic();
    let before = permissions(&world);
    world.configure(THREE_ACTIONS);
    let run = world.sync(Exit::Done)["run"].to_string();
    world.run(&["rollback", &run]).expect(Exit::Done);
    assert_eq!(permissions(&world), before);
    world.run(&["can", "ada@example.com", "shred", "note"]).expect(Exit::Usage);
    world.sync(Exit::Held);
}

#[test]
fn a_rollback_keeps_a_vocabulary_that_a_ui_role_has_come_to_need() {
    let world = synced_clinic();
    world.configure(THREE_ACTIONS);
    let run = world.sync(Exit::Done)["run"].to_string();
    add_temp(&world, r#"{"note": ["read", "shred"]}"#);
    world.run(&["rollback", &run]).says("\"Temp\" grants shred on note");
    assert!(can(&world, "cy@example.com shred note"));
    assert!(!can(&world, "ada@example.com shred note"));
}

#[test]
fn the_preset_alm_comes_back_exactly_as_the_migrations_made_it() {
    let world = clinic("NONE,NONE,NONE,,");
    world.write(ROLES, format!("{HEADER}\nDoctor,NONE,READ,NONE,,\n"));
    world.run(&["migrate"]).expect(Exit::Done);
    let rows = "SELECT entities::text FROM rolesync.entities
                UNION ALL SELECT grant_rules::text FROM rolesync.grant_rules ORDER BY 1";
    let migrated = world.sql(rows);
    let run = world.sync(Exit::Done)["run"].to_string();
    assert_eq!(world.count("entities"), 6);
    world.run(&["rollback", &run]).expect(Exit::Done);
    assert_eq!(world.sql(rows), migrated);
}

#[test]
fn a_level_whose_action_is_removed_rejects_the_row_and_never_becomes_a_name() {
    let world = clinic("FULL,NONE,NONE,North:SIGN_OFF|South,FULL");
    world.sync(Exit::Done);
    world.configure("access.entities.lab_result.actions = ['read', 'order']");
    world.run(&["check", "drop"]).expect(Exit::RejectedRows).says("is not a level");
    world.sync(Exit::RejectedRows);
    assert!(can(&world, "ada@example.com read lab_result --catalog North"));
    assert!(!can(&world, "ada@example.com order lab_result --catalog North"));
    assert!(!can(&world, "ada@example.com read lab_result --catalog North:SIGN_OFF"));

    world.write(ROLES, format!("{HEADER}\nDoctor,FULL,NONE,NONE,North:Annex:FULL,FULL\n"));
    world.sync(Exit::Done);
    assert!(can(&world, "ada@example.com order lab_result --catalog North:Annex"));
}

#[test]
fn a_preset_that_would_widen_a_ui_role_is_refused() {
    let world = synced_clinic();
    add_temp(&world, r#"{"user": ["read", "create", "edit", "delete"]}"#);
    world.configure(TO_ALM);
    let complaint = "\"Temp\" has a grant on user, which would imply other permissions";
    world.run(&["sync", "--force"]).expect(Exit::Failed).says(complaint);
    assert!(!can(&world, "cy@example.com delete user_group"));

    world.sql(
        r#"UPDATE rolesync.roles SET permissions = '{"user_group": ["read"]}' WHERE name = 'Temp'"#,
    );
    assert_eq!(world.sync(Exit::Done)["impact"]["gaining"], 0);
}

#[test]
fn implied_permissions_that_start_or_stop_count_for_the_holders_of_csv_roles() {
    let world = clinic("NONE,NONE,NONE,,");
    world.write(ROLES, format!("{HEADER},Setting\nDoctor,NONE,NONE,NONE,FULL,FULL,READ\n"));
    world.sync(Exit::Done);
    world.configure(&format!("guard.max_people_gaining = 0\n{TO_ALM}"));
    let held = world.sync(Exit::Held);
    assert_eq!([&held["impact"]["gaining"], &held["impact"]["losing"]], [1, 0]);
    world.run(&["approve", &held["run"].to_string()]).expect(Exit::Done);
    assert!(can(&world, "ada@example.com read user"));

    world.configure("access.preset = 'none'");
    let plan = world.run(&["sync", "--dry-run", "--json"]).json();
    assert_eq!([&plan["impact"]["gaining"], &plan["impact"]["losing"]], [0, 1]);
}
