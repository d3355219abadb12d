//! What generated decoders read from.

use crate::{
    BitReader, BitString, Block, Error, ErrorKind, Field, Leaves, OctetStore, Pattern, Source, Store, padding,
};

/// The items of no bits that a message may have however short it is; each bit of it allows four more.
const FREE_ITEMS: usize = 1 << 20;

/// How often recursive types may be entered, one inside another, so that no message can overflow the stack.
pub const MOST_DEPTH: usize = 128;

pub struct Input<R> {
    pub(crate) reader: R,
    /// Where the message or the innermost region starts, which alignment counts from.
    pub(crate) origin: usize,
    /// The bits that a deduced size leaves for what follows.
    pub(crate) reserve: usize,
    pub(crate) budget: usize,
    depth: usize,
}

/// What to go back to after a region or a deduced size.
pub struct OuterInput {
    end: usize,
    origin: usize,
    reserve: usize,
}

impl<R: Source> Input<R> {
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.reader.position()
    }

    #[inline(always)]
    pub fn remaining(&self) -> usize {
        self.reader.remaining()
    }

    #[inline(always)]
    pub fn error(&self, kind: ErrorKind, field: Field) -> Error {
        Error::new(kind, field, self.position())
    }

    #[inline(always)]
    pub fn require(&self, holds: bool, kind: ErrorKind, field: Field) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.error(kind, field)) }
    }

    #[inline(always)]
    pub fn bits(&mut self, width: u32, field: Field) -> Result<u64, Error> {
        let start = self.position();
        self.reader.read(width).map_err(|_| Error::new(ErrorKind::ShortBuffer, field, start))
    }

    #[inline(always)]
    pub fn flag(&mut self, field: Field) -> Result<bool, Error> {
        Ok(self.bits(1, field)? == 1)
    }

    #[inline(always)]
    pub fn octet(&mut self, field: Field) -> Result<u8, Error> {
        Ok(self.bits(8, field)? as u8)
    }

    /// Passes up to 64 bits.
    #[inline(always)]
    pub fn ignore(&mut self, width: u32, field: Field) -> Result<(), Error> {
        self.bits(width, field)?;
        Ok(())
    }

    /// A pattern of up to 64 bits.
    #[inline(always)]
    pub fn constant(&mut self, word: u64, width: u32, field: Field) -> Result<(), Error> {
        let start = self.position();
        if self.bits(width, field)? == word { Ok(()) } else { Err(Error::new(ErrorKind::Malformed, field, start)) }
    }

    /// One of two patterns of up to 64 bits. `other` is what any third means.
    #[inline(always)]
    pub fn truth(&mut self, yes: u64, no: u64, other: Option<bool>, width: u32, field: Field) -> Result<bool, Error> {
        let start = self.position();
        match self.bits(width, field)? {
            word if word == yes => Ok(true),
            word if word == no => Ok(false),
            _ => other.ok_or_else(|| Error::new(ErrorKind::Malformed, field, start)),
        }
    }

    /// Passes a run of fixed-width fields, and returns what to read them from.
    #[inline(always)]
    pub fn block(&mut self, bits: usize, leaves: Leaves) -> Result<Input<Block>, Error> {
        Ok(Input { reader: Block::load(&mut self.reader, bits, leaves)?, origin: 0, reserve: 0, budget: 0, depth: 0 })
    }
}

impl<'a> Input<BitReader<'a>> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        let len = if usize::BITS < 64 { bytes.len().min(usize::MAX / 64) } else { bytes.len() };
        let budget = len * 32 + FREE_ITEMS;
        Input { reader: BitReader::new(bytes), origin: 0, reserve: 0, budget, depth: 0 }
    }

    #[inline]
    pub(crate) fn reader(&self) -> BitReader<'a> {
        self.reader.clone()
    }

    /// The whole octets that are left, if the position is on an octet boundary.
    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.reader.ahead(self.remaining() / 8).unwrap_or_default()
    }

    /// Reads contents apart, within the limits that are left here.
    #[inline]
    pub(crate) fn inner<'b>(&self, reader: BitReader<'b>) -> Input<BitReader<'b>> {
        Input { origin: reader.position(), reader, reserve: 0, budget: self.budget, depth: self.depth }
    }

    /// Hands the budget over to the contents that are read next, until they are left.
    #[inline]
    pub fn enter_contents(&mut self) {
        self.budget = 0;
    }

    /// Whether reading has stopped inside a length, so that it was not the buffer that ended.
    pub(crate) fn is_enclosed(&self) -> bool {
        self.origin != 0 || self.budget == 0
    }

    #[inline]
    pub fn leave_contents(&mut self, inner: &Input<BitReader<'_>>) {
        self.budget = inner.budget;
    }

    /// Enters a recursive type once more.
    #[inline]
    pub fn descend(&mut self, field: Field) -> Result<(), Error> {
        self.depth = self.depth.saturating_add(1);
        self.require(self.depth <= MOST_DEPTH, ErrorKind::Capacity, field)
    }

    #[inline]
    pub fn ascend(&mut self) {
        self.depth = self.depth.saturating_sub(1);
    }

    #[inline]
    pub fn skip(&mut self, bits: usize, field: Field) -> Result<(), Error> {
        self.reader.skip(bits).map_err(|_| self.error(ErrorKind::ShortBuffer, field))
    }

    /// The first position from this one on at which alignment would stop.
    #[inline]
    pub fn aligned(&self, position: usize, to: usize) -> usize {
        position.saturating_add(padding(position.saturating_sub(self.origin), to))
    }

    #[inline(always)]
    pub fn align(&mut self, to: usize, field: Field) -> Result<(), Error> {
        let offset = self.position().wrapping_sub(self.origin);
        if offset.is_multiple_of(to) { Ok(()) } else { self.skip(padding(offset, to), field) }
    }

    /// Passes the pattern if it comes next. Fewer bits than it has are an error.
    #[inline]
    pub fn take(&mut self, pattern: Pattern<'_>, field: Field) -> Result<bool, Error> {
        self.require(pattern.1 <= self.remaining(), ErrorKind::ShortBuffer, field)?;
        let (mut ahead, mut left) = (self.reader.clone(), pattern.1);
        for &octet in pattern.0 {
            let width = left.min(8);
            if ahead.read(width as u32) != Ok(u64::from(octet) >> (8 - width)) {
                return Ok(false);
            }
            left -= width;
        }
        self.reader = ahead;
        Ok(true)
    }

    #[inline]
    pub fn pattern(&mut self, pattern: Pattern<'_>, field: Field) -> Result<(), Error> {
        let is_next = self.take(pattern, field)?;
        self.require(is_next, ErrorKind::Malformed, field)
    }

    /// `other` is what any third pattern means.
    #[inline]
    pub fn boolean(
        &mut self,
        yes: Pattern<'_>,
        no: Pattern<'_>,
        other: Option<bool>,
        field: Field,
    ) -> Result<bool, Error> {
        if self.take(yes, field)? {
            return Ok(true);
        }
        if self.take(no, field)? {
            return Ok(false);
        }
        let truth = other.ok_or_else(|| self.error(ErrorKind::Malformed, field))?;
        self.skip(yes.1, field).map(|()| truth)
    }

    #[inline]
    pub fn fill(&mut self, octets: &mut [u8], field: Field) -> Result<(), Error> {
        self.reader.read_octets(octets).map_err(|_| self.error(ErrorKind::ShortBuffer, field))
    }

    #[inline(always)]
    pub fn octets(&mut self, store: &mut impl OctetStore, count: usize, field: Field) -> Result<(), Error> {
        if let Some(octets) = self.reader.ahead(count) {
            store.append(octets).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
            return self.skip(count * 8, field);
        }
        self.shifted_octets(store, count, field)
    }

    #[inline(never)]
    fn shifted_octets(&mut self, store: &mut impl OctetStore, count: usize, field: Field) -> Result<(), Error> {
        self.require(count <= self.remaining() / 8, ErrorKind::ShortBuffer, field)?;
        let new = store.grow(count).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
        self.fill(new, field)
    }

    /// Appends bits to a string that ends on an octet boundary.
    #[inline(always)]
    pub fn bit_string<S: OctetStore>(
        &mut self,
        bits: &mut BitString<S>,
        count: usize,
        field: Field,
    ) -> Result<(), Error> {
        self.require(count <= self.remaining(), ErrorKind::ShortBuffer, field)?;
        let spare = (count % 8) as u32;
        if spare > 0 {
            bits.octets.make_room(count.div_ceil(8)).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
        }
        self.octets(&mut bits.octets, count / 8, field)?;
        if spare > 0 {
            let last = self.bits(spare, field)? << (8 - spare);
            self.keep(&mut bits.octets, last as u8, field)?;
        }
        bits.len = bits.len.checked_add(count).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
        Ok(())
    }

    /// The same for an empty string and 1 to 64 bits, a constant. No call sees the string, so it can stay in registers.
    #[inline(always)]
    pub fn short_bit_string<S: OctetStore>(
        &mut self,
        bits: &mut BitString<S>,
        count: u32,
        field: Field,
    ) -> Result<(), Error> {
        let (start, word) = (self.position(), self.bits(count, field)?);
        let octets = word.checked_shl(64_u32.saturating_sub(count)).unwrap_or(0).to_be_bytes();
        bits.len = count as usize;
        let kept = bits.octets.append(octets.get(..bits.len.div_ceil(8)).unwrap_or_default());
        kept.ok_or_else(|| Error::new(ErrorKind::Capacity, field, start))
    }

    /// Makes room for items of at least `least` bits, once the input is seen to hold them.
    #[inline(always)]
    pub fn expect<T>(
        &mut self,
        store: &mut impl Store<T>,
        count: usize,
        least: usize,
        field: Field,
    ) -> Result<(), Error> {
        match self.remaining().checked_div(least) {
            Some(most) => self.require(count <= most, ErrorKind::ShortBuffer, field)?,
            None => self.spend(count, field)?,
        }
        store.make_room(count).ok_or_else(|| self.error(ErrorKind::Capacity, field))
    }

    /// Pays for items that may take no bits.
    #[inline]
    pub fn spend(&mut self, count: usize, field: Field) -> Result<(), Error> {
        self.budget = self.budget.checked_sub(count).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
        Ok(())
    }

    #[inline(always)]
    pub fn keep<T>(&self, store: &mut impl Store<T>, item: T, field: Field) -> Result<(), Error> {
        store.store(item).ok_or_else(|| self.error(ErrorKind::Capacity, field))
    }

    /// A count as a length in memory.
    #[inline]
    pub fn length(&self, count: impl TryInto<usize>, field: Field) -> Result<usize, Error> {
        count.try_into().map_err(|_| self.error(ErrorKind::Capacity, field))
    }

    /// Returns the reserve to restore after the field that these bits follow.
    #[inline]
    pub fn reserve(&mut self, bits: usize) -> usize {
        let more = self.reserve.saturating_add(bits);
        core::mem::replace(&mut self.reserve, more)
    }

    #[inline]
    pub fn restore(&mut self, reserve: usize) {
        self.reserve = reserve;
    }

    #[inline]
    fn narrow(&mut self, bits: Option<usize>, field: Field) -> Result<OuterInput, Error> {
        let bits = bits.filter(|&bits| bits <= self.remaining());
        let bits = bits.ok_or_else(|| self.error(ErrorKind::ShortBuffer, field))?;
        let outer = OuterInput { end: self.reader.end(), origin: self.origin, reserve: self.reserve };
        self.reader.set_end(self.position().saturating_add(bits));
        self.reserve = 0;
        Ok(outer)
    }

    #[inline]
    fn widen(&mut self, outer: OuterInput) {
        self.reader.set_end(outer.end);
        (self.origin, self.reserve) = (outer.origin, outer.reserve);
    }

    #[inline]
    pub fn enter_region(&mut self, count: usize, unit: usize, field: Field) -> Result<OuterInput, Error> {
        let outer = self.narrow(count.checked_mul(unit), field)?;
        self.origin = self.position();
        Ok(outer)
    }

    /// Passes what the contents left unused.
    #[inline]
    pub fn leave_region(&mut self, outer: OuterInput, field: Field) -> Result<(), Error> {
        self.skip(self.remaining(), field)?;
        self.widen(outer);
        Ok(())
    }

    #[inline]
    pub fn enter_deduced(&mut self, field: Field) -> Result<OuterInput, Error> {
        self.narrow(self.remaining().checked_sub(self.reserve), field)
    }

    #[inline]
    pub fn leave_deduced(&mut self, outer: OuterInput, field: Field) -> Result<(), Error> {
        self.require(self.remaining() < 8, ErrorKind::Malformed, field)?;
        self.widen(outer);
        Ok(())
    }
}
