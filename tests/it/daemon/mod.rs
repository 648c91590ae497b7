//! The daemon: schedule, signals, watch, retries and replicas.

mod bad_days;

use std::process::Stdio;

use chrono::{TimeDelta, Utc};
use nix::sys::signal::Signal;

use crate::support::files::*;
use crate::support::fixtures::synced_company;
use crate::support::gate::{AFTER_THE_WRITES, Gate};
use crate::support::postgres::{PASSWORD, unprivileged, unprivileged_dir};
use crate::support::{Daemon, Exit, Postgres, World, eventually, free_port, program};

/// Schedules the daily run this far from now, in a zone that is no whole hours from UTC.
fn schedule_in(world: &World, offset: TimeDelta) {
    let time =
        (Utc::now() + offset).with_timezone(&chrono_tz::Asia::Kathmandu).format("%I:%M:%S %p");
    world.configure(&format!(
        "schedule = {{ enabled = true, time = '{time}', timezone = 'Asia/Kathmandu' }}"
    ));
}

/// As if a daemon had run some days ago, and been down since.
fn miss_slots(world: &World) {
    world.run(&["migrate"]).expect(Exit::Done);
    world.sql("UPDATE rolesync.state SET scheduled_since = now() - interval '3 days'");
    schedule_in(world, TimeDelta::hours(-1));
}

fn actors(world: &World) -> Vec<String> {
    world.sql("SELECT actor FROM rolesync.sync_runs ORDER BY id")
}

/// A run on a signal comes after whatever was due, so this shows that nothing else was.
fn sync_by_signal(world: &World, daemon: &Daemon) {
    let signalled = || world.count("sync_runs WHERE actor = 'signal' AND status <> 'running'");
    let before = signalled();
    daemon.sync_now();
    eventually("the signalled run has ended", || signalled() > before);
}

#[test]
fn the_daily_time_is_kept_in_its_zone_and_not_repeated_by_a_restart() {
    let world = World::with_company();
    world.run(&["migrate"]).expect(Exit::Done);
    world.sql("UPDATE rolesync.state SET scheduled_since = now()");
    schedule_in(&world, TimeDelta::seconds(3));
    let daemon = world.daemon();
    assert_eq!(world.wait_for_runs(1), ["applied"]);
    assert_eq!(
        world.count("sync_runs, rolesync.schedule_slots WHERE started_at >= slot AND done"),
        1
    );
    daemon.stop();
    sync_by_signal(&world, &world.daemon());
    assert_eq!(actors(&world), ["schedule", "signal"]);
}

#[test]
fn a_first_start_waits_and_a_later_one_makes_up_missed_slots_once() {
    let world = World::with_company();
    schedule_in(&world, TimeDelta::hours(-1));
    sync_by_signal(&world, &world.daemon());
    assert_eq!(actors(&world), ["signal"]);

    miss_slots(&world);
    sync_by_signal(&world, &world.daemon());
    sync_by_signal(&world, &world.daemon());
    let mut actors = actors(&world);
    actors.sort();
    assert_eq!(actors, ["schedule", "signal", "signal", "signal"]);
}

#[test]
fn with_auto_sync_off_nothing_is_made_up() {
    let world = World::with_company();
    miss_slots(&world);
    world.configure("schedule.enabled = false");
    let daemon = world.daemon();
    sync_by_signal(&world, &daemon);
    world.configure("schedule.enabled = true");
    daemon.signal(Signal::SIGHUP);
    daemon.wait_for_log("daily at");
    sync_by_signal(&world, &daemon);
    assert_eq!(actors(&world), ["signal", "signal"]);
}

#[test]
fn signals_during_a_run_make_one_more() {
    let world = synced_company();
    let mut gate = Gate::close(&world, AFTER_THE_WRITES);
    let daemon = world.daemon();
    daemon.sync_now();
    gate.wait_for_arrival();
    for reloads in 1..=3 {
        daemon.sync_now();
        // Its log line shows that the daemon has been through its signals.
        daemon.signal(Signal::SIGHUP);
        eventually("the config is reloaded", || {
            daemon.log().matches("Reloaded").count() == reloads
        });
    }
    drop(gate);
    world.wait_for_runs(3);
    world.configure("schedule.watch = '1s'");
    world.write(USERS, users(["ada", "bob", "cy", "dee"]));
    daemon.signal(Signal::SIGHUP);
    eventually("dee is loaded", || world.count("users") == 4);
    daemon.stop();
    assert_eq!(actors(&world).iter().filter(|actor| *actor == "signal").count(), 2);
}

#[test]
fn sighup_reloads_a_good_config_and_keeps_the_old_one_for_a_bad() {
    let world = synced_company();
    let mut daemon = world.daemon();
    world.configure("files.mode = 'incremental'");
    daemon.signal(Signal::SIGHUP);
    daemon.wait_for_log("Reloaded the config");
    world.configure("files.mode = 'ful'");
    daemon.signal(Signal::SIGHUP);
    daemon.wait_for_log("did you mean full?");
    world.write(USERS, users(["dee"]));
    sync_by_signal(&world, &daemon);
    assert_eq!(world.active_users(), ["ada", "bob", "cy", "dee"]);
    daemon.signal(Signal::SIGINT);
    assert_eq!(daemon.wait(), Some(0));
}

#[test]
fn watch_syncs_once_for_each_change_and_survives_a_failed_run() {
    let world = World::with_company();
    world.configure("schedule.watch = '1s'");
    let (daemon, replica) = (world.daemon(), world.daemon());
    world.wait_for_runs(1);
    world.write(USERS, "");
    world.wait_for_runs(2);
    world.write(USERS, users(["ada", "bob"]));
    world.wait_for_runs(3);
    replica.stop();
    sync_by_signal(&world, &daemon);
    assert_eq!(world.statuses(), ["applied", "failed", "applied", "unchanged"]);
}

#[test]
fn a_passing_failure_is_retried_until_it_has_passed() {
    let world = World::with_company();
    world.configure("schedule.retry_delay = '100ms'");
    world.write("import/user/internal/SHA256SUMS", format!("{}  user.csv\n", "0".repeat(64)));
    miss_slots(&world);
    let _daemon = world.daemon();
    assert_eq!(world.wait_for_runs(2)[..2], ["failed", "failed"]);
    world.remove("import/user/internal/SHA256SUMS");
    eventually("the slot is done", || world.count("schedule_slots WHERE done") == 1);
    assert_eq!(world.active_users().len(), 3);
}

#[test]
fn watch_leaves_files_that_keep_failing_until_they_change() {
    let world = World::with_company();
    world.configure("schedule = { watch = '1s', retries = 1, retry_delay = '10ms' }");
    world.write("import/user/internal/SHA256SUMS", format!("{}  user.csv\n", "0".repeat(64)));
    let daemon = world.daemon();
    daemon.wait_for_log("Giving up");
    // Long enough for several polls.
    std::thread::sleep(std::time::Duration::from_secs(3));
    world.remove("import/user/internal/SHA256SUMS");
    assert_eq!(world.wait_for_runs(3), ["failed", "failed", "applied"]);
}

fn assert_each_slot_runs_once(world: &World) {
    world.configure("schedule = { enabled = true, cron = '*/2 * * * * *' }");
    let replicas = [(); 3].map(|()| Daemon::spawn(world.command(&["run"])));
    replicas.iter().for_each(|replica| replica.wait_for_log("Following the schedule"));
    world.wait_for_runs(3);
    let logs = replicas.map(Daemon::stop).concat();
    assert!(
        world.count("sync_runs WHERE status <> 'failed'")
            <= world.count("schedule_slots WHERE done"),
        "{logs}"
    );
    assert_eq!(
        world.count("sync_runs WHERE status = 'failed' AND message NOT LIKE '%told to stop%'"),
        0,
        "{logs}"
    );
    assert_eq!(world.count("sync_runs WHERE status = 'applied'"), 1);
}

fn assert_a_replica_finishes_the_slot_of_a_killed_one(world: &World) {
    miss_slots(world);
    let mut gate = Gate::close(world, AFTER_THE_WRITES);
    let first = world.daemon();
    gate.wait_for_arrival();
    let second = world.daemon();
    second.wait_for_log("Another run is in progress");
    drop(first);
    drop(gate);
    assert_eq!(world.wait_for_runs(2), ["failed", "applied"]);
    assert_eq!((world.count("schedule_slots WHERE done"), world.assignments().len()), (1, 2));
    second.stop();
}

#[test]
fn replicas_run_each_slot_once() {
    assert_each_slot_runs_once(&World::with_company());
}

#[test]
fn when_the_running_replica_is_killed_another_finishes_the_job() {
    assert_a_replica_finishes_the_slot_of_a_killed_one(&World::with_company());
}

#[test]
fn all_of_it_works_through_pgbouncer_in_transaction_mode() {
    let (dir, port, server) = (unprivileged_dir(), free_port(), Postgres::shared().port);
    std::fs::write(dir.join("users"), format!("\"app\" \"{PASSWORD}\"\n")).unwrap();
    let settings = format!(
        "[databases]\n* = host=127.0.0.1 port={server}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
         unix_socket_dir =\nauth_type = plain\nauth_file = {}/users\npool_mode = transaction\ndefault_pool_size = 4\n\
         server_round_robin = 1\n",
        dir.display()
    );
    std::fs::write(dir.join("ini"), settings).unwrap();
    let mut command = unprivileged(program("pgbouncer"));
    command.arg(dir.join("ini")).stdin(Stdio::null());
    let bouncer = Daemon::spawn(command);
    bouncer.wait_for_log("process up");
    std::fs::remove_dir_all(dir).unwrap();

    let pooled = || {
        let world = World::with_company();
        world.configure(&format!(
            "database.url = '{}'",
            world.database_url.replace(&format!(":{server}/"), &format!(":{port}/"))
        ));
        world
    };
    assert_a_replica_finishes_the_slot_of_a_killed_one(&pooled());
    let world = pooled();
    assert_each_slot_runs_once(&world);
    for command in [
        &["can", "ada@example.com", "edit", "course"][..],
        &["audit"],
        &["export", "out"],
        &["runs"],
        &["doctor"],
    ] {
        world.run(command).expect(Exit::Done);
    }
    let applied = &world.sql("SELECT id FROM rolesync.sync_runs WHERE status = 'applied'")[0];
    world.run(&["rollback", applied]).expect(Exit::Done);
}
