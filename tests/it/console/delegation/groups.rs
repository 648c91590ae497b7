//! The groups that a delegate manages.

use serde_json::json;

use super::{Desk, SAM, SUE, ZORA, id_in};

#[test]
fn a_delegate_moves_only_their_own_people_and_never_into_their_own_scopes() {
    let desk = Desk::new();
    let mentees = desk.make_group("Mentees", &[ZORA, SUE]);
    desk.make_role("Mentor", json!({"user": ["read"]}), "Mentees");
    let member = |user: i64| format!("/groups/{mentees}/members/{user}");
    desk.call(&format!("PUT {}", member(SAM))).expect(204);
    desk.call(&format!("DELETE {}", member(SAM))).expect(204);
    desk.call(&format!("DELETE {}", member(ZORA))).expect(404);

    desk.give_hana("Second mentor", json!({"user": ["delete"]}), "Mentees");
    desk.call(&format!("PUT {}", member(SAM))).expect(403).says("your own roles");
    desk.call(&format!("DELETE {}", member(SUE))).expect(204);
    assert_eq!(desk.api.list(&format!("/groups/{mentees}/members"), "name"), ["Zora"]);
}

#[test]
fn a_group_that_matters_to_others_is_neither_made_nor_deleted() {
    let desk = Desk::new();
    desk.make_role("Singer", json!({"user": ["read"]}), "Choir");
    for name in ["CHOIR", "all users"] {
        desk.send("POST /groups", json!({"name": name})).expect(422);
    }
    for group in [desk.make_group("Choir", &[SAM]), desk.make_group("Mixed", &[SAM, ZORA])] {
        desk.call(&format!("DELETE /groups/{group}")).expect(403).never_says("Singer");
    }
    let own = id_in(desk.send("POST /groups", json!({"name": "Own"})));
    desk.call(&format!("PUT /groups/{own}/members/{SAM}")).expect(204);
    desk.call(&format!("DELETE /groups/{own}")).expect(204);
}

#[test]
fn without_a_permission_on_users_a_group_has_no_members() {
    let desk = Desk::new();
    let team = desk.make_group("Team", &[SAM]);
    let mut role = desk.api.fetch("/roles/1");
    role["definition"]["permissions"] = json!({"user_group": ["edit"]});
    desk.api.api("PUT /roles/1", role).expect(200);
    assert_eq!(desk.names(&format!("/groups/{team}/members")), [""; 0]);
    desk.call(&format!("PUT /groups/{team}/members/{SUE}")).expect(404);
}
