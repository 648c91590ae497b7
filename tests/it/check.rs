//! `check`, and the layout of a drop folder.

use serde_json::json;

use crate::support::files::*;
use crate::support::fixtures::{problems, synced_company};
use crate::support::{Exit, World};

#[test]
fn check_prints_what_was_understood_without_a_config() {
    let world = World::new();
    std::fs::remove_file(world.path("rolesync.toml")).unwrap();
    world
        .write(USERS, "name,email,manager,Location\nAda ,ada@example.com,ROOT,London\nBad,bad,,\n");
    world.write(ROLES, roles(["Author; course=ENROLL; content_library=1|2; catalogs=Sales:REPORT; users=location = London"]));
    world.write(ASSIGNMENTS, assignments(["ada=Author", "zed=Made in the UI"]));
    let report = world.run(&["check", "drop", "--json"]).expect(Exit::RejectedRows).json();
    assert_eq!(
        report["users"],
        json!([{"email": "ada@example.com", "name": "Ada", "manager": null, "active": true, "attributes": {"Location": "London"}}])
    );
    assert_eq!(
        report["roles"],
        json!([{"name": "Author", "description": "", "catalogs": {"Sales": ["read", "report"]}, "user_scope": "location=London",
                "folders": ["1", "2"],
                "permissions": {"content_library": ["read", "create", "edit", "delete", "enroll", "report"], "course": ["read", "enroll"]}}])
    );
    assert_eq!(
        report["assignments"][1],
        json!({"email": "zed@example.com", "role": "Made in the UI"})
    );
    assert_eq!(
        problems(&report),
        ["user.csv:3 bad_email", "user_role.csv:3 unknown_user", "user_role.csv:3 unknown_role"]
    );
    assert_eq!(
        (&report["problems"][0]["column"], &report["problems"][1]["severity"]),
        (&json!("email"), &json!("warning"))
    );

    let alone =
        world.run(&["check", &format!("drop/{ASSIGNMENTS}"), "--json"]).expect(Exit::Done).json();
    assert_eq!(problems(&alone), [""; 0]);
}

#[test]
fn a_refused_file_or_a_wrong_path_has_its_own_exit_status() {
    let world = World::with_company();
    world.write(ROLES, b"PK\x03\x04");
    assert_eq!(
        world.run(&["check", "drop", "--json"]).expect(Exit::Failed).says("workbook").json()["users"],
        json!([])
    );
    world.run(&["check", "nowhere.csv"]).expect(Exit::Usage).says("nowhere.csv");
}

#[test]
fn a_file_over_the_size_limit_is_refused() {
    let world = World::with_company();
    let path = world.path("drop").join(USERS);
    std::fs::File::options().write(true).open(&path).unwrap().set_len((1 << 30) + 1).unwrap();
    for arguments in [&["check", path.to_str().unwrap()][..], &["check", "drop"], &["sync"]] {
        world.run(arguments).expect(Exit::Failed).says("1 GiB");
    }
}

#[test]
fn names_match_in_any_case_and_strays_are_pointed_home() {
    let world = World::new();
    world.write("Import/USER/Internal/Users.CSV", users(["ada"]));
    world.write("Import/USER/Internal/UserRole/Role.csv", roles(["Author"]));
    world.write("Import/USER/Internal/UserRole/user-role.csv", assignments(["ada=Author"]));
    world.write("Import/USER/Internal/user - Copy.csv", users(["copy"]));
    world.write("Import/USER/Internal/role.csv", roles(["Too high"]));
    world.write("Import/USER/Internal/UserRole/user7_role.csv", roles(["No user file"]));
    let ran = world.run(&["sync"]).expect(Exit::Done).says("user - Copy.csv is not read");
    ran.says("role.csv is not read. It belongs at import/user/internal/user_role/role.csv.")
        .says("Add import/user/internal/user7.csv");
    assert_eq!(world.assignments(), ["ada|Author|csv"]);
    assert_eq!((world.count("users"), world.count("roles")), (1, 1));

    world.write("Import/USER/Internal/user.csv", users(["bob"]));
    world.run(&["sync"]).expect(Exit::Failed).says("are both user.csv");
}

#[test]
fn folders_and_stems_can_be_configured() {
    let world = World::new();
    world
        .configure("files = { user_folder = '.', role_folder = 'access', stems = ['Temp-Staff'] }");
    world.write("temp-staff.csv", users(["ada"]));
    world.write("access/temp-staff_role.csv", roles(["Author"]));
    world.write("access/temp-staff_user_role.csv", assignments(["ada=Author"]));
    world.sync(Exit::Done);
    assert_eq!(world.assignments(), ["ada|Author|csv"]);
}

fn write_set(world: &World, set: usize, members: &[usize]) {
    let each = |text: fn(usize) -> String| members.iter().map(move |member| text(*member));
    world.write(
        &format!("import/user/internal/user{set}.csv"),
        users(each(|number| format!("u{number}"))),
    );
    world.write(
        &format!("import/user/internal/user_role/user{set}_role.csv"),
        roles(each(|number| format!("R{number}"))),
    );
    world.write(
        &format!("import/user/internal/user_role/user{set}_user_role.csv"),
        assignments(each(|number| format!("u{number}=R{number}"))),
    );
}

#[test]
fn twenty_sets_are_one_run_and_rows_follow_their_set() {
    let world = World::new();
    (1..=20).for_each(|set| write_set(&world, set, &[set, 100 + set]));
    assert_eq!(world.sync(Exit::Done)["counts"]["assignments"]["created"], 40);
    let audited = world.count("audit_events");

    write_set(&world, 1, &[1]);
    write_set(&world, 2, &[2, 101, 102]);
    world.remove("import/user/internal/user3.csv");
    let report = world.sync(Exit::Done);
    assert_eq!(
        (&report["status"], &problems(&report)[0][..]),
        (&json!("unchanged"), "user3.csv:null absent_file")
    );
    assert_eq!(world.count("audit_events"), audited);

    // The rows that moved now go with set 2, even while their old set is absent.
    world.remove("import/user/internal/user1.csv");
    write_set(&world, 2, &[2, 102]);
    world.sync(Exit::Done);
    assert_eq!(
        world.sql("SELECT email FROM rolesync.users WHERE NOT active"),
        ["u101@example.com"]
    );
    assert_eq!((world.count("roles"), world.count("assignments")), (39, 39));
}

#[test]
fn in_incremental_mode_only_the_state_columns_remove() {
    let world = synced_company();
    world.configure("files.mode = 'incremental'");
    world.write(USERS, "name,email\n");
    world.write(ROLES, roles([""; 0]));
    world.write(ASSIGNMENTS, assignments(["cy=Coach"]));
    world.sync(Exit::Done);
    assert_eq!(world.assignments(), ["ada|Author|csv", "bob|Coach|csv", "cy|Coach|csv"]);

    world.write(USERS, "name,email,User Registration State\n,cy@example.com,deleted\n,unknown@example.com,DELETED\n");
    world.write(
        ROLES,
        roles(["Author; state=DELETED; catalogs=", "Coach; course=ENROLL; state=INACTIVE"]),
    );
    world.write(ASSIGNMENTS, "Id,CustomRole,User Role State\ncy@example.com,Coach,REMOVED\nada@example.com,Author,DELETED\n");
    world.sync(Exit::Done);
    assert_eq!(
        world.sql("SELECT name, active FROM rolesync.users ORDER BY 1"),
        ["ada|t", "bob|t", "cy|f"]
    );
    assert_eq!(world.assignments(), ["bob|Coach|csv"]);
    world.run(&["can", "bob@example.com", "read", "course"]).expect(Exit::DENIED).says("inactive");
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}

#[test]
fn odd_text_is_stored_as_text_or_rejected_and_never_a_database_error() {
    let world = World::new();
    let long = "é".repeat(3000);
    world.write(USERS, format!("name,email,Note\nx'); DROP TABLE users;--,a@example.com,\"\\N\"\nB\0,b@example.com,\nC,c@example.com,\x07\nD,{long}@example.com,\n"));
    world.write(ROLES, roles([&long, "\"Two\nlines\"", "%_\\"]));
    assert_eq!(world.sync(Exit::RejectedRows)["rejected_rows"], 5);
    assert_eq!(
        world.sql("SELECT name, attributes ->> 'Note' FROM rolesync.users"),
        ["x'); DROP TABLE users;--|\\N"]
    );
    assert_eq!(world.roles(), ["%_\\|csv"]);
}

#[test]
fn problems_are_grouped_with_their_true_count_and_can_be_fetched_later_as_csv() {
    let world = World::new();
    world.write(USERS, users(["ada"]) + &"Bad,=HYPERLINK(1)\n".repeat(6000));
    let ran = world.run(&["sync"]).expect(Exit::RejectedRows).says("6000 in all");
    assert!(ran.stdout.lines().count() < 20);
    let later = world.run(&["runs", "1", "--json"]).expect(Exit::Done).json();
    assert_eq!((&later["problem_count"], problems(&later).len()), (&json!(6000), 100));
    world.run(&["runs", "1"]).expect(Exit::Done).says("user.csv:3 [email]");
    world
        .run(&["runs", "1", "--problems"])
        .expect(Exit::Done)
        .says("error,user.csv,5002,email,'=HYPERLINK(1),bad_email,")
        .says("There are 1000 more");
}
