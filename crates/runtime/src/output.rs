//! What generated encoders write to. It appends, but for fragments, the lengths and order of DER, and checksums.

use crate::{Block, Error, ErrorKind, Field, Leaves, MOST_DEPTH, Pattern, Probe, Sink, padding};

pub struct Output<S> {
    pub(crate) sink: S,
    pub(crate) frame: Frame,
    depth: usize,
}

/// The message, or the innermost region.
#[derive(Clone, Copy)]
pub struct Frame {
    pub(crate) origin: usize,
    /// The bits that a deduced size leaves for what follows.
    reserve: usize,
    /// The first and last bit at which the frame may end, for a deduced size in it to be found again.
    end: Option<(usize, usize, Field)>,
}

impl<S: Sink> Output<S> {
    #[inline]
    pub fn new(sink: S) -> Output<S> {
        Output { sink, frame: Frame { origin: 0, reserve: 0, end: None }, depth: 0 }
    }

    #[inline(always)]
    pub fn position(&self) -> usize {
        self.sink.position()
    }

    #[inline(always)]
    pub fn error(&self, kind: ErrorKind, field: Field) -> Error {
        Error::new(kind, field, self.position())
    }

    #[inline(always)]
    pub fn require(&self, holds: bool, kind: ErrorKind, field: Field) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.error(kind, field)) }
    }

    /// The lowest `width` bits of `word`.
    #[inline(always)]
    pub fn bits(&mut self, word: u64, width: u32, field: Field) -> Result<(), Error> {
        let start = self.position();
        self.sink.write(word, width).map_err(|_| Error::new(ErrorKind::ShortBuffer, field, start))
    }

    /// Where a run of fixed-width fields is gathered, for [`Output::append`].
    #[inline(always)]
    pub fn block(&self) -> Output<Block> {
        Output::new(Block::at(self.position()))
    }

    #[inline(always)]
    pub fn append(&mut self, block: &Output<Block>, leaves: Leaves) -> Result<(), Error> {
        block.sink.store(&mut self.sink, leaves)
    }

    #[inline(always)]
    pub fn flag(&mut self, is_set: bool, field: Field) -> Result<(), Error> {
        self.bits(is_set.into(), 1, field)
    }

    #[inline(always)]
    pub fn octets(&mut self, octets: &[u8], field: Field) -> Result<(), Error> {
        self.sink.write_octets(octets).map_err(|_| self.error(ErrorKind::ShortBuffer, field))
    }

    #[inline(always)]
    pub fn pattern(&mut self, Pattern(octets, len): Pattern<'_>, field: Field) -> Result<(), Error> {
        self.octets(octets.get(..len / 8).ok_or_else(|| self.error(ErrorKind::Constraint, field))?, field)?;
        let (last, spare) = (octets.get(len / 8).copied().unwrap_or(0), (len % 8) as u32);
        if spare == 0 { Ok(()) } else { self.bits(u64::from(last) >> (8 - spare), spare, field) }
    }

    #[inline]
    pub(crate) fn written(&mut self) -> Option<&mut [u8]> {
        self.sink.written()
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

    #[inline(always)]
    pub fn zeros(&mut self, bits: usize, field: Field) -> Result<(), Error> {
        self.sink.write_zeros(bits).map_err(|_| self.error(ErrorKind::ShortBuffer, field))
    }

    /// The first position from this one on at which alignment would stop.
    #[inline]
    pub fn aligned(&self, position: usize, to: usize) -> usize {
        position.saturating_add(padding(position.saturating_sub(self.frame.origin), to))
    }

    #[inline(always)]
    pub fn align(&mut self, to: usize, field: Field) -> Result<(), Error> {
        let offset = self.position().wrapping_sub(self.frame.origin);
        self.zeros(padding(offset, to), field)
    }

    /// Returns the reserve to restore after the field that these bits follow.
    #[inline]
    pub fn reserve(&mut self, bits: usize) -> usize {
        let more = self.frame.reserve.saturating_add(bits);
        core::mem::replace(&mut self.frame.reserve, more)
    }

    #[inline]
    pub fn restore(&mut self, reserve: usize) {
        self.frame.reserve = reserve;
    }

    /// A deduced size ends here. A decoder reads its last item only if the room goes on to bit `needed`.
    #[inline]
    pub fn end_deduced(&mut self, needed: usize, field: Field) {
        let (here, reserve) = (self.position(), self.frame.reserve);
        let last = here.saturating_add(reserve).saturating_add(7);
        self.frame.end = Some((here.max(needed).saturating_add(reserve), last, field));
    }

    #[inline]
    fn check_end(&self, end: usize) -> Result<(), Error> {
        match self.frame.end {
            Some((first, last, field)) => self.require((first..=last).contains(&end), ErrorKind::Ambiguous, field),
            None => Ok(()),
        }
    }

    #[inline]
    pub fn enter_region(&mut self) -> Frame {
        let inner = Frame { origin: self.position(), reserve: 0, end: None };
        core::mem::replace(&mut self.frame, inner)
    }

    /// Pads the contents to the length that was announced.
    #[inline]
    pub fn leave_region(&mut self, outer: Frame, count: usize, unit: usize, field: Field) -> Result<(), Error> {
        let end = self.frame.origin.saturating_add(count.saturating_mul(unit));
        let spare = end.checked_sub(self.position()).ok_or_else(|| self.error(ErrorKind::Inconsistent, field))?;
        self.zeros(spare, field)?;
        self.check_end(end)?;
        self.frame = outer;
        Ok(())
    }

    /// The bytes of the message.
    #[inline]
    pub fn finish(self) -> Result<usize, Error> {
        let bytes = self.position().div_ceil(8);
        if self.frame.end.is_some() {
            self.check_end(bytes.saturating_mul(8))?;
        }
        Ok(bytes)
    }

    /// Stands where this does, and compares what is written with a terminator.
    pub fn probe(&self, terminator: Pattern<'static>) -> Output<Probe> {
        Output { sink: Probe::new(self.position(), terminator), frame: self.frame, depth: self.depth }
    }
}

impl Output<Probe> {
    pub fn is_decided(&self) -> bool {
        self.sink.is_decided()
    }

    pub fn differs(&self) -> bool {
        self.sink.differs()
    }
}
