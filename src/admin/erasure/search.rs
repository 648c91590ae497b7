//! A quick first test of whether a text may tell of what is erased.
//!
//! An erasure reads every user and every event, and only those that pass this test are parsed.

use foldhash::HashMap;

use super::words;

/// Finds the texts that have all words of one of some phrases, in any order and spelling.
pub struct WordSearch {
    /// A number for each word of a phrase.
    numbers: HashMap<String, usize>,
    /// Each phrase as the numbers of its words, filed under its rarest word.
    phrases: Vec<Vec<Vec<usize>>>,
    /// For each first byte, a bit for the length of each word. It rules out most words at once.
    lengths: [u64; 256],
    has_phrase_without_words: bool,
}

fn length_bit(word: &str) -> u64 {
    1 << word.len().min(63)
}

impl WordSearch {
    pub fn new<'a>(phrases: impl IntoIterator<Item = &'a str>) -> Self {
        let mut numbers: HashMap<String, usize> = HashMap::default();
        let mut lengths = [0; 256];
        let mut number_of = |word: String| {
            lengths[usize::from(word.as_bytes()[0])] |= length_bit(&word);
            let next = numbers.len();
            *numbers.entry(word).or_insert(next)
        };
        let numbered: Vec<Vec<usize>> = (phrases.into_iter())
            .map(|phrase| words::plain_words(phrase).map(|word| number_of(word.plain)).collect())
            .collect();
        let mut uses = vec![0_usize; numbers.len()];
        for number in numbered.iter().flatten() {
            uses[*number] += 1;
        }
        let mut phrases = vec![Vec::new(); numbers.len()];
        let mut has_phrase_without_words = false;
        for phrase in numbered {
            match phrase.iter().copied().min_by_key(|number| uses[*number]) {
                Some(rarest) => phrases[rarest].push(phrase),
                None => has_phrase_without_words = true,
            }
        }
        Self { numbers, phrases, lengths, has_phrase_without_words }
    }

    pub fn matches(&self, text: &str) -> bool {
        // An escape in JSON, such as `\n`, would seem to be a part of the next word.
        if self.has_phrase_without_words || text.contains('\\') {
            return true;
        }
        let mut found: Vec<usize> = Vec::new();
        let mut lower_case = String::new();
        let bytes = text.as_bytes();
        let may_be_letter = |byte: u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
        let mut start = 0;
        while start < bytes.len() {
            let length = bytes[start..].iter().take_while(|byte| may_be_letter(**byte)).count();
            if length > 0 {
                self.note_words(&text[start..start + length], &mut lower_case, &mut found);
            }
            start += length + 1;
        }
        let mut phrases = found.iter().flat_map(|number| &self.phrases[*number]);
        phrases.any(|phrase| phrase.iter().all(|number| found.contains(number)))
    }

    /// Adds the numbers of the words in a run of letters. `lower_case` is a buffer to work in.
    fn note_words(&self, letters: &str, lower_case: &mut String, found: &mut Vec<usize>) {
        if !letters.is_ascii() {
            let known =
                words::plain_words(letters).filter_map(|word| self.numbers.get(&word.plain));
            found.extend(known.copied());
            return;
        }
        let first = letters.as_bytes()[0].to_ascii_lowercase();
        if self.lengths[usize::from(first)] & length_bit(letters) != 0 {
            letters.clone_into(lower_case);
            lower_case.make_ascii_lowercase();
            found.extend(self.numbers.get(lower_case.as_str()).copied());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_passes_if_it_has_all_words_of_one_phrase() {
        let search = WordSearch::new(["Zoë Xylander", "ann@example.com"]);
        for text in
            ["XYLANDER, ZOE", "«Zoe\u{308}»Xylander", "{\"a\": \"Ann@Example.com\"}", "a\\nb"]
        {
            assert!(search.matches(text), "{text}");
        }
        for text in ["", "Zoë", "Zoë Xylanders", "bob@example.com", "Xylander and Ann"] {
            assert!(!search.matches(text), "{text}");
        }
        assert!(WordSearch::new(["#"]).matches("anything"));
    }
}
