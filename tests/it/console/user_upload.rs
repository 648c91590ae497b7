//! Adding users from an uploaded file.

use serde_json::{Value, json};

use super::browser::Browser;
use super::client::{Client, Reply};
use super::site::{Site, create_role};
use crate::support::{Exit, World, files};

fn upload(api: &Client, query: &str, text: &str) -> Reply {
    let body = format!(
        "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"new.csv\"\r\n\r\n{text}\r\n--cut--\r\n"
    );
    let request = api.request("POST", &format!("/api/v1/user-uploads?{query}"));
    api.send(request.header("content-type", "multipart/form-data; boundary=cut").body(body))
}

/// The outcome of each row, followed by those of its roles.
#[track_caller]
fn outcomes(reply: Reply) -> Vec<String> {
    let describe = |row: &Value| {
        let all = [row].into_iter().chain(row["roles"].as_array().unwrap());
        Vec::from_iter(all.map(|entry| entry["outcome"].as_str().unwrap())).join(" ")
    };
    reply.expect(200).json()["outcomes"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn a_file_is_previewed_and_then_creates_ui_users_with_their_roles() {
    let (site, browser) = (Site::new(""), Browser::start(true));
    create_role(&site.api(), "Helper");
    let path = site.world.path("role.csv");
    let in_latin_1 = b"Name;Email;Manager;Department;CustomRole\r\n\
        Ren\xe9e M\xfcller;renee@example.com;dee@example.com;Caf\xe9;helper|Author\r\n\
        Dee;dee@example.com;ada@example.com;Sales;\r\n\
        Eve;eve;;Sales;Helper\r\n\
        cy;cy@example.com;;Sales;Helper\r\n";
    std::fs::write(&path, in_latin_1).unwrap();
    browser.sign_in(&site.link("boss")).press("Users").press("Upload a CSV");
    let before = site.world.state();
    browser.attach("File", &path).press("Preview").sees("This will change 2 people");
    browser.sees("Department is now “Café”").sees("\"eve\" is not an email address");
    browser.sees("\"Author\" comes from a CSV file").sees("an upload does not change them");
    assert_eq!(browser.violations(), json!([]));
    assert!(browser.download("Download all problems", "problems.csv").contains(",4,Email,eve,"));
    assert_eq!(site.world.state(), before);

    browser.press("Apply these changes").sees("The change was made for 2 people");
    let users =
        "SELECT name, source, manager_email, attributes ->> 'Department' FROM rolesync.users
         WHERE attributes <> '{}' ORDER BY name";
    let expected = ["Dee|ui|ada@example.com|Sales", "Renée Müller|ui|dee@example.com|Café"];
    assert_eq!(site.world.sql(users), expected);
    assert_eq!(site.world.count("assignments WHERE source = 'ui'"), 1);
    assert_eq!(site.world.count("audit_events WHERE actor = 'boss@example.com'"), 3);
    assert_eq!(site.world.sync(Exit::Done)["status"], "unchanged");
    assert!(site.world.assignments().contains(&"renee|Helper|ui".to_owned()));
}

#[test]
fn no_row_reaches_a_files_user_an_administrator_or_a_leaver() {
    let site = Site::new("");
    let api = site.api();
    create_role(&api, "Helper");
    let header = "name,email,Team,CustomRole,User Registration State\n";
    let rows = ["gone", "paused", "taken", "chief"]
        .map(|name| format!("{name},{name}@example.com,A,Helper,\n"));
    assert_eq!(
        outcomes(upload(&api, "", &(header.to_owned() + &rows.concat()))),
        ["created assigned"; 4]
    );
    api.api("PATCH /users/4", json!({"active": false})).expect(200);
    api.api("POST /users/5/suspend", json!({})).expect(200);
    site.world.run(&["admin", "add", "chief@example.com"]).expect(Exit::Done);
    site.world.run(&["admin", "add", "it@example.com"]).expect(Exit::Done);
    site.world.write(files::USERS, files::users(["ada", "cy"]));
    site.world.sync(Exit::Done);

    let before = site.world.state();
    let rows = "ada,ADA@example.com,B,Helper,\n\
        bob,bob@example.com,B,,\n\
        gone,gone@example.com,B,,\n\
        paused,paused@example.com,B,,\n\
        Someone Else,taken@example.com,B,,\n\
        chief,chief@example.com,B,,\n\
        boss,boss@example.com,B,,\n\
        it,it@example.com,B,,\n\
        left,left@example.com,B,Helper,DELETED\n";
    assert_eq!(outcomes(upload(&api, "", &format!("{header}{rows}"))), ["refused"; 9]);
    assert_eq!(site.world.state(), before);
}

#[test]
fn a_row_that_ends_before_it_starts_is_refused() {
    let world = World::new();
    world.configure("files.columns = { start_date = 'Start', end_date = 'End' }");
    let site = Site::serve(world, "");
    let api = site.api();
    let header = "name,email,Start,End\n";
    let kim = "Kim,kim@example.com,2099-01-02,";
    assert_eq!(outcomes(upload(&api, "", &format!("{header}{kim}\n"))), ["created"]);
    let rows = format!("{header}{kim}2099-01-01\nLev,lev@example.com,2020-01-02,2020-01-01\n");
    assert_eq!(outcomes(upload(&api, "", &rows)), ["refused"; 2]);
}

#[test]
fn a_former_address_makes_no_second_user_of_one_person() {
    let world = World::new();
    world.configure("files.columns = { employee_id = 'No' }");
    for domain in ["example.com", "example.org"] {
        let rows = ["bob", "cy", "di"].map(|name| format!("{name}1,{name},{name}@{domain}\n"));
        world.write(files::USERS, format!("No,name,email\n{}", rows.concat()));
        world.sync(Exit::Done);
    }
    world.run(&["suspend", "bob1"]).expect(Exit::Done);
    let site = Site::serve(world, "");
    let rows = "name,email\nRobert,BOB@example.com\ncy,cy@example.com\nDirk,di@example.com\n";
    assert_eq!(outcomes(upload(&site.api(), "", rows)), ["refused", "refused", "created"]);
}

#[test]
fn a_second_upload_adds_details_and_removes_none() {
    let site = Site::new("");
    let api = site.api();
    create_role(&api, "Helper");
    let first = "name,email,manager,Team,Site\nDee,dee@example.com,eve@example.com,A,Oslo\n";
    assert_eq!(outcomes(upload(&api, "", first)), ["created"]);
    assert_eq!(outcomes(upload(&api, "", first)), ["unchanged"]);
    let second = "name,email,manager,TEAM,Site,CustomRole\n\
        Dee,dee@example.com,,B,,Helper|Helpr\nEve,eve@example.com,dee@example.com,B,,\n";
    assert_eq!(outcomes(upload(&api, "", second)), ["updated assigned unknown", "refused"]);
    let dee = api.fetch("/users/4");
    assert_eq!(dee["attributes"], json!({"Team": "B", "Site": "Oslo"}));
    assert_eq!(dee["manager"], "eve@example.com");
}

#[test]
fn the_sites_own_columns_count_where_the_file_has_them() {
    let world = World::new();
    world.configure(
        "files.columns = { employee_id = 'No', manager_id = 'Boss No', start_date = 'From', user_registration_state = 'Status' }
         files.ignore = ['Salary']",
    );
    let header = "No,name,email,Boss No,From,Status,Salary\n";
    let staff = "1,Ada,ada@example.com,,,Active,9\n2,Bob,bob@example.com,1,,Terminated,9\n";
    world.write(files::USERS, format!("{header}{staff}"));
    world.sync(Exit::Done);
    let site = Site::serve(world, "");
    let api = site.api();
    assert_eq!(outcomes(upload(&api, "", &files::users(["cy"]))), ["created"]);
    let rows = "2,Dee,dee@example.com,,,Active,9\n\
        5,Eve,eve@example.com,1,2099-01-01,Active,9\n\
        6,Fay,fay@example.com,,,Terminated,9\n";
    assert_eq!(
        outcomes(upload(&api, "", &format!("{header}{rows}"))),
        ["refused", "created", "refused"]
    );
    let eve = "SELECT employee_id, manager_email, active::text, attributes::text FROM rolesync.users WHERE name = 'Eve'";
    assert_eq!(site.world.sql(eve), ["5|ada@example.com|false|{}"]);
}

#[test]
fn only_the_previewed_file_is_applied_and_a_bad_one_is_refused_whole() {
    let site = Site::new("");
    let api = site.api();
    let dee = files::users(["dee"]);
    let preview = upload(&api, "dry_run=true", &dee).expect(200).json();
    let confirmation = format!("fingerprint={}", preview["fingerprint"].as_str().unwrap());
    upload(&api, &confirmation, &files::users(["dee", "eve"])).expect(409);
    upload(&api, "dryrun=true", &dee).expect(400);
    upload(&api, "", &files::users(files::numbered(1_001))).expect(422).says("at most 1000");
    upload(&api, "", &files::roles(["Owner; setting=FULL"])).expect(422).says("missing a column");
    upload(&api, "", "name,email\n").expect(422).says("no people");
    assert_eq!(site.world.count("users"), 3);
    assert_eq!(outcomes(upload(&api, &confirmation, &dee)), ["created"]);
    assert_eq!(site.world.active_users(), ["ada", "bob", "cy", "dee"]);
}
