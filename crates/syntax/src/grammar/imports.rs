//! EXPORTS and IMPORTS (X.680 13).

use super::{
    boundary::head,
    list::List,
    misspelt,
    name::{NAME, bump_name, expect_name},
    recovery::{skip, skip_rest},
    reference::reference,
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
        misspelt::section_word(p);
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
    if p.attempt(rule).is_err_and(|mistake| !misspelt::retry(p, mistake, rule)) {
        p.fenced(section_end(p), rule, skip_rest);
    }
}

/// After the last `;` before the first assignment, or else at that assignment.
fn section_end(p: &Parser) -> usize {
    const END: TokenSet = TokenSet::new(&[Assign, DefinitionsKw, EndKw, ImportsKw, ExportsKw]);
    let floor = p.pos() + 1;
    let next = p.find(floor, END);
    if let Some(semicolon) = (floor..next).rfind(|&at| p.kind_at(at) == Semicolon) {
        return semicolon + 1;
    }
    // The token that seemed to end the section may be the mistake in it.
    let after = p.find(next + 1, END.with(&[Semicolon]));
    if p.kind_at(after) == Semicolon && p.indent_at(next).is_none() { after + 1 } else { head(p, floor, next) }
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
            } else if p.at(Semicolon) {
                p.error("One `;` ends all the imports. Remove this one.".to_owned());
                skip(p, 1);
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
        (LBrace, _) => _ = p.node(Braces, module_oid),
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

/// Flat, unlike other braces, so that a missing `}` does not hide the imports after it.
fn module_oid(p: &mut Parser) {
    p.bump();
    let at_symbol = |p: &Parser| p.at_any(NAME) && matches!(p.nth(1), Comma | FromKw);
    while !matches!(p.current(), RBrace | LBrace | Comma | Semicolon | FromKw | Assign | Eof) && !at_symbol(p) {
        p.bump();
    }
    p.expect(RBrace);
}

fn symbol(p: &mut Parser) {
    p.node(Symbol, |p| {
        bump_name(p, NameRef);
        if p.eat(LBrace) {
            p.expect(RBrace);
        }
    });
}
