//! Patterns in full mode.

use super::*;
use crate::support::Exit;
use crate::support::files::*;
use crate::support::fixtures::*;

#[test]
fn only_the_newest_match_is_downloaded_and_it_inherits_the_plain_files_rows() {
    let world = synced_company();
    world.configure("files.user_file = 'workers_*.csv'");
    refuses(&world, "import/user/internal/workers_*.csv");
    world.remove(USERS);
    world.write(&at("workers_2026-12-9.csv"), users(["ada", "bob"]));
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ada", "bob"]);

    // The source would refuse to download this one.
    let old = world.path("drop").join(at("workers_2026-12-9.csv"));
    std::fs::File::options().write(true).open(old).unwrap().set_len(2 << 30).unwrap();
    world.write(&at("Workers_2026-12-10.csv.gz"), gzip(users(["ada", "bob", "di"])));
    world.write(&at("workers_2026-12-11.csv.part"), "na");
    assert_eq!(problems(&world.sync(Exit::Done)), [""; 0]);
    assert_eq!(world.active_users(), ["ada", "bob", "di"]);
    assert_eq!(world.sql("SELECT DISTINCT source_file FROM rolesync.users"), ["user.csv"]);
    world.run(&["doctor"]).expect(Exit::Done).says("Found Workers_2026-12-10.csv.gz, role.csv");
    world.run(&["check", "drop"]).expect(Exit::Done).says("3 users");
}

#[test]
fn checksums_may_list_matches_that_are_not_read_or_are_gone() {
    let world = world_with("files.user_file = 'w*.csv'");
    world.write(&at("w2.csv"), users(["ada"]));
    world.write(&at("w3.csv"), users(["bob"]));
    let sum = hex::encode(aws_lc_rs::digest::digest(
        &aws_lc_rs::digest::SHA256,
        users(["bob"]).as_bytes(),
    ));
    world.write(&at("SHA256SUMS"), format!("{sum}  w1.csv\n{sum}  w2.csv\n{sum}  w3.csv\n"));
    world.sync(Exit::Done);
    world.write(&at("w4.csv"), users(["cy"]));
    refuses(&world, "w4.csv is not listed");
}

#[test]
fn times_choose_between_day_first_and_month_first() {
    let world = world_with("files.user_file = 'w_*.csv'");
    for (name, user) in [("w_01-02-2026.csv", "ada"), ("w_02-01-2026.csv", "bob")] {
        world.write(&at(name), users([user]));
        set_age(&world, name, 9);
    }
    refuses(&world, "day-first or month-first");
    set_age(&world, "w_01-02-2026.csv", 1);
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ada"]);
}

#[test]
fn a_date_is_no_set_and_a_pattern_takes_over_those_that_were() {
    let world = World::new();
    world.write(&at("user20261218.csv"), users(["ada", "bob"]));
    refuses(&world, "files.user_file = \"user*.csv\"");
    refuses(&world, "read as a separate set");
    world.configure("files.stems = ['user20261218']");
    world.sync(Exit::Done);

    world.configure("files.stems = []\nfiles.user_file = 'user*.csv'");
    world.remove(&at("user20261218.csv"));
    world.write(&at("user20261219.csv"), users(["ada"]));
    let before = world.state();
    world.run(&["sync", "--dry-run"]).expect(Exit::Done).says("bob@example.com deactivated");
    assert_eq!(world.state(), before);
    assert_eq!(problems(&world.sync(Exit::Done)), [""; 0]);
    assert_eq!(world.active_users(), ["ada"]);
    assert_eq!(world.sql("SELECT name FROM rolesync.feed_files"), ["user.csv"]);
}

#[test]
fn a_name_may_come_from_the_environment_but_has_no_folder() {
    let world = World::new();
    world.write(&at("people.txt"), users(["ada"]));
    let sync = |name| {
        crate::support::Ran::from(
            world.command(&["sync"]).env("ROLESYNC_FILES__USER_FILE", name).output().unwrap(),
        )
    };
    sync("in/people.txt").expect(Exit::Usage).says("files.user_folder");
    sync("people.txt").expect(Exit::Done);
    assert_eq!(world.active_users(), ["ada"]);
}

#[test]
fn a_future_date_that_hides_later_files_warns() {
    let world = world_with("files.user_file = 'w_*.csv'");
    for name in ["w_2091-12-15.csv", "w_2021-12-19.csv"] {
        world.write(&at(name), "name,email\nada,ada@example.com\n");
    }
    set_age(&world, "w_2091-12-15.csv", 0);
    assert_eq!(problems(&world.sync(Exit::Done)), ["w_2091-12-15.csv:null future_file"]);
}
