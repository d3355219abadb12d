//! Values that the standard rules send as octets: identifiers, wide text, bits and REALs.

use crate::contents::subidentifiers;
use crate::{
    BitReader, BitString, Error, ErrorKind, Field, Input, OctetStore, Output, Pattern, Sink, Store, base128, real,
};

#[inline]
pub fn is_oid(arcs: &[u64], is_relative: bool) -> bool {
    subidentifiers(arcs, is_relative).is_some()
}

pub fn oid_octets(arcs: &[u64], is_relative: bool) -> impl Iterator<Item = u8> + '_ {
    subidentifiers(arcs, is_relative).into_iter().flatten().flat_map(base128)
}

/// Each character's code in `width` octets.
pub fn text_octets(text: impl Iterator<Item = char>, width: usize) -> impl Iterator<Item = u8> {
    text.flat_map(move |one| u32::from(one).to_be_bytes().into_iter().skip(4_usize.saturating_sub(width)))
}

pub fn real_octets(value: f64) -> impl Iterator<Item = u8> {
    let (octets, len) = real::encode(value, real::Style::Canonical);
    octets.into_iter().take(len)
}

/// With `is_counted`, the count of the unused bits comes first.
pub fn bit_octets(Pattern(octets, len): Pattern<'_>, is_counted: bool) -> impl Iterator<Item = u8> + '_ {
    let unused = is_counted.then_some((len.wrapping_neg() % 8) as u8);
    unused.into_iter().chain(octets.iter().copied().chain(core::iter::repeat(0)).take(len.div_ceil(8)))
}

/// The arcs of an OBJECT IDENTIFIER that is well formed, fits `L`, and has no arc near 64 bits.
#[inline]
fn usual_arcs<L: Store<u64>>(octets: &[u8]) -> Option<L> {
    let (&first, rest) = octets.split_first().filter(|(first, _)| **first < 120 && octets.last() < Some(&0x80))?;
    let (mut arcs, mut number) = (L::default(), 0_u64);
    arcs.make_room(rest.iter().filter(|&&octet| octet < 0x80).count().wrapping_add(2))?;
    arcs.store((first / 40).into())?;
    arcs.store((first % 40).into())?;
    for &octet in rest {
        if (number, octet) == (0, 0x80) || number >> 56 != 0 {
            return None;
        }
        number = number << 7 | u64::from(octet & 0x7F);
        if octet < 0x80 {
            arcs.store(core::mem::take(&mut number))?;
        }
    }
    Some(arcs)
}

impl<S: Sink> Output<S> {
    /// Writes what [`oid_octets`] gives.
    #[inline]
    pub fn oid_contents(&mut self, arcs: &[u64], is_relative: bool, field: Field) -> Result<(), Error> {
        let mut numbers = subidentifiers(arcs, is_relative).ok_or_else(|| self.error(ErrorKind::Constraint, field))?;
        numbers.try_for_each(|number| match number {
            ..0x80 => self.bits(number as u64, 8, field),
            _ => self.each_octet(base128(number), field),
        })
    }

    /// Writes what [`bit_octets`] gives.
    #[inline]
    pub fn bit_contents(
        &mut self,
        Pattern(octets, len): Pattern<'_>,
        is_counted: bool,
        field: Field,
    ) -> Result<(), Error> {
        if is_counted {
            self.bits((len.wrapping_neg() % 8) as u64, 8, field)?;
        }
        let stored = octets.get(..len.div_ceil(8)).unwrap_or(octets);
        self.octets(stored, field)?;
        self.zeros(len.div_ceil(8).saturating_sub(stored.len()).saturating_mul(8), field)
    }
}

impl Input<BitReader<'_>> {
    #[inline]
    pub fn oid_of<L: Store<u64>>(&self, octets: &[u8], is_relative: bool, field: Field) -> Result<L, Error> {
        if !is_relative && let Some(arcs) = usual_arcs(octets) {
            return Ok(arcs);
        }
        let arcs = Input::new(octets).arcs(octets.len(), usize::MAX, is_relative, field);
        arcs.map_err(|error| self.error(error.kind(), field))
    }

    pub fn text_of<L: Store<char>>(&self, octets: &[u8], width: usize, field: Field) -> Result<L, Error> {
        let (mut text, mut rest, malformed) = (L::default(), octets, self.error(ErrorKind::Malformed, field));
        while !rest.is_empty() {
            let own;
            (own, rest) = rest.split_at_checked(width.max(1)).ok_or(malformed)?;
            let code = own.iter().fold(0, |code, &octet| code << 8 | u32::from(octet));
            self.keep(&mut text, char::from_u32(code).ok_or(malformed)?, field)?;
        }
        Ok(text)
    }

    pub fn real_of(&self, octets: &[u8], is_canonical: bool, field: Field) -> Result<f64, Error> {
        let value = real::decode(octets).ok().filter(|_| !is_canonical || real::is_canonical(octets));
        value.ok_or_else(|| self.error(ErrorKind::Malformed, field))
    }

    /// Without a `fixed` length, the count of the unused bits comes first.
    pub fn bits_of<L: OctetStore>(
        &self,
        octets: &[u8],
        fixed: Option<usize>,
        is_canonical: bool,
        field: Field,
    ) -> Result<BitString<L>, Error> {
        let (len, octets) = match (fixed, octets) {
            (Some(len), _) => (len, octets),
            (None, [0]) => (0, &[][..]),
            (None, [unused @ 0..=7, rest @ ..]) if !rest.is_empty() => {
                (rest.len().saturating_mul(8) - usize::from(*unused), rest)
            }
            _ => return Err(self.error(ErrorKind::Malformed, field)),
        };
        let is_clean = len.is_multiple_of(8) || octets.last().is_some_and(|last| last << (len % 8) == 0);
        self.require(is_clean || !is_canonical, ErrorKind::Malformed, field)?;
        let mut bits = BitString::default();
        Input::new(octets).bit_string(&mut bits, len, field).map_err(|error| self.error(error.kind(), field))?;
        Ok(bits)
    }

    pub fn collect<T, L: Store<T>>(&self, mut items: impl Iterator<Item = T>, field: Field) -> Result<L, Error> {
        let mut store = L::default();
        items.try_for_each(|item| self.keep(&mut store, item, field))?;
        Ok(store)
    }
}
