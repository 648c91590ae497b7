//! Tests that drive the real binary against real servers. One binary keeps linking quick.

mod access;
mod arrivals;
mod check;
mod concurrency;
mod config;
mod console;
mod daemon;
mod database;
mod exports;
mod faults;
mod first_steps;
mod guard;
mod identity;
mod layers;
mod leavers;
mod monitoring;
mod notify;
mod orgs;
mod reconcile;
mod released;
mod reports;
mod rules;
mod schema;
mod simulation;
mod sources;
mod support;
