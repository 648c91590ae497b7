//! The config, secrets and logs.

use crate::support::postgres::PASSWORD;
use crate::support::{Exit, Ran, World};

#[test]
fn a_bad_config_names_the_key_and_the_remedy() {
    let world = World::with_company();
    let good = std::fs::read_to_string(world.path("rolesync.toml")).unwrap();
    let with = |extra: &str| format!("{extra}\n{good}");
    let in_schedule = |extra: &str| good.replace("[schedule]", &format!("[schedule]\n{extra}"));
    for (text, complaint) in [
        (
            in_schedule("timzone = 'UTC'"),
            "schedule.timzone is an unknown key: did you mean timezone?",
        ),
        (in_schedule("timezone = 'Europe/Berlim'"), "did you mean Europe/Berlin?"),
        (in_schedule("time = '25:00'"), "schedule.time: \"25:00\" is not a time of day"),
        (in_schedule("time = '01:00'\ncron = '0 1 * * *'"), "Keep one"),
        (in_schedule("cron = '0 0 31 2 *'"), "never matches any date"),
        (in_schedule("watch = 60"), "schedule.watch must be a duration with its unit"),
        (with("guard.max_removal_percent = 120"), "from 0 to 100"),
        (with("guard.max_removals = -1"), "guard.max_removals must be a whole number"),
        (with("policy.full_scope_features = ['skil']"), "did you mean skill?"),
        (with("http.listen = '8080'"), "http.listen must be an IP address and a port, such as"),
        (with("http.listen = 8080"), "http.listen must be an IP address and a port, such as"),
        (with("files.attributes = 1"), "files.attributes must be a list in square brackets"),
        (with("files.mode = 1"), "files.mode must be text"),
        (with("files.encoding = 'klingon'"), "not a known encoding"),
        (with("files.columns.emial = 'Work Mail'"), "did you mean email?"),
        (with("mail.url = 'smtp://127.0.0.1'"), "mail.from is missing"),
        (with("webhook.url_fil = 'x'"), "did you mean url_file?"),
        (with("webhook.url_file = 'absent'"), "cannot read"),
        (with("mail.password = s3cret-unquoted"), "line 1"),
        (
            good.replace("url = \"file:drop\"", ""),
            "source.url is missing. Set it to the drop folder",
        ),
        (good.replace("postgres://", "mysql://"), "database.url is not a Postgres URL"),
    ] {
        std::fs::write(world.path("rolesync.toml"), text).unwrap();
        let ran = world.run(&["sync"]).expect(Exit::Usage).says(complaint).never_says("s3cret");
        assert_eq!((ran.stdout.len(), ran.stderr.lines().count()), (0, 1));
    }
    world.run(&["--config", "absent.toml", "sync"]).expect(Exit::Usage).says("absent.toml");
    std::fs::remove_file(world.path("rolesync.toml")).unwrap();
    world.run(&["sync"]).expect(Exit::Usage).says("rolesync init");
}

#[test]
fn the_environment_overrides_any_key_and_can_be_the_whole_config() {
    let world = World::with_company();
    let run = |variables: &[(&str, &str)]| {
        Ran::from(world.command(&["sync"]).envs(variables.iter().copied()).output().unwrap())
    };
    let overrides = [
        ("DATABASE_URL", "postgres://meant-for-another-program"),
        ("ROLESYNC_POLICY__MAX_USERS_PER_ROLE", "0"),
        ("ROLESYNC_POLICY__FULL_SCOPE_FEATURES", "Skill, user"),
        ("ROLESYNC_FILES__REQUIRE_ALL_ENTITIES", "False"),
        ("ROLESYNC_ORG__ROOT", "007"),
        ("ROLESYNC_FILES__MODE", "FULL"),
    ];
    run(&overrides).expect(Exit::RejectedRows).says("max_users_per_role (0)");
    run(&[("ROLESYNC_GUARD__MIN_REMOVAL", "1")])
        .expect(Exit::Usage)
        .says("did you mean min_removals?");

    std::fs::remove_file(world.path("rolesync.toml")).unwrap();
    let source = [("ROLESYNC_SOURCE__URL", "file:drop"), ("ROLESYNC_SOURCE__SETTLE", "0s")];
    run(&[&source[..], &[("DATABASE_URL", &world.database_url)]].concat()).expect(Exit::Done);
    std::fs::write(world.path("url"), format!("{}\r\n", world.database_url)).unwrap();
    run(&[&source[..], &[("ROLESYNC_DATABASE__URL_FILE", "url")]].concat()).expect(Exit::Done);
}

#[test]
fn a_config_saved_by_windows_is_read_and_its_paths_start_at_the_file() {
    let world = World::with_company();
    let text = format!(
        "\u{feff}{}",
        std::fs::read_to_string(world.path("rolesync.toml")).unwrap().replace('\n', "\r\n")
    );
    std::fs::write(
        world.path("windows.toml"),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    let mut command =
        world.command(&["sync", "--config", world.path("windows.toml").to_str().unwrap()]);
    Ran::from(command.current_dir("/").output().unwrap())
        .expect(Exit::Done)
        .says("3 users created");
}

#[test]
fn logs_are_json_on_request_and_hold_no_secret_at_any_level() {
    let world = World::with_company();
    let run = || {
        Ran::from(
            world
                .command(&["sync", "--log-format", "json"])
                .env("RUST_LOG", "trace")
                .output()
                .unwrap(),
        )
    };
    let last_line = |ran: Ran| {
        ran.stderr
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
            .next_back()
            .unwrap()
    };
    assert_eq!(last_line(run().expect(Exit::Done).never_says(PASSWORD))["status"], "applied");

    world.configure(&format!(
        "database.url = '{}'",
        world.database_url.replace(PASSWORD, "wrong-s3cret")
    ));
    assert_eq!(
        last_line(
            run().expect(Exit::Failed).never_says("s3cret").says("Check the user and password")
        )["level"],
        "ERROR"
    );
    assert_eq!(world.sync(Exit::Failed)["status"], "failed");
    world.run(&["run"]).expect(Exit::Failed).says("Check the user and password");
}
