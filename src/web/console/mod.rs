//! The admin console: pages rendered on the server, which work without JavaScript.

mod administration;
mod assets;
mod assignments;
mod cookies;
mod explorer;
mod frame;
mod gate;
mod groups;
mod links;
mod matrix;
mod me;
mod oidc;
mod org_tree;
mod orgs;
mod parts;
mod reports;
mod role_editor;
mod role_form;
mod roles;
mod routes;
mod runs;
mod sign_in;
mod source;
mod users;

pub use frame::show_error;
pub use routes::router;
