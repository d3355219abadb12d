//! Whether a space stands between two atoms on one line.

use super::atoms::Atom;
use crate::{Parse, SyntaxKind::*, SyntaxNode, lexer};

pub(super) fn has_space(left: &Atom, right: &Atom, source: &Parse) -> bool {
    wants_space(left, right) || (!right.before.is_empty() && would_merge(left, right, source))
}

fn wants_space(left: &Atom, right: &Atom) -> bool {
    let (left_parent, right_parent) = (left.parent_kind(), right.parent_kind());
    let is_angled = |parent| matches!(parent, AcnParamList | AcnArgList);
    match (left.kind(), right.kind()) {
        (_, Comment) => true,
        (_, Comma | Semicolon | RParen) => false,
        (Comment | Comma, _) => true,
        (LBracket, LBracket) | (RBracket, RBracket) if left_parent == right_parent => false,
        (LBracket, _) => left_parent == VersionGroup,
        (_, RBracket) => right_parent == VersionGroup,
        (LBrace, RBrace) => false,
        (LBrace, _) => !left.first.parent().is_some_and(|node| is_snug(&node)),
        (_, RBrace) => !right.first.parent().is_some_and(|node| is_snug(&node)),
        (RBrace, LBrace) if right_parent == RelationConstraint => false,
        (LParen | At | Dot | DotDot, _) | (_, Dot | DotDot) => false,
        (Ellipsis, _) if left_parent == AtPath => false,
        // `iso(1)`, but not the member's constraint in `WITH COMPONENTS { id (1) }`.
        (Lower, LParen) => !matches!(right_parent, NamedNumber | Braces),
        (_, LBrace) if right_parent == Symbol => false,
        (Minus | Plus | Bang, _) if matches!(left_parent, Literal | AcnUnaryExpr) => false,
        (Minus | Plus, Number | Real) => left_parent != Braces,
        (_, Colon) => !matches!(right_parent, AcnParam | VersionGroup | EncodingInstruction),
        (Colon, _) => left_parent != AcnParam,
        (_, EqEq) => right_parent != AcnTest,
        (EqEq, _) => left_parent != AcnTest,
        (Lt, _) => !is_angled(left_parent) && left_parent != UpperBound,
        (_, Lt) => right_parent != LowerBound,
        (_, Gt) => !is_angled(right_parent),
        _ => true,
    }
}

/// `{Objects}` and `{@id}`, as the standards write them.
fn is_snug(node: &SyntaxNode) -> bool {
    let mut kinds = node.children_with_tokens().map(|it| it.kind()).filter(|&kind| kind != Whitespace).skip(1);
    matches!(
        (node.kind(), kinds.next(), kinds.next()),
        (RelationConstraint, ..) | (Braces, Some(Upper), Some(RBrace)) | (Braces, Some(At), _)
    )
}

/// As `- -1` would, into a comment.
fn would_merge(left: &Atom, right: &Atom, source: &Parse) -> bool {
    let joined = [&source.text[left.range], &source.text[right.range]].concat();
    let lexed = lexer::lex(&joined, source.grammar);
    !lexed.tokens.iter().chain(&lexed.trivia).any(|token| token.range.end() == left.range.len())
}
