//! A help desk that looks after its own people. `callers` tries every route as a delegate.

mod groups;
mod journey;
mod seeing;
mod suspending;
mod users;
mod widening;

use serde_json::{Value, json};

use super::client::{Client, Reply};
use super::site::Site;
use crate::support::{Exit, World, files};

/// The users, who get their ids in email order. Only the names outside Sales have a `z`.
const STAFF: &str = "name,email,manager,Department,Site,Groups,User State
Hana,hana@example.com,,Sales,Lyon,,
Sam,sam@example.com,zora@example.com,Sales,Lyon,Choir,
Sue,sue@example.com,sam@example.com,Sales,Bonn,,
Boss,boss@example.com,,Sales,Lyon,,
Zora,zora@example.com,,Legal,Bonn,Choir|Zither,
Zack,zack@example.com,sam@example.com,Legal,Lyon,,
";
const BOSS: i64 = 1;
const HANA: i64 = 2;
const SAM: i64 = 3;
const SUE: i64 = 4;
const ZACK: i64 = 5;
const ZORA: i64 = 6;

/// A site on which hana holds the role Desk, which may write users and groups. boss is the administrator.
struct Desk {
    site: Site,
    /// An admin token.
    api: Client,
}

impl Desk {
    /// hana looks after Sales.
    fn new() -> Self {
        Self::with("Department=Sales", "")
    }

    fn with(scope: &str, config: &str) -> Self {
        let world = World::new();
        world.configure(config);
        world.write(files::USERS, STAFF);
        world.sync(Exit::Done);
        let site = Site::serve(world, "http.delegation = true");
        let desk = Self { api: site.api(), site };
        let permissions =
            json!({"user": ["create", "edit"], "user_group": ["create", "edit", "delete"]});
        desk.give_hana("Desk", permissions, scope);
        desk
    }

    /// Makes a role and assigns it to hana.
    fn give_hana(&self, name: &str, permissions: Value, scope: &str) {
        let role = self.make_role(name, permissions, scope);
        self.api.call(&format!("PUT /users/{HANA}/roles/{role}")).expect(204);
    }

    fn make_role(&self, name: &str, permissions: Value, scope: &str) -> i64 {
        let draft = json!({"name": name, "permissions": permissions, "user_scope": scope});
        id_in(self.api.api("POST /roles", draft))
    }

    /// Makes a group as an administrator, and returns its id.
    fn make_group(&self, name: &str, members: &[i64]) -> i64 {
        let group = id_in(self.api.api("POST /groups", json!({"name": name})));
        for member in members {
            self.api.call(&format!("PUT /groups/{group}/members/{member}")).expect(204);
        }
        group
    }

    /// Calls the API for hana, who acts as Desk.
    fn send(&self, call: &str, body: Value) -> Reply {
        let headers = [("Rolesync-Delegate", "hana@example.com"), ("Rolesync-Role", "Desk")];
        self.api.api_with(&headers, call, body)
    }

    fn call(&self, call: &str) -> Reply {
        self.send(call, Value::Null)
    }

    /// The names on a page that hana gets from the API.
    fn names(&self, path: &str) -> Vec<String> {
        let page = self.call(&format!("GET {path}")).expect(200).json();
        let items = page["items"].as_array().unwrap().iter();
        items.map(|item| item["name"].as_str().unwrap().to_owned()).collect()
    }
}

/// The draft of a user in Sales.
fn in_sales(name: &str) -> Value {
    json!({"name": name, "email": format!("{name}@example.com"), "attributes": {"Department": "Sales"}})
}

/// The id of what a request has made.
#[track_caller]
fn id_in(reply: Reply) -> i64 {
    reply.expect(201).json()["id"].as_i64().unwrap()
}
