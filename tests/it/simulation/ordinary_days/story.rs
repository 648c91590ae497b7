//! The course of a day: the dates move on, the company changes, files arrive, and a run follows them.

use std::collections::BTreeSet;

use super::changes::{Change, Editor};
use super::company::{Company, News};
use super::facts::Extent;
use super::operator::Operator;
use super::person::{Day, PersonId};
use super::setup::{GUARD_LIMIT, Ids, SETS, Setup};
use super::supervisor::{Run, Step, Supervisor};
use crate::simulation::dice::{Deck, Dice};
use crate::simulation::tally::Tally;

const CHANGES_IN_A_DAY: usize = 4;
const FIRST_DAY_WITH_LATER_IDS: Day = 7;

/// What happens after the day's run.
#[derive(Debug, Clone, Copy)]
enum Evening {
    Quiet,
    RepeatedRun,
    Erasure,
    Mistake,
    CutFile,
    Layoffs,
}

/// A held run that is approved on the next day.
struct Waiting {
    run: String,
    /// The company as the last applied run left it.
    applied: Company,
}

pub struct Story {
    company: Company,
    supervisor: Supervisor,
    dice: Dice,
    changes: Deck<Change>,
    evenings: Deck<Evening>,
    waiting: Option<Waiting>,
    /// A rollback leaves each user with the file that last stated them, so no set may be late after it.
    needs_all_sets: bool,
}

impl Story {
    pub fn begin(seed: u32) -> Self {
        let mut evenings = vec![Evening::Quiet; 16];
        evenings.extend([Evening::Erasure, Evening::Mistake].repeat(2));
        evenings.extend([Evening::RepeatedRun, Evening::CutFile, Evening::Layoffs]);
        let mut story = Self {
            company: Company::new(Setup::of(seed)),
            supervisor: Supervisor::new(seed),
            dice: Dice::new(seed),
            changes: Deck::of(Change::ALL.to_vec()),
            evenings: Deck::of(evenings),
            waiting: None,
            needs_all_sets: false,
        };
        if story.company.has_ids {
            story.supervisor.site.map_ids();
        }
        story.editor().hire_first_staff();
        story.editor().define_first_roles();
        let first_load = story.sync();
        story.supervisor.require_done(&first_load);
        story.operator().prepare_roles();
        story.operator().add_outside_administrator();
        story.compare(Extent::Everything);
        story.supervisor.tally.count(Step::Company);
        story
    }

    pub fn live(mut self, days: u32) -> Tally {
        for _ in 0..days {
            self.begin_day();
            if self.dice.one_in(8) {
                self.supervisor.record(Step::DayWithoutRun);
            } else {
                self.operator().work();
                self.work_a_day();
                self.spend_evening();
            }
        }
        self.supervisor.compare_past();
        self.supervisor.tally
    }

    fn editor(&mut self) -> Editor<'_> {
        Editor { company: &mut self.company, dice: &mut self.dice }
    }

    fn operator(&mut self) -> Operator<'_> {
        Operator {
            company: &mut self.company,
            supervisor: &mut self.supervisor,
            dice: &mut self.dice,
        }
    }

    fn compare(&mut self, extent: Extent) {
        self.supervisor.compare(&self.company, extent);
    }

    fn sync(&mut self) -> Run {
        self.supervisor.site.upload(&self.company);
        self.supervisor.run(&["sync"])
    }

    /// Decisions must follow the stored dates before any run does.
    fn begin_day(&mut self) {
        self.supervisor.pass_night();
        self.company.today += 1;
        self.company.news = News::default();
        let Some(mut waiting) = self.waiting.take() else {
            return self.compare(Extent::Decisions);
        };
        waiting.applied.today += 1;
        self.supervisor.compare(&waiting.applied, Extent::Decisions);
        let approval = self.supervisor.run(&["approve", &waiting.run]);
        self.supervisor.require_done(&approval);
        self.supervisor.record(Step::ApprovalOnNextDay);
        self.compare(Extent::Everything);
    }

    fn work_a_day(&mut self) {
        self.company.news.has_role_file = self.dice.one_in(2);
        self.company.news.has_org_files = self.dice.one_in(4);
        let awaits_ids = self.company.setup.ids == Ids::Later && !self.company.has_ids;
        let turns_ids_on = awaits_ids && self.company.today >= FIRST_DAY_WITH_LATER_IDS;
        let needs_all_sets = std::mem::take(&mut self.needs_all_sets) || turns_ids_on;
        if !needs_all_sets && self.dice.one_in(4) {
            self.company.news.late_set = self.dice.pick(1..SETS);
            self.supervisor.record(Step::LateSet);
        }
        self.editor().follow_dates();
        let before = self.company.clone();
        if turns_ids_on {
            self.editor().turn_ids_on();
            self.supervisor.site.map_ids();
            self.supervisor.record(Step::IdsTurnedOn);
        }
        self.editor().restore_staff();
        for _ in 0..CHANGES_IN_A_DAY {
            let change = self.changes.deal(&mut self.dice);
            self.make(change);
        }
        self.deliver(&before);
    }

    fn make(&mut self, change: Change) {
        let earlier = self.company.news.people.clone();
        if change.make(&mut self.editor()).is_some() {
            let people = self.company.news.people.difference(&earlier);
            let badges = Vec::from_iter(people.map(|id| format!("P{id}")));
            self.supervisor.note(format!("{change:?} {}", badges.join(" ")));
            self.supervisor.tally.count(change);
        }
    }

    /// Syncs the company's files, and returns the run that applied them.
    fn deliver(&mut self, before: &Company) -> Run {
        self.supervisor.site.upload(&self.company);
        let mut dry_run = None;
        if self.dice.one_in(10) {
            dry_run = Some(self.supervisor.run(&["sync", "--dry-run"]));
            self.supervisor.tally.count(Step::DryRun);
        }
        let mut run = self.supervisor.run(&["sync"]);
        if let Some(dry_run) = dry_run {
            self.supervisor
                .require(dry_run.exit == run.exit, "the dry run had another exit status");
        }
        for code in &self.company.news.warnings {
            self.supervisor.require(run.codes().contains(code), &format!("no warning {code}"));
        }
        if !is_large(before, &self.company) {
            self.supervisor.tally.count(Step::OrdinaryRun);
        } else {
            self.supervisor.tally.count(Step::LargeRun);
            if run.is_held() {
                self.supervisor.record(Step::LargeRunHeld);
                run = self.supervisor.run(&["approve", &run.id()]);
            }
        }
        self.supervisor.require_done(&run);
        self.compare(Extent::Everything);
        run
    }

    fn spend_evening(&mut self) {
        let had_late_set = self.company.news.late_set.is_some();
        self.company.news = News::default();
        match self.evenings.deal(&mut self.dice) {
            Evening::Quiet => {}
            Evening::RepeatedRun => self.repeat_run(),
            Evening::Erasure => {
                self.operator().erase();
                self.compare(Extent::Everything);
            }
            Evening::Mistake => {
                // The rollback would also undo what the late set brings, and its file would then be held.
                if had_late_set {
                    self.deliver(&self.company.clone());
                }
                self.make_and_roll_back_a_mistake();
            }
            Evening::CutFile => self.deliver_cut_files(),
            Evening::Layoffs => self.lay_off(),
        }
    }

    fn repeat_run(&mut self) {
        let run = self.supervisor.run(&["sync"]);
        self.supervisor.require_done(&run);
        self.supervisor.require(run.report["status"] == "unchanged", "a repeated run had changes");
        self.supervisor.record(Step::RepeatedRun);
    }

    fn make_and_roll_back_a_mistake(&mut self) {
        self.supervisor.note("a mistake follows".to_owned());
        let mut right = self.company.clone();
        for _ in 0..2 {
            let change = self.dice.pick(Change::REVERSIBLE).unwrap();
            self.make(*change);
        }
        let run = self.deliver(&right);
        if run.report["status"] == "applied" {
            let rollback = self.supervisor.run(&["rollback", &run.id()]);
            self.supervisor.require_done(&rollback);
            self.supervisor.record(Step::Rollback);
            // No rollback makes an administrator, so a right that has ended stays so.
            right.outside_administrators = self.company.outside_administrators.clone();
            right.unused_outside_address = self.company.unused_outside_address.clone();
            right.holders = self.company.holders.clone();
            right.words_made = self.company.words_made;
            self.company = right;
            self.needs_all_sets = true;
            self.compare(Extent::Everything);
        }
    }

    /// Permanent staff in a random order, if there are enough of them for the guard to hold their leaving.
    fn too_many_to_lose(&mut self) -> Option<Vec<PersonId>> {
        let today = self.company.today;
        let mut staff =
            self.editor().available_except_founders(|person| person.is_permanent(today));
        self.dice.shuffle(&mut staff);
        staff.truncate(GUARD_LIMIT + 2);
        (staff.len() == GUARD_LIMIT + 2).then_some(staff)
    }

    /// Many rows are lost, and one says that someone has left. Only that person loses access during the hold.
    fn deliver_cut_files(&mut self) {
        if !self.company.setup.is_full {
            return;
        }
        let Some(staff) = self.too_many_to_lose() else { return };
        let right = self.company.clone();
        self.editor().terminate(staff[0]);
        let during_hold = self.company.clone();
        for id in &staff[1..] {
            self.company.people[*id].unlist();
        }
        let run = self.sync();
        self.supervisor.require(run.is_held(), "files without many of their rows were not held");
        self.supervisor.record(Step::CutFileHeld);
        self.supervisor.compare(&during_hold, Extent::Decisions);
        self.company = right.clone();
        self.deliver(&right);
    }

    /// So many people leave that the run is held, and all of them keep their access until it is approved.
    fn lay_off(&mut self) {
        if !self.supervisor.site.calendar.keeps_dates_tonight() {
            return;
        }
        let Some(staff) = self.too_many_to_lose() else { return };
        let applied = self.company.clone();
        for id in staff {
            self.editor().terminate(id);
        }
        let run = self.sync();
        self.supervisor.require(run.is_held(), "layoffs were not held");
        self.waiting = Some(Waiting { run: run.id(), applied });
    }
}

/// Whether the news could reach a limit of the guard. Both companies are looked at on the same day, so
/// whatever the stored dates do anyway does not count.
fn is_large(before: &Company, after: &Company) -> bool {
    let old_access = before.access();
    let new_access = after.access();
    let removals = old_access.difference(&new_access).count();
    let gains = new_access.difference(&old_access).map(|assignment| assignment.person);
    let gaining = BTreeSet::from_iter(gains.filter(|id| *id < before.people.len())).len();
    // Each change may also state an end, which counts before it takes any access away.
    removals.max(gaining) + CHANGES_IN_A_DAY > GUARD_LIMIT
}
