//! Makes green nodes, sharing equal tokens and equal nodes of one child.
//!
//! Rowan's own builder shares more, but spends half of a parse on growing and rehashing its tables. These tables
//! have a fixed size, and forget an entry when another lands on it.

use std::hash::BuildHasher;

use rowan::{GreenNode, GreenToken, NodeOrToken};
use rustc_hash::FxBuildHasher;

use crate::SyntaxKind;

const MAX_SLOTS: usize = 4096;

type Element = NodeOrToken<GreenNode, GreenToken>;

pub(super) struct Builder {
    /// Each open node, and where its children start.
    open: Vec<(SyntaxKind, usize)>,
    children: Vec<Element>,
    /// The hash of the last child, if it is a token or a chain of nodes around one.
    last_hash: Option<u64>,
    tokens: Vec<Option<GreenToken>>,
    nodes: Vec<Option<GreenNode>>,
}

impl Builder {
    pub(super) fn new(events: usize) -> Builder {
        let slots = (events / 8).min(MAX_SLOTS).next_power_of_two();
        let (tokens, nodes) = (vec![None; slots], vec![None; slots]);
        Builder { open: Vec::new(), children: Vec::new(), last_hash: None, tokens, nodes }
    }

    pub(super) fn token(&mut self, kind: SyntaxKind, text: &str) {
        let hash = FxBuildHasher.hash_one(text);
        let token = match slot(&mut self.tokens, hash) {
            Some(token) if token.kind() == kind.into() && token.text() == text => token,
            slot => slot.insert(GreenToken::new(kind.into(), text)),
        };
        self.children.push(token.clone().into());
        self.last_hash = Some(hash);
    }

    pub(super) fn start_node(&mut self, kind: SyntaxKind) {
        self.open.push((kind, self.children.len()));
    }

    pub(super) fn finish_node(&mut self) {
        let Some((kind, first)) = self.open.pop() else { return };
        let is_chain = first + 1 == self.children.len();
        self.last_hash = self.last_hash.filter(|_| is_chain).map(|child| FxBuildHasher.hash_one((kind, child)));
        let node = match self.last_hash.map(|hash| slot(&mut self.nodes, hash)) {
            Some(Some(node)) if node.kind() == kind.into() && wraps(node, &self.children[first]) => {
                self.children.pop();
                node.clone()
            }
            Some(slot) => slot.insert(GreenNode::new(kind.into(), self.children.drain(first..))).clone(),
            None => GreenNode::new(kind.into(), self.children.drain(first..)),
        };
        self.children.push(node.into());
    }

    pub(super) fn finish(self, root: SyntaxKind) -> GreenNode {
        GreenNode::new(root.into(), self.children)
    }
}

fn slot<T>(table: &mut [T], hash: u64) -> &mut T {
    &mut table[hash as usize & (table.len() - 1)]
}

/// Whether `node` holds this very `child`.
fn wraps(node: &GreenNode, child: &Element) -> bool {
    match (node.children().next(), child) {
        (Some(NodeOrToken::Node(held)), NodeOrToken::Node(child)) => std::ptr::eq(held, &**child),
        (Some(NodeOrToken::Token(held)), NodeOrToken::Token(child)) => std::ptr::eq(held, &**child),
        _ => false,
    }
}
