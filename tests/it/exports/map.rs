//! `map` and `init --from`, on made-up rows under the headers that real systems write.

use serde_json::json;

use super::{check, run};
use crate::support::{Exit, World};

/// In each, Ann Ash (a@example.com) is active and Bob Birch (b@example.com) has left. With each go
/// her employee id, whether she can be found as his manager, and the attribute that says Sales.
#[rustfmt::skip]
const LAYOUTS: &[(&str, &str, &str, bool, &str)] = &[
    ("Workday", "Workers\nRun by hr@example.com\n\nEmployee ID,Worker,Email - Primary Home,Email - Primary Work,Active Status,Hire Date,Termination Date,Manager,Manager ID,Supervisory Organization\n\
        021001,Ann Ash,a@example.org,a@example.com,Yes,03/04/2019,,,,Sales\n021002,Bob Birch,b@example.org,b@example.com,,01/25/2020,06/07/2021,Ann Ash,021001,Sales\n", "021001", true, "Supervisory Organization"),
    ("SuccessFactors", "STATUS,USERID,USERNAME,FIRSTNAME,LASTNAME,GENDER,EMAIL,MANAGER,HR,DEPARTMENT,HIREDATE\n\
        STATUS,USERID,Username,First Name,Last Name,Gender,Email,Manager,Human Resource,Department,Hire Date\n\
        t,aash,aash,Ann,Ash,F,a@example.com,NO_MANAGER,NO_HR,Sales,2019-03-04\nf,bbirch,bbirch,Bob,Birch,M,b@example.com,aash,NO_HR,Sales,2020-01-25\n", "aash", true, "DEPARTMENT"),
    ("BambooHR", "Employee #,firstName,lastName,displayName,homeEmail,workEmail,status,employmentHistoryStatus,hireDate,terminationDate,supervisorEmail,department,payRate,ssn\n\
        7,Ann,Ash,Ann Ash,a@example.org,a@example.com,Active,Full-Time,2019-03-04,0000-00-00,,Sales,hush,hush\n8,Bob,Birch,Bob Birch,,b@example.com,Inactive,Terminated,2020-01-25,2021-06-07,a@example.com,Sales,hush,hush\n", "7", true, "department"),
    ("ADP", "Associate ID,Payroll Name,Legal First Name,Legal Last Name,Work Contact: Work Email,Position Status,Hire Date,Termination Date,Reports To Name,Reports To Associate ID (Employment Profile),Home Department Description,Birth Date\n\
        G3X1,\"Ash, Ann\",Ann,Ash,a@example.com,Leave,03/04/2019,,,,Sales,07/23/1980\nG3X2,\"Birch, Bob\",Bob,Birch,b@example.com,Terminated,01/02/2020,06/07/2021,\"Ash, Ann\",G3X1,Sales,01/01/1981\n", "G3X1", true, "Home Department Description"),
    ("PeopleSoft", "EMPLID|NAME_DISPLAY|EMAIL_ADDR|EMPL_STATUS|SUPERVISOR_ID|DEPTID\n------|------------|----------|-----------|-------------|------\n\
        K1|Ann Ash|a@example.com|T|NULL|Support\nK1|Ann Ash|a@example.com|A|NULL|Sales\nK2|Bob Birch|b@example.com|T|K1|Sales\n\n(3 rows affected)\n", "K1", true, "DEPTID"),
    ("Personio", "Personalnummer;Vorname;Nachname;E-Mail;Status;Anstelldatum;Letzter Arbeitstag;Vorgesetzter;Abteilung;IBAN\n\
        1;Ann;Ash;a@example.com;Aktiv;04.03.2019;;;Sales;hush\n2;Bob;Birch;b@example.com;Inaktiv;02.01.2020;07.06.2021;a@example.com;Sales;hush\n", "1", true, "Abteilung"),
    ("a German payroll list", "Pers.-Nr.;Name;Vorname;E-Mail (privat);E-Mail (dienstlich);Eintritt;Austritt;Kostenstelle\n\
        1;Ash;Ann;a@example.org;a@example.com;04.03.2019;31.12.9999;Sales\n2;Birch;Bob;b@example.org;b@example.com;02.01.2020;30.06.2021;Sales\n3;Cole;Cy;;;02.01.2020;;Lager\n", "1", false, "Kostenstelle"),
    ("Entra", "userPrincipalName,displayName,surname,mail,givenName,id,userType,department,accountEnabled,state\n\
        a@corp.example.com,Ann Ash,Ash,a@example.com,Ann,5f1c,Member,Sales,True,WA\nb@corp.example.com,Bob Birch,Birch,b@example.com,Bob,9e2d,Member,Sales,False,WA\n", "5f1c", false, "department"),
    ("Entra's upload", "version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required,Initial password [passwordProfile] Required,Block sign in (Yes/No) [accountEnabled] Required,Department [department]\n\
        Ann Ash,a@example.com,hush,No,Sales\nBob Birch,b@example.com,hush,Yes,Sales\n", "", false, "Department [department]"),
    ("Active Directory", "#TYPE Selected.Microsoft.ActiveDirectory.Management.ADUser\n\"sAMAccountName\",\"givenName\",\"sn\",\"mail\",\"department\",\"userAccountControl\"\n\
        \"aash\",\"Ann\",\"Ash\",\"a@example.com\",\"Sales\",\"66048\"\n\"bbirch\",\"Bob\",\"Birch\",\"b@example.com\",\"Sales\",\"514\"\n", "", false, "department"),
    ("Google Workspace", "First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Status [READ ONLY],Recovery Email,Employee ID,Manager Email,Department,New Status [UPLOAD ONLY]\n\
        Ann,Ash,a@example.com,hush,Active,a@example.org,,,Sales,\nBob,Birch,b@example.com,hush,Suspended,,8,a@example.com,Sales,\n", "", true, "Department"),
    ("Okta", "login,firstName,lastName,email,secondEmail,state,employeeNumber,department,managerId,manager,status\n\
        a@corp.example.com,Ann,Ash,a@example.com,a@example.org,CA,7,Sales,,,PASSWORD_EXPIRED\nb@corp.example.com,Bob,Birch,b@example.com,,CA,8,Sales,7,Ann Ash,DEPROVISIONED\n", "7", true, "department"),
    ("Moodle", "username,password,firstname,lastname,email,department,suspended,deleted\n\
        aash,hush,Ann,Ash,a@example.com,Sales,,0\nbbirch,hush,Bob,Birch,b@example.com,Sales,1,0\n", "", false, "department"),
    ("Canvas", "user_id,integration_id,login_id,password,first_name,last_name,full_name,sortable_name,email,status\n\
        u1,,aash,hush,Ann,Ash,Ann Ash,\"Ash, Ann\",a@example.com,active\nu2,,bbirch,hush,Bob,Birch,Bob Birch,\"Birch, Bob\",b@example.com,deleted\n", "u1", false, ""),
    ("OneRoster", "sourcedId,status,dateLastModified,enabledUser,role,username,givenName,familyName,email,password\n\
        s1,,,true,Sales,aash,Ann,Ash,a@example.com,hush\ns2,,,false,Sales,bbirch,Bob,Birch,b@example.com,hush\n", "s1", false, "role"),
    ("Slack", "username,email,status,billing-active,has-2fa,userid,fullname,displayname\n\
        aash,a@example.com,Admin,1,1,U01,Ann Ash,ann\nbbirch,b@example.com,Deactivated,0,0,U02,Bob Birch,bob\n", "U01", false, ""),
];

#[test]
fn each_layout_reads_rightly_with_nothing_but_the_proposal() {
    for &(system, export, id, has_manager, attribute) in LAYOUTS {
        let proposal = run("", export, &["map", "user.csv"]).expect(Exit::Done).never_says("hush");
        let context = format!("{system}:\n{}{}", proposal.stdout, proposal.stderr);
        let census = if has_manager { "1 manager found" } else { "0 managers found" };
        assert!(
            proposal.stderr.contains(&format!("2 people, 1 marked as having left, {census}")),
            "{context}"
        );

        let read = check(&proposal.stdout, export);
        // A "terminated" row without dates, beside an active one, may be the newer of the two.
        let is_expected = |problem: &String| {
            problem.ends_with("without_email")
                || (system == "PeopleSoft" && problem.ends_with("ignored_termination"))
        };
        assert!(read.problems.iter().all(is_expected), "{context}");
        assert_eq!(read.people, ["Ann Ash", "Bob Birch (left)"], "{context}");
        let ann = read.user(0);
        let attributes = ann["attributes"].as_object().unwrap();
        let saying_sales =
            attributes.iter().find(|(_, value)| *value == "Sales").map_or("", |(name, _)| name);
        let found = (&ann["email"], ann["employee_id"].as_str().unwrap_or_default(), saying_sales);
        assert_eq!(found, (&json!("a@example.com"), id, attribute), "{context}");
        assert!(!read.report.to_string().contains("hush"), "{context}");
    }
}

/// An export with what `map` must comment on: a title, a footer, sensitive columns, state codes of
/// which one is unknown, a rehire, a worker without an email, and dates with the month first.
const REALISTIC_EXPORT: &str = "\
Worker roster
Employee ID,Legal First Name,Legal Last Name,Work Email,Personal Email,Employee Status,Hire Date,\
Termination Date,Manager ID,Department,Location,Shirt Size,Date of Birth,Annual Salary
1001,Ann,Ash,ann@example.com,ann@example.org,A,03/04/2015,,,Sales,Leeds,M,07/23/1980,91000
1002,Bob,Birch,bob@example.com,,T,01/25/2018,06/30/2021,1001,Sales,Leeds,L,01/01/1981,52000
1003,Cy,Cole,cy@example.com,cy@example.org,L,11/02/2019,,1001,Support,Oslo,S,02/14/1990,48000
1004,Di,Dunn,di@example.com,,T,05/06/2016,08/31/2017,1001,Support,Oslo,M,09/09/1985,45000
1004,Di,Dunn,di@example.com,,A,02/17/2020,,1001,Finance,Oslo,M,09/09/1985,61000
1005,Ed,Elm,,,A,07/01/2022,,1003,Warehouse,Leeds,XL,12/30/1999,31000
1006,Flo,Fir,flo@example.com,,Z9,10/10/2023,,1003,Support,Oslo,S,04/18/1995,44000
(7 rows affected)
";

#[test]
fn the_whole_output_for_a_realistic_export() {
    let ran = run("", REALISTIC_EXPORT, &["map", "user.csv"]).expect(Exit::Done);
    insta::assert_snapshot!(format!("{}--- standard error ---\n{}", ran.stdout, ran.stderr));
}

#[test]
fn what_cannot_be_told_is_said_and_not_guessed() {
    let export = "Name,Mail,Status,Exit Date,Shoe\nAnn Ash,a@example.com,A,,9\nBob Birch,b@example.com,Q7,03/04/2021,8\n";
    let proposal = run("", export, &["map", "user.csv"]).expect(Exit::Done);
    let proposal = proposal
        .says("# date_format = ")
        .says("Could not tell the meaning of \"Q7\"")
        .says("1 rejected row");
    check(&proposal.stdout, export).has(&["Ann Ash", " (left)"], &["3 bad_state", "3 bad_date"]);
    let overdue = "name,email,Status,End Date\nAnn,a@example.com,Active,2020-01-31\n";
    run("", overdue, &["map", "user.csv"])
        .expect(Exit::Done)
        .says("in 1 row the state is active but the end date has passed");
    run("", "Name,Team\nAnn Ash,Sales\n", &["map", "user.csv"])
        .expect(Exit::Failed)
        .says("Could not tell which column holds the email");
    run("", "", &["map", "user.csv"]).expect(Exit::Failed).says("empty");
    run("", "", &["map", "nowhere.csv"]).expect(Exit::Usage).says("nowhere.csv");
}

#[test]
fn a_proposal_is_ready_for_the_first_leaver() {
    let export =
        |flag| format!("\"Na\"\"me\\\",mail,accountEnabled\nAnn Ash,a@example.com,{flag}\n");
    check(
        &run("", &export("TRUE"), &["map", "user.csv"]).expect(Exit::Done).stdout,
        &export("FALSE"),
    )
    .has(&["Ann Ash (left)"], &[]);
}

#[test]
fn init_builds_a_site_from_an_export() {
    let world = World::new();
    std::fs::write(world.path("export.csv"), LAYOUTS[0].1).unwrap();
    world
        .run(&["init", "site", "--from", "export.csv"])
        .expect(Exit::Done)
        .says("2 people, 1 marked as having left, 1 manager found");
    let mut sync = world.command(&["sync", "--json", "--config", "site/rolesync.toml"]);
    let run = crate::support::Ran::from(
        sync.env("ROLESYNC_DATABASE__URL", &world.database_url).output().unwrap(),
    );
    assert_eq!(
        (&run.expect(Exit::Done).json()["problems"], world.active_users()),
        (&json!([]), vec!["a".to_owned()])
    );

    world.run(&["init", "templates"]).expect(Exit::Done);
    std::fs::remove_file(world.path("templates/rolesync.toml")).unwrap();
    world
        .run(&["init", "templates", "--from", "export.csv"])
        .expect(Exit::Failed)
        .says("is not this export");
    world.run(&["init", "other", "--from", "nowhere.csv"]).expect(Exit::Usage);
    assert!(!world.path("other").exists());
}

#[test]
fn a_history_is_not_read_by_its_active_rows() {
    let export = "Employee ID,Name,Email,Effective Date,Status\n1,Al,al@example.com,2020-01-01,Active\n\
        2,Bo,bo@example.com,2020-01-01,Active\n2,Bo,bo@example.com,2021-01-01,Terminated\n";
    let proposal = run("", export, &["map", "user.csv"]).never_says("repeated_rows").stdout;
    check(&proposal, export).has(&["Al", "Bo (left)"], &[]);
}
