//! All SQL.
//!
//! Every statement runs inside a transaction, unnamed, and every lock is transaction-level. That
//! is what lets rolesync work through PgBouncer in transaction mode, so [`Db`] hands out nothing
//! but transactions.

pub mod access;
pub mod administrators;
pub mod apply;
pub mod assignments;
mod copy;
pub mod current;
mod db;
pub mod delegates;
pub mod demo;
pub mod embedded;
pub mod erasure;
mod error;
pub mod events;
pub mod fast_check;
pub mod groups;
pub mod health;
pub mod held_leavers;
pub mod history;
pub mod indexes;
pub mod locks;
pub mod migrate;
pub mod orgs;
pub mod outbox;
mod page;
mod prefilter;
pub mod retention;
pub mod review;
pub mod roles;
pub mod runs;
pub mod schedule;
pub mod scopes;
pub mod sessions;
mod settings;
pub mod stored_files;
mod tls;
pub mod tokens;
pub mod trend;
mod url_options;
pub mod users;
pub mod vocabulary;
pub mod who;
mod words;

pub use db::{Db, LongTx, Tx};
pub use error::{Result, StoreError};
pub use page::{Page, Window};
pub use settings::Settings;
pub use tls::Protection;
