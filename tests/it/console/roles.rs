//! Creating, editing and deleting roles.

use serde_json::json;

use super::site::{Site, create_role};
use crate::support::Exit;
use crate::support::files;

#[test]
fn a_role_made_through_the_api_decides_access_and_outlives_a_sync() {
    let site = Site::new("");
    let api = site.api();
    let draft = json!({
        "name": " Seller ", "permissions": {"course": ["enroll"]},
        "catalogs": {"Sales": ["enroll"]}, "user_scope": "All Learners",
    });
    let made = api.api("POST /roles", draft).expect(201);
    assert_eq!(made.header("location"), "/api/v1/roles/4");
    let implied = json!({"entity": "user", "action": "read", "implied_by": "enroll on course"});
    assert!(made.json()["effective_permissions"].as_array().unwrap().contains(&implied));
    api.call("PUT /users/3/roles/4").expect(204);
    assert_eq!(site.world.sync(Exit::Done)["status"], "unchanged");

    let ask = |catalog| json!({"email": "CY@example.com", "action": "enroll", "entity": "course", "catalog": catalog});
    assert_eq!(api.api("POST /access/check", ask("sales")).json()["role"], "Seller");
    let batch =
        api.api("POST /access/batch", json!({"questions": [ask("HR"), ask("Sales")]})).json();
    assert_eq!(
        [&batch["decisions"][0]["allowed"], &batch["decisions"][1]["allowed"]],
        [false, true]
    );
    api.api("POST /access/batch", json!({"questions": vec![ask("HR"); 1001]})).expect(422);
    assert_eq!(site.audit(), ["token:tool|role|created", "token:tool|assignment|assigned"]);
    assert_eq!(api.list("/roles?source=ui", "name"), ["Seller"]);
    assert_eq!(api.list("/roles?source=csv&q=E", "name"), ["Keeper"]);
}

#[test]
fn a_bad_role_is_refused_with_the_field_at_fault() {
    let site = Site::new("");
    let api = site.api();
    for (field, draft) in [
        ("name", json!({"name": "  "})),
        ("name", json!({"name": "AUTHOR"})),
        ("name", json!({"name": "a\u{0}b"})),
        ("name", json!({"name": "a|b"})),
        ("name", json!({"name": "x".repeat(256)})),
        ("description", json!({"name": "R", "description": "\u{0}"})),
        ("catalogs", json!({"name": "R", "catalogs": {"a|b": ["read"]}})),
        ("catalogs", json!({"name": "R", "catalogs": {"Sales": ["edit"]}})),
        ("catalogs", json!({"name": "R", "catalogs": {"Sales": []}})),
        ("catalogs", json!({"name": "R", "catalogs": {"Sales": ["read"], "SALES": ["enroll"]}})),
        ("folders", json!({"name": "R", "folders": []})),
        ("folders", json!({"name": "R", "folders": ["a\nb"]})),
    ] {
        let problem = api.api("POST /roles", draft.clone()).expect(422).json();
        assert!(problem["errors"][field].is_string(), "{draft}: {problem}");
    }
    // A misspelled `folders` must not quietly mean all folders.
    api.api("POST /roles", json!({"name": "R", "folder": ["1"]})).expect(422).says("folder");
    api.api("POST /roles", json!({"name": "R", "user_scope": "a\u{0}"})).expect(422);
    api.api("POST /roles", json!({"name": "R", "permissions": {"corse": ["read"]}})).expect(422);
    assert!(site.audit().is_empty());
}

#[test]
fn a_full_scope_feature_widens_a_ui_role_and_says_so() {
    let site = Site::new("policy.full_scope_features = ['skill']");
    let api = site.api();
    let make = |entity: &str| {
        let all = ["create", "edit", "delete", "enroll", "report"];
        let draft = json!({"name": entity, "permissions": {entity: all}, "user_scope": "Team"});
        let role = api.api("POST /roles", draft).expect(201).json();
        json!([
            role["widened_by"],
            role["definition"]["catalogs"],
            role["definition"]["user_scope"]
        ])
    };
    assert_eq!(make("skill"), json!([["skill"], {}, "all"]));
    assert_eq!(make("learning_plan"), json!([[], {}, "Team"]));
}

#[test]
fn a_csv_role_cannot_be_edited_deleted_or_assigned() {
    let site = Site::new("");
    let (api, boss) = (site.api(), site.sign_in("boss"));
    let before = site.world.state();
    api.api("PUT /roles/1", api.fetch("/roles/1")).expect(409).says("CSV file");
    api.call("DELETE /roles/1").expect(409);
    api.call("PUT /users/3/roles/1").expect(409);
    boss.submit("/roles/1/edit", &[("name", "Mine"), ("revision", "1")]).expect(409);
    boss.get("/roles/1").says("cannot change or assign it here").never_says("/roles/1/edit");
    assert_eq!(site.world.state(), before);
    create_role(&api, "Helper");
    boss.get("/users/3").says(">Helper</option>").never_says(">Author</option>");
}

#[test]
fn of_edits_from_one_revision_only_one_is_saved() {
    let site = Site::new("");
    let api = site.api();
    create_role(&api, "Helper");
    let role = api.fetch("/roles/4");
    api.api("PUT /roles/4", role.clone()).expect(200);
    let edit = |editor: usize| {
        let mut role = role.clone();
        role["definition"]["description"] = format!("by {editor}").into();
        api.api("PUT /roles/4", role).status
    };
    let mut statuses = std::thread::scope(|scope| {
        [0, 1, 2, 3]
            .map(|editor| scope.spawn(move || edit(editor)))
            .map(|thread| thread.join().unwrap())
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409]);
    assert_eq!(site.audit(), ["token:tool|role|created", "token:tool|role|updated"]);
}

#[test]
fn an_overtaken_form_shows_what_saving_it_again_would_change() {
    let site = Site::new("");
    let boss = site.sign_in("boss");
    let save = |path, revision: &str, description| {
        let fields = [("name", "Helper"), ("folders", "all"), ("description", description)];
        boss.submit(path, &[&fields[..], &[("revision", revision)]].concat())
    };
    save("/roles/new", "0", "first").leads_to("/roles/4");
    save("/roles/4/edit", "1", "theirs").leads_to("/roles/4");
    let refused = save("/roles/4/edit", "1", "mine")
        .expect(409)
        .says("Description changed from “theirs” to “mine”.");
    assert_eq!(site.world.count("roles WHERE description = 'theirs'"), 1);
    save("/roles/4/edit", &refused.field("revision").unwrap(), "mine").leads_to("/roles/4");
    assert_eq!(site.world.count("roles WHERE description = 'mine'"), 1);
}

#[test]
fn deleting_a_role_audits_each_assignment_that_goes_with_it() {
    let site = Site::new("");
    let api = site.api();
    create_role(&api, "Helper");
    api.call("PUT /users/1/roles/4").expect(204);
    site.world.write(files::ASSIGNMENTS, files::assignments(["cy=Helper"]));
    site.world.sync(Exit::Done);
    api.call("DELETE /roles/4").expect(204);
    api.call("GET /roles/4").expect(404);
    let revoked = "token:tool|assignment|revoked";
    assert_eq!(site.audit()[2..], [revoked, revoked, "token:tool|role|deleted"]);
    assert_eq!(site.world.count("assignments"), 0);
}

#[test]
fn a_new_role_never_takes_the_id_that_an_application_chose() {
    let site = Site::new("");
    site.world.sql("INSERT INTO rolesync.roles (id, name) VALUES (4, 'By hand')");
    assert_eq!(create_role(&site.api(), "Helper"), 5);
    assert_eq!(site.world.count("roles WHERE name = 'By hand'"), 1);
}
