//! `erase EMAIL`.

use serde_json::json;

use super::{names, site, staff, sync, traces};
use crate::support::api::Api;
use crate::support::files::*;
use crate::support::{Exit, World, free_port};

const ZOE: &str = "E-Q77,Zoë Quill,zoe.quill@,,,shoe size 51\n";
const OF_ZOE: [&str; 6] = ["Zoë", "quill", "Marsh", "E-Q77", "shoe size", "gross misconduct"];

fn erase(world: &World, who: &str) -> crate::support::Ran {
    world.run(&["erase", who, "--yes"])
}

#[test]
fn nothing_of_a_person_stays_and_the_trail_keeps_its_shape() {
    let world = site(&format!(
        "mail = {{ url = 'smtp://127.0.0.1:{}', from = 'it@example.com', ops = ['ops@example.com'], \
         file_owners = ['hr@example.com'], assignments = true, first_load = true }}\nguard.max_removals = 1",
        free_port()
    ));
    let others = "E3,Cy,cy@,,,\nE4,Di,di@,,,\nE5,Mary,mary.quil@,,,\n";
    let report = |manager: &str, note: &str| format!("E2,Bob,bob@,,{manager},{note}\n");
    world.write(ROLES, roles(["Lead; user=READ; users=manager_direct=zoe.quill@example.com"]));
    world.write(ASSIGNMENTS, "Id,CustomRole\nE-Q77,Lead\n");
    let first = format!("{ZOE}{}", report("ZOE.QUILL@", "Zoë Quill"));
    world.write(USERS, staff(&format!("{first}{others}")));
    world.run(&["sync", "--dry-run"]).expect(Exit::Done);
    world.sync(Exit::Done);
    world.run(&["admin", "add", "zoe.quill@example.com"]).expect(Exit::Done);
    world
        .run(&["sign-in-link", "zoe.quill@example.com", "--url", "http://localhost"])
        .expect(Exit::Done);
    world.run(&["token", "create", "hers"]).expect(Exit::Done);
    world.run(&["suspend", "E3", "--reason", "Ask zoe.quill@example.com."]).expect(Exit::Done);
    let held = sync(&world, &first, 4);
    world.run(&["reject", &held]).expect(Exit::Done);
    // What the console writes when she acts.
    world.sql(
        "UPDATE rolesync.sync_runs SET actor = 'zoe.quill@example.com', resolved_by = 'Zoe.Quill@example.com';
         UPDATE rolesync.audit_events SET actor = 'zoe.quill@example.com' WHERE subject = 'token';
         UPDATE rolesync.api_tokens SET created_by = 'zoe.quill@example.com';
         UPDATE rolesync.state SET override_by = 'zoe.quill@example.com'",
    );
    sync(
        &world,
        &format!(
            "{}{others}",
            first.replace("zoe.quill@", "zoe.quill@@").replace(",,,shoe", ",Marsh,,shoe")
        ),
        3,
    );
    let renamed = format!("E-Q77,Zoë Marsh,z.marsh@,,,\n{}{others}", report("z.marsh@", "E-Q77"));
    sync(&world, &renamed, 0);
    world.run(&["suspend", "E-Q77", "--reason", "gross misconduct"]).expect(Exit::Done);
    erase(&world, "E-Q77").expect(Exit::Failed).says("is only suspended");
    world.write(ASSIGNMENTS, "Id,CustomRole\nE1,Lead\n");
    let last = sync(&world, &format!("{}{others}", report("ada@", "")), 0);
    erase(&world, "ada@example.com").expect(Exit::Failed).says("is active");

    let shape =
        "SELECT id, at, subject, activity, user_id, role_id FROM rolesync.audit_events ORDER BY id";
    let (before, state) = (world.sql(shape), world.state());
    world
        .run(&["erase", "zoe.quill@example.com"])
        .expect(Exit::Done)
        .says("- z.marsh@example.com")
        .says("--yes");
    assert_eq!((world.state(), traces(&world, &OF_ZOE)), (state, OF_ZOE.to_vec()));

    erase(&world, "zoe.quill@example.com")
        .expect(Exit::Done)
        .says("erased user 6")
        .says("role.csv in the drop")
        .says("\"Lead\"");
    assert_eq!(traces(&world, &OF_ZOE), [""; 0]);
    assert_eq!(traces(&world, &["mary.quil@example.com"]).len(), 1);
    assert_eq!(world.sql(shape)[..before.len()], before);
    assert_eq!(world.count("administrators"), 0);
    world
        .run(&["audit"])
        .expect(Exit::Done)
        .says("to erased user 6")
        .says("Deleted user erased user 6.");
    world.run(&["runs", "4"]).expect(Exit::Done).says("This was about erased user 6.");
    erase(&world, "zoe.quill@example.com")
        .expect(Exit::Failed)
        .says("Nothing is stored")
        .says("this person may have been erased already");

    world.run(&["rollback", &last]).expect(Exit::Done);
    assert_eq!(
        world.sql("SELECT manager_email FROM rolesync.users WHERE name = 'Bob'"),
        ["erased-user-6@erased.invalid"]
    );
    assert_eq!(
        (names(&world).len(), world.assignments(), traces(&world, &OF_ZOE)),
        (5, vec![], vec![])
    );
}

#[test]
fn the_next_holder_of_an_address_keeps_their_records_and_inherits_nothing() {
    let world = site("");
    world.write(ROLES, roles(["Author; course=FULL"]));
    world.write(ASSIGNMENTS, assignments(["js=Author"]));
    sync(&world, "E2,Joan Smythe,js@,,,\nE3,Bob,bob@,,js@,\n", 0);
    let later = "E4,Jack Sprat,js@,,,\nE3,Bob,bob@,,ada@,\nE5,Cy,cy@,,js@,\n";
    sync(&world, &format!("E2,Joan Smythe,js@,DELETED,,\n{later}"), 0);
    sync(&world, later, 0);
    erase(&world, "js@example.com").expect(Exit::Failed).says("is active");
    erase(&world, "E2").expect(Exit::Done);
    assert_eq!(traces(&world, &["Smythe", "@former-", "Sprat"]), ["Sprat"]);
    let managers = "SELECT user_email, after::jsonb ->> 'manager' FROM rolesync.audit_events
         WHERE activity = 'created' AND after::jsonb ->> 'manager' <> '' ORDER BY id";
    assert_eq!(
        world.sql(managers),
        ["bob@example.com|erased-user-3@erased.invalid", "cy@example.com|js@example.com"]
    );
    world.sync(Exit::Done);
    world.run(&["can", "js@example.com", "read", "course"]).expect(Exit::DENIED);
}

#[test]
fn a_waiting_delta_is_neither_changed_nor_lost_and_a_full_drop_is_held_anew() {
    for mode in ["incremental", "full"] {
        let world = site(&format!("files.mode = '{mode}'\nguard.max_removals = 1"));
        let gone = ZOE.replace(",,,", ",DELETED,,");
        sync(&world, &format!("{gone}E2,Bob,bob@,,,\nE3,Cy,cy@,,,\n"), 0);
        let leaving = "E2,Bob,bob@,DELETED,,\nE3,Cy,cy@,DELETED,,\n";
        let utf16 = format!("\u{feff}{}", staff(&format!("{gone}{leaving}")));
        world.write(USERS, Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)));
        world.sync(Exit::Held);
        if mode == "incremental" {
            erase(&world, "E-Q77")
                .expect(Exit::Failed)
                .says("wait in run 2")
                .says("cannot edit or delete a waiting delta");
            world.run(&["approve", "2"]).expect(Exit::Done);
            erase(&world, "E-Q77").expect(Exit::Done).says("user.csv in the drop still names them");
        } else {
            erase(&world, "E-Q77").expect(Exit::Done).says("Held run 2 loses");
            world.run(&["approve", "2"]).expect(Exit::Failed).says("Sync again");
            world.run(&["approve", &sync(&world, leaving, 4)]).expect(Exit::Done);
        }
        assert_eq!(
            (world.active_users(), traces(&world, &OF_ZOE)),
            (vec!["ada".to_owned()], vec![])
        );
    }
}

#[test]
fn an_applications_foreign_key_keeps_an_empty_row_that_no_rollback_revives() {
    let world = site("");
    sync(&world, ZOE, 0);
    world.sql("CREATE TABLE badges (holder bigint REFERENCES rolesync.users ON DELETE CASCADE); INSERT INTO badges VALUES (2)");
    let run = sync(&world, "", 0);
    erase(&world, "E-Q77").expect(Exit::Done).says("badges");
    world.run(&["rollback", &run]).expect(Exit::Done);
    assert_eq!(
        world.sql("SELECT name, active FROM rolesync.users JOIN badges ON holder = id"),
        ["erased user 2|f"]
    );
    assert_eq!(traces(&world, &OF_ZOE), [""; 0]);
}

#[test]
fn the_api_erases_only_when_told_to_and_never_lets_an_administrator_back_in() {
    let world = site("http.listen = '127.0.0.1:0'\nhttp.administrators = ['bob@example.com']");
    sync(&world, &format!("{ZOE}E2,Bob,bob@,,outside.boss@,\n"), 0);
    sync(&world, "", 0);
    let api = Api::serve(&world, "admin");
    let erase = |body| api.call("POST /erasures", body);
    assert_eq!(erase(json!({"user": "E2", "confirm": true})).0, 409);
    assert_eq!(erase(json!({"user": "E-Q77", "attribute": "Note"})).0, 422);
    assert_eq!(erase(json!({"user": "typo@example.com", "confirm": true})).0, 404);
    assert_eq!(erase(json!({"user": "E-Q77"})).1["erased"], false);
    assert_eq!(names(&world).len(), 3);
    assert_eq!(
        erase(json!({"user": "E-Q77", "confirm": true})).1["people"],
        json!(["erased user 3"])
    );
    assert_eq!(erase(json!({"user": "outside.boss@example.com", "confirm": true})).0, 200);
    assert_eq!(traces(&world, &["quill", "outside.boss"]), [""; 0]);
    assert_eq!(world.count("audit_events WHERE actor = 'token:tool' AND activity = 'deleted'"), 2);
}
