//! The values that a node allows, with all the constraints on the way to it taken together.

use asnlens_codec_engine::plan::Op;
use asnlens_hir::constraint::{Aspect, Set, View};

/// In the notation of a constraint. `None` if nothing holds the type back.
pub(super) fn allowed(constraint: &Set, op: &Op) -> Option<String> {
    let aspect = if matches!(op, Op::Integer { .. }) { Aspect::Value } else { Aspect::Size };
    let mut parts = Vec::new();
    let numbers = constraint.effective(aspect, View::Exact);
    let (merged, rest): (Vec<&Set>, Vec<&Set>) =
        constraint.conjuncts().into_iter().filter(|set| !set.is_all()).partition(|set| set.is_only_about(aspect));
    if !merged.is_empty() && numbers != Set::All.effective(aspect, View::Exact) {
        let added = numbers.written.without(&numbers.root);
        let text = match (numbers.is_extensible, added.is_empty()) {
            (false, _) => numbers.root.to_string(),
            (true, true) => format!("{}, ...", numbers.root),
            (true, false) => format!("{}, ..., {added}", numbers.root),
        };
        parts.push(if aspect == Aspect::Size { format!("SIZE ({text})") } else { text });
    }
    let is_alone = parts.len() + rest.len() == 1;
    parts.extend(rest.iter().map(|set| match set {
        Set::Union(_) | Set::Extensible { .. } if !is_alone => format!("({set})"),
        _ => set.to_string(),
    }));
    (!parts.is_empty()).then(|| parts.join(" ^ "))
}
