//! Leavers lose access, and a damaged export changes nothing.

mod files;
mod holds;
mod leftovers;
mod names;
mod rows;
mod silence;
mod suspension;
