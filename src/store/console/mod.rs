//! The SQL behind the console and the API.

pub mod administrators;
pub mod assignments;
pub mod audit;
pub mod groups;
mod page;
pub mod roles;
pub mod schedule;
pub mod sessions;
mod sieve;
pub mod tokens;
pub mod users;

pub use page::{Page, Window};
