//! Whatever goes wrong, the daemon syncs again or says why it cannot.

use chrono::TimeDelta;
use nix::sys::signal::Signal;

use super::{actors, schedule_in};
use crate::support::files::*;
use crate::support::fixtures::synced_company;
use crate::support::gate::{AFTER_THE_WRITES, Gate, POINTS};
use crate::support::{Daemon, Exit, World, eventually, free_port};

fn wait_for_a_slot(world: &World) {
    eventually("a slot has been run", || {
        world.count("sync_runs WHERE actor = 'schedule' AND status <> 'running'") > 0
    });
}

#[test]
fn what_a_clock_that_was_ahead_left_behind_does_not_stop_the_schedule() {
    let world = synced_company();
    world.configure("schedule = { enabled = true, cron = '* * * * * *' }");
    world.sql(
        "UPDATE rolesync.state SET scheduled_since = now() + interval '30 days';
         INSERT INTO rolesync.schedule_slots VALUES (now() + interval '30 days', true)",
    );
    world.run(&["doctor"]).expect(Exit::Done).says("Check the clocks");
    let daemon = world.daemon();
    wait_for_a_slot(&world);
    daemon.wait_for_log("a clock is or was wrong");
    assert_eq!(world.count("schedule_slots WHERE slot > now() + interval '1 day'"), 0);
}

#[test]
fn a_suspended_command_loses_the_run_lock_and_its_changes() {
    for point in [POINTS[0], AFTER_THE_WRITES] {
        let world = synced_company();
        world.write(USERS, users(["ada", "bob", "cy", "dee"]));
        let mut gate = Gate::close(&world, point);
        let mut command = world.command(&["sync"]);
        command.env("ROLESYNC_SCHEDULE__RUN_TIMEOUT", "8s");
        let mut manual = Daemon::spawn(command);
        gate.wait_for_arrival();
        manual.signal(Signal::SIGSTOP);
        drop(gate);
        world.run(&["doctor"]).expect(Exit::Done).says("The run lock is held by run 2 of cli:");

        world.write(USERS, users(["ada", "bob", "cy", "eve"]));
        world.run(&["sync"]).expect(Exit::Done).says("Waiting for run 2 of cli:");
        manual.signal(Signal::SIGCONT);
        assert_eq!(manual.wait(), Some(1));
        assert_eq!(world.statuses(), ["applied", "failed", "applied"]);
        assert_eq!(world.active_users(), ["ada", "bob", "cy", "eve"]);
    }
}

#[test]
fn a_run_lock_that_is_never_given_back_fails_the_run_and_raises_an_alert() {
    let world = synced_company();
    world.configure(&format!(
        "schedule = {{ run_timeout = '1s', retries = 0 }}\nwebhook.url = 'http://127.0.0.1:{}/'",
        free_port()
    ));
    let mut holder = world.connect();
    let backend =
        holder.run("SELECT pg_backend_pid() FROM pg_advisory_lock(1919904869, 1)").remove(0);
    let daemon = world.daemon();
    daemon.sync_now();
    world.run(&["sync"]).expect(Exit::Failed).says(&format!("pg_terminate_backend({backend})"));
    assert_eq!(world.wait_for_runs(2), ["applied", "failed"]);
    let alerts = format!("outbox WHERE message ->> 'body' LIKE '%connection {backend} from%'");
    assert_eq!(world.count(&alerts), 1);
}

#[test]
fn a_schedule_changed_while_waiting_to_retry_keeps_its_first_slot() {
    let world = synced_company();
    world.configure("schedule.retry_delay = '1h'");
    world.write("import/user/internal/SHA256SUMS", format!("{}  user.csv\n", "0".repeat(64)));
    let daemon = world.daemon();
    daemon.sync_now();
    daemon.wait_for_log("Retrying");
    schedule_in(&world, TimeDelta::seconds(8));
    daemon.signal(Signal::SIGHUP);
    wait_for_a_slot(&world);
}

#[test]
fn a_schedule_changed_during_a_run_keeps_its_first_slot() {
    let world = synced_company();
    let mut gate = Gate::close(&world, AFTER_THE_WRITES);
    let daemon = world.daemon();
    daemon.sync_now();
    gate.wait_for_arrival();
    schedule_in(&world, TimeDelta::seconds(8));
    daemon.signal(Signal::SIGHUP);
    eventually("the slot has come", || world.count("schedule_slots") == 1);
    drop(gate);
    wait_for_a_slot(&world);
    assert_eq!(actors(&world)[1..], ["signal", "schedule"]);
}

#[test]
fn watch_tries_again_once_a_cause_in_the_database_is_mended() {
    let world = synced_company();
    world.configure("schedule.watch = '1s'");
    world.sql("ALTER TABLE rolesync.users ADD CONSTRAINT picky CHECK (email NOT LIKE 'dee%')");
    world.write(USERS, users(["ada", "bob", "cy", "dee"]));
    world.sync(Exit::Failed);
    let _daemon = world.daemon();
    assert_eq!(world.wait_for_runs(3)[..3], ["applied", "failed", "failed"]);
    world.sql("ALTER TABLE rolesync.users DROP CONSTRAINT picky");
    eventually("dee is loaded", || world.count("users") == 4);
}

#[test]
fn watch_looks_again_when_the_database_no_longer_knows_the_listing() {
    let world = World::with_company();
    world.configure("schedule.watch = '1s'");
    let _daemon = world.daemon();
    world.wait_for_runs(1);
    world.sql("UPDATE rolesync.sync_runs SET listing_fingerprint = NULL");
    assert_eq!(world.wait_for_runs(2), ["applied", "unchanged"]);
}
