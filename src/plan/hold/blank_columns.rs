//! The check for a column that used to be filled, and is now gone or blank.
//!
//! Such a file still parses, and would clear, revive or prolong in bulk. Each kind of column has its
//! own way to count who is affected. All of them yield a [`BlankColumn`], and one rule judges those.

use super::input::{ClearedDetail, GuardInput};
use super::reason::{HoldCode, HoldReason};
use crate::model::text::{counted, printable, quoted};
use crate::model::{FeedFile, FileIndex, FileKind, Mode, Role};

/// A column that is gone or blank, and what the plan would do for want of it.
struct BlankColumn<'a> {
    file: &'a FeedFile,
    /// As the file spells it, or spelt it when it last had the column.
    header: &'a str,
    effect: Effect,
    /// How many people, roles or assignments that would happen to.
    affected: usize,
    /// How many have a value now. It is given where losing one is ordinary, and only "most" is not.
    out_of: Option<usize>,
}

enum Effect {
    /// People come back who were marked as having left, or whose end date has passed, as `who` says.
    PeopleReturn {
        who: &'static str,
        is_missing: bool,
    },
    /// Roles or assignments, as `noun` says, are granted that the state column may have ended.
    EndedRowsGranted {
        noun: &'static str,
    },
    ExpiredRowsGranted,
    EndsLifted,
    DetailCleared,
}

/// Finds the blank columns, and holds the run for each that affects too many.
pub fn check(input: &GuardInput<'_>) -> Vec<HoldReason> {
    let mut columns = Vec::new();
    for file in input.file_indexes() {
        columns.extend(user_state(input, file));
        columns.extend(end_date(input, file));
        columns.extend(role_or_assignment_state(input, file));
        columns.extend(passed_valid_until(input, file));
    }
    columns.extend(input.cleared_details.iter().map(|cleared| detail(input, cleared)));
    columns.extend(future_valid_until(input));

    let mut reasons: Vec<HoldReason> = Vec::new();
    for column in columns {
        let is_most = column.out_of.is_none_or(|having| column.affected * 2 > having);
        if column.affected > input.guard.min_removals && is_most {
            // A column may have several effects. The first is the gravest, and is enough.
            let reason = column.reason();
            if !reasons
                .iter()
                .any(|known| known.file == reason.file && known.column == reason.column)
            {
                reasons.push(reason);
            }
        }
    }
    reasons
}

impl BlankColumn<'_> {
    fn reason(&self) -> HoldReason {
        let count = self.affected;
        let column = format!("column {} of {}", quoted(self.header), printable(&self.file.name));
        let sentence = match self.effect {
            Effect::PeopleReturn { who, is_missing } => {
                let fault = if is_missing { "missing" } else { "blank for them" };
                format!(
                    "{count} people {who} would become active again, only because the {column} is \
                     {fault}."
                )
            }
            Effect::EndedRowsGranted { noun } => format!(
                "The {column} is missing, so {} would be granted that this column may have marked \
                 as ended.",
                counted(count, noun)
            ),
            Effect::ExpiredRowsGranted => format!(
                "The {column} is missing or blank in every row, so {count} assignments would be \
                 granted that may have expired."
            ),
            Effect::EndsLifted => format!(
                "The {column} is missing or blank in every row, so {count} assignments would lose \
                 their end date."
            ),
            Effect::DetailCleared => format!(
                "The {column} is missing or blank in every row, which would clear its value for \
                 {count} of the {} people who have it.",
                self.out_of.unwrap_or(count)
            ),
        };
        let reason = HoldReason::new(HoldCode::BlankColumn, sentence);
        reason.file(&self.file.name).column(self.header).count(count)
    }
}

/// Stated leavers whose row no longer has a state.
fn user_state<'a>(input: &GuardInput<'a>, index: FileIndex) -> Option<BlankColumn<'a>> {
    let file = input.file(index);
    let former = input.last_applied(file).map(|record| &record.state_header);
    Some(BlankColumn {
        file,
        header: spelling(Some(&file.state_header), former, "User Registration State"),
        effect: Effect::PeopleReturn {
            who: "who were marked as having left",
            is_missing: file.state_header.is_empty(),
        },
        affected: *input.plan.unconfirmed_returns.get(&index)?,
        out_of: None,
    })
}

/// People whose end date has passed, and whose row has neither that nor a new start.
fn end_date<'a>(input: &GuardInput<'a>, index: FileIndex) -> Option<BlankColumn<'a>> {
    let file = input.file(index);
    Some(BlankColumn {
        file,
        header: until_header(input, file, "end_date"),
        effect: Effect::PeopleReturn {
            who: "whose end date has passed",
            is_missing: file.until_header.is_empty(),
        },
        affected: *input.plan.lost_end_dates.get(&index)?,
        out_of: None,
    })
}

/// Nothing remembers which roles and assignments a state had ended, so all that the file grants count.
fn role_or_assignment_state<'a>(
    input: &GuardInput<'a>,
    index: FileIndex,
) -> Option<BlankColumn<'a>> {
    let file = input.file(index);
    let header = &input.last_applied(file)?.state_header;
    if header.is_empty() || !file.state_header.is_empty() || input.mode == Mode::Incremental {
        return None;
    }
    let (affected, noun) = match file.kind {
        FileKind::UserRole => (granted_assignments(input, file), "assignment"),
        FileKind::Role => (granted_roles(input, file), "role"),
        _ => return None,
    };
    let effect = Effect::EndedRowsGranted { noun };
    Some(BlankColumn { file, header, effect, affected, out_of: None })
}

/// Rows that had expired last time. Only their number is remembered.
fn passed_valid_until<'a>(input: &GuardInput<'a>, index: FileIndex) -> Option<BlankColumn<'a>> {
    let file = input.file(index);
    let expired = input.last_applied(file)?.expired_rows as usize;
    let mut rows =
        input.resolved.wanted.assignments.iter().filter(|row| row.location.file == index);
    if expired == 0 || input.mode == Mode::Incremental || rows.any(|row| row.until.is_some()) {
        return None;
    }
    Some(BlankColumn {
        file,
        header: until_header(input, file, "Valid Until"),
        effect: Effect::ExpiredRowsGranted,
        affected: granted_assignments(input, file).min(expired),
        out_of: None,
    })
}

/// Stored assignments that would lose their end, when no row of any file has one.
fn future_valid_until<'a>(input: &GuardInput<'a>) -> Option<BlankColumn<'a>> {
    let wanted = &input.resolved.wanted;
    let lifted = input.plan.updated_assignments.iter().filter(|update| update.lifts_end());
    let owners: Vec<&str> = lifted.filter_map(|update| update.stored.owner.file).collect();
    let first_owner = *owners.first()?;
    if wanted.assignments.iter().any(|row| row.until.is_some()) {
        return None;
    }
    // The rows may have moved from their owner to another file.
    let owner = wanted.files.iter().find(|file| file.key == first_owner);
    let file = owner.or(wanted.assignments.first().map(|row| wanted.file(row.location.file)));
    let file = file.or(wanted.files.first())?;
    Some(BlankColumn {
        file,
        header: until_header(input, file, "Valid Until"),
        effect: Effect::EndsLifted,
        affected: owners.len(),
        out_of: Some(input.current.validities.len()),
    })
}

/// A manager, groups, a field or an attribute that no row has.
fn detail<'a>(input: &GuardInput<'a>, cleared: &'a ClearedDetail) -> BlankColumn<'a> {
    let file = input.file(cleared.file);
    let key = cleared.detail.key();
    let former = input.last_applied(file).and_then(|record| record.detail_headers.get(&key));
    BlankColumn {
        file,
        header: spelling(file.detail_headers.get(&key), former, cleared.detail.header()),
        effect: Effect::DetailCleared,
        affected: cleared.losing,
        out_of: Some(cleared.having),
    }
}

fn granted_assignments(input: &GuardInput<'_>, file: &FeedFile) -> usize {
    input.plan.granted.iter().filter(|change| change.owner.file == Some(&file.key)).count()
}

fn granted_roles(input: &GuardInput<'_>, file: &FeedFile) -> usize {
    let grants = |role: &Option<Role>| {
        let active = role.as_ref().filter(|role| role.definition.active);
        active.is_some_and(|role| role.owner().file == Some(&file.key))
    };
    input
        .plan
        .roles
        .iter()
        .filter(|change| grants(&change.after) && !grants(&change.before))
        .count()
}

fn until_header<'a>(input: &GuardInput<'a>, file: &'a FeedFile, standard: &'a str) -> &'a str {
    let former = input.last_applied(file).map(|record| &record.until_header);
    spelling(Some(&file.until_header), former, standard)
}

/// The header that a file has now, or else the one that it had, or else the standard one.
fn spelling<'a>(now: Option<&'a String>, former: Option<&'a String>, standard: &'a str) -> &'a str {
    now.into_iter().chain(former).find(|header| !header.is_empty()).map_or(standard, String::as_str)
}
