//! Stepping over what cannot be read.

use crate::{
    SyntaxKind::{self, *},
    error::quoted,
    parser::Parser,
};

/// How far to look for a closing bracket. The bound keeps many unclosed ones from taking quadratic time.
const CLOSER_REACH: usize = 64;

/// Wraps the next `count` tokens in an `Error` node.
pub(super) fn skip(p: &mut Parser, count: usize) {
    p.node(Error, |p| (0..count).for_each(|_| p.bump()));
}

/// Wraps everything before the fence in an `Error` node.
pub(super) fn skip_rest(p: &mut Parser) {
    p.node(Error, |p| {
        while p.nth(0) != Eof {
            p.bump();
        }
    });
}

/// Skips tokens, and whole groups in brackets, up to one that `stops` or a `}` that closes something outside.
pub(super) fn skip_until(p: &mut Parser, stops: impl Fn(&Parser) -> bool) {
    p.node(Error, |p| {
        while !p.at(Eof) && !p.at(RBrace) && !stops(p) {
            let count = match p.current() {
                LBrace => braces_len(p, 0),
                LParen => closer_distance(p, 1, LParen, RParen).map_or(1, |distance| distance + 1),
                _ => 1,
            };
            (0..count).for_each(|_| p.bump());
        }
    });
}

/// The number of tokens in the braces that open at the `n`th token. Unclosed ones end before the next `::=`.
pub(super) fn braces_len(p: &Parser, n: usize) -> usize {
    let (mut len, mut depth) = (1, 1_usize);
    while depth > 0 {
        match p.nth(n + len) {
            LBrace => depth += 1,
            RBrace => depth -= 1,
            Assign | Eof => break,
            _ => {}
        }
        len += 1;
    }
    len
}

/// Consumes the bracket that closes a group, and anything in the way if the bracket is near.
pub(super) fn close(p: &mut Parser, open: SyntaxKind, close: SyntaxKind) {
    if p.eat(close) {
        return;
    }
    let Some(distance) = closer_distance(p, 0, open, close) else {
        p.expect(close);
        return;
    };
    p.unexpected(&quoted(close.spelling().unwrap_or_default()));
    skip(p, distance);
    p.bump();
}

fn closer_distance(p: &Parser, from: usize, open: SyntaxKind, close: SyntaxKind) -> Option<usize> {
    let mut depth = 0_usize;
    for n in from..CLOSER_REACH {
        match p.nth(n) {
            kind if kind == close && depth == 0 => return Some(n),
            kind if kind == open || kind == LBrace => depth += 1,
            kind if kind == close || kind == RBrace => depth = depth.checked_sub(1)?,
            Eof => break,
            _ => {}
        }
    }
    None
}

/// Like `expect`, but steps over one token that is in the way.
pub(super) fn expect_past_one(p: &mut Parser, kind: SyntaxKind) -> bool {
    if !p.at(kind) && p.nth(1) == kind && !matches!(p.current(), Comma | RBrace | RParen) {
        p.unexpected(&quoted(kind.spelling().unwrap_or_default()));
        skip(p, 1);
    }
    p.expect(kind)
}
