//! Notations that are kept as plain tokens: the macros of 1988, encoding control sections and XML values.

use super::{
    name::{bump_name, is_all_caps},
    recovery::{braces_len, skip_rest},
};
use crate::{SyntaxKind::*, kind::TokenSet, parser::Parser};

/// Reads such an item if one starts here.
pub(super) fn unstructured_item(p: &mut Parser) -> bool {
    if p.at(EncodingControlKw) {
        let end = p.find(p.pos() + 1, TokenSet::new(&[EndKw, EncodingControlKw]));
        p.node(EncodingControl, |p| bump_to(p, end));
    } else if at_macro_definition(p) {
        p.node(MacroDefinition, macro_definition);
    } else if let Some(end) = macro_use_end(p) {
        p.node(MacroUse, |p| {
            bump_name(p, Name);
            bump_to(p, end);
        });
    } else {
        return false;
    }
    true
}

pub(super) fn at_macro(p: &Parser) -> bool {
    at_macro_definition(p) || macro_use_end(p).is_some()
}

fn at_macro_definition(p: &Parser) -> bool {
    p.at(Upper) && p.nth_is_word(1, MacroKw) && p.nth(2) == Assign && p.nth(3) != LBrace
}

fn bump_to(p: &mut Parser, end: usize) {
    (p.pos()..end).for_each(|_| p.bump());
}

/// `NAME MACRO ::= BEGIN ... END`, or `NAME MACRO ::= OTHER`.
fn macro_definition(p: &mut Parser) {
    bump_name(p, Name);
    p.bump_as(MacroKw);
    p.bump();
    if p.at(BeginKw) {
        bump_to(p, p.find(p.pos(), TokenSet::new(&[EndKw])) + 1);
    } else if !p.eat(Upper) {
        p.expected("`BEGIN`");
        p.back_in_step();
    }
}

/// `name OBJECT-TYPE SYNTAX ... ::= { parent 1 }`.
fn macro_use_end(p: &Parser) -> Option<usize> {
    let is_word = |n: usize| matches!(p.nth(n), Upper | SyntaxKw) && is_all_caps(p.text_at(p.pos() + n));
    if !(p.at(Lower) && is_word(1) && is_word(2)) || p.nth(3) == Assign {
        return None;
    }
    let assign = p.find(p.pos(), TokenSet::new(&[Assign, EndKw])) - p.pos();
    let len = match (p.nth(assign), p.nth(assign + 1), p.nth(assign + 2)) {
        (Assign, LBrace, _) => braces_len(p, assign + 1),
        (Assign, Lower, Colon) => 3,
        (Assign, Lower, Number) => 2,
        (Assign, Lower | Number, _) => 1,
        _ => return None,
    };
    Some(p.pos() + assign + 1 + len)
}

/// `name ::= <Type>...</Type>` (X.680 16.2).
pub(super) fn xml_value(p: &mut Parser) {
    if p.is_on_trial() {
        // Only the layout says where it ends.
        return p.unexpected("a value");
    }
    p.warn(p.pos(), "A value in XML notation is not read. Write it as `name Type ::= value`.".to_owned());
    skip_rest(p);
}
