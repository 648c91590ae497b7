//! A site with something on every page, and the addresses of those pages.

use serde_json::json;

use super::callers::console_routes;
use super::site::{Site, create_role};
use crate::support::{Exit, files};

/// With something of each kind to show: a leaver, a rejected row, a warning, a failure and a hold.
pub fn eventful_site() -> Site {
    let site = Site::new("guard.max_removals = 1").with_orgs();
    let api = site.api();
    create_role(&api, "Helper");
    api.api("POST /groups", json!({"name": "Mentors"})).expect(201);
    api.api("PUT /users/3/roles/4", json!({"valid_until": "2091-01-31"})).expect(204);
    api.call("PUT /groups/1/members/3").expect(204);
    site.world.write(files::USERS, files::users(["ada", "bob"]));
    site.world.sync(Exit::Done);
    site.world.write(files::USERS, files::users(["dee"]) + "Eve,eve\n");
    site.world.sync(Exit::Held);
    site.world.write(files::USERS, "");
    site.world.sync(Exit::Failed);
    site
}

/// Every page of [`eventful_site`].
pub fn page_paths() -> Vec<String> {
    let id_for = |route: &str| match route.split('/').nth(1) {
        Some("runs") if route.ends_with("rollback") => "3",
        Some("runs" | "roles") => "4",
        Some("users" | "orgs") => "3",
        _ => "1",
    };
    let is_page =
        |route: &str| !route.contains(".") && !route.contains("{name}") && !route.contains("oidc");
    let pages =
        console_routes().into_iter().filter(|(method, route)| *method == "GET" && is_page(route));
    let mut paths: Vec<_> =
        pages.map(|(_, route)| route.replace("{id}", id_for(route)) + "?role=4").collect();
    paths.push("/explorer?email=ada@example.com&action=delete&entity=badge".to_owned());
    paths.push("/explorer?action=edit&entity=course".to_owned());
    paths.push("/roles/1".to_owned());
    paths
}
