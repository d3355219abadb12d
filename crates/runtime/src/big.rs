//! Integers of any size.

use core::cmp::Ordering;
use core::ops::Deref;

use crate::{BitReader, Error, ErrorKind, Field, Input, OctetStore, Output, Sink, octet_count};

/// The most octets of one integer in a message, or of one arc of an object identifier.
pub const INTEGER_OCTETS: usize = 8192;

/// An INTEGER of any size. One that no `i128` holds is kept in the octets of `S`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BigInt<S> {
    /// The greatest or least of its type, if there are octets.
    pub(super) small: i128,
    /// Two's complement, in the fewest octets.
    pub(super) large: S,
}

/// The octet at this place from the low end of a two's complement number.
fn octet_at(octets: &[u8], place: usize) -> u8 {
    let sign = if matches!(octets, [0x80..=0xFF, ..]) { 0xFF } else { 0 };
    octets.iter().rev().nth(place).copied().unwrap_or(sign)
}

impl<S: Default> From<i128> for BigInt<S> {
    fn from(small: i128) -> Self {
        BigInt { small, large: S::default() }
    }
}

impl<S: Deref<Target = [u8]>> BigInt<S> {
    pub fn to_i128(&self) -> Option<i128> {
        self.large.is_empty().then_some(self.small)
    }

    /// Two's complement, most significant first, in the fewest octets.
    pub fn octets(&self) -> impl ExactSizeIterator<Item = u8> + Clone + '_ {
        (0..self.octet_count(true)).rev().map(|place| self.octet(place))
    }

    fn octet(&self, place: usize) -> u8 {
        if self.large.is_empty() { octet_at(&self.small.to_be_bytes(), place) } else { octet_at(&self.large, place) }
    }

    #[doc(hidden)]
    pub fn octet_count(&self, is_signed: bool) -> usize {
        match *self.large {
            [] => octet_count(self.small, is_signed),
            [0, ref rest @ ..] if !is_signed => rest.len(),
            ref all => all.len(),
        }
    }

    /// How it compares with a two's complement number.
    #[doc(hidden)]
    pub fn compare(&self, other: &[u8]) -> Ordering {
        let len = self.octet_count(true).max(other.len());
        // The octet above both is the sign, and orders the other way.
        let signs = octet_at(other, len).cmp(&self.octet(len));
        (0..len).rev().fold(signs, |order, place| order.then(self.octet(place).cmp(&octet_at(other, place))))
    }
}

impl<S: OctetStore + Deref<Target = [u8]>> BigInt<S> {
    /// From two's complement, most significant first. `None` if `S` has no room for it.
    pub fn from_octets(mut octets: &[u8]) -> Option<Self> {
        while let [0, 0..=0x7F, ..] | [0xFF, 0x80..=0xFF, ..] = octets {
            octets = octets.get(1..)?;
        }
        if octets.len() <= 16 {
            let sign = i128::from(octet_at(octets, octets.len()).cast_signed());
            return Some(octets.iter().fold(sign, |number, &octet| number << 8 | i128::from(octet)).into());
        }
        let mut large = S::default();
        large.append(octets)?;
        Some(BigInt { small: if octet_at(octets, octets.len()) == 0 { i128::MAX } else { i128::MIN }, large })
    }

    /// The sum with a two's complement number.
    #[doc(hidden)]
    pub fn plus(&self, step: &[u8]) -> Option<Self> {
        let small = self.to_i128().zip(Self::from_octets(step).and_then(|step| step.to_i128()));
        if let Some(sum) = small.and_then(|(own, step)| own.checked_add(step)) {
            return Some(sum.into());
        }
        let (mut sum, mut carry) = (S::default(), 0);
        let len = self.octet_count(true).max(step.len()).checked_add(1)?;
        for (place, to) in sum.grow(len)?.iter_mut().rev().enumerate() {
            [carry, *to] =
                (u16::from(self.octet(place)) + u16::from(octet_at(step, place)) + u16::from(carry)).to_be_bytes();
        }
        Self::from_octets(&sum)
    }
}

impl<S: Sink> Output<S> {
    /// The lowest `bits` of its two's complement.
    pub fn big<L: Deref<Target = [u8]>>(&mut self, number: &BigInt<L>, bits: usize, field: Field) -> Result<(), Error> {
        match (&*number.large, bits % 8) {
            ([], 0) if bits <= 128 => return self.integer_octets(number.small, bits / 8, field),
            (large, 0) if large.len() == bits / 8 => return self.octets(large, field),
            _ => {}
        }
        self.bits(number.octet(bits / 8).into(), (bits % 8) as u32, field)?;
        self.each_octet((0..bits / 8).rev().map(|place| number.octet(place)), field)
    }
}

impl Input<BitReader<'_>> {
    /// A signed one takes whole octets.
    pub fn big<L>(&mut self, bits: usize, is_signed: bool, field: Field) -> Result<BigInt<L>, Error>
    where
        L: OctetStore + Deref<Target = [u8]>,
    {
        if let Some(number) = self.reader.ahead(bits / 8).filter(|_| is_signed).and_then(BigInt::from_octets) {
            return self.skip(bits, field).map(|()| number);
        }
        let (mut short, mut long) = ([0; 17], L::default());
        let len = bits / 8 + usize::from(!is_signed);
        self.require(bits <= self.remaining(), ErrorKind::ShortBuffer, field)?;
        let full = self.error(ErrorKind::Capacity, field);
        let octets = short.get_mut(..len).or_else(|| long.grow(len)).ok_or(full)?;
        match octets {
            [first, rest @ ..] if !is_signed => {
                *first = self.bits((bits % 8) as u32, field)? as u8;
                self.fill(rest, field)?;
            }
            _ => self.fill(octets, field)?,
        }
        BigInt::from_octets(octets).ok_or(full)
    }
}
