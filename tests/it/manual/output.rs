//! Compares what a command printed with what a page shows.

use std::sync::LazyLock;

use regex::Regex;

/// A line of a page that stands for any number of lines.
const ELLIPSIS: &str = "...";

/// What differs from one run to the next: dates and instants in the years 2026 to 2098, durations,
/// and tokens.
static VARYING: LazyLock<Regex> = LazyLock::new(|| {
    let instant = r"\b(202[6-9]|20[3-8]\d|209[0-8])-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?";
    let duration = r"\b\d+(\.\d+)? ?(ms|s)\b";
    let token = "[0-9a-f]{32,}";
    Regex::new(&format!("{instant}|{duration}|{token}")).unwrap()
});

/// A line of the log in its text format. Which of these appear depends on the machine's speed.
static LOG_LINE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^\d{4}-\S+Z +(ERROR|WARN|INFO) ").unwrap());

/// The lines of `printed` that a page shows.
pub fn visible_lines(printed: &str) -> Vec<String> {
    let lines = printed.trim_end().lines().filter(|line| !LOG_LINE.is_match(line));
    lines.map(|line| line.trim_end().to_owned()).collect()
}

/// Whether a page leaves out some lines of this output.
pub fn is_abridged(shown: &[String]) -> bool {
    shown.iter().any(|line| line.trim() == ELLIPSIS)
}

/// Whether `shown` is a true account of `printed`.
pub fn agrees(shown: &[String], printed: &[String]) -> bool {
    let Some((first, rest)) = shown.split_first() else {
        return printed.is_empty();
    };
    if first.trim() == ELLIPSIS {
        return (0..=printed.len()).any(|skipped| agrees(rest, &printed[skipped..]));
    }
    printed.first().is_some_and(|line| stable_words(line) == stable_words(first))
        && agrees(rest, &printed[1..])
}

/// The words of a line without what varies. Spaces do not count, because the width of a table's
/// column depends on its values.
fn stable_words(line: &str) -> Vec<String> {
    VARYING.replace_all(line, "*").split_whitespace().map(str::to_owned).collect()
}

#[test]
fn only_what_varies_may_differ() {
    let same = |shown, printed| agrees(&visible_lines(shown), &visible_lines(printed));
    assert!(same("at 2026-01-02 03:04:05 in 3 ms", "at 2031-11-12 13:14:15 in 1.5 s"));
    assert!(same("a\n...\nd", "a\nb\nc\nd"));
    assert!(same("a", "2026-01-02T03:04:05.678Z  INFO Started\na"));
    assert!(!same("until 2099-01-01", "until 2099-01-02"));
    assert!(!same("2 users", "3 users"));
    assert!(!same("a\n...\nd", "a\nd\ne"));
    assert!(!same("", "a"));
}
