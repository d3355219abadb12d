//! Named bits are sent with the least size that is allowed: trailing zeros are dropped or added (X.691 16.2 and 16.3).
//!
//! With `SIZE (4 | 8)`, `'1'B` and `'10000'B` both go as `'1000'B`, and `'10001'B` as `'10001000'B`.

use asnlens_codec_engine::plan::{Conversion, Count, Op, Unit};
use asnlens_hir::{Bits, Int, IntSet};

use super::ranged::Ranged;
use super::scope::Scope;
use crate::ir::{Block, Case, Expr, LocalType, Operation, Place, Primitive};
use crate::model::Repr;

/// A BIT STRING as it is.
pub fn view(place: &Place) -> Expr {
    place.apply(Operation::PackedBits).with(Operation::BitView, place.apply(Operation::Length))
}

pub fn same_bits(view: Expr, bits: &Bits) -> Expr {
    view.apply(Operation::Elements).with(Operation::SameItems, Expr::pattern(bits).apply(Operation::Elements))
}

/// The bits as they are sent, if the operation is of named bits.
pub fn fitted(scope: &mut Scope, code: &mut Block, op: &Op, place: &Place) -> Option<Place> {
    match op {
        Op::Items { unit: Unit::Bit { has_names: true, .. }, count, counts } => {
            // Zeros are added to reach the root, where an extension marker would allow fewer.
            let sizes = if let Count::Extensible { listed, .. } = count { listed } else { counts };
            Some(fit(scope, code, sizes, false, place))
        }
        Op::Converted { conversion: Conversion::Bits { sizes: Some(sizes), .. }, .. } => {
            Some(fit(scope, code, sizes, true, place))
        }
        _ => None,
    }
}

/// With `keeps_allowed`, a size that is allowed stays as it is.
pub fn fit(scope: &mut Scope, code: &mut Block, sizes: &IntSet, keeps_allowed: bool, place: &Place) -> Place {
    let significant = Expr::call(Primitive::Trimmed, [view(place)]).apply(Operation::BitViewLength);
    let significant = scope.bind(code, "significant", LocalType::Size, significant).read();
    let gaps = sizes.ranges().iter().filter_map(|(low, _)| {
        let low = low.finite()?;
        let below = sizes.intersection(&IntSet::between(0, low - 1));
        let from = below.max().map_or(Int::ZERO, |max| max + 1);
        (from < *low).then(|| (Case::Between(from, low - 1), Expr::integer(low.clone())))
    });
    let mut arms: Vec<(Case, Expr)> = gaps.collect();
    let mut length = significant.clone();
    if !arms.is_empty() {
        arms.push((Case::Other, significant.clone()));
        length = Expr::Lookup { subject: Box::new(significant), arms };
    }
    if keeps_allowed {
        length = Ranged::length_of(place).is_in(sizes).select(place.apply(Operation::Length), length);
    }
    let bits = place.apply(Operation::PackedBits).with(Operation::BitView, length);
    scope.bind(code, "bits", LocalType::owned(&Repr::Fitted), bits).place()
}
