//! Whom a delegate sees, and when they stop being one.

use serde_json::{Value, json};

use super::{Desk, HANA, SAM, SUE, ZACK, ZORA};
use crate::console::site::Site;
use crate::support::{Exit, World, files};

#[test]
fn nobody_outside_the_scope_appears_on_any_page_or_in_any_answer() {
    let desk = Desk::new();
    let group = desk.make_group("Mixed", &[SAM, ZORA, ZACK]);
    let hana = desk.site.sign_in("hana");
    let shared_paths = [
        "/users".to_owned(),
        "/users?q=z".to_owned(),
        "/users?q=legal".to_owned(),
        "/users?attribute=Site&value=Bonn".to_owned(),
        "/users?status=active".to_owned(),
        "/users?csv_group=Choir".to_owned(),
        format!("/users/{SAM}"),
        "/groups".to_owned(),
        "/groups?source=csv".to_owned(),
        format!("/groups/{group}"),
        format!("/groups/{group}/members"),
    ];
    for path in &shared_paths {
        for reply in [hana.get(path), desk.call(&format!("GET {path}"))] {
            let body = reply.expect(200).body.to_lowercase();
            for outside in ["zora", "zack", "zither"] {
                assert!(!body.contains(outside), "{path} shows {outside}");
            }
        }
    }
    assert_eq!(desk.names("/users"), ["Boss", "Hana", "Sam", "Sue"]);
    assert_eq!(desk.names("/users?value=Bonn"), ["Sue"]);
    assert_eq!(desk.names("/users?email=zora@example.com"), [""; 0]);
    assert_eq!(desk.names("/users?q=zora@"), [""; 0]);
    assert_eq!(desk.names("/csv-groups"), ["Choir"]);
    for path in ["/groups", "/csv-groups"] {
        assert_eq!(desk.call(&format!("GET {path}")).json()["items"][0]["member_count"], 1);
    }
    let sam = desk.call(&format!("GET /users/{SAM}")).json();
    assert_eq!(sam["ui_groups"][0]["member_count"], 1);
    assert_eq!([&sam["manager"], &sam["is_manager_hidden"]], [&Value::Null, &json!(true)]);
    hana.get(&format!("/users/{SUE}")).says("sam@example.com").never_says("History");
}

#[test]
fn someone_outside_the_scope_is_answered_like_someone_who_does_not_exist() {
    let desk = Desk::new();
    let group = desk.make_group("Mixed", &[ZORA]);
    let hana = desk.site.sign_in("hana");
    let answers_about = |id: i64| {
        let membership = [("user", &*id.to_string()), ("member", "false")];
        let replies = [
            hana.get(&format!("/users/{id}")),
            hana.get(&format!("/users/{id}/edit")),
            hana.get(&format!("/users/{id}/suspend")),
            hana.submit(&format!("/users/{id}/edit"), &[("name", "New")]),
            hana.submit(&format!("/users/{id}/suspend"), &[]),
            hana.submit(&format!("/users/{id}/resume"), &[]),
            hana.submit(&format!("/groups/{group}/members"), &membership),
            desk.call(&format!("GET /users/{id}")),
            desk.send(&format!("PATCH /users/{id}"), json!({"name": "New"})),
            desk.call(&format!("POST /users/{id}/suspend")),
            desk.call(&format!("POST /users/{id}/resume")),
            desk.call(&format!("PUT /groups/{group}/members/{id}")),
        ];
        replies.map(|reply| reply.expect(404).body.replace(&format!("user {id}."), "user."))
    };
    assert_eq!(answers_about(ZORA), answers_about(999));
}

#[test]
fn the_list_has_those_whom_decide_allows_for_every_kind_of_scope() {
    let desk = Desk::new();
    desk.make_group("Choir", &[SUE]);
    for (scope, expected) in [
        ("all", &["Boss", "Hana", "Sam", "Sue", "Zack", "Zora"][..]),
        ("choir", &["Sam", "Sue", "Zora"]),
        ("All Managers", &["Sam", "Zora"]),
        ("SITE=bonn", &["Sue", "Zora"]),
        ("manager_direct=zora@example.com", &["Sam"]),
        ("manager_org=zora@example.com", &["Sam", "Sue", "Zack"]),
        ("profile=Nothing", &[]),
    ] {
        let mut role = desk.api.fetch("/roles/1");
        role["definition"]["user_scope"] = scope.into();
        desk.api.api("PUT /roles/1", role).expect(200);
        assert_eq!(desk.names("/users"), expected, "{scope}");
        let allowed = "SELECT name FROM rolesync.users
             WHERE rolesync.can('hana@example.com', 'read', 'user', target_email => email) ORDER BY 1";
        assert_eq!(desk.site.world.sql(allowed), expected, "{scope}");

        // A suspension by the delegate does not hide anyone from them.
        if expected.contains(&"Sue") {
            desk.call(&format!("POST /users/{SUE}/suspend")).expect(200);
            assert_eq!(desk.names("/users"), expected, "{scope}");
            desk.call(&format!("POST /users/{SUE}/resume")).expect(200);
        }
    }
}

#[test]
fn only_the_role_that_they_act_as_counts() {
    let desk = Desk::new();
    desk.give_hana("Legal reader", json!({"user": ["read"]}), "Department=Legal");
    let hana = desk.site.sign_in("hana");
    hana.get("/").leads_to("/users");
    hana.get(&format!("/users/{ZORA}")).expect(404);
    hana.submit("/me", &[("role", "2")]).leads_to("/me");
    hana.get(&format!("/users/{ZORA}")).expect(200).never_says("Suspend");
    hana.get(&format!("/users/{SAM}")).expect(404);
    hana.submit(&format!("/users/{ZORA}/suspend"), &[]).expect(403);
    hana.get("/groups").expect(403).says("does not let you see groups");
}

#[test]
fn an_open_session_loses_its_rights_with_the_next_request() {
    let desk = Desk::new();
    // This keeps hana signed in when she loses Desk.
    desk.give_hana("Writer", json!({"badge": ["read"]}), "all");
    for (change, undoing) in [
        (
            "assignments SET valid_until = now() WHERE role_id = 1",
            "assignments SET valid_until = NULL",
        ),
        ("roles SET active = false WHERE id = 1", "roles SET active = true"),
        ("users SET end_date = '2020-01-01' WHERE id = 2", "users SET end_date = NULL"),
        (
            "users SET active = false, suspension = '' WHERE id = 2",
            "users SET active = true, suspension = NULL",
        ),
        (
            "users SET is_suspended_by_hold = true WHERE id = 2",
            "users SET is_suspended_by_hold = false",
        ),
    ] {
        let hana = desk.site.sign_in("hana");
        hana.get("/users").expect(200);
        desk.site.world.sql(&format!("UPDATE rolesync.{change}"));
        assert!([303, 403].contains(&hana.get("/users").status), "{change}");
        desk.call("GET /users").expect(403);
        desk.site.world.sql(&format!("UPDATE rolesync.{undoing}"));
        // The daemon may have revoked the assignment that had ended.
        desk.api.call(&format!("PUT /users/{HANA}/roles/1")).expect(204);
    }
}

#[test]
fn naming_a_delegate_in_the_api_only_takes_rights_away() {
    let desk = Desk::new();
    let hana = ("Rolesync-Delegate", "hana@example.com");
    let status_with =
        |headers: &[(&str, &str)]| desk.api.api_with(headers, "GET /users", Value::Null).status;
    assert_eq!(status_with(&[hana]), 200);
    assert_eq!(status_with(&[("Rolesync-Delegate", "")]), 400);
    assert_eq!(status_with(&[("Rolesync-Role", "Desk")]), 400);
    assert_eq!(status_with(&[hana, hana]), 400);
    assert_eq!(status_with(&[hana, ("Rolesync-Role", "Other")]), 403);
    for email in ["sam@example.com", "boss@example.com", "nobody@example.com"] {
        assert_eq!(status_with(&[("Rolesync-Delegate", email)]), 403, "{email}");
    }
    let question = json!({"email": "zora@example.com", "action": "read", "entity": "user"});
    desk.api.api("POST /access/check", question.clone()).expect(200);
    desk.send("POST /access/check", question).expect(403);
    let reader = desk.site.token("reader", "read");
    reader.api_with(&[hana], "GET /users", Value::Null).expect(200).never_says("zora");
    reader.api_with(&[hana], &format!("POST /users/{SAM}/suspend"), Value::Null).expect(403);

    desk.call(&format!("POST /users/{SAM}/suspend")).expect(200);
    assert_eq!(desk.site.audit().last().unwrap(), "token:tool for hana@example.com|user|suspended");
}

#[test]
fn a_read_only_administrator_is_no_delegate() {
    let desk = Desk::new();
    desk.site.world.run(&["admin", "add", "--read-only", "hana@example.com"]).expect(Exit::Done);
    let hana = desk.site.sign_in("hana");
    hana.get(&format!("/users/{ZORA}")).expect(200);
    hana.submit(&format!("/users/{SAM}/suspend"), &[]).expect(403);
}

#[test]
fn an_own_vocabulary_delegates_only_through_its_user_entity() {
    let world = World::new();
    world.configure("access.preset = 'none'\naccess.entities.till.actions = ['open']");
    world.write(files::USERS, files::users(["ada", "bob"]));
    world.write(
        files::ROLES,
        "Name,Till,User,User Group\nClerk,OPEN,NONE,FULL\nDesk,NONE,READ,FULL\n",
    );
    world.write(files::ASSIGNMENTS, files::assignments(["ada=Clerk", "bob=Desk"]));
    world.sync(Exit::Done);
    let site = Site::serve(world, "http.delegation = true");
    site.sign_in("ada").get("/users").expect(403);
    let bob = site.sign_in("bob");
    bob.get("/users").expect(200);

    site.world.sql(
        "DELETE FROM rolesync.grant_rules WHERE entity = 'user'; DELETE FROM rolesync.entities WHERE name = 'user'",
    );
    bob.get("/users").expect(403);
}

#[test]
fn a_search_with_many_matches_keeps_to_the_scope() {
    let desk = Desk::new();
    // The first 500 matches are checked in another way than the others.
    desk.site.world.sql(
        "INSERT INTO rolesync.users (email, name, attributes)
         SELECT number || '@example.com', 'Temp ' || number,
                jsonb_build_object('Department', CASE WHEN number % 300 = 0 THEN 'Sales' ELSE 'Legal' END)
         FROM generate_series(1, 900) AS number",
    );
    assert_eq!(desk.names("/users?q=temp"), ["Temp 300", "Temp 600", "Temp 900"]);
}
