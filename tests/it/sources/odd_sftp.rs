//! SFTP servers that differ from OpenSSH.

use std::fs;
use std::time::Duration;

use russh::MethodKind;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::servers::scripted_sftp::Habit;
use super::servers::ssh_password::PasswordServer;
use super::servers::{Listener, SECRET};
use super::site::{Kind, Site};
use crate::support::Exit;
use crate::support::files::{self, ASSIGNMENTS, ROLES, USERS};

fn point_at(site: &Site, server: &PasswordServer, through: &Listener) {
    let place = format!("{}{}", through.address, site.path("drop").display());
    let fingerprint = &server.fingerprint;
    site.set(&format!(
        "url = 'sftp://hr:{SECRET}@{place}'\nhost_key_fingerprint = '{fingerprint}'"
    ));
}

pub fn serve(site: &Site, habit: Habit) -> PasswordServer {
    println!("{habit:?}");
    let server = PasswordServer::start(MethodKind::Password, Some(habit));
    point_at(site, &server, &server.listener);
    server
}

/// Makes the user file take many reads, and has `SHA256SUMS` vouch for every file.
fn stage_large_file(site: &Site, rows: usize) {
    let blank_rows: String = (0..rows).map(|row| " ".repeat(900 + row % 199) + "\n").collect();
    site.write(USERS, files::users(["ada", "bob"]) + &blank_rows + "cy,cy@example.com\n");
    let mut sums = std::process::Command::new("sha256sum");
    sums.args([USERS, ROLES, ASSIGNMENTS]).current_dir(site.path("drop"));
    site.write("import/user/internal/SHA256SUMS", sums.output().unwrap().stdout);
}

#[test]
fn every_file_arrives_whole_whatever_the_servers_habit() {
    let site = Site::new(Kind::Local);
    stage_large_file(&site, 1500);
    for habit in [
        Habit::Extended(0),
        Habit::Extended(2),
        Habit::BareStatus,
        Habit::EmptyPages,
        Habit::FullPaths,
        Habit::NoTypeBits,
        Habit::NoTypeAtAll,
        Habit::NoAttributes,
        Habit::RefusesLimits,
        Habit::FailsPastTheEnd,
        Habit::CutsReadsTo(102_400),
        Habit::CutsReadsTo(3001),
        Habit::Reorders,
    ] {
        let _server = serve(&site, habit);
        site.run(&["sync", "--log-level", "debug"]).expect(Exit::Done).says("SHA256SUMS");
        assert_eq!(site.active_users(), ["ada", "bob", "cy"]);
        assert_eq!(site.assignments(), ["ada|Author|csv", "bob|Coach|csv"]);
    }
}

#[test]
fn a_listing_that_never_ends_fails_the_run() {
    let site = Site::new(Kind::Local);
    let _server = serve(&site, Habit::NeverEnds);
    site.fails("never says that the listing has ended");
}

#[test]
fn a_status_of_any_code_is_reported_and_never_absence() {
    let site = Site::new(Kind::Local);
    for (name, code, message) in [
        ("role.csv", 17, "\"No\" (status 17). Check the network"),
        ("role.csv", 8, "(status 8). Check what the server allows"),
        ("user_role", 4000, "cannot list import/user/internal/user_role"),
    ] {
        let _server = serve(&site, Habit::Refuses(name, code));
        site.fails(message);
    }
}

#[test]
fn an_account_that_cannot_start_sftp_is_told_why() {
    let site = Site::new(Kind::Local);
    let _server = serve(&site, Habit::Chatters);
    site.fails("login scripts print nothing");
    let _server = serve(&site, Habit::Quits);
    site.fails("the session ended at once");
}

#[test]
fn a_mailbox_is_named_and_doctor_costs_it_one_file() {
    let site = Site::new(Kind::Local);
    let _server = serve(&site, Habit::DeletesOnceFetched);
    site.fails("A mailbox server that deletes each file after a download is not supported");
    site.write_company();
    site.run(&["doctor"]).expect(Exit::Failed).says("A mailbox");
    assert!(fs::exists(site.in_drop(ROLES)).unwrap());
}

/// Says `banner` once the client has spoken, and then relays with a pause after each 2 KB.
fn link_to(server: &PasswordServer, banner: String, pause: Duration) -> Listener {
    let address = server.listener.address;
    Listener::start("127.0.0.1", move |mut client| {
        let banner = banner.clone();
        let relaying = async move {
            client.readable().await?;
            client.write_all(banner.as_bytes()).await?;
            let (mut from_server, mut to_server) = TcpStream::connect(address).await?.into_split();
            let (mut from_client, mut to_client) = client.into_split();
            tokio::spawn(async move { tokio::io::copy(&mut from_client, &mut to_server).await });
            let mut buffer = [0; 2048];
            while let read @ 1.. = from_server.read(&mut buffer).await? {
                to_client.write_all(&buffer[..read]).await?;
                tokio::time::sleep(pause * read as u32 / 2048).await;
            }
            std::io::Result::Ok(())
        };
        async { drop(relaying.await) }
    })
}

#[test]
fn long_and_many_banner_lines_are_passed_over() {
    let site = Site::new(Kind::Local);
    let server = serve(&site, Habit::BareStatus);
    let banner = format!("{}\r\n\n", "Authorised use only. ".repeat(50)).repeat(100);
    let link = link_to(&server, banner, Duration::ZERO);
    point_at(&site, &server, &link);
    site.loads_company();
}

/// Not even one SSH packet of 32 KB gets through within the timeout.
#[test]
fn a_slow_transfer_that_keeps_moving_does_not_time_out() {
    let site = Site::new(Kind::Local);
    stage_large_file(&site, 40);
    let server = serve(&site, Habit::CutsReadsTo(102_400));
    let link = link_to(&server, String::new(), Duration::from_millis(400));
    point_at(&site, &server, &link);
    site.set("timeout = '5s'");
    site.loads_company();
}

#[test]
fn a_password_and_a_key_are_given_in_the_order_asked_for() {
    let site = Site::new(Kind::ProSftp);
    let key = site.proftpd().authorize_new_key(&["-t", "ecdsa"]);
    site.proftpd().configure("SFTPAuthMethods password+publickey");
    site.fails("the server requires a second login method (publickey)");
    site.set(&format!("private_key = {key:?}"));
    site.loads_company();
    site.proftpd().configure("SFTPAuthMethods publickey+password");
    site.loads_company();
}

#[test]
fn an_rsa_key_logs_in_without_server_sig_algs() {
    let site = Site::new(Kind::ProSftp);
    let key = site.proftpd().authorize_new_key(&["-t", "rsa", "-b", "2048"]);
    site.proftpd().configure("SFTPAuthMethods publickey\nSFTPOptions NoExtensionNegotiation");
    site.set(&format!("private_key = {key:?}"));
    site.loads_company();
}
