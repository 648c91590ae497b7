//! What a user's state cell says: `[files.states]`, and the words that cannot be mistaken.

use serde::Deserialize;

use crate::model::lexicon::{WorkStatus, is_enabled_account, is_ending_phrase};
use crate::model::text::{quoted, same, suggest};

const STANDARD: [&str; 5] = ["ACTIVE", "DELETED", "INACTIVE", "SUSPENDED", "TERMINATED"];

/// The words of `[files.states]`, which are understood besides the standard ones.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(try_from = "Lists")]
pub struct States {
    /// Each listed word, and whether it means active.
    listed: Vec<(String, bool)>,
    /// Whether the state column is Active Directory's `userAccountControl`.
    pub is_account_control: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Lists {
    active: Vec<serde_json::Value>,
    inactive: Vec<serde_json::Value>,
}

impl TryFrom<Lists> for States {
    type Error = String;

    fn try_from(Lists { active, inactive }: Lists) -> Result<Self, String> {
        use serde_json::Value::{Bool, Number, String};
        let mut states = Self::default();
        for (words, is_active) in [(active, true), (inactive, false)] {
            for word in words {
                let word = match word {
                    String(word) => word.trim().to_owned(),
                    Bool(_) | Number(_) => word.to_string(),
                    _ => {
                        return Err(format!(
                            "{word} is not a word. Write a list such as [\"A\", \"L\"]"
                        ));
                    }
                };
                if states.listed(&word) == Some(!is_active) {
                    return Err(format!(
                        "{} is both active and inactive. Keep it in one list",
                        quoted(&word)
                    ));
                }
                states.listed.push((word, is_active));
            }
        }
        Ok(states)
    }
}

impl States {
    pub fn is_set(&self) -> bool {
        !self.listed.is_empty()
    }

    /// Whether the cell means active, or `None` if it is no state.
    pub fn is_active(&self, cell: &str) -> Option<bool> {
        match self.listed(cell) {
            Some(is_active) => Some(is_active),
            None if cell.is_empty() => (!self.is_set()).then_some(true),
            None if cell.eq_ignore_ascii_case(STANDARD[0]) => Some(true),
            None if is_standard_end(cell) => Some(false),
            None if self.is_account_control && cell.starts_with(|c: char| c.is_ascii_digit()) => {
                is_enabled_account(cell)
            }
            None => {
                let status = WorkStatus::of(cell).filter(|status| status.is_certain())?;
                // "Active?" and "(left)" are somebody's doubts.
                let is_plain = cell.chars().all(|c| c.is_alphabetic() || " -_".contains(c));
                (is_plain || is_ending_phrase(cell)).then_some(!status.has_left())
            }
        }
    }

    /// Like [`Self::is_active`], with a message for a cell that is no state.
    pub fn read(&self, cell: &str) -> Result<bool, String> {
        const REMEDY: &str =
            "Say what it means in [files.states], under active = […] or inactive = […].";
        self.is_active(cell).ok_or_else(|| match cell {
            "" => format!(
                "The state is blank (\"\"), and neither list of states includes that. {REMEDY}"
            ),
            _ => {
                let listed =
                    self.listed.iter().map(|(word, _)| &**word).filter(|word| word.len() > 2);
                let hint = suggest(cell, STANDARD.into_iter().chain(listed));
                format!("{} is not a state that rolesync knows{hint} {REMEDY}", quoted(cell))
            }
        })
    }

    fn listed(&self, cell: &str) -> Option<bool> {
        let is_match =
            |word: &str| word.eq_ignore_ascii_case(cell) || (!cell.is_ascii() && same(word, cell));
        self.listed.iter().find(|(word, _)| is_match(word)).map(|(_, is_active)| *is_active)
    }
}

/// Whether the word takes access away in some kind of file, under whatever header it stands.
pub fn is_standard_end(cell: &str) -> bool {
    STANDARD[1..].iter().chain(&["REMOVED"]).any(|word| word.eq_ignore_ascii_case(cell))
}
