//! The pages are written for HR staff, who know neither the config nor the names of fields.

use serde_json::json;

use super::browser::Browser;
use super::pages::{eventful_site, page_paths};
use super::site::{Site, create_role};
use crate::support::{Exit, World, files};

/// The words on the page that look like a config key, a field's name or a raw value.
fn technical_words(browser: &Browser) -> Vec<String> {
    const TABLES: [&str; 10] = [
        "access", "database", "files", "guard", "http", "org", "pgp", "policy", "schedule",
        "source",
    ];
    browser
        .script("document.querySelectorAll('details').forEach((details) => (details.open = true))");
    let is_technical = |word: &&str| {
        let is_in_a_table = word.split_once('.').is_some_and(|(table, _)| TABLES.contains(&table));
        let is_file_or_address = word.ends_with(".csv") || word.contains(['@', '/']);
        !is_file_or_address
            && (is_in_a_table
                || word.contains('_')
                || ["true", "false", "null", "→", "="].contains(word))
    };
    let text = browser.text();
    let words =
        text.split_whitespace().map(|word| word.trim_matches(|c| "()[].,:;?\"“”".contains(c)));
    words.filter(is_technical).map(str::to_owned).collect()
}

#[track_caller]
fn assert_plain(site: &Site, browser: &Browser, path: &str) {
    browser.open(&format!("{}{path}", site.base));
    assert_eq!(technical_words(browser), [""; 0], "{path}");
}

#[test]
fn no_page_shows_a_config_key_or_the_name_of_a_field() {
    let (site, browser) = (eventful_site(), Browser::start(true));
    browser.sign_in(&site.link("boss"));
    for path in page_paths() {
        assert_plain(&site, &browser, &path);
    }
    browser.press("Users").press("cy").sees("Added cy@example.com to the group \"Mentors\".");
    browser.sees("The end is “1 Feb 2091, 00:00 UTC”.");
}

#[test]
fn hold_reasons_problems_and_events_are_plain_on_pages_and_exact_in_the_api() {
    let world = World::new();
    world.configure(
        "files.columns = { employee_id = 'No', start_date = 'From', end_date = 'To' }
         policy.max_users_per_role = 1\nguard.min_removals = 1",
    );
    let header = "No,name,email,From,To,Status\n";
    let row = |id, name: &str, rest: &str| format!("{id},{name},{name}@example.com,{rest}\n");
    let stayers = row(1, "ada", ",,Active") + &row(2, "bob", ",,Active");
    let others = row(3, "cy", ",,Active") + &row(4, "dee", ",,Terminated");
    let starter = row(5, "eve", "2099-01-01,,Active");
    world.write(files::USERS, format!("{header}{stayers}{others}{starter}"));
    world.write(
        files::ROLES,
        files::roles(["Author; job_aid=READ; users=manager_org=bob@example.com"]),
    );
    world.write(files::ASSIGNMENTS, files::assignments(["ada=Author", "bob=Author"]));
    world.sync(Exit::RejectedRows);
    let undecided = row(6, "fay", "01/02/2020,,Active");
    world.write(
        files::USERS,
        format!("{header}{}{undecided}", stayers.replace(",,A", ",2099-12-31,A")),
    );
    world.write(files::ROLES, files::roles(["Author; learning_plan=READ"]));
    world.sync(Exit::Held);

    let (site, browser) = (Site::serve(world, "source.max_age = '1d'"), Browser::start(true));
    site.world.sql("UPDATE rolesync.feed_files SET modified_at = now() - interval '3 days'");
    let api = site.api();
    api.api("PUT /schedule", json!({"enabled": false})).expect(200);
    site.world.run(&["token", "create", "brief", "--expires-in", "1h"]).expect(Exit::Done);
    browser.sign_in(&site.link("boss"));
    let question =
        "/explorer?email=ada@example.com&action=read&entity=job_aid&target_email=cy@example.com";
    for path in [
        "/overview",
        "/source",
        "/runs",
        "/runs/1",
        "/reports",
        "/roles/1",
        "/roles/1/past-access",
        "/users/5",
        question,
        "/runs/2",
    ] {
        assert_plain(&site, &browser, path);
    }
    browser.sees("(the safety limit is 20%)").sees("End date is now “2099-12-31”");
    browser.sees("They now count as a leaver").sees("the “date format” setting");
    api.call("GET /runs/2").says("guard.max_removal_percent is 20").says("files.date_format");
    api.call("GET /runs/2/changes").says("they now count as a leaver");
    site.world
        .run(&["runs", "2"])
        .expect(Exit::Done)
        .says("they now count as a leaver")
        .never_says("listed true");

    let helper = create_role(&api, "Helper");
    browser.open(&format!("{}/roles/{helper}/assign", site.base));
    browser.fill("Or paste", "1, 2").press("Preview").sees("at the limit");
    assert_eq!(technical_words(&browser), [""; 0]);
}
