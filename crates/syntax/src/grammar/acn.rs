//! ACN's constants and entries.

mod expr;
mod property;
mod spec;

use super::{
    boundary::{is_module_end, is_outdented},
    name::{bump_name, expect_name, wrong_case},
    recovery::skip_rest,
};
use crate::{SyntaxKind::*, error::quoted, parser::Parser};

/// Always consumes something.
pub(super) fn item(p: &mut Parser) {
    let (kind, rule): (_, fn(&mut Parser)) = match (p.current(), p.nth(1)) {
        (ConstantKw, _) | (Upper, Assign) => (AcnConstant, constant),
        (Upper, _) | (Lower, LBracket | Lt) => (AcnEntry, entry),
        _ => (Error, |p| p.unexpected("a type's name, as in `Name []`")),
    };
    let trial = p.attempt(|p| {
        p.node(kind, rule);
        let is_next = matches!(p.nth(1), LBracket | Lt | DefinitionsKw) || p.at_line_start();
        if !(matches!(p.current(), Eof | EndKw | ConstantKw) || (p.at(Upper) && is_next)) {
            p.unexpected("the next entry");
        }
    });
    let Err(mistake) = trial else { return };
    let recovering = |p: &mut Parser| {
        rule(p);
        leftovers(p);
    };
    let flat = |p: &mut Parser| {
        p.eat(ConstantKw);
        bump_name(p, if kind == AcnConstant { Name } else { NameRef });
        skip_rest(p);
    };
    p.fenced(item_end(p, mistake), |p| _ = p.node(kind, recovering), |p| _ = p.node(kind, flat));
}

/// The end of the item that starts here, in which a trial went wrong at token `mistake`.
fn item_end(p: &Parser, mistake: usize) -> usize {
    let start = p.pos();
    let starts_item = |at: usize, is_in_braces: bool| match (p.kind_at(at), p.kind_at(at + 1)) {
        (Eof, _) | (ConstantKw, Upper) | (Upper, DefinitionsKw) => true,
        (EndKw, _) => is_module_end(p, at),
        (Upper, _) if is_outdented(p, at, start) => true,
        (Lower, LBracket | Lt) => at == mistake && is_outdented(p, at, start) && p.kind_at(at - 1) != Comma,
        (Upper, LBracket | Lt) => !is_in_braces && at >= mistake && matches!(p.kind_at(at - 1), RBracket | RBrace),
        _ => false,
    };
    let (mut at, mut depth) = (start + 1, 0_isize);
    while !starts_item(at, depth > 0) {
        depth += isize::from(p.kind_at(at) == LBrace) - isize::from(p.kind_at(at) == RBrace);
        at += 1;
    }
    at
}

fn leftovers(p: &mut Parser) {
    match p.current() {
        Eof => return,
        Comma | Semicolon if p.nth(1) == Eof => {
            p.error(format!("Nothing separates entries. Remove this {}.", quoted(p.text())));
        }
        RBrace | RParen | RBracket => p.error(format!("This {} closes nothing.", quoted(p.text()))),
        _ => p.unexpected("the next entry"),
    }
    skip_rest(p);
}

/// `CONSTANT Name ::= 2 * 8`.
fn constant(p: &mut Parser) {
    if !p.eat(ConstantKw) {
        p.error(format!("Expected `CONSTANT` before {}. An entry has no `::=`.", quoted(p.text())));
    }
    if p.at(Lower) {
        wrong_case(p, p.pos(), "a constant");
    }
    expect_name(p, Name, "the constant's name");
    p.expect(Assign);
    expr::sum(p);
}

/// `Name <INTEGER : n> [] {}`.
fn entry(p: &mut Parser) {
    let start = p.pos();
    if p.at(Lower) {
        wrong_case(p, start, "a type");
    }
    bump_name(p, NameRef);
    if p.at(Lt) {
        p.node(AcnParamList, spec::params);
    }
    spec::spec(p, Some(start));
}
