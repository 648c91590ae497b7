//! A cheap first test for a search. `rolesync.fold` takes hundreds of microseconds on text with
//! capitals beyond ASCII, so only the rows that pass this are folded.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use crate::model::text::fold;

/// The most characters in a pattern. That is enough to be selective, and far below what Postgres
/// finds too complex.
const LONGEST: usize = 40;

/// For each folded character, the other characters that fold to it. Its capital is not always the
/// only one: `ǆ` has both `Ǆ` and `ǅ`.
static UNFOLDED: LazyLock<BTreeMap<String, Vec<String>>> = LazyLock::new(|| {
    let mut unfolded: BTreeMap<String, Vec<String>> = BTreeMap::new();
    // No character after these has a case or another normal form.
    for character in '\u{80}'..='\u{2ffff}' {
        let written = character.to_string();
        let folded = fold(&written).into_owned();
        if folded != written {
            unfolded.entry(folded).or_default().push(written);
        }
    }
    unfolded
});

/// A regular expression for `lower(text COLLATE "C")` that takes each character of `words` in any
/// of its spellings.
pub fn pattern(words: &str) -> String {
    let part = |c: char| match c {
        ' ' => ".".to_owned(),
        'i' => "[iİ]".to_owned(),
        // The second letter is the Kelvin sign.
        'k' => "[k\u{212a}]".to_owned(),
        _ if c.is_ascii_punctuation() => format!("\\{c}"),
        _ if c.is_ascii() => c.to_string(),
        _ => format!("(?:{})", Vec::from_iter(spellings(c)).join("|")),
    };
    fold(words).chars().take(LONGEST).map(part).collect()
}

fn spellings(c: char) -> BTreeSet<String> {
    let mut cases = vec![c.to_string(), c.to_uppercase().collect()];
    cases.extend(UNFOLDED.get(&c.to_string()).into_iter().flatten().cloned());
    let forms = cases.into_iter().flat_map(|text| [text.nfd().collect(), text]);
    // A few symbols come apart into ASCII punctuation, which would need escaping.
    let plain = forms.filter(|form| !form.contains(|c: char| c.is_ascii_punctuation()));
    plain.map(|form| form.to_ascii_lowercase()).collect()
}
