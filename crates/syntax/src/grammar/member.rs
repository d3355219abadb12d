//! The members of SEQUENCE, SET and CHOICE (X.680 25, 27, 29).

use super::{
    list::List,
    name::lower_name,
    recovery::skip,
    ty::{TYPE_FIRST, at_type, ty},
    value::value,
};
use crate::{
    SyntaxKind::*,
    error::{nearest, quoted},
    kind::TokenSet,
    parser::Parser,
};

const MEMBERS: List = List {
    entry: "a member, such as `name INTEGER`",
    close: RBrace,
    recovery: TokenSet::EMPTY,
    may_be_empty: true,
    at_entry: |p| matches!(p.current(), Lower | Ellipsis | ComponentsKw) || at_type(p),
    at_sure_entry: |p| nth_is_sure(p, 0),
};

const ALTERNATIVES: List = List { entry: "an alternative, such as `name INTEGER`", may_be_empty: false, ..MEMBERS };

const GROUP: List = List { close: RBracket, may_be_empty: false, ..MEMBERS };

/// Whether a member plainly starts at the `n`th token.
pub(super) fn nth_is_sure(p: &Parser, n: usize) -> bool {
    match (p.nth(n), p.nth(n + 1)) {
        (Lower, next) => TYPE_FIRST.contains(next),
        (Ellipsis, Comma | RBrace) | (ComponentsKw, OfKw) | (LBracket, LBracket) => true,
        _ => false,
    }
}

pub(super) fn members(p: &mut Parser) {
    let is_choice = p.at(ChoiceKw);
    p.bump();
    if is_choice { ALTERNATIVES } else { MEMBERS }.in_braces(p, |p| entry(p, is_choice));
}

fn entry(p: &mut Parser, is_choice: bool) {
    match (p.current(), p.nth(1)) {
        (Ellipsis, _) => extension_marker(p),
        (first, _) if !matches!(first, Lower | LBracket) && nth_is_sure(p, 1) && p.nth(1) != LBracket => {
            p.unexpected(MEMBERS.entry);
            skip(p, 1);
        }
        (ComponentsKw, _) => _ = p.node(ComponentsOf, components_of),
        (LBracket, LBracket) => _ = p.node(VersionGroup, |p| version_group(p, is_choice)),
        (LBracket, Lower) if TYPE_FIRST.contains(p.nth(2)) => _ = p.node(VersionGroup, |p| version_group(p, is_choice)),
        _ => _ = p.node(Member, |p| member(p, is_choice)),
    }
}

fn member(p: &mut Parser, is_choice: bool) {
    let is_named = p.at(Lower) && p.nth(1) != Lt;
    if is_named || (p.at(Upper) && !p.nth_is_word(1, DefinedKw) && TYPE_FIRST.contains(p.nth(1))) {
        lower_name(p, Name, "a member");
    } else {
        p.error(format!("Expected a member's name before {}, as in `name INTEGER`.", quoted(p.text())));
    }
    ty(p);
    if is_choice && (p.at(OptionalKw) || p.at(DefaultKw)) {
        p.error(format!("An alternative of a CHOICE cannot be `{}`. Remove it.", p.text()));
    }
    presence(p, value);
}

/// `OPTIONAL`, or `DEFAULT` and what `default` reads.
pub(super) fn presence(p: &mut Parser, default: fn(&mut Parser)) {
    if p.eat(DefaultKw) {
        default(p);
    } else if !p.eat(OptionalKw)
        && matches!(p.current(), Upper | Lower)
        && !p.at_line_start()
        && let Some(word) = nearest(p.text(), &["OPTIONAL", "DEFAULT"])
    {
        p.error(format!("Expected `,` or `}}`, found {}. Write `{word}`.", quoted(p.text())));
        skip(p, 1);
    }
}

fn components_of(p: &mut Parser) {
    p.bump();
    p.expect(OfKw);
    ty(p);
}

/// `[[ 2: a A, b B ]]`.
fn version_group(p: &mut Parser, is_choice: bool) {
    p.bump();
    p.expect(LBracket);
    if p.eat(Number) {
        p.expect(Colon);
    }
    GROUP.entries(p, |p| entry(p, is_choice));
    if !(p.eat(RBracket) && p.eat(RBracket)) {
        p.expected("`]]`");
    }
}

pub(super) fn extension_marker(p: &mut Parser) {
    p.node(ExtensionMarker, |p| {
        p.bump();
        exception(p);
    });
}

/// `! 1`, or `! Type : value` (X.680 53).
pub(super) fn exception(p: &mut Parser) {
    if p.at(Bang) {
        p.node(Exception, |p| {
            p.bump();
            value(p);
        });
    }
}
