//! The column that says who has left, and what its words mean.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::draft::{Draft, listed, titles};
use super::period::Dates;
use super::survey::Values;
use crate::feed::columns::Column;
use crate::feed::settings::states::States;
use crate::model::lexicon::{self, Meaning, WorkStatus};
use crate::model::rule::Operator;
use crate::model::rule::syntax::Comparison;
use crate::model::text::{counted, fold, quoted, same};

/// The most different values that a state column can have.
const MOST_WORDS: usize = 20;

/// A column that may be the state.
struct Candidate<'s> {
    column: &'s Values,
    /// How its cells are read, which its values may decide.
    meaning: Meaning,
    /// Each different cell, with what it seems to say.
    words: Vec<(&'s str, Option<WorkStatus>)>,
    /// How many rows it says have left.
    leavers: usize,
}

impl<'s> Candidate<'s> {
    fn of(column: &'s Values) -> Option<Self> {
        let mut counts = BTreeMap::new();
        for cell in column.cells() {
            counts.entry(fold(cell)).or_insert((cell, 0)).1 += 1;
            if counts.len() > MOST_WORDS && column.meaning != Some(Meaning::AccountControl) {
                return None;
            }
        }
        let filled = || counts.values().map(|(cell, _)| *cell).filter(|cell| !cell.is_empty());
        let is_flag = filled().all(|cell| lexicon::flag(cell).is_some());
        let meaning = match column.meaning.filter(|meaning| meaning.is_a_state()) {
            // A lone T is true to some systems and terminated to others, and so it is with S and O.
            Some(Meaning::State)
                if is_flag
                    && !filled().all(|cell| {
                        ["t", "s", "o"].iter().any(|code| cell.eq_ignore_ascii_case(code))
                    }) =>
            {
                Meaning::ActiveFlag
            }
            Some(Meaning::StateOrRegion) if !column.mostly(is_state_word) => return None,
            None if !column.mostly(is_certain) => return None,
            Some(Meaning::StateOrRegion) | None => Meaning::State,
            Some(meaning) => meaning,
        };
        let has_a_no = filled().any(|cell| lexicon::flag(cell) == Some(false));
        let has_a_stayer =
            filled().any(|cell| WorkStatus::of(cell).is_some_and(|status| !status.has_left()));
        let work_status = |cell: &str| match meaning {
            // A ticked box and an empty one.
            Meaning::ActiveFlag if cell.is_empty() => {
                (is_flag && !has_a_no).then_some(WorkStatus::LikelyGone)
            }
            Meaning::State if cell.is_empty() => (!has_a_stayer
                || column.standard == Some(Column::State))
            .then_some(WorkStatus::LikelyActive),
            // Among other codes, 1 need not be a yes.
            Meaning::State if is_flag => None,
            Meaning::State => WorkStatus::of(cell),
            _ => meaning.work_status(cell),
        };
        if filled().next().is_none() && meaning != Meaning::GoneFlag {
            return None;
        }
        let has_left = |cell: &str| work_status(cell).is_some_and(WorkStatus::has_left);
        let leavers =
            counts.values().filter(|(cell, _)| has_left(cell)).map(|(_, count)| count).sum();
        let words = counts.values().map(|(cell, _)| (*cell, work_status(cell))).collect();
        Some(Self { column, meaning, words, leavers })
    }

    /// Whether the meaning of each word is known. An empty cell says nothing.
    fn is_understood(&self) -> bool {
        self.words.iter().all(|(word, status)| word.is_empty() || status.is_some())
    }

    fn says_left(&self, row: usize) -> bool {
        let cell = self.column.cell(row);
        self.words
            .iter()
            .any(|(word, status)| status.is_some_and(WorkStatus::has_left) && same(word, cell))
    }

    /// The alternatives of `left_when` for this column.
    fn conditions(&self) -> Vec<String> {
        let name = &self.column.title;
        let write = |operator, value: &str| Comparison { name, operator, value }.to_string();
        let leavers = self.saying(|status| status.is_some_and(WorkStatus::has_left));
        if !leavers.is_empty() || self.meaning == Meaning::State {
            return leavers.iter().map(|word| write(Operator::Is, word)).collect();
        }
        // Tomorrow's first leaver may have "Yes" as well as "Sí", so any other answer than today's counts.
        let mut today: Vec<&str> =
            self.words.iter().map(|(word, _)| *word).filter(|word| !word.is_empty()).collect();
        if today.is_empty() || today.iter().any(|word| lexicon::flag(word).is_none()) {
            return Vec::new();
        }
        if self.meaning == Meaning::GoneFlag || today.len() < self.words.len() {
            today.push("");
        }
        vec![Vec::from_iter(today.iter().map(|word| write(Operator::IsNot, word))).join(" & ")]
    }

    fn saying(&self, is_match: impl Fn(Option<WorkStatus>) -> bool) -> Vec<&'s str> {
        self.words
            .iter()
            .filter(|(_, work_status)| is_match(*work_status))
            .map(|(word, _)| *word)
            .collect()
    }
}

/// Whether the word is a state, and too long to be the code of a region.
fn is_state_word(word: &str) -> bool {
    word.len() > 3 && WorkStatus::of(word).is_some()
}

fn is_certain(word: &str) -> bool {
    !word.is_empty() && States::default().is_active(word).is_some()
}

/// Maps the state. Returns for each row whether a state column says that its person has left.
pub fn propose(draft: &mut Draft<'_>, dates: &Dates<'_>) -> Vec<bool> {
    let is_nominee = |column: &Values| match column.meaning {
        Some(meaning) => meaning.is_a_state(),
        None => {
            !column.mentions(&["reason", "grund"])
                && !lexicon::is_unrelated_to_leaving(&column.title)
        }
    };
    let mut candidates: Vec<_> =
        draft.free(is_nominee).into_iter().filter_map(Candidate::of).collect();
    let is_any_known = candidates
        .iter()
        .any(|candidate| candidate.column.meaning.is_some() && candidate.leavers > 0);
    candidates.sort_by_key(|candidate| {
        let is_understood = candidate.words.iter().any(|(_, work_status)| work_status.is_some());
        let is_known = candidate.column.meaning.is_some();
        // `left_when` can read a second column of yes and no, but not a bit field, nor tomorrow's new word.
        let is_bit_field = candidate.meaning == Meaning::AccountControl;
        let has_words = is_known && candidate.meaning == Meaning::State;
        let has_leavers = candidate.leavers > 0;
        Reverse((
            is_bit_field,
            has_leavers && !is_any_known,
            has_words && (has_leavers || candidate.is_understood()),
            has_leavers,
            is_understood,
            is_known,
            candidate.leavers,
        ))
    });
    let Some((best, others)) = candidates.split_first() else {
        draft.columns.note(
            "Found no column that says who is active. People are deactivated when their end date \
             has passed, or when their row is no longer in the file.",
        );
        draft.columns.offer("user_registration_state", "");
        return Vec::new();
    };
    draft.map("user_registration_state", best.column, "says who has left");
    let stayers = best.saying(|status| status.is_some_and(|status| !status.has_left()));
    let stays = |cell: &str| !cell.is_empty() && stayers.iter().any(|word| same(word, cell));
    let rows = best.column.cells().enumerate();
    let overdue = rows.filter(|(row, cell)| stays(cell) && dates.is_over(*row)).count();
    if overdue > 0 {
        draft.columns.note(&format!(
            "Check: in {} the state is active but the end date has passed, and the date wins. If those \
             are rehires, map the latest hire date as start_date, or remove end_date.",
            counted(overdue, "row")
        ));
    }
    let second_states = propose_left_when(draft, others);
    let needs_lists = best.words.iter().any(|(word, work_status)| {
        !is_certain(word) && (!word.is_empty() || *work_status != Some(WorkStatus::LikelyActive))
    });
    if best.meaning != Meaning::AccountControl && (needs_lists || best.meaning == Meaning::GoneFlag)
    {
        lists(draft, best, dates.start.is_some());
    }
    let has_left =
        |row| best.says_left(row) || second_states.iter().any(|state| state.says_left(row));
    (0..best.column.rows()).map(has_left).collect()
}

/// Proposes `left_when` for the further state columns, and returns those that it names.
///
/// Naming a column ends the warnings about it, so a column is left alone unless its header is known
/// and all its values are.
fn propose_left_when<'c, 's>(
    draft: &mut Draft<'s>,
    others: &'c [Candidate<'s>],
) -> Vec<&'c Candidate<'s>> {
    let mut named = Vec::new();
    let mut unsure = Vec::new();
    let mut conditions = Vec::new();
    for state in others {
        let own = state.conditions();
        if state.column.meaning.is_some() && state.is_understood() && !own.is_empty() {
            conditions.extend(own);
            draft.take(state.column);
            named.push(state);
        } else if state.leavers > 0 {
            unsure.push(state.column);
        }
    }
    if !conditions.is_empty() {
        draft.files.set(
            "left_when",
            &conditions.join("|"),
            "check: these say that someone has left too",
        );
    }
    if !unsure.is_empty() {
        draft.columns.note(&format!(
            "Check whether {} says who has left too. If it does, name it in left_when.",
            titles(&unsure)
        ));
    }
    named
}

/// Proposes the lists of `[files.states]`.
fn lists(draft: &mut Draft<'_>, state: &Candidate<'_>, has_start: bool) {
    let is_gone =
        |status: WorkStatus| status.has_left() || (status == WorkStatus::NotYet && !has_start);
    let active = state.saying(|status| status.is_some_and(|status| !is_gone(status)));
    let mut inactive = state.saying(|status| status.is_some_and(is_gone));
    // Tomorrow's export may have the first leaver.
    if inactive.is_empty() {
        inactive.extend(
            active.iter().find_map(|word| lexicon::opposite(word)).filter(|word| !word.is_empty()),
        );
    }
    let title = quoted(&state.column.title);
    draft.states.list("active", &active, &format!("check: a guess from the header {title}"));
    draft.states.list("inactive", &inactive, "words such as Terminated need no listing");
    let on_leave = state.saying(|status| status == Some(WorkStatus::OnLeave));
    if !on_leave.is_empty() {
        draft.states.note(&format!(
            "People on leave keep their access. To remove it during their leave, move {} to \
             inactive.",
            listed(on_leave)
        ));
    }
    let unknown = state.saying(|status| status.is_none());
    if !unknown.is_empty() {
        draft.states.note(&format!(
            "Could not tell the meaning of {}. Add each to a list; until then such rows are rejected.",
            listed(unknown)
        ));
    }
}
