//! Where a broken assignment ends. Every assignment has a `::=`; layout says which token before it is the name.

use super::name::NAME;
use crate::{SyntaxKind::*, kind::TokenSet, parser::Parser};

const LANDMARK: TokenSet = TokenSet::new(&[Assign, DefinitionsKw, EndKw, EncodingControlKw]);

/// The next token from `from` on that cannot be inside an assignment's body, or the end.
pub(super) fn landmark(p: &Parser, mut from: usize) -> usize {
    loop {
        let at = p.find(from, LANDMARK);
        let is_misplaced = match p.kind_at(at) {
            EndKw => !is_module_end(p, at),
            EncodingControlKw => p.indent_at(at).is_none(),
            _ => false,
        };
        if !is_misplaced {
            return at;
        }
        from = at + 1;
    }
}

pub(super) fn is_module_end(p: &Parser, end: usize) -> bool {
    p.indent_at(end).is_some() || p.kind_at(end + 1) == Eof || p.kind_at(end + 2) == DefinitionsKw
}

/// The end of the item that starts here, in which a trial went wrong at token `mistake`.
pub(super) fn item_end(p: &Parser, mistake: usize) -> usize {
    let start = p.pos();
    let own = landmark(p, start);
    if p.kind_at(own) == Assign {
        let head = head(p, start, own);
        let is_next_type = head + 1 == own && is_outdented(p, head, start);
        if head > start && p.indent_at(head).is_some() && p.kind_at(head) != Assign && (mistake <= own || is_next_type)
        {
            return head;
        }
    } else if own > start {
        return head(p, start, own).max(start + 1);
    }

    let (mut floor, mut open) = (own + 1, 0);
    loop {
        let next = landmark(p, floor);
        open += brace_balance(p, floor, next);
        if p.kind_at(next) != Assign || !is_stray_assign(p, floor, next, open) {
            return head(p, floor, next);
        }
        floor = next + 1;
    }
}

/// Whether the `::=` at `assign` is a slip inside the current item, which has `open` braces open there.
fn is_stray_assign(p: &Parser, floor: usize, assign: usize, open: isize) -> bool {
    let shares_line = (floor..=assign).all(|at| p.indent_at(at).is_none());
    let end = landmark(p, assign + 1);
    let is_member = p.kind_at(assign - 1) == Lower && p.indent_at(assign - 1).is_some();
    let ends_line = (assign + 1..=end).any(|at| p.indent_at(at).is_some());
    (open > 0 && (is_member || brace_balance(p, assign, end) < 0)) || (shares_line && ends_line)
}

fn brace_balance(p: &Parser, from: usize, to: usize) -> isize {
    (from..to).map(|at| isize::from(p.kind_at(at) == LBrace) - isize::from(p.kind_at(at) == RBrace)).sum()
}

/// Whether token `at` starts a line no further right than the item at `start`.
pub(super) fn is_outdented(p: &Parser, at: usize, start: usize) -> bool {
    p.indent_at(at).is_some_and(|indent| indent <= p.indent_at(start).unwrap_or(0))
}

/// The first token, from `floor` on, of what `landmark` belongs to.
pub(super) fn head(p: &Parser, floor: usize, landmark: usize) -> usize {
    if !matches!(p.kind_at(landmark), Assign | DefinitionsKw) {
        return landmark;
    }
    let is_name = |at: usize| NAME.contains(p.kind_at(at));
    let last = before_braces(p, floor, landmark).unwrap_or(landmark);
    let mut line_starts = (floor..=last).rev().filter(|&at| p.indent_at(at).is_some());
    match line_starts.next() {
        Some(line) if is_name(line) => line,
        // A head of several lines starts in the margin, unless the item before ends there.
        Some(line) => {
            line_starts.find(|&at| is_outdented(p, at, p.pos())).filter(|&at| p.kind_at(at) != RBrace).unwrap_or(line)
        }
        None => (floor..last).rev().take(1).find(|&at| is_name(at)).unwrap_or(landmark),
    }
}

/// The `{` of the parameters or the identifier directly before `landmark`, if a name precedes it.
fn before_braces(p: &Parser, floor: usize, landmark: usize) -> Option<usize> {
    let close = landmark.checked_sub(1).filter(|&at| p.kind_at(at) == RBrace)?;
    let open = (floor..close).rfind(|&at| matches!(p.kind_at(at), LBrace | RBrace))?;
    (open > floor && p.kind_at(open) == LBrace && NAME.contains(p.kind_at(open - 1))).then_some(open)
}
