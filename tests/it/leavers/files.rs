//! A damaged file never changes many people at once, and ordinary days are not held.

use serde_json::json;

use crate::support::files::*;
use crate::support::fixtures::*;
use crate::support::{Exit, World};

#[track_caller]
fn reason(world: &World, path: &str, text: impl AsRef<[u8]>) -> String {
    world.write(path, text);
    world.sync(Exit::Held)["message"].as_str().unwrap().to_owned()
}

#[test]
fn each_kind_of_damage_is_held_with_its_file_column_and_count() {
    let world = hundred_authors("");
    let second = "import/user/internal/user1.csv";
    world.write(second, users(numbered(20).map(|name| format!("x{name}"))));
    let leavers = staff(15, &rows_for(15, "{},{}@example.com,DELETED,Sales"));
    world.write(USERS, &leavers);
    world.sync(Exit::Done);

    let pairs = assignments(numbered(99).map(|name| format!("{name}=Author")));
    let damages = [
        (USERS, leavers[..leavers.find("u97@").unwrap() + 5].to_owned()),
        (
            USERS,
            (20..32).fold(leavers.clone(), |text, it| {
                text.replace(&format!(",u{it}@example.com"), ",")
            }),
        ),
        (USERS, leavers.replace("User State,", "").replace(",DELETED,", ",").replace(",,", ",")),
        (USERS, leavers.replace("DELETED", "")),
        (USERS, leavers.replace("Department", "Dept")),
        (USERS, leavers.replace("Sales", "")),
        (ASSIGNMENTS, format!("{pairs}u99@example.com,Auth")),
    ];
    let hold = |path: &str, text: String| {
        world.write(path, text);
        let run = world.sync(Exit::Held);
        format!("{}\n    {}", run["message"].as_str().unwrap(), run["hold_reasons"])
    };
    let mut reasons = Vec::new();
    for (path, text) in damages {
        reasons.push(hold(path, text));
        world.write(USERS, &leavers);
    }
    world.write(ASSIGNMENTS, pairs);
    reasons.push(hold(second, users(["xu0"])));
    insta::assert_snapshot!(reasons.join("\n"));
}

#[test]
fn ordinary_days_go_through() {
    let world = hundred_authors("");
    let without_email = rows_for(30, "driver {},,,Fleet");
    let hires = rows_for(300, "{},new-{}@example.com,,Sales");
    world.write(USERS, staff(3, &format!("{without_email}{hires}")));
    world.sync(Exit::RejectedRows);
    // Leavers, beside rows that never have an email; then they come back.
    world.write(USERS, staff(18, &format!("{without_email}{hires}")));
    world.sync(Exit::RejectedRows);
    let everyone = staff(0, &hires);
    world.write(USERS, everyone.replace("Sales", "Revenue").trim_end());
    world.sync(Exit::Done);
    world.configure("files.columns.profile = 'Department'");
    assert_eq!(world.sync(Exit::Done)["counts"]["users"]["updated"], 400);
}

#[test]
fn impact_counts_people_whose_permissions_or_scopes_change() {
    let world = hundred_authors("");
    let impact = |text: String| {
        world.write(ROLES, text);
        world.run(&["sync", "--dry-run", "--json"]).json()["impact"].clone()
    };
    let people = |gaining, losing| json!({"gaining": gaining, "losing": losing});
    assert_eq!(impact(roles(["Author; course=FULL; tag=READ"])), people(100, 0));
    assert_eq!(impact(roles(["Author; course=FULL; catalogs=Sales"])), people(0, 100));
    assert_eq!(impact(roles(["Author; course=READ; user=READ"])), people(100, 100));

    let mut pairs: Vec<_> = numbered(100).map(|name| format!("{name}=Author")).collect();
    pairs.extend(["u5=Reader", "u6=Tagger", "new=Reader"].map(str::to_owned));
    world.write(ASSIGNMENTS, assignments(pairs));
    world.write(USERS, staff(2, "New,new@example.com,,Sales\nNo Role,none@example.com,,Sales\n"));
    assert_eq!(
        impact(roles(["Author; course=FULL", "Reader; course=READ", "Tagger; tag=READ"])),
        people(2, 2)
    );
}

#[test]
fn the_limits_on_people_spare_joiners_and_the_first_roles() {
    let world = World::new();
    world.configure("guard = { max_people_gaining = 5, max_people_losing = 5 }");
    let authors = |count| assignments(numbered(count).map(|name| format!("{name}=Author")));
    world.write(USERS, users(numbered(20)));
    world.sync(Exit::Done);
    world.write(ROLES, roles(["Author; course=WRITE"]));
    for count in [20, 40] {
        world.write(USERS, users(numbered(count)));
        world.write(ASSIGNMENTS, authors(count));
        assert_eq!(world.sync(Exit::Done)["impact"]["gaining"], 20);
    }
    let gain = reason(&world, ROLES, roles(["Author; course=FULL"]));
    assert_eq!(gain, "40 active users would gain access (guard.max_people_gaining is 5).");
    let loss = reason(&world, ROLES, roles(["Author; course=READ"]));
    assert_eq!(loss, "40 active users would lose access (guard.max_people_losing is 5).");
}

#[test]
fn revoked_assignments_do_not_return_because_their_state_column_is_gone() {
    let world = hundred_authors("guard.max_removal_percent = 100");
    world.write(
        ASSIGNMENTS,
        format!("Id,CustomRole,User Role State\n{}", rows_for(12, "{}@example.com,Author,DELETED")),
    );
    world.sync(Exit::Done);
    let rows = format!("Id,CustomRole\n{}", rows_for(12, "{}@example.com,Author"));
    assert!(
        reason(&world, ASSIGNMENTS, rows)
            .contains("\"User Role State\" of user_role.csv is missing")
    );
}

#[test]
fn a_file_that_is_cut_just_before_a_leavers_state_is_held() {
    let world = World::new();
    let whole = "name,email,User State\nA,a@x,\nB,b@x,DELETED\nC,c@x,\n";
    world.write(USERS, whole);
    world.sync(Exit::Done);
    let cut = &whole[..whole.find("DELETED").unwrap()];
    assert!(reason(&world, USERS, cut).contains("stops just before \"User State\" on line 3"));
}

#[test]
fn a_hold_names_a_column_by_its_header_also_once_it_is_gone() {
    let world = World::new();
    let export = |header: &str, manager: &str| {
        let rows = rows_for(20, &format!("{{}},{{}}@example.com,{manager}"));
        format!("name,email,{header}\nBoss,boss@example.com,\n{rows}")
    };
    world.write(USERS, export("MANAGER", "boss@example.com"));
    assert_eq!(world.sync(Exit::Done)["hold_reasons"], json!([]));
    for (header, named) in [("Manager", "Manager"), ("Remark", "MANAGER")] {
        world.write(USERS, export(header, ""));
        let expected =
            json!([{"code": "blank_column", "file": "user.csv", "column": named, "count": 20}]);
        let dry_run = world.run(&["sync", "--dry-run", "--json"]).expect(Exit::Held).json();
        assert_eq!(dry_run["hold_reasons"], expected);
        let run = world.sync(Exit::Held)["run"].to_string();
        let stored = world.run(&["runs", &run, "--json"]).json();
        assert_eq!(stored["hold_reasons"], expected);
        assert!(stored["message"].as_str().unwrap().contains(&format!("column \"{named}\"")));
    }
}

#[test]
fn a_lost_end_date_is_named_by_its_header() {
    let world = World::new();
    world.configure("files.columns.end_date = 'Last Day'");
    let export = |end: &str| {
        format!("name,email,Last Day\n{}", rows_for(12, &format!("{{}},{{}}@example.com,{end}")))
    };
    world.write(USERS, export("2001-01-31"));
    world.sync(Exit::Done);
    world.write(USERS, export(""));
    assert_eq!(
        world.sync(Exit::Held)["hold_reasons"],
        json!([{"code": "blank_column", "file": "user.csv", "column": "Last Day", "count": 12}])
    );
}
