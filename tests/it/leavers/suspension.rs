//! A suspension outlasts everything but `resume`.

use crate::support::Exit;
use crate::support::files::*;
use crate::support::fixtures::*;

#[test]
fn no_sync_rollback_or_sql_undoes_a_suspension() {
    let world = hundred_authors("");
    world.run(&["sign-in-link", "u0@example.com", "--url", "http://127.0.0.1"]).expect(Exit::Done);
    world.write(USERS, staff(1, "Renamed,u0@example.com,ACTIVE,Sales\n"));
    world.sync(Exit::Done);
    world.run(&["suspend", "U0@example.com", "--reason", "Lost laptop"]).expect(Exit::Done);
    assert_eq!(world.count("sign_in_links"), 0);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
    world.run(&["rollback", "2"]).expect(Exit::Done);
    let forced = world.connect().try_run("UPDATE rolesync.users SET active = true");
    assert!(forced.unwrap_err().contains("users_suspended_are_inactive"));
    assert!(!may(&world, "u0", "edit course"));
    world.run(&["user", "u0@example.com"]).expect(Exit::Done).says("Suspended: Lost laptop");

    world.run(&["resume", "u0@example.com"]).expect(Exit::Done);
    assert!(may(&world, "u0", "edit course"));
    world
        .run(&["audit", "--user", "u0@example.com"])
        .expect(Exit::Done)
        .says("Suspended user")
        .says("Resumed user");
}

#[test]
fn resuming_brings_back_nobody_who_has_left_meanwhile() {
    let world = hundred_authors("");
    for email in ["u0@example.com", "u1@example.com"] {
        world.run(&["suspend", email]).expect(Exit::Done);
    }
    world.write(USERS, staff(2, "u1,u1@example.com,DELETED,Sales\n"));
    world.sync(Exit::Done);
    for email in ["u0@example.com", "u1@example.com"] {
        world.run(&["resume", email]).expect(Exit::Done).says("is still deactivated");
    }
    assert_eq!(world.active_users().len(), 98);
}

#[test]
fn an_administrator_who_is_no_user_can_be_suspended_and_a_typo_cannot() {
    let world = synced_company();
    world.run(&["admin", "add", "boss@example.com"]).expect(Exit::Done);
    world.run(&["suspend", "boss@example.com"]).expect(Exit::Done);
    world
        .run(&["sign-in-link", "boss@example.com", "--url", "http://127.0.0.1"])
        .expect(Exit::Failed)
        .says("deactivated");
    world.run(&["suspend", "bos@example.com"]).expect(Exit::Failed).says("There is no user");
}
