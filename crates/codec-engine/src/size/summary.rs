//! The lengths that a part can have, by where it starts.

use asnlens_hir::int_ops::BitTest;
use asnlens_hir::{Int, IntSet};
use smallvec::{SmallVec, smallvec};

/// The least and greatest of some lengths in bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub min: Int,
    /// `None` is unbounded.
    pub max: Option<Int>,
}

impl Extent {
    pub fn exactly(bits: impl Into<Int>) -> Extent {
        let min = bits.into();
        Extent { max: Some(min.clone()), min }
    }

    pub fn is_fixed(&self) -> bool {
        self.max.as_ref() == Some(&self.min)
    }

    pub fn plus(&self, other: &Extent) -> Extent {
        Extent { min: &self.min + &other.min, max: self.max.as_ref().zip(other.max.as_ref()).map(|(a, b)| a + b) }
    }

    fn widen(&mut self, other: &Extent) {
        if other.min < self.min {
            self.min = other.min.clone();
        }
        if other.max.as_ref().is_none_or(|max| self.max.as_ref().is_some_and(|own| max > own)) {
            self.max.clone_from(&other.max);
        }
    }

    pub(super) fn hull<'a>(extents: impl IntoIterator<Item = &'a Extent>) -> Option<Extent> {
        let mut extents = extents.into_iter();
        let mut hull = extents.next()?.clone();
        extents.for_each(|extent| hull.widen(extent));
        Some(hull)
    }
}

/// For each remainder of the length by the modulus that occurs, in order: the lengths with that remainder.
type Row = SmallVec<[(usize, Extent); 1]>;

/// Without alignment there is one row of one entry, and allocating those would be most of the work.
type Rows = SmallVec<[Row; 1]>;

/// Counts above this are far past any real message, and squaring up to them would be slow.
const MAX_COUNT_BITS: usize = 128;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Summary {
    modulus: usize,
    /// One for each start offset, or just one where the start makes no difference.
    rows: Rows,
    /// A bound may not be reached by any value.
    pub(super) is_loose: bool,
}

fn add_to(row: &mut Row, residue: usize, extent: Extent) {
    match row.binary_search_by_key(&residue, |(own, _)| *own) {
        Ok(index) => row[index].1.widen(&extent),
        Err(index) => row.insert(index, (residue, extent)),
    }
}

impl Summary {
    /// Of a part that has no value.
    pub(super) fn none(modulus: usize) -> Summary {
        Summary { modulus, rows: smallvec![Row::new()], is_loose: false }
    }

    pub(super) fn exactly(modulus: usize, bits: usize) -> Summary {
        Summary { modulus, rows: smallvec![smallvec![(bits % modulus, Extent::exactly(bits))]], is_loose: false }
    }

    pub(super) fn align(modulus: usize, to: usize) -> Summary {
        let rows = (0..modulus)
            .map(|start| asnlens_runtime::padding(start, to))
            .map(|bits| smallvec![(bits % modulus, Extent::exactly(bits))]);
        if to > 1 { Summary { modulus, rows: rows.collect(), is_loose: false } } else { Summary::exactly(modulus, 0) }
    }

    fn row(&self, start: usize) -> &Row {
        &self.rows[start % self.rows.len()]
    }

    /// The lengths from the start of a message, one extent for each remainder.
    pub(super) fn at_start(&self) -> impl Iterator<Item = &Extent> {
        self.rows[0].iter().map(|(_, extent)| extent)
    }

    /// The lengths from any of the offsets at which `before` ends.
    pub(super) fn after(&self, before: &Summary) -> impl Iterator<Item = &Extent> {
        before.rows[0].iter().flat_map(|(start, _)| self.row(*start)).map(|(_, extent)| extent)
    }

    pub(super) fn anywhere(&self) -> impl Iterator<Item = &Extent> {
        self.rows.iter().flatten().map(|(_, extent)| extent)
    }

    /// Forgets every start but that of a message, which makes what follows cheaper.
    pub(super) fn only_at_start(mut self) -> Summary {
        self.rows.truncate(1);
        self
    }

    fn built(&self, other: &Summary, row: impl Fn(usize) -> Row) -> Summary {
        let mut rows: Rows = (0..self.rows.len().max(other.rows.len())).map(row).collect();
        if rows[1..].iter().all(|row| *row == rows[0]) {
            rows.truncate(1);
        }
        Summary { modulus: self.modulus, rows, is_loose: self.is_loose || other.is_loose }
    }

    pub(super) fn then(&self, next: &Summary) -> Summary {
        self.built(next, |start| {
            let mut row = Row::new();
            for (first_residue, first) in self.row(start) {
                for (second_residue, second) in next.row(start + first_residue) {
                    add_to(&mut row, (first_residue + second_residue) % self.modulus, first.plus(second));
                }
            }
            row
        })
    }

    pub(super) fn or(&self, other: &Summary) -> Summary {
        self.built(other, |start| {
            let mut row = self.row(start).clone();
            other.row(start).iter().for_each(|(residue, extent)| add_to(&mut row, *residue, extent.clone()));
            row
        })
    }

    pub(super) fn loose(self, is_loose: bool) -> Summary {
        Summary { is_loose: self.is_loose || is_loose, ..self }
    }

    pub(super) fn unbounded(mut self) -> Summary {
        self.rows.iter_mut().flatten().for_each(|(_, extent)| extent.max = None);
        self
    }

    /// Without the lengths above `most`, unless that leaves none.
    pub(super) fn at_most(self, most: &Int) -> Summary {
        let mut cut = self.clone();
        for row in &mut cut.rows {
            row.retain(|(_, extent)| extent.min <= *most);
            for (_, extent) in row.iter_mut().filter(|(_, extent)| extent.max.as_ref().is_none_or(|max| max > most)) {
                extent.max = Some(most - (most - &extent.min) % Int::from(self.modulus));
            }
        }
        if cut == self || cut.rows.iter().any(Row::is_empty) { self } else { cut.loose(true) }
    }

    /// By squaring.
    fn times(&self, count: &Int) -> Summary {
        (0..count.bit_len()).rev().fold(Summary::exactly(self.modulus, 0), |sum, bit| {
            let doubled = sum.then(&sum);
            if count.bit(bit) { doubled.then(self) } else { doubled }
        })
    }

    /// One after another, as many times as any of `counts`.
    pub(super) fn repeated(&self, counts: &IntSet) -> Summary {
        let at_most_once = self.or(&Summary::exactly(self.modulus, 0));
        let takes_room = self.anywhere().any(|extent| extent.max != Some(Int::ZERO));
        let ranges = counts.ranges().iter().filter_map(|(low, high)| {
            let (low, most) = (low.finite()?, Int::ONE << MAX_COUNT_BITS);
            let span = high.finite().map(|high| high - low).filter(|_| high.finite() < Some(&most));
            // Every remainder that can be reached is reached within as many steps as there are remainders.
            let further =
                span.as_ref().map_or_else(|| at_most_once.times(&self.modulus.into()), |span| at_most_once.times(span));
            let all = self.times(low.min(&most)).then(&further);
            Some(if span.is_none() && takes_room { all.unbounded().loose(high.finite().is_some()) } else { all })
        });
        ranges.fold(Summary::none(self.modulus), |all, range| all.or(&range))
    }
}
