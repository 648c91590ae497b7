//! The admin console: pages rendered on the server, which work without JavaScript.

mod administration;
mod assets;
mod assignments;
mod auth;
mod bulk;
mod chart;
mod cookies;
mod erasure;
mod explorer;
mod frame;
mod groups;
mod history;
mod links;
mod matrix;
mod me;
mod oidc;
mod org_tree;
mod orgs;
mod overview;
mod parts;
mod past;
mod reports;
mod review;
mod role_editor;
mod role_form;
mod roles;
mod routes;
mod runs;
mod sign_in;
mod source;
mod trial;
mod user_editor;
mod user_status;
mod users;

pub use frame::show_error;
pub use routes::router;
