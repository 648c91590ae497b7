//! Tests that drive the real binary against real servers. One binary keeps linking quick.

mod console;
mod reconcile;
mod sources;
mod support;
