//! A rejected row never grants access. If it clearly removes access, that is still applied.

use crate::support::files::*;
use crate::support::fixtures::*;
use crate::support::{Exit, World};

fn inactive(world: &World) -> Vec<String> {
    world.sql("SELECT split_part(email, '@', 1) FROM rolesync.users WHERE NOT active ORDER BY 1")
}

#[test]
fn a_rejected_row_deactivates_if_it_plainly_says_so() {
    let world = hundred_authors("");
    let rows = "u0,u0@example.com,DELETED,Sales\nu0,u0@example.com,INACTIVE,Support\n\
        u1,u1@example.com,DELETED,Sa\x0bles\n\
        Two, User,u2@example.com,DELETED,Sales\n\
        u3,u3@example.com,DELETED\n\
        u4,u4@example.com,DELETED,Sales,EMEA\n\
        u5,u5@example.com,DELETED,Sales\nu5,u5@example.com,ACTIVE,Sales\n\
        u6,u6@example.com,DELETED,Sales\nu6,u6@example.com,DLETED,Sales\n\
        Seven, User,u7@example.com,,Sales\n";
    world.write(USERS, staff(8, rows));
    let report = world.sync(Exit::RejectedRows);
    assert_eq!(inactive(&world), ["u0", "u1", "u2", "u3", "u4"]);
    assert_eq!(report["rejected_rows"], 11);
    assert_eq!(world.count("users WHERE attributes = '{\"Department\": \"Sales\"}'"), 100);
    assert_eq!(world.sync(Exit::RejectedRows)["status"], "unchanged");
}

#[test]
fn a_shifted_row_never_deactivates_the_manager() {
    let world = World::new();
    let header = "name,manager,email,Team,User State\nBoss,,boss@example.com,A,\n";
    world.write(USERS, format!("{header}Ann,boss@example.com,ann@example.com,A,\n"));
    world.sync(Exit::Done);
    world.write(USERS, format!("{header}Ash, Ann,boss@example.com,ann@example.com,A,DELETED\n"));
    world.sync(Exit::RejectedRows);
    assert_eq!(inactive(&world), ["ann"]);

    world.write(
        USERS,
        "name,email,manager,User State\nBoss,boss@example.com,,\nCy,boss@example.com,DELETED\n",
    );
    world.configure("files.mode = 'incremental'");
    world.sync(Exit::RejectedRows);
    world.write(USERS, "name,email,manager,User State\nCy,boss@example.com,DELETED\n");
    world.sync(Exit::RejectedRows);
    assert_eq!(inactive(&world), ["ann"]);
}

#[test]
fn a_short_row_brings_no_leaver_back() {
    let world = hundred_authors("");
    world.write(USERS, staff(1, "u0,u0@example.com,DELETED,Sales\n"));
    world.sync(Exit::Done);
    world.write(USERS, staff(1, "u0,u0@example.com\n"));
    assert!(codes(&world.sync(Exit::RejectedRows)).contains(&"doubtful_return"));
    assert_eq!(inactive(&world), ["u0"]);
}

#[test]
fn a_rejected_row_still_revokes() {
    let world = synced_company();
    world.configure("files.mode = 'incremental'");
    let rows = "ada@example.com,Author,DELETED,left, finally\nbob@example.com,Coach,REMOVED,\x01\nbob@example.com,Coach,DELETED,\n";
    world.write(ASSIGNMENTS, format!("Id,CustomRole,User Role State,Note\n{rows}"));
    world.sync(Exit::RejectedRows);
    assert_eq!(world.assignments(), [""; 0]);
}

#[test]
fn a_rejected_row_still_stops_or_deletes_its_role() {
    let world = synced_company();
    let text = roles([
        "Author; course=RAED; state=INACTIVE",
        "Coach; tag=\x01; state=DELETED",
        "Coach; state=DELETED",
    ]);
    world.write(ROLES, text);
    world.sync(Exit::RejectedRows);
    let stored = "SELECT name, active, permissions ? 'course' FROM rolesync.roles";
    assert_eq!(world.sql(stored), ["Author|f|t"]);
}

#[test]
fn a_rejected_role_keeps_its_holders_and_gains_none_until_its_file_is_mended() {
    let world = synced_company();
    world.write(ROLES, roles(["Author; course=RAED", "Coach; course=ENROLL"]));
    world.write(ASSIGNMENTS, assignments(["ada=Author", "cy=Author"]));
    assert_eq!(codes(&world.sync(Exit::RejectedRows)), ["bad_permission", "rejected_role"]);
    world.remove(ROLES);
    world.sync(Exit::RejectedRows);
    assert_eq!(world.assignments(), ["ada|Author|csv"]);
    world.write(ROLES, roles(["Author; course=READ"]));
    world.sync(Exit::Done);
    assert_eq!(world.assignments(), ["ada|Author|csv", "cy|Author|csv"]);
}

#[test]
fn a_name_that_clashed_in_any_feed_stays_contested_while_its_file_is_absent() {
    let org_role = "ParentOrgId|RoleCustomerId|RoleTitle\nGAL|R1|Admin\n".to_owned();
    for (path, text) in [(ORG_ROLES, org_role), (ROLES, roles(["Admin"]))] {
        let world = World::new();
        world.write(USERS, users(["ada"]));
        world.sync(Exit::Done);
        world.add_ui_role("Admin");
        world.write(path, text);
        world.write(ASSIGNMENTS, assignments(["ada=Admin"]));
        assert_eq!(world.sync(Exit::RejectedRows)["rejected_rows"], 2);
        world.remove(path);
        assert_eq!(codes(&world.sync(Exit::RejectedRows)), ["name_clash"]);
        assert_eq!(world.assignments(), [""; 0]);
    }
}

#[test]
fn a_link_that_closes_a_cycle_through_the_database_is_dropped() {
    let world = World::new();
    world.configure("files.mode = 'incremental'");
    let header = "name,email,manager\n";
    world.write(USERS, format!("{header}A,a@x,ROOT\nB,b@x,a@x\nC,c@x,b@x\n"));
    world.sync(Exit::Done);
    for delta in ["A,a@x,c@x\n", "A,a@x,C@x\nB,b@x,a@x\nC,c@x,b@x\n"] {
        world.write(USERS, format!("{header}{delta}"));
        assert_eq!(problems(&world.sync(Exit::Done)), ["user.csv:2 manager_cycle"]);
        assert_eq!(
            world.sql("SELECT manager_email FROM rolesync.users ORDER BY email"),
            ["", "a@x", "b@x"]
        );
    }
}
