//! Constraints (X.680 49, X.682).

use super::{
    element::{element_sets, size_element},
    list::List,
    member::exception,
    name::expect_name,
    recovery::{braces_len, close},
    ty::ty,
    value::{braces, value},
};
use crate::{SyntaxKind::*, kind::TokenSet, parser::Parser};

const AT_PATHS: List = List {
    entry: "a path, such as `@id`",
    close: RBrace,
    recovery: TokenSet::new(&[RParen]),
    may_be_empty: false,
    at_entry: |p| p.at(At),
    at_sure_entry: |p| p.at(At),
};

pub(super) fn constraint(p: &mut Parser) {
    p.node(Constraint, |p| {
        if !p.expect(LParen) && !matches!(p.current(), Number | CString | MinKw) {
            return;
        }
        match p.current() {
            ContainingKw | EncodedKw => _ = p.node(ContentsConstraint, contents),
            ConstrainedKw => _ = p.node(UserConstraint, user_defined),
            LBrace if p.nth(braces_len(p, 0)) == LBrace => _ = p.node(RelationConstraint, relation),
            _ => element_sets(p),
        }
        exception(p);
        close(p, LParen, RParen);
    });
}

/// The `SIZE (1..4)` of `SEQUENCE SIZE (1..4) OF`.
pub(super) fn bare_size_constraint(p: &mut Parser) {
    p.node(Constraint, |p| _ = p.node(ElementSets, |p| _ = size_element(p)));
}

/// `CONTAINING Type ENCODED BY value`.
fn contents(p: &mut Parser) {
    if p.eat(ContainingKw) {
        ty(p);
    }
    if p.at(EncodedKw) {
        p.node(EncodedBy, |p| {
            p.bump();
            p.expect(ByKw);
            value(p);
        });
    }
}

/// `CONSTRAINED BY { ... }`.
fn user_defined(p: &mut Parser) {
    p.bump();
    p.expect(ByKw);
    if p.at(LBrace) { _ = braces(p) } else { p.expected("`{`") }
}

/// `{Set}{@id, @.kind}`.
fn relation(p: &mut Parser) {
    braces(p);
    AT_PATHS.in_braces(p, |p| _ = p.node(AtPath, at_path));
}

fn at_path(p: &mut Parser) {
    p.bump();
    while p.eat_any(&[Dot, DotDot, Ellipsis]) {}
    expect_name(p, NameRef, "a member's name");
    while p.eat(Dot) {
        expect_name(p, NameRef, "a member's name");
    }
}
