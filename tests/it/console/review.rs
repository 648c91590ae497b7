//! Reviewing a held run.

use serde_json::{Value, json};

use super::browser::Browser;
use super::site::Site;
use crate::support::files::*;
use crate::support::{Exit, World};

/// Run 2 is held. Of 1,000 Readers, 300 leave and 700 lose the role; 600 others become Coaches. The
/// very last change makes Zoë a Keeper.
fn large_hold() -> Site {
    let world = World::new();
    world.configure("policy.max_users_per_role = 3000");
    let with_zoe = |users: String| users + "Zoë Öst,zz@example.com\n";
    let roles = roles(["Reader; course=READ", "Coach; course=ENROLL", "Keeper; setting=FULL"]);
    world.write(ROLES, roles);
    world.write(USERS, with_zoe(users(numbered(1_600))));
    world.write(ASSIGNMENTS, assignments(numbered(1_000).map(|name| format!("{name}=Reader"))));
    world.sync(Exit::Done);
    world.write(USERS, with_zoe(users(numbered(1_600).skip(300))));
    let coaches = numbered(1_600).skip(1_000).map(|name| format!("{name}=Coach"));
    world.write(ASSIGNMENTS, assignments(coaches.chain(["zz=Keeper".to_owned()])));
    world.sync(Exit::Held);
    Site::serve(world, "")
}

fn effects(site: &Site, run: u32) -> Vec<String> {
    let line = |it: &Value| {
        let words =
            ["risk", "direction", "activity", "role", "people"].map(|key| it[key].to_string());
        words.join(" ").replace('"', "")
    };
    let effects = site.token("reviewer", "read").fetch(&format!("/runs/{run}/impact"));
    effects.as_array().unwrap().iter().map(line).collect()
}

#[test]
fn the_one_dangerous_grant_among_thousands_comes_first_and_the_run_is_rejected() {
    let (site, browser) = (large_hold(), Browser::start(true));
    browser.sign_in(&site.link("boss")).press("Review run 2");
    let first = browser.script("return document.querySelector('#impact tr').innerText");
    for words in ["High risk", "1 person gains “Keeper”", "Setting (everything)", "zz@example.com"]
    {
        assert!(first.as_str().unwrap().contains(words), "{first}");
    }
    let listed = || browser.script("return document.querySelectorAll('#changes tr').length");
    browser.press("List: 1 person gains Keeper").sees("Assigned role \"Keeper\" to zz@example.com");
    assert_eq!(listed(), 1);
    browser.press("300 users deactivated").fill("Person or role", "u299").press("Search");
    browser.sees("Deactivated user u299@example.com");
    assert_eq!(listed(), 1);
    let link = browser
        .script("return document.querySelector('[href*=\"changes.csv\"]').getAttribute('href')");
    assert_eq!(
        site.sign_in("boss").get(link.as_str().unwrap()).body,
        "\u{feff}Activity,Change Type,Email,Role Name,Description\r\n\
         deactivated,user,u299@example.com,,Deactivated user u299@example.com.\r\n"
    );

    browser.press("Reject").press("Reject").sees("was rejected by boss@example.com");
    assert!(
        !browser.text().contains("waits for a decision") && !browser.text().contains("Approve")
    );
    browser.press("Runs").press("Held").sees("Held, then rejected");
    assert_eq!(site.world.active_users().len(), 1_601);
}

#[test]
fn the_api_filters_changes_and_an_approved_run_says_what_became_of_it() {
    let site = large_hold();
    let (api, boss) = (site.api(), site.sign_in("boss"));
    let expected = [
        "high gain assigned Keeper 1",
        "high loss deactivated null 300",
        "low gain assigned Coach 600",
        "low loss revoked Reader 1000",
    ];
    assert_eq!(effects(&site, 2), expected);
    let changes = |query| api.list(&format!("/runs/2/changes?limit=1000&{query}"), "activity");
    assert_eq!(changes("activity=assigned"), ["assigned"; 601]);
    assert_eq!(changes("subject=user"), ["deactivated"; 300]);
    assert_eq!(changes("q=keeper ZZ"), ["assigned"]);
    let next = api.fetch("/runs/2/changes?activity=assigned&limit=600")["next"].clone();
    assert_eq!(changes(&format!("activity=assigned&after={}", next.as_str().unwrap())).len(), 1);
    assert_eq!(api.call("GET /runs/2/changes.csv").body.lines().count(), 1 + 1_901);

    boss.submit("/runs/2/approve", &[]).leads_to("/runs/3");
    site.world.wait_for_runs(3);
    let page = boss.get("/runs/2").says("was approved by boss@example.com").says("See run 3");
    page.never_says("nothing was applied").never_says("/reject");
    boss.get("/runs/2/reject").expect(409).says("nothing to reject");
}

#[test]
fn access_gained_by_a_wider_role_or_by_coming_back_is_in_the_impact_too() {
    let site = Site::new("");
    site.world.write(USERS, users(["ada", "cy"]));
    site.world.sync(Exit::Done);
    site.world.write(USERS, users(["ada", "bob", "cy"]));
    let wider =
        ["Author; course=WRITE; user=FULL", "Coach; course=ENROLL", "Keeper; setting=WRITE"];
    site.world.write(ROLES, roles(wider));
    site.world.run(&["sync", "--dry-run"]).expect(Exit::Done);
    let expected = [
        "high gain updated Author 1",
        "high gain reactivated Keeper 1",
        "low gain reactivated Coach 1",
    ];
    assert_eq!(effects(&site, 3), expected);
    assert_eq!(site.api().fetch("/runs/3/impact")[0]["examples"], json!(["ada@example.com"]));
}

/// Run 2 is held, because the export has lost Marketing and two others. Everyone works in Spain, and
/// every third person is a Reader. The run also widens Reader.
fn hold_for_a_lost_department() -> Site {
    let world = World::new();
    let row = |number: usize| {
        let department = if number < 30 { "Marketing" } else { ["Sales", "Support"][number % 2] };
        format!("u{number},u{number}@example.com,Spain,{department}\n")
    };
    let export = |first| {
        "name,email,Country,Department\n".to_owned() + &(first..90).map(row).collect::<String>()
    };
    world.write(USERS, export(0));
    world.write(ROLES, roles(["Reader; course=READ"]));
    world.write(
        ASSIGNMENTS,
        assignments(numbered(90).step_by(3).map(|name| format!("{name}=Reader"))),
    );
    world.sync(Exit::Done);
    world.write(USERS, export(32));
    world.write(ROLES, roles(["Reader; course=WRITE"]));
    world.sync(Exit::Held);
    Site::serve(world, "")
}

#[test]
fn the_figures_add_up_and_say_what_the_leavers_have_in_common() {
    let (site, browser) = (hold_for_a_lost_department(), Browser::start(false));
    browser.sign_in(&site.link("boss")).press("Review run 2");
    browser.sees("19 people gain permissions and 11 people lose permissions");
    browser.sees("32 people are deactivated").sees("30 of the 32 have the Department “Marketing”.");
    browser.sees("11 of them have a role. The total above does not count the other 21 people.");
    assert!(!browser.text().contains("Spain"));
    let effects = site.api().fetch("/runs/2/impact");
    let leavers =
        effects.as_array().unwrap().iter().find(|effect| effect["subject"] == "user").unwrap();
    assert_eq!(leavers["people_with_roles"], 11);
    assert_eq!(
        leavers["in_common"],
        json!({"kind": "attribute", "attribute": "Department", "value": "Marketing", "people": 30, "examined": 32})
    );
}

#[test]
fn list_beside_a_changed_role_lists_the_holders_that_its_line_counts() {
    let (site, browser) = (hold_for_a_lost_department(), Browser::start(false));
    browser.sign_in(&site.link("boss")).press("Review run 2");
    browser.press("List: 19 holders get more permissions from Reader").sees("u33@example.com");
    assert_eq!(browser.script("return document.querySelectorAll('#holders tr').length"), 19);
    browser.press("See how the role changes").sees("Course changed from “read” to");
    let api = site.api();
    assert_eq!(
        api.list("/runs/2/holders/1?limit=2", "email"),
        ["u33@example.com", "u36@example.com"]
    );
    assert_eq!(
        api.list("/runs/2/holders/1?after=u81@example.com", "email"),
        ["u84@example.com", "u87@example.com"]
    );
}
