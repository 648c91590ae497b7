//! A help desk's day, in a real browser.

use serde_json::json;

use super::{Desk, ZORA};
use crate::console::browser::Browser;

#[test]
fn a_help_desk_suspends_resumes_adds_edits_and_groups_its_people() {
    let desk = Desk::new();
    desk.make_group("Mixed", &[ZORA]);
    let hana = desk.site.sign_in("hana");
    let browser = Browser::start(true);
    let check_page = || {
        assert!(!browser.text().contains("Zora"));
        assert_eq!(browser.violations(), json!([]));
        let links =
            browser.script("return [...document.links].map((link) => link.pathname + link.search)");
        for link in links.as_array().unwrap() {
            assert!(hana.get(link.as_str().unwrap()).status < 400, "{link}");
        }
    };
    browser
        .sign_in(&desk.site.link("hana"))
        .sees("You look after the people whose Department is Sales.");
    check_page();
    browser.press("Sam").sees("The manager is not one of the people whom you look after.");
    check_page();
    browser.press("Suspend").fill("Reason", "Lost laptop").press("Suspend").sees("Lost laptop");
    browser.press("Users").choose("Status", "Suspended").press("Search").press("Sam");
    browser.press("Resume").sees("no longer suspended").press("Users").press("Boss");
    assert!(!browser.text().contains("Suspend"));

    browser.press("Users").press("Add user").fill("Name", "Tim").fill("Email", "tim@example.com");
    browser.press("Add user").sees("Added tim@example.com").press("Edit");
    browser.fill("Value 1", "Legal").press("Save user").sees("would not be one of the people");
    browser
        .fill("Value 1", "Sales")
        .fill("Name", "Tim Tan")
        .press("Save user")
        .sees("Saved the details");

    browser.press("User groups").press("Mixed").sees("No members yet").press("Add member");
    check_page();
    browser.press("Add tim@example.com").sees("is now a member");
    let audit = desk.site.audit();
    let own =
        Vec::from_iter(audit.iter().filter_map(|event| event.strip_prefix("hana@example.com|")));
    assert_eq!(
        own,
        ["user|suspended", "user|resumed", "user|created", "user|updated", "group|updated"]
    );
}
