//! The forms in which the names and ids of erased people may be written.

use foldhash::{HashMap, HashSet};

use super::text::{MOST_WORDS, in_order, key_of};
use crate::admin::erasure::words::{self, Word};
use crate::model::UserId;

/// Words that follow a family name and are not part of it.
const SUFFIXES: [&str; 7] = ["jr", "sr", "ii", "iii", "iv", "phd", "md"];

/// How well some words tell one person from all others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// A family name alone.
    FamilyName,
    /// A part of a name, such as `Maria Garcia` of Maria Garcia Lopez, or `Xylander, Z.`.
    Partial,
    /// A whole name of one word, which may also be an ordinary word.
    OneWord,
    Full,
}

#[derive(Debug, Clone, Copy)]
pub struct Name {
    pub user: UserId,
    pub form: Form,
}

/// The names and ids of the erased people, and the names of others that could be taken for theirs.
#[derive(Debug, Default)]
pub struct Names {
    /// By [`key_of`] their words.
    pub(super) erased: HashMap<String, Name>,
    /// By their words in order.
    pub(super) ids: HashMap<String, UserId>,
    /// The first letter of each word of each person's names.
    pub(super) initials: HashSet<(UserId, char)>,
    /// The letters that may stand between each person's first and last name. It is empty if no such
    /// name is known.
    pub(super) middle_initials: HashMap<UserId, Vec<char>>,
    /// Every word in the keys of `erased`.
    name_words: HashSet<String>,
    /// The addresses and ids of the other people whose name has one of `name_words`, by that name.
    pub(super) others: HashMap<String, Vec<String>>,
    /// The ids of the people in `others`, by their words in order.
    pub(super) ids_of_others: HashSet<String>,
}

/// The words of a name, with the given names first.
fn given_names_first(name: &str) -> impl Iterator<Item = Word> {
    let (family, given) = name.split_once(',').unwrap_or(("", name));
    words::plain_words(given).chain(words::plain_words(family))
}

/// The words of a name without initials, with the given names first.
pub fn words_of_name(name: &str) -> Vec<String> {
    let words = given_names_first(name).filter(|word| !word.is_initial());
    words.map(|word| word.plain).take(MOST_WORDS).collect()
}

/// The first letters of a name's inner words, and the initials that it is written with.
fn middle_initials_of(name: &str) -> Vec<char> {
    let words = Vec::from_iter(given_names_first(name));
    let is_middle =
        |index: &usize| (1..words.len() - 1).contains(index) || words[*index].is_initial();
    (0..words.len())
        .filter(is_middle)
        .filter_map(|index| words[index].plain.chars().next())
        .collect()
}

/// The keys of the shorter forms of a name: the first word or its initial with any later word, and
/// the last two words.
fn partial_keys(words: &[&str]) -> Vec<String> {
    let Some((first, later)) = words.split_first() else { return Vec::new() };
    let initial = String::from_iter(first.chars().take(1));
    let mut keys = Vec::new();
    for word in later {
        keys.push(key_of([*first, *word]));
        keys.push(key_of([initial.as_str(), *word]));
    }
    keys.extend(later.last_chunk::<2>().map(|pair| key_of(*pair)));
    keys
}

/// The keys by which a name is known: all of it, and all but its middle names.
fn keys_of_name(words: &[String]) -> Vec<String> {
    let mut keys = vec![key_of(words.iter().map(String::as_str))];
    if let [first, _, .., last] = words {
        keys.push(key_of([first.as_str(), last.as_str()]));
    }
    keys
}

/// Whether it is a whole Chinese, Japanese or Korean name.
fn is_written_without_spaces(name: &str) -> bool {
    name.chars().filter(|letter| ('\u{3040}'..='\u{d7a3}').contains(letter)).count() > 1
}

impl Names {
    /// Adds a name of an erased person. All such names must be added before those of others.
    pub fn add_name(&mut self, user: UserId, name: &str) {
        if name.contains('@') {
            return;
        }
        let first_letters = words::plain_words(name).filter_map(|word| word.plain.chars().next());
        self.initials.extend(first_letters.map(|letter| (user, letter)));
        self.middle_initials.entry(user).or_default().extend(middle_initials_of(name));
        let spelled_out =
            name.to_lowercase().replace('ä', "ae").replace('ö', "oe").replace('ü', "ue");
        for words in [words_of_name(name), words_of_name(&spelled_out)] {
            let mut main_words = Vec::from_iter(words.iter().map(String::as_str));
            if main_words.len() > 2 {
                main_words.retain(|word| !SUFFIXES.contains(word));
            }
            let Some(last) = main_words.last().copied() else { continue };
            let is_full = words.len() > 1 || is_written_without_spaces(name);
            let form = if is_full { Form::Full } else { Form::OneWord };
            for key in keys_of_name(&words) {
                self.insert(key, Name { user, form });
            }
            for key in partial_keys(&main_words) {
                self.insert(key, Name { user, form: Form::Partial });
            }
            if last.chars().filter(|c| c.is_alphabetic()).count() > 2 {
                self.insert(last.to_owned(), Name { user, form: Form::FamilyName });
            }
            self.name_words.extend(words);
        }
    }

    fn insert(&mut self, key: String, name: Name) {
        let known = self.erased.entry(key).or_insert(name);
        if known.form < name.form {
            *known = name;
        }
    }

    pub fn add_id(&mut self, user: UserId, id: &str) {
        let words = Vec::from_iter(words::plain_words(id));
        if !words.is_empty() {
            self.ids.insert(in_order(&words), user);
        }
    }

    /// Takes note of someone who is not erased. `references` are their address and employee id.
    pub fn add_other(&mut self, name: &str, references: [&str; 2]) {
        let words = words_of_name(name);
        if !words.iter().any(|word| self.name_words.contains(word)) {
            return;
        }
        let [_, id] = references;
        self.ids_of_others.insert(in_order(&words::with_addresses(id)));
        for word in &words {
            if self.erased.get(word).is_some_and(|name| name.form == Form::FamilyName) {
                self.erased.remove(word);
            }
        }
        for key in keys_of_name(&words) {
            let is_namesake = self.erased.contains_key(&key);
            let known = self.others.entry(key).or_default();
            if is_namesake {
                known.extend(
                    references.map(|reference| in_order(&words::with_addresses(reference))),
                );
            }
        }
    }

    /// A text has no mention unless it has all words of one of these.
    pub fn phrases(&self) -> impl Iterator<Item = &str> {
        self.erased.keys().chain(self.ids.keys()).map(String::as_str)
    }
}
