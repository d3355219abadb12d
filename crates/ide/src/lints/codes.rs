//! Items that share a code.

use asnlens_hir::Int;
use asnlens_hir::acn::{Kind, Node};
use rustc_hash::FxHashMap;

use super::Lint;

impl Lint<'_> {
    pub(super) fn duplicate_codes(&mut self, node: &Node) {
        let Kind::Enumerated { items, .. } = &node.kind else { return };
        let mut first: FxHashMap<&Int, &str> = FxHashMap::default();
        for (name, code) in items {
            let earlier = *first.entry(code).or_insert(name);
            if earlier != name {
                let message = format!(
                    "`{earlier}` and `{name}` are both sent as {code}, so one decodes as the other. Give each its own code."
                );
                self.warn("duplicate-code", node, message);
            }
        }
    }
}
