//! Signing in to Box, and its ways of saying "not now" and "no".

use std::time::Duration;

use super::site::{Kind, Site};

#[test]
fn the_app_signs_in_once_as_an_enterprise_or_a_user() {
    let site = Site::new(Kind::BoxApi);
    site.loads_company();
    site.set("user_id = '7'");
    site.unset("enterprise_id");
    site.loads_company();
    let account = site.stand_in().account();
    let subjects = account
        .sign_ins
        .iter()
        .map(|form| format!("{} {}", form["box_subject_type"], form["box_subject_id"]));
    assert_eq!(subjects.collect::<Vec<_>>(), ["enterprise 42", "user 7"]);
}

#[test]
fn wrong_credentials_are_named() {
    let site = Site::new(Kind::BoxApi);
    site.set("client_secret = 'guess'");
    site.fails("The client credentials are invalid")
        .says("source.client_secret")
        .never_says("guess");
}

#[test]
fn a_token_is_renewed_when_refused_or_about_to_expire() {
    let site = Site::new(Kind::BoxApi);
    site.stand_in().account().script = vec![("/content", 401, None)];
    site.loads_company();
    assert_eq!(site.stand_in().account().sign_ins.len(), 2);
    site.stand_in().account().script = vec![("/items", 401, None); 2];
    site.fails("401");

    let site = Site::new(Kind::BoxApi);
    site.stand_in().account().token_seconds = 1;
    site.loads_company();
    let account = site.stand_in().account();
    assert_eq!(account.sign_ins.len(), account.requests_to("/2.0/").len());
}

#[test]
fn every_page_of_a_listing_is_read() {
    let site = Site::new(Kind::BoxApi);
    for number in 0..5 {
        site.write(&format!("import/user/internal/user_role/{number}.txt"), "");
    }
    site.stand_in().account().script = vec![("&marker=", 404, None)];
    site.fails("cannot list import/user/internal/user_role");
    site.loads_company();
}

#[test]
fn the_listed_version_is_downloaded_and_the_token_stays_with_the_api() {
    let site = Site::new(Kind::BoxApi);
    site.loads_company();
    let account = site.stand_in().account();
    assert_eq!(account.requests_to("/content?version=").len(), 3);
    let downloads = account.requests_to("/download/");
    assert_eq!(downloads.iter().map(|seen| seen.authorized).collect::<Vec<_>>(), [false; 3]);
}

#[test]
fn a_download_must_match_its_sha1() {
    let site = Site::new(Kind::BoxApi);
    site.stand_in().account().corrupts_downloads = true;
    site.fails("does not match the SHA-1");
}

#[test]
fn not_ready_and_slow_down_are_waited_out() {
    let site = Site::new(Kind::BoxApi);
    site.stand_in().account().script = vec![
        ("/token", 503, None),
        ("/items", 429, Some(2)),
        ("/content", 202, Some(2)),
        ("/download", 500, None),
    ];
    site.loads_company();
    let account = site.stand_in().account();
    for (part, least) in [("/token", 500), ("/items", 2000), ("/content", 2000), ("/download", 500)]
    {
        let seen = account.requests_to(part);
        assert_eq!(seen[0].uri, seen[1].uri);
        assert!(seen[1].at - seen[0].at >= Duration::from_millis(least), "{part}");
    }
}

#[test]
fn waiting_is_bounded() {
    let site = Site::new(Kind::BoxApi);
    for (status, seconds, attempts) in [(202, 0, 5), (429, 0, 5), (503, 0, 5), (429, 86_400, 1)] {
        site.stand_in().account().script = vec![("/content", status, Some(seconds)); 6];
        site.fails("Box is busy or the file is not ready");
        assert_eq!(site.stand_in().account().script.len(), 6 - attempts);
    }
    site.stand_in().account().script.clear();
    site.loads_company();
}

#[test]
fn a_listed_file_that_cannot_be_had_fails_the_run() {
    let site = Site::new(Kind::BoxApi);
    for (part, status) in
        [("/content", 403), ("/content", 404), ("/content", 204), ("/download", 404)]
    {
        site.stand_in().account().script = vec![(part, status, None)];
        site.fails(&format!("Box answered {status}"));
    }
    site.loads_company();
}
