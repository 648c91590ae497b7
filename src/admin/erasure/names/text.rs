//! A text as runs of words, and what stands between them.

use std::ops::Range;

use crate::admin::erasure::words::Word;

/// The most words of a name or an id that are compared.
pub const MOST_WORDS: usize = 8;
/// What stands between the items of a list, and never inside one.
const SEPARATORS: [char; 4] = [';', '|', '&', '\n'];

/// The words of a name in sorted order, so that their order does not matter.
pub fn key_of<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let mut words = Vec::from_iter(words);
    words.sort_unstable();
    words.join(" ")
}

pub fn in_order(words: &[Word]) -> String {
    Vec::from_iter(words.iter().map(|word| &*word.plain)).join(" ")
}

pub fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}

pub fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// A text and its words. The ranges that its methods take count words.
pub struct Text<'a> {
    pub raw: &'a str,
    pub words: Vec<Word>,
}

impl Text<'_> {
    /// Each run of words that could be one name or id, longest first.
    pub fn runs(&self) -> Vec<Range<usize>> {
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

    /// Whether it is one word and an initial, as in `Z. Xylander`. After an apostrophe, a letter is none.
    pub fn is_abbreviated_name(&self, run: &Range<usize>) -> bool {
        matches!(&self.words[run.clone()], [first, second] if first.is_initial() != second.is_initial())
            && !self.gap_before(run.end - 1).contains(['\'', '’'])
    }

    /// Whether something in the shape of an id follows in brackets, as in `Ann Lee (E-12)`.
    pub fn is_before_code_in_brackets(&self, run: &Range<usize>) -> bool {
        let rest = self.raw[self.words[run.end - 1].range.end..].trim_start_matches([' ', '.']);
        let brackets = rest.strip_prefix(['(', '[']).and_then(|inner| inner.split_once([')', ']']));
        brackets.is_some_and(|(code, _)| code.contains(char::is_numeric) && !code.contains(' '))
    }

    /// The key under which the run would be a name. Initials count only in an abbreviated name.
    pub fn key(&self, run: &Range<usize>) -> String {
        let keeps_initial = self.is_abbreviated_name(run);
        let words =
            self.words[run.clone()].iter().filter(|word| keeps_initial || !word.is_initial());
        key_of(words.map(|word| &*word.plain))
    }

    /// What stands between a word and the one before it. It is empty at both ends of the text.
    pub fn gap_before(&self, index: usize) -> &str {
        let previous = index.checked_sub(1).and_then(|previous| self.words.get(previous));
        match (previous, self.words.get(index)) {
            (Some(previous), Some(word)) => &self.raw[previous.range.end..word.range.start],
            _ => "",
        }
    }

    pub fn is_only(&self, run: &Range<usize>) -> bool {
        run.len() == self.words.len()
    }

    /// Whether a hyphen joins it to a further word, as in `Zoë Xylander-Smith`.
    pub fn is_hyphenated(&self, run: &Range<usize>) -> bool {
        [run.start, run.end].into_iter().any(|index| self.gap_before(index) == "-")
    }

    /// Whether it may be the end of one name and the start of the next, as `Lee, Ann` is in
    /// `Mark Lee, Ann Smith`.
    pub fn may_span_two_names(&self, run: &Range<usize>) -> bool {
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
    pub fn gap_between(&self, one: &Range<usize>, other: &Range<usize>) -> Option<&str> {
        if one.end != other.start && other.end != one.start {
            return None;
        }
        let gap = self.gap_before(one.start.max(other.start));
        if gap.contains(SEPARATORS) { None } else { Some(gap) }
    }

    /// The places of these phrases, each given as [`in_order`] writes it.
    pub fn places_of(&self, phrases: &[String]) -> Vec<Range<usize>> {
        if phrases.is_empty() {
            return Vec::new();
        }
        let mut runs = self.runs();
        runs.retain(|run| phrases.contains(&in_order(&self.words[run.clone()])));
        runs
    }
}
