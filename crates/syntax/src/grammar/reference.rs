//! References, with their module, arguments and fields (X.680 14, X.681 14 and 15, X.683 9).

use super::{
    list::List,
    name::{NAME, bump_name},
    ty::{Reading, at_type, try_type},
    value::{at_value, type_or_value},
};
use crate::{
    SyntaxKind::*,
    kind::TokenSet,
    parser::{CompletedMarker, Parser},
};

const ARGS: List = List {
    entry: "a type or a value as an argument",
    close: RBrace,
    recovery: TokenSet::new(&[Assign]),
    may_be_empty: false,
    at_entry: |p| at_type(p) || at_value(p),
    at_sure_entry: |p| p.at_any(NAME) && matches!(p.nth(1), Comma | RBrace),
};

/// `Module.Name{Arg}.&field`.
pub(super) fn reference(p: &mut Parser, may_have_args: bool) -> (CompletedMarker, Reading) {
    let marker = p.start();
    if p.at(Upper) && p.nth(1) == Dot && NAME.contains(p.nth(2)) {
        p.node(ModulePrefix, |p| bump_name(p, NameRef));
        p.bump();
    }
    let mut reading = if p.at(Lower) { Reading::Value } else { Reading::TypeName };
    bump_name(p, NameRef);
    if may_have_args && p.at(LBrace) {
        p.node(ArgList, |p| ARGS.in_braces(p, arg));
    }
    reading = fields(p).unwrap_or(reading);
    (marker.complete(p, Reference), reading)
}

/// `.&a.&B`, and what the last of them reads as.
pub(super) fn fields(p: &mut Parser) -> Option<Reading> {
    let mut reading = None;
    while p.eat(Dot) {
        if !p.at(Field) {
            p.expected("the name of a field");
            break;
        }
        reading =
            Some(if p.text()[1..].starts_with(char::is_lowercase) { Reading::Value } else { Reading::UpperField });
        p.leaf(FieldName);
    }
    reading
}

pub(super) fn arg(p: &mut Parser) {
    p.node(Arg, |p| {
        let parsed = if p.at(NullKw) && p.nth(1) != Colon { try_type(p) } else { type_or_value(p) };
        if parsed.is_none() {
            p.expected("a type or a value");
        }
    });
}
