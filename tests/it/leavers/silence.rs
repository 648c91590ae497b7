//! Files that stop coming are noticed.

use std::time::{Duration, SystemTime};

use crate::support::files::*;
use crate::support::fixtures::*;
use crate::support::{Exit, World};

fn age(world: &World, days: u64) {
    let file = std::fs::File::open(world.path("drop").join(USERS)).unwrap();
    file.set_modified(SystemTime::now() - Duration::from_secs(days * 86_400)).unwrap();
}

#[test]
fn every_absent_file_that_owns_rows_warns_until_it_is_retired() {
    let present = synced_company();
    present.run(&["retire", "user.csv"]).expect(Exit::Failed).says("is still in the drop");
    assert_eq!(present.active_users().len(), 3);

    let world = synced_company();
    world.write(ORGS, "ParentOrgId|OrgCustomerId|OrgTitle\nGAL|EU|Europe\n");
    [USERS, ROLES, ASSIGNMENTS].iter().for_each(|path| world.remove(path));
    let absent =
        ["role.csv", "user.csv", "user_role.csv"].map(|file| format!("{file}:null absent_file"));
    assert_eq!(problems(&world.sync(Exit::Done)), absent);
    world
        .run(&["doctor"])
        .expect(Exit::Done)
        .says("not in the drop folder, so rolesync keeps its 2 assignments")
        .says("rolesync retire user.csv");

    world
        .run(&["retire", "user_role.csv", "--dry-run"])
        .expect(Exit::Done)
        .says("2 assignments revoked");
    assert_eq!(world.assignments().len(), 2);
    world.run(&["retire", ASSIGNMENTS]).expect(Exit::Done).says("Run 4 retired user_role.csv");
    assert_eq!(
        (world.assignments().len(), world.roles().len(), world.active_users().len()),
        (0, 2, 3)
    );
    assert_eq!(problems(&world.sync(Exit::Done)), absent[..2]);
    world.run(&["rollback", "4"]).expect(Exit::Done);
    assert_eq!(world.assignments().len(), 2);
    world
        .run(&["retire", "usr.csv"])
        .expect(Exit::Failed)
        .says("role.csv, user.csv, user_role.csv");
}

#[test]
fn an_old_user_file_warns_and_alerts_once_and_then_recovers() {
    let world = synced_company();
    let alerts = queue_alerts(&world);
    age(&world, 5);
    assert_eq!(
        problems(&world.sync(Exit::Done)),
        ["user.csv:null stale_file"],
        "it is older than the last"
    );
    assert_eq!((problems(&world.sync(Exit::Done)).len(), alerts().len()), (0, 0));

    world.configure("source.max_age = '3d'");
    for _ in 0..2 {
        assert_eq!(codes(&world.sync(Exit::Done)), ["stale_file"]);
    }
    world.run(&["doctor"]).says("user.csv (stale_file)");
    age(&world, 0);
    world.sync(Exit::Done);
    assert_eq!(alerts(), ["stale", "recovered"]);
}

#[test]
fn runs_and_metrics_tell_when_each_file_last_changed() {
    let world = World::with_company();
    let first = world.sync(Exit::Done);
    world.write(USERS, users(["ada", "bob"]));
    world.write(ROLES, std::fs::read(world.path("drop").join(ROLES)).unwrap());
    let second = world.sync(Exit::Done);
    let is_same = |file: usize, key: &str| first["files"][file][key] == second["files"][file][key];
    assert_eq!(
        [is_same(0, "changed_at"), is_same(1, "changed_at"), is_same(1, "modified_at")],
        [false, true, false]
    );

    world.configure("http.listen = '127.0.0.1:0'");
    let daemon = world.daemon();
    let (_, metrics) = crate::support::http_get(&format!("{}/metrics", daemon.base_url()));
    assert!(
        metrics
            .contains("rolesync_file_changed_timestamp_seconds{file=\"user.csv\",kind=\"user\"} 1"),
        "{metrics}"
    );
}
