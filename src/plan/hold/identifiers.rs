//! Checks for damage to the column that says who is who.

use foldhash::HashSet;

use super::input::GuardInput;
use super::reason::{HoldCode, HoldReason};
use crate::model::text::{fold, printable, quoted};
use crate::model::{FileIndex, FileKind};
use crate::plan::pins::is_placeholder;

/// Many more rows than usual name nobody, and about as many stored rows would go as absent.
pub fn missing_identifiers(input: &GuardInput<'_>, index: FileIndex) -> Option<HoldReason> {
    let file = input.file(index);
    let absent = *input.plan.absences.get(&index)?;
    let usual = input.last_applied(file).map_or(0, |record| record.unidentified_rows as usize);
    let further = file.unidentified_rows.saturating_sub(usual);
    let absent_of_its_kind = match file.kind {
        FileKind::User => absent.users,
        FileKind::Role => absent.roles,
        _ => absent.assignments,
    };
    if further.min(absent_of_its_kind) <= input.guard.min_removals {
        return None;
    }
    let sentence = format!(
        "In {}, {further} more rows than last time have no usable {}, so the run would remove \
         {absent}.",
        printable(&file.name),
        quoted(&file.email_header),
    );
    let reason = HoldReason::new(HoldCode::MissingIdentifiers, sentence);
    Some(reason.file(&file.name).column(&file.email_header).count(further))
}

/// Many people would get each other's addresses, as after sorting one column of a sheet on its own.
pub fn shuffled_addresses(input: &GuardInput<'_>) -> Option<HoldReason> {
    let changes = &input.plan.address_changes;
    // A leaver who gives their address up is no sign of damage.
    let vacated: HashSet<_> = changes
        .iter()
        .filter(|change| !is_placeholder(&change.to))
        .map(|change| fold(&change.from))
        .collect();
    let count = changes.iter().filter(|change| vacated.contains(&fold(&change.to))).count();
    if count <= input.guard.min_removals {
        return None;
    }
    let file = input.resolved.wanted.files.first()?;
    let sentence = format!(
        "In the column {} of {}, {count} people would get an address that belongs to someone else \
         today. The column may have been sorted separately from the others.",
        quoted(&file.email_header),
        printable(&file.name),
    );
    let reason = HoldReason::new(HoldCode::ShuffledAddresses, sentence);
    Some(reason.file(&file.name).column(&file.email_header).count(count))
}
