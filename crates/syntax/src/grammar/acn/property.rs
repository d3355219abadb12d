//! Encoding properties and their values.

use super::{expr, spec::path};
use crate::{
    SyntaxKind::{self, *},
    error::{SYNTAX_ERROR, nearest, one_of, quoted},
    grammar::{name::bump_name, recovery::skip_until},
    parser::Parser,
};

/// What follows a property's word.
#[derive(Clone, Copy)]
enum Takes {
    Nothing,
    Word(&'static [&'static str]),
    Size,
    Bits,
    Pattern,
    Field,
    Function,
    Condition,
}

const PROPERTIES: &[(&str, Takes)] = &[
    ("size", Takes::Size),
    ("encoding", Takes::Word(&["pos-int", "twos-complement", "BCD", "ASCII", "IEEE754-1985-32", "IEEE754-1985-64"])),
    ("endianness", Takes::Word(&["big", "little"])),
    ("align-to-next", Takes::Word(&["byte", "word", "dword"])),
    ("true-value", Takes::Bits),
    ("false-value", Takes::Bits),
    ("pattern", Takes::Pattern),
    ("termination-pattern", Takes::Pattern),
    ("present-when", Takes::Condition),
    ("determinant", Takes::Field),
    ("mapping-function", Takes::Function),
    ("post-encoding-function", Takes::Function),
    ("post-decoding-validator", Takes::Function),
    ("encode-values", Takes::Nothing),
    ("save-position", Takes::Nothing),
];

fn lookup(word: &str) -> Option<Takes> {
    PROPERTIES.iter().find(|(key, _)| *key == word).map(|&(_, takes)| takes)
}

pub(super) fn is_key(word: &str) -> bool {
    lookup(word).is_some()
}

pub(super) fn at_key(p: &Parser) -> bool {
    p.at(Lower) && is_key(p.text())
}

pub(super) fn property(p: &mut Parser) {
    p.node(AcnProperty, |p| {
        if p.at(Number) {
            p.leaf(Literal);
            return;
        }
        let key = p.text();
        let Some(takes) = lookup(key) else { return unknown_property(p) };
        p.leaf(AcnWord);
        match takes {
            Takes::Nothing => {}
            Takes::Word(words) => word(p, key, words),
            Takes::Size => size(p),
            Takes::Bits => literal(p, &[BString], "bits, such as `'01'B`,"),
            Takes::Pattern => literal(p, &[BString, HString], "a pattern, such as `'01'B` or `'0A'H`,"),
            Takes::Field if p.at(Lower) => _ = path(p),
            Takes::Field => missing(p, "a field's name"),
            Takes::Function if p.at(Lower) || p.at(Upper) => _ = path(p),
            Takes::Function => missing(p, "a function's name"),
            Takes::Condition => condition(p),
        }
    });
}

fn unknown_property(p: &mut Parser) {
    let keys: Vec<&str> = PROPERTIES.iter().map(|&(key, _)| key).collect();
    if p.at(Upper) && p.nth(1) == RBracket && nearest(p.text(), &keys).is_none() {
        p.error(format!(
            "{} is not a property, and an item's code is a plain number, not a constant.",
            quoted(p.text())
        ));
    } else {
        wrong_word(p, "a property", &keys);
    }
    p.leaf(AcnWord);
    skip_value(p);
}

fn wrong_word(p: &mut Parser, what: &str, words: &[&str]) {
    let way_out = match nearest(p.text(), words) {
        Some(word) => format!("Write `{word}`"),
        None => format!("Use {}", one_of(words)),
    };
    p.error(format!("{} is not {what}. {way_out}.", quoted(p.text())));
}

fn skip_value(p: &mut Parser) {
    skip_until(p, |p| matches!(p.current(), Comma | RBracket | LBracket | LBrace) || at_key(p));
}

fn missing(p: &mut Parser, what: &str) {
    let key = p.text_at(p.pos() - 1);
    let found = if p.at(Eof) { String::new() } else { format!(", found {}", quoted(p.text())) };
    let message = format!("Expected {what} after `{key}`{found}.");
    if p.at_line_start() {
        p.error_behind(message)
    } else {
        p.error(message)
    }
    skip_value(p);
}

fn word(p: &mut Parser, key: &str, words: &[&str]) {
    if !p.at(Lower) && !p.at(Upper) {
        missing(p, &one_of(words));
    } else if words.contains(&p.text()) {
        p.leaf(AcnWord);
    } else {
        wrong_word(p, &format!("a value of `{key}`"), words);
        skip_value(p);
    }
}

fn literal(p: &mut Parser, kinds: &[SyntaxKind], what: &str) {
    if kinds.contains(&p.current()) { _ = p.leaf(Literal) } else { missing(p, what) }
}

fn size(p: &mut Parser) {
    match p.current() {
        Number => _ = p.leaf(Literal),
        Lower if matches!(p.text(), "null-terminated" | "deduced") && p.nth(1) != Dot => _ = p.leaf(AcnWord),
        Lower | Upper => _ = path(p),
        _ => missing(p, "an unsigned number, a constant, a field, `null-terminated` or `deduced`"),
    }
}

/// Tests (`kind == 1 version == 2`) win over an expression wherever the first one reads as a test.
fn condition(p: &mut Parser) {
    let mut n = 1;
    while p.nth(n) == Dot {
        n += 2;
    }
    let has_test_value = p.nth(n) == EqEq && matches!(p.nth(n + 1), Number | Upper | CString);
    if !p.at(Lower) || (expr::is_operator(p.nth(n)) && !has_test_value) {
        p.node(AcnCondition, expr::condition);
        return;
    }
    if p.text() == "not" {
        p.note(p.pos(), SYNTAX_ERROR, "ACN has no `not`. Write `!`.".to_owned());
    }
    p.node(AcnTest, test);
    while p.at(Lower) && !matches!(p.nth(1), LBracket | Number) {
        p.node(AcnTest, test);
    }
    if expr::is_operator(p.current()) {
        let operator = p.text();
        p.error(format!(
            "`{operator}` cannot follow a test. Put the comparison in parentheses: `(a == 1) {operator} b`."
        ));
        skip_value(p);
    }
}

fn test(p: &mut Parser) {
    path(p);
    if p.at(Eq) {
        p.unexpected("`==`");
        p.bump_as(EqEq);
    } else if !p.eat(EqEq) {
        return;
    }
    match p.current() {
        Number | CString => _ = p.leaf(Literal),
        Upper => bump_name(p, NameRef),
        _ => p.expected("a number, a constant or a string"),
    }
}
