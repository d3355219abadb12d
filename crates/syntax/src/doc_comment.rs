//! The comment that describes a definition.

use std::iter::successors;

use crate::{SyntaxKind::*, SyntaxNode, SyntaxToken};

/// The comment of an assignment, member, item, or ACN entry or child, without its markers: the run of comment
/// lines directly above, and then the comment that ends its line.
pub fn doc_comment(node: &SyntaxNode) -> Option<String> {
    let first = node.first_token()?;
    let own = after_opening_brace(node, &first).or_else(|| trailing(&node.last_token()?));
    non_empty(&[above(&first), own].into_iter().flatten().collect::<Vec<_>>().join("\n"))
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
            0 if token.kind() == Comment && is_continuation(&token) => break,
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
    let comments: Vec<SyntaxToken> = rest.filter(|token| token.kind() == Comment).collect();
    let further = successors(comment_below(comments.last()?), comment_below).take_while(is_continuation);
    let lines = [join(comments.into_iter())].into_iter().chain(further.map(|it| strip_markers(it.text())));
    non_empty(&lines.collect::<Vec<_>>().join("\n"))
}

/// The comment that starts the next line.
fn comment_below(comment: &SyntaxToken) -> Option<SyntaxToken> {
    comment.next_token().filter(|gap| line_breaks(gap) == 1)?.next_token().filter(|next| next.kind() == Comment)
}

/// The white space that a line starts with, if the token is its first.
fn indent(token: &SyntaxToken) -> Option<usize> {
    let Some(gap) = token.prev_token() else { return Some(0) };
    let width = |blank: char| if blank == '\t' { 8 } else { 1 };
    (line_breaks(&gap) > 0).then(|| gap.text().chars().rev().take_while(|it| !"\r\n".contains(*it)).map(width).sum())
}

/// Whether a comment on a line of its own goes on with one that trails the code above. It then stands further in
/// than that code, and than the code below.
fn is_continuation(comment: &SyntaxToken) -> bool {
    /// Each line of a run asks this, so the search must be short.
    const MAX_TOKENS: usize = 200;
    let Some(own) = indent(comment).filter(|&own| own > 0) else { return false };
    let mut later = successors(comment.next_token(), SyntaxToken::next_token).take(MAX_TOKENS);
    if later.find(|token| !token.kind().is_trivia()).and_then(|code| indent(&code)).is_some_and(|next| next >= own) {
        return false;
    }
    let earlier = successors(comment.prev_token(), SyntaxToken::prev_token).take(MAX_TOKENS);
    let mut run = earlier.take_while(|token| line_breaks(token) < 2).filter(|token| token.kind() != Whitespace);
    let trailing = run.find(|token| token.kind() != Comment || indent(token).is_none());
    trailing.is_some_and(|it| it.kind() == Comment)
        && run.find_map(|token| indent(&token)).is_some_and(|code| code < own)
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
    // Such a line is a note for the schema's authors, or a licence.
    let is_note = comment.starts_with("--!");
    if is_unit || is_ruler || is_note { String::new() } else { text.trim().to_owned() }
}

fn non_empty(text: &str) -> Option<String> {
    Some(text.trim()).filter(|it| !it.is_empty()).map(str::to_owned)
}
