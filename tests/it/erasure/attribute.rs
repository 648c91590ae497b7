//! `erase --attribute`.

use super::traces;
use crate::support::files::USERS;
use crate::support::{Exit, World};

fn paid(ada: &str, bob: &str) -> String {
    format!(
        "name,email,User State,Site,Vergütung\nAda,ada@example.com,{ada}\nBob,bob@example.com,{bob}\n"
    )
}

#[test]
fn an_attribute_goes_from_everywhere_and_no_rollback_brings_it_back() {
    let world = World::new();
    world.configure("guard.max_removals = 1");
    world.write(USERS, paid(",Oslo,pay-1", ",Oslo,pay-2"));
    world.sync(Exit::Done);
    world.write(USERS, paid("DELETED,Oslo,pay-3", "DELETED,Oslo,pay-4"));
    world.sync(Exit::Held);
    world.write(USERS, paid(",Rome,pay-5", ",Oslo,pay-6\u{1}"));
    world.sync(Exit::RejectedRows);

    world.run(&["erase", "--attribute", "Vergutung"]).expect(Exit::Done).says("Check the spelling");
    let state = world.state();
    world
        .run(&["erase", "--attribute", "VERGÜTUNG"])
        .expect(Exit::Done)
        .says("2 user rows")
        .says("user.csv in the drop");
    assert_eq!(world.state(), state);
    world.run(&["erase", "--attribute", "VERGÜTUNG", "--yes"]).expect(Exit::Done);
    assert_eq!(traces(&world, &["pay-", "Rome"]), ["Rome"]);
    world.run(&["erase", "--attribute", "Vergütung", "--yes"]).expect(Exit::Done).says("user.csv");
    world.configure("files.attributes = ['Site']");
    world
        .run(&["erase", "--attribute", "Vergütung", "--yes"])
        .expect(Exit::Failed)
        .says("the values may have been erased already");
    world.run(&["audit"]).expect(Exit::Done).says("erased for everyone");

    world.run(&["rollback", "3"]).expect(Exit::Done);
    assert_eq!(
        world.sql("SELECT DISTINCT attributes FROM rolesync.users"),
        [r#"{"Site": "Oslo"}"#]
    );
}

#[test]
fn a_waiting_delta_keeps_the_attribute_and_that_is_said() {
    let world = World::new();
    world.configure("files.mode = 'incremental'\nguard.max_removals = 1");
    world.write(USERS, paid(",Oslo,pay-1", ",Oslo,pay-2"));
    world.sync(Exit::Done);
    world.write(USERS, paid("DELETED,Oslo,pay-3", "DELETED,Oslo,pay-4"));
    world.sync(Exit::Held);
    let erase = || world.run(&["erase", "--attribute", "Vergütung", "--yes"]).expect(Exit::Done);
    erase().says("wait in run 2");
    assert_eq!(traces(&world, &["pay-1", "pay-3"]), ["pay-3"]);
    world.run(&["approve", "2"]).expect(Exit::Done);
    erase().never_says("wait in run");
    assert_eq!((world.active_users().len(), traces(&world, &["pay-"])), (0, vec![]));
}
