//! An application that writes to the shared tables while a run does.

use crate::support::files::*;
use crate::support::fixtures::synced_company;
use crate::support::{Daemon, Exit, World, eventually};

fn start_a_sync_that_waits(world: &World) -> Daemon {
    world.write(USERS, users(["ada", "bob", "cy", "dee", "eve"]).replace("cy,", "Cyrus,"));
    let run = Daemon::spawn(world.command(&["sync"]));
    let waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()";
    eventually("the run waits for a row", || !world.sql(waiting).is_empty());
    run
}

#[test]
fn an_id_that_is_drawn_during_a_run_is_not_used_by_it() {
    let world = synced_company();
    let mut brake = world.connect();
    brake.run("BEGIN; SELECT FROM rolesync.users FOR UPDATE");
    let mut run = start_a_sync_that_waits(&world);
    let id = world.sql("SELECT nextval('rolesync.users_id_seq')").concat();
    brake.run("COMMIT");
    assert_eq!(run.wait(), Some(0));
    world.sql(&format!(
        "INSERT INTO rolesync.users (id, email, name) VALUES ({id}, 'app@example.com', 'App')"
    ));
    assert_eq!(world.count("users"), 6);
}

#[test]
fn a_run_that_loses_a_deadlock_tries_again() {
    let world = synced_company();
    let mut application = crate::support::postgres::Sql::connect(&world.superuser_url);
    // Whoever looks for a deadlock first loses it.
    application.run("SET deadlock_timeout = '1h'; BEGIN; SELECT FROM rolesync.users FOR UPDATE");
    let database = world.sql("SELECT current_database()").concat();
    crate::support::postgres::Sql::connect(&world.superuser_url)
        .run(&format!("ALTER DATABASE {database} SET deadlock_timeout = '5s'"));
    let mut run = start_a_sync_that_waits(&world);
    application.run("UPDATE rolesync.users SET profile = 'App' WHERE name = 'ada'; COMMIT");
    assert_eq!(run.wait(), Some(0));
    run.wait_for_log("cancelled by a deadlock");
    assert_eq!(world.statuses(), ["applied", "applied"]);
}

#[test]
fn a_stored_digest_hides_no_drift_even_with_triggers_off() {
    let world = World::new();
    world.write(USERS, users(numbered(2500)));
    world.sync(Exit::Done);
    // A run reads a row whole unless this is the value that it expects. A restore changes it too.
    let stamps =
        || world.sql("SELECT DISTINCT xmin::text::integer # digest_xid FROM rolesync.users");
    let fresh = stamps();
    assert_eq!(fresh.len(), 1);
    crate::support::postgres::Sql::connect(&world.superuser_url).run(
        "SET session_replication_role = replica;
         UPDATE rolesync.users SET name = CASE WHEN id = 7 THEN 'Drifted' ELSE name END",
    );
    assert_ne!(stamps(), fresh);
    assert_eq!(world.sync(Exit::Done)["counts"]["users"]["updated"], 1);
    assert_eq!(stamps(), fresh);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}

/// A restore copies the digests into another table, where a transaction id may come up again.
#[test]
fn a_digest_from_another_database_never_counts() {
    let (original, restored) = (World::with_company(), World::with_company());
    original.sync(Exit::Done);
    restored.sync(Exit::Done);
    let key = original.sql("SELECT DISTINCT xmin::text::integer # digest_xid FROM rolesync.users");
    for stamp in ["0", &key[0]] {
        restored.sql(&format!(
            "UPDATE rolesync.users
             SET name = 'Drifted', digest_xid = pg_current_xact_id()::text::integer # ({stamp})"
        ));
        assert_eq!(restored.sync(Exit::Done)["counts"]["users"]["updated"], 3);
    }
}

/// A release with one more user field finds only digests that it did not make.
#[test]
fn digests_of_another_release_report_nobody_as_updated() {
    let world = World::with_company();
    world.sync(Exit::Done);
    world.sql(
        "UPDATE rolesync.users SET digest = 1, digest_xid = pg_current_xact_id()::text::integer",
    );
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}
