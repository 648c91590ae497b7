//! What a role allows.

mod applications;
mod changes;
mod history;
mod roles_only;
mod vocabulary;
mod vocabulary_changes;

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::files::*;
use crate::support::postgres::Sql;
use crate::support::{Exit, World};

const ACTIONS: &str = "read create edit delete enroll report";
const OBJECTS: [&str; 4] = ["course", "learning_program", "certification", "job_aid"];

/// User `u0` holds the first role, `u1` the second, and so on. `people` are further rows, under `columns`.
fn world_of(definitions: &[String], columns: &str, people: &str) -> World {
    let world = World::new();
    world.write(USERS, users(numbered(definitions.len())));
    if !people.is_empty() {
        world.write("import/user/internal/user1.csv", format!("name,email,{columns}\n{people}"));
    }
    world.write(
        ROLES,
        roles(
            definitions.iter().enumerate().map(|(at, definition)| format!("R{at}; {definition}")),
        ),
    );
    world.write(ASSIGNMENTS, assignments((0..definitions.len()).map(|at| format!("u{at}=R{at}"))));
    world.sync(Exit::Done);
    world
}

fn one_role(definition: &str) -> World {
    world_of(&[definition.to_owned()], "Site", "in,in@example.com,Oslo\nout,out@example.com,Rome\n")
}

/// The actions that the user may do. `more` is further arguments of `rolesync.can`.
fn allowed(sql: &mut Sql, user: usize, entity: &str, more: &str) -> String {
    let can = format!("rolesync.can('u{user}@example.com', action, '{entity}'{more})");
    sql.run(&format!(
        "SELECT action FROM regexp_split_to_table('{ACTIONS}', ' ') AS action WHERE {can}"
    ))
    .join(" ")
}

#[test]
fn on_a_learning_object_the_catalogs_level_limits_the_permission() {
    let levels = ["FULL", "ENROLL", "REPORT", "ENROLL+REPORT", "READ"];
    let table = [
        ("FULL", [ACTIONS, "read enroll", "read report", "read enroll report", "read"]),
        ("WRITE", ["read create edit delete", "read", "read", "read", "read"]),
        ("EDIT|DELETE", ["read edit delete", "read", "read", "read", "read"]),
        ("ENROLL", ["read enroll", "read enroll", "read", "read enroll", "read"]),
        ("REPORT", ["read report", "read", "read report", "read report", "read"]),
        ("READ", ["read"; 5]),
        ("NONE", [""; 5]),
    ];
    let catalogs = levels.map(|level| format!("At {level}:{level}")).join("|");
    let cases: Vec<_> =
        OBJECTS.iter().flat_map(|object| table.iter().map(move |row| (object, row))).collect();
    let definitions: Vec<_> = cases
        .iter()
        .map(|(object, (cell, _))| format!("{object}={cell}; catalogs={catalogs}"))
        .collect();
    let mut sql = world_of(&definitions, "", "").connect();
    for (user, (object, (cell, expected))) in cases.iter().enumerate() {
        for (level, expected) in levels.iter().zip(expected) {
            assert_eq!(
                &allowed(&mut sql, user, object, &format!(", 'at {level}'")),
                expected,
                "{cell} on {object} at {level}"
            );
            let viewed = sql.run(&format!(
                "SELECT action FROM rolesync.effective_permissions WHERE email = 'u{user}@example.com' AND entity = '{object}'
                 AND catalogs ? 'At {level}' ORDER BY strpos('{ACTIONS}', action)"
            ));
            assert_eq!(&viewed.join(" "), expected);
        }
        assert_eq!(allowed(&mut sql, user, object, ", 'Elsewhere'"), "");
        assert_eq!(allowed(&mut sql, user, object, ""), "");
    }
}

#[test]
fn implicit_permissions_are_exactly_these_and_do_not_chain() {
    let objects = OBJECTS.join(" ");
    let mut table = vec![
        (
            "user=WRITE".to_owned(),
            "billing user_group user_group:create user_group:edit user_group:delete".to_owned(),
        ),
        ("learning_plan=CREATE".to_owned(), format!("catalog user_group skill {objects}")),
        ("announcement=CREATE".to_owned(), format!("user user_group {objects}")),
        ("catalog=REPORT".to_owned(), format!("user_group {objects}")),
    ];
    table.extend(
        OBJECTS.map(|object| (format!("{object}=ENROLL"), "user learning_plan".to_owned())),
    );
    table.extend(
        [
            ("user=CREATE|EDIT", "billing"),
            ("content_library=CREATE", "tag"),
            ("job_aid=CREATE", "tag"),
            ("course=CREATE", "content_library tag skill badge job_aid"),
            ("learning_program=CREATE", "course tag skill badge"),
            ("certification=CREATE", "course tag skill badge"),
            ("gamification=CREATE", "user branding branding:create branding:edit branding:delete"),
            ("gamification=EDIT", "user"),
            ("setting=READ", "branding user"),
            ("branding=DELETE", "setting"),
            ("billing=READ", "user"),
            ("course=EDIT|DELETE|REPORT", ""),
            ("announcement=EDIT", ""),
        ]
        .map(|(grant, implied)| (grant.to_owned(), implied.to_owned())),
    );
    let inert = [
        "account_summary_report",
        "badge",
        "email_template",
        "lti_integration",
        "skill",
        "user_groups",
        "advanced_user",
        "report",
        "tag",
    ];
    table.extend(inert.map(|entity| (format!("{entity}=FULL"), String::new())));

    let mut sql =
        world_of(&table.iter().map(|(grant, _)| grant.clone()).collect::<Vec<_>>(), "", "")
            .connect();
    for (user, (grant, expected)) in table.iter().enumerate() {
        let granted = grant.split('=').next().unwrap().replace("user_groups", "user_group");
        let implied = sql.run(&format!(
            "SELECT name || replace(':' || action, ':read', '') FROM rolesync.entities, regexp_split_to_table('{ACTIONS}', ' ') AS action
             WHERE name <> '{granted}' AND rolesync.can('u{user}@example.com', action, name)"
        ));
        assert_eq!(
            implied.iter().map(String::as_str).collect::<BTreeSet<_>>(),
            expected.split_whitespace().collect(),
            "{grant}"
        );
    }
}

#[test]
fn each_entity_heeds_only_its_own_scopes() {
    let grants = ENTITIES.map(|entity| format!("{entity}=EDIT")).join("; ");
    let mut sql = one_role(&format!("{grants}; catalogs=Sales; users=Site=Oslo")).connect();
    let mut denied = |arguments: &str| {
        let query = format!(
            "SELECT name FROM rolesync.entities WHERE NOT rolesync.can('u0@example.com', 'edit', name{arguments}) ORDER BY 1"
        );
        sql.run(&query).join(" ")
    };
    assert_eq!(denied(", 'Sales', 'in@example.com'"), "");
    assert_eq!(denied(""), "certification course job_aid learning_program");
    assert_eq!(
        denied(", 'Other'"),
        "catalog certification course job_aid learning_plan learning_program report tag"
    );
    for target in ["out", "unknown"] {
        let outside = format!(", 'Sales', '{target}@example.com'");
        assert_eq!(
            denied(&outside),
            "certification course job_aid learning_plan learning_program report user"
        );
    }
}

#[test]
fn every_kind_of_user_scope_decides_and_lists_alike() {
    let people = "\
        boss,boss@example.com,ROOT,,,,,,\n\
        mid,mid@example.com,BOSS@example.com,Lead,Authors|Night Shift,Partners,,MÜNCHEN,\n\
        low,low@example.com,mid@example.com,,,,Vendors,Paris,\n\
        gone,gone@example.com,low@example.com,Lead,Authors,,,München,DELETED\n\
        deep,deep@example.com,gone@example.com,,,,,,\n\
        yin,yin@example.com,yang@example.com,,,,,,\n\
        yang,yang@example.com,yin@example.com,,,,,,\n";
    let scopes = [
        ("All Learners", "boss deep low mid yang yin"),
        ("all managers", "boss mid yang yin"),
        ("authors", "mid yin"),
        ("Unknown Group", ""),
        ("site = Mu\u{308}nchen", "mid"),
        ("profile=lead", "mid"),
        ("self_registration=partners", "mid"),
        ("ext_registration=VENDORS", "low"),
        ("manager_direct=boss@example.com", "mid"),
        ("manager_org=Boss@example.com", "deep low mid"),
        ("manager_org=yin@example.com", "yang"),
    ];
    let columns =
        "manager,profile,Groups,self_registration,ext_registration,Site,User Registration State";
    let world =
        world_of(&scopes.map(|(scope, _)| format!("report=READ; users={scope}")), columns, people);
    let mut sql = world.connect();
    sql.run(
        "-- A sync drops such links, but an application may write them.
         UPDATE rolesync.users SET manager_email = 'yang@example.com' WHERE name = 'yin';
         UPDATE rolesync.users SET manager_email = 'yin@example.com' WHERE name = 'yang';
         INSERT INTO rolesync.user_groups (name) VALUES ('AUTHORS');
         INSERT INTO rolesync.user_group_members SELECT 1, id FROM rolesync.users WHERE name = 'yin'",
    );
    for (user, (scope, expected)) in scopes.iter().enumerate() {
        let decided = sql.run(&format!(
            "SELECT name FROM rolesync.users WHERE name NOT LIKE 'u%'
             AND rolesync.can('u{user}@example.com', 'read', 'report', target_email => email) ORDER BY 1"
        ));
        assert_eq!(&decided.join(" "), expected, "{scope}");
        let listed = world
            .run(&["role", &format!("r{user}"), "--scope", "--json"])
            .expect(Exit::Done)
            .json();
        let names = listed
            .as_array()
            .unwrap()
            .iter()
            .map(|role| role["name"].as_str().unwrap())
            .filter(|name| !name.starts_with('u'));
        assert_eq!(names.collect::<Vec<_>>(), decided, "{scope}");
    }
}

#[test]
fn a_chain_of_ten_thousand_managers_is_followed() {
    let chain: String = (1..=10_000)
        .map(|at| format!("c{at},c{at}@example.com,c{}@example.com\n", at - 1))
        .collect();
    let world =
        world_of(&["user=READ; users=manager_org=c1@example.com".to_owned()], "manager", &chain);
    let can = |target| world.run(&["can", "u0@example.com", "read", "user", "--user", target]);
    can("c10000@example.com").expect(Exit::Done);
    can("c1@example.com").expect(Exit::Failed);
    world.run(&["role", "R0", "--scope"]).expect(Exit::Done).says("9999 users.");
}

#[test]
fn each_role_answers_alone() {
    let world = world_of(
        &["course=FULL; catalogs=A".to_owned(), "course=READ; catalogs=B".to_owned()],
        "",
        "",
    );
    world.write(ASSIGNMENTS, assignments(["u0=R0", "u0=R1"]));
    world.sync(Exit::Done);
    let mut sql = world.connect();
    assert_eq!(allowed(&mut sql, 0, "course", ", 'B'"), "read");
    assert_eq!(allowed(&mut sql, 0, "course", ", 'A', role => 'r0'"), ACTIONS);
    assert_eq!(allowed(&mut sql, 0, "course", ", 'A', role => 'R1'"), "");
    assert_eq!(allowed(&mut sql, 1, "course", ", 'B', role => 'R1'"), "");
}

#[test]
fn a_folder_limited_role_reaches_only_its_folders() {
    let mut sql = one_role("content_library=EDIT|7|folder:Sales").connect();
    for (folder, expected) in
        [("'7'", "read edit"), ("'sales'", "read edit"), ("'8'", ""), ("NULL", "")]
    {
        assert_eq!(
            allowed(&mut sql, 0, "content_library", &format!(", folder => {folder}")),
            expected
        );
    }
}

#[test]
fn the_answer_says_why() {
    let world = one_role("course=CREATE|ENROLL; catalogs=Sales:ENROLL; users=Site=Oslo");
    for (question, code, reason) in [
        (
            "U0@example.com enroll course --catalog sales --user in@example.com",
            0,
            "allowed: Role \"R0\" grants enroll on course (explicit) in the catalog \"sales\" (level ENROLL), and in@example.com is in its user scope (Site=Oslo).",
        ),
        ("u0@example.com read job-aid --catalog Sales", 0, "implied by create on course"),
        (
            "u0@example.com read job_aid --catalog Other",
            1,
            "\"Other\" is outside its catalog scope",
        ),
        ("u0@example.com create course --catalog Sales", 1, "is only ENROLL"),
        (
            "u0@example.com read user --user out@example.com",
            1,
            "outside its user scope (Site=Oslo)",
        ),
        ("u0@example.com read billing", 1, "does not grant read on billing"),
        ("in@example.com read course", 1, "holds no role"),
        ("who@example.com read course", 1, "not a known user"),
        ("u0@example.com reed course", 2, "did you mean read?"),
    ] {
        world
            .run(&[&["can"], &question.split(' ').collect::<Vec<_>>()[..]].concat())
            .expect(code)
            .says(reason);
    }
    let answer =
        world.run(&["can", "u0@example.com", "read", "tag", "--json"]).expect(Exit::ALLOWED).json();
    assert_eq!((&answer["allowed"], &answer["role"]), (&json!(true), &json!("R0")));
    world.configure(&format!(
        "database.url = 'postgres://127.0.0.1:{}/x'",
        crate::support::free_port()
    ));
    world.run(&["can", "u0@example.com", "read", "tag"]).expect(Exit::Usage);
}

#[test]
fn a_read_only_role_can_use_the_function_in_a_row_level_policy() {
    let world = one_role("course=READ; catalogs=Sales");
    let mut sql = Sql::connect(&world.superuser_url);
    sql.run(
        "CREATE ROLE policy_reader; CREATE TABLE courses (catalog text); INSERT INTO courses VALUES ('Sales'), ('Legal');
         ALTER TABLE courses ENABLE ROW LEVEL SECURITY; GRANT SELECT ON courses TO policy_reader;
         GRANT USAGE ON SCHEMA rolesync TO policy_reader;
         GRANT SELECT ON rolesync.effective_permissions TO policy_reader;
         CREATE POLICY by_role ON courses USING (rolesync.can(current_setting('app.email', true), 'read', 'course', catalog))",
    );
    sql.run("SET ROLE policy_reader; SET default_transaction_read_only = on");
    assert_eq!(sql.run("SELECT * FROM courses"), [""; 0]);
    assert_eq!(sql.run("SET app.email = 'u0@example.com'; SELECT * FROM courses"), ["Sales"]);
    assert_eq!(
        sql.run("SELECT entity, action FROM rolesync.effective_permissions"),
        ["course|read"]
    );
    assert!(sql.try_run("SELECT * FROM rolesync.users").unwrap_err().contains("permission denied"));
    assert!(
        sql.try_run("SELECT rolesync.can('u0@example.com', 'read', 'corse')")
            .unwrap_err()
            .contains("not an entity")
    );
}

#[test]
fn the_scope_revision_rises_only_with_the_scope() {
    let world = one_role("course=READ; catalogs=A");
    for (definition, revision) in [
        ("course=FULL; catalogs=A", "1"),
        ("catalogs=A:READ", "2"),
        ("catalogs=A:READ; users=Site=Oslo", "3"),
    ] {
        world.write(ROLES, roles([format!("R0; {definition}")]));
        world.sync(Exit::Done);
        assert_eq!(world.sql("SELECT scope_revision FROM rolesync.roles"), [revision]);
    }
}

#[test]
fn look_ups_show_roles_permissions_and_holders() {
    let world = one_role("course=ENROLL; catalogs=Sales");
    let user = world.run(&["user", "U0@example.com", "--json"]).expect(Exit::Done).json();
    assert_eq!(user["roles"][0]["name"], "R0");
    assert_eq!(user["effective_permissions"].as_array().unwrap().len(), 4);
    world
        .run(&["user", "u0@example.com"])
        .expect(Exit::Done)
        .says("read, enroll")
        .says("implied by enroll on course");
    assert_eq!(
        world.run(&["role", "r0", "--json"]).expect(Exit::Done).json()["holders"][0]["email"],
        "u0@example.com"
    );
    assert_eq!(world.run(&["roles", "--json"]).expect(Exit::Done).json()[0]["holder_count"], 1);
    world.run(&["role", "R9"]).expect(Exit::Failed).says("did you mean R0?");
    world.run(&["user", "who@example.com"]).expect(Exit::Failed);
}
