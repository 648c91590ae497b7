//! Every route with every kind of caller. The routes come from the OpenAPI document and from the
//! console's route table, and a route that is not named here is for administrators only.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use self::Standing::{Administrator, Auditor, Holder, Scheduler};
use super::client::Client;
use super::site::{Site, create_role};
use crate::support::Exit;

const FOR_ANYONE: [&str; 5] =
    ["/assets/{name}", "/sign-in", "/sign-in/link", "/sign-in/oidc", "/sign-in/oidc/callback"];
const FOR_HOLDERS: [&str; 3] = ["/", "/me", "/sign-out"];
const FOR_SCHEDULERS: [&str; 3] = ["/source", "/source/reset", "/source/sync"];
/// With GET alone.
const FOR_AUDITORS: &[&str] = &[
    "/overview",
    "/source",
    "/roles",
    "/roles/{id}",
    "/users",
    "/users/{id}",
    "/groups",
    "/groups/{id}",
    "/orgs",
    "/orgs/{id}",
    "/runs",
    "/runs/{id}",
    "/runs/{id}/problems.csv",
    "/runs/{id}/changes.csv",
    "/runs/{id}/holders",
    "/templates/{name}",
    "/reports",
    "/reports/role.csv",
    "/reports/user_role.csv",
    "/reports/audit.csv",
    "/explorer",
    "/explorer/people.json",
    "/explorer/who.csv",
    "/users/{id}/history.csv",
    "/roles/{id}/history.csv",
    "/reports/past-access",
    "/users/{id}/past-access",
    "/roles/{id}/past-access",
    "/users/{id}/past-access.csv",
    "/roles/{id}/past-access.csv",
    "/administration",
];
/// What each permission opens to a delegate, in the console and in the API. All else is closed.
const FOR_DELEGATES: [(&str, &str, &[&str]); 7] = [
    (
        "user",
        "read",
        &["GET /users", "GET /users/{id}", "GET /api/v1/users", "GET /api/v1/users/{id}"],
    ),
    ("user", "create", &["GET /users/new", "POST /users/new", "POST /api/v1/users"]),
    (
        "user",
        "edit",
        &[
            "GET /users/{id}/edit",
            "POST /users/{id}/edit",
            "GET /users/{id}/suspend",
            "POST /users/{id}/suspend",
            "POST /users/{id}/resume",
            "PATCH /api/v1/users/{id}",
            "POST /api/v1/users/{id}/suspend",
            "POST /api/v1/users/{id}/resume",
        ],
    ),
    (
        "user_group",
        "read",
        &[
            "GET /groups",
            "GET /groups/{id}",
            "GET /api/v1/groups",
            "GET /api/v1/groups/{id}",
            "GET /api/v1/groups/{id}/members",
            "GET /api/v1/csv-groups",
        ],
    ),
    ("user_group", "create", &["POST /groups", "POST /api/v1/groups"]),
    (
        "user_group",
        "edit",
        &[
            "GET /groups/{id}/members",
            "POST /groups/{id}/members",
            "PUT /api/v1/groups/{id}/members/{user_id}",
            "DELETE /api/v1/groups/{id}/members/{user_id}",
        ],
    ),
    (
        "user_group",
        "delete",
        &["GET /groups/{id}/delete", "POST /groups/{id}/delete", "DELETE /api/v1/groups/{id}"],
    ),
];
const READING_POSTS: [&str; 3] =
    ["/api/v1/access/check", "/api/v1/access/batch", "/api/v1/access/who"];

enum Standing {
    Holder,
    Scheduler,
    Auditor,
    Administrator,
}

fn auditor(site: &Site) -> Client {
    site.world.run(&["admin", "add", "--read-only", "eye@example.com"]).expect(Exit::Done);
    site.sign_in("eye")
}

/// A route, with every id in its path the same.
fn with_id(route: &str, id: &str) -> String {
    let parts = route.split('/').map(|part| if part.starts_with('{') { id } else { part });
    parts.collect::<Vec<_>>().join("/")
}

/// What a route must be asked.
fn question_for(route: &str) -> &'static str {
    if route.ends_with("who.csv") { "&action=read&entity=course" } else { "" }
}

/// A site in which every kind of thing has the id 1.
fn furnished_site() -> (Site, Client) {
    let site = Site::new("").with_orgs();
    let api = site.api();
    api.api("POST /groups", json!({"name": "Mentors"})).expect(201);
    create_role(&api, "Helper");
    (site, api)
}

fn dead_tokens(site: &Site) -> [Client; 3] {
    let (revoked, expired) = (site.token("revoked", "admin"), site.token("expired", "admin"));
    site.world.run(&["token", "revoke", "revoked"]).expect(Exit::Done);
    site.world.sql("UPDATE rolesync.api_tokens SET expires_at = now() WHERE name = 'expired'");
    [revoked, expired, site.stranger().with_token("rolesync_made_up")]
}

fn operations(document: &Value) -> Vec<(&str, &str, &Value)> {
    let paths = document["paths"].as_object().unwrap().iter();
    let operations = paths.flat_map(|(path, item)| {
        item.as_object().unwrap().iter().map(move |(method, it)| (&**method, &**path, it))
    });
    operations.collect()
}

#[test]
fn each_api_operation_admits_only_the_tokens_that_it_should() {
    let (site, admin) = furnished_site();
    let reader = site.token("reader", "read");
    let sessions = [
        site.stranger(),
        site.sign_in("ada"),
        site.scheduler(),
        auditor(&site),
        site.sign_in("boss"),
    ];
    let outsiders: Vec<Client> = sessions.into_iter().chain(dead_tokens(&site)).collect();
    let document = site.stranger().get("/openapi.json").expect(200).json();
    let operations = operations(&document);
    assert!(operations.len() >= 40, "{}", operations.len());
    let send = |caller: &Client, method, route, id| {
        caller.send(
            caller
                .request(method, &(with_id(route, id) + "?" + question_for(route)))
                .json(&json!({})),
        )
    };

    let before = (site.world.state(), site.world.statuses());
    for &(method, route, _) in &operations {
        for outsider in &outsiders {
            let reply = send(outsider, method, route, "1");
            let seen =
                (reply.status, reply.header("content-type"), reply.header("www-authenticate"));
            assert_eq!(seen, (401, "application/problem+json", "Bearer"), "{method} {route}");
        }
        let expected = match method {
            "get" => 200,
            _ if READING_POSTS.contains(&route) => 422,
            _ => 403,
        };
        assert_eq!(send(&reader, method, route, "1").status, expected, "{method} {route}");
    }
    assert_eq!((site.world.state(), site.world.statuses()), before);

    for &(method, route, _) in &operations {
        let (id, expected): (_, &[u16]) = match method {
            "get" => ("1", &[200]),
            _ if route.contains('{') => ("999", &[404, 422]),
            _ => ("", &[200, 202, 422]),
        };
        let status = send(&admin, method, route, id).status;
        assert!(expected.contains(&status), "{method} {route}: {status}");
    }
}

#[test]
fn the_openapi_document_is_whole() {
    let reply = Site::new("").stranger().get("/openapi.json").expect(200);
    let document = reply.json();
    for reference in reply.body.split("\"$ref\":\"#").skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer} is missing");
    }
    assert_eq!(document["components"]["schemas"]["Source"]["enum"], json!(["ui", "csv", "org"]));
    let mut ids = BTreeSet::new();
    for (method, route, operation) in operations(&document) {
        assert!(ids.insert(operation["operationId"].as_str().unwrap()), "{method} {route}");
        let parameters = operation["parameters"].as_array().into_iter().flatten();
        let in_path = parameters.filter(|parameter| parameter["in"] == "path").count();
        assert_eq!(in_path, route.matches('{').count(), "{method} {route}");
        let documented = format!("{} {}`", method.to_uppercase(), &route["/api/v1".len()..]);
        assert!(
            include_str!("../../../docs/api.md").contains(&documented),
            "docs lack `{documented}"
        );
    }
}

/// Each method and path, with signing out last.
pub fn console_routes() -> Vec<(&'static str, &'static str)> {
    let mut routes = Vec::new();
    for entry in include_str!("../../../src/web/console/routes.rs").split(".route(").skip(1) {
        let [_, path, handlers] = entry.splitn(3, '"').collect::<Vec<_>>()[..] else {
            panic!("{entry}")
        };
        let calls = [("GET", "get("), ("POST", "post(")];
        let methods = calls.into_iter().filter(|(_, call)| handlers.contains(call));
        routes.extend(methods.map(|(method, _)| (method, path)));
        assert_eq!(routes.last().unwrap().1, path, "a route has neither GET nor POST");
    }
    routes.sort_by_key(|(_, path)| *path == "/sign-out");
    routes
}

#[test]
fn each_console_route_admits_only_the_people_that_it_should() {
    let (site, admin_token) = furnished_site();
    let tokens = [site.stranger(), site.token("reader", "read"), admin_token];
    let outsiders: Vec<Client> = tokens.into_iter().chain(dead_tokens(&site)).collect();
    // bob holds the role that may write settings, but the second of these does not act as it.
    let people = [
        (Holder, site.sign_in("ada")),
        (Holder, site.sign_in("bob")),
        (Scheduler, site.scheduler()),
        (Auditor, auditor(&site)),
        (Administrator, site.sign_in("boss")),
    ];
    let routes = console_routes();
    assert!(routes.len() >= 60, "{}", routes.len());
    let may = |standing: &Standing, method, route| match standing {
        _ if FOR_HOLDERS.contains(&route) => true,
        Holder => false,
        Scheduler => FOR_SCHEDULERS.contains(&route),
        Auditor => method == "GET" && FOR_AUDITORS.contains(&route),
        Administrator => true,
    };
    let send = |caller: &Client, method, route, id| match (
        method,
        with_id(route, id) + "?role=1" + question_for(route),
    ) {
        ("GET", path) => caller.get(&path),
        (_, path) => caller.submit(&path, &[]),
    };
    let guarded = || routes.iter().copied().filter(|(_, route)| !FOR_ANYONE.contains(route));

    let before = (site.world.state(), site.world.statuses());
    for (method, route) in guarded() {
        for outsider in &outsiders {
            let reply = send(outsider, method, route, "1");
            assert!(
                reply.header("location").starts_with("/sign-in"),
                "{method} {route}: {reply:?}"
            );
        }
        for (standing, person) in &people {
            if !may(standing, method, route) {
                assert_eq!(send(person, method, route, "1").status, 403, "{method} {route}");
            } else if method == "POST" {
                let path = with_id(route, "1");
                person.post(&path, &[]).expect(403).says("earlier session");
            }
        }
    }
    assert_eq!((site.world.state(), site.world.statuses()), before);

    for (method, route) in guarded() {
        for (_, person) in people.iter().filter(|(standing, _)| may(standing, method, route)) {
            let reply = send(person, method, route, if method == "GET" { "1" } else { "999" });
            let is_let_in = [200, 303, 404, 409, 422].contains(&reply.status)
                && (route == "/sign-out" || !reply.header("location").starts_with("/sign-in"));
            assert!(is_let_in, "{method} {route}: {reply:?}");
        }
    }
}

/// cy, acting as one role.
struct Delegate {
    role: String,
    session: Client,
    /// The calls that the role opens to a delegate, as `METHOD route`.
    calls: Vec<&'static str>,
}

/// A delegate for each single permission, and one who has them all. Each reaches every user.
fn delegates(site: &Site, api: &Client) -> Vec<Delegate> {
    let acting_as = |role: String, permissions: Value, calls| {
        let draft = json!({"name": role, "permissions": permissions, "user_scope": "all"});
        let id = api.api("POST /roles", draft).expect(201).json()["id"].to_string();
        api.call(&format!("PUT /users/3/roles/{id}")).expect(204);
        let session = site.sign_in("cy");
        session.submit("/me", &[("role", &id)]).leads_to("/me");
        Delegate { role, session, calls }
    };
    let mut delegates = Vec::new();
    for (entity, action, _) in FOR_DELEGATES {
        // Every grant includes read.
        let granted = FOR_DELEGATES.iter().filter(|permission| {
            permission.0 == entity && [action, "read"].contains(&permission.1)
        });
        let calls = granted.flat_map(|(.., calls)| calls.iter().copied()).collect();
        delegates.push(acting_as(format!("{action} {entity}"), json!({entity: [action]}), calls));
    }
    let actions = ["read", "create", "edit", "delete", "enroll", "report"];
    let calls = FOR_DELEGATES.iter().flat_map(|(.., calls)| calls.iter().copied()).collect();
    let permissions = json!({"user": actions, "user_group": actions});
    delegates.push(acting_as("Everything".to_owned(), permissions, calls));
    delegates
}

/// Tries every route of the console and the API as each delegate. The id is one that nothing has,
/// so only a route's own check can answer 403.
fn try_every_route_as_delegates(is_delegation_on: bool) {
    let site = Site::new(&format!("http.delegation = {is_delegation_on}"));
    let api = site.api();
    let delegates = delegates(&site, &api);
    let document = site.stranger().get("/openapi.json").expect(200).json();
    let before = (site.world.state(), site.world.statuses());
    for Delegate { role, session, calls } in &delegates {
        let mut opened = BTreeSet::new();
        let csrf = session.csrf();
        for (method, route) in console_routes() {
            if FOR_ANYONE.contains(&route) || FOR_HOLDERS.contains(&route) {
                continue;
            }
            let path = with_id(route, "999");
            let reply = match method {
                "GET" => session.get(&path),
                _ => session.post(&path, &[("csrf", &csrf)]),
            };
            if reply.status != 403 {
                assert!([200, 404, 422].contains(&reply.status), "{method} {route}: {reply:?}");
                opened.insert(format!("{method} {route}"));
            }
        }
        for (method, route, operation) in operations(&document) {
            let request = api.request(method, &with_id(route, "999")).json(&json!({}));
            let request = request.header("Rolesync-Delegate", "cy@example.com");
            let reply = api.send(request.header("Rolesync-Role", role));
            if reply.status != 403 {
                assert!([200, 404, 422].contains(&reply.status), "{method} {route}: {reply:?}");
                assert!(
                    operation["parameters"].to_string().contains("Rolesync-Delegate"),
                    "{route}"
                );
                opened.insert(format!("{} {route}", method.to_uppercase()));
            }
        }
        let expected = if is_delegation_on { &calls[..] } else { &[] };
        assert_eq!(opened, expected.iter().map(|call| call.to_string()).collect(), "{role}");
    }
    assert_eq!((site.world.state(), site.world.statuses()), before);
}

#[test]
fn a_delegate_is_let_in_only_where_their_permission_says() {
    try_every_route_as_delegates(true);
}

#[test]
fn without_delegation_those_permissions_open_nothing() {
    try_every_route_as_delegates(false);
}
