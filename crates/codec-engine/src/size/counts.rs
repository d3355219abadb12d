//! The sizes of numbers, and of items with their count.

use asnlens_hir::{Int, IntSet, Limit};

use super::summary::Summary;
use crate::encode::bits_needed;
use crate::plan::{AsciiLength, Count, FRAGMENT, Number};

/// Values that all take the same bits, and those bits.
type Piece = (IntSet, Summary);

/// Splits `values` by how many units each takes. `fitting(n)` are the values that `n` units hold.
fn by_units(
    values: &IntSet,
    least: usize,
    fitting: impl Fn(usize) -> IntSet,
    size: impl Fn(usize) -> Summary,
) -> Vec<Piece> {
    let (mut rest, mut pieces) = (values.clone(), Vec::new());
    for units in least.. {
        let fits = fitting(units);
        let own = rest.intersection(&fits);
        rest = rest.without(&fits);
        // Only ranges that start right here and never end are left: the next unit is reached, and so is every other.
        let runs_on = |(low, high): &(Limit, Limit)| match (low.finite(), high.finite()) {
            (Some(low), None) => fits.contains(&(low - 1)),
            (None, Some(high)) => fits.contains(&(high + 1)),
            _ => false,
        };
        let is_open = !rest.is_empty() && rest.ranges().iter().all(runs_on);
        pieces.extend((!own.is_empty()).then(|| (own, size(units))));
        if is_open {
            pieces.push((std::mem::take(&mut rest), size(units + 1).unbounded()));
        }
        if rest.is_empty() {
            break;
        }
    }
    pieces
}

fn pieces(modulus: usize, number: &Number, values: &IntSet) -> Vec<Piece> {
    let exactly = |bits| Summary::exactly(modulus, bits);
    let after = |before: Summary, pieces: Vec<Piece>| {
        pieces.into_iter().map(|(values, own)| (values, before.then(&own))).collect::<Vec<_>>()
    };
    let decimal = |digits: usize| {
        let most = Int::from(10).pow(digits) - Int::ONE;
        IntSet::between(-&most, most)
    };
    match number {
        _ if values.is_empty() => Vec::new(),
        Number::Binary { bits, .. } => vec![(values.clone(), exactly(*bits))],
        Number::Bcd { digits: Some(digits) } => vec![(values.clone(), exactly(*digits as usize * 4))],
        Number::Ascii { length: AsciiLength::Characters(count), .. } => {
            vec![(values.clone(), exactly(*count as usize * 8))]
        }
        Number::Bcd { digits: None } => by_units(values, 0, decimal, |digits| exactly(digits * 4 + 4)),
        Number::Ascii { is_signed, length: AsciiLength::Terminated(end) } => {
            by_units(values, 1, decimal, |digits| exactly((digits + usize::from(*is_signed)) * 8 + end.len()))
        }
        Number::Aligned(inner) => after(Summary::align(modulus, 8), pieces(modulus, inner, values)),
        Number::Escape { short, inside, outside, .. } => {
            let both = [
                pieces(modulus, inside, &values.intersection(short)),
                pieces(modulus, outside, &values.without(short)),
            ];
            after(exactly(1), both.into_iter().flatten().collect())
        }
        Number::Octets { length, offset, is_signed, aligns, .. } => {
            let fitting = |octets: usize| {
                let span = Int::ONE << (octets * 8);
                let low: Int = if *is_signed { offset - (&span >> 1) } else { offset.clone() };
                IntSet::between(low.clone(), low + span - 1)
            };
            let possible =
                if *is_signed { values.clone() } else { values.intersection(&IntSet::at_least(offset.clone())) };
            by_units(&possible, 1, fitting, |octets| {
                let length =
                    length.as_ref().map_or(exactly(0), |length| of_number(modulus, length, &IntSet::single(octets)));
                length.then(&Summary::align(modulus, if *aligns { 8 } else { 1 })).then(&exactly(octets * 8))
            })
        }
        Number::Tag => {
            let long = |code: &Int| bits_needed(&(code >> 2), false).unwrap_or(0).div_ceil(7);
            let codes = values.ranges().iter().filter_map(|(code, _)| code.finite());
            codes
                .map(|code| {
                    (
                        IntSet::single(code.clone()),
                        exactly(if *code < Int::from(63 * 4) { 8 } else { 8 + 8 * long(code) }),
                    )
                })
                .collect()
        }
    }
}

pub(super) fn of_number(modulus: usize, number: &Number, values: &IntSet) -> Summary {
    pieces(modulus, number, values).iter().fold(Summary::none(modulus), |all, (_, piece)| all.or(piece))
}

/// The count, and as many items as any of `counts`.
pub(super) fn of_items(modulus: usize, count: &Count, counts: &IntSet, item: &Summary) -> Summary {
    let exactly = |bits| Summary::exactly(modulus, bits);
    match count {
        Count::Prefix { number, aligns_items } => {
            pieces(modulus, number, counts).iter().fold(Summary::none(modulus), |all, (counts, prefix)| {
                let items = match aligns_items {
                    true => {
                        let empty = IntSet::single(0);
                        item.repeated(&counts.intersection(&empty))
                            .or(&Summary::align(modulus, 8).then(&item.repeated(&counts.without(&empty))))
                    }
                    false => item.repeated(counts),
                };
                all.or(&prefix.then(&items))
            })
        }
        Count::Fragmented { is_aligned } => {
            let short = IntSet::between(0, FRAGMENT - 1);
            let plain =
                of_items(modulus, &Count::prefix(Number::per_length(*is_aligned)), &counts.intersection(&short), item);
            plain.or(&fragmented(modulus, &counts.without(&short), *is_aligned, item))
        }
        Count::Field(_) | Count::Rest { .. } => item.repeated(counts),
        Count::Terminator(end) => item.repeated(counts).then(&exactly(end.len())),
        Count::Extensible { root, inside, outside, .. } => {
            exactly(1).then(&of_items(modulus, inside, &counts.intersection(root), item).or(&of_items(
                modulus,
                outside,
                &counts.without(root),
                item,
            )))
        }
    }
}

/// Counts from one fragment up. The headers repeat with every fourth block, so the blocks at each end decide.
fn fragmented(modulus: usize, counts: &IntSet, is_aligned: bool, item: &Summary) -> Summary {
    let Some(first) = counts.min().map(|min| min / Int::from(FRAGMENT)) else { return Summary::none(modulus) };
    let header = Summary::align(modulus, if is_aligned { 8 } else { 1 }).then(&Summary::exactly(modulus, 8));
    let fragment = |blocks: usize| header.then(&item.repeated(&IntSet::single(blocks * FRAGMENT)));
    let with_blocks = |blocks: &Int| {
        let rest = counts.shifted(&-(blocks * FRAGMENT)).intersection(&IntSet::between(0, FRAGMENT - 1));
        let partial = usize::try_from(blocks % Int::from(4))
            .ok()
            .filter(|&blocks| blocks > 0)
            .map_or(Summary::exactly(modulus, 0), &fragment);
        let last = of_items(modulus, &Count::prefix(Number::per_length(is_aligned)), &rest, item);
        fragment(4).repeated(&IntSet::single(blocks / Int::from(4))).then(&partial).then(&last)
    };
    let Some(last) = counts.max().map(|max| max / Int::from(FRAGMENT)) else {
        return with_blocks(&first).or(&with_blocks(&(&first + 1))).unbounded();
    };
    let mut ends = vec![first.clone(), &first + 1, &last - 1, last.clone()];
    ends.retain(|blocks| (&first..=&last).contains(&blocks));
    ends.sort();
    ends.dedup();
    ends.iter().fold(Summary::none(modulus), |all, blocks| all.or(&with_blocks(blocks)))
}
