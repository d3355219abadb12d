//! Walks a bound ACN encoding.

use asnlens_hir::acn::{Kind, Node, Unit};

/// The node and all inside it, without entering calls.
pub(crate) fn inline(root: &Node) -> impl Iterator<Item = &Node> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        match &node.kind {
            Kind::Items { unit: Unit::Element(inner), .. } | Kind::Containing { content: inner, .. } => {
                pending.push(inner)
            }
            Kind::Sequence(sequence) => pending.extend(sequence.fields.iter().rev().map(|field| &field.node)),
            Kind::Choice(choice) => pending.extend(choice.alternatives.iter().rev().map(|one| &one.node)),
            _ => {}
        }
        Some(node)
    })
}

/// The node that a chain of calls ends in.
pub(crate) fn callee(mut node: &Node) -> &Node {
    while let Kind::Call { routine, .. } = &node.kind {
        node = &routine.body;
    }
    node
}
