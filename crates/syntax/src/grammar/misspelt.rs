//! Keywords that are misspelt. The parser takes such a word for the keyword, so the mistake has one error and no echoes.

use crate::{
    SyntaxKind::{self, *},
    error::{SYNTAX_ERROR, nearest, quoted},
    kind::TokenSet,
    parser::Parser,
};

/// A misspelling that still parses, as `INTEGR` does, is reported as a name that nothing defines.
const IN_ITEMS: &str = "ABSENT ALL APPLICATION BIT BOOLEAN BY CHOICE CLASS COMPONENT COMPONENTS CONSTRAINED CONTAINING DEFAULT \
    ENCODED ENUMERATED EXCEPT EXPLICIT FROM IDENTIFIER IMPLICIT INCLUDES INTEGER INTERSECTION NULL OBJECT OCTET OF OPTIONAL \
    PATTERN PRESENT PRIVATE REAL SEQUENCE SET SIZE STRING SYNTAX UNION UNIQUE UNIVERSAL WITH";
const IN_HEADER: &str = "AUTOMATIC DEFINITIONS EXPLICIT EXTENSIBILITY IMPLICIT IMPLIED TAGS";
/// How many tokens before a mistake its cause is looked for.
const REACH: usize = 48;
/// Each reads the item again.
const MAX_TRIALS: usize = 4;

/// The keyword that the token may be meant as. A name in mixed case must be closer than one in capitals.
fn meant(p: &Parser, token: usize, keywords: &str) -> Option<SyntaxKind> {
    let word = Some(p.text_at(token)).filter(|_| matches!(p.kind_at(token), Upper | Lower))?;
    let slips = |keyword: &str| strsim::osa_distance(&word.to_ascii_uppercase(), keyword);
    let keywords: Vec<&str> = keywords.split(' ').filter(|it| it.len().abs_diff(word.len()) <= 2).collect();
    let is_in_capitals = !word.contains(char::is_lowercase);
    // `nearest` allows no slip in a word of two letters.
    let keyword =
        nearest(word, &keywords).or_else(|| keywords.into_iter().find(|it| is_in_capitals && slips(it) == 1))?;
    SyntaxKind::from_reserved_word(keyword).filter(|_| is_in_capitals || slips(keyword) <= 1)
}

fn report(p: &mut Parser, token: usize) {
    let keyword = p.kind_at(token).spelling().unwrap_or_default();
    let message = format!("Expected `{keyword}`, found {}.", quoted(p.text_at(token)));
    p.note_with_fix(token, SYNTAX_ERROR, message, keyword.to_owned());
}

fn take_as(p: &mut Parser, token: usize, keywords: &str) -> bool {
    let Some(keyword) = meant(p, token, keywords) else { return false };
    p.set_kind(token, keyword);
    report(p, token);
    true
}

/// Runs `rule`, which went wrong at token `mistake`, if it goes right with one word taken for a keyword.
///
/// `A ::= SEQUNCE { a NULL }` goes wrong at `NULL`, since it reads as a parameterised type. Going back from there,
/// `SEQUNCE` is the first word that is like a keyword, and with that keyword the assignment parses.
pub(super) fn retry(p: &mut Parser, mistake: usize, rule: impl Fn(&mut Parser)) -> bool {
    let suspects = (p.pos().max(mistake.saturating_sub(REACH))..=mistake).rev();
    let trials: Vec<_> =
        suspects.filter_map(|token| Some((token, meant(p, token, IN_ITEMS)?))).take(MAX_TRIALS).collect();
    for (token, keyword) in trials {
        let written = p.kind_at(token);
        p.set_kind(token, keyword);
        let passes_it = |p: &mut Parser| {
            rule(p);
            if p.pos() <= token {
                p.unexpected("the word to be read");
            }
        };
        if p.attempt(passes_it).is_ok() {
            report(p, token);
            return true;
        }
        p.set_kind(token, written);
    }
    false
}

/// Mends the words of the header that starts here, as far as its other words show that it is one.
pub(super) fn in_header(p: &mut Parser) {
    let start = p.pos();
    let Some(assign) = (start..start + REACH).find(|&token| p.kind_at(token) == Assign) else { return };
    if p.kind_at(assign + 1) == BeginKw {
        // The module's name and the arcs of its identifier may be like any keyword.
        let words: Vec<usize> = (start + 1..assign).rev().take_while(|&token| p.kind_at(token) != RBrace).collect();
        let definitions = words.iter().position(|&token| p.kind_at(token) == DefinitionsKw);
        for &token in &words[..definitions.unwrap_or(words.len())] {
            if p.kind_at(token + 1) != InstructionsKw && take_as(p, token, IN_HEADER) {
                return;
            }
        }
    } else if (start..assign).any(|token| p.kind_at(token) == DefinitionsKw) && p.kind_at(assign + 2) != Assign {
        take_as(p, assign + 1, "BEGIN");
    }
}

/// Mends an `IMPORTS` or `EXPORTS` here. A `;` before any `::=` shows that no assignment starts with the word.
pub(super) fn section_word(p: &mut Parser) {
    let ends = TokenSet::new(&[Semicolon, Assign]);
    if meant(p, p.pos(), "EXPORTS IMPORTS").is_some() && p.kind_at(p.find(p.pos(), ends)) == Semicolon {
        take_as(p, p.pos(), "EXPORTS IMPORTS");
    }
}

/// Mends the file's last word, if it starts a line and the module here has no `END`.
pub(super) fn last_word(p: &mut Parser) {
    let end = p.find(p.pos(), TokenSet::new(&[EndKw]));
    if p.kind_at(end) == Eof && end > p.pos() && p.indent_at(end - 1).is_some() {
        take_as(p, end - 1, "END");
    }
}
