//! Every address of the console, and who may use it. The tests read this file, to try each route
//! with each kind of caller.

use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::{get, post};

use super::{
    administration, assets, assignments, explorer, gate, groups, me, oidc, orgs, reports,
    role_editor, roles, runs, sign_in, source, users,
};
use crate::admin::sign_in::Standing;
use crate::web::{App, downloads};

pub fn router(app: &App) -> Router<App> {
    let only = |standing, routes: Router<App>| {
        routes.route_layer(from_fn_with_state((app.clone(), standing), gate::require))
    };
    for_anyone()
        .merge(only(Standing::Holder, for_holders()))
        .merge(only(Standing::Scheduler, for_schedulers()))
        .merge(only(Standing::Administrator, for_administrators()))
        .route_layer(from_fn(gate::refuse_other_sites))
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

fn for_administrators() -> Router<App> {
    Router::new()
        .route("/source/preview", post(source::preview))
        .route("/roles", get(roles::list))
        .route("/roles/new", get(role_editor::blank).post(role_editor::create))
        .route("/roles/{id}", get(roles::show))
        .route("/roles/{id}/edit", get(role_editor::edit).post(role_editor::update))
        .route("/roles/{id}/delete", get(roles::confirm_delete).post(roles::delete))
        .route("/roles/{id}/assign", get(assignments::pick_user))
        .route("/roles/{id}/move", get(orgs::ask_role_move).post(orgs::move_role))
        .route("/users", get(users::list))
        .route("/users/new", get(users::blank).post(users::create))
        .route("/users/{id}", get(users::show))
        .route("/users/{id}/active", post(users::set_active))
        .route("/users/{id}/assign", get(assignments::confirm_assign).post(assignments::assign))
        .route("/users/{id}/revoke", get(assignments::confirm_revoke).post(assignments::revoke))
        .route("/groups", get(groups::list).post(groups::create))
        .route("/groups/{id}", get(groups::show))
        .route("/groups/{id}/members", get(groups::pick_user).post(groups::set_member))
        .route("/groups/{id}/delete", get(groups::confirm_delete).post(groups::delete))
        .route("/orgs", get(orgs::list))
        .route("/orgs/{id}", get(orgs::show))
        .route("/orgs/{id}/move", get(orgs::ask_org_move).post(orgs::move_org))
        .route("/orgs/{id}/delete", get(orgs::confirm_delete).post(orgs::delete))
        .route("/runs", get(runs::list))
        .route("/runs/{id}", get(runs::show))
        .route("/runs/{id}/problems.csv", get(downloads::download_problems))
        .route("/runs/{id}/approve", get(runs::confirm_approval).post(runs::approve))
        .route("/runs/{id}/rollback", get(runs::confirm_rollback).post(runs::roll_back))
        .route("/reports", get(reports::show))
        .route("/reports/role.csv", get(downloads::download_roles))
        .route("/reports/user_role.csv", get(downloads::download_assignments))
        .route("/reports/audit.csv", get(downloads::download_audit))
        .route("/explorer", get(explorer::show))
        .route("/administration", get(administration::show))
        .route("/tokens/{id}/revoke", get(administration::confirm).post(administration::revoke))
}
