//! Finds the names and employee ids of erased people inside other text.
//!
//! A name counts in any order, case and spelling of accents. Many people share a name, or a part of
//! one, so each finding says whether it is certain.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::words::{self, Word};
use crate::model::UserId;

/// The most words of a name or an id that are compared.
const MOST_WORDS: usize = 8;
/// The length from which an id is unlikely to be in a text by chance.
const LONG_ID: usize = 5;
/// What stands between the items of a list, and never inside one.
const SEPARATORS: [char; 4] = [';', '|', '&', '\n'];

/// How well some words tell one person from all others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    /// A family name alone.
    FamilyName,
    /// A whole name of one word, which may also be an ordinary word.
    OneWord,
    Full,
}

#[derive(Debug, Clone, Copy)]
struct Name {
    user: UserId,
    form: Form,
}

/// A place where a text names an erased person, or may.
#[derive(Debug)]
pub struct Mention {
    /// In bytes.
    pub range: Range<usize>,
    pub user: UserId,
    pub is_certain: bool,
}

/// What is known of the row in which a text stands.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The name of the user whose row it is, or else empty.
    pub own_name: &'a str,
    /// That user's manager, if the manager is erased.
    pub manager: Option<UserId>,
    /// Which erased person an address means.
    pub holder_of: &'a dyn Fn(&str) -> Option<UserId>,
}

/// The names and ids of the erased people, and the names of others that could be taken for theirs.
#[derive(Debug, Default)]
pub struct Names {
    /// By [`key_of`] their words.
    erased: HashMap<String, Name>,
    /// By their words in order.
    ids: HashMap<String, UserId>,
    /// The first letter of each word of each person's names.
    initials: HashSet<(UserId, char)>,
    /// Every word in the keys of `erased`.
    name_words: HashSet<String>,
    /// The addresses and ids of the other people whose name has one of `name_words`, by that name.
    others: HashMap<String, Vec<String>>,
}

/// The words of a name in sorted order, so that their order does not matter.
fn key_of<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let mut words = Vec::from_iter(words);
    words.sort_unstable();
    words.join(" ")
}

fn in_order(words: &[Word]) -> String {
    Vec::from_iter(words.iter().map(|word| &*word.plain)).join(" ")
}

/// The words of a name without initials, with the given names first.
fn words_of_name(name: &str) -> Vec<String> {
    let (family, given) = name.split_once(',').unwrap_or(("", name));
    let words = words::plain_words(given).chain(words::plain_words(family));
    words.filter(|word| !word.is_initial()).map(|word| word.plain).take(MOST_WORDS).collect()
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
        let spelled_out =
            name.to_lowercase().replace('ä', "ae").replace('ö', "oe").replace('ü', "ue");
        for words in [words_of_name(name), words_of_name(&spelled_out)] {
            let Some(last) = words.last() else { continue };
            let is_full = words.len() > 1 || is_written_without_spaces(name);
            let form = if is_full { Form::Full } else { Form::OneWord };
            for key in keys_of_name(&words) {
                self.insert(key, Name { user, form });
            }
            if last.chars().filter(|c| c.is_alphabetic()).count() > 2 {
                self.insert(last.clone(), Name { user, form: Form::FamilyName });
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

    /// The mentions in a text, in order. They do not overlap.
    pub fn find(&self, text: &str, row: Row<'_>) -> Vec<Mention> {
        let text = Text { raw: text, words: words::with_addresses(text) };
        let ids = self.ids_in(&text);
        let mut found = self.names_in(&text, &ids, row);
        for id in ids {
            if found.iter().any(|name| overlap(&name.words, &id.words)) {
                continue;
            }
            let is_beside = |other: &Range<usize>| text.gap_between(&id.words, other).is_some();
            let is_beside_name = found
                .iter()
                .any(|name| name.is_certain && name.user == id.user && is_beside(&name.words));
            let letters: String =
                text.words[id.words.clone()].iter().map(|word| &*word.plain).collect();
            let is_long = letters.len() >= LONG_ID && !text.is_hyphenated(&id.words);
            let is_distinctive = is_long
                && letters.contains(char::is_alphabetic)
                && letters.contains(char::is_numeric);
            let is_whole_text = text.is_only(&id.words);
            let is_certain = is_beside_name
                || is_distinctive
                || text.addresses_of(id.user, row).iter().any(is_beside)
                || (is_whole_text && row.manager == Some(id.user));
            if is_certain || is_long || is_whole_text {
                found.push(Finding { is_certain, ..id });
            }
        }
        found.extend(self.names_in_addresses(&text, row));
        found.sort_by_key(|finding| finding.words.start);
        let mention = |Finding { words, user, is_certain }| Mention {
            range: text.words[words.start].range.start..text.words[words.end - 1].range.end,
            user,
            is_certain,
        };
        found.into_iter().map(mention).collect()
    }

    fn ids_in(&self, text: &Text<'_>) -> Vec<Finding> {
        let id_at = |words: Range<usize>| {
            let user = *self.ids.get(&in_order(&text.words[words.clone()]))?;
            Some(Finding { words, user, is_certain: false })
        };
        text.runs().into_iter().filter_map(id_at).collect()
    }

    fn names_in(&self, text: &Text<'_>, ids: &[Finding], row: Row<'_>) -> Vec<Finding> {
        let mut runs = text.runs();
        runs.retain(|run| {
            !text.words[run.start].is_initial() && !text.words[run.end - 1].is_initial()
        });
        let names_of_others =
            Vec::from_iter(runs.iter().filter(|run| self.others.contains_key(&text.key(run))));
        let own_words = words_of_name(row.own_name);
        let mut found: Vec<Finding> = Vec::new();
        for run in &runs {
            let key = text.key(run);
            let Some(Name { user, form }) = self.erased.get(&key).copied() else { continue };
            let is_in_longer_name =
                names_of_others.iter().any(|other| *other != run && contains(other, run));
            if is_in_longer_name || found.iter().any(|name| overlap(&name.words, run)) {
                continue;
            }
            let words = self.with_initials(text, run.clone(), user, ids);
            if found.iter().any(|name| overlap(&name.words, &words)) {
                continue;
            }
            let name = Finding { words, user, is_certain: false };
            let namesakes = self.others.get(&key);
            let references = text.places_of(namesakes.map(Vec::as_slice).unwrap_or_default());
            // In a list of namesakes, a comma may end one of them.
            let is_beside = |other: &Range<usize>| {
                text.gap_between(&name.words, other)
                    .is_some_and(|gap| references.is_empty() || !gap.contains(','))
            };
            let own_ids = ids.iter().filter(|id| id.user == user).map(|id| id.words.clone());
            let mut own_references = own_ids.chain(text.addresses_of(user, row));
            let is_beside_namesake = references.iter().any(is_beside);
            if own_references.any(|reference| is_beside(&reference)) {
                found.push(Finding { is_certain: !is_beside_namesake, ..name });
                continue;
            }
            let is_own_name = key.split(' ').all(|word| own_words.iter().any(|own| own == word));
            if is_own_name || is_beside_namesake {
                continue;
            }
            let is_manager = row.manager == Some(user) && references.is_empty();
            let may_be_part_of_another = text.is_hyphenated(run)
                || text.may_span_two_names(run)
                || names_of_others.iter().any(|other| overlap(other, run) && !contains(run, other));
            let is_certain = match form {
                Form::Full => !may_be_part_of_another && (namesakes.is_none() || is_manager),
                Form::OneWord => is_manager && text.is_only(&name.words),
                Form::FamilyName => false,
            };
            found.push(Finding { is_certain, ..name });
        }
        found
    }

    /// The name with the initials around it that are the person's own, as in `Z. Xylander`.
    fn with_initials(
        &self,
        text: &Text<'_>,
        mut name: Range<usize>,
        user: UserId,
        ids: &[Finding],
    ) -> Range<usize> {
        let is_their_initial = |index: usize| {
            let Some(word) = text.words.get(index) else { return false };
            word.is_initial()
                && word.plain.chars().all(|letter| self.initials.contains(&(user, letter)))
                && !ids.iter().any(|id| id.words.contains(&index))
        };
        if name.start > 0 && is_their_initial(name.start - 1) {
            name.start -= 1;
        }
        // After an apostrophe, a letter is a possessive.
        if is_their_initial(name.end) && text.gap_before(name.end).ends_with(' ') {
            name.end += 1;
        }
        name
    }

    /// The addresses that have their name and are not known to be theirs, such as a private one.
    fn names_in_addresses(&self, text: &Text<'_>, row: Row<'_>) -> Vec<Finding> {
        let name_in = |(index, word): (usize, &Word)| {
            let (local_part, _) = word.plain.split_once('@')?;
            let key = key_of(words_of_name(local_part).iter().map(String::as_str));
            let name = self.erased.get(&key)?;
            let is_unclaimed =
                !self.others.contains_key(&key) && (row.holder_of)(&word.plain).is_none();
            if name.form != Form::Full || !is_unclaimed {
                return None;
            }
            Some(Finding { words: index..index + 1, user: name.user, is_certain: false })
        };
        text.words.iter().enumerate().filter_map(name_in).collect()
    }
}

/// A [`Mention`] whose place is counted in words.
struct Finding {
    words: Range<usize>,
    user: UserId,
    is_certain: bool,
}

fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}

fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// A text and its words. The ranges that its methods take count words.
struct Text<'a> {
    raw: &'a str,
    words: Vec<Word>,
}

impl Text<'_> {
    /// Each run of words that could be one name or id, longest first.
    fn runs(&self) -> Vec<Range<usize>> {
        let separates = |index: usize| self.gap_before(index).contains(SEPARATORS);
        let mut runs = Vec::new();
        for length in (1..=MOST_WORDS.min(self.words.len())).rev() {
            for start in 0..=self.words.len() - length {
                if !(start + 1..start + length).any(separates) {
                    runs.push(start..start + length);
                }
            }
        }
        runs
    }

    fn key(&self, run: &Range<usize>) -> String {
        let words = self.words[run.clone()].iter().filter(|word| !word.is_initial());
        key_of(words.map(|word| &*word.plain))
    }

    /// What stands between a word and the one before it. It is empty at both ends of the text.
    fn gap_before(&self, index: usize) -> &str {
        let previous = index.checked_sub(1).and_then(|previous| self.words.get(previous));
        match (previous, self.words.get(index)) {
            (Some(previous), Some(word)) => &self.raw[previous.range.end..word.range.start],
            _ => "",
        }
    }

    fn is_only(&self, run: &Range<usize>) -> bool {
        run.len() == self.words.len()
    }

    /// Whether a hyphen joins it to a further word, as in `Zoë Xylander-Smith`.
    fn is_hyphenated(&self, run: &Range<usize>) -> bool {
        [run.start, run.end].into_iter().any(|index| self.gap_before(index) == "-")
    }

    /// Whether it may be the end of one name and the start of the next, as `Lee, Ann` is in
    /// `Mark Lee, Ann Smith`.
    fn may_span_two_names(&self, run: &Range<usize>) -> bool {
        let is_capitalised = |index: usize| {
            self.raw[self.words[index].range.clone()].starts_with(char::is_uppercase)
        };
        (run.start + 1..run.end).any(|index| self.gap_before(index).contains([',', '/']))
            && self.gap_before(run.start) == " "
            && self.gap_before(run.end) == " "
            && is_capitalised(run.start - 1)
            && is_capitalised(run.end)
    }

    /// What stands between two runs, if one follows the other within one item of a list.
    fn gap_between(&self, one: &Range<usize>, other: &Range<usize>) -> Option<&str> {
        if one.end != other.start && other.end != one.start {
            return None;
        }
        let gap = self.gap_before(one.start.max(other.start));
        if gap.contains(SEPARATORS) { None } else { Some(gap) }
    }

    /// The places of this person's addresses.
    fn addresses_of(&self, user: UserId, row: Row<'_>) -> Vec<Range<usize>> {
        let is_theirs = |index: &usize| (row.holder_of)(&self.words[*index].plain) == Some(user);
        (0..self.words.len()).filter(is_theirs).map(|index| index..index + 1).collect()
    }

    /// The places of these phrases, each given as [`in_order`] writes it.
    fn places_of(&self, phrases: &[String]) -> Vec<Range<usize>> {
        if phrases.is_empty() {
            return Vec::new();
        }
        let mut runs = self.runs();
        runs.retain(|run| phrases.contains(&in_order(&self.words[run.clone()])));
        runs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ERASED: UserId = UserId(7);

    fn names(name: &str, id: &str, others: &[&str]) -> Names {
        let mut names = Names::default();
        names.add_name(ERASED, name);
        names.add_id(ERASED, id);
        for other in others {
            names.add_other(other, ["other@example.com", "ZX900"]);
        }
        names
    }

    /// The text with `#` for each certain mention, and `?` for each doubtful one.
    fn marked(names: &Names, text: &str, own_name: &str, manager: Option<UserId>) -> String {
        let holder_of = |address: &str| (address == "zx@example.com").then_some(ERASED);
        let mentions = names.find(text, Row { own_name, manager, holder_of: &holder_of });
        let mut text = text.to_owned();
        for mention in mentions.into_iter().rev() {
            text.replace_range(mention.range, if mention.is_certain { "#" } else { "?" });
        }
        text
    }

    #[track_caller]
    fn check(names: &Names, cases: &[(&str, &str)]) {
        for (text, expected) in cases {
            assert_eq!(marked(names, text, "Bob", None), *expected, "{text}");
        }
    }

    #[test]
    fn a_name_is_found_in_any_order_case_and_spelling() {
        check(
            &names("Zoë Xylander", "ZX773", &[]),
            &[
                ("Xylander, Zoë", "#"),
                ("Zoë Xylander (ZX773)", "# (#)"),
                ("[zx773] XYLANDER ZOE", "[#] #"),
                ("ZX773-Zoe\u{308} Xylander", "#-#"),
                ("Ask Zoë M. Xylander's team; Bob", "Ask #'s team; Bob"),
                ("Z. Xylander <zx@example.com>", "# <zx@example.com>"),
                ("Mentor ZX773", "Mentor #"),
                ("Ms Xylander", "Ms ?"),
                ("zoe.xylander@home.example", "?"),
                ("Zoë; Xylanders, ZX7731, ZX773-B", "Zoë; Xylanders, ZX7731, ZX773-B"),
            ],
        );
        check(
            &names("O'Neil-Müller, Seán Paul", "E-77", &[]),
            &[("Sean Paul O'Neil-Mueller (e-77)", "# (#)"), ("Müller, Seán", "#")],
        );
        check(&names("王小明", "1", &[]), &[("王小明", "#")]);
    }

    #[test]
    fn a_similar_name_is_never_taken_for_theirs() {
        check(
            &names("Ann Lee", "77", &["Mary Ann Lee", "Ann Smith"]),
            &[
                ("Lee, Ann", "#"),
                ("Mary Ann Lee", "Mary Ann Lee"),
                ("Ann Leeds, Joann Lee", "Ann Leeds, Joann Lee"),
                ("Ann Lee-Jones", "?-Jones"),
                ("Mark Lee, Ann Smith", "Mark ? Smith"),
                ("Mark Lee, Ann Brown", "Mark ? Brown"),
                ("Ann Lee, room 77", "#, room 77"),
                ("77", "?"),
            ],
        );
    }

    #[test]
    fn a_shared_name_needs_an_id_an_address_or_the_manager() {
        let names = names("Zoë Xylander", "ZX773", &["Zoe Xylander"]);
        check(
            &names,
            &[
                ("Xylander, Zoë", "?"),
                ("Zoë Xylander <zx@example.com>", "# <zx@example.com>"),
                ("Zoë Xylander (ZX773); Zoë Xylander (ZX900)", "# (#); Zoë Xylander (ZX900)"),
                ("ZX900 Zoë Xylander, ZX773 Zoë Xylander", "ZX900 Zoë Xylander, # #"),
                ("Zoë Xylander (ZX773) Zoë Xylander (ZX900)", "# (#) ? (ZX900)"),
            ],
        );
        let in_row_of_report = |text, own_name| marked(&names, text, own_name, Some(ERASED));
        assert_eq!(in_row_of_report("Xylander, Zoë", "Bob"), "#");
        assert_eq!(in_row_of_report("Zoë Xylander (ZX900)", "Bob"), "Zoë Xylander (ZX900)");
        assert_eq!(in_row_of_report("Zoë Xylander", "Zoe Xylander"), "Zoë Xylander");
    }

    #[test]
    fn one_word_is_certain_only_as_the_whole_cell_of_a_report() {
        let names = names("Will", "3", &[]);
        assert_eq!(marked(&names, "will", "Bob", Some(ERASED)), "#");
        assert_eq!(marked(&names, "Will return", "Bob", Some(ERASED)), "? return");
        assert_eq!(marked(&names, "Will", "Bob", None), "?");
    }
}
