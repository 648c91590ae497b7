//! The main journeys, in a real browser.

use serde_json::json;

use super::browser::Browser;
use super::site::Site;
use crate::support::Exit;
use crate::support::files;

#[test]
fn an_administrator_makes_a_role_assigns_it_and_takes_it_away() {
    let (site, browser) = (Site::new(""), Browser::start(true));
    browser.sign_in(&site.link("boss")).press("User groups").sees("No groups yet");
    browser.fill("Name of the new group", "Mentees").press("Create group");
    browser.press("Add member").fill("Name, email", "ADA").press("Search");
    browser.press("Add ada@example.com").sees("is now a member");

    browser.press("Roles").press("Create role").fill("Name", "author").tick("Course: enroll");
    browser.fill("Catalog name", "Sales").choose("Level", "Enroll").tick("Add a catalog");
    browser.tick("One group").fill("Group", "Mentees");
    browser.tick("Chosen folders").fill("Folders, one a line", "7\nGuides");
    let is_locked =
        || browser.script("return document.querySelector('[name=users]').matches(':disabled')");
    browser.tick("Skill: all actions").sees("Full access to Skill cannot be limited");
    assert_eq!(is_locked(), true);
    browser.tick("Skill: read");
    assert_eq!(is_locked(), false);
    browser.press("Create role").sees("A role named \"Author\" exists");
    browser.fill("Name", "Mentor").press("Create role").sees("Created the role \"Mentor\"");
    let definition = json!({
        "name": "Mentor", "description": "", "permissions": {"course": ["read", "enroll"]},
        "catalogs": {"Sales": ["read", "enroll"]}, "user_scope": "Mentees", "folders": ["7", "Guides"], "active": true,
    });
    assert_eq!(site.api().fetch("/roles/4")["definition"], definition);
    assert_eq!(browser.script("return document.querySelectorAll('td .implied').length"), 2);
    browser.press("Edit").press("Save role").sees("Saved the role");
    assert_eq!(site.world.count("roles WHERE name = 'Mentor' AND revision = 1"), 1);

    browser.press("Users").press("Add user").fill("Name", "Dee").fill("Email", "dee@example.com");
    browser.press("Add user").sees("50 more available").choose("Role to assign", "Mentor");
    browser.press("Assign").sees("499 more users").press("Assign role").sees("49 more available");
    browser.press("Check access").choose("do this", "Enroll").fill("In catalog", "Sales");
    browser.fill("To user", "ada@example.com").press("Check access").sees("Allowed");
    browser.press("See the role").press("Revoke from dee@example.com").press("Revoke role");
    browser
        .sees("Nobody holds this role")
        .press("Delete")
        .press("Delete role")
        .sees("Deleted the role");
    browser.press("Reports").sees("Deleted role \"Mentor\"").press("Sign out").sees("no passwords");
    assert!(site.audit().iter().all(|event| event.starts_with("boss@example.com|")));
    assert_eq!(site.audit().len(), 7);
}

#[test]
fn an_administrator_previews_syncs_approves_and_rolls_back() {
    let (site, browser) = (Site::new("guard.max_removals = 1"), Browser::start(true));
    site.world.write(files::USERS, files::users(["ada"]));
    browser.sign_in(&site.link("boss")).press("Data source").press("Preview");
    browser.sees("What it would change").sees("Deactivated user bob@example.com");

    // The run cannot end while this lock is held, so its progress is sure to be seen.
    let mut writer = site.world.connect();
    writer.run("BEGIN; SELECT pg_advisory_xact_lock(1919904869, 2)");
    browser.press("Data source").press("Sync Now").sees("Running");
    assert_eq!(browser.script("return document.querySelectorAll('progress').length"), 1);
    writer.run("COMMIT");
    browser.sees("Run 3 is held").press("See the run").press("Approve").press("Approve");
    browser.sees("Run 4 applied held run 3");
    assert_eq!(site.world.active_users(), ["ada"]);
    browser.press("Roll back").press("Roll back").sees("Run 5 rolled back run 4");
    assert_eq!(site.world.active_users(), ["ada", "bob", "cy"]);
}

#[test]
fn a_holder_switches_roles_to_change_the_schedule() {
    let (site, browser) = (Site::new(""), Browser::start(true));
    browser.sign_in(&site.link("bob")).sees("Acting as Coach");
    assert!(!browser.text().contains("Data source"));
    browser.press("Switch to Keeper").press("Data source").sees("Standard schedule");
    browser.fill("Sync Time", "2:30 pm").press("Save schedule").sees("Changed in the console");
    assert_eq!(site.world.sql("SELECT override_time FROM rolesync.state"), ["14:30:00"]);
    browser
        .press("Use the standard schedule")
        .sees("Standard schedule")
        .press("Sync Now")
        .sees("Unchanged");
    assert_eq!(site.world.count("sync_runs WHERE actor = 'bob@example.com'"), 1);
}

#[test]
fn org_roles_are_managed_without_javascript() {
    let (site, browser) = (Site::new("").with_orgs(), Browser::start(false));
    browser.sign_in(&site.link("boss")).press("Orgs").press("Permissions of Warden");
    assert!(!browser.text().contains("Add a catalog"));
    for action in ["create", "edit", "delete", "enroll", "report"] {
        browser.tick(&format!("Announcement: {action}"));
    }
    browser.press("Save role").sees("It reaches all users");
    browser.press("Move").sees("The next sync undoes").fill("Id of the org", "S").press("Move");
    browser.sees("It is under S").press("Assign to people").tick("cycy@");
    browser
        .press("Preview")
        .press("Assign role")
        .press("Back to the role")
        .sees("1 of at most 500");
    browser
        .press("Orgs")
        .press("North")
        .press("Delete")
        .press("Delete org")
        .sees("Deleted the org");
    site.world.run(&["can", "cy@example.com", "create", "announcement"]).expect(Exit::ALLOWED);
}
