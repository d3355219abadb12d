use crate::OutOfRoom;
use crate::words::usable;

#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) position: usize,
    /// Never past the bytes, and never before the position.
    pub(crate) end: usize,
}

impl<'a> BitReader<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> BitReader<'a> {
        BitReader { bytes, position: 0, end: usable(bytes.len()) * 8 }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.bytes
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
        self.end = end.min(usable(self.bytes.len()) * 8).max(self.position);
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
        let (start, shift) = (self.position / 8, (self.position % 8) as u32);
        if width > 64 {
            return Err(OutOfRoom);
        }
        self.skip(width as usize)?;
        let rest = self.bytes.get(start..).unwrap_or_default();
        let top = match rest.first_chunk::<8>() {
            Some(window) if width <= 57 => u64::from_be_bytes(*window) << shift,
            _ => gather(rest, shift),
        };
        Ok(if width == 0 { 0 } else { top >> (64 - width) })
    }

    /// The same as [`BitReader::read`], for a width that is a constant: one load, and an octet that it spills into.
    #[inline(always)]
    pub fn read_fixed(&mut self, width: u32) -> Result<u64, OutOfRoom> {
        if width == 0 || width > 64 {
            return self.read(width);
        }
        let (start, shift, len) = (self.position / 8, self.position % 8, width.div_ceil(8) as usize);
        let next = self.position + width as usize;
        if next > self.end {
            return Err(OutOfRoom);
        }
        self.position = next;
        let mut window = [0; 8];
        window[..len].copy_from_slice(self.bytes.get(start..start + len).ok_or(OutOfRoom)?);
        let mut top = u64::from_be_bytes(window) << shift;
        if shift + width as usize > 8 * len {
            top |= u64::from(*self.bytes.get(start + len).ok_or(OutOfRoom)?) >> (8 - shift) << (64 - 8 * len);
        }
        Ok(top >> (64 - width))
    }

    /// The next octets where they lie, if the position is on an octet boundary. They are not passed.
    #[inline]
    pub fn ahead(&self, count: usize) -> Option<&'a [u8]> {
        if !self.position.is_multiple_of(8) || count > self.remaining() / 8 {
            return None;
        }
        self.bytes.get(self.position / 8..)?.get(..count)
    }

    /// Fills `octets`, from any position.
    #[inline]
    pub fn read_octets(&mut self, octets: &mut [u8]) -> Result<(), OutOfRoom> {
        let (start, shift) = (self.position / 8, self.position % 8);
        self.skip(octets.len().checked_mul(8).ok_or(OutOfRoom)?)?;
        let rest = self.bytes.get(start..).unwrap_or_default();
        if shift == 0 {
            octets.copy_from_slice(rest.get(..octets.len()).ok_or(OutOfRoom)?);
        } else {
            shift_out(octets, rest, shift);
        }
        Ok(())
    }
}

/// The 64 bits after the first `shift`, with zeros past the end.
#[inline(never)]
fn gather(bytes: &[u8], shift: u32) -> u64 {
    let mut window = 0_u128;
    for index in 0..9 {
        window = window << 8 | u128::from(bytes.get(index).copied().unwrap_or(0));
    }
    (window << (shift % 8) >> 8) as u64
}

#[inline(never)]
fn shift_out(octets: &mut [u8], bytes: &[u8], shift: usize) {
    let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());
    for (to, (high, low)) in octets.iter_mut().zip(pairs) {
        *to = (u16::from_be_bytes([*high, *low]) << (shift % 8) >> 8) as u8;
    }
}
