//! What is erased is nowhere in the database, and all else stays.

mod attribute;
mod leavers;
mod names;
mod periods;
mod person;
mod rows;

use std::process::Command;

use crate::support::files::USERS;
use crate::support::{World, program};

/// Those of the words that a dump of the database holds, with its kept files unpacked.
fn traces<'w>(world: &World, words: &[&'w str]) -> Vec<&'w str> {
    let dump = Command::new(program("pg_dump"))
        .args(["--data-only", &world.database_url])
        .output()
        .unwrap();
    assert!(dump.status.success(), "{}", String::from_utf8_lossy(&dump.stderr));
    let mut bytes = dump.stdout;
    for part in world.sql("SELECT encode(data, 'hex') FROM rolesync.stored_files") {
        bytes.extend(zstd::decode_all(&hex::decode(part).unwrap()[..]).unwrap());
    }
    let text = String::from_utf8_lossy(&bytes).replace('\0', "").to_lowercase();
    words.iter().copied().filter(|word| text.contains(&word.to_lowercase())).collect()
}

fn site(config: &str) -> World {
    let world = World::new();
    world.configure(config);
    world.configure("files.columns.employee_id = 'Nr'");
    world
}

/// Ada, and these rows. `@` at the end of a cell stands for `@example.com`.
fn staff(rows: &str) -> String {
    format!("Nr,name,email,User State,manager,Note\nE1,Ada,ada@,,,\n{rows}")
        .replace("@,", "@example.com,")
}

#[track_caller]
fn sync(world: &World, rows: &str, exit: impl Into<i32>) -> String {
    world.write(USERS, staff(rows));
    world.sync(exit)["run"].to_string()
}

fn names(world: &World) -> Vec<String> {
    world.sql("SELECT name FROM rolesync.users ORDER BY name")
}
