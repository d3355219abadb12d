//! Tags and encoding instructions (X.680 31).

use super::{recovery::close, ty::ty, value::value};
use crate::{
    SyntaxKind::*,
    error::{nearest, quoted},
    parser::Parser,
};

pub(super) fn tagged_type(p: &mut Parser) {
    if at_instruction(p) {
        p.node(EncodingInstruction, instruction);
    } else {
        p.node(Tag, tag);
    }
    p.eat_any(&[ImplicitKw, ExplicitKw]);
    ty(p);
}

fn at_instruction(p: &Parser) -> bool {
    match (p.nth(1), p.nth(2)) {
        (UniversalKw | ApplicationKw | PrivateKw, _) | (Upper, Dot) => false,
        (Upper, Colon) => p.text_at(p.pos() + 1) != "TAG",
        (Upper, Number) => misspelled_class(p.text_at(p.pos() + 1)).is_none(),
        (first, _) => first == Upper || first.is_keyword(),
    }
}

fn misspelled_class(word: &str) -> Option<&'static str> {
    nearest(word, &["UNIVERSAL", "APPLICATION", "PRIVATE"])
}

/// `[APPLICATION 1]`.
fn tag(p: &mut Parser) {
    p.bump();
    if p.at(Upper) && p.nth(1) == Colon {
        p.bump();
        p.bump();
    }
    if !p.eat_any(&[UniversalKw, ApplicationKw, PrivateKw])
        && p.nth(1) == Number
        && let Some(class) = misspelled_class(p.text())
    {
        p.error(format!("{} is not a class of tags. Write `{class}`.", quoted(p.text())));
        p.leaf(Error);
    }
    if matches!(p.current(), Number | Lower) || (p.at(Upper) && p.nth(1) == Dot) {
        value(p);
    } else {
        p.expected("the tag's number");
    }
    close(p, LBracket, RBracket);
}

/// `[XER: ATTRIBUTE]`.
fn instruction(p: &mut Parser) {
    let open = p.pos();
    p.bump();
    while !matches!(p.current(), RBracket | LBracket | RBrace | Assign | Eof) {
        p.bump();
    }
    if !p.eat(RBracket) {
        p.error_at(open, "This `[` is never closed.".to_owned());
    }
}
