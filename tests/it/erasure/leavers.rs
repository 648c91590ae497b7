//! `erase --left-before`.

use super::{names, site, sync, traces};
use crate::support::Exit;
use crate::support::files::*;

#[test]
fn only_those_go_who_left_in_time_and_are_neither_listed_nor_suspended() {
    let world = site("");
    let row = |name: &str, state: &str| format!("N{name},{name},{name}@,{state},,2\n");
    let everyone = ["Omitted", "Dropped", "Listed", "Assigned", "Suspended", "Recent"];
    world.write(ROLES, roles(["Author"]));
    world.write(ASSIGNMENTS, "Id,CustomRole\nNAssigned,Author\n");
    // The id of this one is in the others' notes.
    sync(&world, &(everyone.map(|name| row(name, "")).concat() + "2,Short,short@,,,\n"), 0);
    world.run(&["suspend", "NSuspended"]).expect(Exit::Done);
    sync(
        &world,
        &[row("Dropped", "DELETED"), row("Listed", "DELETED"), row("Recent", "")].concat(),
        0,
    );
    world.sql("UPDATE rolesync.audit_events SET at = '2020-06-01 12:00Z'");
    sync(&world, &row("Listed", "DELETED"), 0);

    let erase = |more: &[&str]| world.run(&[&["erase", "--left-before"], more].concat());
    erase(&["2020-06-01", "--yes"]).expect(Exit::Done).says("nobody to erase");
    erase(&["yesterday"]).expect(Exit::Usage);
    erase(&["2020-06-02"]).expect(Exit::Done).says("would erase 3 users").says("Keeping 3 leavers");
    std::fs::rename(world.path("drop"), world.path("away")).unwrap();
    erase(&["2020-06-02", "--yes"]).expect(Exit::Failed).says("whom the files still list");
    assert_eq!(names(&world).len(), 8);

    std::fs::rename(world.path("away"), world.path("drop")).unwrap();
    erase(&["2020-06-02", "--yes"]).expect(Exit::Done);
    assert_eq!(names(&world), ["Ada", "Assigned", "Listed", "Recent", "Suspended"]);
    assert_eq!(traces(&world, &["Omitted", "Dropped", "short@"]), [""; 0]);
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}
