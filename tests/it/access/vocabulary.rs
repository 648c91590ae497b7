//! An application's own entities and actions.

use serde_json::json;

use crate::support::files::{self, ASSIGNMENTS, ROLES, USERS};
use crate::support::{Exit, World};

pub const CLINIC: &str = "
    access.preset = 'none'
    access.entities.lab_result = { actions = ['read', 'order', 'sign_off'], scopes = ['catalog', 'user'] }
    access.entities.note = { actions = ['read', 'write'] }
    access.entities.door = { actions = ['open', 'lock'] }";

pub const HEADER: &str = "Name,Lab Result,Notes,Door,Catalog Scope,User Group Scope";

/// A clinic in which ada holds the role Doctor with these cells. Not yet synced.
pub fn clinic(cells: &str) -> World {
    let world = World::new();
    world.configure(CLINIC);
    world.write(
        USERS,
        "name,email,Ward\nada,ada@example.com,East\nbob,bob@example.com,East\ncy,cy@example.com,West\n",
    );
    world.write(ROLES, format!("{HEADER}\nDoctor,{cells}\n"));
    world.write(ASSIGNMENTS, files::assignments(["ada=Doctor"]));
    world
}

/// Everything that ada may do in any way, as `note:read`.
pub fn permissions(world: &World) -> String {
    let query = "SELECT DISTINCT (entity || ':' || action) COLLATE \"C\"
                 FROM rolesync.effective_permissions WHERE email = 'ada@example.com' ORDER BY 1";
    world.sql(query).join(" ")
}

#[track_caller]
pub fn can(world: &World, question: &str) -> bool {
    let arguments: Vec<&str> = ["can"].into_iter().chain(question.split(' ')).collect();
    let ran = world.run(&arguments);
    assert!(matches!(ran.code, Some(0 | 1)), "{ran:?}");
    ran.code == Some(0)
}

#[test]
fn the_words_of_a_cell_are_the_entitys_actions() {
    let world = clinic("NONE,NONE,NONE,,");
    for (cells, expected) in [
        ("sign off,NONE,NONE", "lab_result:read lab_result:sign_off"),
        ("FULL,NONE,NONE", "lab_result:order lab_result:read lab_result:sign_off"),
        ("NONE,WRITE,NONE", "note:read note:write"),
        ("NONE,READ,OPEN", "door:open note:read"),
        ("NONE,NONE,FULL", "door:lock door:open"),
    ] {
        world.write(ROLES, format!("{HEADER}\nDoctor,{cells},FULL,FULL\n"));
        world.sync(Exit::Done);
        assert_eq!(permissions(&world), expected, "{cells}");
    }
    for cells in ["WRITE,NONE,NONE", "NONE,ORDER,NONE", "NONE,NONE,READ", "ENROLL,NONE,NONE"] {
        world.write(ROLES, format!("{HEADER}\nDoctor,{cells},FULL,FULL\n"));
        world.run(&["check", "drop"]).expect(Exit::RejectedRows).says("is not a permission");
    }
}

#[test]
fn scopes_limit_only_the_entities_that_declare_them() {
    let world = clinic("FULL,WRITE,NONE,North|South:ORDER|Lab:READ,Ward=East");
    world.sync(Exit::Done);
    for (question, expected) in [
        ("sign_off lab_result --catalog north --user bob@example.com", true),
        ("sign_off lab_result --catalog North --user cy@example.com", false),
        ("sign_off lab_result --catalog South", false),
        ("order lab_result --catalog South", true),
        ("order lab_result --catalog Lab", false),
        ("read lab_result --catalog Lab", true),
        ("read lab_result", false),
        ("write note --catalog Elsewhere --user cy@example.com", true),
    ] {
        assert_eq!(can(&world, &format!("ada@example.com {question}")), expected, "{question}");
    }
    let reached =
        "SELECT rolesync.allowed_catalogs('ada@example.com', 'order', 'lab_result')::text";
    assert_eq!(world.sql(reached), [r#"{"north": true, "south": true}"#]);
    let users = "SELECT email FROM rolesync.allowed_users('ada@example.com', 'read', 'lab_result', 'Lab') ORDER BY 1";
    assert_eq!(world.sql(users), ["ada@example.com", "bob@example.com"]);
    world.run(&["who", "write", "note"]).expect(Exit::Done).says("ada@example.com");
    world
        .run(&["can", "ada@example.com", "sign_off", "lab_result", "--catalog", "South"])
        .says("is only ORDER");
}

#[test]
fn a_question_outside_the_vocabulary_is_an_error() {
    let world = clinic("FULL,FULL,FULL,FULL,FULL");
    world.sync(Exit::Done);
    for (action, entity) in [("open", "note"), ("read", "door"), ("read", "course")] {
        world.run(&["can", "ada@example.com", action, entity]).expect(Exit::Usage);
        world.run(&["who", action, entity]).expect(Exit::Usage).says("Use one of");
        let asked = format!("SELECT rolesync.can('ada@example.com', '{action}', '{entity}')");
        assert!(world.connect().try_run(&asked).unwrap_err().contains("is not an"));
    }
}

#[test]
fn the_preset_none_implies_nothing_and_widens_nothing() {
    let world = clinic("NONE,NONE,NONE,,");
    let cells = "Doctor,READ,NONE,NONE,North,Ward=East,FULL,READ";
    world.write(ROLES, format!("{HEADER},User,Setting\n{cells}\n"));
    assert_eq!(world.sync(Exit::Done)["warnings"], 0);
    assert!(can(&world, "ada@example.com delete user --user bob@example.com"));
    assert!(!can(&world, "ada@example.com delete user --user cy@example.com"));
    assert!(!can(&world, "ada@example.com read user_group"));
    assert!(!can(&world, "ada@example.com read lab_result --catalog South"));
}

#[test]
fn role_csv_needs_the_declared_columns_and_the_scopes_that_a_row_uses() {
    let world = clinic("READ,NONE,NONE,,FULL");
    world.run(&["check", "drop"]).expect(Exit::RejectedRows).says("never means FULL");
    world.write(ROLES, "Name,Lab Result,Note,Catalog Scope\n");
    world.run(&["check", "drop"]).expect(Exit::Failed).says("\"User Group Scope\", \"Door\"");
    world.configure("files.columns.door = 'Tür'");
    world.write(ROLES, format!("{}\nDoctor,NONE,NONE,LOCK,,\n", HEADER.replace("Door", "Tür")));
    world.sync(Exit::Done);
    assert_eq!(permissions(&world), "door:lock");
}

#[test]
fn an_export_has_the_own_columns_and_changes_nothing_when_dropped_back() {
    let world =
        clinic("ORDER,FULL,OPEN,North|South:ORDER+SIGN_OFF,Ward=East\nGuest,NONE,READ,NONE,,");
    world.sync(Exit::Done);
    let folder = "drop/import/user/internal/user_role";
    world.run(&["export", folder]).expect(Exit::Done);
    let exported = std::fs::read_to_string(world.path(folder).join("role.csv")).unwrap();
    assert!(
        exported.contains(",Door,Lab Result,Note,Catalog Scope,User Group Scope,"),
        "{exported}"
    );
    assert!(exported.contains(",OPEN,ORDER,FULL,North|South:ORDER+SIGN_OFF,Ward=East,"));
    assert_eq!(world.sync(Exit::Done)["status"], "unchanged");
}

#[test]
fn an_own_entity_joins_the_preset_alm_without_changing_its_roles() {
    let world = World::with_company();
    world.write(ROLES, files::roles(["Author; course=WRITE; catalogs=Sales", "Coach"]));
    world.sync(Exit::Done);
    let with_column = |cell: &str| {
        let roles = files::roles(["Author; course=WRITE; catalogs=Sales", "Coach"]);
        let cells = ["Exam", cell, "NONE"];
        String::from_iter(roles.lines().zip(cells).map(|(line, cell)| format!("{line},{cell}\n")))
    };
    world.configure("access.entities.exam = { actions = ['read', 'grade'], scopes = ['catalog'] }");
    world.write(ROLES, with_column("NONE"));
    let counts = world.sync(Exit::Done)["counts"].take();
    assert_eq!([&counts["vocabulary"]["updated"], &counts["roles"]["updated"]], [1, 0]);

    world.write(ROLES, with_column("GRADE"));
    world.sync(Exit::Done);
    assert!(can(&world, "ada@example.com grade exam --catalog Sales"));
    assert!(!can(&world, "ada@example.com grade exam --catalog Legal"));
    assert!(can(&world, "ada@example.com read tag"), "create on course still implies it");
}

#[test]
fn a_doubtful_declaration_is_refused_with_its_key() {
    for (declaration, complaint) in [
        ("course.actions = ['read']", "already has this entity"),
        ("Exam.actions = ['read']", "cannot be a name"),
        ("exam.actions = []", "access.entities.exam.actions: the list is empty"),
        ("exam.actions = ['full']", "already has a meaning"),
        ("exam.actions = ['a|b']", "cannot be a name"),
        ("exam.actions = ['sign_off', 'sign-off']", "listed twice"),
        ("exam = { actions = ['read'], scopes = ['region'] }", "Allowed: catalog, user"),
        ("description.actions = ['read']", "would be confused with"),
        ("courses.actions = ['read']", "would be confused with"),
    ] {
        let world = World::new();
        world.configure(&format!("access.entities.{declaration}"));
        world.run(&["check", "drop"]).expect(Exit::Usage).says(complaint);
    }
}

#[test]
fn a_role_shows_what_it_allows_whatever_an_application_wrote() {
    let world = World::with_company();
    world.sync(Exit::Done);
    world.add_ui_role("Keeper");
    world.add_ui_assignment("cy", "Keeper");
    world.sql(
        r#"UPDATE rolesync.roles SET folders = '[7]',
               permissions = '{"content_library": ["read", "delete"], "invoice": ["read"]}'
           WHERE name = 'Keeper'"#,
    );
    assert!(can(&world, "cy@example.com delete content_library --folder 7"));
    let role = world.run(&["role", "Keeper", "--json"]).json();
    assert_eq!(role["permissions"], json!({"content_library": ["read", "delete"]}));
    assert_eq!(role["folders"], json!(["7"]));
    world.run(&["export", "out"]).expect(Exit::Done);
    let exported = std::fs::read_to_string(world.path("out/role.csv")).unwrap();
    assert!(exported.contains("DELETE|folder:7"), "{exported}");

    for grants in [r#"{"user": ["read", "fly"]}"#, r#"{"user": ["edit"]}"#, r#"{"x": [1]}"#] {
        let update = format!("UPDATE rolesync.roles SET permissions = '{grants}'");
        assert!(world.connect().try_run(&update).unwrap_err().contains("permissions"), "{grants}");
    }
}

#[test]
fn init_writes_an_example_that_checks_without_a_warning() {
    let world = World::new();
    world.run(&["init", "site", "--preset", "none"]).expect(Exit::Done);
    let checked = world.run(&["--config", "site/rolesync.toml", "check", "site/drop", "--json"]);
    let checked = checked.expect(Exit::Done).json();
    assert_eq!(checked["problems"], json!([]));
    assert_eq!(checked["roles"][0]["permissions"]["invoice"], json!(["read", "approve"]));
}
