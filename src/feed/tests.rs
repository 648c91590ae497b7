use serde_json::{Value, json};

use super::*;
use crate::model::{Actions, Entity, Owner, Severity};

/// What was understood of one file, and its problems as `line code`.
pub(super) struct Read {
    pub rows: Value,
    pub problems: Vec<String>,
    pub messages: String,
    pub is_refused: bool,
}

pub(super) fn read_with(settings: &str, name: &str, bytes: impl AsRef<[u8]>) -> Read {
    let settings: Settings = toml::from_str(settings).unwrap();
    let mut problems = Problems::default();
    let input = Input::lone(name, bytes.as_ref(), &settings);
    let wanted = super::read(&[input], &settings, &FullScopeFeatures::default(), &mut problems);
    let users = wanted
        .users
        .iter()
        .map(|it| json!(wanted.packed(it).map(|user| user.unpack().to_user(it.active, Owner::UI))));
    let roles = wanted.roles.iter().map(|it| json!(it.definition));
    let pairs = wanted
        .assignments
        .iter()
        .map(|it| json!([wanted.emails.spelling(it.email), wanted.role_names.spelling(it.role)]));
    let nodes = wanted
        .orgs
        .iter()
        .chain(&wanted.org_roles)
        .map(|it| json!([it.parent, it.customer_id, it.title]));
    let is_refused = problems.refusal().is_some();
    let report = problems.into_report();
    let listed = report.listed(usize::MAX);
    Read {
        rows: users.chain(roles).chain(pairs).chain(nodes).collect(),
        problems: listed
            .iter()
            .map(|it| format!("{} {}", it.line.unwrap_or_default(), it.code))
            .collect(),
        messages: listed.iter().map(|it| format!("{it}\n")).collect(),
        is_refused,
    }
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Read {
    read_with("require_all_entities = false", name, bytes)
}

/// The role that a one-row file with these columns and cells states.
fn role(columns: &str, cells: &str) -> Read {
    read("role.csv", format!("Name,{columns}\nR,{cells}\n"))
}

fn scoped(column: &str, cell: &str) -> Read {
    role(&format!("{column},Catalog Scope,User Group"), &format!("{cell},FULL,FULL"))
}

#[test]
fn every_way_of_saving_reads_like_the_clean_file() {
    let clean = read(
        "user.csv",
        "name,email,Site\nZoë Weiß,zoë@example.com,\"Paris, FR\"\nBo,bo@example.com,\n",
    );
    assert_eq!(clean.rows[0]["attributes"], json!({"Site": "Paris, FR"}));
    for saved in [
        "\u{feff}name,email,Site\r\nZoë Weiß,zoë@example.com,\"Paris, FR\"\rBo,bo@example.com,",
        "sep=;\nname;email;Site;;\n\n;;;;\nZoë Weiß;zoë@example.com;Paris, FR;;\nBo;bo@example.com;;;\n\x1a",
        "Staff list, \"final\"\nExported: today\n\nSite\tEMPLOYEE'S E-MAIL \tEmployees Names\nParis, FR\tzoë@example.com\tZoë Weiß\n\tbo@example.com\tBo\n",
        "name | email | Site\n\u{a0}Zoë\u{a0}Weiß |zoë@example.com\u{200b}| Paris, FR \nBo|bo@example.com|\n",
        "\"name\", \"email\", \"Site\"\n\"Zoë Weiß\", \"zoë@example.com\", \"Paris, FR\" \nBo, bo@example.com, \"\"\n",
    ] {
        let read = read("user.csv", saved);
        assert_eq!((&read.rows, &read.messages[..]), (&clean.rows, ""), "{saved:?}");
    }
}

#[test]
fn a_legacy_code_page_is_named_when_guessed_and_can_be_pinned() {
    let bytes = encoding_rs::WINDOWS_1252.encode("name,email\nRenée Müller,renée@example.com\n").0;
    let guessed = read("user.csv", &bytes);
    assert_eq!(guessed.rows[0]["email"], "renée@example.com");
    assert!(guessed.messages.contains("windows-1252"));
    let pinned = read_with("encoding = 'cp1251'", "user.csv", &bytes);
    assert_eq!((pinned.rows[0]["name"].as_str(), pinned.problems.len()), (Some("Renйe Mьller"), 0));
}

#[test]
fn one_legacy_row_in_a_utf8_file_is_rejected_and_garbles_nothing() {
    let read = read(
        "user.csv",
        [&b"name,email\nRen\xe9e,r@example.com\n"[..], "Zoë,z@example.com\n".as_bytes()].concat(),
    );
    assert_eq!(
        (read.rows[0]["name"].as_str(), read.problems),
        (Some("Zoë"), vec!["2 bad_character".to_owned()])
    );
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_a_code_page() {
    let read =
        read("user.csv", ["name,email\nZoë Weiß".as_bytes(), b"\xff,z@example.com\n"].concat());
    assert_eq!(read.problems, ["2 bad_character"]);
}

#[test]
fn a_file_that_cannot_be_trusted_is_refused_with_the_cause() {
    let wide = format!("name,email{}\n", ",".repeat(999));
    let long = format!("name,email\n{},a@example.com\n", "x".repeat(64 * 1024 + 1));
    for (bytes, expected) in [
        ("", "0 empty_file"),
        ("PK\x03\x04junk", "0 not_csv"),
        (" \n\n", "0 no_header"),
        ("Ada,ada@example.com\n", "0 no_header"),
        ("name,emial\nAda,ada@example.com\n", "1 missing_column"),
        ("name,email,E-Mail\nA,a@example.com,b@example.com\n", "1 duplicate_column"),
        ("name,email,Site,site\nA,a@example.com,x,y\n", "1 duplicate_column"),
        ("name,email\n", "0 no_rows"),
        ("name,email\nA,a@example.com\n\"B,b@example.com\nC,c@example.com\n", "3 unclosed_quote"),
        ("name,email\n\"B,b@example.com\n\"C, Jr\",c@example.com\n", "2 unclosed_quote"),
        ("name,email\n\"B,b@example.com\nC,c@example.com\nD\",d@example.com\n", "2 unclosed_quote"),
        ("name,email\n\"B,b@example.com\nD\",d@example.com\n", "2 unclosed_quote"),
        ("name,email,A,B\nB,b@example.com,\"x,y\nD,d@example.com,x\",y\n", "2 unclosed_quote"),
        ("A,a@example.com\nname,email\nZ,z@example.com\n", "1 data_above_header"),
        ("\"name,email\nA,a@example.com\n", "1 unclosed_quote"),
        ("A,a@example.com\nB,b@example.com\nname,email\nZ,z@example.com\n", "1 data_above_header"),
        (&wide, "1 too_many_columns"),
        (&long, "2 cell_too_large"),
    ] {
        let read = read("user.csv", bytes);
        assert_eq!(
            (read.is_refused, &read.problems[..]),
            (true, &[expected.to_owned()][..]),
            "{bytes:.80?}"
        );
    }
}

#[test]
fn a_file_exactly_at_the_limits_is_read() {
    let text =
        format!("name,email{0}\n{1},a@example.com{0}\n", ",".repeat(998), "x".repeat(64 * 1024));
    assert_eq!(read("user.csv", text).messages, "");
}

#[test]
fn lines_are_those_an_editor_shows() {
    let text = "Title\r\n\r\nname,email,Note\rA,a@example.com,\"one\r\ntwo\nthree\"\n\n,,\r\nB,nope,\r\nC,c@example.com,\0\nD,d@example.com";
    let read = read("user.csv", text);
    assert_eq!(read.problems, ["9 bad_email", "10 bad_character", "11 cut_off_row"]);
    assert_eq!(read.rows[0]["attributes"]["Note"], "one\ntwo\nthree");
}

#[test]
fn pipes_in_cells_are_not_taken_for_the_separator() {
    let read = read(
        "role.csv",
        "Name;Course;Catalog Scope;User Group\nR;READ|EDIT|ENROLL|REPORT;A|B|C|D|E|F;FULL\n",
    );
    assert_eq!(
        read.rows[0]["permissions"],
        json!({"course": ["read", "edit", "enroll", "report"]})
    );
}

#[test]
fn user_group_is_the_scope_and_user_groups_the_entity() {
    let read = role("User Groups,Catalog Scopes,user_group", "READ,FULL,Sales");
    assert_eq!(
        (&read.rows[0]["permissions"], &read.rows[0]["user_scope"]),
        (&json!({"user_group": ["read"]}), &json!("Sales"))
    );
    assert!(role("User Groups,Catalog Scope", "FULL,FULL").is_refused);
}

#[test]
fn every_entity_is_known_by_its_label_and_only_later_ones_may_be_absent() {
    for missing in Entity::ALL {
        let present: Vec<_> =
            Entity::ALL.iter().filter(|it| *it != missing).map(|it| it.label()).collect();
        let text = format!(
            "Name,{},Catalog Scope,User Group Scope\nR,{}FULL,FULL\n",
            present.join(","),
            "READ,".repeat(21)
        );
        let read = read_with("", "role.csv", text);
        if missing.came_later() {
            assert_eq!(read.rows[0]["permissions"].as_object().unwrap().len(), 21);
        } else {
            assert!(
                read.is_refused && read.messages.contains(missing.label()),
                "{}",
                read.messages
            );
        }
    }
}

#[test]
fn permission_cells() {
    let edit = Actions::of(crate::model::Action::Edit);
    for (cell, expected) in [
        ("none", Actions::NONE),
        ("Edit", edit),
        (" WRITE | report ", Actions::WRITE | Actions::REPORT),
        ("ENROL", Actions::ENROLL),
        ("vollständig", Actions::FULL),
        ("SCHREIBEN|BERICHT", Actions::WRITE | Actions::REPORT),
        ("写入 | 举报", Actions::WRITE | Actions::REPORT),
        ("KEINE", Actions::NONE),
    ] {
        assert_eq!(cells::actions(cell), Ok(expected), "{cell}");
    }
    for cell in ["FUL", "NONE|READ", "READ|NONE", "READ EDIT", "1|2", "YES"] {
        assert_eq!(scoped("Course", cell).problems, ["2 bad_permission"], "{cell}");
    }
    assert_eq!(scoped("Course", "").problems, ["2 empty_permission"]);
}

#[test]
fn german_and_chinese_headers() {
    for header in [
        "Name,Kurs,Lernplan,Katalogbereich-Angabe,Bereichsangabe für Benutzergruppe,Beschreibung",
        "名称,课程,学习计划,目录范围说明符,用户组范围说明符,描述",
    ] {
        let read = read("role.csv", format!("{header}\nR,注册,KEIN,VOLL,完整,d\n"));
        let expected = json!({"name": "R", "description": "d", "permissions": {"course": ["read", "enroll"]},
            "catalogs": "all", "user_scope": "all", "folders": "all", "active": true});
        assert_eq!((&read.rows[0], &read.messages[..]), (&expected, ""));
    }
}

#[test]
fn content_library_cells() {
    for (cell, actions, folders) in [
        ("1|2|2", Actions::FULL, json!(["1", "2"])),
        ("READ|folder:Sales|7", Actions::READ, json!(["Sales", "7"])),
        ("WRITE", Actions::WRITE, json!("all")),
    ] {
        let role = &scoped("Content Library", cell).rows[0];
        assert_eq!(
            (&role["permissions"]["content_library"], &role["folders"]),
            (&json!(actions), &folders)
        );
    }
    for cell in ["Sales", "NONE|1", "READ|folder:", "1.5"] {
        assert_eq!(scoped("Content Library", cell).problems, ["2 bad_permission"], "{cell}");
    }
}

#[test]
fn catalog_scopes() {
    let scope = |cell| role("Catalog Scope,User Group", &format!("{cell},FULL"));
    assert_eq!(
        scope("A | B:read|C: Part 2|D:1:REPORT+ENROLL|a:FULL").rows[0]["catalogs"],
        json!({"A": Actions::FULL, "B": ["read"], "C: Part 2": Actions::FULL, "D:1": ["read", "enroll", "report"]})
    );
    for cell in ["A:WRITE", "A:ENROLL|REPORT", "FULL:READ"] {
        assert_eq!(scope(cell).problems, ["2 doubtful_catalog"], "{cell}");
    }
    for cell in ["", "|", "FULL|A", ":READ", "A:READ|a"] {
        assert_eq!(scope(cell).problems, ["2 bad_catalog_scope"], "{cell}");
    }
}

#[test]
fn only_explicit_full_on_a_listed_feature_widens_the_scopes() {
    let narrow = |column, cell| {
        role(&format!("{column},Catalog Scope,User Group"), &format!("{cell},Sales,Site=Oslo"))
    };
    for feature in FullScopeFeatures::default().0 {
        let widened = narrow(feature.label(), "FULL");
        assert_eq!(
            (&widened.rows[0]["catalogs"], &widened.rows[0]["user_scope"]),
            (&json!("all"), &json!("all"))
        );
        assert!(widened.messages.contains(feature.as_str()));
        assert_eq!(narrow(feature.label(), "WRITE").rows[0]["user_scope"], "Site=Oslo");
    }
    assert_eq!(narrow("Badge", "FULL").rows[0]["user_scope"], "Site=Oslo");
    assert_eq!(
        role("Skill,Catalog Scope,User Group", "FULL,,FULL").problems,
        ["2 bad_catalog_scope"]
    );
}

#[test]
fn all_problems_of_a_row_come_in_one_pass() {
    let read = role("Course,Badge,Catalog Scope,User Group,Role State,Corse", "FUL,NON,,,GONE,");
    assert_eq!(read.problems.len(), 6, "{}", read.messages);
    assert!(
        read.messages
            .contains("role.csv:2 [Badge]: \"NON\" is not a permission: did you mean NONE?")
    );
}

#[test]
fn an_hr_systems_own_headers_are_mapped_in_either_direction() {
    let text = "Worker,Email,Work Mail,Status\nAda,private@example.org,ada@example.com,SUSPENDED\n";
    for settings in [
        "columns = { name = 'worker', email = 'Work Mail', state = 'Status' }",
        "columns = { Worker = 'name', 'Work Mail' = 'email', Status = 'User Registration State' }",
    ] {
        let user = &read_with(settings, "user.csv", text).rows[0];
        assert_eq!((&user["email"], &user["active"]), (&json!("ada@example.com"), &json!(false)));
        assert_eq!(user["attributes"], json!({"Email": "private@example.org"}));
    }
}

#[test]
fn a_misspelled_state_column_is_not_silently_an_attribute() {
    let read =
        read("user.csv", "name,email,User Registation State,Grade\nA,a@example.com,ACTIVE,7\n");
    assert_eq!(read.problems, ["1 unknown_column"]);
}

#[test]
fn a_lone_file_of_any_name_is_told_by_its_header() {
    assert_eq!(
        read("x.csv", "Id,CustomRole\na@example.com,R\n").rows,
        json!([["a@example.com", "R"]])
    );
    assert_eq!(
        read("x.csv", "ParentOrgId|RoleCustomerId|RoleTitle\nGAL|1|T\n").rows,
        json!([["GAL", "1", "T"]])
    );
    assert_eq!(read("x.csv", "name,email,CustomRole\nA,a@example.com,\n").rows[0]["name"], "A");
}

#[test]
fn a_flood_of_bad_rows_is_counted_and_not_kept() {
    let text = format!("name,email\n{}", "A,nope\n".repeat(30_000));
    let (settings, mut problems) = (Settings::default(), Problems::default());
    super::read(
        &[Input::lone("user.csv", text.as_bytes(), &settings)],
        &settings,
        &FullScopeFeatures::default(),
        &mut problems,
    );
    let report = problems.into_report();
    assert_eq!(
        (report.rejected_rows, report.count(Severity::Error), report.listed(usize::MAX).len()),
        (30_000, 30_000, 5_000)
    );
}

#[test]
fn a_role_row_whose_cells_may_have_shifted_is_never_applied() {
    let after_a_good_row = |row: &str| {
        read(
            "role.csv",
            format!(
                "Name,Description,Course,Catalog Scope,User Group,Note\nOk,,READ,A,B,\n{row}\n"
            ),
        )
        .problems
    };
    for (row, expected) in [
        ("A,\"Reads,READ,Sales,FULL,\nB,15 inch\",FULL,FULL,FULL,", "3 unclosed_quote"),
        ("A,,FULL,FULL,All Learners", "3 short_row"),
        ("A,,FULL,Sales,Team=Sales, EMEA,", "3 extra_cells"),
        ("A,,FULL,Sales,FULL,DELETED", "3 doubtful_state"),
    ] {
        assert_eq!(after_a_good_row(row), ["1 unknown_column", expected]);
    }
    assert_eq!(
        after_a_good_row("A,\"Reads, edits,\nenrolls, a, b, c, d, e\",READ,A,B,"),
        ["1 unknown_column"]
    );
    assert_eq!(role("Catalog Scope,User Group", "FULL,FULL,").rows[0]["name"], "R");
}

#[test]
fn a_state_in_the_wrong_place_never_passes_unnoticed() {
    let shifted = read(
        "user.csv",
        "name,email,Team,User Registration State\nB,b@example.com,DELETED\nC,c@example.com,Sales\n",
    );
    assert_eq!(
        (shifted.problems, shifted.rows[0]["name"].as_str()),
        (vec!["2 short_row".to_owned(), "3 short_row".to_owned()], Some("C"))
    );
    let renamed = "name,email,Employment Status\nB,b@example.com,INACTIVE\n";
    assert_eq!(read("user.csv", renamed).problems, ["2 doubtful_state"]);
    assert!(
        read_with("columns.user_registration_state = 'Status'", "user.csv", renamed).is_refused
    );
    assert_eq!(
        read("user_role.csv", "Id,CustomRole,State\nb@example.com,R,DELETED\n").rows,
        json!([])
    );
}

#[test]
fn rows_that_disagree_about_roles_grant_neither() {
    assert_eq!(
        read("user.csv", "name,email,CustomRole\nA,a@example.com,R\nA,a@example.com,S\n").rows,
        json!([])
    );
    assert_eq!(
        read("user.csv", "name,email,CustomRole\nA,a@example.com,R|S\nA,a@example.com,s|r\n")
            .messages,
        ""
    );
    let twins = read(
        "user_role.csv",
        "Id,CustomRole,User Role State\na@example.com,R,\na@example.com,R,DELETE\n",
    );
    assert_eq!(
        (twins.rows, twins.problems.join(", ")),
        (json!([]), "2 contradiction, 3 bad_state".to_owned())
    );
}

#[test]
fn a_mapping_for_users_does_not_rename_roles() {
    let settings = "require_all_entities = false\ncolumns.name = 'Description'";
    let read =
        read_with(settings, "role.csv", "Name,Description,Catalog Scope,User Group\nR,text,A,B\n");
    assert_eq!(
        (&read.rows[0]["name"], &read.rows[0]["description"]),
        (&json!("R"), &json!("text"))
    );
}

#[test]
fn latin_code_pages_are_told_apart_with_western_as_the_default() {
    use encoding_rs::{WINDOWS_1250, WINDOWS_1252};
    let western = [
        "Hélène",
        "Anaïs",
        "Søren Ægir",
        "João Conceição",
        "Íñigo Muñoz",
        "Niccolò",
        "Jürgen Weiß",
        "Åsa",
        "Noël Lefèvre",
    ];
    let central = ["Łukasz Wałęsa Michał Dąbrowski Paweł Śląski"];
    for (encoding, name) in
        western.map(|it| (WINDOWS_1252, it)).into_iter().chain(central.map(|it| (WINDOWS_1250, it)))
    {
        let text = format!("name,email\n{name},a@example.com\n");
        assert_eq!(read("user.csv", encoding.encode(&text).0).rows[0]["name"], name);
    }
}
