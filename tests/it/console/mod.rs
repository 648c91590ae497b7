//! The console and the API, through the real daemon.

mod accessibility;
mod assignments;
mod auditors;
mod browser;
mod bulk;
mod callers;
mod client;
mod demo;
mod directory;
mod explorer;
mod guards;
mod history;
mod journeys;
mod oidc;
mod overview;
mod rejected_rows;
mod requests;
mod review;
mod role_advice;
mod roles;
mod runs;
mod search;
mod sign_in;
mod site;
mod trial;
