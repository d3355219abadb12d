//! A run of fixed-width fields, held in words so that the buffer is checked and touched once.
//!
//! Every position in a block is a constant once its callers are inlined, so a field costs a shift and a mask.

use crate::{Error, ErrorKind, Field, OutOfRoom, Sink, Source};

/// The most bits of a block.
pub const BLOCK_BITS: usize = 256;

/// The width and the name of each field in a block.
pub type Leaves = &'static [(u8, &'static str)];

pub struct Block {
    /// The first bit is the highest of the first word.
    words: [u64; BLOCK_BITS / 64],
    /// Where the block stands in the message.
    start: usize,
    used: usize,
}

impl Block {
    #[inline(always)]
    pub(crate) fn at(start: usize) -> Block {
        Block { words: [0; BLOCK_BITS / 64], start, used: 0 }
    }

    /// Takes the next `bits` of the source.
    #[inline(always)]
    pub(crate) fn load<R: Source>(source: &mut R, bits: usize, leaves: Leaves) -> Result<Block, Error> {
        let (start, room) = (source.position(), source.remaining());
        let short = |OutOfRoom| cut_short(leaves, start, room);
        if bits > room || bits > BLOCK_BITS {
            return Err(short(OutOfRoom));
        }
        let words = [
            load_word(source, bits).map_err(short)?,
            load_word(source, bits.saturating_sub(64)).map_err(short)?,
            load_word(source, bits.saturating_sub(128)).map_err(short)?,
            load_word(source, bits.saturating_sub(192)).map_err(short)?,
        ];
        Ok(Block { words, start, used: 0 })
    }

    /// Appends what was written to the sink.
    #[inline(always)]
    pub(crate) fn store<S: Sink>(&self, sink: &mut S, leaves: Leaves) -> Result<(), Error> {
        let start = sink.position();
        if self.store_words(sink).is_ok() {
            return Ok(());
        }
        Err(cut_short(leaves, start, sink.remaining().saturating_add(sink.position().saturating_sub(start))))
    }

    #[inline(always)]
    fn store_words<S: Sink>(&self, sink: &mut S) -> Result<(), OutOfRoom> {
        store_word(sink, self.words[0], self.used)?;
        store_word(sink, self.words[1], self.used.saturating_sub(64))?;
        store_word(sink, self.words[2], self.used.saturating_sub(128))?;
        store_word(sink, self.words[3], self.used.saturating_sub(192))
    }

    #[inline(always)]
    fn word(&self, index: usize) -> u64 {
        if index < BLOCK_BITS / 64 { self.words[index] } else { 0 }
    }

    #[inline(always)]
    fn set(&mut self, index: usize, bits: u64) {
        if index < BLOCK_BITS / 64 {
            self.words[index] |= bits;
        }
    }

    /// Passes `width` bits, and returns the word that they start in and how far into it.
    #[inline(always)]
    fn claim(&mut self, width: u32) -> Result<(usize, u32), OutOfRoom> {
        let before = self.used;
        if width > 64 || before > BLOCK_BITS - width as usize {
            return Err(OutOfRoom);
        }
        self.used += width as usize;
        Ok((before / 64, (before % 64) as u32))
    }
}

impl Sink for Block {
    #[inline(always)]
    fn position(&self) -> usize {
        self.start.wrapping_add(self.used)
    }

    #[inline(always)]
    fn write(&mut self, word: u64, width: u32) -> Result<(), OutOfRoom> {
        let (index, shift) = self.claim(width)?;
        let top = if width == 0 { 0 } else { word << (64 - width) };
        self.set(index, top >> shift);
        if shift + width > 64 {
            self.set(index + 1, top << (64 - shift));
        }
        Ok(())
    }

    fn write_octets(&mut self, octets: &[u8]) -> Result<(), OutOfRoom> {
        octets.iter().try_for_each(|&octet| self.write(octet.into(), 8))
    }

    fn write_zeros(&mut self, bits: usize) -> Result<(), OutOfRoom> {
        (0..bits).try_for_each(|_| self.write(0, 1))
    }
}

impl Source for Block {
    #[inline(always)]
    fn position(&self) -> usize {
        self.start.wrapping_add(self.used)
    }

    #[inline(always)]
    fn remaining(&self) -> usize {
        BLOCK_BITS.saturating_sub(self.used)
    }

    #[inline(always)]
    fn read(&mut self, width: u32) -> Result<u64, OutOfRoom> {
        let (index, shift) = self.claim(width)?;
        let spill = if shift + width > 64 { self.word(index + 1) >> (64 - shift) } else { 0 };
        Ok(if width == 0 { 0 } else { (self.word(index) << shift | spill) >> (64 - width) })
    }
}

/// The next word of a block that has `left` more bits.
#[inline(always)]
fn load_word<R: Source>(source: &mut R, left: usize) -> Result<u64, OutOfRoom> {
    let width = if left < 64 { left as u32 } else { 64 };
    Ok(if width == 0 { 0 } else { source.read(width)? << (64 - width) })
}

#[inline(always)]
fn store_word<S: Sink>(sink: &mut S, word: u64, left: usize) -> Result<(), OutOfRoom> {
    let width = if left < 64 { left as u32 } else { 64 };
    if width == 0 { Ok(()) } else { sink.write(word >> (64 - width), width) }
}

/// The error for a block at `start` that has only `room` bits: it names the first field that does not fit.
///
/// Its kind is a constant in the caller, where the compiler otherwise cannot tell it from a success.
#[inline(always)]
fn cut_short(leaves: Leaves, start: usize, room: usize) -> Error {
    let (field, passed) = first_unfit(leaves, room);
    Error::new(ErrorKind::ShortBuffer, field, start.saturating_add(passed))
}

#[cold]
fn first_unfit(leaves: Leaves, room: usize) -> (Field, usize) {
    let mut passed = 0_usize;
    for (width, field) in leaves {
        if usize::from(*width) > room.saturating_sub(passed) {
            return (field, passed);
        }
        passed = passed.saturating_add(usize::from(*width));
    }
    (&"", 0)
}
