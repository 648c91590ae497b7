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
    "/administration",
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
