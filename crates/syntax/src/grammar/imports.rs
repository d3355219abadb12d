//! EXPORTS and IMPORTS (X.680 13).

use super::{
    boundary::{head, landmark},
    list::List,
    name::{NAME, bump_name, expect_name},
    recovery::{skip, skip_rest},
    reference::reference,
    value::braces,
};
use crate::{SyntaxKind::*, kind::TokenSet, parser::Parser};

const IMPORTED: List = List {
    entry: "a name",
    close: FromKw,
    recovery: TokenSet::new(&[Semicolon]),
    may_be_empty: false,
    at_entry: |p| p.at_any(NAME),
    at_sure_entry: |p| p.at_any(NAME) && matches!(p.nth(1), Comma | FromKw),
};

const EXPORTED: List = List { close: Semicolon, may_be_empty: true, at_sure_entry: |p| p.at_any(NAME), ..IMPORTED };

pub(super) fn exports_and_imports(p: &mut Parser) {
    for keyword in [ExportsKw, ImportsKw] {
        if p.at(keyword) {
            section(p, false);
        }
    }
}

/// One of the two, which should not be here if `is_misplaced`.
pub(super) fn section(p: &mut Parser, is_misplaced: bool) {
    let rule = |p: &mut Parser| {
        if is_misplaced {
            p.error("A module has `EXPORTS`, then `IMPORTS`, once each and directly after `BEGIN`.".to_owned());
        }
        if p.at(ExportsKw) { exports(p) } else { imports(p) }
    };
    if p.attempt(rule).is_err() {
        p.fenced(section_end(p), rule, skip_rest);
    }
}

/// After the last `;` before the first assignment, or else at that assignment.
fn section_end(p: &Parser) -> usize {
    let floor = p.pos() + 1;
    let next = (floor..).find(|&at| matches!(p.kind_at(at), Assign | EndKw | ImportsKw | ExportsKw | Eof));
    let next = match next {
        Some(at) if matches!(p.kind_at(at), ImportsKw | ExportsKw) => at,
        _ => landmark(p, floor),
    };
    (floor..next).rfind(|&at| p.kind_at(at) == Semicolon).map_or_else(|| head(p, floor, next), |at| at + 1)
}

fn exports(p: &mut Parser) {
    p.node(Exports, |p| {
        p.bump();
        if !p.eat(AllKw) {
            EXPORTED.entries(p, symbol);
        }
        end(p);
    });
}

fn imports(p: &mut Parser) {
    p.node(Imports, |p| {
        p.bump();
        while !p.at(Eof) && (!p.at(Semicolon) || at_early_semicolon(p)) {
            if p.at_any(NAME) || p.at(FromKw) {
                p.node(ImportGroup, group);
            } else {
                p.unexpected("a name to import");
                skip(p, 1);
            }
        }
        end(p);
    });
}

/// A `;` that more imports follow.
fn at_early_semicolon(p: &Parser) -> bool {
    p.nth(1) == FromKw || (NAME.contains(p.nth(1)) && matches!(p.nth(2), Comma | FromKw))
}

fn end(p: &mut Parser) {
    p.expect(Semicolon);
    if !p.is_in_step() {
        skip_rest(p);
    }
}

fn group(p: &mut Parser) {
    IMPORTED.entries(p, symbol);
    if !p.expect(FromKw) {
        return;
    }
    expect_name(p, NameRef, "a module's name");
    match (p.current(), p.nth(1)) {
        (LBrace, _) => _ = braces(p),
        // X.680 13.16: a name before `,` or FROM is the next symbol, and any other identifies the module.
        (Lower, Comma | FromKw | LBrace) => {}
        (Lower, _) | (Upper, Dot) => _ = reference(p, false),
        _ => {}
    }
    if p.eat(WithKw) {
        match [SuccessorsKw, DescendantsKw].into_iter().find(|&word| p.nth_is_word(0, word)) {
            Some(word) => p.bump_as(word),
            None => p.expected("`SUCCESSORS` or `DESCENDANTS`"),
        }
    }
}

fn symbol(p: &mut Parser) {
    p.node(Symbol, |p| {
        bump_name(p, NameRef);
        if p.eat(LBrace) {
            p.expect(RBrace);
        }
    });
}
