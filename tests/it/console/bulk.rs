//! Giving one role to many people, and roles for a time.

use serde_json::json;

use super::browser::Browser;
use super::site::{Site, create_role};
use crate::support::{Exit, World, files};

#[test]
fn thirty_people_are_picked_or_pasted_and_each_has_an_outcome() {
    let world = World::new();
    world.write(files::USERS, files::users(files::numbered(40).chain(["boss".to_owned()])));
    world.sync(Exit::Done);
    let (site, browser) = (Site::serve(world, ""), Browser::start(false));
    let api = site.api();
    create_role(&api, "Helper");
    api.call("PUT /users/2/roles/1").expect(204);

    browser.sign_in(&site.link("boss")).press("Roles").press("Helper").press("Assign to people");
    assert!(!browser.text().contains("u0@example.com"));
    let pasted: String =
        (10..37).map(|number| format!("Doe, Jo <U{number}@example.com>; ")).collect();
    let others = "<u0@example.com>; <nobody@example.com>; <boss@example.com>";
    browser.tick("u1u1@").fill("Or paste", &(pasted + others));
    browser.press("More people").tick("u9u9@").fill("Name, email", "u39").press("Search");
    browser.tick("u39u39@").set("Last day", "2091-01-31").press("Preview");
    browser.sees("This will change 31 people").sees("Gets a new last day").sees("Not found");
    assert_eq!(site.world.count("assignments"), 1);
    browser.press("Assign role").sees("The change was made for 31 people");
    browser.sees("boss@example.com is an administrator").press("Correct the rest");
    let again = browser.script("return document.getElementById('pasted').value");
    assert_eq!(again, "nobody@example.com\nboss@example.com");
    browser.press("Cancel").sees("31 of at most 500").sees("31 Jan 2091");
    assert_eq!(site.world.count("assignments WHERE valid_until = '2091-02-01Z'"), 31);
    assert_eq!(site.world.count("audit_events WHERE actor = 'boss@example.com'"), 31);
}

#[test]
fn the_api_assigns_as_far_as_the_limit_and_says_why_not() {
    let site = Site::new("policy.max_users_per_role = 2");
    let api = site.api();
    create_role(&api, "Helper");
    site.world.sql("UPDATE rolesync.users SET employee_id = 'E2' WHERE id = 2");
    let assign = |role, body| api.api(&format!("POST /roles/{role}/holders"), body);
    assign(4, json!({"people": ["E2"], "valid_until": "2020-01-01"}))
        .expect(422)
        .says("has passed");
    assign(4, json!({"people": []})).expect(422);
    assign(1, json!({"people": ["E2"]})).expect(409).says("CSV file");
    let people = ["ADA@example.com", "E2", "bob@example.com", "cy@example.com", "x\u{0}"];
    let reply = assign(4, json!({"people": people})).expect(200).says("max_users_per_role").json();
    let outcomes =
        reply["outcomes"].as_array().unwrap().iter().map(|entry| entry["outcome"].clone());
    assert_eq!(
        Vec::from_iter(outcomes),
        ["assigned", "assigned", "already_held", "refused", "unknown"]
    );
    assert_eq!(api.list("/users?without_role=4", "email"), ["cy@example.com"]);
}

#[test]
fn one_person_gets_a_role_with_an_end_that_can_be_changed() {
    let (site, browser) = (Site::new("schedule.timezone = 'Asia/Tokyo'"), Browser::start(true));
    create_role(&site.api(), "Helper");
    browser
        .sign_in(&site.link("boss"))
        .press("Users")
        .press("cy")
        .choose("Role to assign", "Helper");
    browser
        .press("Assign")
        .set("Last day", "2020-01-31")
        .press("Assign role")
        .sees("That has passed");
    browser.set("Last day", "2091-01-31").press("Assign role").sees("31 Jan 2091");
    browser.press("Change end of Helper").press("Save the end").sees("31 Jan 2091");
    browser.press("Change end of Helper").set("Last day", "").press("Save the end").sees("No end");
    assert_eq!(site.world.count("audit_events WHERE actor = 'boss@example.com'"), 2);
}

/// The people of [`Site::new`], with the employee ids 1 to 3 and the UI role Helper (4).
fn site_with_helper() -> Site {
    let site = Site::new("");
    create_role(&site.token("maker", "admin"), "Helper");
    site.world.sql("UPDATE rolesync.users SET employee_id = id::text");
    site
}

fn helpers(site: &Site) -> Vec<String> {
    let mut assignments = site.world.assignments();
    assignments.retain(|assignment| assignment.contains("Helper"));
    assignments
}

#[test]
fn pasted_rows_give_the_role_only_to_the_chosen_column() {
    let (site, browser) = (site_with_helper(), Browser::start(true));
    browser.sign_in(&site.link("boss")).press("Roles").press("Helper").press("Assign to people");
    let rows = "Cy\tcy@example.com\tada@example.com\t1\nBob\tbob@example.com\tada@example.com\t1\n";
    browser.set("Or paste", rows).press("Preview").sees("Which column names the people?");
    assert!(!browser.text().contains("Assign role"));
    browser.press("Use this column: Column 3").sees("This will change 1 person");
    browser.press("Use this column: Column 2").sees("This will change 2 people");
    assert_eq!(browser.violations(), json!([]));
    assert_eq!(helpers(&site), [""; 0]);
    browser.press("Assign role").sees("The change was made for 2 people");
    assert_eq!(helpers(&site), ["bob|Helper|ui", "cy|Helper|ui"]);
}

#[test]
fn pasted_text_is_split_into_columns_and_only_a_clear_one_is_suggested() {
    let site = Site::new("");
    let api = site.api();
    for (text, suggested) in [
        ("a@x.org\r\nb@x.org\r\nA@x.org\r\n", Some("a@x.org b@x.org")),
        ("a@x.org, b@x.org", Some("a@x.org b@x.org")),
        ("E1; E2; e2", Some("E1 E2 e2")),
        ("Email\na@x.org", Some("a@x.org")),
        ("\"Doe, Jo\" <a@x.org>, \"Roe, Al\" <b@x.org>", Some("a@x.org b@x.org")),
        ("Jo Doe\ta@x.org\nAl Roe\tb@x.org", Some("a@x.org b@x.org")),
        ("Manager Email\tWork Email\tRoom\nm@x.org\ta@x.org\t7", Some("a@x.org")),
        ("Name,Employee ID,Manager\n\"Doe, Jo\",17,m@x.org\nAl,18,m@x.org", Some("17 18")),
        ("Name;Email;Manager\nJo;;m@x.org\nAl;b@x.org;m@x.org", Some("b@x.org")),
        ("Name\tManager\nJo\tm@x.org", None),
        ("a@x.org\tm@x.org", None),
        ("Jo Doe,a@x.org,m@x.org,7", None),
        ("17\tm@x.org\n18\tm@x.org", None),
        ("a@x.org,m@x.org\nb@x.org,m@x.org", None),
        ("Jo Doe a@x.org m@x.org\nAl b@x.org m@x.org", None),
        ("Ash, Ann  a@x.org  m@x.org\nBerg, Bob  b@x.org  m@x.org", None),
        ("Name\tEmail\nAnn\ta@x.org m@x.org", None),
        ("Team list\nName\tManager Email\nAnn\tm@x.org", None),
        ("Team list\tMay 2020\nName\tManager Email\nAnn\tm@x.org", None),
        ("Team list\nName\tEmail\tManager\nAnn\ta@x.org\tm@x.org", Some("a@x.org")),
        ("Name\tRoom\nAnn\t103\nBob\t104", None),
        ("Ann\t103\nBob\t104", None),
        ("103\n104", Some("103 104")),
        ("'a@x.org'; 'o'b@x.org'", Some("a@x.org o'b@x.org")),
        (" \n\t\n", None),
    ] {
        let table = api.api("POST /pasted-tables", json!({"text": text})).expect(200).json();
        let people = table["suggested_column"].as_u64().map(|position| {
            let people = table["columns"][position as usize]["people"].as_array().unwrap();
            Vec::from_iter(people.iter().map(|person| person.as_str().unwrap())).join(" ")
        });
        assert_eq!(people.as_deref(), suggested, "{text:?}: {table}");
    }
}

#[test]
fn a_role_is_revoked_from_many_but_not_where_a_file_gives_it() {
    let (site, browser) = (site_with_helper(), Browser::start(false));
    site.world.write(files::ASSIGNMENTS, files::assignments(["ada=Helper"]));
    site.world.sync(Exit::Done);
    site.world.add_ui_assignment("bob", "Helper");
    site.world.add_ui_assignment("cy", "Helper");
    browser.sign_in(&site.link("boss")).press("Roles").press("Helper").press("Revoke from people");
    assert!(!browser.text().contains("ada@example.com"));
    let rows = "Email\tManager\nada@example.com\tcy@example.com\n";
    browser.tick("bobbob@").set("Or paste", rows).press("Preview");
    browser.sees("This will change 1 person").sees("Keeps the role").sees("Loses the role");
    assert_eq!(helpers(&site).len(), 3);
    browser.press("Revoke role").sees("The change was made for 1 person");
    assert_eq!(helpers(&site), ["ada|Helper|csv", "cy|Helper|ui"]);
    assert_eq!(site.audit().last().unwrap(), "boss@example.com|assignment|revoked");

    let people = ["ada@example.com", "bob@example.com", "cy@example.com", "nobody"];
    let reply = site.api().api("POST /roles/4/revocations", json!({"people": people})).json();
    let outcomes = reply["outcomes"].as_array().unwrap().iter().map(|entry| &entry["outcome"]);
    assert_eq!(Vec::from_iter(outcomes), ["refused", "not_held", "revoked", "unknown"]);
    assert_eq!(helpers(&site), ["ada|Helper|csv"]);
}

#[test]
fn a_preview_is_not_applied_once_the_address_is_someone_elses() {
    let (site, browser) = (site_with_helper(), Browser::start(false));
    let api = site.api();
    let assign = |body| api.api("POST /roles/4/holders", body);
    let before = site.world.state();
    let preview = assign(json!({"people": ["cy@example.com"], "dry_run": true})).expect(200).json();
    assert_eq!(preview["outcomes"][0]["outcome"], "assigned");
    assert_eq!(site.world.state(), before);
    browser.sign_in(&site.link("boss")).press("Roles").press("Helper").press("Assign to people");
    browser.fill("Or paste", "cy@example.com").press("Preview");

    site.world.sql(
        "UPDATE rolesync.users SET email = 'cy.old@example.com' WHERE id = 3;
         INSERT INTO rolesync.users (email, name) VALUES ('cy@example.com', 'Another Cy')",
    );
    assign(json!({"people": ["cy@example.com"], "fingerprint": preview["fingerprint"]}))
        .expect(409)
        .says("differ from the preview");
    browser.press("Assign role").sees("has changed since your preview").sees("Another Cy");
    assert_eq!(helpers(&site), [""; 0]);
    browser.press("Assign role").sees("The change was made for 1 person");
    assert_eq!(helpers(&site), ["cy|Helper|ui"]);
}
