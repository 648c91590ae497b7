//! `[files.sets.NAME]`: files of several systems in one run.

use super::run;
use crate::support::files::*;
use crate::support::fixtures::problems;
use crate::support::{Exit, World};

const CONFIG: &str = "
[files]
filter = 'Kind=Staff'
columns = { employee_id = 'No', state = 'Status' }
states = { active = ['A'], inactive = ['T'] }
[files.sets.temps]
user_file = 'agency_*.csv'
id_prefix = 'T-'
columns = { employee_id = 'Ref', name = 'Who', email = 'Contact', manager_id = 'Lead' }
";
const EMPLOYEES: &str = "No,name,email,Status,Kind\n1,ann,ann@example.com,A,Staff\n";

fn write_temps(world: &World, day: &str, rows: &str) {
    let path = format!("import/user/internal/agency_{day}.csv");
    world.write(&path, format!("Ref;Who;Contact;Lead\n{rows}"));
}

#[test]
fn a_set_has_its_own_layout_and_its_prefix_reaches_every_id() {
    let world = World::new();
    world.configure(CONFIG);
    world.write(USERS, EMPLOYEES);
    write_temps(&world, "2021-03-01", "1;bob;bob@example.com;\n2;cy;cy@example.com;1\n");
    world.write(
        "import/user/internal/user_role/temps_role.csv",
        roles(["Lead; users=manager_direct=1"]),
    );
    world.write("import/user/internal/user_role/temps_user_role.csv", "Id,CustomRole\n1,Lead\n");
    assert_eq!(problems(&world.sync(Exit::Done)), [""; 0]);
    assert_eq!(
        world.sql("SELECT concat_ws(' ', name, employee_id, nullif(manager_email, '')) FROM rolesync.users ORDER BY name"),
        ["ann 1", "bob T-1", "cy T-2 bob@example.com"]
    );
    assert_eq!(world.assignments(), ["bob|Lead|csv"]);
    assert_eq!(world.sql("SELECT user_scope_value FROM rolesync.roles"), ["bob@example.com"]);

    write_temps(&world, "2021-03-02", "1;bob;bob@example.com;\n");
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ann", "bob"]);
}

#[test]
fn the_dated_deltas_of_a_set_are_each_applied() {
    let world = World::new();
    world.configure(CONFIG);
    world.configure("files.mode = 'incremental'");
    world.write(USERS, EMPLOYEES);
    write_temps(&world, "2021-03-01", "1;bob;bob@example.com;\n");
    write_temps(&world, "2021-03-02", "2;cy;cy@example.com;1\n");
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ann", "bob", "cy"]);
}

#[test]
fn a_set_without_columns_is_read_like_the_main_file() {
    let world = World::new();
    world.configure(
        "files.columns = { employee_id = 'No', state = 'Status' }\nfiles.sets.east.id_prefix = 'E'",
    );
    world.write(USERS, "No,name,email,Status\n1,ann,ann@example.com,Active\n");
    world.write(
        "import/user/internal/east.csv",
        "No,name,email,Status\n1,bob,bob@example.com,Retired\n",
    );
    world.sync(Exit::Done);
    assert_eq!(world.active_users(), ["ann"]);
    assert_eq!(world.sql("SELECT employee_id FROM rolesync.users ORDER BY name"), ["1", "E1"]);
}

#[test]
fn map_prints_the_tables_of_a_set() {
    let export = "Worker,Mail,Enabled\nBob Birch,b@example.com,no\n";
    run("", export, &["map", "user.csv", "--set", "temps"])
        .expect(Exit::Done)
        .says("[files.sets.temps.columns]")
        .says("[files.sets.temps.states]")
        .says("1 person, 1 marked as having left")
        .never_says("[files]")
        .never_says("user_file");
    run("", export, &["map", "user.csv", "--set", "role"]).expect(Exit::Usage);
    run("files.sets.temps.columns.emial = 'X'", export, &["check", "user.csv"])
        .expect(Exit::Usage)
        .says("files.sets.temps.columns");
}
