//! Assignments that end.

use super::{holders, office, ruled};
use crate::support::files::*;
use crate::support::fixtures::*;
use crate::support::{Exit, World, eventually};

fn until(world: &World, rows: &str) {
    world.write(ASSIGNMENTS, format!("Id,CustomRole,Valid Until\n{rows}"));
}

fn ends(world: &World) -> Vec<String> {
    world.sql(
        "SELECT valid_until AT TIME ZONE 'UTC' FROM rolesync.assignments ORDER BY user_id, role_id",
    )
}

#[test]
fn an_end_is_stored_changed_audited_exported_and_rolled_back() {
    let world = World::with_company();
    world.configure("schedule.timezone = 'Europe/Berlin'");
    until(
        &world,
        "ada@example.com,Author,2091-01-31\nbob@example.com,Coach,2091-01-31T12:00:00Z\ncy@example.com,Coach,2020-01-31\n",
    );
    world.sync(Exit::Done);
    let first = ["2091-01-31 23:00:00", "2091-01-31 12:00:00"];
    assert_eq!(ends(&world), first);
    world.run(&["export", "drop/import/user/internal/user_role"]).expect(Exit::Done);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");

    until(&world, "ada@example.com,Author,\nbob@example.com,Coach,2020-01-31\n");
    assert_eq!(
        world.sync(Exit::Done)["counts"]["assignments"],
        serde_json::json!({"created": 0, "revoked": 1, "updated": 1})
    );
    world.run(&["audit"]).expect(Exit::Done).says("valid until 2091-01-31T23:00:00Z → (none)");
    world.run(&["rollback", "3"]).expect(Exit::Done);
    assert_eq!(ends(&world), first);
}

#[test]
fn decisions_honour_an_end_at_once_and_the_daemon_then_revokes_it() {
    let world = synced_company();
    world.sql("UPDATE rolesync.assignments SET valid_until = now()");
    assert_eq!(
        (may(&world, "ada", "edit course"), world.count("effective_permissions")),
        (false, 0)
    );
    let daemon = world.daemon();
    eventually("both are revoked", || world.assignments().is_empty());
    assert_eq!(world.count("audit_events WHERE activity = 'revoked' AND actor = 'calendar'"), 2);
    daemon.stop();
}

#[test]
fn a_rule_keeps_an_assignment_without_an_end_and_its_row_still_has_one() {
    let world = office(&[("Seller", "Department=Sales")]);
    until(&world, "bob@example.com,Seller,2091-01-31\n");
    world.sync(Exit::Done);
    assert_eq!(ends(&world), [""]);
    world.remove(ASSIGNMENTS);
    world.write(ROLES, ruled(&[("Seller", "")]));
    world.sync(Exit::Done);
    assert_eq!(
        (holders(&world, "Seller"), ends(&world).concat()),
        ("bob".into(), "2091-02-01 00:00:00".into())
    );
}

#[test]
fn a_doubtful_end_grants_nothing_and_a_lost_column_is_held() {
    let world = hundred_authors("");
    until(&world, &rows_for(100, "{}@example.com,Author,2091-01-31"));
    world.run(&["sync"]).expect(Exit::Held).says("100 of 100 assignments");
    world.run(&["approve", "2"]).expect(Exit::Done);
    world.write(ASSIGNMENTS, assignments(numbered(100).map(|name| format!("{name}=Author"))));
    world.run(&["sync"]).expect(Exit::Held).says("\"Valid Until\" of user_role.csv");

    let world = World::with_company();
    until(
        &world,
        "ada@example.com,Author,03/04/2091\nbob@example.com,Coach,2091-01-01\nbob@example.com,Coach,\n",
    );
    assert_eq!(
        (codes(&world.sync(Exit::RejectedRows)), world.assignments()),
        (vec!["bad_date"], vec!["bob|Coach|csv".to_owned()])
    );
}

#[test]
fn expired_rows_do_not_come_back_with_a_lost_column() {
    let world = hundred_authors("");
    until(&world, &rows_for(100, "{}@example.com,Author,2021-01-31"));
    world.run(&["sync", "--force"]).expect(Exit::Done);
    world.write(ASSIGNMENTS, assignments(numbered(100).map(|name| format!("{name}=Author"))));
    world
        .run(&["sync"])
        .expect(Exit::Held)
        .says("100 assignments would be granted that may have expired");
}

#[test]
fn a_rejected_row_ends_what_has_plainly_expired_and_a_renewal_counts() {
    let world = office(&[("Seller", "")]);
    until(&world, "ada@example.com,Seller,\nbob@example.com,Seller,\n");
    world.sync(Exit::Done);
    let doubtful = "ada@example.com,Seller,03/04/2021\nbob@example.com,Seller,2021-03-31,x\n";
    let renewed = "cy@example.com,Seller,2021-03-31\ncy@example.com,Seller,2091-01-31\n";
    until(&world, &format!("{doubtful}{renewed}"));
    world.sync(Exit::RejectedRows);
    assert_eq!(holders(&world, "Seller"), "cy");
}

#[test]
fn a_rollback_gives_back_the_end_that_a_rule_had_covered() {
    let world = office(&[("Seller", "Department=Sales")]);
    world.configure("files.mode = 'incremental'");
    until(&world, "bob@example.com,Seller,2091-01-31\n");
    world.sync(Exit::Done);
    world.remove(ASSIGNMENTS);
    world.write(ROLES, ruled(&[("Seller", "Department=Sale")]));
    world.sync(Exit::Done);
    world.run(&["rollback", "2"]).expect(Exit::Done);
    world.write(ROLES, ruled(&[("Seller", "")]));
    world.sync(Exit::Done);
    assert_eq!(ends(&world), ["2091-02-01 00:00:00"]);
}

#[test]
fn a_file_that_stops_just_before_a_cell_that_may_have_ended_its_row_is_held() {
    for (column, before, now, status) in [
        ("Valid Until", "2091-01-31\n", "", 4),
        ("Valid Until", "2020-01-31\n", "", 4),
        ("User Role State", "DELETED\n", "", 4),
        ("Valid Until", "\n", "", 0),
        ("Valid Until", "2091-01-31\n", "\"\"", 0),
        // This exporter never writes a last line end.
        ("Valid Until", "2020-01-31", "", 0),
    ] {
        let world = World::with_company();
        let state = |cell| {
            world
                .write(ASSIGNMENTS, format!("Id,CustomRole,{column}\nbob@example.com,Coach,{cell}"))
        };
        state(before);
        world.sync(Exit::Done);
        state(now);
        let report = world.sync(status).to_string();
        assert_eq!(report.contains("may be cut off"), status == 4, "{before:?} {now:?}");
    }
}

#[test]
fn a_rollback_undoes_a_hand_over_between_a_row_and_a_rule() {
    let world = office(&[("Seller", "Department=Sales")]);
    world.configure("files.mode = 'incremental'");
    let grounds =
        || world.sql("SELECT source_file, stated_until IS NOT NULL FROM rolesync.assignments");
    world.sync(Exit::Done);
    until(&world, "bob@example.com,Seller,2091-01-31\n");
    world.sync(Exit::Done);
    world.run(&["runs", "2"]).expect(Exit::Done).says("Assign To → user_role.csv");
    world.run(&["rollback", "2"]).expect(Exit::Done);
    assert_eq!(grounds(), ["Assign To|f"]);

    world.run(&["sync", "--force"]).expect(Exit::Done);
    world.remove(ASSIGNMENTS);
    world.run(&["retire", "user_role.csv"]).expect(Exit::Done);
    assert_eq!(grounds(), ["Assign To|f"]);
    world.run(&["rollback", "5"]).expect(Exit::Done);
    assert_eq!(grounds(), ["user_role.csv|t"]);
}
