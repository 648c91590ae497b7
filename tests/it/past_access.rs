//! `role --on` and `user --on`: who had access at a time in the past.

use chrono::{SecondsFormat, Utc};
use serde_json::{Value, json};

use crate::support::api::Api;
use crate::support::files::*;
use crate::support::fixtures::synced_company;
use crate::support::{Exit, World};

/// Dates the events that are still recent to this instant.
fn backdate(world: &World, instant: &str) {
    world
        .sql(&format!("UPDATE rolesync.audit_events SET at = '{instant}' WHERE at > '2024-01-01'"));
}

fn now() -> String {
    Utc::now().to_rfc3339_opts(SecondsFormat::Micros, true)
}

fn ask(world: &World, subject: &str, name: &str, when: &str) -> Value {
    world.run(&[subject, name, "--on", when, "--json"]).expect(Exit::Done).json()
}

/// Each holding as the user's name, the role, the user's status and whether they had access.
fn holdings(answer: &Value) -> Vec<String> {
    let describe = |held: &Value| {
        let texts = [&held["user"]["name"], &held["role"]["name"], &held["user"]["status"]];
        format!("{} {}", texts.map(|text| text.as_str().unwrap()).join(" "), held["had_access"])
    };
    answer["holdings"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn a_day_is_the_sites_own_and_shows_everyone_who_held_the_role_for_a_part_of_it() {
    let world = World::with_company();
    world.configure("schedule.timezone = 'Asia/Tokyo'");
    world.sync(Exit::Done);
    backdate(&world, "2020-03-01T00:00Z");
    world.write(ASSIGNMENTS, assignments(["cy=Author", "bob=Coach"]));
    world.sync(Exit::Done);
    backdate(&world, "2020-03-30T16:00Z");
    world.run(&["suspend", "cy@example.com"]).expect(Exit::Done);
    backdate(&world, "2020-03-31T03:00Z");

    let on = |when| holdings(&ask(&world, "role", "author", when));
    assert_eq!(on("2020-03-30"), ["ada Author active true"]);
    assert_eq!(
        on("2020-03-31"),
        ["ada Author active true", "cy Author active true", "cy Author suspended false"]
    );
    assert_eq!(on("2020-03-31T11:59"), ["cy Author active true"]);
    assert_eq!(on("2020-03-31T03:00:00Z"), ["cy Author suspended false"]);
    world
        .run(&["role", "Author", "--on", "2020-03-31"])
        .says("on 2020-03-31 (Asia/Tokyo)")
        .says("user_role.csv, run 1  until 01:00:00")
        .says("from 01:00:00 until 12:00:00")
        .says("2 holders.")
        .says("its own SQL is not in the trail");
    world.run(&["user", "cy@example.com", "--on", "2020-03-31"]).says("suspended from 12:00:00");

    world
        .run(&["role", "Author", "--on", "2020-02-01"])
        .expect(Exit::Done)
        .says("trail begins at 2020-03-01");
    world.run(&["role", "Author", "--on", "2999-01-01"]).expect(Exit::Usage).says("in the future");
    world.run(&["role", "Author", "--on", "31 March"]).expect(Exit::Usage).says("Write a day as");
    world
        .run(&["role", "Autor", "--on", "2020-03-31"])
        .expect(Exit::Failed)
        .says("did you mean Author");
    world
        .run(&["user", "x@example.com", "--on", "2020-03-31"])
        .expect(Exit::Failed)
        .says("No user");
}

#[test]
fn a_name_means_the_role_that_had_it_then() {
    let world = synced_company();
    let api = Api::serve(&world, "admin");
    api.ok("POST /roles", json!({"name": "Helper"}));
    api.ok("PUT /users/1/roles/3", json!({}));
    let first = now();
    let revision = api.ok("GET /roles/3", json!({}))["revision"].clone();
    api.ok("PUT /roles/3", json!({"revision": revision, "definition": {"name": "Aide"}}));
    api.ok("POST /roles", json!({"name": "Helper"}));
    api.ok("PUT /users/2/roles/4", json!({}));
    api.ok("PUT /users/3/roles/4", json!({}));
    let second = now();
    api.ok("DELETE /roles/3", json!({}));
    api.ok("DELETE /roles/4", json!({}));

    let earlier = ask(&world, "role", "Helper", &first);
    assert_eq!(holdings(&earlier), ["ada Helper active true"]);
    assert_eq!(earlier["holdings"][0]["assignment"]["given"]["actor"], "token:tool");
    assert!(earlier["notes"][0].as_str().unwrap().contains("Its id is 4"), "{earlier}");
    assert_eq!(holdings(&ask(&world, "role", "Aide", &first)), ["ada Helper active true"]);
    assert_eq!(holdings(&ask(&world, "role", "Helper", &second)).len(), 2);
    assert_eq!(holdings(&ask(&world, "role", "Helper", &now())), [""; 0]);

    let page = |more: &str| {
        api.ok(&format!("GET /roles/4/past-access?on={second}&limit=1{more}"), json!({}))
    };
    assert_eq!(holdings(&page("")), ["bob Helper active true"]);
    assert_eq!(page("")["next"], "2");
    assert_eq!(holdings(&page("&after=2")), ["cy Helper active true"]);
    assert_eq!(page("&after=2")["next"], Value::Null);
    let of_ada = api.ok(&format!("GET /users/1/past-access?on={second}"), json!({}));
    assert_eq!(holdings(&of_ada), ["ada Aide active true", "ada Author active true"]);
    assert_eq!(api.call("GET /roles/9/past-access", json!({})).0, 404);
    assert_eq!(api.call("GET /users/1/past-access?on=2999-01-01", json!({})).0, 422);
    assert_eq!(api.call("GET /users/1/past-access.csv?on=soon", json!({})).0, 422);
}

#[test]
fn an_address_means_the_person_who_had_it_then_and_an_erased_holder_is_still_counted() {
    let world = World::new();
    world.configure("files.columns.employee_id = 'Nr'");
    world.write(USERS, "Nr,name,email\nE1,Ada,ada@example.com\nE2,Joan Smythe,js@example.com\n");
    world.write(ROLES, roles(["Author; course=FULL"]));
    world.write(ASSIGNMENTS, "Id,CustomRole\nE1,Author\nE2,Author\n");
    world.sync(Exit::Done);
    let first = now();
    world.write(USERS, "Nr,name,email\nE1,Ada,adah@example.com\nE3,Jack Sprat,js@example.com\n");
    world.write(ASSIGNMENTS, "Id,CustomRole\nE1,Author\n");
    world.sync(Exit::Done);

    let of_user = |email, when: &str| holdings(&ask(&world, "user", email, when));
    assert_eq!(of_user("js@example.com", &first), ["Joan Smythe Author active true"]);
    assert_eq!(
        ask(&world, "user", "js@example.com", &now())["users"][0]["user"]["name"],
        "Jack Sprat"
    );
    for name in ["ada@example.com", "adah@example.com", "E1"] {
        assert_eq!(of_user(name, &first), ["Ada Author active true"], "{name}");
    }

    world.run(&["erase", "E2", "--yes"]).expect(Exit::Done);
    assert_eq!(
        holdings(&ask(&world, "role", "Author", &first)),
        ["Ada Author active true", "erased user 2 Author erased null"]
    );
    assert_eq!(of_user("js@example.com", &first), [""; 0]);
}

#[test]
fn a_rollback_does_not_hide_the_time_before_it() {
    let world = synced_company();
    world.write(ASSIGNMENTS, assignments(["cy=Author", "bob=Coach"]));
    world.sync(Exit::Done);
    let between = now();
    world.run(&["rollback", "2"]).expect(Exit::Done);
    assert_eq!(holdings(&ask(&world, "role", "Author", &between)), ["cy Author active true"]);
    let after = ask(&world, "role", "Author", &now());
    assert_eq!(holdings(&after), ["ada Author active true"]);
    assert_eq!(after["holdings"][0]["assignment"]["given"]["run"], 3);
}

#[test]
fn what_an_application_wrote_is_shown_as_not_known() {
    let world = synced_company();
    world.add_ui_role("Local");
    world.add_ui_assignment("cy", "Local");
    world.sql("UPDATE rolesync.assignments SET valid_until = 'infinity' WHERE source = 'ui'");
    world.sql("DELETE FROM rolesync.assignments WHERE user_id = 1");
    assert_eq!(holdings(&ask(&world, "role", "Local", &now())), ["cy Local active null"]);
    assert_eq!(holdings(&ask(&world, "role", "Author", &now())), ["ada Author active null"]);
    world
        .run(&["role", "Local", "--on", &now()])
        .says("not recorded")
        .says("written without an event");
}
