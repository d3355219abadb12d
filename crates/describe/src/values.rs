//! The value assignments of a schema, encoded.

use asnlens_api::is_plain_type;
use asnlens_codec_engine::{Codec, Planner, Rules};
use asnlens_hir::expr::ExprKind;
use asnlens_hir::{Db, Item, assigned_value, assignment, links};
use asnlens_syntax::Grammar;

fn named_type_of_value(db: &dyn Db, value: Item) -> Option<Item> {
    let found = assignment(db, value).filter(|found| !found.name.is_upper())?;
    let ExprKind::Reference(reference) = &found.governor.as_ref()?.kind else { return None };
    let ty = links(db, value).iter().find(|link| link.from.span == reference.name.span)?.to.item;
    Some(ty).filter(|&ty| reference.fields.is_empty() && is_plain_type(db, ty))
}

/// Those of the items that are values of a named type and can be encoded, each with that type and its bytes.
pub fn encoded_values(db: &dyn Db, items: impl Iterator<Item = Item>, rules: Rules) -> Vec<(Item, Item, Vec<u8>)> {
    let mut planner = Planner::new(db, rules);
    let mut roots = rustc_hash::FxHashMap::default();
    let values = items.filter(|item| item.file(db).grammar(db) != Grammar::Acn);
    let values: Vec<(Item, Item)> = values.filter_map(|value| Some((value, named_type_of_value(db, value)?))).collect();
    for &(_, ty) in &values {
        roots.entry(ty).or_insert_with(|| planner.add(ty));
    }
    let plan = planner.finish();
    let encode = |(value, ty): (Item, Item)| {
        let codec = Codec::new(&plan, roots[&ty].as_ref().ok()?).ok()?;
        Some((value, ty, codec.encode(&assigned_value(db, value)?).ok()?.bytes))
    };
    values.into_iter().filter_map(encode).collect()
}
