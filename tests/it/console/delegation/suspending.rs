//! Whom a delegate suspends, and which suspensions they can end.

use serde_json::json;

use super::{BOSS, Desk, HANA, SAM, STAFF, SUE, in_sales};
use crate::support::{Exit, files};

#[test]
fn a_delegate_ends_only_the_suspensions_of_delegates() {
    // Under a limited scope, an administrator's suspension takes the person out of the scope.
    for (scope, refusal) in [("Department=Sales", 404), ("all", 403)] {
        let desk = Desk::with(scope, "");
        let suspend = format!("POST /users/{SAM}/suspend");
        let resume = format!("POST /users/{SAM}/resume");
        desk.send(&suspend, json!({"reason": "Lost laptop"})).expect(200).says("Lost laptop");
        desk.site.world.sync(Exit::Done);
        assert_eq!(desk.names("/users?status=suspended"), ["Sam"]);
        assert_eq!(desk.call(&resume).expect(200).json()["status"], "active");

        desk.api.api(&suspend, json!({"reason": "Complaint by Zora"})).expect(200);
        desk.call(&format!("GET /users/{SAM}")).never_says("Zora");
        desk.call(&suspend).expect(refusal);
        desk.call(&resume).expect(refusal);
        desk.api.call(&resume).expect(200);

        // An administrator takes a delegate's suspension over by repeating it.
        desk.call(&suspend).expect(200);
        desk.site.world.run(&["suspend", "sam@example.com"]).expect(Exit::Done);
        desk.call(&resume).expect(refusal);
        desk.api.call(&resume).expect(200);

        // So does an application that writes its own.
        desk.call(&suspend).expect(200);
        desk.site
            .world
            .sql(&format!("UPDATE rolesync.users SET suspension = 'Fraud' WHERE id = {SAM}"));
        desk.call(&resume).expect(refusal);
        assert_eq!(desk.api.fetch(&format!("/users/{SAM}"))["status"], "suspended");
    }
}

#[test]
fn a_delegate_cannot_end_the_suspension_of_a_held_run() {
    let desk = Desk::with("all", "guard.suspend_leavers = true\nguard.max_removals = 1");
    let cut_file: String = STAFF.split_inclusive('\n').take(5).collect();
    desk.site.world.write(files::USERS, cut_file.replace("Bonn,,", "Bonn,,DELETED"));
    assert_eq!(desk.site.world.sync(Exit::Held)["suspended_leavers"], 1);
    for step in ["suspend", "resume"] {
        desk.call(&format!("POST /users/{SUE}/{step}")).expect(403).says("held run");
    }
}

#[test]
fn someone_who_moves_away_or_leaves_while_suspended_is_out_of_reach() {
    let desk = Desk::new();
    for user in [SAM, SUE] {
        desk.call(&format!("POST /users/{user}/suspend")).expect(200);
    }
    let staff =
        STAFF.replace("Sales,Lyon,Choir", "Legal,Lyon,Choir").replace("Bonn,,", "Bonn,,DELETED");
    desk.site.world.write(files::USERS, staff);
    desk.site.world.sync(Exit::Done);
    assert_eq!(desk.names("/users"), ["Boss", "Hana"]);
    for user in [SAM, SUE] {
        desk.call(&format!("POST /users/{user}/resume")).expect(404);
    }
}

#[test]
fn a_delegate_never_acts_on_an_administrator_or_on_themselves() {
    let desk = Desk::new();
    let group = desk.make_group("Team", &[HANA, BOSS, SUE]);
    desk.site.world.run(&["admin", "add", "--read-only", "sue@example.com"]).expect(Exit::Done);
    desk.site.world.sql("UPDATE rolesync.users SET source = 'ui'");
    let before = desk.site.world.state();
    for user in [HANA, BOSS, SUE] {
        desk.call(&format!("POST /users/{user}/suspend")).expect(403);
        desk.call(&format!("POST /users/{user}/resume")).expect(403);
        desk.send(&format!("PATCH /users/{user}"), json!({"name": "New"})).expect(403);
        desk.call(&format!("PUT /groups/{group}/members/{user}")).expect(403);
        desk.call(&format!("DELETE /groups/{group}/members/{user}")).expect(403);
    }
    desk.call(&format!("DELETE /groups/{group}")).expect(403);
    assert_eq!(desk.site.world.state(), before);
}

#[test]
fn a_delegate_cannot_lock_out_an_administrator_whose_address_has_changed() {
    let desk = Desk::with("all", "files.columns.employee_id = 'name'\nfiles.columns.name = 'Site'");
    desk.site.world.write(files::USERS, STAFF.replace("boss@", "chief@"));
    desk.site.world.sync(Exit::Done);
    assert_eq!(desk.api.fetch(&format!("/users/{BOSS}"))["email"], "chief@example.com");
    desk.call(&format!("POST /users/{BOSS}/suspend")).expect(403).says("administrator");
}

#[test]
fn a_suspended_person_is_not_made_a_manager_for_the_delegates_other_role() {
    let desk = Desk::new();
    desk.give_hana("Lead", json!({"user": ["delete"]}), "All Managers");
    let mut report = in_sales("tim");
    report["manager"] = "sue@example.com".into();
    desk.call(&format!("POST /users/{SUE}/suspend")).expect(200);
    desk.send("POST /users", report).expect(403).says("your own roles");
}

#[test]
fn a_delegate_resumes_the_only_report_of_a_manager() {
    // Sam is the only report of Zora, who is therefore outside the scope while he is suspended.
    let desk = Desk::with("All Managers", "");
    desk.call(&format!("POST /users/{SAM}/suspend")).expect(200);
    assert_eq!(desk.names("/users"), ["Sam"]);
    desk.call(&format!("POST /users/{SAM}/resume")).expect(200);
    assert_eq!(desk.names("/users"), ["Sam", "Zora"]);
}
