//! The schedule, runs and downloads.

use serde_json::{Value, json};

use super::site::{Site, create_role, finish_run};
use crate::support::{Exit, block_on, files};

#[test]
fn a_schedule_changed_at_one_replica_is_followed_by_another_until_it_is_reset() {
    let site = Site::new("schedule.timezone = 'Asia/Tokyo'");
    let other = site.world.daemon();
    let (bob, api) = (site.scheduler(), site.api().at(&other.base_url()));
    // Hours away, so that it does not fall due during the test.
    let time = (chrono::Utc::now().format("%H:00")).to_string();
    bob.submit("/source", &[("enabled", "true"), ("time", "25:00")])
        .expect(422)
        .says("value=\"25:00\"");
    bob.submit("/source", &[("enabled", "true"), ("time", &time)]).leads_to("/source");
    other.wait_for_log(&format!("daily at {time} Asia/Tokyo"));
    let schedule = api.fetch("/schedule");
    assert_eq!([&schedule["time"], &schedule["overridden_by"]], [&*time, "bob@example.com"]);
    assert!(schedule["next_run"].is_string());
    bob.get("/source").says("Changed in the console").never_says("file://").never_says("Preview");

    let schedule = api.call("DELETE /schedule").expect(200).json();
    assert_eq!(json!([schedule["enabled"], schedule["overridden_by"]]), json!([false, null]));
    assert_eq!(site.audit(), ["bob@example.com|schedule|created", "token:tool|schedule|deleted"]);
}

#[test]
fn the_config_can_forbid_changing_the_schedule() {
    let site = Site::new("schedule.allow_override = false");
    site.api().api("PUT /schedule", json!({"enabled": true})).expect(409).says("allow_override");
    site.sign_in("boss").submit("/source", &[("enabled", "true")]).expect(409);
    assert!(site.audit().is_empty());
}

#[test]
fn a_run_is_previewed_held_approved_and_rolled_back() {
    let site = Site::new("guard.max_removals = 1");
    let api = site.api();
    site.world.write(files::USERS, files::users(["ada"]));
    let preview = finish_run(&api, "POST /runs", json!({"dry_run": true}));
    assert_eq!([&preview["status"], &preview["actor"]], ["dry_run", "token:tool"]);
    assert_eq!(api.list("/runs/2/changes", "user"), ["bob@example.com", "cy@example.com"]);
    assert_eq!(finish_run(&api, "POST /runs", json!({}))["status"], "held");
    api.call("POST /runs/3/rollback").expect(409).says("nothing to roll back");
    assert_eq!(site.world.active_users(), ["ada", "bob", "cy"]);

    assert_eq!(finish_run(&api, "POST /runs/3/approve", Value::Null)["status"], "applied");
    assert_eq!(site.world.active_users(), ["ada"]);
    assert_eq!(finish_run(&api, "POST /runs/4/rollback", Value::Null)["status"], "applied");
    assert_eq!(site.world.active_users(), ["ada", "bob", "cy"]);
    assert_eq!(api.list("/runs?limit=2&after=4", "run"), [3, 2]);
    api.call("GET /runs?after=x").expect(400);
}

#[test]
fn sync_now_is_refused_while_another_run_has_the_run_lock() {
    let site = Site::new("");
    let api = site.api();
    let mut other_run = site.world.connect();
    other_run.run("BEGIN; SELECT pg_advisory_xact_lock(1919904869, 1)");
    api.api("POST /runs", json!({})).expect(409).says("Another run");
    other_run.run("COMMIT");
    assert_eq!(finish_run(&api, "POST /runs", json!({}))["status"], "unchanged");
}

#[test]
fn writers_that_wait_for_a_run_block_no_reader_and_give_up_cleanly() {
    let site = Site::new("");
    let (api, boss) = (site.api(), site.sign_in("boss"));
    let mut run = site.world.connect();
    run.run("BEGIN; SELECT pg_advisory_xact_lock(1919904869, 2)");
    std::thread::scope(|scope| {
        let api = &api;
        let write =
            |n| scope.spawn(move || api.api("POST /groups", json!({"name": format!("G{n}")})));
        let writers: Vec<_> = (0..12).map(write).collect();
        let typist = scope.spawn(|| boss.submit("/roles/new", &[("name", "Typed with care")]));
        while !typist.is_finished() {
            assert_eq!(api.list("/users", "id").len(), 3);
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        typist.join().unwrap().expect(503).says("Typed with care");
        for writer in writers {
            let reply = writer.join().unwrap().expect(503).says("A sync is writing");
            assert_eq!(reply.header("retry-after"), "5");
        }
    });
    run.run("COMMIT");
    create_role(&api, "Helper");
    assert_eq!(site.audit(), ["token:tool|role|created"]);
}

#[test]
fn downloads_are_the_command_lines_reports() {
    let site = Site::new("");
    let boss = site.sign_in("boss");
    site.world.run(&["export", "out"]).expect(Exit::Done);
    for name in ["role.csv", "user_role.csv"] {
        let download = boss.get(&format!("/reports/{name}")).expect(200);
        assert_eq!(
            download.header("content-disposition"),
            format!("attachment; filename=\"{name}\"")
        );
        assert_eq!(
            download.body,
            std::fs::read_to_string(site.world.path("out").join(name)).unwrap()
        );
    }
    site.world
        .sql("UPDATE rolesync.audit_events SET at = '2020-05-05 23:59Z' WHERE subject = 'role'");
    let printed = site.world.run(&["audit", "--to", "2020-05-05"]).expect(Exit::Done).stdout;
    assert_eq!(printed.lines().count(), 4);
    let download = boss.get("/reports/audit.csv?from=&to=2020-05-05").expect(200);
    assert_eq!(download.body, format!("\u{feff}{}", printed.trim_start_matches('\u{feff}')));
    boss.get("/reports/audit.csv?from=2021-01-01&to=2020-01-01").expect(400);
    boss.get("/reports/audit.csv?from=yesterday").expect(400).says("is not a date");
}

#[test]
fn a_download_that_fails_part_way_does_not_look_whole() {
    let site = Site::new("");
    let api = site.api();
    site.world.sql(
        "INSERT INTO rolesync.audit_events (actor, source, subject, activity)
         SELECT 'test', 'ui', CASE WHEN n < 5000 THEN 'group' ELSE 'unreadable' END, 'created'
         FROM generate_series(1, 5000) AS n",
    );
    let download =
        async { api.request("GET", "/api/v1/reports/audit.csv").send().await?.text().await };
    assert!(block_on(download).is_err());
    site.daemon.wait_for_log("A download was cut off");
}
