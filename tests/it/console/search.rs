//! Finding someone.

use serde_json::Value;

use super::browser::Browser;
use super::client::Client;
use super::site::Site;
use crate::support::postgres::Sql;
use crate::support::{Exit, World, files};

const PEOPLE: &str = r#"name,email,Number,Site
José Müller,jm@example.com,E1,Köln
Mina Okafor,mo@example.com,E10,Cologne
Søren Weiß,sw@example.com,E11,köln
Joanna Leeds,a@example.com,E12,"Hall ""B"" \ Köln"
Ann Lee Smith,b@example.com,E13,Okafor House
Ann Lee,z@example.com,E14,
Abe E1,abe@example.com,7,
"#;

fn site() -> Site {
    let world = World::new();
    world.configure("files.columns.employee_id = 'Number'");
    world.write(files::USERS, PEOPLE);
    world.sync(Exit::Done);
    Site::serve(world, "")
}

/// Page by page, so that the cursor is tried at each rank.
fn found(api: &Client, query: &str) -> Vec<String> {
    let (mut people, mut after) = (Vec::new(), Value::from(""));
    while let Some(cursor) = after.as_str() {
        let page = api.fetch(&format!("/users?{query}&limit=1&after={cursor}"));
        people.extend(
            page["items"][0]["email"].as_str().map(|email| email.replace("@example.com", "")),
        );
        after = page["next"].clone();
    }
    people
}

fn assert_finds_everyone(api: &Client) {
    for (query, expected) in [
        ("jose", &["jm"][..]),
        ("MULLER", &["jm"]),
        ("mu\u{308}ller jos", &["jm"]),
        ("okafor mina", &["mo"]),
        ("okaf", &["mo", "b"]),
        ("KOLN", &["a", "jm", "sw"]),
        ("köln soren", &["sw"]),
        ("%22", &["a"]),
        ("site", &[]),
        ("[", &[]),
        ("Okafor, Mína", &["mo"]),
        ("soren weiss", &["sw"]),
        ("lee ann", &["z", "b", "a"]),
        ("e1", &["jm", "abe", "a", "b", "mo", "sw", "z"]),
        ("mina muller", &[]),
    ] {
        assert_eq!(found(api, &format!("q={query}")), expected, "{query}");
    }
}

#[test]
fn accents_and_word_order_do_not_matter_and_an_exact_match_is_first() {
    let (site, browser) = (site(), Browser::start(true));
    browser
        .sign_in(&site.link("boss"))
        .press("Users")
        .fill("Name, email", "lee ann")
        .press("Search");
    assert_eq!(browser.script("return document.querySelector('tbody a').innerText"), "Ann Lee");
    browser.fill("Name, email", "muller jose").press("Search").press("José Müller").sees("E1");
    assert_finds_everyone(&site.api());
}

#[test]
fn a_trigram_index_is_built_where_the_extension_is_installed_and_finds_the_same() {
    let site = site();
    let index = "SELECT count(*) FROM pg_indexes WHERE indexname = 'users_search'";
    assert_eq!(site.world.sql(index), ["0"]);
    Sql::connect(&site.world.superuser_url).run("CREATE EXTENSION pg_trgm");
    site.world.run(&["migrate"]).expect(Exit::Done);
    assert_eq!(site.world.sql(index), ["1"]);
    let plan = site.world.sql(
        "SET enable_seqscan = off;
         EXPLAIN SELECT id FROM rolesync.users WHERE rolesync.user_search_text(name, email, employee_id, attributes) LIKE '%muller%'",
    );
    assert!(plan.concat().contains("users_search"), "{plan:?}");
    assert_finds_everyone(&site.api());
}

#[test]
fn an_email_or_employee_id_finds_that_person_or_nobody() {
    let site = site();
    let api = site.api();
    assert_eq!(found(&api, "email=MO@example.com"), ["mo"]);
    assert_eq!(found(&api, "employee_id=E1"), ["jm"]);
    for query in [
        "email=o@example.com",
        "email=",
        "employee_id=e1",
        "employee_id=",
        "employee_id=E1&email=mo@example.com",
    ] {
        assert_eq!(found(&api, query), [""; 0], "{query}");
    }
}

#[test]
fn a_filter_by_attribute_takes_the_whole_value_in_any_case() {
    let site = site();
    let api = site.api();
    for (query, expected) in [
        ("attribute=site&value=KÖLN", &["jm", "sw"][..]),
        ("value=cologne", &["mo"]),
        ("attribute=Site&value=Hall %22b%22 %5C köln", &["a"]),
        ("attribute=Site", &["a", "b", "jm", "mo", "sw"]),
        ("attribute=Site&value=köln&q=jose", &["jm"]),
        ("attribute=Floor&value=Köln", &[]),
        ("attribute=Site&value=Okafor", &[]),
    ] {
        assert_eq!(found(&api, query), expected, "{query}");
    }
    let browser = Browser::start(false);
    browser.sign_in(&site.link("boss")).press("Users").fill("Name, email", "cologne");
    browser.enter_in("Name, email").press("Mina Okafor").press("Users").fill("Attribute", "Site");
    browser.fill("Value", "Köln").enter_in("Value").sees("Søren Weiß");
    assert!(!browser.text().contains("Mina"));
}

#[test]
fn each_user_has_one_status_and_administrators_are_marked_with_theirs() {
    let world = World::new();
    world.configure(
        "files.columns = { employee_id = 'Number', start_date = 'From', end_date = 'To' }\nfiles.repeated_rows = 'prefer_active'",
    );
    let rows = [
        "Number,name,email,From,To,User State",
        "1,here,here@example.com,2020-01-01,2099-01-01,",
        "2,soon,soon@example.com,2099-01-01,,",
        "3,ended,ended@example.com,2020-01-01,,",
        "4,gone,gone@example.com,,,",
        "5,barred,barred@example.com,,,",
        "6,back,back@example.com,2020-01-01,2020-12-31,",
        "6,back,back@example.com,2099-01-01,,",
    ]
    .join("\n")
        + "\n";
    world.write(files::USERS, &rows);
    world.sync(Exit::Done);
    for name in ["here", "gone", "barred"] {
        world.run(&["admin", "add", &format!("{name}@example.com")]).expect(Exit::Done);
    }
    let rows = rows.replace("gone@example.com,,,", "gone@example.com,,,DELETED");
    world.write(
        files::USERS,
        rows.replace("ended@example.com,2020-01-01,", "ended@example.com,2020-01-01,2020-12-31"),
    );
    world.run(&["sync", "--force"]).expect(Exit::Done);
    world.run(&["suspend", "barred@example.com"]).expect(Exit::Done);
    let site = Site::serve(world, "");
    let api = site.api();
    for (status, expected) in [
        ("active", &["here"][..]),
        ("not_started", &["back", "soon"]),
        ("left", &["ended", "gone"]),
        ("suspended", &["barred"]),
    ] {
        assert_eq!(found(&api, &format!("status={status}")), expected, "{status}");
        assert_eq!(api.list(&format!("/users?status={status}&limit=1"), "status"), [status]);
    }
    api.call("GET /users?status=asleep").expect(400);
    let administrators = api.fetch("/administrators");
    let statuses = administrators.as_array().unwrap().iter().map(|entry| entry["status"].as_str());
    assert_eq!(Vec::from_iter(statuses), [None, Some("suspended"), Some("left"), Some("active")]);

    let browser = Browser::start(true);
    browser
        .sign_in(&site.link("boss"))
        .press("Users")
        .choose("Status", "Not started")
        .press("Search");
    assert!(browser.text().contains("soon@") && !browser.text().contains("gone@"));
    browser
        .press("Administration")
        .sees("gone@example.com Left")
        .sees("barred@example.com Suspended");
}

#[test]
fn an_address_that_starts_no_email_is_looked_for_in_ids_and_attributes() {
    let site = site();
    let rows = "Ida,ida@example.com,id@corp,x@y.com\nUdo,udo@example.com,E20,jm@example.com\n";
    site.world.write(files::USERS, format!("{PEOPLE}{rows}"));
    site.world.sync(Exit::Done);
    let api = site.api();
    for (query, expected) in [
        ("q=id@corp", &["ida"][..]),
        ("q=X@y.com", &["ida"]),
        ("q=jm@example.com", &["jm"]),
        ("value=jm@example.com", &["udo"]),
        ("q=da@example.com", &[]),
    ] {
        assert_eq!(found(&api, query), expected, "{query}");
    }
}

#[test]
fn a_stored_value_is_found_when_it_is_typed_exactly() {
    let values = ["ǅ", "STRAẞE", "5 \u{212a}", "\u{2126}", "ΟΔΟΣ", "οδός", "line\nbreak"];
    let site = site();
    let mut people = PEOPLE.to_owned();
    for (number, value) in values.iter().enumerate() {
        people += &format!("P,p{number}@example.com,P{number},\"{value}\"\n");
    }
    site.world.write(files::USERS, people);
    site.world.sync(Exit::Done);
    let api = site.api();
    for (number, value) in values.iter().enumerate() {
        let typed = value.replace('\n', "%0A");
        for query in [format!("attribute=Site&value={typed}"), format!("q={typed}")] {
            assert!(found(&api, &query).contains(&format!("p{number}")), "{query}");
        }
    }
    api.call("GET /users?after=a%0Ab").expect(400);
}
