//! Notations that are kept as plain tokens: the macros of 1988, encoding control sections and XML values.

use super::{
    boundary::{head, landmark},
    name::{bump_name, is_all_caps},
    recovery::{braces_len, skip_rest},
};
use crate::{Grammar, SyntaxKind::*, kind::TokenSet, parser::Parser};

/// Reads such an item if one starts here.
pub(super) fn unstructured_item(p: &mut Parser) -> bool {
    if p.at(EncodingControlKw) {
        let end = p.find(p.pos() + 1, TokenSet::new(&[EndKw, EncodingControlKw]));
        p.node(EncodingControl, |p| bump_to(p, end));
    } else if at_macro_definition(p) {
        p.node(MacroDefinition, macro_definition);
    } else if let Some(end) = macro_use_end(p).or_else(|| macro_type_end(p)) {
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
    at_macro_definition(p) || macro_use_end(p).is_some() || macro_type_end(p).is_some()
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

/// The macros that define types, with the words that can come first in each.
///
/// Nothing else tells their notation from a mistake, and their definitions are seldom at hand.
const TYPE_MACROS: &[(&str, &[&str])] = &[
    ("OPERATION", &["ARGUMENT", "PARAMETER", "RESULT", "ERRORS", "LINKED"]),
    ("ERROR", &["PARAMETER"]),
    ("BIND", &["ARGUMENT", "RESULT", "BIND-ERROR"]),
    ("UNBIND", &["ARGUMENT", "RESULT", "UNBIND-ERROR"]),
    ("ABSTRACT-OPERATION", &["ARGUMENT", "RESULT", "ERRORS", "LINKED"]),
    ("ABSTRACT-ERROR", &["PARAMETER"]),
    ("ABSTRACT-BIND", &["TO"]),
    ("ABSTRACT-UNBIND", &["FROM"]),
    ("OPERATION-PACKAGE", &["OPERATIONS", "CONSUMER", "SUPPLIER"]),
    ("APPLICATION-SERVICE-ELEMENT", &["OPERATIONS", "CONSUMER", "SUPPLIER"]),
    ("TEXTUAL-CONVENTION", &["DISPLAY-HINT", "STATUS"]),
];

/// `Name ::= OPERATION ARGUMENT ...`, which lasts until the next assignment.
fn macro_type_end(p: &Parser) -> Option<usize> {
    if !p.at(Upper) || p.nth(1) != Assign || p.nth(2) != Upper {
        return None;
    }
    let (name, word) = (p.pos() + 2, p.pos() + 3);
    let (_, first_words) = TYPE_MACROS.iter().find(|(known, _)| *known == p.text_at(name))?;
    if !first_words.contains(&p.text_at(word)) {
        return None;
    }
    // After a class of such a name, the word may as well start the next assignment.
    Some(head(p, word, landmark(p, word))).filter(|&end| end > word)
}

/// `alternative 1`, without the colon that came in 1994. Reads it if it starts here.
pub(super) fn bare_choice_value(p: &mut Parser) -> bool {
    let is_here = p.grammar == Grammar::Asn1 && p.at(Lower) && p.nth(1) == Number && p.indent_at(p.pos() + 1).is_none();
    if is_here {
        p.warn(p.pos(), format!("Since 1994 a colon follows the alternative. Write `{} :`.", p.text()));
        p.node(ChoiceValue, |p| {
            bump_name(p, NameRef);
            p.leaf(Literal);
        });
    }
    is_here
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
