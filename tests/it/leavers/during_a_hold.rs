//! `guard.suspend_leavers`: stated leavers have no access while their run waits.

use chrono::{Days, Utc};
use chrono_tz::Tz;

use crate::support::files::*;
use crate::support::fixtures::*;
use crate::support::{Exit, World};

const GONE: &str = "{},{}@example.com,DELETED,Sales";

/// A user file in which the first `gone` of the staff have left, and only the next 40 are listed.
fn cut_file(gone: usize) -> String {
    let whole = staff(gone, &rows_for(gone, GONE));
    whole.split_inclusive('\n').take(1 + gone + 40).collect()
}

/// Run 2 is held. It states u0 as gone, and lacks u99.
fn held_with_a_leaver() -> World {
    let world = hundred_authors("guard.suspend_leavers = true");
    world.remove(ASSIGNMENTS);
    world.write(USERS, cut_file(1));
    assert_eq!(world.sync(Exit::Held)["suspended_leavers"], 1);
    world
}

fn has_access(world: &World, user: &str) -> bool {
    may(world, user, "edit course")
}

/// The activities of a user's events after their creation.
fn trail(world: &World, user: &str) -> Vec<String> {
    world.sql(&format!(
        "SELECT activity FROM rolesync.audit_events
         WHERE subject = 'user' AND activity <> 'created' AND user_email = '{user}@example.com' ORDER BY id"
    ))
}

#[test]
fn it_is_off_unless_the_config_turns_it_on_as_init_does() {
    let world = hundred_authors("");
    world.write(USERS, cut_file(1));
    assert_eq!(world.sync(Exit::Held)["suspended_leavers"], 0);
    assert!(has_access(&world, "u0"));

    world.run(&["init", "new"]).expect(Exit::Done);
    let written = std::fs::read_to_string(world.path("new/rolesync.toml")).unwrap();
    assert!(written.contains("\nsuspend_leavers = true\n"));
}

#[test]
fn a_repeated_hold_suspends_a_stated_leaver_once_and_nobody_who_is_absent() {
    let world = hundred_authors("guard.suspend_leavers = true");
    let _alerts = queue_alerts(&world);
    world.write(USERS, cut_file(1));
    world.run(&["sync", "--dry-run"]).expect(Exit::Held);
    assert!(has_access(&world, "u0"));

    let first = world.sync(Exit::Held);
    assert!(!has_access(&world, "u0") && has_access(&world, "u99"));
    assert_eq!(world.count("effective_permissions WHERE email = 'u0@example.com'"), 0);
    assert_eq!(
        world.count("outbox WHERE message ->> 'body' LIKE '%1 person who has left according to the files is suspended%'"),
        1
    );
    world.run(&["can", "u0@example.com", "edit", "course"]).expect(Exit::DENIED).says("held run");
    world.run(&["user", "u0@example.com"]).expect(Exit::Done).says("Suspended while a held run");
    let link = ["sign-in-link", "u0@example.com", "--url", "http://127.0.0.1"];
    world.run(&link).expect(Exit::Failed).says("is suspended");

    assert_eq!(world.sync(Exit::Held)["removals"], first["removals"]);
    world.write(USERS, cut_file(2));
    assert_eq!(world.sync(Exit::Held)["suspended_leavers"], 2);
    assert_eq!(trail(&world, "u0"), ["suspended"]);
    world.run(&["audit"]).expect(Exit::Done).says("held run 3 say that they have left");
}

#[test]
fn too_many_leavers_suspend_nobody_new() {
    let world = held_with_a_leaver();
    world.write(USERS, cut_file(30));
    assert_eq!(world.sync(Exit::Held)["suspended_leavers"], 1);
    assert!(!has_access(&world, "u0") && has_access(&world, "u1"));
}

#[test]
fn an_approved_or_forced_run_deactivates_them_and_can_be_rolled_back() {
    for command in [["approve", "2"], ["sync", "--force"]] {
        let world = held_with_a_leaver();
        world.run(&command).expect(Exit::Done);
        assert_eq!(trail(&world, "u0"), ["suspended", "deactivated"]);
        world.run(&["rollback", "3"]).expect(Exit::Done);
        assert!(has_access(&world, "u0"));

        // The same file is held again, and must not undo the rollback.
        world.sync(Exit::Held);
        assert!(has_access(&world, "u0"));
    }
}

#[test]
fn a_hold_that_ends_in_any_other_way_gives_their_access_back() {
    let endings: [fn(&World); 4] = [
        |world| {
            world.run(&["reject", "2"]).expect(Exit::Done);
            world.sync(Exit::Held);
        },
        |world| {
            world.write(USERS, staff(0, ""));
            world.sync(Exit::Done);
        },
        |world| {
            world.write(USERS, cut_file(0));
            world.sync(Exit::Held);
        },
        |world| {
            world.run(&["retire", "user_role.csv"]).expect(Exit::Done);
            world.run(&["rollback", "3"]).expect(Exit::Done);
        },
    ];
    for end in endings {
        let world = held_with_a_leaver();
        end(&world);
        assert!(has_access(&world, "u0"));
        assert_eq!(trail(&world, "u0"), ["suspended", "resumed"]);
        assert_eq!(world.count("held_leavers"), 0);
    }
}

#[test]
fn it_is_separate_from_a_suspension_by_a_person() {
    let world = hundred_authors("guard.suspend_leavers = true");
    for email in ["u0@example.com", "u1@example.com"] {
        world.run(&["suspend", email]).expect(Exit::Done);
    }
    world.write(USERS, cut_file(3));
    world.sync(Exit::Held);
    world.run(&["resume", "u1@example.com"]).expect(Exit::Done).says("remains suspended");
    assert!(!has_access(&world, "u1"));
    world.run(&["suspend", "u2@example.com"]).expect(Exit::Done);

    world.run(&["reject", "2"]).expect(Exit::Done);
    assert_eq!(["u0", "u1", "u2"].map(|user| has_access(&world, user)), [false, true, false]);
}

#[test]
fn a_delta_in_the_queue_suspends_its_own_leavers() {
    let world = hundred_authors("guard.suspend_leavers = true\nfiles.mode = 'incremental'");
    world.remove(ROLES);
    world.remove(ASSIGNMENTS);
    world.write(USERS, staff(100, &rows_for(25, GONE)));
    assert_eq!(world.sync(Exit::Held)["suspended_leavers"], 0);
    world.write(USERS, staff(100, "u50,u50@example.com,DELETED,Sales\n"));
    assert_eq!(world.sync(Exit::Held)["suspended_leavers"], 1);

    world.run(&["reject", "2"]).expect(Exit::Done);
    assert!(has_access(&world, "u0") && !has_access(&world, "u50"));
    world.sync(Exit::Done);
    assert_eq!(trail(&world, "u50"), ["suspended", "deactivated"]);
    assert_eq!(world.count("users WHERE is_suspended_by_hold"), 0);
}

#[test]
fn an_end_date_counts_also_if_it_passes_during_the_hold() {
    let world = hundred_authors("guard.suspend_leavers = true\nschedule.timezone = 'Etc/GMT+12'");
    let today = Utc::now().with_timezone(&Tz::Etc__GMTPlus12).date_naive();
    let yesterday = today - Days::new(1);
    world.configure("files.columns.end_date = 'Until'");
    world.write(
        USERS,
        format!("name,email,Until\nu0,u0@example.com,{yesterday}\nu1,u1@example.com,{today}\n"),
    );
    world.sync(Exit::Held);
    assert!(!has_access(&world, "u0") && has_access(&world, "u1"));

    // This zone is a day ahead. The sync fails, so it makes no new plan.
    world.configure("schedule.timezone = 'Etc/GMT-12'");
    world.write(USERS, "");
    world.sync(Exit::Failed);
    assert!(!has_access(&world, "u1") && has_access(&world, "u99"));
}

#[test]
fn a_sync_of_several_deltas_says_who_is_suspended_and_how_many_are_not() {
    let world = hundred_authors("guard.suspend_leavers = true");
    for path in [USERS, ROLES, ASSIGNMENTS] {
        world.remove(path);
    }
    world.configure("files.mode = 'incremental'\nfiles.user_file = 'w_*.csv'");
    let write_delta = |day: u32, rows: &str| {
        world.write(&format!("import/user/internal/w_2020-03-0{day}.csv"), staff(100, rows));
    };
    write_delta(1, "New,new@example.com,,Sales\n");
    world.run(&["sync", "--force"]).expect(Exit::Done);

    write_delta(2, &rows_for(50, GONE));
    write_delta(3, "u70,u70@example.com,DELETED,Sales\n");
    world
        .run(&["sync"])
        .expect(Exit::Held)
        .says("from w_2020-03-02.csv.")
        .says("1 person who has left according to the files is suspended")
        .says("50 people who have left according to the files are still active")
        .says("Suspended: u70@example.com.");

    let waiting =
        world.sql("SELECT id FROM rolesync.sync_runs WHERE resolution = 'waiting' ORDER BY id");
    let [held, queued] = &waiting[..] else { panic!("two runs should wait: {waiting:?}") };
    world.run(&["reject", held]).expect(Exit::Done);
    world.sync(Exit::Done);
    world
        .run(&["runs", queued])
        .expect(Exit::Done)
        .says(&format!("It waited behind run {held}."))
        .never_says("the next sync");
    world.run(&["runs"]).expect(Exit::Done).never_says("waits behind");
}

#[test]
fn a_sync_that_only_lifts_a_suspension_says_so() {
    let world = held_with_a_leaver();
    world.write(USERS, staff(0, ""));
    for command in [&["sync"][..], &["runs", "3"]] {
        world
            .run(command)
            .expect(Exit::Done)
            .says("It gave access back to 1 user whom a held run had suspended.")
            .never_says("left everything unchanged");
    }
}
