//! Checks for a file that is cut off. Such a file still parses, up to the cut.

use super::input::GuardInput;
use super::reason::{HoldCode, HoldReason};
use crate::model::text::{printable, quoted, same};
use crate::model::{Detail, Field, FileEnd, FileIndex, FileKind, Mode, RowLocation, UserStatus};
use crate::plan::changes::AssignmentChange;

/// The file is clearly cut off, and the run would remove something because rows are missing.
pub fn cut_off(input: &GuardInput<'_>, index: FileIndex) -> Option<HoldReason> {
    let file = input.file(index);
    let absent = input.plan.absences.get(&index)?;
    let reason = |sign: &str| {
        let name = printable(&file.name);
        let sentence = format!(
            "{name} is cut off: {sign}. Without the rest of the file, the run would remove \
             {absent}."
        );
        let count = absent.users + absent.roles + absent.assignments;
        HoldReason::new(HoldCode::CutOff, sentence).file(&file.name).count(count)
    };
    match &file.end {
        FileEnd::CutOff(sign) => Some(reason(sign)),
        FileEnd::Open { line, column, .. } if input.rejected_ends.contains(&index) => {
            let sign = format!("it ends in the middle of {} on line {line}", quoted(column));
            Some(reason(&sign).column(column))
        }
        _ => None,
    }
}

/// The file stops just after a separator, so its last row reads as if its last cell were blank. That
/// holds the run if the blank would give access that the stored value ends.
pub fn cut_before_last_cell(input: &GuardInput<'_>, index: FileIndex) -> Option<HoldReason> {
    let file = input.file(index);
    let FileEnd::Open { line, column, is_blank: true, .. } = &file.end else { return None };
    let location = RowLocation { file: index, line: *line };
    let grants_more = match file.kind {
        FileKind::User => restores_user(input, location, column)?,
        FileKind::Role => *column == file.state_header && restores_role(input, location)?,
        FileKind::UserRole => prolongs_assignment(input, location, column)?,
        _ => false,
    };
    if !grants_more {
        return None;
    }
    let sentence = format!(
        "{} may be cut off: it stops just before {} on line {line}. The missing cell might have \
         ended the access that this row grants.",
        printable(&file.name),
        quoted(column),
    );
    let reason = HoldReason::new(HoldCode::CutBeforeLastCell, sentence);
    Some(reason.file(&file.name).column(column).count(1))
}

/// Whether this row, for want of `column`, lifts what keeps a user out. `None` if it changes nobody.
fn restores_user(input: &GuardInput<'_>, location: RowLocation, column: &str) -> Option<bool> {
    let GuardInput { resolved, plan, current, .. } = *input;
    let person = resolved.person_at_row(location)?;
    let stored = current.user(resolved.user_id(person))?;
    let change = plan.changed_users.iter().find(|change| change.id == stored.id)?;
    let (file, period) = (input.file(location.file), resolved.row(person)?.period);
    let restores = if column == file.state_header {
        stored.status == UserStatus::Left || (stored.period.end.is_some() && period.end.is_none())
    } else if column == file.until_header {
        let is_rehire = stored.period.is_earlier_than(period);
        stored.period.end.is_some() && period.end.is_none() && !is_rehire
    } else {
        file.detail_headers
            .get(&Detail::Field(Field::StartDate).key())
            .is_some_and(|header| header == column)
            && change.now.is_active()
            && !change.was.is_active()
    };
    Some(restores && change.now.is_listed())
}

/// Whether this row, for want of its state, makes a role grant again. `None` if it changes no role.
fn restores_role(input: &GuardInput<'_>, location: RowLocation) -> Option<bool> {
    let row = input.resolved.wanted.roles.iter().rfind(|row| row.location == location)?;
    let name = &row.definition.as_ref()?.name;
    let mut changes = input.plan.roles.iter();
    let change =
        changes.find(|change| change.after.as_ref().is_some_and(|role| same(role.name(), name)))?;
    match &change.before {
        Some(stored) => Some(!stored.definition.active),
        // Nothing remembers a deleted role, so this goes by what the export did last time.
        None => Some(
            input.mode == Mode::Full && !input.last_applied(input.file(location.file))?.ends_open,
        ),
    }
}

/// Whether this row, for want of `column`, may keep or grant an assignment that has ended. `None` if
/// it means nobody.
fn prolongs_assignment(
    input: &GuardInput<'_>,
    location: RowLocation,
    column: &str,
) -> Option<bool> {
    let GuardInput { resolved, plan, .. } = *input;
    let rows = resolved.assignment_rows();
    let (_, row, person) = rows.filter(|(_, row, _)| row.location == location).last()?;
    let user = resolved.user_id(person?);
    let role = resolved.wanted.role_names.spelling(row.role);
    let is_of_row =
        |change: &AssignmentChange<'_>| change.user == user && same(change.role_name, role);

    let file = input.file(location.file);
    let is_end = column == file.until_header;
    let mut updates = plan.updated_assignments.iter();
    if is_end && updates.any(|update| update.lifts_end() && is_of_row(&update.stored)) {
        return Some(true);
    }
    // Nothing remembers which rows had ended, so this goes by what the export did last time.
    let last = input.last_applied(file)?;
    let may_have_ended = (is_end && last.expired_rows > 0) || column == file.state_header;
    let is_unusual = input.mode == Mode::Full && !last.ends_open;
    Some(is_unusual && may_have_ended && plan.granted.iter().any(is_of_row))
}
