//! Where an encoder's bits go: into a buffer, nowhere, or into a comparison.

use crate::{BitWriter, OutOfRoom, padding};

pub trait Sink {
    fn position(&self) -> usize;

    /// The bits that there is room for.
    #[inline(always)]
    fn remaining(&self) -> usize {
        usize::MAX
    }

    /// The lowest `width` bits of `word`, up to 64.
    fn write(&mut self, word: u64, width: u32) -> Result<(), OutOfRoom>;

    fn write_octets(&mut self, octets: &[u8]) -> Result<(), OutOfRoom>;

    fn write_zeros(&mut self, bits: usize) -> Result<(), OutOfRoom>;

    /// The buffer, for the few encodings that go back to what was written. `None` if the bits are not kept.
    #[inline]
    fn written(&mut self) -> Option<&mut [u8]> {
        None
    }
}

impl Sink for BitWriter<'_> {
    #[inline]
    fn position(&self) -> usize {
        BitWriter::position(self)
    }

    #[inline(always)]
    fn remaining(&self) -> usize {
        BitWriter::remaining(self)
    }

    #[inline(always)]
    fn write(&mut self, word: u64, width: u32) -> Result<(), OutOfRoom> {
        self.write_fixed(word, width)
    }

    #[inline(always)]
    fn write_octets(&mut self, octets: &[u8]) -> Result<(), OutOfRoom> {
        BitWriter::write_octets(self, octets)
    }

    #[inline(always)]
    fn write_zeros(&mut self, bits: usize) -> Result<(), OutOfRoom> {
        BitWriter::write_zeros(self, bits)
    }

    #[inline]
    fn written(&mut self) -> Option<&mut [u8]> {
        BitWriter::written(self)
    }
}

/// A position without a buffer. It saturates.
pub struct Counter(pub(crate) usize);

impl Counter {
    #[inline]
    pub fn at(position: usize) -> Counter {
        Counter(position)
    }

    #[inline]
    pub fn skip(&mut self, bits: usize) {
        self.0 = self.0.saturating_add(bits);
    }

    #[inline]
    pub fn repeat(&mut self, count: usize, bits: usize) {
        self.skip(count.saturating_mul(bits));
    }

    #[inline]
    pub fn align(&mut self, to: usize) {
        self.skip(padding(self.0, to));
    }

    /// The length of a region with these contents: at least `least_bits`, in units of `unit` bits.
    #[inline]
    pub fn units(&self, least_bits: usize, unit: usize) -> usize {
        self.0.max(least_bits).div_ceil(unit.max(1))
    }
}

impl Sink for Counter {
    #[inline]
    fn position(&self) -> usize {
        self.0
    }

    #[inline]
    fn write(&mut self, _: u64, width: u32) -> Result<(), OutOfRoom> {
        self.write_zeros(width as usize)
    }

    #[inline]
    fn write_octets(&mut self, octets: &[u8]) -> Result<(), OutOfRoom> {
        self.write_zeros(octets.len().saturating_mul(8))
    }

    #[inline]
    fn write_zeros(&mut self, bits: usize) -> Result<(), OutOfRoom> {
        self.skip(bits);
        Ok(())
    }
}

/// The first `.1` bits of some octets.
#[derive(Clone, Copy)]
pub struct Pattern<'a>(pub &'a [u8], pub usize);

impl<'a> Pattern<'a> {
    /// Past the octets, the bits are zero.
    pub fn iter(self) -> impl ExactSizeIterator<Item = bool> + Clone + 'a {
        (0..self.1).map(move |index| self.bit(index))
    }

    #[allow(clippy::len_without_is_empty, reason = "generated code asks only for the length")]
    pub fn len(self) -> usize {
        self.1
    }

    /// Without its trailing zeros.
    pub fn trimmed(self) -> Pattern<'a> {
        Pattern(self.0, (0..self.1).rfind(|&index| self.bit(index)).map_or(0, |last| last + 1))
    }

    #[inline]
    pub(crate) fn bit(self, index: usize) -> bool {
        self.0.get(index / 8).is_some_and(|octet| octet & 0x80 >> (index % 8) != 0)
    }
}

/// Finds out whether what is written starts with a pattern.
pub struct Probe {
    counter: Counter,
    pattern: Pattern<'static>,
    matched: usize,
    differs: bool,
}

impl Probe {
    pub(crate) fn new(position: usize, pattern: Pattern<'static>) -> Probe {
        Probe { counter: Counter(position), pattern, matched: 0, differs: false }
    }

    pub(crate) fn is_decided(&self) -> bool {
        self.differs || self.matched >= self.pattern.1
    }

    pub(crate) fn differs(&self) -> bool {
        self.differs
    }

    fn compare(&mut self, len: usize, bit: impl Fn(usize) -> bool) -> Result<(), OutOfRoom> {
        for index in 0..len {
            if self.is_decided() {
                break;
            }
            self.differs = bit(index) != self.pattern.bit(self.matched);
            self.matched = self.matched.saturating_add(1);
        }
        self.counter.write_zeros(len)
    }
}

impl Sink for Probe {
    fn position(&self) -> usize {
        self.counter.0
    }

    fn write(&mut self, word: u64, width: u32) -> Result<(), OutOfRoom> {
        let octets = word.checked_shl(64_u32.saturating_sub(width)).unwrap_or(0).to_be_bytes();
        self.compare(width as usize, |index| Pattern(&octets, 64).bit(index))
    }

    fn write_octets(&mut self, octets: &[u8]) -> Result<(), OutOfRoom> {
        let len = octets.len().saturating_mul(8);
        self.compare(len, |index| Pattern(octets, len).bit(index))
    }

    fn write_zeros(&mut self, bits: usize) -> Result<(), OutOfRoom> {
        self.compare(bits, |_| false)
    }
}
