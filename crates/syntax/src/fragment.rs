//! Giving structure to tokens once their meaning is known.

use crate::{Grammar, SyntaxKind, SyntaxNode, TokenList, grammar, parser::Parser, tree};

/// What to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    Type,
    Value,
    /// A type or a value.
    Arg,
    /// `{ a 1, b 2 }`.
    ValueList,
    /// `{ a | b, ... }`.
    Set,
}

#[derive(Clone, Debug)]
pub struct Fragment {
    /// The entry's own node. Its tree has no trivia, and starts at offset 0 with the first token.
    pub node: Option<SyntaxNode>,
    pub consumed: usize,
    /// Each mistake, with the index of its token in the list.
    pub errors: Vec<(usize, String)>,
}

/// Reads one `entry` from token `start` on and stops, in time linear in what it reads.
pub fn parse_prefix(tokens: &TokenList, start: usize, entry: Entry) -> Fragment {
    let list = &tokens.0;
    let rest = list.tokens.get(start..).unwrap_or_default();
    // A list does not know its dialect, so it gets the lenient one.
    let mut parser = Parser::new(&list.text, rest, Grammar::Asn1scc);
    grammar::fragment(&mut parser, entry);
    let consumed = parser.pos();
    let (events, problems) = parser.finish();
    let green = tree::first_child(&tree::build(SyntaxKind::Error, events, &list.text, rest, &[]));
    let last = tokens.len().saturating_sub(1);
    let errors = problems.into_iter().filter(|it| !it.is_warning).map(|it| ((start + it.token).min(last), it.message));
    let node = green.map(SyntaxNode::new_root).filter(|node| node.kind() != SyntaxKind::Error);
    Fragment { node, consumed, errors: errors.collect() }
}
