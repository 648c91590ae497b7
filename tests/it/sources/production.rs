//! The step of docs/production.md that needs an SFTP server. The manual's own test runs the others.

use std::fs;

use super::site::{Kind, Site};
use crate::support::Exit;

const PAGE: &str = include_str!("../../../docs/production.md");
const SHOWN_URL: &str = "sftp://rolesync@sftp.example.com/outbound";

/// The text of the page's first block whose opening fence is followed by `info`.
fn block(info: &str) -> &'static str {
    let (_, rest) = PAGE.split_once(&format!("```{info}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
fn the_set_up_guide_leads_to_a_decision_over_sftp() {
    let site = Site::new(Kind::Sftp);
    let sshd = site.sshd();
    site.write("outbound/workers.csv", block("csv file=drop/workers.csv"));
    site.write("outbound/role.csv", block("csv file=drop/role.csv"));
    fs::write(site.path("database-url"), &site.database_url).unwrap();
    fs::copy(sshd.path("client"), site.path("id_ed25519")).unwrap();

    let url = sshd.url(&site.in_drop("outbound"));
    let source = block("toml")
        .replace(SHOWN_URL, &url)
        .replace("SHA256:FINGERPRINT", &sshd.fingerprint("ed25519"));
    let mut config: toml::Table = block("toml file=rolesync.toml").parse().unwrap();
    config.extend(source.parse::<toml::Table>().unwrap());
    fs::write(site.path("rolesync.toml"), config.to_string()).unwrap();

    let findings = site.run(&["doctor"]).expect(Exit::Done).stdout.replace(&url, SHOWN_URL);
    assert!(findings.lines().all(|line| line.starts_with("ok ")), "{findings}");
    assert!(findings.contains(block("text")), "{findings}");

    site.sync(Exit::Done);
    let allowed = |email: &str| {
        site.sql(&format!(
            "SELECT role_name FROM rolesync.decide('{email}', 'approve', 'invoice', 'Europe')
             WHERE allowed"
        ))
    };
    assert_eq!(allowed("amara@example.com"), ["Approver"]);
    assert_eq!(allowed("yuki@example.com"), [""; 0]);
}
