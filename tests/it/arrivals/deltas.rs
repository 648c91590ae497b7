//! Patterns in incremental mode.

use super::*;
use crate::support::Exit;
use crate::support::files::*;
use crate::support::fixtures::*;

const DELTAS: &str = "files.mode = 'incremental'\nfiles.user_file = 'd*.csv'";

/// `ada` joins and `-ada` leaves.
fn delta(world: &World, number: u32, people: &[&str]) {
    let row = |it: &&str| {
        let (name, state) = it.strip_prefix('-').map_or((*it, "ACTIVE"), |name| (name, "DELETED"));
        format!("{name},{name}@example.com,{state},x\n")
    };
    world.write(
        &at(&format!("d{number}.csv")),
        format!("name,email,User State,Note\n{}", String::from_iter(people.iter().map(row))),
    );
}

fn decide(world: &World, verb: &str, report: &serde_json::Value) {
    world.run(&[verb, &report["run"].to_string()]).expect(Exit::Done);
}

#[test]
fn each_is_a_run_of_its_own_once_and_in_order() {
    let world = world_with(DELTAS);
    refuses(&world, "no user file");
    delta(&world, 10, &["-bob"]);
    delta(&world, 9, &["ada", "bob"]);
    world
        .run(&["sync", "--dry-run"])
        .expect(Exit::Done)
        .says("covers only d9.csv")
        .says("further runs for d10.csv");
    let report = world.sync(Exit::Done);
    assert_eq!(report["earlier_runs"][0]["files"][0]["path"], at("d9.csv"));
    assert_eq!(problems(&report), [""; 0]);
    assert_eq!(world.active_users(), ["ada"]);

    // Neither a new time nor a new form makes it new.
    set_age(&world, "d10.csv", 0);
    let first = std::fs::read(world.path("drop").join(at("d9.csv"))).unwrap();
    world.remove(&at("d9.csv"));
    world.write(&at("d9.csv.gz"), gzip(first));
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    decide(&world, "rollback", &report);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    assert_eq!(world.active_users(), ["ada", "bob"]);

    delta(&world, 10, &["-ada", "cy"]);
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["bob", "cy"]);
    world.remove(&at("d9.csv.gz"));
    world.remove(&at("d10.csv"));
    assert_eq!(problems(&world.sync(Exit::Done)), [""; 0]);
}

#[test]
fn a_held_one_keeps_the_later_ones_although_the_server_deletes_them() {
    for (verb, expected) in [("approve", &["bob", "di"][..]), ("reject", &["ada", "bob", "di"])] {
        let world = world_with(&format!("{DELTAS}\nguard.max_removals = 1\nfiles.attributes = []"));
        delta(&world, 1, &["ada", "bob"]);
        delta(&world, 2, &["-ada", "-bob"]);
        delta(&world, 3, &["bob", "cy"]);
        delta(&world, 4, &["-cy", "di"]);
        let report = world.sync(Exit::Held);
        assert_eq!(report["files"][0]["path"], at("d2.csv"));
        assert_eq!(report["later_runs"].as_array().unwrap().len(), 2);
        world.remove(&at("d3.csv"));
        world.remove(&at("d4.csv"));
        let again = world.sync(Exit::Held);
        assert_eq!(again["files"][0]["path"], at("d2.csv"));
        decide(&world, verb, &again);
        world.sync(Exit::Done);
        assert_eq!(world.active_users(), expected);
        assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    }
}

#[test]
fn a_late_one_is_held_and_a_broken_one_stops_the_rest() {
    let world = world_with(DELTAS);
    delta(&world, 3, &["ada", "-bob"]);
    world.sync(Exit::Done);
    delta(&world, 2, &["bob"]);
    let late = world.sync(Exit::Held);
    assert!(late["message"].as_str().unwrap().contains("d2.csv is older than d3.csv"));
    decide(&world, "reject", &late);
    assert_eq!(codes(&world.sync(Exit::Done)), ["rejected_files"]);

    world.write(&at("d4.csv"), "");
    delta(&world, 5, &["-cy", "di"]);
    refuses(&world, "d4.csv");
    delta(&world, 4, &["cy"]);
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ada", "di"]);
}

fn loaded_site() -> World {
    let world = World::new();
    world.write(USERS, users(["ada"]));
    world.sync(Exit::Done);
    world.remove(USERS);
    world.configure(DELTAS);
    world
}

fn with_backlog() -> World {
    let world = loaded_site();
    for (number, user) in [(1, "bob"), (2, "cy"), (3, "di")] {
        delta(&world, number, &[user]);
    }
    world
}

#[test]
fn a_backlog_is_held_until_one_of_it_is_approved() {
    let world = with_backlog();
    decide(&world, "reject", &world.sync(Exit::Held));
    let second = world.sync(Exit::Held);
    assert_eq!(world.active_users(), ["ada"]);
    decide(&world, "approve", &second);
    delta(&world, 4, &["ed"]);
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ada", "cy", "di", "ed"]);
}

#[test]
fn force_applies_a_backlog() {
    let world = with_backlog();
    world.sync(Exit::Held);
    world.run(&["sync", "--force"]).expect(Exit::Done);
    assert_eq!(world.active_users(), ["ada", "bob", "cy", "di"]);
}

#[test]
fn what_arrives_after_the_first_sync_is_no_backlog_and_its_age_is_watched() {
    let world = loaded_site();
    world.configure("source.max_age = '2d'");
    assert_eq!(codes(&world.sync(Exit::Done)), ["missing_file"]);
    delta(&world, 1, &["bob"]);
    set_age(&world, "d1.csv", 0);
    world.sync(Exit::Done);
    world.remove(&at("d1.csv"));
    assert_eq!(codes(&world.sync(Exit::Done)), ["stale_file"]);
}

#[test]
fn a_days_files_share_a_run_and_assignments_may_come_alone() {
    let world = world_with(&format!("{DELTAS}\nfiles.user_role_file = 'a_*.csv'"));
    world.write(ROLES, roles(["Author; course=WRITE"]));
    delta(&world, 20261218, &["ada"]);
    delta(&world, 20261219, &["bob"]);
    world.write(&at("user_role/a_2026-12-19.csv"), assignments(["bob=Author"]));
    world.write(&at("user_role/a_2026-12-20.csv"), assignments(["ada=Author"]));
    world.sync(Exit::Done);
    assert_eq!(
        world.sql("SELECT jsonb_array_length(files) FROM rolesync.sync_runs ORDER BY id"),
        ["2", "3", "2"]
    );
    assert_eq!(world.assignments(), ["ada|Author|csv", "bob|Author|csv"]);
}

#[test]
fn a_name_that_returns_to_earlier_content_is_news_again() {
    let world = world_with(DELTAS);
    for (row, active) in [("ada", 1), ("-ada", 0), ("ada", 1), ("-ada", 0)] {
        delta(&world, 1, &[row]);
        world.sync(Exit::Done);
        assert_eq!(world.active_users().len(), active);
    }
}

#[test]
fn with_ids_assignments_older_than_the_users_are_held_and_may_come_alone() {
    let world = world_with(DELTAS);
    world.configure("files.user_role_file = 'a*.csv'\nfiles.columns.employee_id = 'Nr'");
    world.write(ROLES, roles(["Author; course=FULL"]));
    world.write(&at("d2026-12-18.csv"), "Nr,name,email\n7,ada,ada@example.com\n");
    world.sync(Exit::Done);
    world.write(&at("user_role/a2026-12-16.csv"), "Id,CustomRole\n7,Author\n");
    world.run(&["sync"]).expect(Exit::Held).says("may now belong to another person");
    world.run(&["approve", "2"]).expect(Exit::Done);
    assert_eq!(world.assignments(), ["ada|Author|csv"]);
}
