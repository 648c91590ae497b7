//! A person has access on any day that one of their periods covers.

use super::company::*;
use super::people;
use crate::support::Exit;
use crate::support::files::*;
use crate::support::fixtures::*;

#[test]
fn a_renewal_needs_no_further_file_and_no_run() {
    for mode in ["", INCREMENTAL] {
        let company = Company::new(&format!("{mode}{PREFER_ACTIVE}"));
        let rows = "1,Ann,ann@,Sales,,2020-01-06,{0}\n1,Ann,ann@,Sales,,{1},{365}";
        company.send(rows, Exit::Done);
        company.let_a_day_pass();
        assert!(company.may_edit("ann"), "{mode}");
    }
}

#[test]
fn nobody_has_access_between_two_periods() {
    let company = Company::new(PREFER_ACTIVE);
    company.send("1,Ann,ann@,Sales,,2020-01-06,{0}\n1,Ann,ann@,Sales,,{2},{365}", Exit::Done);
    assert!(company.may_edit("ann"));
    company.let_a_day_pass();
    assert!(!company.may_edit("ann"));
    company.sync(Exit::Done);
    assert_eq!(company.active_users(), [""; 0]);
}

#[test]
fn the_details_follow_the_period_that_covers_today() {
    let company = Company::new(PREFER_ACTIVE);
    company.send("1,Ann,ann@,Legal,,{1},\n1,Ann,ann@,Sales,,2020-01-06,{0}", Exit::Done);
    assert!(company.may_edit("ann"));
    company.let_a_day_pass();
    company.sync(Exit::Done);
    assert_eq!((company.active_users(), company.may_edit("ann")), (vec!["ann".into()], false));
}

#[test]
fn a_sets_newest_rows_replace_all_of_its_earlier_periods() {
    let company = Company::new(&format!("{INCREMENTAL}{PREFER_ACTIVE}"));
    company.send("1,Ann,ann@,Sales,,2020-01-06,{0}\n1,Ann,ann@,Sales,,{1},", Exit::Done);
    company.send("1,Ann,ann@,Sales,,2020-01-06,{0}", Exit::Done);
    company.let_a_day_pass();
    assert!(!company.may_edit("ann"));
}

#[test]
fn an_absent_set_keeps_the_period_that_it_gave() {
    let company = Company::new(PREFER_ACTIVE);
    company.write_rows(SECOND_SET, "1,Ann,ann@,Sales,Active,2025-01-06");
    company.send("1,Ann,ann@,Sales,Terminated,2020-01-06,2025-01-05", Exit::Done);
    company.remove(SECOND_SET);
    company.sync(Exit::Done);
    assert!(company.may_edit("ann"));

    company.write_rows(SECOND_SET, "1,Ann,ann@,Sales,Terminated,2025-01-06,2025-06-30");
    company.sync(Exit::Done);
    assert!(!company.may_edit("ann"));
}

#[test]
fn two_ids_share_an_address_on_days_that_do_not_overlap() {
    for mode in ["", INCREMENTAL] {
        let company = Company::new(mode);
        company.send("C1,Ann,ann@,Sales,,2020-01-06", Exit::Done);
        company.give_ui_role("ann");
        company.send("C1,Ann,ann@,Sales,,2020-01-06,{0}\n1,Ann,ann@,Sales,,{1}", Exit::Done);
        assert!(company.has_ui_role("ann"), "{mode}");

        company.let_a_day_pass();
        company.sync(Exit::Done);
        assert_eq!(people(&company), ["1|C1|ann?|f", "2|1|ann|t"], "{mode}");
        assert_eq!((company.may_edit("ann"), company.has_ui_role("ann")), (true, false));
    }
}

#[test]
fn two_ids_do_not_share_an_address_for_even_one_day() {
    let company = Company::new("");
    company.send("C1,Ann,ann@,Sales,,2020-01-06", Exit::Done);
    company.send("C1,Ann,ann@,Sales,,2020-01-06,{1}\n1,Ann,ann@,Sales,,{1}", Exit::RejectedRows);
    assert_eq!(people(&company), ["1|C1|ann|t"]);
}

#[test]
fn the_new_value_says_what_an_end_before_the_start_means() {
    let withdrawn = Company::new("");
    withdrawn.send("1,Ann,ann@,Sales,,{1}", Exit::Done);
    withdrawn.send("1,Ann,ann@,Sales,,{1},{0}", Exit::Done);
    withdrawn.let_a_day_pass();
    // The second reading of the same row has no new value to go by.
    withdrawn.sync(Exit::Done);
    assert!(!withdrawn.may_edit("ann"));

    let rehired = Company::new("");
    rehired.send("1,Ann,ann@,Sales,,2020-01-06,2023-03-31", Exit::Done);
    assert_eq!(codes(&rehired.send("1,Ann,ann@,Sales,,{1},2023-03-31", Exit::Done)), [""; 0]);
    rehired.let_a_day_pass();
    rehired.sync(Exit::Done);
    assert!(rehired.may_edit("ann"));
}

#[test]
fn an_end_before_the_start_warns_at_first_sight_unless_the_state_confirms_the_rehire() {
    let company = Company::new("");
    let rows =
        "1,Ann,ann@,Sales,,2024-01-08,2023-03-31\n2,Bob,bob@,Sales,Active,2024-01-08,2023-03-31";
    assert_eq!(problems(&company.send(rows, Exit::Done)), ["user.csv:2 end_before_start"]);
    assert_eq!(company.active_users(), ["ann", "bob"]);
}

#[test]
fn a_withdrawn_hire_with_a_new_start_is_a_rehire_and_warns_unless_the_state_confirms_it() {
    let company = Company::new("");
    company.send("1,Ann,ann@,Sales,,{2}\n2,Bob,bob@,Sales,,{2}", Exit::Done);
    company.send("1,Ann,ann@,Sales,,{2},{0}\n2,Bob,bob@,Sales,,{2},{0}", Exit::Done);
    let moved =
        company.send("1,Ann,ann@,Sales,,{1},{0}\n2,Bob,bob@,Sales,Active,{1},{0}", Exit::Done);
    assert_eq!(problems(&moved), ["user.csv:2 end_before_start"]);
    company.let_a_day_pass();
    company.sync(Exit::Done);
    assert_eq!(company.active_users(), ["ann", "bob"]);
}

#[test]
fn a_denial_says_whether_someone_is_suspended_has_not_started_or_has_left() {
    let company = Company::new("");
    company.send("1,Ann,ann@\n2,Bob,bob@,Sales,,{2}\n3,Cy,cy@,Sales,Terminated", Exit::Done);
    company.run(&["suspend", "ann@example.com"]).expect(Exit::Done);
    for (email, reason) in [
        ("ann@example.com", "ann@example.com is suspended."),
        ("bob@example.com", "outside the start and end dates of bob@example.com."),
        ("cy@example.com", "cy@example.com is deactivated."),
    ] {
        company.run(&["can", email, "edit", "course"]).expect(Exit::DENIED).says(reason);
    }
}

#[test]
fn several_ends_of_one_assignment_give_the_latest() {
    let company = Company::new("");
    company.write_rule("");
    let (today, later) = (company.day(0), company.day(100));
    let rows = format!("1,Seller,{today}\n1,Seller,{later}\n2,Seller,\n2,Seller,{today}\n");
    company.write(ASSIGNMENTS, format!("Id,CustomRole,Valid Until\n{rows}"));
    company.send("1,Ann,ann@\n2,Bob,bob@", Exit::Done);
    let ends = "SELECT valid_until > now() + interval '90 days' FROM rolesync.assignments ORDER BY user_id";
    assert_eq!(company.sql(ends), ["t", ""]);
}

#[test]
fn a_file_that_stops_before_the_end_of_a_leavers_last_period_is_held() {
    let company = Company::new(PREFER_ACTIVE);
    let file = "Nr,name,email,Boss,From,Until\n2,Bob,bob@example.com,,,\n\
                1,Ann,ann@example.com,,2020-01-06,2021-03-31\n1,Ann,ann@example.com,,2022-01-03,";
    company.write(USERS, format!("{file}\n"));
    company.sync(Exit::Done);
    company.write(USERS, format!("{file}2023-03-31\n"));
    company.sync(Exit::Done);
    company.write(USERS, file);
    company.sync(Exit::Held);
}

#[test]
fn a_hold_does_not_suspend_someone_for_the_row_of_an_earlier_employment() {
    let company = Company::new(&format!("{PREFER_ACTIVE}guard.suspend_leavers = true"));
    let earlier = "1,Ann,ann@,Sales,Terminated,2020-01-06,2022-01-31\n";
    let present = "1,Ann,ann@,Sales,Active,2023-01-02";
    company.send(&format!("{earlier}{}{present}", crowd(100, 40, "")), Exit::Done);
    company.send(&format!("{earlier}{}", crowd(100, 20, "")), Exit::Held);
    assert!(company.may_edit("ann"));
}

#[test]
fn someone_who_waits_for_an_address_stays_themselves_when_a_spreadsheet_changes_their_id() {
    let company = Company::new("");
    let contractor = "C1,Ann,ann@,Sales,,2020-01-06,{0}";
    company.send(&format!("{contractor}\n007,Ann,ann@,Sales,,{{1}}"), Exit::Done);
    company.let_a_day_pass();
    company.send(&format!("{contractor}\n7,Ann,ann@,Sales,,{{1}}"), Exit::Done);
    assert_eq!(people(&company), ["1|C1|ann?|f", "2|7|ann|t"]);
}

#[test]
fn a_withdrawn_second_position_gives_no_access_when_the_first_one_ends() {
    for mode in ["", INCREMENTAL] {
        let company = Company::new(&format!("{mode}{PREFER_ACTIVE}"));
        let first = "1,Ann,ann@,Sales,Active,2020-01-06";
        company.send(&format!("{first}\n1,Ann,ann@,Sales,Active,{{0}}"), Exit::Done);
        let withdrawn = "1,Ann,ann@,Sales,Active,{0},{-1}";
        company.send(&format!("{first}\n{withdrawn}"), Exit::Done);
        assert!(company.may_edit("ann"), "{mode}");

        company.send(&format!("1,Ann,ann@,Sales,Terminated,2020-01-06\n{withdrawn}"), Exit::Done);
        assert_eq!(company.active_users(), [""; 0], "{mode}");
    }
}

#[test]
fn of_two_present_positions_the_first_counts_with_or_without_a_further_file() {
    for mode in ["", INCREMENTAL] {
        let company = Company::new(&format!("{mode}{PREFER_ACTIVE}"));
        let second_set = "import/user/internal/user1.csv";
        company.write_rows(second_set, "1,Ann,ann@,Legal,,{1}\n1,Ann,ann@,Sales,,2020-01-06");
        company.send("2,Bob,bob@,Sales", Exit::Done);
        assert!(company.may_edit("ann"), "{mode}");

        company.let_a_day_pass();
        company.remove(second_set);
        company.sync(Exit::Done);
        assert!(!company.may_edit("ann"), "{mode}");
    }
}

#[test]
fn a_rehire_does_not_continue_another_position_that_has_ended() {
    for mode in ["", INCREMENTAL] {
        let company = Company::new(&format!("{mode}{PREFER_ACTIVE}"));
        company.send("1,Ann,ann@,Sales,,2020-01-06", Exit::Done);
        company.send("1,Ann,ann@,Sales,,2020-01-06,{-1}\n1,Ann,ann@,Sales,,{365},{2}", Exit::Done);
        assert_eq!(company.active_users(), [""; 0], "{mode}");
    }
}

#[test]
fn a_renewal_may_start_on_the_same_day_as_another_position() {
    for mode in ["", INCREMENTAL] {
        let company = Company::new(&format!("{mode}{PREFER_ACTIVE}"));
        let other = "1,Ann,ann@,Sales,,{1}";
        company.send(&format!("1,Ann,ann@,Sales,,2020-01-06,{{0}}\n{other}"), Exit::Done);
        company.send(&format!("1,Ann,ann@,Sales,,{{1}},{{0}}\n{other}"), Exit::Done);
        assert!(company.may_edit("ann"), "{mode}");
    }
}

#[test]
fn retiring_a_set_takes_the_roles_that_rules_gave_for_its_position() {
    let company = Company::new(PREFER_ACTIVE);
    company.write_rows("import/user/internal/user1.csv", "1,Ann,ann@,Sales\n3,Cy,cy@,Sales");
    company.write_rows("import/user/internal/user2.csv", "1,Ann,ann@,Legal\n3,Cy,cy@,Sales");
    company.send("2,Bob,bob@,Sales", Exit::Done);
    assert!(company.may_edit("ann"));

    company.remove("import/user/internal/user1.csv");
    company.run(&["retire", "user1.csv"]).expect(Exit::Done);
    assert_eq!(company.active_users(), ["ann", "bob", "cy"]);
    assert_eq!(["ann", "bob", "cy"].map(|user| company.may_edit(user)), [false, true, true]);
}
