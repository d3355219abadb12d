//! What only the text of a schema says: comments, units and the names of numbers.

use asnlens_codec_engine::plan::Label;
use asnlens_hir::{Db, Site};
use asnlens_syntax::SyntaxKind;

use crate::declaration;
pub(super) use crate::declaration::{comment, unit};

/// In the ASN.1 and then in the ACN.
pub(super) fn comments(db: &dyn Db, label: &Label) -> impl Iterator<Item = String> {
    [label.asn1, label.acn].into_iter().flatten().filter_map(|site| comment(db, site))
}

/// What follows `::=`, on one line.
pub(super) fn definition(db: &dyn Db, name: Site) -> Option<String> {
    let line = declaration::one_line(&declaration::node(db, name)?);
    Some(line.split_once("::=")?.1.trim().to_owned())
}

/// Such as `low(0)`, for a declaration that has no members.
pub(super) fn named_numbers(db: &dyn Db, name: Site) -> Vec<String> {
    let nodes = declaration::node(db, name).into_iter().flat_map(|node| node.descendants());
    nodes.filter(|node| node.kind() == SyntaxKind::NamedNumber).map(|node| declaration::one_line(&node)).collect()
}
