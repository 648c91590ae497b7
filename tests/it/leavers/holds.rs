//! Held runs get an end.

use crate::support::files::*;
use crate::support::fixtures::*;
use crate::support::{Daemon, Exit, World, eventually};

fn resolutions(world: &World) -> Vec<String> {
    world.sql("SELECT id, resolution, resolved_run_id FROM rolesync.sync_runs WHERE status = 'held' ORDER BY id")
}

/// Run 2 is a held delta of 25 leavers.
fn held_delta() -> World {
    let world = hundred_authors("files.mode = 'incremental'");
    world.remove(ROLES);
    world.remove(ASSIGNMENTS);
    world.write(USERS, staff(100, &rows_for(25, "{},{}@example.com,DELETED,Sales")));
    assert_eq!(world.sync(Exit::Held)["waiting_leavers"], 25);
    world
}

#[test]
fn only_the_newest_hold_can_be_approved_and_a_repeat_shares_its_plan() {
    let world = held();
    world.write(USERS, users(numbered(70)));
    world.sync(Exit::Held);
    world.sync(Exit::Held);
    assert_eq!(world.count("planned_events"), 50 + 30);
    world.run(&["runs", "4"]).expect(Exit::Done).says("- user u99@example.com deactivated");
    world
        .run(&["approve", "2"])
        .expect(Exit::Failed)
        .says("The run that waits for a decision now is 4");
    world.run(&["approve", "4"]).expect(Exit::Done);
    assert_eq!(resolutions(&world), ["2|superseded|3", "3|superseded|4", "4|approved|5"]);
    world
        .run(&["runs", "4"])
        .expect(Exit::Done)
        .says("approved by cli:")
        .never_says("nothing was applied");
    assert_eq!(world.active_users().len(), 70);
}

#[test]
fn rejected_files_are_held_again_until_they_are_forced() {
    let world = held();
    assert_eq!(
        world.run(&["reject", "2", "--json"]).expect(Exit::Done).json()["resolution"],
        "rejected"
    );
    world.run(&["approve", "2"]).expect(Exit::Failed).says("was rejected by cli:");
    world.run(&["reject", "2"]).expect(Exit::Failed).says("nothing to reject");
    world.run(&["audit"]).expect(Exit::Done).says("Rejected run");
    world.configure("guard.max_removal_percent = 100");
    world.run(&["sync"]).expect(Exit::Held).says("run 2, which was rejected");
    assert_eq!(world.run(&["sync", "--force", "--json"]).expect(Exit::Done).json()["forced"], true);
    assert_eq!(resolutions(&world), ["2|rejected|", "3|approved|4"]);
}

#[test]
fn later_deltas_wait_are_never_pruned_and_apply_in_order() {
    let world = held_delta();
    let alerts = queue_alerts(&world);
    world.configure("retention = { runs = '1s', files = '1s' }");
    for delta in [
        "u0,u0@example.com,ACTIVE,Sales\nu99,u99@example.com,DELETED,\n",
        "New,new@example.com,,Sales\n",
    ] {
        world.write(USERS, staff(100, delta));
        world.sql("UPDATE rolesync.sync_runs SET finished_at = now() - interval '1 year'");
        world.run(&["sync", "--force"]).expect(Exit::Held).says("waits behind run 2");
    }
    world.run(&["approve", "3"]).expect(Exit::Failed).says("waits behind run 2");
    world.run(&["approve", "2"]).expect(Exit::Done);
    assert_eq!(alerts(), ["held", "held"]);
    assert_eq!(world.count("outbox WHERE message ->> 'body' LIKE '%26 people who have left%'"), 2);

    world.write(USERS, staff(100, "New,new@example.com,DELETED,Sales\n"));
    assert_eq!(world.sync(Exit::Done)["earlier_runs"].as_array().unwrap().len(), 2);
    assert_eq!(
        ["u0", "u1", "u99"].map(|user| may(&world, user, "edit course")),
        [true, false, false]
    );
    assert_eq!(world.count("users WHERE email = 'new@example.com' AND NOT active"), 1);
    assert_eq!(alerts(), ["held", "held", "recovered"]);
}

#[test]
fn a_delta_that_waited_meets_the_guard_in_its_turn() {
    let world = held_delta();
    world.write(USERS, staff(100, &rows_for(60, "{},{}@example.com,DELETED,Sales")));
    world.sync(Exit::Held);
    world.write(USERS, staff(100, "New,new@example.com,,Sales\n"));
    world.run(&["reject", "2"]).expect(Exit::Done);
    world.run(&["sync"]).expect(Exit::Held).says("waits behind run 4");
    assert_eq!(world.active_users().len(), 100);
    world.run(&["reject", "3"]).expect(Exit::Done);
    world.sync(Exit::Done);
    assert_eq!(world.active_users().len(), 101);
}

#[test]
fn a_rejected_delta_that_stays_in_the_drop_is_skipped() {
    let world = held_delta();
    world.sync(Exit::Held);
    world.run(&["reject", "2"]).expect(Exit::Done);
    for _ in 0..2 {
        assert_eq!(codes(&world.sync(Exit::Done)), ["rejected_files"]);
    }
    assert_eq!(
        (world.active_users().len(), resolutions(&world).concat()),
        (100, "2|rejected|3|rejected|".into())
    );
}

#[test]
fn a_rollback_holds_the_file_whose_changes_it_undid_and_no_other() {
    let world = hundred_authors("");
    world.write(ROLES, roles(["Author; course=FULL; user=FULL"]));
    world.sync(Exit::Done);
    world.run(&["rollback", "2"]).expect(Exit::Done);
    world.write(USERS, staff(1, ""));
    world
        .run(&["sync"])
        .expect(Exit::Held)
        .says("that run 3 rolled back, because these files have not changed since then: role.csv.");
    world.write(ROLES, roles(["Author; course=FULL; tag=READ"]));
    world.sync(Exit::Done);
    world.write(ROLES, roles(["Author; course=FULL; user=FULL"]));
    world.sync(Exit::Held);
    world.run(&["approve", "6"]).expect(Exit::Done);
    assert!(may(&world, "u1", "delete user"));
}

#[test]
fn watch_looks_again_after_an_approval() {
    let world = held_delta();
    world.write(USERS, staff(100, "New,new@example.com,,Sales\n"));
    world.configure("schedule.watch = '1s'");
    let daemon = world.daemon();
    world.wait_for_runs(3);
    world.run(&["approve", "2"]).expect(Exit::Done);
    crate::support::eventually("the delta is applied", || world.active_users().len() == 76);
    daemon.stop();
}

#[test]
fn a_rollback_brings_back_nobody_of_whom_a_later_file_said_that_they_have_left() {
    let world = hundred_authors("");
    for rows in ["", "u0,u0@example.com,DELETED,Sales\n"] {
        world.write(USERS, staff(2, rows));
        world.sync(Exit::Done);
    }
    world.run(&["rollback", "2"]).expect(Exit::Done);
    assert_eq!(["u0", "u1"].map(|user| may(&world, user, "edit course")), [false, true]);
}

#[test]
fn an_approval_names_the_newer_file_of_a_drop_that_has_failed_since() {
    let world = held();
    world.write(USERS, users(numbered(100)));
    world.write(ROLES, "");
    world.sync(Exit::Failed);
    world.run(&["runs", "2"]).expect(Exit::Done).says("Run 3 read a newer user.csv, and failed");
    let report = world.run(&["approve", "2", "--json"]).expect(Exit::Done).json();
    assert_eq!(codes(&report), ["newer_file", "skipped_file"]);
}

#[test]
fn a_sync_does_not_wait_behind_a_run_that_is_rejected_while_it_downloads() {
    let world = held_delta();
    world.write(USERS, users(["new"]));
    // This stands in for `reject`, stopped halfway. It has the write lock, and has not committed.
    let mut rejection = world.connect();
    rejection.run(
        "BEGIN; SELECT pg_advisory_xact_lock(x'726f6c65'::int, 2);
         UPDATE rolesync.sync_runs SET resolution = 'rejected' WHERE id = 2",
    );
    let mut sync = Daemon::spawn(world.command(&["sync"]));
    let waiters = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = current_database()";
    eventually("the sync waits for the write lock", || !world.sql(waiters).is_empty());
    rejection.run("COMMIT");
    sync.wait();
    assert_eq!(resolutions(&world), ["2|rejected|"]);
    assert_eq!(world.statuses(), ["applied", "held", "applied"]);
}
