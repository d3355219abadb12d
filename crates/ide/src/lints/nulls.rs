//! A NULL member that was meant to be a constant, and takes no bits.

use asnlens_hir::Diagnostic;
use asnlens_hir::acn::{Kind, Node, Presence};

use super::Lint;

impl Lint<'_> {
    /// A NULL has another use if it is optional, aligns, marks a position, or stands for a type that has a name.
    pub(super) fn empty_nulls(&mut self, node: &Node) {
        let Kind::Sequence(sequence) = &node.kind else { return };
        for field in sequence.fields.iter().filter(|field| matches!(field.presence, Presence::Always)) {
            let is_empty =
                matches!(&field.node.kind, Kind::Null { pattern, saves_position: false } if pattern.is_empty());
            let is_bare = field.node.align.is_none() && field.node.type_name.is_none();
            let is_written_here = field.asn1.is_none_or(|name| name.item == field.node.asn1.item);
            // As the only member it stands for a message without contents.
            if is_empty && is_bare && is_written_here && sequence.fields.len() > 1 {
                let message = format!(
                    "`{}` is a NULL without a pattern, so it takes no bits. Give it one, as in `[pattern '0010'B]`, or remove it.",
                    field.name
                );
                self.found.extend(field.acn.or(node.acn).map(|site| Diagnostic::warning("empty-null", site, message)));
            }
        }
    }
}
