//! `demo --serve`.

use std::net::TcpListener;

use super::client::Client;
use crate::support::{Daemon, Exit, World};

#[test]
fn the_served_demo_prints_a_link_that_signs_in_and_stops_cleanly() {
    let world = World::new();
    let dir = tempfile::tempdir().unwrap();
    // As root, the embedded database runs as another user, who must reach its folder.
    let open = std::os::unix::fs::PermissionsExt::from_mode(0o755);
    std::fs::set_permissions(dir.path(), open).unwrap();
    let demo = Daemon::spawn(world.command(&["demo", "--serve", dir.path().to_str().unwrap()]));
    demo.wait_for_log("Press Ctrl-C to stop");
    let log = demo.log();
    assert!(
        log.contains("= assignment tomas@example.com → \"Onboarding Buddy\" (source ui)"),
        "{log}"
    );
    let link = log.split_whitespace().find(|word| word.starts_with("http://127.0.0.1:")).unwrap();

    let admin = Client::new(link.split("/sign-in").next().unwrap()).sign_in(link);
    admin.get("/roles?source=ui").says("Onboarding Buddy");
    admin.get("/orgs").says("Lisbon Office").says("Fire Warden");
    let page =
        admin.get("/overview").says("is held and waits").says("2 failed runs").says("See them");
    let held = page.body.split("href=\"/runs/").nth(1).unwrap().split('"').next().unwrap();
    admin.get(&format!("/runs/{held}")).says("1 person gains “Account Owner”");
    admin.get("/runs?status=held").says("Held, then approved");
    assert!(admin.get("/users?limit=1000").body.matches("@example.com").count() > 300);
    demo.stop();
}

#[test]
fn the_demo_says_at_once_when_its_address_is_taken() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let ran = World::new().run(&["demo", "--serve", "--listen", &address]);
    ran.expect(Exit::Failed).says("--listen").never_says("Day 1");
}
