//! The eight rules of reconciling.

use serde_json::json;

use crate::support::files::*;
use crate::support::fixtures::{problems, synced_company};
use crate::support::{Exit, World};

#[test]
fn a_first_run_loads_everything_with_one_audit_row_for_each_change() {
    let world = World::with_company();
    let report = world.sync(Exit::Done);
    assert_eq!(
        (&report["run"], &report["status"], &report["problems"]),
        (&json!(1), &json!("applied"), &json!([]))
    );
    assert_eq!(report["counts"]["users"]["created"], 3);
    assert_eq!(world.active_users(), ["ada", "bob", "cy"]);
    assert_eq!(world.roles(), ["Author|csv", "Coach|csv"]);
    assert_eq!(world.assignments(), ["ada|Author|csv", "bob|Coach|csv"]);
    assert_eq!(
        world.count("audit_events WHERE run_id = 1 AND before IS NULL AND after IS NOT NULL"),
        7
    );
}

#[test]
fn a_second_run_writes_only_its_own_record() {
    let world = World::with_company();
    let header =
        "name,email,manager,profile,Groups,self_registration,ext_registration,Ort,Straße,a,Note";
    let ada = "Ada,ada@example.com,BOB@example.com,CEO,A|b|a,s,e,München,\"1 \"\"Back\"\" \\ St\",😀,\"two\nlines\tand a tab\"";
    world.write(USERS, format!("{header}\n{ada}\nBob,bob@example.com,,,,,,,,,\n"));
    world.sync(Exit::Done);
    let versions = "SELECT xmin FROM rolesync.users UNION ALL SELECT xmin FROM rolesync.roles UNION ALL SELECT xmin FROM rolesync.assignments";
    let before = (world.state(), world.sql(versions));
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    assert_eq!((world.state(), world.sql(versions)), before);
    assert_eq!(
        world.sql("SELECT groups, attributes ->> 'Straße' FROM rolesync.users WHERE name = 'Ada'"),
        ["{A,b}|1 \"Back\" \\ St"]
    );
}

#[test]
fn edits_add_change_and_remove_csv_rows_and_leave_ui_rows_and_ids_alone() {
    let world = synced_company();
    world.add_ui_role("Auditor");
    world.add_ui_assignment("bob", "Auditor");
    world.sql("INSERT INTO rolesync.users (email, name) VALUES ('guest@example.com', 'Guest')");
    let ids = "SELECT id FROM rolesync.users WHERE email ILIKE 'ada@%' UNION ALL SELECT id FROM rolesync.roles WHERE name ILIKE 'author'";
    let before = world.sql(ids);

    world.write(
        USERS,
        "name,email\nAda King,ADA@example.com\ncy,cy@example.com\ndee,dee@example.com\n",
    );
    world.write(ROLES, roles(["AUTHOR; course=FULL; catalogs=Sales", "Editor"]));
    world.write(ASSIGNMENTS, assignments(["ada=author", "dee=Editor"]));
    let counts = &world.sync(Exit::Done)["counts"];
    assert_eq!(
        counts["users"],
        json!({"created": 1, "updated": 1, "deactivated": 1, "reactivated": 0})
    );
    assert_eq!(counts["roles"], json!({"created": 1, "updated": 1, "deleted": 1}));
    assert_eq!(world.active_users(), ["ADA", "cy", "dee", "guest"]);
    assert_eq!(world.roles(), ["AUTHOR|csv", "Auditor|ui", "Editor|csv"]);
    assert_eq!(world.assignments(), ["ADA|AUTHOR|csv", "bob|Auditor|ui", "dee|Editor|csv"]);
    assert_eq!(world.sql(ids), before);
    let renamed = "SELECT before::json ->> 'name', after::json ->> 'name' FROM rolesync.audit_events WHERE activity = 'updated' ORDER BY id";
    assert_eq!(world.sql(renamed), ["Author|AUTHOR", "ada|Ada King"]);
    world.add_ui_role("Made after the run");
}

#[test]
fn an_absent_optional_file_leaves_its_rows() {
    let world = synced_company();
    world.remove(ROLES);
    world.remove(ASSIGNMENTS);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    assert_eq!(world.assignments().len(), 2);
}

#[test]
fn a_missing_or_empty_user_file_fails_the_run_and_loses_nothing() {
    let world = synced_company();
    let before = world.state();
    world.remove(USERS);
    world.run(&["sync"]).expect(Exit::Failed).says("no user file").says(USERS);
    world.write(USERS, "name,email\n");
    world.run(&["sync", "--force"]).expect(Exit::Failed).says("no rows");
    world.write(USERS, "");
    assert_eq!(world.sync(Exit::Failed)["status"], "failed");
    assert_eq!(world.state(), before);
}

#[test]
fn a_dry_run_does_not_say_that_a_leaver_is_deactivated_already() {
    let world = synced_company();
    world.write(USERS, users(["bob", "cy"]));
    world
        .run(&["sync", "--dry-run"])
        .expect(Exit::Done)
        .says("Once these files are applied, ada@example.com counts as a leaver");
}

#[test]
fn a_row_for_a_role_that_the_run_deletes_is_told_so() {
    let world = synced_company();
    let roles = std::fs::read_to_string(world.path(format!("drop/{ROLES}"))).unwrap();
    world.write(ROLES, roles.replace("Author", "Writer"));
    world
        .run(&["sync"])
        .expect(Exit::RejectedRows)
        .says("no role \"Author\" once these files are applied, because this run deletes it");
}

#[test]
fn a_returning_user_gets_their_access_back() {
    let world = synced_company();
    world.write(USERS, users(["bob", "cy"]));
    assert_eq!(problems(&world.sync(Exit::Done)), ["user_role.csv:2 deactivated_user"]);
    world
        .run(&["can", "ada@example.com", "edit", "course"])
        .expect(Exit::DENIED)
        .says("deactivated");
    world.write_company();
    assert_eq!(world.sync(Exit::Done)["counts"]["users"]["reactivated"], 1);
    world.run(&["can", "ada@example.com", "edit", "course"]).expect(Exit::ALLOWED);
}

#[test]
fn a_ui_user_whom_a_file_names_becomes_a_csv_user() {
    let world = synced_company();
    world.sql("INSERT INTO rolesync.users (email, name) VALUES ('Dee@example.com', 'dee')");
    world.write(USERS, users(["ada", "bob", "cy", "dee"]));
    assert_eq!(world.sync(Exit::Done)["counts"]["users"]["updated"], 1);
    assert_eq!(world.count("users WHERE source = 'csv'"), 4);
}

#[test]
fn a_csv_role_with_a_ui_roles_name_is_rejected_with_its_new_assignments() {
    let world = synced_company();
    world.add_ui_role("Auditor");
    world.write(ASSIGNMENTS, assignments(["ada=Auditor"]));
    world.sync(Exit::Done);
    world.write(ASSIGNMENTS, assignments(["ada=Auditor", "bob=auditor"]));
    for (role, code) in
        [("AUDITOR; course=FULL", "name_clash"), ("Auditor; course=FUL", "bad_permission")]
    {
        world.write(ROLES, roles([role]));
        assert_eq!(
            problems(&world.sync(Exit::RejectedRows)),
            [format!("role.csv:2 {code}"), "user_role.csv:3 name_clash".to_owned()]
        );
        assert_eq!(world.assignments(), ["ada|Auditor|csv"]);
        assert_eq!(world.sql("SELECT permissions, source FROM rolesync.roles"), ["{}|ui"]);
    }
}

#[test]
fn a_ui_assignment_stays_ui_whatever_the_file_says() {
    let world = synced_company();
    world.add_ui_role("Auditor");
    world.add_ui_assignment("cy", "Auditor");
    for text in [
        assignments(["cy=Auditor"]),
        "Id,CustomRole,User Role State\ncy@example.com,Auditor,DELETED\n".to_owned(),
        assignments([""; 0]),
    ] {
        world.write(ASSIGNMENTS, text);
        world.sync(Exit::Done);
        assert_eq!(world.assignments(), ["cy|Auditor|ui"]);
    }
}

#[test]
fn limits_count_all_sources_and_keep_existing_holders() {
    let world = synced_company();
    world.configure("policy.max_users_per_role = 2\npolicy.max_roles_per_user = 2");
    world.add_ui_role("Auditor");
    world.add_ui_assignment("bob", "Auditor");
    world.write(
        ASSIGNMENTS,
        assignments(["bob=Author", "cy=Coach", "ada=Coach", "bob=Coach", "ada=Author"]),
    );
    let report = world.sync(Exit::RejectedRows);
    assert_eq!(
        problems(&report),
        ["user_role.csv:2 limit_reached", "user_role.csv:4 limit_reached"]
    );
    assert!(report["problems"][0]["message"].as_str().unwrap().contains("max_roles_per_user"));
    assert!(report["problems"][1]["message"].as_str().unwrap().contains("max_users_per_role"));
    assert_eq!(
        world.assignments(),
        ["ada|Author|csv", "bob|Auditor|ui", "bob|Coach|csv", "cy|Coach|csv"]
    );
}

#[test]
fn in_replace_mode_the_last_row_replaces_even_a_ui_assignment() {
    let world = synced_company();
    world.add_ui_role("Auditor");
    world.add_ui_assignment("ada", "Auditor");
    world.add_ui_assignment("cy", "Auditor");
    world.configure("policy.assignment_mode = 'replace'");
    world.write(ASSIGNMENTS, assignments(["ada=Coach", "ada=Author", "ada=Coach"]));
    assert_eq!(problems(&world.sync(Exit::Done)), [""; 0]);
    assert_eq!(world.assignments(), ["ada|Coach|csv", "cy|Auditor|ui"]);
    assert_eq!(
        world.count("audit_events WHERE activity = 'revoked' AND before::json ->> 'source' = 'ui'"),
        1
    );
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}

#[test]
fn a_bad_row_is_rejected_alone_and_its_subject_stays_as_it_was() {
    let world = synced_company();
    world.write(
        USERS,
        "name,email\n,ada@example.com\nBuilder, Bob,bob@example.com\nCy Young,cy@example.com\n",
    );
    world.write(ROLES, roles(["Author; course=FUL", "Coach; course=REPORT"]));
    world.write(ASSIGNMENTS, assignments(["ada=Author", "bob=Coach", "cy=Coatch", "zed=Coach"]));
    let ran = world.run(&["sync"]).expect(Exit::RejectedRows);
    ran.says("role.csv:2 [course]: \"FUL\" is not a permission: did you mean FULL?")
        .says("did you mean Coach?")
        .says("5 rows rejected");
    assert_eq!(
        world.sql("SELECT name FROM rolesync.users WHERE active ORDER BY email"),
        ["ada", "bob", "Cy Young"]
    );
    let grants = world.sql("SELECT permissions -> 'course' FROM rolesync.roles ORDER BY name");
    assert_eq!(grants, [r#"["read", "create", "edit", "delete"]"#, r#"["read", "report"]"#]);
    assert_eq!(world.assignments(), ["ada|Author|csv", "bob|Coach|csv"]);
}

#[test]
fn refusing_on_a_row_error_applies_nothing() {
    let world = synced_company();
    world.configure("policy.on_row_error = 'refuse'");
    let before = world.state();
    world.write(USERS, users(["ada", "bob", "dee"]) + "Nobody,nowhere\n");
    assert_eq!(problems(&world.sync(Exit::Failed)), ["user.csv:5 bad_email"]);
    assert_eq!(world.state(), before);
}

#[test]
fn identical_duplicates_collapse_and_contradicting_ones_are_all_rejected() {
    let world = synced_company();
    world.write(USERS, users(["ada", "bob", "cy", "cy"]) + "Another Ada,ADA@example.com\n");
    world.write(
        ROLES,
        roles([
            "Author; course=READ",
            "Coach; course=ENROLL",
            "author; course=FULL",
            "Coach; course=READ|ENROLL",
        ]),
    );
    world.write(ASSIGNMENTS, "Id,CustomRole,User Role State\nada@example.com,Author,\nada@example.com,Author,ACTIVE\nbob@example.com,Coach,DELETED\nbob@example.com,Coach,\n");
    let report = world.sync(Exit::RejectedRows);
    let lines = [
        "role.csv:2",
        "role.csv:4",
        "user.csv:2",
        "user.csv:6",
        "user_role.csv:4",
        "user_role.csv:5",
    ];
    assert_eq!(problems(&report), lines.map(|line| format!("{line} contradiction")));
    assert_eq!(report["status"], "unchanged");
}

#[test]
fn the_custom_role_column_assigns_and_revokes() {
    let world = synced_company();
    let with_roles = |cy: &str| {
        format!("name,email,CustomRole\nada,ada@example.com,\nbob,bob@example.com,\n{cy}\n")
    };
    world.write(USERS, with_roles("cy,cy@example.com,Author | coach"));
    world.sync(Exit::Done);
    assert_eq!(world.assignments()[2..], ["cy|Author|csv", "cy|Coach|csv"]);
    world.write(USERS, with_roles(",cy@example.com,"));
    assert_eq!(world.sync(Exit::RejectedRows)["status"], "unchanged");
    world.write(USERS, with_roles("cy,cy@example.com,Coach"));
    world.sync(Exit::Done);
    assert_eq!(world.assignments()[2..], ["cy|Coach|csv"]);
}

#[test]
fn drift_is_repaired() {
    let world = synced_company();
    world.sql(
        r#"UPDATE rolesync.users SET name = 'x', attributes = '{"n": 1}' WHERE name = 'ada';
           UPDATE rolesync.users SET active = false WHERE name = 'bob';
           UPDATE rolesync.roles SET permissions = '{"billing": ["read"], "junk": ["read"]}' WHERE name = 'Author';
           DELETE FROM rolesync.roles WHERE name = 'Coach';
           INSERT INTO rolesync.assignments (user_id, role_id, source)
           SELECT u.id, r.id, 'csv' FROM rolesync.users u, rolesync.roles r WHERE u.name = 'cy'"#,
    );
    world.sync(Exit::Done);
    assert_eq!(
        world.sql("SELECT name, attributes FROM rolesync.users WHERE active ORDER BY 1"),
        ["ada|{}", "bob|{}", "cy|{}"]
    );
    assert_eq!(world.assignments(), ["ada|Author|csv", "bob|Coach|csv"]);
    world.run(&["can", "ada@example.com", "read", "billing"]).expect(Exit::DENIED);
}

#[test]
fn a_dry_run_shows_the_plan_and_changes_nothing() {
    let world = synced_company();
    let before = world.state();
    world.write(USERS, users(["ada", "bob", "dee"]));
    world.write(ROLES, roles(["Author; course=FULL", "Coach; course=ENROLL"]));
    let ran = world.run(&["sync", "--dry-run"]).expect(Exit::Done);
    assert_eq!(
        ran.stdout,
        "~ role \"Author\" updated: course WRITE → FULL\n\
         - user cy@example.com deactivated\n\
         + user dee@example.com created: name dee\n\
         People who gain access: 1. People who lose access: 0.\nDry run 2 would make these changes: 1 user created, 1 user deactivated, 1 role updated.\n"
    );
    assert_eq!(world.run(&["sync", "--dry-run", "--json"]).json()["status"], "dry_run");
    assert_eq!(world.state(), before);
}

#[test]
fn scopes_and_managers_that_point_nowhere_are_warnings() {
    let world = synced_company();
    world.sql("INSERT INTO rolesync.users (email, name, attributes) VALUES ('guest@example.com', 'Guest', '{\"Site\": \"Oslo\"}')");
    let rows = "ada,ada@example.com,bob@example.com\nbob,bob@example.com,ada@example.com\ncy,cy@example.com,gone@example.com\ndee,dee@example.com,guest@example.com\ned,ed@example.com,Acme Ltd";
    world.write(USERS, format!("name,email,manager\n{rows}\n"));
    world.write(ROLES, roles(["Author; users=site=oslo", "Coach; users=Site=Bergen"]));
    let expected = [
        "role.csv:3 empty_scope",
        "user.csv:2 manager_cycle",
        "user.csv:3 manager_cycle",
        "user.csv:4 unknown_manager",
        "user.csv:6 bad_manager",
    ];
    assert_eq!(problems(&world.sync(Exit::Done)), expected);
}

#[test]
fn in_replace_mode_a_rejected_last_row_does_not_promote_an_earlier_one() {
    let world = synced_company();
    world.configure("policy.assignment_mode = 'replace'");
    let rows = "ada@example.com,Coach,\nada@example.com,Author,ACTIV\ncy@example.com,Author,\ncy@example.com,Coatch,";
    world.write(ASSIGNMENTS, format!("Id,CustomRole,User Role State\n{rows}\n"));
    world.sync(Exit::RejectedRows);
    assert_eq!(world.assignments(), ["ada|Author|csv"]);
}

#[test]
fn a_row_that_is_rejected_for_its_name_still_removes_nothing() {
    let world = World::with_company();
    world.write(ROLES, roles(["\"Sales, EMEA\"", "Coach"]));
    world.write(ASSIGNMENTS, assignments(["ada=\"Sales, EMEA\"", "bob=Coach"]));
    world.sync(Exit::Done);
    world.write(USERS, "email,name\nada,ada@example.com\n");
    world.write(ROLES, roles(["Sales, EMEA", "Coach\0"]));
    world.write(ASSIGNMENTS, assignments(["ada=Sales, EMEA", "bob\0=Coach"]));
    assert_eq!(world.sync(Exit::RejectedRows)["status"], "unchanged");
}

#[test]
fn a_company_that_takes_several_batches_and_threads_is_loaded_whole_and_repaired() {
    const STAFF: usize = 36_000;
    let world = World::new();
    world.configure("policy.max_users_per_role = 50000");
    world.write(USERS, users(numbered(STAFF)));
    world.write(ROLES, roles(["Reader"]));
    world.write(
        ASSIGNMENTS,
        assignments(numbered(STAFF).skip(9).map(|name| format!("{name}=Reader"))),
    );
    world.sync(Exit::Done);
    assert_eq!((world.count("users"), world.count("assignments")), (STAFF, STAFF - 9));
    // More pages than are read back at a time.
    assert_eq!(world.sql("SELECT pg_relation_size('rolesync.assignments') / 8192 > 256"), ["t"]);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");

    world.sql(
        "UPDATE rolesync.users SET name = 'Drift' WHERE id % 6000 = 0;
         DELETE FROM rolesync.assignments WHERE user_id % 9000 = 0;
         INSERT INTO rolesync.assignments (user_id, role_id, source, source_file)
         SELECT users.id, roles.id, 'csv', 'user_role.csv' FROM rolesync.users, rolesync.roles
         WHERE email = 'u0@example.com'",
    );
    let counts = &world.sync(Exit::Done)["counts"];
    assert_eq!(counts["users"]["updated"], 6);
    assert_eq!(counts["assignments"], json!({"created": 4, "revoked": 1}));
}
