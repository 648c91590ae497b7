//! Runs the commands, compares the database with the truth, and explains a failure.

use std::collections::BTreeSet;
use std::fmt::Debug;

use serde_json::Value;

use super::company::Company;
use super::export::File;
use super::facts::{self, Extent, Facts};
use super::past::Diary;
use super::person::Day;
use super::setup::Setup;
use super::site::Site;
use crate::simulation::tally::Tally;
use crate::support::Exit;

/// How many days' notes a failure shows.
const DAYS_SHOWN: Day = 4;

/// What is counted besides the company's changes.
#[derive(Debug, Clone, Copy)]
pub enum Step {
    Company,
    Day,
    Comparison,
    DayWithoutRun,
    LateSet,
    IdsTurnedOn,
    DryRun,
    RepeatedRun,
    /// A run whose news is well within the guard's limits, so that it must not be held.
    OrdinaryRun,
    /// A run with so much news that it may be held.
    LargeRun,
    LargeRunHeld,
    CutFileHeld,
    ApprovalOnNextDay,
    Rollback,
    UiWork,
    Suspension,
    Resumption,
    NewAdministrator,
    Erasure,
    /// A comparison of `rolesync role --on` with what was true at the time.
    PastComparison,
}

impl Step {
    pub const REQUIRED: &[Self] = &[
        Self::DayWithoutRun,
        Self::LateSet,
        Self::IdsTurnedOn,
        Self::DryRun,
        Self::RepeatedRun,
        Self::OrdinaryRun,
        Self::CutFileHeld,
        Self::ApprovalOnNextDay,
        Self::Rollback,
        Self::UiWork,
        Self::Suspension,
        Self::Resumption,
        Self::NewAdministrator,
        Self::Erasure,
        Self::PastComparison,
    ];
}

/// A finished run.
pub struct Run {
    pub exit: Option<i32>,
    pub report: Value,
}

impl Run {
    pub fn id(&self) -> String {
        self.report["run"].to_string()
    }

    pub fn is_held(&self) -> bool {
        self.exit == Some(Exit::Held.into())
    }

    fn problems(&self) -> impl Iterator<Item = &Value> {
        self.report["problems"].as_array().into_iter().flatten()
    }

    pub fn codes(&self) -> BTreeSet<&str> {
        self.problems().filter_map(|problem| problem["code"].as_str()).collect()
    }
}

struct Note {
    day: Day,
    text: String,
}

pub struct Supervisor {
    pub site: Site,
    pub tally: Tally,
    seed: u32,
    day: Day,
    notes: Vec<Note>,
    diary: Diary,
    /// The problems of the last run.
    problems: Vec<String>,
}

impl Supervisor {
    pub fn new(seed: u32) -> Self {
        Self {
            site: Site::new(Setup::of(seed)),
            tally: Tally::default(),
            seed,
            day: 0,
            notes: Vec::new(),
            diary: Diary::default(),
            problems: Vec::new(),
        }
    }

    pub fn pass_night(&mut self) {
        self.diary.end_day(&mut self.site);
        self.site.pass_night();
        self.day += 1;
        self.notes.retain(|note| note.day > self.day - DAYS_SHOWN);
        self.tally.count(Step::Day);
    }

    pub fn note(&mut self, text: String) {
        self.notes.push(Note { day: self.day, text });
    }

    /// Counts an event, and notes it for the report of a failure.
    pub fn record(&mut self, event: impl Debug) {
        self.note(format!("{event:?}"));
        self.tally.count(event);
    }

    /// Runs a command that must succeed.
    pub fn command(&mut self, arguments: &[&str]) {
        self.note(arguments.join(" "));
        let ran = self.site.run(arguments);
        self.require(ran.code == Some(Exit::Done.into()), &(ran.stdout + &ran.stderr));
    }

    /// Runs a command that makes a run.
    pub fn run(&mut self, arguments: &[&str]) -> Run {
        let ran = self.site.run(&[arguments, &["--json"]].concat());
        self.require(!ran.stdout.is_empty(), &format!("{arguments:?} failed: {}", ran.stderr));
        let run = Run { exit: ran.code, report: ran.json() };
        self.note(format!(
            "{}: run {} is {}, with the message {}",
            arguments.join(" "),
            run.id(),
            run.report["status"],
            run.report["message"]
        ));
        self.problems = run.problems().map(Value::to_string).collect();
        run
    }

    pub fn require_done(&mut self, run: &Run) {
        self.require(!run.is_held(), "an ordinary run was held");
        self.require(run.exit == Some(Exit::Done.into()), "the run failed or rejected a row");
    }

    pub fn compare(&mut self, truth: &Company, extent: Extent) {
        self.tally.count(Step::Comparison);
        let found = Facts::from_iter(self.site.database.run(&facts::query(extent)));
        let due = facts::due(&facts::with_positions_chosen(truth, &found), extent);
        let differences = facts::differences(&found, &due);
        if !differences.is_empty() {
            let mut lines = vec![format!("the database differs in {extent:?}")];
            lines.extend(differences.iter().cloned());
            lines.extend(self.describe_people(truth, &differences));
            self.fail(&lines.join("\n"));
        }
        self.diary.remember(&mut self.site, self.day, extent, due);
    }

    /// Asks about some of the days that have passed. No further day can follow.
    pub fn compare_past(&mut self) {
        match self.diary.compare(&mut self.site, self.seed) {
            Ok(comparisons) => {
                (0..comparisons).for_each(|_| self.tally.count(Step::PastComparison))
            }
            Err(difference) => self.fail(&difference),
        }
    }

    pub fn require(&mut self, holds: bool, otherwise: &str) {
        if !holds {
            self.fail(otherwise);
        }
    }

    /// The truth and the stored row of the first few people whom the differences name.
    fn describe_people(&mut self, truth: &Company, differences: &[String]) -> Vec<String> {
        let words = differences.iter().flat_map(|line| line.split([' ', ',', ':', ']']));
        let ids = words.filter_map(|word| word.strip_prefix('P')?.parse::<usize>().ok());
        let mut lines = Vec::new();
        for id in BTreeSet::from_iter(ids).into_iter().take(5) {
            lines.push(format!("\nP{id} should be {:?}", truth.people.get(id)));
            lines.extend(self.site.database.run(&format!(
                "SELECT format('and is stored as %s', jsonb_strip_nulls(to_jsonb(users))) FROM rolesync.users
                 WHERE attributes ->> 'Badge' = 'P{id}'"
            )));
        }
        lines
    }

    fn fail(&self, what: &str) -> ! {
        let Self { seed, day, site, .. } = self;
        let date = site.calendar.cell(Some(*day));
        let mut text = format!("SIMULATION_SEED={seed}, {:?}\n", Setup::of(*seed));
        text += &format!("On day {day}, which is {date}: {what}\n\nThe last steps:\n");
        for note in &self.notes {
            text += &format!("day {}: {}\n", note.day, note.text);
        }
        text += &format!("\nThe problems of the last run:\n{}\n", self.problems.join("\n"));
        let titles = ["The drop before the last (its dates may have moved since)", "The last drop"];
        for (title, files) in titles.into_iter().zip(&site.drops) {
            text += &format!("\n{title}:\n");
            for File { path, text: content } in files {
                text += &format!("== {path}\n{}", content.as_deref().unwrap_or("(absent)\n"));
            }
        }
        panic!("{text}");
    }
}
