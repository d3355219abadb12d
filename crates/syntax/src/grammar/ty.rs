//! Types (X.680 17).

use super::{
    class::class_definition,
    constraint::{bare_size_constraint, constraint},
    member::{self, members},
    name::{REDEFINABLE, bump_name, expect_name},
    named_number,
    recovery::{expect_past_one, skip},
    reference::reference,
    tag::tagged_type,
};
use crate::{
    SyntaxKind::{self, *},
    error::{nearest, quoted},
    kind::TokenSet,
    parser::{CompletedMarker, Parser},
};

pub(super) const TYPE_FIRST: TokenSet = REDEFINABLE.with(&[
    Upper,
    LBracket,
    BitKw,
    BooleanKw,
    CharacterKw,
    ChoiceKw,
    ClassKw,
    EmbeddedKw,
    EnumeratedKw,
    InstanceKw,
    IntegerKw,
    NullKw,
    ObjectKw,
    OctetKw,
    RealKw,
    SequenceKw,
    SetKw,
]);

/// What a construct is, as far as its spelling tells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Type,
    /// A reference whose last name starts in upper case.
    TypeName,
    /// A reference whose last field starts in upper case: a type, or a set taken from an object.
    UpperField,
    Value,
}

pub(super) type Parsed = Option<(CompletedMarker, Reading)>;

pub(super) fn at_type(p: &Parser) -> bool {
    p.at_any(TYPE_FIRST)
}

pub(super) fn ty(p: &mut Parser) {
    if !at_type(p) && !at_lower_type(p) {
        let is_in_the_way = !p.at_line_start() && !matches!(p.current(), Comma | RBrace | RParen | RBracket | Eof);
        match nearest(p.text(), &["BOOLEAN", "INTEGER", "REAL", "NULL", "SEQUENCE", "CHOICE", "ENUMERATED"]) {
            Some(word) if is_in_the_way => {
                p.error(format!("Expected a type, found {}. Write `{word}`.", quoted(p.text())))
            }
            _ => p.expected("a type"),
        }
        if !(is_in_the_way && TYPE_FIRST.contains(p.nth(1))) {
            return;
        }
        skip(p, 1);
    }
    try_type(p);
}

/// `alternative < Choice`, `object.&Type` or `object{1}.&Type`.
fn at_lower_type(p: &Parser) -> bool {
    p.at(Lower)
        && match p.nth(1) {
            Lt | Dot => true,
            LBrace => p.nth(1 + super::recovery::braces_len(p, 1)) == Dot,
            _ => false,
        }
}

/// A type with its constraints. Consumes nothing if none starts here.
pub(super) fn try_type(p: &mut Parser) -> Parsed {
    let (marker, reading) = unconstrained(p)?;
    if !p.at(LParen) {
        return Some((marker, reading));
    }
    let constrained = marker.wrap(p, ConstrainedType, |p| {
        while p.at(LParen) {
            constraint(p);
        }
    });
    Some((constrained, Reading::Type))
}

fn unconstrained(p: &mut Parser) -> Parsed {
    let marker = match p.current() {
        Upper if p.nth_is_word(0, AnyKw) && !matches!(p.nth(1), Dot | LBrace) => p.node(AnyType, any_type),
        Lower if p.nth(1) == Lt => p.node(SelectionType, |p| {
            bump_name(p, NameRef);
            p.bump();
            ty(p);
        }),
        Upper | Lower => return Some(reference(p, true)),
        kind if REDEFINABLE.contains(kind) && p.nth(1) == Dot => return Some(reference(p, true)),
        IntegerKw => p.node(IntegerType, named_number::integer),
        BitKw => p.node(BitStringType, named_number::bit_string),
        EnumeratedKw => p.node(EnumeratedType, named_number::enumerated),
        SequenceKw | SetKw if at_list_type(p) => p.node(ListType, list_type),
        SequenceKw | SetKw | ChoiceKw => p.node(StructType, members),
        LBracket => p.node(TaggedType, tagged_type),
        ClassKw => p.node(ClassDefinition, class_definition),
        InstanceKw => p.node(InstanceOfType, instance_of),
        OctetKw | CharacterKw => two_words(p, StringKw),
        ObjectKw => two_words(p, IdentifierKw),
        EmbeddedKw => two_words(p, PdvKw),
        _ if at_type(p) => p.leaf(SimpleType),
        _ => return None,
    };
    Some((marker, Reading::Type))
}

fn two_words(p: &mut Parser, second: SyntaxKind) -> CompletedMarker {
    p.node(SimpleType, |p| {
        p.bump();
        expect_past_one(p, second);
    })
}

fn at_list_type(p: &Parser) -> bool {
    match p.nth(1) {
        OfKw | LParen | SizeKw => true,
        LBrace => false,
        next => p.nth(2) != LBrace && (p.nth(2) == OfKw || TYPE_FIRST.contains(next)) && !member::nth_is_sure(p, 1),
    }
}

/// `SEQUENCE (SIZE (1..4)) OF name Type`.
fn list_type(p: &mut Parser) {
    p.bump();
    match p.current() {
        LParen => constraint(p),
        SizeKw => bare_size_constraint(p),
        _ => {}
    }
    if !expect_past_one(p, OfKw) && !at_type(p) {
        return;
    }
    let next = p.nth(1);
    if p.at(Lower) && !at_lower_type(p) && (TYPE_FIRST.contains(next) || next == Lower) {
        bump_name(p, Name);
    }
    ty(p);
}

fn instance_of(p: &mut Parser) {
    p.bump();
    p.expect(OfKw);
    if p.at(Upper) || p.at_any(REDEFINABLE) { _ = reference(p, true) } else { p.expected("a class") }
}

/// `ANY DEFINED BY member`, from 1988.
fn any_type(p: &mut Parser) {
    p.bump_as(AnyKw);
    if p.nth_is_word(0, DefinedKw) && p.nth(1) == ByKw {
        p.bump_as(DefinedKw);
        p.bump();
        expect_name(p, NameRef, "a member's name");
    }
}
