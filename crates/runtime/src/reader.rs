use crate::OutOfRoom;

#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Never past the bytes, and never before the position.
    end: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> BitReader<'a> {
        BitReader { bytes, position: 0, end: bytes.len().saturating_mul(8) }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.end
    }

    #[inline]
    pub fn remaining(&self) -> usize {
        self.end - self.position
    }

    /// Moves the end, as far as the position and the bytes allow.
    #[inline]
    pub fn set_end(&mut self, end: usize) {
        self.end = end.min(self.bytes.len().saturating_mul(8)).max(self.position);
    }

    #[inline]
    pub fn skip(&mut self, bits: usize) -> Result<(), OutOfRoom> {
        if bits > self.remaining() {
            return Err(OutOfRoom);
        }
        self.position += bits;
        Ok(())
    }

    /// Up to 64 bits, in the low end of the result.
    #[inline]
    pub fn read(&mut self, width: u32) -> Result<u64, OutOfRoom> {
        let (start, shift) = (self.position / 8, self.position % 8);
        if width > 64 {
            return Err(OutOfRoom);
        }
        self.skip(width as usize)?;
        let rest = self.bytes.get(start..).unwrap_or_default();
        let window = match rest.first_chunk::<16>() {
            Some(window) => *window,
            None => {
                let mut window = [0; 16];
                window.iter_mut().zip(rest).for_each(|(to, from)| *to = *from);
                window
            }
        };
        Ok((u128::from_be_bytes(window) << shift).checked_shr(128 - width).unwrap_or(0) as u64)
    }

    /// Fills `octets`, from any position.
    pub fn read_octets(&mut self, octets: &mut [u8]) -> Result<(), OutOfRoom> {
        let (start, shift) = (self.position / 8, self.position % 8);
        self.skip(octets.len().checked_mul(8).ok_or(OutOfRoom)?)?;
        let rest = self.bytes.get(start..).unwrap_or_default();
        if shift == 0 {
            octets.iter_mut().zip(rest).for_each(|(to, from)| *to = *from);
        } else {
            let pairs = rest.iter().zip(rest.get(1..).unwrap_or_default());
            octets.iter_mut().zip(pairs).for_each(|(to, (high, low))| *to = high << shift | low >> (8 - shift));
        }
        Ok(())
    }
}
