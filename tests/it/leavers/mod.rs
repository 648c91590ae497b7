//! Leavers lose access, and a damaged export changes nothing.

mod during_a_hold;
mod files;
mod holds;
mod leftovers;
mod names;
mod plan_lines;
mod rows;
mod silence;
mod suspension;
