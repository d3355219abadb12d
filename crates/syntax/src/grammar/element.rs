//! Element sets and subtype elements (X.680 50 and 51).

use super::{
    constraint::constraint,
    list::List,
    name::lower_name,
    recovery::{close, skip_until},
    ty::{Reading, ty},
    value::{type_or_value, value},
};
use crate::{
    SyntaxKind::{self, *},
    kind::TokenSet,
    parser::{CompletedMarker, Parser},
};

const COMPONENTS: List = List {
    entry: "a member's name",
    close: RBrace,
    recovery: TokenSet::new(&[RParen]),
    may_be_empty: false,
    at_entry: |p| p.at(Lower) || p.at(Upper),
    at_sure_entry: |p| p.at(Lower),
};

/// `{ a | b, ... }`.
pub(super) fn set(p: &mut Parser) {
    p.node(Set, |p| {
        if !p.expect(LBrace) {
            return;
        }
        if !p.at(RBrace) {
            element_sets(p);
        }
        if !p.at(RBrace) && !p.at(Eof) {
            p.unexpected("`|` or `}`");
            skip_until(p, |_| false);
        }
        p.expect(RBrace);
    });
}

/// `root, ..., additions`.
pub(super) fn element_sets(p: &mut Parser) {
    p.node(ElementSets, |p| {
        if !p.at(Ellipsis) {
            union(p);
            if p.at(Ellipsis) {
                p.error("Write a range with two dots, or put `,` before an extension marker.".to_owned());
            } else if p.at(Comma) && p.nth(1) == Ellipsis {
                p.bump();
            }
        }
        if p.eat(Ellipsis) && p.eat(Comma) {
            p.node(Additions, |p| _ = union(p));
        }
    });
}

fn union(p: &mut Parser) -> Option<CompletedMarker> {
    if p.at(AllKw) {
        return Some(p.node(AllExceptElement, |p| {
            p.bump();
            p.expect(ExceptKw);
            element(p);
        }));
    }
    chain(p, UnionElement, [Pipe, UnionKw], |p| chain(p, IntersectionElement, [Caret, IntersectionKw], except))
}

/// One operand, or a flat `node` of several.
fn chain(
    p: &mut Parser,
    node: SyntaxKind,
    operators: [SyntaxKind; 2],
    operand: fn(&mut Parser) -> Option<CompletedMarker>,
) -> Option<CompletedMarker> {
    let first = operand(p)?;
    if !operators.contains(&p.current()) {
        return Some(first);
    }
    Some(first.wrap(p, node, |p| {
        while p.eat_any(&operators) {
            operand(p);
        }
    }))
}

fn except(p: &mut Parser) -> Option<CompletedMarker> {
    let first = element(p)?;
    if !p.at(ExceptKw) {
        return Some(first);
    }
    Some(first.wrap(p, ExceptElement, |p| {
        p.bump();
        element(p);
    }))
}

fn element(p: &mut Parser) -> Option<CompletedMarker> {
    Some(match p.current() {
        LParen => after_keyword(p, ParenElement, |p| {
            union(p);
            close(p, LParen, RParen);
        }),
        SizeKw => size_element(p),
        FromKw => after_keyword(p, FromElement, constraint),
        PatternKw => after_keyword(p, PatternElement, value),
        IncludesKw => after_keyword(p, TypeElement, ty),
        SettingsKw => after_keyword(p, SettingsElement, |p| {
            if !p.eat(CString) {
                p.expected("a string");
            }
        }),
        WithKw if p.nth(1) == ComponentKw => after_keyword(p, WithComponentElement, |p| {
            p.bump();
            constraint(p);
        }),
        WithKw => after_keyword(p, WithComponentsElement, with_components),
        MinKw => {
            let lower = after_keyword(p, LowerBound, |p| _ = p.eat(Lt));
            lower.wrap(p, RangeElement, rest_of_range)
        }
        _ => return type_value_or_range(p),
    })
}

fn after_keyword(p: &mut Parser, node: SyntaxKind, rest: fn(&mut Parser)) -> CompletedMarker {
    p.node(node, |p| {
        p.bump();
        rest(p);
    })
}

pub(super) fn size_element(p: &mut Parser) -> CompletedMarker {
    after_keyword(p, SizeElement, constraint)
}

fn type_value_or_range(p: &mut Parser) -> Option<CompletedMarker> {
    let Some((first, reading)) = type_or_value(p) else {
        p.expected("a value, a range or another constraint");
        return None;
    };
    Some(if reading != Reading::Type && (p.at(DotDot) || p.at(Lt)) {
        first.wrap(p, LowerBound, |p| _ = p.eat(Lt)).wrap(p, RangeElement, rest_of_range)
    } else {
        first.wrap(p, if reading == Reading::Value { ValueElement } else { TypeElement }, |_| {})
    })
}

/// `..<upper`.
fn rest_of_range(p: &mut Parser) {
    p.expect(DotDot);
    p.node(UpperBound, |p| {
        p.eat(Lt);
        if !p.eat(MaxKw) {
            value(p);
        }
    });
}

/// `COMPONENTS { ..., a (1) PRESENT }`.
fn with_components(p: &mut Parser) {
    p.expect(ComponentsKw);
    if !p.expect(LBrace) && !p.at(Ellipsis) && !p.at(Lower) {
        return;
    }
    if p.eat(Ellipsis) {
        if p.eat(RBrace) {
            return;
        }
        p.expect(Comma);
    }
    COMPONENTS.until_close(p, |p| {
        p.node(ComponentConstraint, |p| {
            lower_name(p, NameRef, "a member");
            if p.at(LParen) {
                constraint(p);
            }
            p.eat_any(&[PresentKw, AbsentKw, OptionalKw]);
        });
    });
}
