//! Valid values that asn1scc's C gets wrong, in types that need no ACN entry to have the fault.

use asnlens_hir::acn::{self, Kind, Node, RealForm};
use asnlens_hir::constraint::{Extensions, Set};
use asnlens_hir::{Db, Diagnostic, Int, Item, ItemKind, Real, Severity, Span, Value, item_kind};

use crate::routine_nodes;

/// The length of the array that asn1scc's C keeps an identifier in.
const MAX_ARCS: usize = 20;

#[salsa::tracked(returns(deref))]
pub(super) fn of_item(db: &dyn Db, item: Item) -> Vec<Diagnostic> {
    if item.nth(db) > 0 || item_kind(db, item) != Some(ItemKind::Type) {
        return Vec::new();
    }
    let body = &acn::routine(db, item).body;
    let mut found = Vec::new();
    for node in routine_nodes::inline(body) {
        let is_own = node.asn1.item == item;
        match node.kind {
            Kind::Oid { relative } if is_own || std::ptr::eq(node, body) => {
                found.extend(identifier(item, node, relative))
            }
            Kind::Real(RealForm::Counted) if is_own => found.extend(subnormal(node)),
            _ => {}
        }
    }
    found
}

fn identifier(item: Item, node: &Node, is_relative: bool) -> Option<Diagnostic> {
    let fault = |value: &Value| match value {
        _ if !node.constraint.contains(value, Extensions::Written) => None,
        Value::Oid(arcs) if arcs.len() > MAX_ARCS => {
            Some(format!("{} has {} arcs, and asn1scc's C holds at most {MAX_ARCS}.", value.brief(), arcs.len()))
        }
        Value::Oid(arcs) if !is_relative && arcs.get(1).is_some_and(|second| *second >= Int::from(40)) => {
            Some(format!("asn1scc's C decodes {} wrongly, like every identifier from 2.40 up.", value.brief()))
        }
        _ => None,
    };
    let site = if node.asn1.item == item { node.asn1 } else { Span::token(0).of(item) };
    if let Some(fault) = named_values(&node.constraint).into_iter().find_map(fault) {
        return Some(Diagnostic::warning("asn1scc-defect", site, fault + " Send it as an OCTET STRING."));
    }
    let fault = fault(&Value::Oid(vec![2.into(), 40.into()])).filter(|_| node.asn1.item == item)?;
    let message = fault + " List the values that are sent in a constraint.";
    Some(Diagnostic::warning("asn1scc-edge-case", site, message).severity(Severity::Info))
}

fn named_values(set: &Set) -> Vec<&Value> {
    match set {
        Set::Value(value) | Set::Spelled(value, _) => vec![value],
        Set::Union(parts) | Set::Intersection(parts) => parts.iter().flat_map(named_values).collect(),
        Set::Except(inner, _) | Set::Extensible { root: inner, .. } => named_values(inner),
        _ => Vec::new(),
    }
}

fn subnormal(node: &Node) -> Option<Diagnostic> {
    let allows = |real: &f64| node.constraint.contains(&Value::Real(Real(*real)), Extensions::Written);
    let example = [1e-310, -1e-310].into_iter().find(allows)?;
    let message = format!(
        "asn1scc's C sends a subnormal REAL, such as {example:e}, as another number, and minus zero as zero. Give this `encoding IEEE754-1985-64`."
    );
    Some(Diagnostic::warning("asn1scc-edge-case", node.asn1, message).severity(Severity::Info))
}
