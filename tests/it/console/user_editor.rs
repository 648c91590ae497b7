//! Editing the users whom no file names.

use serde_json::{Value, json};

use super::browser::Browser;
use super::site::Site;
use crate::support::Exit;

#[test]
fn attributes_typed_in_the_console_bring_a_user_into_a_scope() {
    let site = Site::new("");
    let api = site.api();
    let role =
        json!({"name": "Mentor", "permissions": {"user": ["read"]}, "user_scope": "Site=Bonn"});
    api.api("POST /roles", role).expect(201);
    api.call("PUT /users/3/roles/4").expect(204);
    let reaches_dee = || {
        let question = "SELECT rolesync.can('cy@example.com', 'read', 'user', target_email => 'dee@example.com')";
        site.world.sql(question) == ["t"]
    };

    let browser = Browser::start(true);
    browser.sign_in(&site.link("boss")).press("Users").press("Add user").fill("Name", "Dee");
    browser.fill("Email", "dee@example.com").fill("Attribute 1", "Site").fill("Value 1", "Lyon");
    browser.enter_in("Value 1").sees("Added dee@example.com");
    assert!(!reaches_dee());
    browser
        .press("Edit")
        .fill("Value 1", "Bonn")
        .fill("Attribute 3", "Site")
        .fill("Value 3", "Oslo");
    browser.enter_in("Name").sees("is given twice");
    assert_eq!(browser.violations(), json!([]));
    browser.fill("Attribute 2", "Floor").fill("Manager", "ada@example.com").enter_in("Name");
    browser.sees("Saved the details").sees("ada@example.com").sees("Oslo");
    assert!(reaches_dee());
    site.world.sync(Exit::Done);
    assert!(reaches_dee());

    browser.press("Edit").fill("Value 1", "").fill("Manager", "").press("Save user");
    let dee = api.fetch("/users/4");
    assert_eq!([&dee["attributes"], &dee["manager"]], [&json!({"Site": "Bonn"}), &Value::Null]);
    site.sign_in("boss").get("/users/1").never_says("/users/1/edit");
}

#[test]
fn an_edit_changes_only_what_it_names_and_is_checked_as_a_whole() {
    let site = Site::new("");
    let api = site.api();
    let dee = json!({"name": "Dee", "email": "dee@example.com", "profile": "Cook", "attributes": {" Site ": "Bonn", "Floor": ""}});
    assert_eq!(
        api.api("POST /users", dee).expect(201).json()["attributes"],
        json!({"Site": "Bonn"})
    );
    api.api(
        "POST /users",
        json!({"name": "Eve", "email": "eve@example.com", "manager": "dee@example.com"}),
    )
    .expect(201);

    let before = site.world.state();
    for (change, field) in [
        (json!({}), "active"),
        (json!({"name": " ", "active": false}), "name"),
        (json!({"manager": "eve@example.com"}), "manager"),
        (json!({"manager": "DEE@example.com"}), "manager"),
        (json!({"attributes": {"a=b": "c"}}), "attributes"),
        (json!({"attributes": {"Manager Org": "c"}}), "attributes"),
        (json!({"attributes": {"": "c"}}), "attributes"),
        (json!({"attributes": {"a": "b\u{0}"}}), "attributes"),
        (json!({"attributes": {"site": "a", "SITE": "b"}}), "attributes"),
        // Eve names this address as her manager.
        (json!({"email": "dee.d@example.com"}), "email"),
    ] {
        let problem = api.api("PATCH /users/4", change.clone()).expect(422).json();
        assert!(problem["errors"][field].is_string(), "{change}: {problem}");
    }
    api.api("PATCH /users/1", json!({"name": "Ada"})).expect(409);
    api.api("PATCH /users/4", json!({"name": "Dee"})).expect(200);
    assert_eq!(site.world.state(), before);

    let dee =
        api.api("PATCH /users/4", json!({"name": "Dee Dunn", "profile": null})).expect(200).json();
    assert_eq!([&dee["name"], &dee["profile"]], [&json!("Dee Dunn"), &Value::Null]);
    assert_eq!(dee["attributes"], json!({"Site": "Bonn"}));
}

#[test]
fn a_new_address_ends_the_sessions_and_never_moves_an_administrators_right() {
    let site = Site::new("");
    let api = site.api();
    api.api("POST /users", json!({"name": "Dee", "email": "dea@example.com"})).expect(201);
    api.api("POST /roles", json!({"name": "Helper"})).expect(201);
    api.call("PUT /users/4/roles/4").expect(204);
    let session = site.sign_in("dea");
    let rename =
        |name: &str| api.api("PATCH /users/4", json!({"email": format!("{name}@example.com")}));
    rename("ada").expect(422).says("is a user already");
    rename("boss").expect(422).says("administrator");
    rename("dee").expect(200).says("Helper");
    assert_eq!(site.world.count("console_sessions"), 0);
    session.get("/").leads_to("/sign-in");

    site.world.run(&["admin", "add", "dee@example.com"]).expect(Exit::Done);
    rename("other").expect(422).says("administrator");
}
