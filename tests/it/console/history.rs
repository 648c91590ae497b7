//! One person's history, and suspending, resuming and erasing them there.

use super::browser::Browser;
use super::site::Site;
use crate::support::Exit;
use crate::support::files::{self, ASSIGNMENTS, ROLES, USERS};
use crate::support::fixtures::may;

#[test]
fn a_history_has_the_changes_to_a_role_only_while_it_was_held() {
    let (site, browser) = (Site::new(""), Browser::start(true));
    let define =
        |author| site.world.write(ROLES, files::roles([author, "Coach; course=ENROLL", "Keeper"]));
    define("Author; course=FULL");
    site.world.sync(Exit::Done);
    site.world.write(ASSIGNMENTS, files::assignments(["bob=Coach"]));
    site.world.sync(Exit::Done);
    define("Author; course=READ");
    site.world.sync(Exit::Done);

    browser
        .sign_in(&site.link("boss"))
        .press("Users")
        .press("ada")
        .sees("Course changed from “read, create, edit and delete” to");
    assert!(!browser.sees("Revoked role \"Author\"").text().contains("to “read”"));
    let sheet = site
        .sign_in("boss")
        .get("/users/1/history.csv")
        .says("WRITE → FULL")
        .never_says("FULL → READ");
    assert_eq!(site.api().call("GET /users/1/history.csv").body, sheet.body);
    browser
        .press("Roles")
        .press("Author")
        .sees("to “read”")
        .sees("Revoked role \"Author\" from ada");
}

#[test]
fn a_long_history_is_paged_apart_from_the_holders() {
    let site = Site::new("");
    site.world.write(USERS, files::users(files::numbered(30)));
    site.world
        .write(ASSIGNMENTS, files::assignments(files::numbered(30).map(|name| name + "=Author")));
    site.world.sync(Exit::Done);
    let browser = Browser::start(false);
    browser.sign_in(&site.link("boss")).press("Roles").press("Author");
    assert!(!browser.text().contains("Created role"));
    browser.press("Older").sees("Created role \"Author\"").sees("u0@example.com");
}

#[test]
fn someone_is_suspended_resumed_and_once_gone_erased() {
    let (site, browser) = (Site::new(""), Browser::start(true));
    browser.sign_in(&site.link("boss")).press("Users").press("ada");
    assert!(!browser.text().contains("Erase"));
    browser.press("Suspend").fill("Reason", "Lost laptop").press("Suspend");
    browser.sees("suspended, whatever the files say: \"Lost laptop\"").sees("Suspended user ada");
    assert!(!may(&site.world, "ada", "edit course"));
    browser.press("Resume").sees("no longer suspended");
    assert!(may(&site.world, "ada", "edit course"));

    site.world.write(USERS, files::users(["bob", "cy"]));
    site.world.write(ASSIGNMENTS, files::assignments(["bob=Coach"]));
    site.world.sync(Exit::Done);
    browser
        .press("Users")
        .press("ada")
        .sees("no file lists them")
        .press("Erase")
        .sees("cannot be undone");
    assert_eq!(site.world.count("users WHERE name = 'ada'"), 1);
    browser.press("Erase for good").sees("They are erased").press("Reports").sees("erased user 1");
    assert!(!site.world.state().concat().contains("ada@"));
}

#[test]
fn an_auditor_sees_and_downloads_who_had_access_on_a_day() {
    let (site, browser) = (Site::new(""), Browser::start(true));
    let backdate = |instant: &str| {
        site.world.sql(&format!(
            "UPDATE rolesync.audit_events SET at = '{instant}' WHERE at > '2024-01-01'"
        ))
    };
    backdate("2020-03-01T00:00Z");
    site.world.write(ROLES, files::roles(["Author; course=WRITE", "Keeper"]));
    site.world.write(ASSIGNMENTS, files::assignments(["cy=Author"]));
    site.world.run(&["sync", "--force"]).expect(Exit::Done);
    backdate("2020-03-31T09:00Z");
    site.world.run(&["admin", "add", "--read-only", "eye@example.com"]).expect(Exit::Done);

    browser.sign_in(&site.link("eye")).press("Roles").press("Author");
    browser.set("Day", "2020-03-31").press("Show access");
    browser.sees("ada@example.com").sees("until 09:00:00").sees("user_role.csv, run 2");
    browser.sees("its own SQL is not in the trail");
    assert_eq!(browser.violations(), serde_json::json!([]));
    let download =
        browser.script("return document.querySelector('#answer a').getAttribute('href')");
    let download = download.as_str().unwrap();
    let sheet = (site.sign_in("eye").get(download)).says(
        "ada@example.com,ada,,1,active,Author,1,yes,2020-03-31T00:00:00Z,2020-03-31T09:00:00Z",
    );
    assert_eq!(site.api().call(&format!("GET {download}")).body, sheet.body);

    browser.set("Day", "2999-01-01").press("Show access").sees("in the future");
    browser.press("Ask by name, also for a deleted role").fill("Role", "Coach");
    browser.set("Day", "2020-03-30").press("Show access").sees("bob@example.com");
    browser.press("Users").press("bob").set("Day", "2020-03-30").press("Show access");
    browser.sees("Coach").sees("Keeper");
}
