//! Columns that may say who has left, whatever their header, and states of several words.

use serde_json::json;

use super::{check, run};
use crate::support::Exit;

/// Ann and Bob, with these cells in one further column.
fn export(header: &str, ann: &str, bob: &str) -> String {
    format!("name;email;{header}\nAnn;a@example.com;{ann}\nBob;b@example.com;{bob}\n")
}

#[test]
fn a_column_is_doubted_for_its_values() {
    for (ann, bob, advice) in [
        ("Tak", "Nie", "If \"Nie\" means a leaver, add: [files] left_when = \"Kolumna=Nie\""),
        ("ДА", "НЕТ", "left_when = \"Kolumna=ДА\""),
        ("x", "", "If an empty cell means a leaver"),
        ("Actief", "Uit dienst", "left_when = \"Kolumna=Uit dienst\""),
        ("", "31 mrt 2021", "end_date = \"Kolumna\""),
        (
            "31.12.4712",
            "03.04.2021",
            "\"31.12.4712\" for some people, and the past date \"03.04.2021\"",
        ),
        ("0", "132600000000000000", "end_date = \"Kolumna\""),
    ] {
        check("", &export("Kolumna", ann, bob))
            .has(&["Ann", "Bob"], &["3 doubtful_state"])
            .says(advice)
            .says("ignore = [\"Kolumna\"]");
    }
}

#[test]
fn ordinary_columns_are_not_doubted() {
    for (header, ann, bob) in [
        ("Date de naissance", "", "2001-03-04"),
        ("Last Login", "", "2021-03-04"),
        ("MFA Enabled", "Yes", "No"),
        ("Kolumna", "2019-01-07", "2021-03-04"),
        ("Kolumna", "", "10115"),
        ("Kolumna", "", "1971-03-04"),
        ("Kolumna", "M", "S"),
        ("Kolumna", "1", "2"),
        ("Kolumna", "Y", "Y"),
    ] {
        check("files.attributes = []", &export(header, ann, bob)).has(&["Ann", "Bob"], &[]);
    }
}

#[test]
fn the_doubt_ends_once_the_config_names_the_column() {
    let file = export("Flag", "Y", "N");
    for config in ["files.attributes = ['flag']", "files.filter = 'Flag!=Q'"] {
        let read = check(config, &file).has(&["Ann", "Bob"], &[]);
        assert_eq!(read.user(0)["attributes"], json!({"Flag": "Y"}));
    }
    let ignored = check("files.ignore = ['Flag']", &file).has(&["Ann", "Bob"], &[]);
    assert_eq!(ignored.user(0)["attributes"], json!({}));
    check("files.left_when = 'Flag=N'", &file).has(&["Ann", "Bob (left)"], &[]);

    let proposal = run("", &file, &["map", "user.csv"]).expect(Exit::Done).says("left_when");
    check(&proposal.stdout, &file).has(&["Ann", "Bob"], &["3 doubtful_state"]);
}

#[test]
fn a_phrase_ends_access_only_if_nothing_in_it_raises_a_doubt() {
    const STATUS: &str = "files.columns.user_registration_state = 'Status'";
    for state in
        ["Resigned (voluntary)", "RETIRED_WITH_PAY", "Terminated - not eligible for rehire"]
    {
        check(STATUS, &export("Status", "Active", state)).has(&["Ann", "Bob (left)"], &[]);
    }
    for state in [
        "Not terminated",
        "To be terminated",
        "Pending termination",
        "Formerly active",
        "Retired, still working",
        "Terminated 2999-01-01",
        "Terminated, maybe?",
    ] {
        check(STATUS, &export("Status", "Active", state)).has(&["Ann"], &["3 bad_state"]);
    }
}

#[test]
fn account_control_is_a_bit_field() {
    let config = "files.columns.user_registration_state = 'userAccountControl'";
    check(config, &export("userAccountControl", "4260352", "4260354"))
        .has(&["Ann", "Bob (left)"], &[]);
}
