//! INTEGER, ENUMERATED and BIT STRING, with their named numbers (X.680 19, 20, 22).

use super::{
    list::List,
    member::extension_marker,
    name::lower_name,
    recovery::{close, expect_past_one},
    value::value,
};
use crate::{SyntaxKind::*, kind::TokenSet, parser::Parser};

const NUMBERS: List = List {
    entry: "a name and its number, such as `idle(0)`",
    close: RBrace,
    recovery: TokenSet::EMPTY,
    may_be_empty: false,
    at_entry: |p| p.at(Lower) || p.at(Upper),
    at_sure_entry: |p| p.at(Lower) && p.nth(1) == LParen,
};

const ITEMS: List = List {
    entry: "an item's name",
    at_entry: |p| matches!(p.current(), Lower | Upper | Ellipsis),
    at_sure_entry: |p| matches!(p.current(), Lower | Ellipsis) && matches!(p.nth(1), LParen | Comma | RBrace),
    ..NUMBERS
};

pub(super) fn integer(p: &mut Parser) {
    p.bump();
    if p.at(LBrace) && p.nth(1) == RBrace {
        p.nonstandard("X.680 wants at least one named number in these braces. Remove them.");
        p.node(NamedNumberList, |p| (0..2).for_each(|_| p.bump()));
    } else {
        numbers(p);
    }
}

pub(super) fn bit_string(p: &mut Parser) {
    p.bump();
    expect_past_one(p, StringKw);
    numbers(p);
}

fn numbers(p: &mut Parser) {
    // No member or assignment starts with `name(`, so the brace is what is missing there.
    if p.at(LBrace) || (p.at(Lower) && p.nth(1) == LParen) {
        p.node(NamedNumberList, |p| NUMBERS.in_braces(p, |p| named_number(p, true)));
    }
}

pub(super) fn enumerated(p: &mut Parser) {
    p.bump();
    let entry = |p: &mut Parser| if p.at(Ellipsis) { extension_marker(p) } else { named_number(p, false) };
    p.node(NamedNumberList, |p| ITEMS.in_braces(p, entry));
}

pub(super) fn named_number(p: &mut Parser, needs_number: bool) {
    p.node(NamedNumber, |p| {
        lower_name(p, Name, "an item");
        if p.eat(LParen) {
            value(p);
            close(p, LParen, RParen);
        } else if needs_number {
            p.expected("a number in parentheses");
        }
    });
}
