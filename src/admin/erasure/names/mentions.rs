//! Finds where a text names an erased person, and decides whether that is certain.

use std::ops::Range;

use super::known::{Form, Name, Names, words_of_name};
use super::text::{Text, contains, in_order, key_of, overlap};
use crate::admin::erasure::words::{self, Word};
use crate::model::UserId;

/// The length from which an id is unlikely to be in a text by chance.
const LONG_ID: usize = 5;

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

impl Names {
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
                || addresses_of(&text, id.user, row).iter().any(is_beside)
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
            if text.is_abbreviated_name(run) {
                return !ids.iter().any(|id| overlap(&id.words, run));
            }
            !text.words[run.start].is_initial() && !text.words[run.end - 1].is_initial()
        });
        // A name that is written out comes before an abbreviation that overlaps it.
        runs.sort_by_key(|run| run.len() == 1 || text.is_abbreviated_name(run));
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
            let mut own_references = own_ids.chain(addresses_of(text, user, row));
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
                Form::Full => {
                    !may_be_part_of_another
                        && (namesakes.is_none() || is_manager)
                        && !self.has_other_initial(text, run, user)
                        && !self.has_other_reference(text, &name.words)
                }
                Form::OneWord => is_manager && text.is_only(&name.words),
                Form::FamilyName | Form::Partial => false,
            };
            found.push(Finding { is_certain, ..name });
        }
        found
    }

    /// Whether the name has a middle initial, and the person is known to have another one.
    fn has_other_initial(&self, text: &Text<'_>, name: &Range<usize>, user: UserId) -> bool {
        let own = self.middle_initials.get(&user).map(Vec::as_slice).unwrap_or_default();
        // In `Smith, John B.` the middle initial comes last.
        let is_reversed =
            (name.start + 1..name.end).any(|index| text.gap_before(index).contains(','));
        let end =
            if is_reversed && text.gap_before(name.end) == " " { name.end + 1 } else { name.end };
        let mut initials = text.words[name.start..end].iter().filter(|word| word.is_initial());
        !own.is_empty() && initials.any(|word| !word.plain.starts_with(own))
    }

    /// Whether an address or an id stands beside a name that has none of the person's own beside it.
    fn has_other_reference(&self, text: &Text<'_>, name: &Range<usize>) -> bool {
        let is_reference = |run: &Range<usize>| {
            let words = &text.words[run.clone()];
            matches!(words, [word] if word.plain.contains('@'))
                || self.ids_of_others.contains(&in_order(words))
        };
        // After a comma or a tab comes the next item of a list, or the next cell of a file's line.
        let is_beside = |run: &Range<usize>| {
            text.gap_between(name, run).is_some_and(|gap| !gap.contains([',', '\t']))
        };
        text.is_before_code_in_brackets(name)
            || text.runs().iter().any(|run| is_beside(run) && is_reference(run))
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

/// The places of this person's addresses.
fn addresses_of(text: &Text<'_>, user: UserId, row: Row<'_>) -> Vec<Range<usize>> {
    let is_theirs = |index: &usize| (row.holder_of)(&text.words[*index].plain) == Some(user);
    (0..text.words.len()).filter(is_theirs).map(|index| index..index + 1).collect()
}
