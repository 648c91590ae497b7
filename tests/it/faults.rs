//! Crashes and races. After each, the database is wholly before or wholly after, and the next run works.

use std::thread;

use nix::sys::signal::Signal;

use crate::support::files::*;
use crate::support::fixtures::synced_company;
use crate::support::gate::{AFTER_THE_WRITES, Gate, POINTS};
use crate::support::{Daemon, Exit, Postgres, World, eventually};

/// Changes the files so that a run writes to every table. Returns the state before.
fn change_everything(world: &World) -> Vec<String> {
    world.write(USERS, users(["ada", "cy", "dee"]));
    world.write(ROLES, roles(["Author; course=FULL", "Editor"]));
    world.write(ASSIGNMENTS, assignments(["dee=Editor"]));
    world.state()
}

fn assert_next_run_succeeds(world: &World) {
    assert_eq!(world.sync(Exit::Done)["status"], "applied");
    assert_eq!(world.assignments(), ["dee|Editor|csv"]);
    assert_eq!(world.statuses(), ["applied", "failed", "applied"]);
}

/// A sync that is stuck at the point, and the state before it.
fn stuck(world: &World, point: &str) -> (Daemon, Gate, Vec<String>) {
    let before = change_everything(world);
    let mut gate = Gate::close(world, point);
    let sync = Daemon::spawn(world.command(&["sync"]));
    gate.wait_for_arrival();
    (sync, gate, before)
}

#[test]
fn a_run_killed_at_any_point_changes_nothing_and_shows_as_failed() {
    for point in POINTS {
        let world = synced_company();
        let (mut sync, mut gate, before) = stuck(&world, point);
        assert_eq!(
            world.run(&["runs", "--json"]).expect(Exit::Done).json()[0]["status"],
            "running"
        );
        sync.signal(Signal::SIGKILL);
        assert_eq!(sync.wait(), None);
        if point == crate::support::gate::IN_THE_COMMIT {
            // While it commits, a server may not notice a lost client.
            gate.cut_any_connection();
        }
        gate.wait_until_nobody_waits();
        drop(gate);
        eventually("the run shows as failed", || {
            world.run(&["runs", "--json"]).json()[0]["status"] == "failed"
        });
        assert_eq!(world.state(), before, "{point}");
        assert_next_run_succeeds(&world);
    }
}

#[test]
fn a_run_killed_while_its_commit_goes_through_is_wholly_applied() {
    let world = synced_company();
    let (sync, gate, _) = stuck(&world, crate::support::gate::IN_THE_COMMIT);
    drop(sync);
    drop(gate);
    world.sync(Exit::Done);
    let statuses = world.statuses();
    assert!(
        statuses == ["applied", "applied", "unchanged"]
            || statuses == ["applied", "failed", "applied"],
        "{statuses:?}"
    );
    assert_eq!(world.count("audit_events WHERE activity = 'assigned' AND role_name = 'Editor'"), 1);
}

#[test]
fn a_connection_cut_at_any_point_changes_nothing() {
    for point in POINTS {
        let world = synced_company();
        let (mut sync, mut gate, before) = stuck(&world, point);
        gate.cut_connection();
        assert_eq!(sync.wait(), Some(1));
        assert!(sync.log().contains("failed and changed nothing"), "{}", sync.log());
        drop(gate);
        assert_eq!(world.state(), before, "{point}");
        assert_next_run_succeeds(&world);
    }
}

#[test]
fn sigterm_rolls_a_run_back() {
    let world = synced_company();
    let before = change_everything(&world);
    let mut gate = Gate::close(&world, POINTS[2]);
    let daemon = world.daemon();
    daemon.sync_now();
    gate.wait_for_arrival();
    daemon.stop();
    drop(gate);
    assert_eq!(
        (world.state(), world.statuses()),
        (before, vec!["applied".to_owned(), "failed".to_owned()])
    );
    assert_next_run_succeeds(&world);
}

#[test]
fn the_daemon_outlives_a_crash_of_postgres_in_the_middle_of_a_run() {
    let server = Postgres::start();
    let world = World::on(&server);
    world.write_company();
    world.sync(Exit::Done);
    change_everything(&world);
    world.configure("schedule.retry_delay = '200ms'\nhttp.listen = '127.0.0.1:0'");
    let mut gate = Gate::close(&world, AFTER_THE_WRITES);
    let daemon = world.daemon();
    daemon.sync_now();
    gate.wait_for_arrival();

    server.halt();
    let get = |path| crate::support::http_get(&format!("{}{path}", daemon.base_url()));
    assert_eq!((get("/healthz").0, get("/readyz").0), (200, 503));
    assert!(get("/metrics").1.contains("rolesync_database_up 0"));
    world.run(&["sync"]).expect(Exit::Failed).says("Check that Postgres is running");
    server.resume();

    assert_eq!(world.wait_for_runs(3), ["applied", "failed", "applied"]);
    assert_eq!((world.count("audit_events WHERE run_id = 2"), world.assignments().len()), (0, 1));
    daemon.stop();
}

#[test]
fn a_daemon_started_before_its_database_waits_for_it() {
    let server = Postgres::start();
    let world = World::on(&server);
    world.write_company();
    server.halt();
    let daemon = Daemon::spawn(world.command(&["run"]));
    daemon.wait_for_log("Waiting for the database");
    daemon.sync_now();
    server.resume();
    daemon.wait_for_log("Run 1 applied");
    daemon.stop();
}

#[test]
fn a_run_blocks_no_reader_and_loses_no_racing_write() {
    let world = synced_company();
    world.add_ui_role("Auditor");
    let (mut sync, gate, before) = stuck(&world, AFTER_THE_WRITES);
    assert_eq!(world.state(), before);
    world.run(&["can", "bob@example.com", "enroll", "course"]).expect(Exit::ALLOWED);
    thread::scope(|scope| {
        scope.spawn(|| world.add_ui_assignment("ada", "Auditor"));
        let clash = scope.spawn(|| {
            world.connect().try_run("INSERT INTO rolesync.roles (name) VALUES ('editor')")
        });
        let waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
        eventually("both writes wait for the run", || world.sql(waiting) == ["3"]);
        drop(gate);
        assert!(clash.join().unwrap().unwrap_err().contains("roles_name"));
    });
    assert_eq!(sync.wait(), Some(0));
    assert_eq!(world.assignments(), ["ada|Auditor|ui", "dee|Editor|csv"]);
}

#[test]
fn a_run_waits_for_an_open_ui_transaction_and_then_respects_it() {
    let world = synced_company();
    change_everything(&world);
    let mut ui = world.connect();
    ui.run("BEGIN; INSERT INTO rolesync.roles (name) VALUES ('Editor')");
    let mut sync = Daemon::spawn(world.command(&["sync"]));
    let waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
    eventually("the run waits", || world.sql(waiting) == ["1"]);
    ui.run("COMMIT");
    assert_eq!(sync.wait(), Some(3));
    assert_eq!(
        (world.roles(), world.count("assignments")),
        (vec!["Author|csv".to_owned(), "Editor|ui".to_owned()], 0)
    );
}

#[test]
fn a_second_run_waits_its_turn() {
    let world = synced_company();
    let (mut first, gate, _) = stuck(&world, AFTER_THE_WRITES);
    let mut second = Daemon::spawn(world.command(&["sync"]));
    second.wait_for_log("Another run is in progress");
    drop(gate);
    assert_eq!((first.wait(), second.wait()), (Some(0), Some(0)));
    assert_eq!(world.statuses(), ["applied", "applied", "unchanged"]);
}
