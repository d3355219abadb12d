//! Values (X.680 17.7).

use super::{
    list::List,
    name::bump_name,
    named_number::named_number,
    recovery::braces_len,
    reference::reference,
    ty::{Parsed, Reading, at_type, try_type},
    unclosed::close_brace,
};
use crate::{
    SyntaxKind::*,
    error::quoted,
    kind::TokenSet,
    parser::{CompletedMarker, Parser},
};

const LITERAL: TokenSet = TokenSet::new(&[
    Number,
    Real,
    BString,
    HString,
    CString,
    TrueKw,
    FalseKw,
    NullKw,
    PlusInfinityKw,
    MinusInfinityKw,
    NotANumberKw,
]);

const VALUE_FIRST: TokenSet = LITERAL.with(&[Minus, Plus, Lower, LBrace, ContainingKw]);

const GROUPS: List = List {
    entry: "a value",
    close: RBrace,
    recovery: TokenSet::EMPTY,
    may_be_empty: true,
    at_entry: |p| at_value(p) || at_type(p),
    at_sure_entry: |_| false,
};

/// Whether a value starts here that does not start like a type.
pub(super) fn at_value(p: &Parser) -> bool {
    p.at_any(VALUE_FIRST)
}

pub(super) fn value(p: &mut Parser) {
    let start = p.pos();
    match type_or_value(p) {
        None => p.expected("a value"),
        Some((marker, Reading::Type)) => {
            p.error_at(start, format!("Expected a value, found the type {}.", quoted(p.text_at(start))));
            marker.wrap(p, Error, |_| {});
        }
        Some(_) => {}
    }
}

/// NULL counts as a value. Consumes nothing if neither starts here.
pub(super) fn type_or_value(p: &mut Parser) -> Parsed {
    let marker = match (p.current(), p.nth(1)) {
        (NullKw, Colon) => return type_or_open_value(p),
        (kind, _) if LITERAL.contains(kind) => p.leaf(Literal),
        (Minus | Plus, _) => p.node(Literal, signed_number),
        (LBrace, _) => braces(p),
        (ContainingKw, _) => p.node(ContainingValue, |p| {
            p.bump();
            value(p);
        }),
        (Lower, Colon) => p.node(ChoiceValue, |p| {
            bump_name(p, NameRef);
            p.bump();
            value(p);
        }),
        (Lower, Lt) if p.nth(2) != DotDot => return type_or_open_value(p),
        (Lower, Dot) => return type_or_open_value(p),
        (Lower, _) => return Some(reference(p, true)),
        _ => return type_or_open_value(p),
    };
    Some((marker, Reading::Value))
}

/// `Type`, or `Type : value`.
fn type_or_open_value(p: &mut Parser) -> Parsed {
    let (marker, reading) = try_type(p)?;
    if !p.at(Colon) {
        return Some((marker, reading));
    }
    let open = marker.wrap(p, Governor, |_| {}).wrap(p, OpenTypeValue, |p| {
        p.bump();
        value(p);
    });
    Some((open, Reading::Value))
}

fn signed_number(p: &mut Parser) {
    if p.at(Plus) && matches!(p.nth(1), Number | Real) {
        p.nonstandard("X.680 has no `+` before a number. Remove it.");
    }
    p.bump();
    if !p.eat_any(&[Number, Real]) {
        p.expected("a number");
    }
}

/// Balanced tokens, whose meaning depends on a governor.
pub(super) fn braces(p: &mut Parser) -> CompletedMarker {
    p.node(Braces, |p| {
        let open = p.pos();
        p.bump();
        loop {
            match p.current() {
                LBrace => _ = braces(p),
                RBrace | Eof => break,
                Assign => {
                    p.unexpected("`}`");
                    p.bump();
                }
                _ => p.bump(),
            }
        }
        close_brace(p, open);
    })
}

/// `{ a 1, b 2 }`, or `{ iso(1) 2 }`.
pub(super) fn value_list(p: &mut Parser) {
    p.node(ValueList, |p| GROUPS.in_braces(p, |p| _ = p.node(ValueGroup, value_group)));
}

fn value_group(p: &mut Parser) {
    while at_value(p) || at_type(p) {
        match (p.current(), p.nth(1)) {
            (Lower, LParen) => named_number(p, true),
            // Braces after a name are a value of their own, unless what follows shows them to be arguments.
            (Lower | Upper, LBrace) if !matches!(p.nth(1 + braces_len(p, 1)), Colon | Dot) => _ = reference(p, false),
            _ => value(p),
        }
    }
}
