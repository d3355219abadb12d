//! Parameters, property lists and children.

use super::property::{self, property};
use crate::{
    SyntaxKind::*,
    grammar::{
        boundary::is_outdented,
        list::List,
        name::{bump_name, expect_name, lower_name},
        recovery::skip,
    },
    kind::TokenSet,
    parser::{CompletedMarker, Parser},
};

const TYPE_FIRST: TokenSet = TokenSet::new(&[Upper, IntegerKw, BooleanKw, NullKw]);

const PARAMS: List = List {
    entry: "a parameter, such as `INTEGER : count`",
    close: Gt,
    recovery: TokenSet::new(&[LBracket, LBrace]),
    may_be_empty: false,
    at_entry: |p| p.at_any(TYPE_FIRST),
    at_sure_entry: |p| p.at_any(TYPE_FIRST),
};

const ARGS: List =
    List { entry: "a field's name", at_entry: |p| p.at(Lower), at_sure_entry: |p| p.at(Lower), ..PARAMS };

const PROPERTIES: List = List {
    entry: "a property, such as `size 8`",
    close: RBracket,
    recovery: TokenSet::new(&[LBrace]),
    may_be_empty: true,
    at_entry: |p| matches!(p.current(), Lower | Upper | Number),
    at_sure_entry: property::at_key,
};

const CHILDREN: List = List {
    entry: "a field, such as `name []`",
    close: RBrace,
    recovery: TokenSet::EMPTY,
    may_be_empty: true,
    at_entry: |p| matches!(p.current(), Lower | Upper | Lt | LBracket),
    at_sure_entry: |p| nth_is_child(p, 0),
};

fn nth_is_child(p: &Parser, n: usize) -> bool {
    let type_len = if p.nth(n + 2) == Dot { 3 } else { 1 };
    let is_inserted = TYPE_FIRST.contains(p.nth(n + 1)) && p.nth(n + 1 + type_len) == LBracket;
    let has_args =
        p.nth(n + 1) == Lt && matches!(p.nth(n + 3), Gt | Dot | Comma) && !property::is_key(p.text_at(p.pos() + n));
    p.nth(n) == Lower && (p.nth(n + 1) == LBracket || has_args || is_inserted)
}

pub(super) fn params(p: &mut Parser) {
    p.bump();
    PARAMS.until_close(p, |p| {
        p.node(AcnParam, |p| {
            acn_type(p);
            p.expect(Colon);
            if p.at(Lower) || p.at(Upper) { lower_name(p, Name, "a parameter") } else { p.expected("a name") }
        });
    });
}

fn acn_type(p: &mut Parser) {
    p.node(AcnType, |p| {
        if p.eat_any(&[IntegerKw, BooleanKw, NullKw]) {
            return;
        }
        if p.nth(1) == Dot {
            p.node(ModulePrefix, |p| bump_name(p, NameRef));
            p.bump();
        }
        expect_name(p, NameRef, "a type's name");
    });
}

/// `[properties] {children}`. `entry` is the first token of the entry, unless this is a child's.
pub(super) fn spec(p: &mut Parser, entry: Option<usize>) {
    p.node(AcnSpec, |p| {
        if !p.at(LBracket) {
            p.expected("`[]` or `[properties]`");
            if p.nth(1) == LBracket && !p.at(Comma) && !p.at(RBrace) && !p.at(LBrace) {
                skip(p, 1);
            }
        }
        if p.at(LBracket) || p.at(RBracket) || property::at_key(p) {
            p.node(AcnPropertyList, properties);
        }
        // An indented child after an entry shows that the `{` is missing.
        let lacks_brace = entry.is_some_and(|entry| nth_is_child(p, 0) && !is_outdented(p, p.pos(), entry));
        if p.at(LBrace) || lacks_brace {
            p.node(AcnChildList, |p| CHILDREN.in_braces(p, |p| _ = p.node(AcnChild, child)));
        }
    });
}

fn properties(p: &mut Parser) {
    p.eat(LBracket);
    // The next child shows that the `]` is missing.
    PROPERTIES.entries_before(p, property, |p| nth_is_child(p, usize::from(p.at(Comma))));
    p.expect(RBracket);
}

fn child(p: &mut Parser) {
    if p.at(Lower) || p.at(Upper) {
        if TYPE_FIRST.contains(p.nth(1)) {
            lower_name(p, Name, "a field");
            acn_type(p);
            return spec(p, None);
        }
        lower_name(p, NameRef, "a field");
    }
    if p.at(Lt) {
        p.node(AcnArgList, |p| {
            p.bump();
            ARGS.until_close(p, |p| _ = path(p));
        });
    }
    spec(p, None);
}

/// `header.length`. The name of a constant or a function is one too.
pub(super) fn path(p: &mut Parser) -> CompletedMarker {
    p.node(AcnPath, |p| {
        bump_name(p, NameRef);
        while p.eat(Dot) {
            expect_name(p, NameRef, "a name");
        }
    })
}
