//! The groups that a delegate manages.

use serde_json::json;

use super::{Desk, SAM, STAFF, SUE, ZORA, id_in, in_sales};
use crate::support::{Exit, files};

#[test]
fn a_delegate_moves_only_their_own_people_and_never_into_their_own_scopes() {
    let desk = Desk::new();
    let mentees = desk.make_group("Mentees", &[ZORA, SUE]);
    desk.make_role("Mentor", json!({"user": ["read"]}), "Mentees");
    let member = |user: i64| format!("/groups/{mentees}/members/{user}");
    desk.call(&format!("PUT {}", member(SAM))).expect(204);
    desk.call(&format!("DELETE {}", member(SAM))).expect(204);
    desk.call(&format!("DELETE {}", member(ZORA))).expect(404);

    desk.give_hana("Second mentor", json!({"user": ["delete"]}), "Mentees");
    desk.call(&format!("PUT {}", member(SAM))).expect(403).says("your own roles");
    desk.call(&format!("DELETE {}", member(SUE))).expect(204);
    assert_eq!(desk.api.list(&format!("/groups/{mentees}/members"), "name"), ["Zora"]);
}

#[test]
fn a_group_that_matters_to_others_is_neither_made_nor_deleted() {
    let desk = Desk::new();
    desk.make_role("Singer", json!({"user": ["read"]}), "Choir");
    for name in ["CHOIR", "all users"] {
        desk.send("POST /groups", json!({"name": name})).expect(422);
    }
    for group in [desk.make_group("Choir", &[SAM]), desk.make_group("Mixed", &[SAM, ZORA])] {
        desk.call(&format!("DELETE /groups/{group}")).expect(403).never_says("Singer");
    }
    let own = id_in(desk.send("POST /groups", json!({"name": "Own"})));
    desk.call(&format!("PUT /groups/{own}/members/{SAM}")).expect(204);
    desk.call(&format!("DELETE /groups/{own}")).expect(204);
}

#[test]
fn without_a_permission_on_users_a_group_has_no_members() {
    let desk = Desk::new();
    let team = desk.make_group("Team", &[SAM]);
    let mut role = desk.api.fetch("/roles/1");
    role["definition"]["permissions"] = json!({"user_group": ["edit"]});
    desk.api.api("PUT /roles/1", role).expect(200);
    assert_eq!(desk.names(&format!("/groups/{team}/members")), [""; 0]);
    desk.call(&format!("PUT /groups/{team}/members/{SUE}")).expect(404);
}

#[test]
fn a_delegate_cannot_keep_a_member_whom_the_files_move_away() {
    let desk = Desk::with("Choir", "");
    let choir = desk.make_group("CHOIR", &[]);
    desk.call(&format!("PUT /groups/{choir}/members/{SAM}")).expect(403).says("your own roles");
    desk.site.world.write(files::USERS, STAFF.replace("Lyon,Choir", "Lyon,"));
    desk.site.world.sync(Exit::Done);
    assert_eq!(desk.names("/users"), ["Zora"]);
}

#[test]
fn a_file_that_takes_a_user_over_ends_the_memberships_that_a_delegate_gave() {
    let desk = Desk::with("Temps", "");
    let world = &desk.site.world;
    desk.make_group("Temps", &[]);
    let cfo = id_in(desk.send("POST /users", in_sales("cfo")));
    desk.send("POST /users", in_sales("tim")).expect(201);
    desk.make_group("Board", &[cfo]);
    // An administrator who repeats an addition makes it their own.
    let confirmed = format!("PUT /groups/{}/members/{cfo}", desk.make_group("Confirmed", &[]));
    desk.call(&confirmed).expect(204);
    desk.api.call(&confirmed).expect(204);
    desk.call(&format!("POST /users/{cfo}/suspend")).expect(200);

    world.write(files::USERS, format!("{STAFF}cfo,cfo@example.com,,Finance,Bonn,,\n"));
    world.run(&["sync", "--dry-run"]).expect(Exit::Done);
    assert_eq!(desk.names("/users"), ["cfo", "tim"]);
    let run = world.sync(Exit::Done);
    assert_eq!(run["problems"][0]["code"], "suspended_user");
    assert_eq!(desk.names("/users"), ["tim"]);
    let user = desk.api.fetch(&format!("/users/{cfo}"));
    assert_eq!(user["status"], "suspended");
    let groups = user["ui_groups"].as_array().unwrap().iter().map(|group| &group["name"]);
    assert_eq!(Vec::from_iter(groups), ["Board", "Confirmed"]);
    let removals = "SELECT user_email, object FROM rolesync.audit_events
         WHERE subject = 'group' AND source = 'csv'";
    assert_eq!(world.sql(removals), ["cfo@example.com|Temps"]);

    world.run(&["rollback", &run["run"].to_string()]).expect(Exit::Done);
    assert_eq!(desk.names("/users"), ["tim"]);
}
