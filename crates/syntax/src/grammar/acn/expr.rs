//! The arithmetic of constants, and the conditions of `present-when`.

use super::spec::path;
use crate::{
    SyntaxKind::{self, *},
    grammar::recovery::close,
    parser::{CompletedMarker, Parser},
};

const COMPARISON: u8 = 4;
const POWER: u8 = 7;

#[derive(Clone, Copy, PartialEq)]
enum Context {
    Constant,
    Condition,
}

pub(super) fn sum(p: &mut Parser) {
    binary(p, Context::Constant, 0);
}

pub(super) fn condition(p: &mut Parser) {
    binary(p, Context::Condition, 0);
}

pub(super) fn is_operator(kind: SyntaxKind) -> bool {
    precedence(kind, Context::Condition).is_some()
}

fn precedence(operator: SyntaxKind, context: Context) -> Option<u8> {
    match (operator, context) {
        (OrKw, Context::Condition) => Some(1),
        (AndKw, Context::Condition) => Some(2),
        (EqEq | BangEq, Context::Condition) => Some(3),
        (Lt | LtEq | Gt | GtEq, Context::Condition) => Some(COMPARISON),
        (Plus | Minus, _) => Some(5),
        (Star | Slash | Percent, _) => Some(6),
        (CaretCaret, Context::Constant) => Some(POWER),
        _ => None,
    }
}

/// An expression whose operators all bind tighter than `floor`.
fn binary(p: &mut Parser, context: Context, floor: u8) {
    let Some(mut left) = operand(p, context) else { return };
    let mut previous = None;
    while let Some(level) = precedence(p.current(), context).filter(|&level| level > floor) {
        if level == COMPARISON && previous == Some(COMPARISON) {
            p.error("Comparisons do not chain. Join two of them with `and`.".to_owned());
        }
        previous = Some(level);
        left = left.wrap(p, AcnBinaryExpr, |p| {
            p.bump();
            // Powers group to the right.
            binary(p, context, level - u8::from(level == POWER));
        });
    }
}

fn operand(p: &mut Parser, context: Context) -> Option<CompletedMarker> {
    Some(match (p.current(), context) {
        (Number, _) | (Real, Context::Condition) => p.leaf(Literal),
        (Upper, _) | (Lower, Context::Condition) => path(p),
        (Plus | Minus, _) | (Bang, Context::Condition) => p.node(AcnUnaryExpr, |p| {
            p.bump();
            operand(p, context);
        }),
        (LParen, _) => p.node(AcnParenExpr, |p| {
            p.bump();
            binary(p, context, 0);
            close(p, LParen, RParen);
        }),
        _ => {
            p.expected(if context == Context::Constant { "an integer or a constant" } else { "a field or a number" });
            return None;
        }
    })
}
