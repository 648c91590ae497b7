//! The users whom a delegate adds and edits.

use serde_json::{Value, json};

use super::{Desk, SAM, STAFF, id_in, in_sales};
use crate::support::{Exit, files};

#[test]
fn a_new_or_edited_user_must_be_inside_the_scope() {
    let desk = Desk::new();
    let before = desk.site.world.state();
    let outside = json!({"name": "Tim", "email": "tim@example.com"});
    desk.send("POST /users", outside).expect(403).says("whose Department is Sales");
    assert_eq!(desk.site.world.state(), before);

    let edit = format!("PATCH /users/{}", id_in(desk.send("POST /users", in_sales("tim"))));
    desk.send(&edit, json!({"name": "Tim Tan", "manager": "sue@example.com"})).expect(200);
    let before = desk.site.world.state();
    for change in [
        json!({"attributes": {"Department": "Legal"}}),
        json!({"attributes": {}}),
        json!({"email": "hanas.own@example.com"}),
        json!({"active": false}),
    ] {
        desk.send(&edit, change).expect(403);
    }
    desk.send(&format!("PATCH /users/{SAM}"), json!({"name": "Samuel"})).expect(409);
    assert_eq!(desk.site.world.state(), before);
}

#[test]
fn a_new_user_joins_the_group_that_is_the_scope() {
    let desk = Desk::with("Trainees", "");
    desk.send("POST /users", in_sales("tim")).expect(403);
    let group = desk.make_group("TRAINEES", &[]);
    desk.send("POST /users", in_sales("tim")).expect(201);
    assert_eq!(desk.names(&format!("/groups/{group}/members")), ["tim"]);
}

#[test]
fn an_address_that_means_something_cannot_be_taken() {
    let desk = Desk::new();
    desk.site.world.run(&["admin", "add", "it@example.com"]).expect(Exit::Done);
    desk.make_role("Team lead", json!({"user": ["read"]}), "manager_org=lead@example.com");
    let report =
        json!({"name": "Zia", "email": "former@example.com", "manager": "ghost@example.com"});
    let zia = id_in(desk.api.api("POST /users", report));
    desk.api.api(&format!("PATCH /users/{zia}"), json!({"email": "zia@example.com"})).expect(200);

    let answers = ["zora", "IT", "lead", "ghost", "former"]
        .map(|name| desk.send("POST /users", in_sales(name)).expect(422).body);
    assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:?}");
}

#[test]
fn a_manager_outside_the_scope_is_neither_named_nor_guessed_nor_replaced() {
    let desk = Desk::new();
    let edit = format!("PATCH /users/{}", id_in(desk.send("POST /users", in_sales("tim"))));
    let naming =
        |manager: &str| desk.send(&edit, json!({"manager": format!("{manager}@example.com")}));
    assert_eq!(naming("zora").expect(422).body, naming("nobody").expect(422).body);

    desk.api.api(&edit, json!({"manager": "zora@example.com"})).expect(200);
    assert_eq!(naming("zora").expect(403).body, naming("zack").expect(403).body);
    let hana = desk.site.sign_in("hana");
    hana.get("/users/7/edit").expect(200).never_says("zora").never_says("Manager");
    let fields = [("name", "Tim"), ("attribute_name", "Department"), ("attribute_value", "Sales")];
    hana.submit("/users/7/edit", &fields).leads_to("/users/7");
    assert_eq!(desk.api.fetch("/users/7")["manager"], "zora@example.com");
}

#[test]
fn the_reports_of_a_user_are_never_moved() {
    let desk = Desk::new();
    let tim = id_in(desk.send("POST /users", in_sales("tim")));
    let report = json!({"name": "Zia", "email": "zia@example.com", "manager": "tim@example.com"});
    desk.api.api("POST /users", report).expect(201);
    desk.send(&format!("PATCH /users/{tim}"), json!({"manager": "sue@example.com"})).expect(403);
}

#[test]
fn a_suspension_is_no_way_round_the_check_of_their_other_roles() {
    let desk = Desk::new();
    desk.give_hana("Site lead", json!({"user": ["delete"]}), "Site=Bonn");
    let tim = id_in(desk.send("POST /users", in_sales("tim")));
    let move_to_bonn = || {
        let change = json!({"attributes": {"Department": "Sales", "Site": "Bonn"}});
        desk.send(&format!("PATCH /users/{tim}"), change).expect(403)
    };
    move_to_bonn().says("your own roles");
    desk.call(&format!("POST /users/{tim}/suspend")).expect(200);
    move_to_bonn().says("active");
}

#[test]
fn nothing_that_a_delegate_does_gives_anyone_a_role_by_rule() {
    let desk = Desk::new();
    let roles = files::roles(["Lead", "Seller", "Singer"]);
    let rules = ["Assign To", "All Managers", "Department=Sales & Site=Oslo", "Band"];
    let rows = roles.lines().zip(rules).map(|(row, rule)| format!("{row},{rule}\n"));
    desk.site.world.write(files::ROLES, rows.collect::<String>());
    desk.site.world.sync(Exit::Done);
    let before = desk.site.world.assignments();

    let mut draft = in_sales("tim");
    draft["manager"] = "hana@example.com".into();
    draft["attributes"]["Site"] = Value::from("Oslo");
    desk.send("POST /users", draft).expect(201);
    let band = id_in(desk.send("POST /groups", json!({"name": "Band"})));
    desk.call(&format!("PUT /groups/{band}/members/{SAM}")).expect(204);
    desk.site.world.sync(Exit::Done);
    assert_eq!(desk.site.world.assignments(), before);
}

#[test]
fn an_address_that_a_rejected_row_names_cannot_be_taken_until_the_row_is_gone() {
    let desk = Desk::new();
    let world = &desk.site.world;
    world.write(files::ROLES, files::roles(["Chief"]));
    world.write(files::ASSIGNMENTS, files::assignments(["zora=Chief", "ghost=Chief"]));
    world.sync(Exit::RejectedRows);
    let refusal = desk.send("POST /users", in_sales("zora")).expect(422).body;
    assert_eq!(desk.send("POST /users", in_sales("GHOST")).expect(422).body, refusal);

    // A drop that leaves the file out says nothing about the row.
    world.remove(files::ASSIGNMENTS);
    world.write(files::USERS, STAFF.replace("Bonn", "Oslo"));
    world.sync(Exit::Done);
    desk.send("POST /users", in_sales("ghost")).expect(422);

    world.write(files::ASSIGNMENTS, files::assignments(["zora=Chief"]));
    world.sync(Exit::Done);
    desk.send("POST /users", in_sales("ghost")).expect(201);
}

#[test]
fn no_address_can_be_taken_while_a_run_has_not_listed_all_unknown_users() {
    let desk = Desk::new();
    let rows = files::numbered(5_001).map(|name| format!("{name}=Chief"));
    desk.site.world.write(files::ROLES, files::roles(["Chief"]));
    desk.site.world.write(files::ASSIGNMENTS, files::assignments(rows));
    desk.site.world.run(&["sync", "--force"]).expect(Exit::RejectedRows);
    desk.send("POST /users", in_sales("tim")).expect(403).says("rejected so many rows");
}
