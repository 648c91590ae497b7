//! Every address of the console, and who may use it. The tests read this file, to try each route
//! with each kind of caller.

use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::{get, post};

use super::auth::Right;
use super::{
    administration, assets, assignments, auth, bulk, erasure, explorer, groups, me, oidc, orgs,
    overview, past, reports, role_editor, roles, runs, sign_in, source, trial, user_editor,
    user_upload, users,
};
use crate::store::delegates::DelegatedRight;
use crate::web::{App, downloads};

pub fn router(app: &App) -> Router<App> {
    let only = |right, routes: Router<App>| {
        routes.route_layer(from_fn_with_state((app.clone(), right), auth::require))
    };
    let mut routes = for_anyone();
    for (right, delegable) in for_delegates() {
        routes = routes.merge(only(Right::Delegable(right), delegable));
    }
    routes
        .merge(only(Right::OwnRoles, for_holders()))
        .merge(only(Right::Schedule, for_schedulers()))
        .merge(only(Right::SeeAll, for_auditors()))
        .merge(only(Right::ChangeAll, for_administrators()))
        .route_layer(from_fn(auth::refuse_other_sites))
}

fn for_anyone() -> Router<App> {
    Router::new()
        .route("/assets/{name}", get(assets::serve))
        .route("/sign-in", get(sign_in::show))
        .route("/sign-in/link", get(sign_in::show_link).post(sign_in::use_link))
        .route("/sign-in/oidc", get(oidc::start))
        .route("/sign-in/oidc/callback", get(oidc::finish))
}

fn for_holders() -> Router<App> {
    Router::new()
        .route("/", get(me::home))
        .route("/me", get(me::show).post(me::switch_role))
        .route("/sign-out", post(sign_in::sign_out))
}

fn for_schedulers() -> Router<App> {
    Router::new()
        .route("/source", get(source::show).post(source::save_schedule))
        .route("/source/reset", post(source::reset_schedule))
        .route("/source/sync", post(source::sync_now))
}

/// The only routes about users that a delegate can reach, each under the right that they need.
/// Administrators use them too, and read-only ones use those that only read.
fn for_delegates() -> [(DelegatedRight, Router<App>); 7] {
    let reading_users =
        Router::new().route("/users", get(users::list)).route("/users/{id}", get(users::show));
    let creating_users =
        Router::new().route("/users/new", get(user_editor::blank).post(user_editor::create));
    let editing_users = Router::new()
        .route("/users/{id}/edit", get(user_editor::edit).post(user_editor::update))
        .route("/users/{id}/suspend", get(users::confirm_suspend).post(users::suspend))
        .route("/users/{id}/resume", post(users::resume));
    let reading_groups =
        Router::new().route("/groups", get(groups::list)).route("/groups/{id}", get(groups::show));
    let creating_groups = Router::new().route("/groups", post(groups::create));
    let editing_groups = Router::new()
        .route("/groups/{id}/members", get(groups::pick_user).post(groups::set_member));
    let deleting_groups = Router::new()
        .route("/groups/{id}/delete", get(groups::confirm_delete).post(groups::delete));
    [
        (DelegatedRight::ReadUsers, reading_users),
        (DelegatedRight::CreateUsers, creating_users),
        (DelegatedRight::EditUsers, editing_users),
        (DelegatedRight::ReadGroups, reading_groups),
        (DelegatedRight::CreateGroups, creating_groups),
        (DelegatedRight::EditGroups, editing_groups),
        (DelegatedRight::DeleteGroups, deleting_groups),
    ]
}

/// A POST among these is still for full administrators only.
fn for_auditors() -> Router<App> {
    Router::new()
        .route("/overview", get(overview::show))
        .route("/templates/{name}", get(overview::download_template))
        .route("/roles", get(roles::list))
        .route("/roles/{id}", get(roles::show))
        .route("/orgs", get(orgs::list))
        .route("/orgs/{id}", get(orgs::show))
        .route("/runs", get(runs::list))
        .route("/runs/{id}", get(runs::show))
        .route("/runs/{id}/holders", get(runs::holders))
        .route("/runs/{id}/problems.csv", get(downloads::download_problems))
        .route("/runs/{id}/changes.csv", get(downloads::download_changes))
        .route("/reports", get(reports::show))
        .route("/reports/role.csv", get(downloads::download_roles))
        .route("/reports/user_role.csv", get(downloads::download_assignments))
        .route("/reports/audit.csv", get(downloads::download_audit))
        .route("/explorer", get(explorer::show))
        .route("/explorer/people.json", get(explorer::suggest_people))
        .route("/explorer/who.csv", get(downloads::download_who))
        .route("/users/{id}/history.csv", get(downloads::download_user_history))
        .route("/roles/{id}/history.csv", get(downloads::download_role_history))
        .route("/reports/past-access", get(past::by_name))
        .route("/users/{id}/past-access", get(past::of_user))
        .route("/roles/{id}/past-access", get(past::of_role))
        .route("/users/{id}/past-access.csv", get(downloads::download_user_past_access))
        .route("/roles/{id}/past-access.csv", get(downloads::download_role_past_access))
        .route("/administration", get(administration::show))
}

fn for_administrators() -> Router<App> {
    Router::new()
        .route("/source/preview", post(source::preview))
        .route("/source/try", get(trial::blank).post(trial::run))
        .route("/roles/new", get(role_editor::blank).post(role_editor::create))
        .route("/roles/{id}/edit", get(role_editor::edit).post(role_editor::update))
        .route("/roles/{id}/duplicate", get(role_editor::duplicate).post(role_editor::create))
        .route("/roles/{id}/delete", get(roles::confirm_delete).post(roles::delete))
        .route("/roles/{id}/assign", get(bulk::pick_to_assign).post(bulk::assign))
        .route("/roles/{id}/revoke", get(bulk::pick_to_revoke).post(bulk::revoke))
        .route("/users/upload", get(user_upload::blank).post(user_upload::submit))
        .route("/roles/{id}/move", get(orgs::ask_role_move).post(orgs::move_role))
        .route("/users/{id}/active", post(users::set_active))
        .route("/users/{id}/erase", get(erasure::confirm).post(erasure::erase))
        .route("/users/{id}/assign", get(assignments::confirm_assign).post(assignments::assign))
        .route("/users/{id}/revoke", get(assignments::confirm_revoke).post(assignments::revoke))
        .route("/orgs/{id}/move", get(orgs::ask_org_move).post(orgs::move_org))
        .route("/orgs/{id}/delete", get(orgs::confirm_delete).post(orgs::delete))
        .route("/runs/{id}/approve", get(runs::confirm_approval).post(runs::approve))
        .route("/runs/{id}/reject", get(runs::confirm_rejection).post(runs::reject))
        .route("/runs/{id}/rollback", get(runs::confirm_rollback).post(runs::roll_back))
        .route("/tokens/{id}/revoke", get(administration::confirm).post(administration::revoke))
}
