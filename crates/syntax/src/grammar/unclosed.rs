//! Telling from the indentation which `}` is missing. By count alone it always seems to be the outermost.

use crate::{SyntaxKind::*, parser::Parser};

/// Consumes the `}` that matches the `{` at token `open`.
pub(super) fn close_brace(p: &mut Parser, open: usize) {
    if p.eat(RBrace) {
        return;
    }
    let is_reported = p.is_in_step() && !p.is_on_trial();
    match is_reported.then(|| last_of_unclosed(p, open)).flatten() {
        Some(last) => p.expected_after(last, "`}`"),
        None => _ = p.expect(RBrace),
    }
}

/// Finds a `{` whose `}` stands further left than the line it opens on, and returns the last token that is
/// indented as if inside it.
fn last_of_unclosed(p: &Parser, outermost: usize) -> Option<usize> {
    let mut open = Vec::new();
    let mut line_indent = 0;
    for at in outermost..p.pos() {
        line_indent = p.indent_at(at).unwrap_or(line_indent);
        match p.kind_at(at) {
            LBrace => open.push((at, line_indent)),
            RBrace => {
                let (brace, indent) = open.pop()?;
                if p.indent_at(at).is_some_and(|closer| closer < indent) {
                    let after = (brace + 1..=at).find(|&it| p.indent_at(it).is_some_and(|line| line <= indent))?;
                    return Some(after - 1);
                }
            }
            _ => {}
        }
    }
    None
}
