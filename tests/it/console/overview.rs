//! Did last night's sync work?

use serde_json::{Value, json};

use super::browser::Browser;
use super::site::{Site, finish_run};
use crate::support::files::{self, USERS};
use crate::support::fixtures::held;
use crate::support::{Exit, World};

fn troubles(overview: &Value) -> Vec<&str> {
    overview["troubles"]
        .as_array()
        .unwrap()
        .iter()
        .map(|trouble| trouble["kind"].as_str().unwrap())
        .collect()
}

#[test]
fn a_waiting_hold_is_on_the_first_page_and_on_every_other_even_after_a_preview() {
    let (site, browser) = (Site::serve(held(), ""), Browser::start(false));
    browser.sign_in(&site.link("boss")).sees("Syncing needs attention").sees("100 joiners");
    browser.sees("Run 2 is held and waits").sees("Auto sync is off").sees("user.csv");
    assert_eq!(browser.script("return document.querySelectorAll('svg rect.joiners').length"), 1);
    browser.press("Data source").press("Preview").sees("What it would change");
    for section in ["Data source", "Roles", "Users", "Reports", "Overview"] {
        browser.press(section).sees("Run 2 is held and waits");
    }
    assert_eq!(site.api().fetch("/overview")["last_sync"]["run"], 2);
    browser.press("Review run 2").press("Approve").press("Approve").sees("applied held run 2");
    browser.press("Overview").sees("No run is held or has failed").sees("50 leavers");
}

#[test]
fn a_failure_shows_until_a_real_run_succeeds_and_only_to_those_who_may_know() {
    let site = Site::new("");
    let api = site.api();
    site.world.write(USERS, "nonsense of cy@example.com\n");
    site.world.sync(Exit::Failed);
    site.world.write_company();
    finish_run(&api, "POST /runs", json!({"dry_run": true}));
    assert_eq!(troubles(&api.fetch("/overview")), ["failing"]);
    site.sign_in("boss").get("/overview").says("run 2, failed").says("no recognisable header");
    site.scheduler()
        .get("/me")
        .says("run 2, failed")
        .never_says("recognisable")
        .never_says("/runs/2");
    site.sign_in("ada").get("/me").never_says("failed");
    site.world.sync(Exit::Done);
    assert!(troubles(&api.fetch("/overview")).is_empty());
    assert_eq!(api.list("/runs?status=failed", "run"), [2]);
    api.call("GET /runs?status=broken").expect(400).says("Use one of: running, applied");
}

#[test]
fn an_old_file_and_a_missed_slot_are_stale() {
    let site =
        Site::new("source.max_age = '2d'\nschedule.enabled = true\nschedule.cron = '0 0 1 1 *'");
    let (api, boss) = (site.api(), site.sign_in("boss"));
    site.world.sql(
        "UPDATE rolesync.sync_runs SET finished_at = date_trunc('year', now(), 'UTC') + '1 minute'",
    );
    assert!(troubles(&api.fetch("/overview")).is_empty());
    site.world.sql("UPDATE rolesync.sync_runs SET finished_at = now() - interval '400 days'");
    boss.get("/roles").says("No sync has succeeded since");
    site.world.sql("UPDATE rolesync.feed_files SET modified_at = now() - interval '3 days'");
    boss.get("/roles").says("user.csv is out of date").never_says("role.csv is out of date");
    assert_eq!(troubles(&api.fetch("/overview")), ["stale", "stale"]);
}

#[test]
fn each_day_counts_runs_and_changes_made_by_hand_in_the_schedules_time_zone() {
    let site = Site::new("schedule.timezone = 'Pacific/Kiritimati'");
    let api = site.api();
    api.api("POST /users", json!({"email": "dee@example.com", "name": "Dee"})).expect(201);
    site.world.write(USERS, files::users(["ada", "bob"]));
    site.world.sync(Exit::Done);
    api.api("PATCH /users/4", json!({"active": false})).expect(200);
    site.world.write(USERS, "");
    site.world.sync(Exit::Failed);
    // Half an hour into the day there, and the day before in UTC.
    let at = "(rolesync.today() - 3 + time '00:30') AT TIME ZONE 'Pacific/Kiritimati'";
    site.world.sql(&format!("UPDATE rolesync.sync_runs SET finished_at = {at}; UPDATE rolesync.audit_events SET at = {at}"));
    let day = site.world.sql(
        "SELECT (finished_at AT TIME ZONE 'Pacific/Kiritimati')::date FROM rolesync.sync_runs",
    );
    let mut days = api.fetch("/overview")["days"].as_array().unwrap().clone();
    assert_eq!(days.len(), 30);
    days.retain(|day| [&day["joiners"], &day["leavers"], &day["failures"]] != [0, 0, 0]);
    assert_eq!(days, [json!({"day": day[0], "joiners": 4, "leavers": 2, "failures": 1})]);
}

#[test]
fn a_run_that_rejected_rows_is_not_green() {
    let site = Site::new("");
    site.world.write(USERS, files::users(["ada", "bob", "cy", "dee"]) + "Eve,eve\n");
    site.world.sync(Exit::RejectedRows);
    let boss = site.sign_in("boss");
    for path in ["/overview", "/runs/2", "/source"] {
        boss.get(path)
            .says("Applied in part")
            .never_says("badge good\">Applied")
            .never_says("callout good");
    }
    boss.get("/runs").says("Applied in part");
}

#[test]
fn an_empty_site_shows_first_steps_with_templates_that_sync() {
    let own_entities =
        "access.preset = 'none'\naccess.entities.pay_slip.actions = ['approve', 'send']";
    for config in ["", own_entities] {
        let (site, browser) = (Site::serve(World::new(), config), Browser::start(true));
        browser.sign_in(&site.link("boss")).sees("First steps");
        assert_eq!(browser.script("return document.querySelectorAll('.chart').length"), 0);
        assert_eq!(browser.violations(), json!([]));
        for template in site.api().fetch("/templates").as_array().unwrap() {
            let name = template["name"].as_str().unwrap();
            let text = browser.download(&format!("Download {name}"), name);
            assert_eq!(text, template["content"]);
            site.world.write(&format!("{}/{name}", template["folder"].as_str().unwrap()), text);
        }
        assert_eq!(site.world.sync(Exit::Done)["problems"], json!([]));
        assert_eq!(site.world.assignments(), ["mina|Viewer|csv"]);
        assert!(!browser.press("Overview").sees("2 joiners").text().contains("First steps"));
    }
}
