//! Files and modules (X.680 13). ACN's have the same frame.

use super::{
    boundary::{head, landmark},
    imports, misspelt,
    name::{NAME, bump_name, wrong_case},
    recovery::{braces_len, expect_past_one, skip, skip_rest},
    value::braces,
};
use crate::{
    Grammar,
    SyntaxKind::*,
    error::{IGNORED_TAIL, MISSING_MODULE_HEADER, SYNTAX_ERROR},
    kind::TokenSet,
    parser::Parser,
};

const HEADER_MARK: TokenSet = TokenSet::new(&[DefinitionsKw, Assign, BeginKw, EndKw]);

pub(crate) fn file(p: &mut Parser) {
    let kind = if p.grammar == Grammar::Acn { AcnModule } else { Module };
    while p.nth(0) != Eof {
        p.node(kind, module);
    }
}

fn module(p: &mut Parser) {
    let start = p.pos();
    misspelt::in_header(p);
    let header_end = header_end(p);
    match header_end {
        Some(end) => {
            p.fenced(end, header, skip_rest);
            misspelt::last_word(p);
        }
        None if is_after_last_module(p) => {
            p.warn(start, IGNORED_TAIL.to_owned());
            return skip(p, p.find(start, TokenSet::new(&[])) - start);
        }
        None if !has_items(p) => return stray_text(p),
        None => {
            let message = "This is outside any module. Put `Name DEFINITIONS ::= BEGIN` before it and `END` after it.";
            p.note(start, MISSING_MODULE_HEADER, message.to_owned());
        }
    }
    if p.grammar != Grammar::Acn {
        imports::exports_and_imports(p);
    }
    while at_item(p) || (p.pos() == start && at_header(p)) {
        super::item(p);
    }
    if !p.eat(EndKw) && header_end.is_some() {
        p.error_behind("The module has no `END`. Add it after the last definition.".to_owned());
        p.back_in_step();
    }
}

/// Whether the module goes on here.
pub(crate) fn at_item(p: &Parser) -> bool {
    !matches!(p.nth(0), Eof | EndKw) && !at_header(p)
}

/// asn1scc ignores all that follows. Under X.680 a definition there is still taken for a mistake.
fn is_after_last_module(p: &Parser) -> bool {
    let marks = if p.grammar == Grammar::Asn1 { &[DefinitionsKw, BeginKw, Assign][..] } else { &[DefinitionsKw] };
    p.pos() > 0 && p.kind_at(p.pos() - 1) == EndKw && p.kind_at(p.find(p.pos(), TokenSet::new(marks))) == Eof
}

fn has_items(p: &Parser) -> bool {
    let item_mark = if p.grammar == Grammar::Acn { LBracket } else { Assign };
    !matches!(p.kind_at(p.find(p.pos(), HEADER_MARK.with(&[item_mark]))), EndKw | Eof)
}

/// Text with neither a header nor a definition, up to the next `END`.
fn stray_text(p: &mut Parser) {
    let start = p.pos();
    p.note(start, SYNTAX_ERROR, "Expected a module: `Name DEFINITIONS ::= BEGIN ... END`.".to_owned());
    skip(p, p.find(start, HEADER_MARK) + 1 - start);
}

/// `Name { 1 2 } DEFINITIONS`.
pub(super) fn at_header(p: &Parser) -> bool {
    let mut n = 1;
    if p.nth(n) == LBrace {
        n += braces_len(p, n);
        n += usize::from(p.nth(n) == CString);
    }
    p.at_any(NAME) && p.nth(n) == DefinitionsKw
}

/// Where the header that starts here ends, even if one of its words is missing or doubled.
fn header_end(p: &Parser) -> Option<usize> {
    let marks = std::iter::successors(Some(p.find(p.pos(), HEADER_MARK)), |&at| Some(p.find(at + 1, HEADER_MARK)));
    let marks: Vec<usize> = marks.take(4).collect();
    let is_macro = |at: usize| at > 0 && p.text_at(at - 1) == "MACRO";
    match marks.iter().map(|&at| p.kind_at(at)).collect::<Vec<_>>()[..] {
        [DefinitionsKw | Assign | BeginKw, DefinitionsKw | Assign | BeginKw, Assign, BeginKw]
            if !is_macro(marks[2]) =>
        {
            Some(marks[3] + 1)
        }
        [DefinitionsKw, Assign | BeginKw, BeginKw, _] => Some(marks[2] + 1),
        [DefinitionsKw, Assign | BeginKw, ..] => Some(marks[1] + 1),
        [Assign, BeginKw, ..] if !is_macro(marks[0]) => Some(marks[1] + 1),
        [DefinitionsKw | BeginKw, ..] => Some(marks[0] + 1),
        _ => None,
    }
}

fn header(p: &mut Parser) {
    let is_acn = p.grammar == Grammar::Acn;
    if !at_header(p) {
        skip_preamble(p);
    }
    p.node(if is_acn { AcnModuleHeader } else { ModuleHeader }, |p| {
        if p.at(Lower) {
            wrong_case(p, p.pos(), "a module");
        }
        if p.at_any(NAME) {
            bump_name(p, if is_acn { NameRef } else { Name });
        } else {
            p.unexpected("the module's name");
        }
        if !is_acn && p.at(LBrace) {
            braces(p);
            p.eat(CString);
        }
        expect_past_one(p, DefinitionsKw);
        if !is_acn {
            defaults(p);
        }
        expect_past_one(p, Assign);
        expect_past_one(p, BeginKw);
        if !p.at(Eof) {
            p.unexpected("a definition");
            skip_rest(p);
        }
    });
}

/// Skips lines before the one on which the module's name stands.
fn skip_preamble(p: &mut Parser) {
    let definitions = landmark(p, p.pos());
    let name = head(p, p.pos(), definitions);
    if name > p.pos() && p.kind_at(name) == Upper && matches!(p.kind_at(name + 1), DefinitionsKw | LBrace) {
        p.unexpected("a module's name and `DEFINITIONS`");
        skip(p, name - p.pos());
    }
}

fn defaults(p: &mut Parser) {
    if p.at(Upper) && p.nth(1) == InstructionsKw {
        p.bump();
        p.bump();
    }
    if p.eat_any(&[ExplicitKw, ImplicitKw, AutomaticKw]) {
        p.expect(TagsKw);
    } else if p.at(TagsKw) || p.nth(1) == TagsKw {
        p.unexpected("`EXPLICIT`, `IMPLICIT` or `AUTOMATIC`");
        skip(p, if p.at(TagsKw) { 1 } else { 2 });
    }
    if p.eat(ExtensibilityKw) {
        p.expect(ImpliedKw);
    }
}
