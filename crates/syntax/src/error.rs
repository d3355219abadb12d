//! What the lexer and the parser report.

use crate::TextRange;

pub(crate) const SYNTAX_ERROR: &str = "syntax-error";
pub(crate) const INVALID_NAME: &str = "invalid-name";
pub(crate) const INVALID_CHARACTER: &str = "invalid-character";
pub(crate) const INVALID_LITERAL: &str = "invalid-literal";
pub(crate) const MISSING_MODULE_HEADER: &str = "missing-module-header";
pub(crate) const NESTING_TOO_DEEP: &str = "nesting-too-deep";
pub(crate) const NONSTANDARD_SYNTAX: &str = "nonstandard-syntax";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SyntaxError {
    pub range: TextRange,
    /// The kebab-case name of the diagnostic.
    pub code: &'static str,
    pub message: String,
    pub is_warning: bool,
    /// The text that mends the mistake when it replaces the range.
    pub replacement: Option<String>,
}

/// Source text in backticks, cut so that a message stays on one line.
pub(crate) fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    let shown: String = text.chars().take_while(|c| !c.is_control()).take(MAX_CHARS).collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
}

/// `a`, `b` or `c`.
pub(crate) fn one_of(words: &[&str]) -> String {
    match words {
        [] => String::new(),
        [only] => format!("`{only}`"),
        [others @ .., last] => format!("`{}` or `{last}`", others.join("`, `")),
    }
}

/// The word that `typed` is most likely a misspelling of.
pub(crate) fn nearest<'a>(typed: &str, words: &[&'a str]) -> Option<&'a str> {
    let typed = typed.to_ascii_lowercase();
    let candidates = words.iter().filter(|word| word.len().abs_diff(typed.len()) <= 3);
    let scored = candidates.map(|&word| (strsim::osa_distance(&typed, &word.to_ascii_lowercase()), word));
    scored.filter(|(distance, word)| *distance <= (word.len() / 3).min(3)).min().map(|(_, word)| word)
}

pub(crate) const IGNORED_TAIL: &str =
    "The last module has ended, so all from here on is ignored. Remove it, or the `END` before it.";
