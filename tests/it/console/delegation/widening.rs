//! The property that no sequence of a delegate's actions widens what they may do.
//!
//! hana holds Desk, and six further roles whose scopes her changes could feed. After each action,
//! `rolesync.can` is asked about each of her roles and each user.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};

use super::{BOSS, Desk, HANA, SAM, SUE, ZACK, id_in};
use crate::support::postgres::Sql;

const OTHER_SCOPES: [&str; 6] = [
    "Mentees",
    "Site=Bonn",
    "profile=Trainer",
    "manager_org=hana@example.com",
    "All Managers",
    "Choir",
];

/// The details that an action gives a user.
#[derive(Debug, Clone)]
struct Details {
    department: &'static str,
    site: &'static str,
    profile: &'static str,
    manager: Option<&'static str>,
}

/// An index chooses among the users or groups that exist at that moment.
#[derive(Debug, Clone)]
enum Action {
    AddUser { name: &'static str, details: Details },
    EditUser { user: Index, details: Details },
    ChangeEmail { user: Index, name: &'static str },
    Suspend { user: Index },
    Resume { user: Index },
    SetSuspended { user: i64, is_suspended: bool },
    Activate { user: Index },
    CreateGroup { name: &'static str },
    DeleteGroup { group: Index },
    SetMember { group: Index, user: Index, is_member: bool },
}

fn details() -> impl Strategy<Value = Details> {
    let departments = select(&["Sales", "Sales", "Sales", "Legal"][..]);
    let sites = select(&["Lyon", "Lyon", "Bonn"][..]);
    let profiles = select(&["", "", "Trainer"][..]);
    let managers = select(&["hana", "sam", "sam", "sue", "una", "zora"][..]);
    (departments, sites, profiles, proptest::option::of(managers)).prop_map(
        |(department, site, profile, manager)| Details { department, site, profile, manager },
    )
}

fn action() -> impl Strategy<Value = Action> {
    let index = any::<Index>;
    let names = || select(&["new", "next", "third", "ghost", "boss"][..]);
    let groups = select(&["Mentees", "Choir", "All Users", "Fresh"][..]);
    prop_oneof![
        3 => (names(), details()).prop_map(|(name, details)| Action::AddUser { name, details }),
        8 => (index(), details()).prop_map(|(user, details)| Action::EditUser { user, details }),
        1 => (index(), names()).prop_map(|(user, name)| Action::ChangeEmail { user, name }),
        3 => index().prop_map(|user| Action::Suspend { user }),
        4 => index().prop_map(|user| Action::Resume { user }),
        1 => index().prop_map(|user| Action::Activate { user }),
        1 => groups.prop_map(|name| Action::CreateGroup { name }),
        1 => index().prop_map(|group| Action::DeleteGroup { group }),
        6 => (index(), index(), prop::bool::weighted(0.8))
            .prop_map(|(group, user, is_member)| Action::SetMember { group, user, is_member }),
    ]
}

/// Actions, of which some are made while a person is suspended, and name that person as a manager.
fn actions() -> impl Strategy<Value = Vec<Action>> {
    let during_suspension = |user: i64, name: &'static str| {
        action().prop_map(move |mut action| {
            if let Action::AddUser { details, .. } | Action::EditUser { details, .. } = &mut action
            {
                details.manager = Some(name);
            }
            let set_suspended = |is_suspended| Action::SetSuspended { user, is_suspended };
            vec![set_suspended(true), action, set_suspended(false)]
        })
    };
    let step = prop_oneof![
        16 => action().prop_map(|action| vec![action]),
        // Sue has no active report, and Sam is the only report of his manager.
        3 => during_suspension(SUE, "sue"),
        1 => during_suspension(SAM, "sam"),
    ];
    prop::collection::vec(step, 1..45).prop_map(|steps| steps.concat())
}

fn address(name: &str) -> String {
    format!("{name}@example.com")
}

impl Details {
    fn to_json(&self) -> Value {
        let attributes = json!({"Department": self.department, "Site": self.site});
        let mut body = json!({"attributes": attributes, "profile": self.profile});
        if let Some(manager) = self.manager {
            body["manager"] = address(manager).into();
        }
        body
    }
}

/// A request of the API.
struct Request {
    call: String,
    body: Value,
}

impl Action {
    fn to_request(&self, users: &[String], groups: &[String]) -> Request {
        let plain = |call: String| Request { call, body: Value::Null };
        let patch = |user: &Index, body| Request {
            call: format!("PATCH /users/{}", user.get(users)),
            body,
        };
        match self {
            Self::AddUser { name, details } => {
                let mut body = details.to_json();
                body["name"] = json!(name);
                body["email"] = address(name).into();
                Request { call: "POST /users".to_owned(), body }
            }
            Self::EditUser { user, details } => patch(user, details.to_json()),
            Self::ChangeEmail { user, name } => patch(user, json!({"email": address(name)})),
            Self::Activate { user } => patch(user, json!({"active": true})),
            Self::Suspend { user } => plain(format!("POST /users/{}/suspend", user.get(users))),
            Self::Resume { user } => plain(format!("POST /users/{}/resume", user.get(users))),
            Self::SetSuspended { user, is_suspended } => {
                let step = if *is_suspended { "suspend" } else { "resume" };
                plain(format!("POST /users/{user}/{step}"))
            }
            Self::CreateGroup { name } => {
                Request { call: "POST /groups".to_owned(), body: json!({"name": name}) }
            }
            Self::DeleteGroup { group } => plain(format!("DELETE /groups/{}", group.get(groups))),
            Self::SetMember { group, user, is_member } => {
                let method = if *is_member { "PUT" } else { "DELETE" };
                plain(format!("{method} /groups/{}/members/{}", group.get(groups), user.get(users)))
            }
        }
    }
}

/// A desk with this scope, and with people and groups that offer many ways to widen it.
fn furnished_desk(scope: &str) -> Desk {
    let desk = Desk::with(scope, "");
    for (position, other) in OTHER_SCOPES.into_iter().enumerate() {
        desk.give_hana(&format!("Other {position}"), json!({"user": ["delete"]}), other);
    }
    let add = |name: &str, department: &str, manager: &str| {
        let attributes = json!({"Department": department});
        let draft = json!({"name": name, "email": address(name), "manager": address(manager), "attributes": attributes});
        id_in(desk.api.api("POST /users", draft))
    };
    let mut team = vec![SAM, SUE];
    team.extend(["una", "uri", "ute", "uwe"].map(|name| add(name, "Sales", "sam")));
    add("zia", "Legal", "ghost");
    add("zeb", "Legal", "uwe");
    let barred = add("barred", "Sales", "sue");
    desk.api.call(&format!("POST /users/{barred}/suspend")).expect(200);
    let former = add("former", "Sales", "sue");
    desk.api.api(&format!("PATCH /users/{former}"), json!({"active": false})).expect(200);
    team.extend([barred, former]);
    desk.make_group("Team", &team);
    desk.make_group("Mentees", &[ZACK]);
    // The files name this group too.
    desk.make_group("Choir", &[]);
    desk
}

const SAVE: &str = "CREATE TEMP TABLE saved_users AS TABLE rolesync.users;
    CREATE TEMP TABLE saved_assignments AS TABLE rolesync.assignments;
    CREATE TEMP TABLE saved_groups AS TABLE rolesync.user_groups;
    CREATE TEMP TABLE saved_members AS TABLE rolesync.user_group_members";
const RESTORE: &str = "DELETE FROM rolesync.users; DELETE FROM rolesync.user_groups;
    INSERT INTO rolesync.users TABLE saved_users; INSERT INTO rolesync.assignments TABLE saved_assignments;
    INSERT INTO rolesync.user_groups TABLE saved_groups; INSERT INTO rolesync.user_group_members TABLE saved_members";

/// What a later drop may do. hana must then lose everyone whom she reached only by these groups.
const EMPTY_FILE_GROUPS: &str = "UPDATE rolesync.users SET groups = '{}'";

/// All that hana may do to users, as `user id|role|action`.
fn powers(database: &mut Sql) -> BTreeSet<String> {
    let rows = database.run(
        "SELECT users.id, roles.name, action FROM rolesync.users, rolesync.roles, unnest('{edit,delete}'::text[]) AS action
         WHERE rolesync.can('hana@example.com', action, 'user', target_email => email, role => roles.name)",
    );
    rows.into_iter().collect()
}

fn target_of(power: &str) -> &str {
    power.split('|').next().unwrap()
}

/// Each user's row and groups, by id.
fn records(database: &mut Sql) -> BTreeMap<String, String> {
    let rows = database.run(
        "SELECT id, users::text, ARRAY(SELECT group_id FROM rolesync.user_group_members WHERE user_id = id ORDER BY 1)::text
         FROM rolesync.users",
    );
    rows.into_iter().map(|row| (target_of(&row).to_owned(), row)).collect()
}

/// Runs the actions, and returns the status of each.
fn check_sequence(
    desk: &Desk,
    database: &mut Sql,
    actions: &[Action],
) -> Result<Vec<u16>, TestCaseError> {
    database.run(RESTORE);
    database.run(EMPTY_FILE_GROUPS);
    let mut lasting = powers(database);
    database.run(RESTORE);
    let mut allowed = powers(database);
    let protected = [HANA, BOSS].map(|id| id.to_string());
    let mut untouchable = records(database);
    untouchable
        .retain(|id, _| protected.contains(id) || !allowed.contains(&format!("{id}|Desk|edit")));
    let mut statuses = Vec::new();
    for action in actions {
        let users = database.run("SELECT id FROM rolesync.users ORDER BY 1");
        let groups = database.run("SELECT id FROM rolesync.user_groups ORDER BY 1");
        let request = action.to_request(&users, &groups);
        let suspended = database.run("SELECT user_id FROM rolesync.delegated_suspensions");
        let reply = desk.send(&request.call, request.body);
        if suspended.iter().any(|id| request.call == format!("POST /users/{id}/resume")) {
            prop_assert_ne!(reply.status, 403, "{}: {}", request.call, reply.body);
        }
        prop_assert!(reply.status < 500, "{}: {}", request.call, reply.body);
        statuses.push(reply.status);

        // A new user is the only gain, and only as far as they are reached at first.
        let now = powers(database);
        let over_new_user =
            now.iter().filter(|power| !users.iter().any(|id| id == target_of(power)));
        lasting.extend(over_new_user.clone().cloned());
        allowed.extend(over_new_user.cloned());
        let gained = Vec::from_iter(now.difference(&allowed));
        prop_assert!(gained.is_empty(), "{} gained {gained:?}", request.call);
        let records = records(database);
        for (id, record) in &untouchable {
            prop_assert_eq!(&records[id], record, "{} changed an outsider", request.call);
        }
    }
    database.run(EMPTY_FILE_GROUPS);
    let remaining = powers(database);
    let kept = Vec::from_iter(remaining.difference(&lasting));
    prop_assert!(kept.is_empty(), "she has kept {kept:?} against the files");
    Ok(statuses)
}

fn check_scope(scope: &str, seed: u64) {
    let desk = furnished_desk(scope);
    let database = RefCell::new(desk.site.world.connect());
    database.borrow_mut().run(SAVE);
    let statuses = RefCell::new(Vec::new());
    let mut runner = TestRunner::new(ProptestConfig {
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        cases: 8,
        max_shrink_iters: 100,
        ..ProptestConfig::default()
    });
    let outcome = runner.run(&actions(), |actions| {
        let seen = check_sequence(&desk, &mut database.borrow_mut(), &actions)?;
        statuses.borrow_mut().extend(seen);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("with the scope {scope}: {failure}"));
    // A desk that refused everything would pass too, so enough actions must have been accepted.
    let accepted = statuses.borrow().iter().filter(|status| **status < 300).count();
    assert!(accepted >= 20 && statuses.borrow().contains(&403), "{statuses:?}");
}

#[test]
fn with_an_attribute_as_the_scope() {
    check_scope("Department=Sales", 1);
}

#[test]
fn with_a_group_as_the_scope() {
    check_scope("Team", 2);
}

#[test]
fn with_a_manager_as_the_scope() {
    check_scope("manager_org=sam@example.com", 3);
}

#[test]
fn with_all_active_users_as_the_scope() {
    check_scope("All Learners", 4);
}
