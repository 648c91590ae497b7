//! The guard, approval, rollback and retention.

use crate::support::files::*;
use crate::support::fixtures::{held, problems, rows_for, synced_company};
use crate::support::{Exit, World};

#[test]
fn a_cut_off_export_is_held_and_its_plan_can_be_read() {
    let world = held();
    assert_eq!((world.active_users().len(), world.count("audit_events")), (100, 100));
    let shown = world
        .run(&["runs", "2"])
        .expect(Exit::Done)
        .says("50 of 100 users (guard.max_removal_percent is 20)");
    shown.says("- user u99@example.com deactivated").says("rolesync approve 2");
    world.run(&["sync", "--dry-run"]).expect(Exit::Held).says("would be held");
}

#[test]
fn roles_and_assignments_are_guarded_too() {
    let world = World::new();
    world.write(USERS, users(numbered(12)));
    let (all_roles, all_assignments) =
        (roles(numbered(12)), assignments(numbered(12).map(|name| format!("{name}=u0"))));
    world.write(ROLES, &all_roles);
    world.write(ASSIGNMENTS, &all_assignments);
    world.sync(Exit::Done);
    world.write(ASSIGNMENTS, assignments([""; 0]));
    world.run(&["sync"]).expect(Exit::Held).says("12 of 12 assignments");
    world.write(ASSIGNMENTS, &all_assignments);
    for emptied in [roles(["u0"]), all_roles.replace(",\n", ",INACTIVE\n")] {
        world.write(ROLES, emptied);
        world.run(&["sync"]).expect(Exit::Held).says("of 12 roles");
    }
}

#[test]
fn force_skips_the_guard_once() {
    let world = held();
    world.run(&["sync", "--force"]).expect(Exit::Done);
    assert_eq!(world.active_users().len(), 50);
    world.write(USERS, users(numbered(10)));
    world.sync(Exit::Held);
}

#[test]
fn approval_applies_the_held_files_and_not_what_lies_there_now() {
    let world = held();
    world.write(USERS, users(["intruder"]));
    let report = world.run(&["approve", "2", "--json"]).expect(Exit::Done).json();
    assert_eq!((&report["status"], &report["target_run"]), (&"applied".into(), &2.into()));
    assert_eq!((world.active_users().len(), world.count("users")), (50, 100));
    world.run(&["approve", "2"]).expect(Exit::Failed).says("later run");
    world.run(&["approve", "1"]).expect(Exit::Failed).says("not held");
    world.run(&["approve", "99"]).expect(Exit::Failed).says("no run 99");
}

#[test]
fn approval_is_refused_once_the_export_has_been_mended() {
    let world = held();
    world.write(USERS, users(numbered(100)));
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    world.run(&["approve", "2"]).expect(Exit::Failed).says("out of date");
    assert_eq!(world.active_users().len(), 100);
}

#[test]
fn approval_is_refused_if_the_removals_have_grown() {
    let world = held();
    world.sql("INSERT INTO rolesync.users (email, name, source) VALUES ('late@example.com', 'Late', 'csv')");
    world.run(&["approve", "2"]).expect(Exit::Failed).says("51 users instead of 50");
    assert_eq!(world.active_users().len(), 101);
}

fn second_day(world: &World) {
    world.write(USERS, "name,email,Site\nAda King,ada@example.com,Oslo\ncy,cy@example.com,\ndee,dee@example.com,\n");
    world.write(ROLES, roles(["Author; course=FULL; catalogs=Sales", "Editor"]));
    world.write(ASSIGNMENTS, assignments(["cy=Author", "dee=Editor"]));
    world.write(ORG_ROLES, "ParentOrgId|RoleCustomerId|RoleTitle\nGAL|1|Warden\nGAL|2|Medic\n");
    world.sync(Exit::Done);
}

#[test]
fn rollback_undoes_the_run_keeps_ui_work_and_holds_the_same_files() {
    let world = synced_company();
    let definitions = "SELECT id, name, permissions, catalogs FROM rolesync.roles WHERE source = 'csv' ORDER BY id";
    let people = "SELECT id, name, attributes FROM rolesync.users WHERE active ORDER BY id";
    let before = (world.sql(definitions), world.sql(people));
    second_day(&world);
    world.add_ui_role("Auditor");
    world.add_ui_assignment("ada", "Auditor");
    world.add_ui_assignment("cy", "Warden");

    world.run(&["rollback", "1"]).expect(Exit::Failed).says("that is run 2");
    let report = world.run(&["rollback", "2", "--json"]).expect(Exit::Done).json();
    assert_eq!(problems(&report), ["rollback:null kept"]);
    assert_eq!((world.sql(definitions), world.sql(people)), before);
    assert_eq!(world.roles(), ["Auditor|ui", "Author|csv", "Coach|csv", "Warden|org"]);
    assert_eq!(
        world.assignments(),
        ["ada|Auditor|ui", "ada|Author|csv", "bob|Coach|csv", "cy|Warden|ui"]
    );
    assert_eq!(world.count("audit_events WHERE run_id = 3"), 11);
    assert_eq!(world.sql("SELECT scope_revision FROM rolesync.roles WHERE name = 'Author'"), ["3"]);
    world.run(&["rollback", "2"]).expect(Exit::Failed).says("already been rolled back");
    world.run(&["rollback", "3"]).expect(Exit::Failed).says("itself a rollback");

    world.run(&["sync"]).expect(Exit::Held).says("these files have not changed");
    world.run(&["sync"]).expect(Exit::Held);
    world.run(&["approve", "5"]).expect(Exit::Done);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}

#[test]
fn changed_files_are_not_held_after_a_rollback() {
    let world = synced_company();
    second_day(&world);
    world.run(&["rollback", "2"]).expect(Exit::Done);
    world.write_company();
    world.remove(ORG_ROLES);
    world.write(USERS, users(["ada", "cy", "dee"]));
    assert_eq!(world.sync(Exit::Done)["status"], "applied");
}

#[test]
fn rollback_does_not_hand_a_deleted_roles_holders_to_a_ui_role_of_that_name() {
    let world = synced_company();
    second_day(&world);
    world.add_ui_role("COACH");
    world.run(&["rollback", "2"]).expect(Exit::Done).says("taken its name");
    assert_eq!(world.assignments(), ["ada|Author|csv"]);
}

#[test]
fn old_runs_and_files_are_pruned_but_never_the_audit_trail() {
    let world = held();
    world.write(USERS, users(numbered(40)));
    world.sync(Exit::Held);
    world.sql(
        "UPDATE rolesync.sync_runs SET finished_at = now() - interval '31 days' WHERE id <= 2",
    );
    world.sync(Exit::Held);
    assert_eq!(
        (world.count("stored_files"), world.count("planned_events WHERE run_id = 2")),
        (2, 0)
    );
    world.run(&["approve", "2"]).expect(Exit::Failed).says("superseded");
    world.run(&["runs", "2"]).expect(Exit::Done).says("no longer kept");

    world.configure("retention.runs = '1d'");
    world.sync(Exit::Held);
    assert_eq!(world.sql("SELECT id FROM rolesync.sync_runs ORDER BY id"), ["1", "3", "4", "5"]);
    assert_eq!(world.count("audit_events"), 100);
    world.run(&["approve", "5"]).expect(Exit::Done);
}

/// A company of 20, and a second day's files that change something of every kind.
fn day_of_changes(config: &str) -> World {
    let world = World::new();
    world.configure(config);
    let staff = |rows: String| format!("name,email,Department\n{rows}");
    world.write(USERS, staff(rows_for(20, "{},{}@example.com,Sales")));
    world.write(ROLES, roles(["Author; course=WRITE", "Coach; course=READ"]));
    world.write(ASSIGNMENTS, assignments(["u0=Author", "u1=Coach", "u19=Author"]));
    world.sync(Exit::Done);

    let stayers = rows_for(17, "{},{}@example.com,Sales").replacen("Sales", "Finance", 1);
    world.write(USERS, staff(stayers + "Nia,nia@example.com,Sales\nOmar,omar.example.com,Sales\n"));
    world.write(ROLES, roles(["Author; course=FULL", "Reporter; report=READ"]));
    world.write(ASSIGNMENTS, assignments(["u0=Author", "nia=Reporter"]));
    world
}

/// A command's standard output, without the times and the name of the account that ran it.
fn output(world: &World, arguments: &[&str], exit: Exit) -> String {
    let stdout = world.run(arguments).expect(exit).stdout;
    let actor = world.sql("SELECT actor FROM rolesync.sync_runs LIMIT 1").remove(0);
    let mut text = stdout.replace(&actor, "[actor]");
    while let Some(end) = text.find(" UTC") {
        let start = text[..end].rfind('-').unwrap() - "2001-01".len();
        text.replace_range(start..end + " UTC".len(), "[time]");
    }
    format!("$ rolesync {}\n{text}", arguments.join(" "))
}

#[test]
fn the_whole_output_of_a_dry_run() {
    let world = day_of_changes("");
    insta::assert_snapshot!(output(&world, &["sync", "--dry-run"], Exit::RejectedRows));
}

#[test]
fn the_whole_output_of_a_held_run() {
    let world = day_of_changes("guard.max_removals = 2");
    let sync = output(&world, &["sync"], Exit::Held);
    let runs = output(&world, &["runs", "2"], Exit::Done);
    insta::assert_snapshot!(format!("{sync}\n{runs}"));
}
