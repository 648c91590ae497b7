//! The column that says who has left, and what its words mean.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::draft::{Draft, listed, titles};
use super::survey::Values;
use super::term::Dates;
use crate::feed::columns::Column;
use crate::feed::states::States;
use crate::model::lexicon::{self, Meaning, Standing};
use crate::model::text::{counted, fold, quoted, same};

/// A column with more different values is no state.
const MOST_WORDS: usize = 20;

struct Candidate<'s> {
    column: &'s Values,
    /// Each different cell, with what it seems to say.
    words: Vec<(&'s str, Option<Standing>)>,
    /// How many rows it says have left.
    leavers: usize,
}

impl<'s> Candidate<'s> {
    fn of(column: &'s Values) -> Option<Self> {
        let mut counts = BTreeMap::new();
        for cell in column.cells() {
            counts.entry(fold(cell)).or_insert((cell, 0)).1 += 1;
            if counts.len() > MOST_WORDS {
                return None;
            }
        }
        let filled = || counts.values().map(|(cell, _)| *cell).filter(|it| !it.is_empty());
        let is_flag = filled().all(|it| lexicon::flag(it).is_some());
        let meaning = match column.meaning.filter(|it| it.is_a_state()) {
            // A lone T is true to some systems and terminated to others.
            Some(Meaning::State) if is_flag && !filled().all(|it| it.eq_ignore_ascii_case("t")) => {
                Meaning::ActiveFlag
            }
            Some(Meaning::StateOrRegion) | None if !column.mostly(is_certain) => return None,
            Some(Meaning::StateOrRegion) | None => Meaning::State,
            Some(meaning) => meaning,
        };
        let has_a_no = filled().any(|it| lexicon::flag(it) == Some(false));
        let has_a_stayer = filled().any(|it| Standing::of(it).is_some_and(|it| !it.has_left()));
        let standing = |cell: &str| match meaning {
            // A ticked box and an empty one.
            Meaning::ActiveFlag if cell.is_empty() => {
                (is_flag && !has_a_no).then_some(Standing::LikelyGone)
            }
            Meaning::State if cell.is_empty() => (!has_a_stayer
                || column.standard == Some(Column::State))
            .then_some(Standing::LikelyActive),
            // Among other codes, 1 need not be a yes.
            Meaning::State => Standing::of(cell).filter(|_| !is_flag),
            _ => meaning.standing(cell),
        };
        if filled().next().is_none() && meaning != Meaning::GoneFlag {
            return None;
        }
        let has_left = |cell: &str| standing(cell).is_some_and(Standing::has_left);
        let leavers =
            counts.values().filter(|(cell, _)| has_left(cell)).map(|(_, count)| count).sum();
        let words = counts.values().map(|(cell, _)| (*cell, standing(cell))).collect();
        Some(Self { column, words, leavers })
    }

    fn saying(&self, is_it: impl Fn(Option<Standing>) -> bool) -> Vec<&'s str> {
        self.words.iter().filter(|(_, standing)| is_it(*standing)).map(|(word, _)| *word).collect()
    }
}

fn is_certain(word: &str) -> bool {
    !word.is_empty() && States::default().is_active(word).is_some()
}

pub fn propose(draft: &mut Draft<'_>, dates: &Dates<'_>) {
    let is_nominee = |it: &Values| match it.meaning {
        Some(meaning) => meaning.is_a_state(),
        None => !it.mentions(&["marital", "reason", "grund"]),
    };
    let mut candidates: Vec<_> =
        draft.free(is_nominee).into_iter().filter_map(Candidate::of).collect();
    candidates.sort_by_key(|it| {
        let is_understood = it.words.iter().any(|(_, standing)| standing.is_some());
        Reverse((it.leavers > 0, is_understood, it.column.meaning.is_some(), it.leavers))
    });
    let Some((best, others)) = candidates.split_first() else {
        draft.columns.note("Found no column that says who is active. People leave by an end date, or by leaving the file.");
        return draft.columns.offer("user_registration_state", "");
    };
    draft.map("user_registration_state", best.column, "says who has left");
    let stayers = best.saying(|it| it.is_some_and(|it| !it.has_left()));
    let stays = |cell: &str| !cell.is_empty() && stayers.iter().any(|it| same(it, cell));
    let rows = best.column.cells().zip(dates.are_over());
    let overdue = rows.filter(|(cell, is_over)| *is_over && stays(cell)).count();
    if overdue > 0 {
        draft.columns.note(&format!(
            "Check: in {} the state is active but the end date has passed, and the date wins. If those \
             are rehires, map the latest hire date as start_date, or remove end_date.",
            counted(overdue, "row")
        ));
    }
    let rivals = Vec::from_iter(others.iter().filter(|it| it.leavers > 0).map(|it| it.column));
    if !rivals.is_empty() {
        draft.columns.note(&format!(
            "Only one state column is read. Check whether {} is the better one.",
            titles(&rivals)
        ));
    }
    if best.words.iter().any(|(word, standing)| {
        !is_certain(word) && (!word.is_empty() || *standing != Some(Standing::LikelyActive))
    }) || best.column.meaning == Some(Meaning::GoneFlag)
    {
        lists(draft, best, dates.start.is_some());
    }
}

fn lists(draft: &mut Draft<'_>, state: &Candidate<'_>, has_start: bool) {
    let is_gone = |it: Standing| it.has_left() || (it == Standing::NotYet && !has_start);
    let active = state.saying(|it| it.is_some_and(|it| !is_gone(it)));
    let mut inactive = state.saying(|it| it.is_some_and(is_gone));
    // Tomorrow's export may have the first leaver.
    if state.column.meaning == Some(Meaning::AccountControl) {
        inactive.extend(
            ["514", "546", "66050"]
                .into_iter()
                .filter(|it| !state.words.iter().any(|(word, _)| word == it)),
        );
    } else if inactive.is_empty() {
        inactive
            .extend(active.iter().find_map(|it| lexicon::opposite(it)).filter(|it| !it.is_empty()));
    }
    let title = quoted(&state.column.title);
    draft.states.list("active", &active, &format!("check: a guess from the header {title}"));
    draft.states.list("inactive", &inactive, "words such as Terminated need no listing");
    let on_leave = state.saying(|it| it == Some(Standing::OnLeave));
    if !on_leave.is_empty() {
        draft.states.note(&format!(
            "People on leave keep their access. To pause it, move {} to inactive.",
            listed(on_leave)
        ));
    }
    let unknown = state.saying(|it| it.is_none());
    if !unknown.is_empty() {
        draft.states.note(&format!(
            "Could not tell the meaning of {}. Add each to a list; until then such rows are rejected.",
            listed(unknown)
        ));
    }
}
