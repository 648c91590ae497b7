//! What every kind of source does alike.

use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;
use std::process::Command;

use super::for_sources;
use super::servers::{SECRET, set_mode};
use super::site::{Site, without_root_powers};
use crate::support::files::{self, ASSIGNMENTS, ROLES, USERS};
use crate::support::{Daemon, Exit, Ran, eventually};

const ROLE_FOLDER: &str = "import/user/internal/user_role";

for_sources!(all:
    a_drop_loads_and_a_second_run_changes_nothing,
    names_match_in_any_letter_case,
    an_absent_optional_file_keeps_its_rows,
    a_missing_root_fails_the_run,
    an_unreadable_file_or_folder_is_not_absent,
    a_folder_in_place_of_a_file_is_not_absent,
    a_file_over_the_limit_is_refused_from_the_listing,
    an_upload_in_progress_is_waited_for,
    an_upload_under_a_temporary_name_is_waited_for,
    a_file_that_never_settles_fails_the_run,
    checksums_must_match,
    the_guard_holds_a_cut_off_export,
    a_watching_daemon_syncs_a_changed_file,
    doctor_checks_the_source,
    doctor_notices_a_forbidden_download,
    no_secret_is_logged_at_any_level,
);
for_sources!([Local, Sftp, ProSftp, Ftp]: links_are_followed_and_a_dangling_one_is_not_absent);
for_sources!([Sftp, Ftps]: the_daemon_loads_on_its_schedule, the_daemon_loads_on_a_signal);

fn a_drop_loads_and_a_second_run_changes_nothing(site: Site) {
    fs::create_dir(site.in_drop("import/org")).unwrap();
    site.write("import/user/internal/user - Cöpy.csv", files::users(["eve"]));
    site.loads_company();
    site.run(&["sync"]).expect(Exit::Done).says("user - Cöpy.csv");
    assert_eq!(site.statuses(), ["applied", "unchanged"]);
}

fn names_match_in_any_letter_case(site: Site) {
    for (from, to) in [
        (ROLES, "import/user/internal/user_role/Role.CSV"),
        (ROLE_FOLDER, "import/user/internal/UserRole"),
        (USERS, "import/user/internal/Users.csv"),
        ("import", "IMPORT"),
    ] {
        fs::rename(site.in_drop(from), site.in_drop(to)).unwrap();
    }
    site.loads_company();
}

fn an_absent_optional_file_keeps_its_rows(site: Site) {
    site.loads_company();
    site.remove(ROLES);
    site.remove(ASSIGNMENTS);
    site.loads_company();
    fs::remove_dir(site.in_drop(ROLE_FOLDER)).unwrap();
    site.loads_company();
}

fn a_missing_root_fails_the_run(site: Site) {
    fs::rename(site.path("drop"), site.path("moved")).unwrap();
    site.fails("the drop folder").says("source.url");
    fs::rename(site.path("moved"), site.path("drop")).unwrap();
    site.loads_company();
}

/// Servers show a folder that may only be entered, or only be read, as empty.
fn an_unreadable_file_or_folder_is_not_absent(site: Site) {
    for (path, mode) in [(ROLES, 0), (ROLE_FOLDER, 0), (ROLE_FOLDER, 0o111), (ROLE_FOLDER, 0o444)] {
        set_mode(&site.in_drop(path), mode);
        site.fails(&format!(" {path}: ")).says("Give the");
        set_mode(&site.in_drop(path), 0o755);
    }
    site.loads_company();
}

fn a_folder_in_place_of_a_file_is_not_absent(site: Site) {
    site.remove(ROLES);
    fs::create_dir(site.in_drop(ROLES)).unwrap();
    site.fails("role.csv is a folder");
}

fn a_file_over_the_limit_is_refused_from_the_listing(site: Site) {
    fs::File::create(site.in_drop(USERS)).unwrap().set_len(5 << 30).unwrap();
    site.fails("5368709120 bytes, which is over the limit of 1 GiB");
}

fn links_are_followed_and_a_dangling_one_is_not_absent(site: Site) {
    for (path, target) in [(USERS, "people"), (ROLE_FOLDER, "roles")] {
        symlink(site.path(target), site.path("link")).unwrap();
        fs::rename(site.in_drop(path), site.path("aside")).unwrap();
        fs::rename(site.path("link"), site.in_drop(path)).unwrap();
        site.fails(&format!("{path} is a link to something that is missing"));
        fs::rename(site.path("aside"), site.path(target)).unwrap();
    }
    site.loads_company();
}

/// Starts a sync, and keeps adding blank lines to `path` until the sync says `text`.
fn sync_while_growing(site: &Site, path: &str, text: &str) -> Daemon {
    site.set("settle = '1s'");
    let mut upload =
        fs::File::options().create(true).append(true).open(site.in_drop(path)).unwrap();
    let sync = Daemon::spawn(site.command(&["sync", "--log-level", "info"]));
    eventually(text, || {
        upload.write_all(b"\n").unwrap();
        let log = sync.log();
        assert!(log.contains(text) || !log.contains("error: "), "{log}");
        log.contains(text)
    });
    sync
}

fn finishes_with_the_whole_file(site: Site, growing: &str) {
    site.write(USERS, files::users(["ada", "bob"]));
    let mut sync = sync_while_growing(&site, growing, "still changing");
    site.write(USERS, files::users(["ada", "bob", "cy"]));
    assert_eq!(sync.wait(), Some(0));
    assert_eq!(site.active_users(), ["ada", "bob", "cy"]);
}

fn an_upload_in_progress_is_waited_for(site: Site) {
    finishes_with_the_whole_file(site, USERS);
}

fn an_upload_under_a_temporary_name_is_waited_for(site: Site) {
    finishes_with_the_whole_file(site, &format!("{USERS}.filepart"));
}

fn a_file_that_never_settles_fails_the_run(site: Site) {
    let mut sync = sync_while_growing(&site, USERS, "user.csv is still changing after 6 waits");
    assert_eq!(sync.wait(), Some(1));
    assert_eq!(site.count("users"), 0);
    site.loads_company();
}

fn checksums_must_match(site: Site) {
    let write_sums = |names: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("sha256sum {names} > SHA256SUMS")]);
        assert!(
            shell.current_dir(site.in_drop("import/user/internal")).status().unwrap().success()
        );
    };
    write_sums("user.csv");
    site.fails("role.csv is not listed in import/user/internal/SHA256SUMS");
    write_sums("user.csv user_role/*.csv");
    site.loads_company();
    site.write(USERS, files::users(["ada", "bob"]));
    site.fails("user.csv does not match import/user/internal/SHA256SUMS");
    write_sums("user.csv user_role/*.csv");
    site.sync(Exit::Done);
    assert_eq!(site.active_users(), ["ada", "bob"]);
}

fn the_guard_holds_a_cut_off_export(site: Site) {
    site.write(USERS, files::users(files::numbered(30).chain(["ada".into(), "bob".into()])));
    site.sync(Exit::Done);
    let before = site.state();
    site.write_company();
    assert_eq!(site.sync(Exit::Held)["status"], "held");
    assert_eq!(site.state(), before);
}

fn a_watching_daemon_syncs_a_changed_file(site: Site) {
    site.loads_company();
    site.configure("schedule.enabled = true\nschedule.cron = '0 0 29 2 *'\nschedule.watch = '1s'");
    let daemon = site.daemon();
    site.write(USERS, files::users(["ada", "bob", "cy", "di"]));
    eventually("di is loaded", || site.active_users().len() == 4);
    daemon.stop();
}

fn doctor_checks_the_source(site: Site) {
    site.run(&["migrate"]).expect(Exit::Done);
    site.run(&["doctor"]).expect(Exit::Done).never_says(SECRET);
    fs::rename(site.path("drop"), site.path("moved")).unwrap();
    site.run(&["doctor"]).expect(Exit::Failed).says("the drop folder").never_says(SECRET);
}

fn doctor_notices_a_forbidden_download(site: Site) {
    // Larger than any buffer, so that doctor hangs up in the middle of it.
    site.write(USERS, files::users(["ada"]) + &"\n".repeat(12 << 20));
    site.run(&["doctor"]).expect(Exit::Done);
    set_mode(&site.in_drop(ASSIGNMENTS), 0);
    let ran = Ran::from(without_root_powers(site.command(&["doctor"])).output().unwrap());
    ran.expect(Exit::Failed).says(&format!("cannot read {ASSIGNMENTS}")).says("Found ");
}

fn no_secret_is_logged_at_any_level(site: Site) {
    let as_bytes = format!("{:?}", SECRET.as_bytes());
    let by_flag = site.command(&["sync", "--log-level", "trace"]);
    let mut by_variable = site.command(&["sync"]);
    by_variable.env("RUST_LOG", "trace,suppaftp=trace,russh=trace,reqwest=trace");
    for mut command in [by_flag, by_variable] {
        let ran = Ran::from(command.output().unwrap()).expect(Exit::Done).says("Downloaded a file");
        ran.never_says(SECRET).never_says(as_bytes.trim_matches(['[', ']']));
    }
}

fn the_daemon_loads_on_its_schedule(site: Site) {
    site.configure("schedule.enabled = true\nschedule.cron = '*/2 * * * * *'");
    let daemon = site.daemon();
    assert_eq!(site.wait_for_runs(2)[..2], ["applied", "unchanged"]);
    daemon.stop();
    assert_eq!(site.assignments(), ["ada|Author|csv", "bob|Coach|csv"]);
}

fn the_daemon_loads_on_a_signal(site: Site) {
    let daemon = site.daemon();
    daemon.sync_now();
    assert_eq!(site.wait_for_runs(1), ["applied"]);
    site.add_ui_role("Auditor");
    site.add_ui_assignment("cy", "Auditor");
    site.write(ASSIGNMENTS, files::assignments(["ada=Coach"]));
    daemon.sync_now();
    assert_eq!(site.wait_for_runs(2), ["applied", "applied"]);
    assert_eq!(site.assignments(), ["ada|Coach|csv", "cy|Auditor|ui"]);
    daemon.stop();
}
