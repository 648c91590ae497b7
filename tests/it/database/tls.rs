//! The connection is never less safe than its URL asks.

use std::process::Command;

use super::follow_the_docs;
use crate::support::postgres::PASSWORD;
use crate::support::{Exit, Postgres, Ran, World};

/// Runs `doctor` from another folder than the config's.
fn doctor(world: &World, host: &str, options: &str) -> Ran {
    let url = world.database_url.replace("127.0.0.1", host);
    world.configure(&format!("database.url = '{url}?{options}'"));
    let mut command = world.command(&["doctor", "--config", "../rolesync.toml"]);
    command.current_dir(world.path("drop")).env("SSL_CERT_FILE", world.path("system.crt"));
    Ran::from(command.output().unwrap()).never_says(PASSWORD)
}

fn shell(world: &World, script: &str) {
    let output = Command::new("sh").args(["-ec", script]).current_dir(world.path("")).output();
    Ran::from(output.unwrap()).expect(Exit::Done);
}

fn present(server: &Postgres, world: &World) {
    let read = |name| std::fs::read_to_string(world.path(name)).unwrap();
    server.present(&read("server.crt"), &read("server.key"));
}

#[test]
fn an_option_that_asks_for_more_rules_out_clear_text() {
    let world = World::with_company();
    for option in [
        "ssl=true",
        "requiressl=1",
        "channel_binding=require",
        "ssl_mode=verify-full",
        "SSLMODE=require",
        "slmode=verify-ca",
        "useSSL=true",
        "gssencmode=require",
        "sslrootcert=system",
    ] {
        doctor(&world, "127.0.0.1", option).expect(Exit::Failed).says("turn on ssl at the server");
    }
    for option in
        ["", "ssl=false", "channel_binding=prefer", "sslmode=disable&sslrootcert=none.pem"]
    {
        doctor(&world, "127.0.0.1", option)
            .expect(Exit::Done)
            .says("is not encrypted")
            .never_says("ignored");
    }
    for option in ["schema=public", "connect_timeout=5", "sslsni=1"] {
        doctor(&world, "127.0.0.1", option).expect(Exit::Done).says("is ignored");
    }
    doctor(&world, "127.0.0.1", "sslmode=disable&ssl=true").expect(Exit::Usage).says("Remove one");
    doctor(&world, "127.0.0.1", "sslrootcert=none.pem")
        .expect(Exit::Usage)
        .says("/none.pem: No such file");
    doctor(&world, "127.0.0.1", "sslrootcert=rolesync.toml")
        .expect(Exit::Usage)
        .says("contains no certificate");
    world.configure(&format!("database.url = '{}'", world.database_url));
    for (variable, value, code) in
        [("PGSSLMODE", "verify_full", 2), ("PGCHANNELBINDING", "require", 1)]
    {
        Ran::from(world.command(&["migrate"]).env(variable, value).output().unwrap()).expect(code);
    }
}

#[test]
fn a_given_root_certificate_is_checked_and_doctor_says_how_far() {
    let server = Postgres::start();
    let world = World::on(&server);
    world.write_company();
    follow_the_docs(&world, "TLS", &[("HOST", "other")]);
    shell(&world, "mv server.crt other.crt; cp other.crt system.crt");
    follow_the_docs(&world, "TLS", &[("HOST", "localhost")]);
    present(&server, &world);
    for (host, options, code, message) in [
        ("localhost", "", 0, "is encrypted, but the server is not verified"),
        (
            "localhost",
            "sslmode=require&channel_binding=require",
            0,
            "channel_binding of database.url",
        ),
        ("localhost", "ssl_mode=verify-full", 0, "did you mean sslmode?"),
        ("localhost", "sslmode=require&sslrootcert=other.crt", 1, "Set sslrootcert"),
        ("localhost", "sslrootcert=other.crt", 1, "Set sslrootcert"),
        ("localhost", "sslrootcert=system", 1, "Set sslrootcert"),
        ("127.0.0.1", "sslmode=require&sslrootcert=server.crt", 0, "but not its name"),
        ("127.0.0.1", "sslmode=verify-full&sslrootcert=server.crt", 1, "subjectAltName"),
        ("localhost", "sslmode=verify-full&sslrootcert=server.crt", 0, "and name are verified"),
    ] {
        doctor(&world, host, options).expect(code).says(message);
    }
    world.sync(Exit::Done);
    shell(&world, "cp server.crt system.crt");
    doctor(&world, "localhost", "sslrootcert=system")
        .expect(Exit::Done)
        .says("and name are verified");
    doctor(&world, "127.0.0.1", "sslrootcert=system").expect(Exit::Failed).says("subjectAltName");
}

#[test]
fn certificates_made_as_the_postgres_manual_shows_get_their_remedy() {
    let server = Postgres::start();
    let world = World::on(&server);
    world.write_company();
    shell(
        &world,
        "openssl req -new -x509 -nodes -subj /CN=localhost -out server.crt -keyout server.key",
    );
    present(&server, &world);
    doctor(&world, "localhost", "sslmode=require").expect(Exit::Done);
    doctor(&world, "localhost", "sslrootcert=server.crt").expect(Exit::Failed).says("CA:FALSE");
    shell(
        &world,
        "mv server.crt root.crt; mv server.key root.key
         openssl req -new -nodes -subj /CN=localhost -out server.csr -keyout server.key
         openssl x509 -req -in server.csr -CA root.crt -CAkey root.key -CAcreateserial -out server.crt",
    );
    present(&server, &world);
    doctor(&world, "localhost", "").expect(Exit::Failed).says("Issue it again as version 3");
}
