//! rolesync.

mod source;
