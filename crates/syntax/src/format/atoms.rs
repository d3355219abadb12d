//! The pieces of text that the formatter moves but never changes.

use crate::{NodeOrToken, Parse, SyntaxElement, SyntaxKind, SyntaxKind::*, SyntaxToken, TextRange, TextSize};

/// A token, a comment, or a whole item that is left as it is.
pub(super) struct Atom {
    pub(super) first: SyntaxToken,
    pub(super) range: TextRange,
    /// The white space before it.
    pub(super) before: TextRange,
    /// The white space around it stays too.
    pub(super) is_broken: bool,
}

impl Atom {
    pub(super) fn kind(&self) -> SyntaxKind {
        if self.range == self.first.text_range() && !self.is_broken { self.first.kind() } else { Error }
    }

    pub(super) fn parent_kind(&self) -> SyntaxKind {
        self.first.parent().map_or(Error, |parent| parent.kind())
    }
}

/// Atoms hold on to their part of the tree, so a large file is laid out in runs of about this many.
const RUN: usize = 4096;

/// Gives `lay_out` runs that have no bearing on each other, and returns the last atom. Each run but the first starts
/// with the last atom of the run before; `lay_out` is told how many are done already.
pub(super) fn in_runs(source: &Parse, mut lay_out: impl FnMut(&[Atom], usize)) -> Option<Atom> {
    // The parser reports in the order of the text.
    let errors: Vec<TextSize> = source.errors().iter().filter(|it| !it.is_warning).map(|it| it.range.start()).collect();
    let (mut atoms, mut done) = (Vec::new(), 0);
    let push = |atoms: &mut Vec<Atom>, first: SyntaxToken, range: TextRange, is_broken: bool| {
        if first.kind() != Whitespace {
            let mark = if source.text.starts_with('\u{FEFF}') { TextSize::of('\u{FEFF}') } else { 0.into() };
            let start = atoms.last().map_or(mark.min(range.start()), |last: &Atom| last.range.end());
            atoms.push(Atom { first, range, before: TextRange::new(start, range.start()), is_broken });
        }
    };
    let parts = source.syntax().children_with_tokens().flat_map(|part| match &part {
        NodeOrToken::Node(node) if matches!(node.kind(), Module | AcnModule) => node.children_with_tokens().collect(),
        _ => vec![part],
    });
    for part in parts {
        let range = part.text_range();
        let has_error =
            errors.get(errors.partition_point(|&at| at < range.start())).is_some_and(|&at| at < range.end());
        let is_broken = has_error || part.kind() == Error;
        let starts_afresh = |last: &Atom| {
            let is_on_new_line = source.text[TextRange::new(last.range.end(), range.start())].contains(['\n', '\r']);
            is_on_new_line && last.kind() != Comment && (part.as_node().is_some() || part.kind() == Comment)
        };
        if atoms.len() >= RUN && atoms.last().is_some_and(starts_afresh) {
            lay_out(&atoms, std::mem::replace(&mut done, 1));
            atoms.drain(..atoms.len() - 1);
        }
        match part {
            NodeOrToken::Token(token) => push(&mut atoms, token, range, is_broken),
            NodeOrToken::Node(node) => {
                let mut tokens = node.descendants_with_tokens().filter_map(SyntaxElement::into_token);
                if is_broken || matches!(node.kind(), MacroDefinition | MacroUse | EncodingControl) {
                    tokens.next().into_iter().for_each(|first| push(&mut atoms, first, range, is_broken));
                } else {
                    tokens.for_each(|token| push(&mut atoms, token.clone(), token.text_range(), false));
                }
            }
        }
    }
    lay_out(&atoms, done);
    atoms.pop()
}
