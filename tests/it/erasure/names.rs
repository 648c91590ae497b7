//! A name or an id inside the text of another user or of a role.

use super::{site, traces};
use crate::support::files::*;
use crate::support::{Exit, World};

const ZOE: &str = "ZX773,Zoë Xylander,zx@example.com,,,,\n";

fn sync(world: &World, rows: &str) -> String {
    world.write(USERS, format!("Nr,name,email,manager,Mentor,Note,groups\n{rows}"));
    world.sync(Exit::Done)["run"].to_string()
}

fn mentors(world: &World) -> Vec<String> {
    world.sql("SELECT attributes ->> 'Mentor' FROM rolesync.users WHERE attributes ? 'Mentor' ORDER BY employee_id")
}

fn label_of_zoe(world: &World) -> String {
    world
        .sql("SELECT 'erased user ' || id FROM rolesync.users WHERE employee_id = 'ZX773'")
        .remove(0)
}

#[test]
fn a_name_goes_from_other_peoples_cells_in_any_spelling() {
    let world = site("");
    let others = |note: &str| {
        format!(
            "E1,Ada,ada@example.com,,\"Xylander, Zoë\",{note},\n\
             E2,Bob,bob@example.com,,Zoë Xylander (ZX773),,\n\
             E3,Cy,cy@example.com,,Di Dunn; XYLANDER ZOE [zx773],,\n\
             E4,Di Dunn,di@example.com,,Zoe\u{308} Xylander <zx@example.com>,,\n"
        )
    };
    world.write(USERS, format!("Nr,name,email,manager,Mentor,Note,groups\n{ZOE}{}", others("old")));
    world.run(&["sync", "--dry-run"]).expect(Exit::Done);
    sync(&world, &format!("{ZOE}{}", others("old")));
    world.run(&["suspend", "E3", "--reason", "Ask Xylander, Zoe first"]).expect(Exit::Done);
    world.sql(
        "INSERT INTO rolesync.roles (name, description) VALUES ('Local', 'Made by Zoë Xylander')",
    );
    let last = sync(&world, &others("new"));
    let label = label_of_zoe(&world);

    world
        .run(&["erase", "ZX773", "--yes"])
        .expect(Exit::Done)
        .says("user.csv in the drop")
        .never_says("Their name or id stays");
    assert_eq!(traces(&world, &["xylander", "zoe", "zoë", "zx773", "zx@"]), [""; 0]);
    assert_eq!(
        mentors(&world)[..3],
        [label.clone(), format!("{label} ({label})"), format!("Di Dunn; {label} [{label}]")]
    );

    world.run(&["rollback", &last]).expect(Exit::Done);
    assert_eq!(world.count("users WHERE attributes ->> 'Note' = 'old'"), 1);
    assert_eq!(traces(&world, &["xylander"]), [""; 0]);
}

#[test]
fn a_namesake_keeps_their_name_and_a_doubt_is_reported() {
    let world = site("");
    let others = |manager: &str| {
        format!(
            "E1,Ada,ada@example.com,,\"Xylander, Zoë\",,\n\
             E2,Bob,bob@example.com,,Zoë Xylander (ZX900),,\n\
             E3,Cy,cy@example.com,,Zoë Xylander-Ray,,\n\
             E4,Di,di@example.com,{manager},\"Xylander, Zoë\",,\n\
             E5,Zoë Xylander-Ray,ray@example.com,,,,\n\
             ZX900,Zoë Xylander,zx2@example.com,,,Zoë Xylander,\n"
        )
    };
    sync(&world, &format!("{ZOE}{}", others("zx@example.com")));
    sync(&world, &others("zx@example.com"));
    let label = label_of_zoe(&world);
    let note = "stays in the attribute \"Mentor\" of ada@example.com. It may mean another person";
    world.run(&["erase", "ZX773"]).expect(Exit::Done).says(note);
    world.run(&["erase", "ZX773", "--yes"]).expect(Exit::Done).says(note).never_says("\"Note\"");
    assert_eq!(
        mentors(&world),
        ["Xylander, Zoë", "Zoë Xylander (ZX900)", "Zoë Xylander-Ray", label.as_str()]
    );
    assert_eq!(
        world.count("users WHERE name = 'Zoë Xylander' AND attributes ->> 'Note' = name"),
        1
    );
}

#[test]
fn a_name_that_decides_access_stays_and_is_reported() {
    let world = site("");
    let others = "E1,Ada,ada@example.com,,Zoë Xylander,,Team Zoë Xylander\n\
                  E2,Bob,bob@example.com,,\"Xylander, Zoë\",,\n";
    world.write(ROLES, roles(["Coach; user=READ; users=Mentor=Zoë Xylander"]));
    sync(&world, &format!("{ZOE}{others}"));
    sync(&world, others);
    world.sql("INSERT INTO rolesync.user_groups (name) VALUES ('Friends of Zoe Xylander')");
    let label = label_of_zoe(&world);
    let in_scope =
        "SELECT email FROM rolesync.scope_members(1) JOIN rolesync.users ON id = user_id";
    assert_eq!(world.sql(in_scope), ["ada@example.com"]);

    world
        .run(&["erase", "ZX773", "--yes"])
        .expect(Exit::Done)
        .says("the attribute \"Mentor\" of ada@example.com. A role's scope or rule uses")
        .says("the scope or rule of the role \"Coach\"")
        .says("a group of ada@example.com")
        .says("the name of the group \"Friends of Zoe Xylander\"")
        .says("events of the audit trail");
    assert_eq!(world.sql(in_scope), ["ada@example.com"]);
    assert_eq!(mentors(&world), ["Zoë Xylander", label.as_str()]);
}

#[test]
fn an_address_that_decides_access_stays_and_is_reported() {
    let world = site("");
    let others = "E1,Ada,ada@example.com,,zx@example.com,zx@example.com,\n";
    let without_rules = roles(["Guest; user=READ", "Mentee; user=READ"]);
    let rules = ["Assign To", "Mentor~*@example.com", "Mentor=zx@example.com"];
    let lines = without_rules.lines().zip(rules).map(|(line, rule)| format!("{line},{rule}\n"));
    world.write(ROLES, lines.collect::<String>());
    sync(&world, &format!("{ZOE}{others}"));
    sync(&world, others);
    world
        .run(&["erase", "ZX773", "--yes"])
        .expect(Exit::Done)
        .says("Their address stays in the attribute \"Mentor\" of ada@example.com. A role's scope")
        .says("Their address stays in the scope or rule of the role \"Mentee\"");
    assert_eq!(mentors(&world), ["zx@example.com"]);
    assert_eq!(world.count("roles WHERE assign_to::text LIKE '%zx@example.com%'"), 1);
    assert_eq!(world.count("users WHERE attributes ->> 'Note' LIKE '%@erased.invalid'"), 1);
}

#[test]
fn an_address_goes_from_a_url_and_from_between_slashes() {
    let world = site("");
    let others = |address: &str| {
        [
            format!("https://example.com/u?mail={address}&x=1"),
            format!("https://example.com/people/{address}"),
            format!("{address}/bob@example.com/{address}"),
            "a.zx@example.com zx@example.com.au".to_owned(),
        ]
    };
    let rows: String = (others("zx@example.com").iter().enumerate())
        .map(|(index, cell)| format!("E{index},Ada,ada{index}@example.com,,{cell},,\n"))
        .collect();
    sync(&world, &format!("{ZOE}{rows}"));
    sync(&world, &rows);
    let blank = format!("{}@erased.invalid", label_of_zoe(&world).replace(' ', "-"));
    world.run(&["erase", "ZX773", "--yes"]).expect(Exit::Done);
    assert_eq!(mentors(&world), others(&blank));
}
