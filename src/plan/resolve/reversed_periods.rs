//! Reads a row whose end lies before its start.
//!
//! That is a rehire if the start is the new value, and a withdrawn hire if the end is. Only the first run
//! that sees the row can tell, so each decision is stored.

use chrono::NaiveDate;

use super::draft::Draft;
use super::indexes::{PersonIdx, UserRowIdx};
use crate::model::{
    OtherUserRow, Period, ProblemCode, Problems, RowState, StatedPeriod, WantedUser,
};
use crate::plan::current::ReversedPeriod;

/// Gives each withdrawn hire its end back. The reader has left that end out, as is right for a rehire.
///
/// Returns the decisions that are new, each with the row that stands for its person.
pub fn read(draft: &mut Draft<'_>, problems: &mut Problems) -> Vec<(UserRowIdx, ReversedPeriod)> {
    let mut new_decisions = Vec::new();
    if draft.wanted.ends_before_start.is_empty() {
        return new_decisions;
    }
    for row_idx in draft.row_indexes() {
        let person = draft.person_of_row[row_idx.get()];
        let first = draft.row(row_idx);
        let rows =
            || [first].into_iter().chain(draft.others_of(first).iter().map(|other| &other.row));
        if !rows().any(|row| draft.wanted.ends_before_start.contains_key(&row.location)) {
            continue;
        }
        let rows = Vec::from_iter(rows().cloned());
        let unstated = person.map_or(Vec::new(), |person| unstated_periods(draft, person, &rows));
        for (position, row) in rows.iter().enumerate() {
            let Some(end) = draft.wanted.ends_before_start.get(&row.location).copied() else {
                continue;
            };
            let Some(start) = row.period.start else { continue };
            let known = person.and_then(|person| stored_decision(draft, person, start, end));
            let is_withdrawn =
                known.unwrap_or_else(|| decide(draft, person, &unstated, row, end, problems));
            if known.is_none() {
                new_decisions
                    .push((row_idx, ReversedPeriod { start, end: Some(end), is_withdrawn }));
            }
            let key = draft.key_of(row);
            if is_withdrawn {
                let withdrawn = draft.wanted.with_period(
                    row,
                    Period { start: Some(start), end: Some(end) },
                    "",
                );
                match draft.other_rows.get_mut(&key) {
                    Some(others) if position > 0 => others[position - 1].row = withdrawn,
                    _ => draft.wanted.users[row_idx.get()] = withdrawn,
                }
            } else if let Some(period) =
                person.and_then(|person| period_before_rehire(draft, person, &unstated, end))
                && row.state.is_active()
            {
                let row = draft.wanted.with_period(row, period, "");
                draft
                    .other_rows
                    .entry(key)
                    .or_default()
                    .push(OtherUserRow { row, roles: Vec::new() });
            }
        }
    }
    new_decisions
}

fn stored_decision(
    draft: &Draft<'_>,
    person: PersonIdx,
    start: NaiveDate,
    end: NaiveDate,
) -> Option<bool> {
    let mut decisions = draft.current.reversed_periods_of(draft.stored(person).id);
    decisions
        .find(|known| known.start == start && known.end == Some(end))
        .map(|known| known.is_withdrawn)
}

/// Whether the hire was withdrawn. It warns if neither the stored dates nor the state can tell.
///
/// `unstated` are the person's [`unstated_periods`].
fn decide(
    draft: &Draft<'_>,
    person: Option<PersonIdx>,
    unstated: &[Period],
    row: &WantedUser,
    end: NaiveDate,
    problems: &mut Problems,
) -> bool {
    let mut all_stored = Vec::new();
    let mut own = unstated.to_vec();
    let mut is_unread = false;
    let mut is_end_of_withdrawal = false;
    if let Some(person) = person {
        all_stored = stored_periods(draft, person);
        for decided in draft.current.reversed_periods_of(draft.stored(person).id) {
            own.push(Period { start: Some(decided.start), end: decided.end });
            is_unread |= decided.end.is_none();
            is_end_of_withdrawal |= decided.is_withdrawn && decided.end == Some(end);
        }
    }
    let has_start = |period: &Period| period.start == row.period.start;
    let has_end = |period: &Period| period.end == Some(end);
    let is_own_end = own.iter().any(has_end);
    // Two positions may start on one day. So in doubt, the start of another position counts too.
    let is_start_known =
        own.iter().any(has_start) || (!is_own_end && all_stored.iter().any(has_start));
    if is_start_known && !is_unread {
        return true;
    }
    // The end of a withdrawn hire has ended no employment, so it does not confirm a rehire.
    let is_end_of_employment =
        (is_own_end || all_stored.iter().any(has_end)) && !is_end_of_withdrawal;
    if !is_end_of_employment && matches!(row.state, RowState::Blank | RowState::Unsure) {
        let cell = draft
            .wanted
            .email_cell(row.location)
            .column(&draft.wanted.file(row.location.file).until_header);
        problems.warn(ProblemCode::EndBeforeStart, cell, &end.to_string(), || {
            format!(
                "The end date {end} is before the start date. rolesync assumes that it belongs to \
                 an earlier employment, so {} has access from the start date. If the hire was \
                 withdrawn, mark the row as terminated or remove it.",
                draft.wanted.emails.spelling(row.email),
            )
        });
    }
    false
}

/// The rest of the present employment of someone who is rehired before it has ended.
fn period_before_rehire(
    draft: &Draft<'_>,
    person: PersonIdx,
    unstated: &[Period],
    end: NaiveDate,
) -> Option<Period> {
    if end < draft.today() || !draft.stored(person).status.is_listed() {
        return None;
    }
    let present = unstated.iter().find(|period| period.covers(draft.today()))?;
    Some(Period { end: Some(end), ..*present })
}

/// The person's stored periods, less one for each ordinary row that has its start. A row with an end
/// before its start can be a change only of these, because the others are other positions.
fn unstated_periods(draft: &Draft<'_>, person: PersonIdx, rows: &[WantedUser]) -> Vec<Period> {
    let mut periods = stored_periods(draft, person);
    for row in rows {
        if !draft.wanted.ends_before_start.contains_key(&row.location)
            && let Some(position) =
                periods.iter().position(|period| period.start == row.period.start)
        {
            periods.remove(position);
        }
    }
    periods
}

fn stored_periods(draft: &Draft<'_>, person: PersonIdx) -> Vec<Period> {
    let stored = draft.stored(person);
    match draft.current.periods.get(&stored.id) {
        Some(periods) => periods.iter().map(StatedPeriod::period).collect(),
        None => vec![stored.period],
    }
}
