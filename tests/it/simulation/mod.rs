//! A seeded company over many days, synced by the real binary and compared with a model after every
//! command. The model follows docs/reconciling.md and shares no code with the planner.
//!
//! | Variable | | Default |
//! |---|---|---|
//! | `SIMULATION_DAYS` | For each company | 40 |
//! | `SIMULATION_COMPANIES` | For each of the four tests | 1 |
//! | `SIMULATION_SEED` | Of the first company; the others count on from it | 1 |
//! | `SIMULATION_BINARY` | The absolute path of another build to judge | This build |

mod company;
mod damage;
mod dice;
mod export;
mod facts;
mod model;
mod operator;
mod site;
mod story;
mod tally;

use story::Story;
use tally::Tally;

#[derive(Debug, Clone, Copy)]
struct Setup {
    is_full: bool,
    has_ids: bool,
}

fn setting(name: &str, default: u32) -> u32 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} is not a number"));
    std::env::var(name).map_or(default, parse)
}

fn simulate(setup: Setup) {
    let (days, first) = (setting("SIMULATION_DAYS", 40), setting("SIMULATION_SEED", 1));
    let mut tally = Tally::default();
    for seed in first..first + setting("SIMULATION_COMPANIES", 1) {
        let mut story = Story::begin(setup, seed, &mut tally);
        (0..days).for_each(|_| story.live_a_day());
    }
    println!("{setup:?}: {tally}");
    assert_eq!(tally.missing(setup), [], "these never happened; simulate more days");
}

#[test]
fn full_files_by_email() {
    simulate(Setup { is_full: true, has_ids: false });
}

#[test]
fn full_files_by_employee_id() {
    simulate(Setup { is_full: true, has_ids: true });
}

#[test]
fn deltas_by_email() {
    simulate(Setup { is_full: false, has_ids: false });
}

#[test]
fn deltas_by_employee_id() {
    simulate(Setup { is_full: false, has_ids: true });
}
