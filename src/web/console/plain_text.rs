//! Rewords stored messages and events for people who have never seen the config.
//!
//! A message names config keys, because the operator needs them in the log and on the command line.
//! It is stored as text, perhaps by an earlier release, so a page can only reword that text.

use crate::model::{Event, Named, UserScope, plain};
use crate::report::ChangeReport;

const TABLES: [&str; 13] = [
    "access",
    "database",
    "files",
    "guard",
    "http",
    "log",
    "mail",
    "org",
    "pgp",
    "policy",
    "retention",
    "schedule",
    "source",
];

/// The keys without an underscore. Any other such word after a table's name may be a host or a file.
const ONE_WORD_KEYS: &str = "administrators attributes columns cron delegation enabled encoding \
    entities files filter ignore listen mode oidc passphrase password preset proxy root runs sets \
    settle sheet signers states stems time timeout timezone tls url watch";

const FILE_ENDINGS: [&str; 8] = ["csv", "tsv", "txt", "xlsx", "gz", "zip", "pgp", "gpg"];

/// The names of the settings whose key does not make a plain name.
const NAMES: [(&str, &str); 24] = [
    ("database.url", "database address"),
    ("files", "file layout"),
    ("files.attributes", "columns to keep"),
    ("files.columns", "column names"),
    ("files.filter", "row filter"),
    ("files.ignore", "columns to ignore"),
    ("files.left_when", "rule for leavers"),
    ("files.require_all_entities", "require all permission columns"),
    ("files.states", "status words"),
    ("files.stems", "further user files"),
    ("org.root", "top org"),
    ("pgp", "encryption"),
    ("pgp.signers", "trusted signers"),
    ("policy.max_roles_per_user", "roles for each person"),
    ("policy.max_users_per_role", "people for each role"),
    ("policy.on_row_error", "handling of bad rows"),
    ("http.oidc", "single sign-on"),
    ("retention.files", "time to keep files"),
    ("schedule.allow_override", "allow schedule changes"),
    ("schedule.run_timeout", "time limit of a run"),
    ("source.max_age", "oldest allowed file"),
    ("source.settle", "waiting time for uploads"),
    ("source.timeout", "time limit for the server"),
    ("source.url", "drop folder address"),
];

const ASK_THE_OPERATOR: &str = "The person who runs rolesync can change how this column is read.";

/// The message with a plain name in place of each config key.
pub fn message(text: impl AsRef<str>) -> String {
    let text = text.as_ref();
    let words = split_into_words(text);
    if !words.iter().any(Word::is_config_key) {
        return text.to_owned();
    }
    let mut sentences: Vec<String> = Vec::new();
    for sentence in words.split_inclusive(Word::ends_sentence) {
        if !has_config_lines(sentence) {
            sentences.push(reword(sentence));
        } else if !sentences.iter().any(|earlier| earlier == ASK_THE_OPERATOR) {
            sentences.push(ASK_THE_OPERATOR.to_owned());
        }
    }
    sentences.join(" ")
}

/// The reason for an access decision, without the names that entities and scopes have in role.csv.
pub fn decision(reason: &str) -> String {
    let reword_one = |word: &Word<'_>| match word.core.parse::<UserScope>() {
        Ok(scope) if word.before == "(" && word.core.contains('=') && word.after.contains(')') => {
            word.with_core(&plain::users(&scope))
        }
        _ => word.without_underscores(),
    };
    split_into_words(reason).iter().map(reword_one).collect::<Vec<_>>().join(" ")
}

/// A change of a run or of the audit trail, in the plain wording.
pub fn change(change: &ChangeReport) -> String {
    let event = Event {
        subject: change.subject,
        activity: change.activity,
        source: change.source,
        user: change.user_id.zip(change.user.as_deref()).map(|(id, name)| Named::new(id, name)),
        role: change.role_id.zip(change.role.as_deref()).map(|(id, name)| Named::new(id, name)),
        object: change.object.clone(),
        before: change.before.as_ref().map(ToString::to_string),
        after: change.after.as_ref().map(ToString::to_string),
    };
    event.plain_sentences()
}

/// The text between two spaces. Text in double quotes is someone's own, and counts as one word.
struct Word<'a> {
    /// The opening brackets.
    before: &'a str,
    core: &'a str,
    /// The closing brackets and the punctuation.
    after: &'a str,
}

fn split_into_words(text: &str) -> Vec<Word<'_>> {
    let mut is_quoted = false;
    let is_boundary = |c: char| {
        is_quoted ^= c == '"';
        c == ' ' && !is_quoted
    };
    text.split(is_boundary).map(Word::of).collect()
}

impl<'a> Word<'a> {
    fn of(text: &'a str) -> Self {
        let rest = text.trim_start_matches(['(', '[']);
        let core = rest.trim_end_matches([')', ']', '.', ',', ':', ';', '?']);
        Self { before: &text[..text.len() - rest.len()], core, after: &rest[core.len()..] }
    }

    fn with_core(&self, core: &str) -> String {
        format!("{}{core}{}", self.before, self.after)
    }

    fn ends_sentence(&self) -> bool {
        self.after.ends_with(['.', '?'])
    }

    fn is_table_header(&self) -> bool {
        self.before.ends_with('[') && self.after.starts_with(']')
    }

    fn is_config_key(&self) -> bool {
        let key = self.core.trim_end_matches("'s");
        let parts: Vec<&str> = key.split('.').collect();
        if !TABLES.contains(&parts[0]) || !parts.iter().all(|part| is_lower_case_name(part)) {
            return false;
        }
        let is_key = |name: &&str| {
            name.contains('_') || ONE_WORD_KEYS.split_whitespace().any(|known| known == *name)
        };
        let is_file = parts.last().is_some_and(|ending| FILE_ENDINGS.contains(ending));
        self.is_table_header() || (parts.get(1).is_some_and(is_key) && !is_file)
    }

    fn without_underscores(&self) -> String {
        if is_lower_case_name(self.core) {
            self.with_core(&plain::words(self.core))
        } else {
            self.with_core(self.core)
        }
    }

    /// This config key as a phrase, with the punctuation around it.
    fn as_setting(&self, starts_sentence: bool) -> String {
        let key = self.core.trim_end_matches("'s");
        let last = plain::words(key.rsplit('.').next().unwrap_or(key));
        let phrase = match NAMES.iter().find(|(known, _)| *known == key) {
            Some((_, name)) => format!("the “{name}” setting"),
            None if key.starts_with("guard.max_") => "the safety limit".to_owned(),
            None if key.contains(".columns.") => format!("the “{last} column” setting"),
            None => format!("the “{last}” setting"),
        };
        let phrase = if starts_sentence { plain::capitalised(&phrase) } else { phrase };
        let possessive = &self.core[key.len()..];
        let before = self.before.trim_end_matches('[');
        let after = self.after.trim_start_matches(']');
        format!("{before}{phrase}{possessive}{after}")
    }
}

fn is_lower_case_name(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
}

/// Whether the sentence has lines to paste into the config, as in `[files] ignore = ["Status"]`.
fn has_config_lines(sentence: &[Word<'_>]) -> bool {
    sentence.iter().any(|word| word.is_config_key() && word.is_table_header())
        && sentence.iter().any(|word| word.core == "=")
}

fn reword(sentence: &[Word<'_>]) -> String {
    let mut words = Vec::new();
    for (position, word) in sentence.iter().enumerate() {
        let earlier =
            |distance: usize| position.checked_sub(distance).map_or("", |at| sentence[at].core);
        words.push(if word.is_config_key() {
            word.as_setting(position == 0)
        } else if word.core == "=" {
            if earlier(2).eq_ignore_ascii_case("set") { "to" } else { "is" }.to_owned()
        } else if earlier(2) == "guard.max_removal_percent" && word.core.parse::<f64>().is_ok() {
            word.with_core(&format!("{}%", word.core))
        } else {
            word.without_underscores()
        });
    }
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_config_key_gets_a_plain_name() {
        assert_eq!(
            message(
                "It would remove 3 of 9 users (guard.max_removal_percent is 20), from user.csv."
            ),
            "It would remove 3 of 9 users (the safety limit is 20%), from user.csv."
        );
        assert_eq!(
            message(
                "files.filter leaves out every row. Set files.sheet = \"A. B\", or map first_name."
            ),
            "The “row filter” setting leaves out every row. Set the “sheet” setting to \"A. B\", or map first name."
        );
        assert_eq!(
            message(
                "It looks like a state. Add: [files.columns] end_date = \"End\". Or [files] ignore = [\"End\"]."
            ),
            format!("It looks like a state. {ASK_THE_OPERATOR}")
        );
    }

    #[test]
    fn the_names_of_files_hosts_people_and_roles_stay_as_they_are() {
        for text in [
            "org.csv, org_role.csv and source.my_export.csv are on files.example.com.",
            "policy.team_lead@example.com cannot get \"see files.filter now\" in cost_centre.",
            "",
        ] {
            assert_eq!(message(text), text);
        }
    }
}
