//! Trying a file first.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::json;

use super::browser::Browser;
use super::client::{Client, Reply};
use super::site::Site;
use crate::support::files;
use crate::support::fixtures::{codes, hundred_authors, staff};
use crate::support::{Exit, PATIENCE, World};

fn send(api: &Client, body: impl Into<reqwest::Body>) -> Reply {
    send_to(api, "/api/v1/trials", body)
}

fn send_to(api: &Client, path: &str, body: impl Into<reqwest::Body>) -> Reply {
    let request = api.request("POST", path);
    api.send(request.header("content-type", "multipart/form-data; boundary=\"cut\"").body(body))
}

fn upload(api: &Client, files: &[(&str, &str)]) -> Reply {
    let part = |(name, text): &(&str, &str)| {
        format!(
            "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n{text}\r\n"
        )
    };
    send(api, files.iter().map(part).collect::<String>() + "--cut--\r\n")
}

fn traces(world: &World) -> (Vec<String>, [usize; 4]) {
    (
        world.state(),
        ["sync_runs", "planned_events", "stored_files", "outbox"].map(|table| world.count(table)),
    )
}

#[test]
fn an_upload_shows_its_problems_and_its_plan_and_leaves_no_trace() {
    let (site, browser) = (Site::new(""), Browser::start(false));
    let path = site.world.path("March export.csv");
    std::fs::write(&path, files::users(["ada", "cy", "dee"]) + "Eve,eve\n").unwrap();
    browser
        .sign_in(&site.link("boss"))
        .press("Data source")
        .press("Try a file")
        .sees("at most 32 MiB");
    let before = traces(&site.world);
    browser.attach("Files", &path).press("Try");
    browser
        .sees("A sync would apply: 1 user created, 1 user deactivated")
        .sees("was read as user.csv");
    browser.sees("\"eve\" is not an email address").sees("1 person is deactivated");
    assert!(!browser.text().contains("role.csv"));
    assert_eq!(traces(&site.world), before);
}

#[test]
fn the_api_foretells_what_a_sync_then_does() {
    let site = Site::serve(hundred_authors(""), "");
    let api = site.api();
    let roles = files::roles(["Author; course=READ", "Owner; setting=FULL"]);
    let alone = upload(&api, &[("role.csv", &roles)]).expect(200).json();
    assert_eq!(
        json!([alone["would"], alone["impact"]["losing"], codes(&alone)]),
        json!(["apply", 100, []])
    );
    let refused =
        upload(&api, &[("user.csv", "name\nAda\n")]).expect(200).says("missing a column").json();
    assert_eq!(refused["would"], "fail");
    assert_eq!(upload(&api, &[("a.csv", &roles), ("b.csv", &roles)]).json()["would"], "fail");

    let users = staff(40, "");
    let tried = upload(&api, &[("role.csv", &roles), ("user.csv", &users)]).expect(200).json();
    site.world.write(files::USERS, &users);
    site.world.write(files::ROLES, &roles);
    site.world.remove(files::ASSIGNMENTS);
    let run = site.world.sync(Exit::Held);
    assert_eq!(json!([run["run"], tried["would"]]), json!([2, "hold"]));
    for member in ["counts", "impact", "message"] {
        assert_eq!(tried[member], run[member]);
    }
}

#[test]
fn an_upload_may_pass_the_usual_limit_but_not_its_own_and_must_be_whole() {
    let site = Site::new("");
    let api = site.api();
    let padded = files::users(["ada", "bob", "cy"]) + &"\n".repeat(2 << 20);
    assert_eq!(upload(&api, &[("user.csv", &padded)]).expect(200).json()["changes"], json!([]));
    upload(&api, &[("user.csv", &"x".repeat(32 << 20))]).expect(413).says("32 MiB");
    let head = "--cut\r\nContent-Disposition: form-data; name=file; filename=user.csv\r\n\r\n";
    for cut_off in
        ["", "--cut", "--cut\r\n--cut--", &format!("{head}name,email\nada,ada@example.com\n")]
    {
        send(&api, cut_off.to_owned()).expect(400).says("cut off");
    }
    upload(&api, &[]).expect(422).says("at least one file");
    upload(&api, &[("user.csv", ""); 101]).expect(400).says("more than 100 parts");
    // This is larger than the limit that axum has by default.
    upload(&api, &[("user.csv", &"x".repeat(3 << 20))]).expect(200);
    let in_latin_1 =
        b"--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"b\xfcro.csv\"\r\n\r\n\
        name,email\nAda,ada@example.com\n\r\n--cut--\r\n";
    let tried = send(&api, &in_latin_1[..]).expect(200).json();
    assert_eq!(tried["files"][0]["name"], "b\u{fffd}ro.csv");
}

#[test]
fn all_problems_are_a_download_that_a_spreadsheet_shows_as_text() {
    let (site, browser) = (Site::new(""), Browser::start(false));
    let bad_rows: String = (0..150).map(|number| format!("Zoë,=HYPERLINK({number})\n")).collect();
    let text = files::users(["ada", "bob", "cy"]) + &bad_rows;
    let path = site.world.path("user.csv");
    std::fs::write(&path, &text).unwrap();
    browser.sign_in(&site.link("boss")).press("Data source").press("Try a file");
    browser.attach("Files", &path).press("Try").sees("There are 150 problems of this kind");
    let sheet = browser.download("Download all problems", "problems.csv");
    assert_eq!(sheet.lines().count(), 1 + 150);
    assert!(sheet.contains(",'=HYPERLINK(149),") && sheet.contains("Zoë") && !sheet.contains(",="));

    let part = "--cut\r\nContent-Disposition: form-data; name=file; filename=user.csv\r\n\r\n";
    let body = format!("{part}{text}\r\n--cut--\r\n");
    assert_eq!(send_to(&site.api(), "/api/v1/trials/problems.csv", body).expect(200).body, sheet);
}

#[test]
fn an_upload_that_announces_too_much_is_refused_before_it_is_sent() {
    let site = Site::new("");
    let token = site.world.run(&["token", "create", "big", "--access", "admin"]).expect(Exit::Done);
    let host = site.base.trim_start_matches("http://");
    for path in ["/api/v1/trials", "/api/v1/user-uploads", "/api/v1/roles"] {
        for expect in ["", "Expect: 100-continue\r\n"] {
            let mut connection = TcpStream::connect(host).unwrap();
            connection.set_read_timeout(Some(PATIENCE)).unwrap();
            let head = format!(
                "POST {path} HTTP/1.1\r\nHost: {host}\r\nAuthorization: Bearer {}\r\n{expect}Content-Length: {}\r\n\r\n",
                token.stdout.trim(),
                (32 << 20) + 1,
            );
            connection.write_all(head.as_bytes()).unwrap();
            let status = BufReader::new(connection).lines().next().unwrap().unwrap();
            assert!(status.starts_with("HTTP/1.1 413"), "{path}: {status}");
        }
    }
    upload(&site.api(), &[("user.csv", &"x".repeat(80 << 20))]).expect(413).says("32 MiB");
}
