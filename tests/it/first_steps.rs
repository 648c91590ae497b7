//! `init`, `demo`, `completions` and the embedded database.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use nix::sys::signal::Signal;

use crate::support::postgres::{unprivileged, unprivileged_dir};
use crate::support::{Exit, Ran, World, eventually};

fn server_runs(dir: &Path) -> bool {
    dir.join("rolesync-data/postgres/postmaster.pid").exists()
}

#[test]
fn init_makes_a_set_up_that_works_as_it_is_and_is_never_overwritten() {
    let world = World::new();
    // Longer than a socket's path may be, and closed to every other user.
    let dir = format!("it's a {} folder", "long ".repeat(25));
    std::fs::set_permissions(world.path(""), PermissionsExt::from_mode(0o700)).unwrap();
    world.run(&["init", &dir]).expect(Exit::Done);
    world.run(&["init", &dir]).expect(Exit::Failed).says("left as it is");
    let run = |arguments: &[&str]| {
        Ran::from(world.command(arguments).current_dir(world.path(&dir)).output().unwrap())
    };
    run(&["check", "drop"]).expect(Exit::Done).never_says("warning");
    run(&["doctor"]).expect(Exit::Done).never_says("warning");
    run(&["sync"]).expect(Exit::Done).says("4 users created");
    assert!(!server_runs(&world.path(&dir)));
    run(&["sync"]).expect(Exit::Done).says("unchanged");
}

#[test]
fn every_commented_key_of_the_written_config_is_real() {
    let world = World::new();
    world.run(&["init", "new"]).expect(Exit::Done);
    let text = std::fs::read_to_string(world.path("new/rolesync.toml")).unwrap();
    let is_setting = |line: &str| {
        line.starts_with('[') || line.split_once(" = ").is_some_and(|(key, _)| !key.contains(' '))
    };
    let lines = text
        .lines()
        .map(|line| line.strip_prefix("# ").filter(|line| is_setting(line)).unwrap_or(line));
    let text = lines
        .collect::<Vec<_>>()
        .join("\n")
        .replace("url = \"file:drop\"", "url = \"sftp://hr@127.0.0.1/drop\"");
    std::fs::write(world.path("new/rolesync.toml"), text).unwrap();
    std::fs::write(world.path("new/sftp-password"), "x").unwrap();
    std::fs::write(world.path("new/webhook-url"), "http://127.0.0.1/hook").unwrap();
    world.run(&["--config", "new/rolesync.toml", "migrate"]).expect(Exit::Done);
}

#[test]
fn the_embedded_database_is_shared_and_stops_with_its_last_user_even_a_killed_one() {
    let world = World::with_company();
    world.configure("database.url = 'embedded'");
    let daemon = world.daemon();
    world.sync(Exit::Done);
    daemon.sync_now();
    daemon.wait_for_log("Run 2 left everything unchanged");
    daemon.stop();
    assert!(!server_runs(&world.path("")));

    let mut daemon = world.daemon();
    world.run(&["can", "ada@example.com", "edit", "course"]).expect(Exit::ALLOWED);
    assert!(server_runs(&world.path("")));
    daemon.signal(Signal::SIGKILL);
    daemon.wait();
    eventually("the server has stopped", || !server_runs(&world.path("")));
}

#[test]
fn missing_server_programs_are_explained() {
    let world = World::with_company();
    world.configure("database = { url = 'embedded', bin_dir = 'nowhere' }");
    world.run(&["sync"]).expect(Exit::Failed).says("Correct database.bin_dir");
}

#[test]
fn the_demo_works_for_an_ordinary_user_outside_the_checkout() {
    let dir = unprivileged_dir();
    // Through another process: a file that this one had open for writing could not be run yet.
    assert!(
        std::process::Command::new("cp")
            .arg(env!("CARGO_BIN_EXE_rolesync"))
            .arg(&dir)
            .status()
            .unwrap()
            .success()
    );
    let mut command = unprivileged(dir.join("rolesync"));
    command
        .args(["demo", "here"])
        .current_dir(&dir)
        .env("ROLESYNC_DATABASE__URL", "postgres://never-used");
    let ran = Ran::from(command.output().unwrap());
    let is_left_running = server_runs(&dir.join("here"));
    std::fs::remove_dir_all(dir).unwrap();
    ran.expect(Exit::Done).says("- user priya@example.com deactivated").says("UI").says(" run ");
    assert!(!is_left_running);
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        World::new()
            .run(&["completions", shell])
            .expect(Exit::Done)
            .says("rollback")
            .says("dry-run");
    }
}

#[test]
fn the_version_names_the_schema() {
    let world = World::new();
    let schema = crate::support::files::project_files("migrations", "sql").len();
    let printed = world.run(&["--version"]).expect(Exit::Done).stdout;
    assert_eq!(printed, format!("rolesync {} (schema {schema})\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn each_command_has_a_man_page() {
    let world = World::new();
    std::fs::create_dir(world.path("man")).unwrap();
    world.run(&["man-pages", "man"]).expect(Exit::Done);
    let page = |name: &str| std::fs::read_to_string(world.path("man").join(name)).unwrap();
    assert!(page("rolesync.1").contains(r"rolesync\-rollback(1)"));
    assert!(page("rolesync-token-create.1").contains(r"expires\-in"));
    world.run(&["man-pages", "missing"]).expect(Exit::Failed).says("Name a folder that exists");
}
