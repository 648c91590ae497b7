//! Finding addresses and names in text.

use std::ops::Range;

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

use crate::model::text::fold;

/// The most words of a name that are compared.
const LONGEST_PHRASE: usize = 8;

/// Where the text has something in the shape of an address.
///
/// An address may contain `/`, `?`, `#` and `*`, but more often they stand before it, in a URL or a
/// pattern. Then both readings are given, the longer one first.
pub fn addresses(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_outside =
        |c: char| c.is_whitespace() || c.is_control() || "<>()[],;:\"\\|@=".contains(c);
    let is_decoration = |c: char| "'`‘’“”„«».?!…".contains(c);
    let ends_domain = |c: char| !(c.is_alphanumeric() || is_combining_mark(c) || "-._".contains(c));
    text.match_indices('@').flat_map(move |(at, _)| {
        let domain = text[at + 1..].split(ends_domain).next().unwrap_or_default();
        let end = at + 1 + domain.trim_end_matches(['.', '-', '_']).len();
        let with_local = |local: &str| at - local.trim_start_matches(is_decoration).len()..end;
        let local = text[..at].rsplit(is_outside).next().unwrap_or_default();
        let shorter = local.rsplit_once(['/', '?', '#', '*']).map(|(_, last)| with_local(last));
        std::iter::once(with_local(local)).chain(shorter)
    })
}

/// The text with each address for which `replacement` has something else.
pub fn replace_addresses(text: &str, replacement: impl Fn(&str) -> Option<String>) -> String {
    let mut replaced = String::new();
    let mut done = 0;
    for range in addresses(text) {
        if range.start >= done
            && let Some(new) = replacement(&text[range.clone()])
        {
            replaced.extend([&text[done..range.start], &new]);
            done = range.end;
        }
    }
    replaced + &text[done..]
}

fn words(text: &str) -> Vec<String> {
    let text = fold(text);
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// The form in which [`phrases`] has this name.
pub fn phrase(name: &str) -> String {
    let words = words(name);
    words[..words.len().min(LONGEST_PHRASE)].join(" ")
}

/// Each run of consecutive words. Whole addresses are left out, because they are matched as
/// addresses.
pub fn phrases(text: &str) -> Vec<String> {
    let words = words(&replace_addresses(text, |address| is_whole(address).then(String::new)));
    (1..=LONGEST_PHRASE).flat_map(|length| words.windows(length)).map(|run| run.join(" ")).collect()
}

/// What stands between quotes, as people's own text does in a message.
pub fn quotations(text: &str) -> impl Iterator<Item = &str> {
    text.split('"').skip(1).step_by(2)
}

/// Whether something in the shape of an address has both of its parts.
fn is_whole(address: &str) -> bool {
    address.split_once('@').is_some_and(|(local, domain)| !local.is_empty() && domain.contains('.'))
}

/// A run of letters and digits in a text, or a whole address.
#[derive(Debug)]
pub struct Word {
    /// In bytes.
    pub range: Range<usize>,
    /// The word in lower case and without accents, or the folded address.
    pub plain: String,
}

impl Word {
    /// Whether it is one letter of an alphabet, which stands for a name.
    pub fn is_initial(&self) -> bool {
        let mut letters = self.plain.chars();
        letters.next().is_some_and(char::is_lowercase) && letters.next().is_none()
    }
}

/// The words of a text. An address counts as the words that it is made of.
pub fn plain_words(text: &str) -> impl Iterator<Item = Word> {
    let is_letter = |c: char| c.is_alphanumeric() || is_combining_mark(c);
    let mut end = 0;
    let words = std::iter::from_fn(move || {
        let start = end + text[end..].find(is_letter)?;
        end = text[start..].find(|c| !is_letter(c)).map_or(text.len(), |length| start + length);
        Some(Word { range: start..end, plain: plain(&text[start..end]) })
    });
    words.filter(|word| !word.plain.is_empty())
}

/// The words of a text. An address counts as one word.
pub fn with_addresses(text: &str) -> Vec<Word> {
    let words_in = |part: Range<usize>| {
        let offset = part.start;
        plain_words(&text[part]).map(move |Word { range, plain }| Word {
            range: range.start + offset..range.end + offset,
            plain,
        })
    };
    let mut words = Vec::new();
    let mut done = 0;
    for range in addresses(text) {
        if range.start >= done && is_whole(&text[range.clone()]) {
            words.extend(words_in(done..range.start));
            done = range.end;
            words.push(Word { plain: fold(&text[range.clone()]).into_owned(), range });
        }
    }
    words.extend(words_in(done..text.len()));
    words
}

/// A word in lower case and without accents.
fn plain(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    let mut plain = String::new();
    let mut push = |part: char| {
        for letter in part.to_lowercase() {
            match letter {
                '\u{300}'..='\u{36f}' => {}
                // These do not come apart into a plain letter and an accent.
                'ø' => plain.push('o'),
                'ł' => plain.push('l'),
                'đ' | 'ð' => plain.push('d'),
                'ħ' => plain.push('h'),
                'ı' => plain.push('i'),
                'ς' => plain.push('σ'),
                'ß' => plain.push_str("ss"),
                'æ' => plain.push_str("ae"),
                'œ' => plain.push_str("oe"),
                'þ' => plain.push_str("th"),
                _ if letter.is_alphanumeric() || is_combining_mark(letter) => plain.push(letter),
                _ => {}
            }
        }
    };
    for letter in word.chars() {
        decompose_compatible(letter, &mut push);
    }
    plain
}
