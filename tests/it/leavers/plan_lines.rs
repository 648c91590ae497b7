//! A plan never describes an inactive user as if they had access.

use crate::support::files::*;
use crate::support::{Exit, World};

const HEADER: &str = "name,email,User State,Last Day\n";

#[test]
fn the_line_of_an_inactive_user_says_that_they_are_inactive() {
    let world = World::new();
    world.configure("files.columns.end_date = 'Last Day'");
    let rows = "Ada,ada@example.com,ACTIVE,\n\
        Bob,bob@example.com,DELETED,\n\
        Cy,cy@example.com,ACTIVE,2020-01-31\n";
    world.write(USERS, format!("{HEADER}{rows}"));
    for command in [&["sync", "--dry-run"][..], &["runs", "1"]] {
        world
            .run(command)
            .expect(Exit::Done)
            .says("ada@example.com created: name Ada\n")
            .says("bob@example.com created: name Bob; inactive, because they have left\n")
            .says("2020-01-31; inactive, because of their start or end date\n");
    }

    world.sync(Exit::Done);
    world.run(&["suspend", "ada@example.com"]).expect(Exit::Done);
    let renamed = rows.replace("Ada,", "Ada L,").replace("Bob,", "Bob M,");
    world.write(USERS, format!("{HEADER}{renamed}"));
    world
        .run(&["sync", "--dry-run"])
        .expect(Exit::Done)
        .says("name Ada → Ada L; inactive, because they are suspended\n")
        .says("name Bob → Bob M; inactive, because they have left\n");
}
