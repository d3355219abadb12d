//! Information object classes (X.681 9 and 10).

use super::{
    list::List,
    member::presence,
    name::is_all_caps,
    recovery::{expect_past_one, skip},
    reference::{arg, fields},
    ty::{at_type, ty},
};
use crate::{SyntaxKind::*, kind::TokenSet, parser::Parser};

const FIELDS: List = List {
    entry: "a field, such as `&id INTEGER`",
    close: RBrace,
    recovery: TokenSet::new(&[WithKw]),
    may_be_empty: false,
    at_entry: |p| p.at(Field),
    at_sure_entry: |p| p.at(Field),
};

pub(super) fn class_definition(p: &mut Parser) {
    p.bump();
    FIELDS.in_braces(p, |p| _ = p.node(FieldSpec, field_spec));
    if p.at(WithKw) {
        p.node(WithSyntax, with_syntax);
    }
}

fn field_spec(p: &mut Parser) {
    let is_type_field = p.text()[1..].starts_with(char::is_uppercase);
    p.leaf(FieldName);
    if p.at(Field) {
        p.node(Governor, |p| _ = p.node(Reference, type_field));
    } else if at_type(p) || p.at(Lower) || !is_type_field {
        p.node(Governor, ty);
    }
    p.eat(UniqueKw);
    presence(p, arg);
}

/// The `&Type` of `&value &Type`.
fn type_field(p: &mut Parser) {
    p.leaf(FieldName);
    fields(p);
}

fn with_syntax(p: &mut Parser) {
    p.bump();
    p.expect(SyntaxKw);
    expect_past_one(p, LBrace);
    syntax_parts(p, false);
    p.expect(RBrace);
}

fn syntax_parts(p: &mut Parser, is_in_group: bool) {
    loop {
        match p.current() {
            RBrace | Eof => break,
            RBracket if is_in_group => break,
            LBracket => _ = p.node(SyntaxGroup, syntax_group),
            Field => _ = p.leaf(FieldName),
            kind if kind == Comma || is_all_caps(p.text()) => _ = p.leaf(SyntaxLiteral),
            _ => {
                p.unexpected("a word in capitals, a field, `,` or `[`");
                skip(p, 1);
            }
        }
    }
}

fn syntax_group(p: &mut Parser) {
    p.bump();
    syntax_parts(p, true);
    p.expect(RBracket);
}
