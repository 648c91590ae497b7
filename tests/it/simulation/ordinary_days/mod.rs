//! Ordinary days, on which ids, dates, managers, rules, split drops and the org feed meet.
//!
//! The model is the company itself. It knows who each person really is, and never reads a file, so
//! rolesync must find out from the files what the model knows already. It follows docs/identity.md:
//!
//! 1. A person has access on any day that one of their periods covers.
//! 2. Id, name and address are weighed together. In doubt, only a suspension carries over.
//! 3. A reference means a person, not an address.
//! 4. The guard counts only what is news.
//! 5. What a file says and rolesync does not follow is reported.

mod calendar;
mod changes;
mod company;
mod export;
mod facts;
mod operator;
mod past;
mod person;
mod setup;
mod site;
mod story;
mod supervisor;

use std::ops::Range;
use std::sync::Mutex;

use super::settings;
use super::tally::Tally;
use changes::Change;
use story::Story;
use supervisor::Step;

const THREADS: usize = 2;

/// Takes one company after the other, until no seed is left.
fn simulate(seeds: &Mutex<Range<u32>>, days: u32) -> Tally {
    let next_seed = || seeds.lock().unwrap().next();
    let mut tally = Tally::default();
    while let Some(seed) = next_seed() {
        tally.add(Story::begin(seed).live(days));
    }
    tally
}

#[test]
fn everyone_has_exactly_the_access_that_is_due() {
    let seeds = Mutex::new(settings::seeds(setup::KINDS));
    let days = settings::days(16);
    let mut tally = Tally::default();
    std::thread::scope(|scope| {
        for thread in [(); THREADS].map(|()| scope.spawn(|| simulate(&seeds, days))) {
            tally.add(thread.join().expect("every company passes"));
        }
    });
    println!("{tally}");
    tally.expect(Change::ALL);
    tally.expect(Step::REQUIRED);
}
