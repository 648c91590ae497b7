//! Why a run is held, for programs and for people.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::model::RunId;

const QUEUE_OPENING: &str = "It waits behind run ";
const QUEUE_ADVICE: &str =
    " When that run has been approved or rejected, the next sync plans this one again.";

keyword_enum! {
    /// The kind of reason for which a run is held. Later versions may add kinds.
    pub enum HoldCode {
        Queued = "queued",
        LateDelta = "late_delta",
        Backlog = "backlog",
        RejectedFiles = "rejected_files",
        RolledBack = "rolled_back",
        CutOff = "cut_off",
        CutBeforeLastCell = "cut_before_last_cell",
        MissingIdentifiers = "missing_identifiers",
        BlankColumn = "blank_column",
        ShuffledAddresses = "shuffled_addresses",
        TooManyRemovals = "too_many_removals",
        TooManyGaining = "too_many_gaining",
        TooManyLosing = "too_many_losing",
    }
}

/// One reason for which a run is held.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct HoldReason {
    pub code: HoldCode,
    /// The name of the file at fault. Null unless that is a single file.
    pub file: Option<String>,
    /// The column at fault, as the file's header spells it. Null if there is none.
    pub column: Option<String>,
    /// How many people, rows or runs it concerns. Null if nothing is counted.
    pub count: Option<usize>,
    /// The reason in words. It is stored only as part of the run's message.
    #[serde(skip)]
    pub sentence: String,
}

impl HoldReason {
    pub fn new(code: HoldCode, sentence: String) -> Self {
        Self { code, file: None, column: None, count: None, sentence }
    }

    /// The reason of a run that waits behind others, of which `first` is the oldest.
    pub fn queued(first: RunId) -> Self {
        Self::new(HoldCode::Queued, format!("{QUEUE_OPENING}{first}.{QUEUE_ADVICE}"))
    }

    /// Rewords the stored message of a held run that waits no longer. Only the reason of
    /// [`Self::queued`] speaks of the present, and it comes first in a message.
    pub fn after_the_wait(message: &str) -> String {
        let Some((opening, rest)) =
            message.strip_prefix(QUEUE_OPENING).and_then(|text| text.split_once('.'))
        else {
            return message.to_owned();
        };
        let first: String = opening.chars().take_while(char::is_ascii_digit).collect();
        format!("It waited behind run {first}.{}", rest.strip_prefix(QUEUE_ADVICE).unwrap_or(rest))
    }

    pub fn file(self, name: &str) -> Self {
        Self { file: Some(storable(name)), ..self }
    }

    pub fn column(self, header: &str) -> Self {
        Self { column: Some(storable(header)), ..self }
    }

    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }
}

/// Postgres cannot store a NUL character.
fn storable(text: &str) -> String {
    text.replace('\0', "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_exactly_these_codes() {
        let manual = include_str!("../../../docs/operations.md");
        let (_, section) = manual.split_once("### Hold reasons").unwrap();
        let rows = section.lines().take_while(|line| !line.starts_with('#'));
        let listed: Vec<&str> =
            rows.filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
        assert_eq!(listed, Vec::from_iter(HoldCode::ALL.iter().map(|code| code.as_str())));
    }
}
