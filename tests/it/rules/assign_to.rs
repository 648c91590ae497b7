//! role.csv's `Assign To`.

use super::{HEADER, holders, office, ruled};
use crate::support::Exit;
use crate::support::files::*;
use crate::support::fixtures::*;

#[test]
fn each_kind_of_condition_gives_the_role_to_the_active_people_whom_files_state() {
    let cases = [
        ("department=SALES & Location=Bonn", "bob"),
        ("Department=R&D|Location=KÖLN", "ada cy"),
        ("Department=\"Sales & Marketing\"", "cy"),
        ("All Managers", "ada bob"),
        ("Location=Bonn & All Managers & manager_org=ada@example.com", "bob"),
        ("manager_org=ada@example.com", "bob cy"),
        ("manager_direct=ada@example.com", "bob"),
        ("Mentors", "bob"),
        ("All Learners", "ada bob cy"),
    ];
    let names: Vec<String> = numbered(cases.len()).collect();
    let world =
        office(&Vec::from_iter(names.iter().zip(cases).map(|(name, (rule, _))| (&**name, rule))));
    world.run(&["migrate"]).expect(Exit::Done);
    world.sql(
        "INSERT INTO rolesync.users (email, name, manager_email) VALUES ('ui@example.com', 'UI', 'cy@example.com');
         INSERT INTO rolesync.user_groups (name) VALUES ('Mentors')",
    );
    world
        .run(&["sync", "--dry-run"])
        .expect(Exit::Done)
        .says("bob@example.com → \"u7\" assigned: by the rule Mentors");
    world.sync(Exit::Done);
    world.sql("INSERT INTO rolesync.user_group_members SELECT 1, id FROM rolesync.users");
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    for (name, (rule, expected)) in names.iter().zip(cases) {
        assert_eq!(holders(&world, name), expected, "{rule}");
    }
}

#[test]
fn a_rule_that_could_be_misread_is_rejected_and_one_that_matches_nobody_warns() {
    let world = office(&[("A", "Department=Sales & Marketing"), ("B", "Departmnt=Sales")]);
    assert_eq!(
        problems(&world.sync(Exit::RejectedRows)),
        ["role.csv:2 bad_rule", "role.csv:3 empty_rule"]
    );
    assert_eq!(world.assignments(), [""; 0]);
}

#[test]
fn the_stored_rule_follows_a_delta_also_for_people_whom_it_does_not_name() {
    let world = office(&[("Seller", "Department=Sales"), ("Lead", "All Managers")]);
    world.configure("files.mode = 'incremental'");
    world.sync(Exit::Done);
    world.remove(ROLES);
    world.write(USERS, format!("{HEADER}cy,cy@example.com,ada@example.com,,Sales,Köln,\n"));
    world.sync(Exit::Done);
    assert_eq!([holders(&world, "Seller"), holders(&world, "Lead")], ["bob cy", "ada"]);
    world.run(&["rollback", "2"]).expect(Exit::Done);
    assert_eq!([holders(&world, "Seller"), holders(&world, "Lead")], ["bob", "ada bob"]);

    world.write(USERS, format!("{HEADER},bob@example.com,,,,,DELETED\n"));
    world.sync(Exit::Done);
    assert_eq!(world.assignments(), [""; 0]);
}

#[test]
fn an_assignment_stays_while_its_row_or_its_rule_states_it() {
    let world = office(&[("Seller", "Department=Sales")]);
    for (rule, rows, expected) in [
        ("Department=Sales", &["bob=Seller"][..], "bob"),
        ("", &["bob=Seller"], "bob"),
        ("Department=Sales", &[], "bob"),
        ("", &[], ""),
    ] {
        world.write(ROLES, ruled(&[("Seller", rule)]));
        world.write(ASSIGNMENTS, assignments(rows));
        assert_eq!(
            (codes(&world.sync(Exit::Done)).len(), holders(&world, "Seller")),
            (0, expected.to_owned())
        );
    }
    assert_eq!(world.count("audit_events WHERE subject = 'assignment'"), 2);
}

#[test]
fn a_rule_that_would_pass_a_limit_gains_nobody() {
    let world = office(&[("Local", "Location=Köln")]);
    world.configure("policy.max_users_per_role = 2");
    world.sync(Exit::Done);
    world.write(ROLES, ruled(&[("Local", "FULL")]));
    world.run(&["sync"]).expect(Exit::RejectedRows).says("policy.max_users_per_role (2)");
    assert_eq!(holders(&world, "Local"), "cy");
}

#[test]
fn in_replace_mode_a_rule_yields_to_any_other_role() {
    let world = office(&[("Local", "Location=Bonn"), ("Other", "")]);
    world.configure("policy.assignment_mode = 'replace'");
    world.sync(Exit::Done);
    world.write(ASSIGNMENTS, assignments(["bob=Other"]));
    world.sync(Exit::Done);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    assert_eq!(world.assignments(), ["ada|Local|csv", "bob|Other|csv"]);
}

#[test]
fn rules_are_under_the_guard_and_an_export_freezes_none_of_their_holders() {
    let world = office(&[("Seller", "Department=Sales")]);
    world.write(USERS, staff(0, ""));
    world.sync(Exit::Done);
    world.run(&["export", "drop/import/user/internal/user_role"]).expect(Exit::Done);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    world.write(USERS, staff(0, "").replace("Sales", "Revenue"));
    world.run(&["sync"]).expect(Exit::Held).says("100 of 100 assignments");
    world.run(&["approve", "3"]).expect(Exit::Done);
    assert_eq!(world.assignments(), [""; 0]);
}

#[test]
fn an_address_stays_with_its_former_holder_for_an_expired_row_but_not_for_a_rule() {
    let world = office(&[("Seller", "Department=Sales"), ("Guest", "")]);
    world.configure("files.columns.employee_id = 'Nr'");
    let state = |users: &str, rows: &str| {
        world.write(USERS, format!("Nr,name,email,Department\n{users}"));
        world.write(ASSIGNMENTS, format!("Id,CustomRole,Valid Until\n{rows}"));
        world.sync(Exit::Done);
    };
    state("1,Al,al@example.com,Sales\n", "al@example.com,Guest,2091-01-31\n");
    let users = "1,Al,former@example.com,Legal\n2,Alma,al@example.com,Legal\n";
    state(users, "al@example.com,Guest,2091-01-31\n");
    for _ in 0..2 {
        state(users, "al@example.com,Guest,2021-01-31\n2,Guest,\nal@example.com,Seller,\n");
        assert_eq!([holders(&world, "Seller"), holders(&world, "Guest")], ["al", "al"]);
    }
}

#[test]
fn a_second_value_without_its_name_warns_and_a_real_group_does_not() {
    let world =
        office(&[("A", "Department=Sales|R&D & Location=Bonn"), ("B", "Department=R&D|Mentors")]);
    world.run(&["sync"]).expect(Exit::Done).says("write \"Department=R&D\" there");
    assert_eq!(problems(&world.sync(Exit::Done)), ["role.csv:2 empty_rule"]);
}

#[test]
fn retiring_a_file_leaves_what_a_rule_still_gives() {
    let world = office(&[("Seller", "Department=Sales")]);
    world.write(ASSIGNMENTS, assignments(["ada=Seller", "bob=Seller"]));
    world.sync(Exit::Done);
    world.remove(ASSIGNMENTS);
    world.run(&["retire", "user_role.csv"]).expect(Exit::Done);
    assert_eq!(holders(&world, "Seller"), "bob");
    world.write(ROLES, ruled(&[("Seller", "")]));
    world.sync(Exit::Done);
    assert_eq!(holders(&world, "Seller"), "");
}

#[test]
fn grants_by_rule_that_were_rolled_back_are_held_while_no_file_changes() {
    let world = office(&[("Local", "Location=Bonn")]);
    world.configure("policy.max_users_per_role = 1");
    world.sync(Exit::RejectedRows);
    world.configure("policy.max_users_per_role = 5");
    world.sync(Exit::Done);
    world.run(&["rollback", "2"]).expect(Exit::Done);
    world.run(&["sync"]).expect(Exit::Held).says("run 3 rolled back");
    assert_eq!(holders(&world, "Local"), "");
}

#[test]
fn suspending_the_only_report_does_not_change_the_roles_of_a_manager() {
    let world = office(&[("Lead", "All Managers")]);
    world.sync(Exit::Done);
    world.run(&["suspend", "cy@example.com"]).expect(Exit::Done);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    assert_eq!(holders(&world, "Lead"), "ada bob");
}
