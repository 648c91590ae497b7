//! States that several tests start from, and how they read a run.

use serde_json::Value;

use super::World;
use super::files::*;

/// Each problem as `file:line code`.
pub fn problems(report: &Value) -> Vec<String> {
    let describe = |it: &Value| {
        format!("{}:{} {}", it["file"].as_str().unwrap(), it["line"], it["code"].as_str().unwrap())
    };
    report["problems"].as_array().unwrap().iter().map(describe).collect()
}

pub fn synced_company() -> World {
    let world = World::with_company();
    world.sync(0);
    world
}

/// Run 1 loaded 100 users, and run 2 is held for keeping only 50.
pub fn held() -> World {
    let world = World::new();
    world.write(USERS, users(numbered(100)));
    world.sync(0);
    world.write(USERS, users(numbered(50)));
    // Skipped for want of its user file, but part of the drop.
    world.write("import/user/internal/user_role/user9_role.csv", "");
    assert_eq!(world.sync(4)["status"], "held");
    world
}
