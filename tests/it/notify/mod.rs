//! Mail and webhooks.

mod chat;
mod mail;

use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use serde_json::Value;

use crate::support::files::*;
use crate::support::fixtures::{held, synced_company};
use crate::support::postgres::Sql;
use crate::support::smtp::Smtp;
use crate::support::{Exit, World, block_on, eventually, free_port};

fn configure_mail(world: &World) -> u16 {
    let port = free_port();
    world.configure(&format!("mail = {{ url = 'smtp://127.0.0.1:{port}', from = 'Sync <sync@example.com>', ops = ['ops@example.com'] }}"));
    port
}

fn recipients(smtp: &Smtp) -> Vec<String> {
    smtp.mails().into_iter().flat_map(|mail| mail.recipients).collect()
}

/// A receiver that answers 503 to its first `outages` calls.
fn webhook(world: &World, outages: usize) -> impl Fn() -> Vec<Value> + use<> {
    receiver(world, outages, 503)
}

/// Returns the calls that come after the outages.
fn receiver(world: &World, outages: usize, status: u16) -> impl Fn() -> Vec<Value> + use<> {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let seen = calls.clone();
    let receive = async move |axum::Json(body): axum::Json<Value>| {
        let mut calls = seen.lock().unwrap();
        calls.push(body);
        let status = StatusCode::from_u16(if calls.len() > outages { 200 } else { status });
        (status.unwrap(), [("retry-after", "600")], "not now,\n at /hook-s3cret")
    };
    block_on(async {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        world.configure(&format!(
            "webhook.url = 'http://{}/hook-s3cret'",
            listener.local_addr().unwrap()
        ));
        tokio::spawn(
            axum::serve(
                listener,
                axum::Router::new().route("/hook-s3cret", axum::routing::post(receive)),
            )
            .into_future(),
        );
    });
    move || calls.lock().unwrap().iter().skip(outages).cloned().collect()
}

#[test]
fn operators_hear_once_of_each_trouble_and_of_the_recovery() {
    let world = held();
    let (smtp, calls) = (Smtp::listen(configure_mail(&world)), webhook(&world, 0));
    let good = users(numbered(100));
    let days = [
        (users(numbered(50)), 4),
        (users(numbered(40)), 4),
        (String::new(), 1),
        (good.clone() + "x,<!channel>\n", 3),
        (good, 0),
    ];
    for (text, code) in days {
        world.write(USERS, text);
        world.run(&["sync", "--dry-run"]).expect(code);
        world.sync(code);
        world.sync(code);
    }
    assert_eq!(
        calls().iter().map(|call| &call["event"]).collect::<Vec<_>>(),
        ["held", "held", "failed", "rejected", "recovered"]
    );
    assert!(calls()[0]["text"].as_str().unwrap().contains("rolesync approve 4"));
    assert!(calls()[3]["text"].as_str().unwrap().contains("&lt;!channel&gt;"));
    assert_eq!(recipients(&smtp), ["ops@example.com"; 5]);
    assert!(smtp.mails()[2].headers.contains("Subject: rolesync: run 10 failed"));
}

#[test]
fn an_outage_of_mail_and_webhook_fails_nothing_and_loses_nothing() {
    let world = synced_company();
    let (port, calls) = (configure_mail(&world), webhook(&world, 1));
    world.write(ASSIGNMENTS, assignments(["cy=Coach", "zed=Coach"]));
    world
        .run(&["sync", "--log-level", "trace"])
        .expect(Exit::RejectedRows)
        .says("waits in the outbox")
        .never_says("hook-s3cret");
    assert_eq!(world.count("outbox WHERE sent_at IS NULL"), 3);

    let smtp = Smtp::listen(port);
    let _replicas = (world.daemon(), world.daemon());
    eventually("the outbox is empty", || world.count("outbox WHERE sent_at IS NULL") == 0);
    let mut recipients = recipients(&smtp);
    recipients.sort();
    assert_eq!(
        (recipients, calls().len()),
        (vec!["cy@example.com".to_owned(), "ops@example.com".to_owned()], 1)
    );
}

#[test]
fn a_person_gets_one_mail_for_a_run_that_gave_them_roles() {
    let world = World::with_company();
    let smtp = Smtp::listen(configure_mail(&world));
    world.configure("mail.ops = []\nguard.max_removals = 0");
    world.sync(Exit::Done);
    world.write(USERS, users(["ada", "bob", "cy", "nobody"]));
    world.write(ASSIGNMENTS, assignments(["ada=Author", "nobody=Coach", "cy=Author", "cy=Coach"]));
    world.run(&["sync", "--dry-run"]).expect(Exit::Held);
    world.sync(Exit::Held);
    assert_eq!((recipients(&smtp).len(), world.count("outbox")), (0, 0));

    world.run(&["approve", "3"]).expect(Exit::Done);
    world.sync(Exit::Done);
    assert_eq!(recipients(&smtp), ["cy@example.com"]);
    assert!(smtp.mails()[0].body.contains("  - Author\n  - Coach\n"));
    assert_eq!(
        world.count("outbox WHERE next_attempt_at IS NULL AND last_error LIKE '%no such mailbox%'"),
        1
    );
}

#[test]
fn the_first_load_mails_only_when_asked_and_a_failed_commit_never() {
    let world = World::with_company();
    let smtp = Smtp::listen(configure_mail(&world));
    world.configure("mail.ops = []\nmail.first_load = true");
    world.run(&["migrate"]).expect(Exit::Done);
    Sql::connect(&world.superuser_url).run(
        "CREATE FUNCTION veto() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''veto''; END';
         CREATE CONSTRAINT TRIGGER veto AFTER INSERT ON rolesync.users INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION veto()",
    );
    world.sync(Exit::Failed);
    assert_eq!(world.count("outbox"), 0);
    world.sql("DROP TRIGGER veto ON rolesync.users");
    world.sync(Exit::Done);
    assert_eq!(recipients(&smtp), ["ada@example.com", "bob@example.com"]);
}

#[test]
fn line_breaks_and_markup_in_names_stay_text() {
    let world = synced_company();
    let smtp = Smtp::listen(configure_mail(&world));
    world.write(USERS, users(["ada", "bob"]) + "\"Cy\nBcc: spy@example.com\",cy@example.com\n");
    world.write(ASSIGNMENTS, assignments(["cy=Placeholder"]));
    world.add_ui_role("Placeholder");
    // Only SQL can put a line break into a role's name, here between the plan and the mail.
    Sql::connect(&world.superuser_url).run(
        r"CREATE FUNCTION odd() RETURNS trigger LANGUAGE plpgsql
              AS $$BEGIN NEW.role_name := E'<b>Boss</b>\r\nBcc: spy@example.com\r\n.\r\n'; RETURN NEW; END$$;
          CREATE TRIGGER odd BEFORE INSERT ON rolesync.audit_events FOR EACH ROW EXECUTE FUNCTION odd()",
    );
    world.sync(Exit::Done);
    let [mail] = &smtp.mails()[..] else { panic!("{:?}", smtp.mails()) };
    assert_eq!(mail.recipients, ["cy@example.com"]);
    assert!(mail.headers.contains("Content-Type: text/plain") && !mail.headers.contains("spy"));
    assert_eq!(mail.headers.matches("MIME-Version: 1.0").count(), 1);
    assert!(
        mail.body.contains("Hello Cy Bcc: spy@example.com,")
            && mail.body.contains("  - <b>Boss</b>  Bcc: spy@example.com  ."),
        "{}",
        mail.body
    );
}

#[test]
fn alerts_keep_their_order_follow_their_cause_and_pass_an_address_that_is_declined() {
    let world = synced_company();
    let (smtp, calls) = (Smtp::listen(configure_mail(&world)), webhook(&world, 2));
    world.configure("mail.ops = ['barred@example.com', 'ops@example.com']");
    let with_bad_row = |count| users(numbered(count)) + "x,bad\n";
    world.remove(ASSIGNMENTS);
    for (text, code) in
        [(String::new(), 1), ("junk".to_owned(), 1), (with_bad_row(1), 3), (with_bad_row(2), 3)]
    {
        world.write(USERS, text);
        world.sync(code);
    }
    assert_eq!(calls().iter().map(|call| &call["run"]).collect::<Vec<_>>(), [2, 3, 4]);
    assert_eq!(recipients(&smtp), ["ops@example.com"; 3]);
    assert_eq!(world.count("outbox WHERE next_attempt_at IS NOT NULL"), 3);
}

#[test]
fn the_first_users_are_the_first_load_even_after_an_org_feed() {
    let world = World::new();
    configure_mail(&world);
    world.write(ORGS, "ParentOrgId|OrgCustomerId|OrgTitle\nGAL|1|One\n");
    world.sync(Exit::Done);
    world.write_company();
    world.sync(Exit::Done);
    assert_eq!(world.count("outbox"), 0);
}
