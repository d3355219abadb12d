//! The comment that describes a definition.

use std::iter::successors;

use crate::{SyntaxKind::*, SyntaxNode, SyntaxToken};

/// The comment of an assignment, member, item, or ACN entry or child, without its markers: the run of comment
/// lines directly above, or else the comment that ends its line.
pub fn doc_comment(node: &SyntaxNode) -> Option<String> {
    let first = node.first_token()?;
    above(&first).or_else(|| after_opening_brace(node, &first)).or_else(|| trailing(&node.last_token()?))
}

fn line_breaks(token: &SyntaxToken) -> usize {
    if token.kind() != Whitespace {
        return 0;
    }
    let count = |c| token.text().matches(c).count();
    count('\n').max(count('\r'))
}

fn above(first: &SyntaxToken) -> Option<String> {
    let mut lines = Vec::new();
    let mut line = Vec::new();
    for token in successors(first.prev_token(), SyntaxToken::prev_token) {
        if !token.kind().is_trivia() {
            // These comments trail the code before them.
            line.clear();
            break;
        }
        match line_breaks(&token) {
            0 if token.kind() == Comment => line.push(token),
            0 => {}
            1 => lines.push(join(line.drain(..).rev())),
            _ => break,
        }
    }
    lines.push(join(line.into_iter().rev()));
    lines.reverse();
    non_empty(&lines.join("\n"))
}

/// `Header ::= SEQUENCE { -- comment`.
fn after_opening_brace(node: &SyntaxNode, first: &SyntaxToken) -> Option<String> {
    let line = successors(Some(first.clone()), SyntaxToken::next_token)
        .take_while(|token| line_breaks(token) == 0 && token.text_range().end() <= node.text_range().end());
    trailing(&line.filter(|token| !token.kind().is_trivia()).last().filter(|token| token.kind() == LBrace)?)
}

fn trailing(last: &SyntaxToken) -> Option<String> {
    let rest = successors(last.next_token(), SyntaxToken::next_token)
        .take_while(|token| line_breaks(token) == 0 && (token.kind().is_trivia() || token.kind() == Comma));
    non_empty(&join(rest.filter(|token| token.kind() == Comment)))
}

/// The text of the comments on one line.
fn join(comments: impl Iterator<Item = SyntaxToken>) -> String {
    let texts: Vec<String> = comments.map(|it| strip_markers(it.text())).filter(|it| !it.is_empty()).collect();
    texts.join(" ")
}

fn strip_markers(comment: &str) -> String {
    if let Some(block) = comment.strip_prefix("/*") {
        let lines = block.trim_end_matches("*/").lines().map(|line| line.trim().trim_matches('*').trim());
        return lines.collect::<Vec<_>>().join("\n").trim().to_owned();
    }
    let is_unit = comment.starts_with("--{") && comment.ends_with("}--");
    let text = comment.trim_end().trim_matches('-');
    let is_ruler = text.chars().all(|c| "-=*#_ \t".contains(c));
    if is_unit || is_ruler { String::new() } else { text.trim().to_owned() }
}

fn non_empty(text: &str) -> Option<String> {
    Some(text.trim()).filter(|it| !it.is_empty()).map(str::to_owned)
}
