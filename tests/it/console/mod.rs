//! The console and the API, through the real daemon.

mod assignments;
mod browser;
mod callers;
mod client;
mod demo;
mod directory;
mod guards;
mod journeys;
mod oidc;
mod roles;
mod runs;
mod sign_in;
mod site;
