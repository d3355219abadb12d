//! The extension additions of a SEQUENCE under PER and OER.

use crate::{BitReader, Error, ErrorKind, FRAGMENT, Field, Input};

/// The presence bits of the additions that are still to be looked at.
pub struct Bitmap<'a>(BitReader<'a>);

impl Bitmap<'_> {
    #[inline]
    pub fn empty() -> Self {
        Bitmap(BitReader::new(&[]))
    }

    /// Whether the next addition is present. An earlier version of the schema sends fewer bits.
    #[inline]
    pub fn take(&mut self) -> bool {
        self.0.read_fixed(1) == Ok(1)
    }
}

/// How the length of an addition is sent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lengths {
    Unaligned,
    Aligned,
    Oer,
}

impl<'a> Input<BitReader<'a>> {
    pub fn bitmap(&mut self, count: usize, field: Field) -> Result<Bitmap<'a>, Error> {
        self.require(count > 0, ErrorKind::Malformed, field)?;
        let mut flags = self.reader();
        self.skip(count, field)?;
        flags.set_end(self.position());
        Ok(Bitmap(flags))
    }

    /// As OER sends it: like a BIT STRING.
    pub fn padded_bitmap(&mut self, field: Field) -> Result<Bitmap<'a>, Error> {
        let (octets, unused) = (self.oer_length(field)?, self.octet(field)?);
        let bitmap = self.bitmap(octets.saturating_sub(1).saturating_mul(8).saturating_sub(unused.into()), field)?;
        self.align(8, field)?;
        Ok(bitmap)
    }

    fn oer_length(&mut self, field: Field) -> Result<usize, Error> {
        match usize::from(self.octet(field)?) {
            short @ ..0x80 => Ok(short),
            long => {
                let len = self.integer_octets(long & 0x7F, false, field)?;
                self.length(len, field)
            }
        }
    }

    /// Passes the additions of a later version of the schema.
    #[inline]
    pub fn skip_additions(&mut self, mut rest: Bitmap<'_>, lengths: Lengths, field: Field) -> Result<(), Error> {
        for _ in 0..rest.0.remaining() {
            if rest.take() {
                self.skip_addition(lengths, field)?;
            }
        }
        Ok(())
    }

    #[cold]
    fn skip_addition(&mut self, lengths: Lengths, field: Field) -> Result<(), Error> {
        self.align(if lengths == Lengths::Aligned { 8 } else { 1 }, field)?;
        // PER sends even an empty encoding as one octet.
        let mut may_be_empty = lengths == Lengths::Oer;
        loop {
            let len = if lengths == Lengths::Oer { self.oer_length(field)? } else { self.run(field)? };
            self.require(len > 0 || may_be_empty, ErrorKind::Malformed, field)?;
            may_be_empty = true;
            self.skip(len.saturating_mul(8), field)?;
            if len < FRAGMENT || lengths == Lengths::Oer {
                return Ok(());
            }
        }
    }
}
