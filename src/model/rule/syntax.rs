//! The grammar that `Assign To`, `files.filter` and `files.left_when` share.
//!
//! A rule is alternatives joined by `|`, each of which is terms joined by ` & `. What a term means
//! is for the caller to say.

use std::fmt;

use crate::model::UserScope;
use crate::model::text::{quoted, same};

const QUOTES: [char; 4] = ['"', '“', '”', '„'];

/// How a term compares.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Is,
    IsNot,
    /// The value is a [`Pattern`](super::pattern::Pattern).
    Like,
}

impl Operator {
    fn as_str(self) -> &'static str {
        match self {
            Self::Is => "=",
            Self::IsNot => "!=",
            Self::Like => "~",
        }
    }
}

/// One term as it was typed, less its quotes.
#[derive(Default)]
pub struct Term {
    pub text: String,
    /// Whether any part of it was in quotes.
    pub is_quoted: bool,
    /// The first operator outside quotes, and where it starts in `text`.
    operator: Option<(Operator, usize)>,
}

/// A term such as `Department!=Sales`.
#[derive(Debug, Clone, Copy)]
pub struct Comparison<'t> {
    pub name: &'t str,
    pub operator: Operator,
    pub value: &'t str,
}

impl Term {
    /// The two sides of its operator, if it has one.
    pub fn comparison(&self) -> Option<Comparison<'_>> {
        let (operator, start) = self.operator?;
        let name = self.text[..start].trim();
        let value = self.text[start + operator.as_str().len()..].trim();
        // "Team~" is a name.
        if operator == Operator::Like && value.is_empty() {
            return None;
        }
        Some(Comparison { name, operator, value })
    }

    /// Whether a quote here would open a quoted name or value.
    fn is_at_start_of_word(&self) -> bool {
        let text = self.text.trim_end();
        let is_after_like =
            matches!(self.operator, Some((Operator::Like, start)) if start + 1 == text.len());
        text.is_empty() || text.ends_with('=') || is_after_like
    }

    /// Adds a character that stands outside quotes.
    fn push_unquoted(&mut self, c: char, next: Option<char>) {
        if self.operator.is_none() && !self.text.trim().is_empty() {
            let operator = match c {
                '=' => Some(Operator::Is),
                '!' if next == Some('=') => Some(Operator::IsNot),
                '~' => Some(Operator::Like),
                _ => None,
            };
            self.operator = operator.map(|operator| (operator, self.text.len()));
        }
        self.text.push(c);
    }

    /// Whether it could be the second half of a name such as "Sales & Marketing".
    fn may_continue(&self) -> bool {
        !self.is_quoted && self.comparison().is_none() && is_bare_name(&self.text)
    }
}

/// Whether the text is a name, which needs quotes after an `&`.
pub fn is_bare_name(text: &str) -> bool {
    let built_in = [UserScope::ALL_LEARNERS, UserScope::ALL_USERS, UserScope::ALL_MANAGERS];
    !text.contains('=') && !built_in.iter().any(|name| same(name, text.trim()))
}

/// Splits a rule into its alternatives, and those into their terms.
pub fn parse(rule: &str) -> Result<Vec<Vec<Term>>, String> {
    let alternatives = split(rule)?;
    for terms in &alternatives {
        if terms.iter().any(|term| term.text.trim().is_empty()) {
            return Err(format!(
                "{} lacks a condition on one side of \"&\" or \"|\". Add it.",
                quoted(rule)
            ));
        }
        let is_ambiguous = |[first, second]: &&[Term; 2]| !first.is_quoted && second.may_continue();
        if let Some([first, second]) = terms.array_windows().find(is_ambiguous) {
            return Err(describe_ambiguity(first, second.text.trim()));
        }
    }
    Ok(alternatives)
}

fn describe_ambiguity(first: &Term, second: &str) -> String {
    let mut start = String::new();
    let mut value = first.text.trim();
    if let Some(comparison) = first.comparison() {
        start = format!("{}{}", comparison.name, comparison.operator.as_str());
        value = comparison.value;
    }
    format!(
        "{} may be one name or two conditions. Write {start}\"{value} & {second}\" if it is one \
         name, or {start}{value} & \"{second}\" if it is two conditions.",
        quoted(&format!("{value} & {second}")),
    )
}

/// Splits at `|` and at an `&` between spaces, but not within quotes or after a backslash.
fn split(rule: &str) -> Result<Vec<Vec<Term>>, String> {
    let mut alternatives = Vec::new();
    let mut terms = Vec::new();
    let mut term = Term::default();
    let mut chars = rule.chars().peekable();
    let mut in_quotes = false;
    while let Some(c) = chars.next() {
        match c {
            '"' if in_quotes && chars.next_if_eq(&'"').is_some() => term.text.push(c),
            _ if QUOTES.contains(&c) && (in_quotes || term.is_at_start_of_word()) => {
                in_quotes = !in_quotes;
                term.is_quoted = true;
            }
            _ if in_quotes => term.text.push(c),
            '\\' if chars.next_if_eq(&'&').is_some() => term.text.push('&'),
            '&' if term.text.chars().next_back().is_none_or(char::is_whitespace)
                && chars.peek().is_none_or(|next| next.is_whitespace()) =>
            {
                terms.push(std::mem::take(&mut term));
            }
            '|' => {
                terms.push(std::mem::take(&mut term));
                alternatives.push(std::mem::take(&mut terms));
            }
            _ => term.push_unquoted(c, chars.peek().copied()),
        }
    }
    if in_quotes {
        return Err(format!("{} has a quote that is not closed. Close it.", quoted(rule)));
    }
    terms.push(term);
    alternatives.push(terms);
    Ok(alternatives)
}

/// The text in quotes, as a rule writes it.
pub fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Writes the name of a group or a column, in quotes if it could be misread without them.
pub fn write_name(name: &str) -> String {
    if name.contains(['~', '=']) || name.ends_with('!') {
        in_quotes(name)
    } else {
        write_value(name)
    }
}

fn write_value(value: &str) -> String {
    if value.is_empty() || value.contains(['&', '|']) || value.contains(QUOTES) {
        in_quotes(value)
    } else {
        value.to_owned()
    }
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", write_name(self.name), self.operator.as_str(), write_value(self.value))
    }
}
