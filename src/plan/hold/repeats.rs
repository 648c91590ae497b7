//! Checks for files that someone has already decided against.

use super::input::GuardInput;
use super::reason::{HoldCode, HoldReason};
use crate::model::BY_RULE;

/// The very same files were rejected.
pub fn rejected_files(input: &GuardInput<'_>) -> Option<HoldReason> {
    let sentence =
        format!("These are the files of run {}, which was rejected.", input.rejected_in?);
    Some(HoldReason::new(HoldCode::RejectedFiles, sentence))
}

/// The plan would make changes again that were rolled back.
pub fn redone_rollbacks(input: &GuardInput<'_>) -> Vec<HoldReason> {
    let mut reasons = Vec::new();
    for redone in input.redone_rollbacks.chunk_by(|a, b| a.rollback == b.rollback) {
        let names: Vec<&str> = redone.iter().map(|redone| redone.file.as_str()).collect();
        let sentence = format!(
            "It would repeat changes that run {} rolled back, because these files have not \
             changed since then: {}.",
            redone[0].rollback,
            names.join(", ")
        );
        let reason = HoldReason::new(HoldCode::RolledBack, sentence);
        reasons.push(match names[..] {
            [name] if name != BY_RULE => reason.file(name),
            _ => reason,
        });
    }
    reasons
}
