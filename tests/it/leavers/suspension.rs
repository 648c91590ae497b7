//! A suspension outlasts everything but `resume`.

use crate::support::files::*;
use crate::support::fixtures::*;

#[test]
fn no_sync_rollback_or_sql_undoes_a_suspension() {
    let world = hundred_authors("");
    world.run(&["sign-in-link", "u0@example.com", "--url", "http://127.0.0.1"]).expect(0);
    world.write(USERS, staff(1, "Renamed,u0@example.com,ACTIVE,Sales\n"));
    world.sync(0);
    world.run(&["suspend", "U0@example.com", "--reason", "Lost laptop"]).expect(0);
    assert_eq!(world.count("sign_in_links"), 0);
    assert_eq!(world.sync(0)["status"], "unchanged");
    world.run(&["rollback", "2"]).expect(0);
    let forced = world.connect().try_run("UPDATE rolesync.users SET active = true");
    assert!(forced.unwrap_err().contains("users_suspended_are_inactive"));
    assert!(!may(&world, "u0", "edit course"));
    world.run(&["user", "u0@example.com"]).expect(0).says("Suspended: Lost laptop");

    world.run(&["resume", "u0@example.com"]).expect(0);
    assert!(may(&world, "u0", "edit course"));
    world
        .run(&["audit", "--user", "u0@example.com"])
        .expect(0)
        .says("Suspended user")
        .says("Resumed user");
}

#[test]
fn resuming_brings_back_nobody_who_has_left_meanwhile() {
    let world = hundred_authors("");
    ["u0", "u1"]
        .iter()
        .for_each(|it| drop(world.run(&["suspend", &format!("{it}@example.com")]).expect(0)));
    world.write(USERS, staff(2, "u1,u1@example.com,DELETED,Sales\n"));
    world.sync(0);
    for email in ["u0@example.com", "u1@example.com"] {
        world.run(&["resume", email]).expect(0).says("stays deactivated");
    }
    assert_eq!(world.active_users().len(), 98);
}

#[test]
fn an_administrator_who_is_no_user_can_be_suspended_and_a_typo_cannot() {
    let world = synced_company();
    world.run(&["admin", "add", "boss@example.com"]).expect(0);
    world.run(&["suspend", "boss@example.com"]).expect(0);
    world
        .run(&["sign-in-link", "boss@example.com", "--url", "http://127.0.0.1"])
        .expect(1)
        .says("deactivated");
    world.run(&["suspend", "bos@example.com"]).expect(1).says("There is no user");
}
