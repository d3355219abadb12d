use crate::OutOfRoom;
use crate::words::usable;

/// Only appends: the bits before its position never change, and the rest of its last byte is zero.
#[derive(Debug)]
pub struct BitWriter<'a> {
    pub(crate) bytes: &'a mut [u8],
    pub(crate) position: usize,
}

impl<'a> BitWriter<'a> {
    #[inline]
    pub fn new(bytes: &'a mut [u8]) -> BitWriter<'a> {
        let len = usable(bytes.len());
        BitWriter { bytes: if len < bytes.len() { &mut bytes[..len] } else { bytes }, position: 0 }
    }

    /// Goes on after the first `position` bits.
    pub fn resume(bytes: &'a mut [u8], position: usize) -> BitWriter<'a> {
        let BitWriter { bytes, .. } = BitWriter::new(bytes);
        let position = position.min(bytes.len().saturating_mul(8));
        if let Some(last) = bytes.get_mut(position / 8).filter(|_| !position.is_multiple_of(8)) {
            *last = kept_bits(*last, position % 8);
        }
        BitWriter { bytes, position }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub fn remaining(&self) -> usize {
        self.bytes.len().saturating_mul(8) - self.position
    }

    #[inline]
    pub(crate) fn written(&mut self) -> Option<&mut [u8]> {
        self.bytes.get_mut(..self.position.div_ceil(8))
    }

    /// The bytes that the next `bits` touch, and how many bits of the first are taken.
    #[inline(always)]
    fn claim(&mut self, bits: usize) -> Result<(&mut [u8], usize), OutOfRoom> {
        let start = self.position;
        let end = start.checked_add(bits).ok_or(OutOfRoom)?;
        let touched = self.bytes.get_mut(start / 8..end.div_ceil(8)).ok_or(OutOfRoom)?;
        self.position = end;
        Ok((touched, start % 8))
    }

    /// The lowest `width` bits of `word`, up to 64.
    #[inline(always)]
    pub fn write(&mut self, word: u64, width: u32) -> Result<(), OutOfRoom> {
        if width > 64 {
            return Err(OutOfRoom);
        }
        let (touched, taken) = self.claim(width as usize)?;
        scatter(touched, taken, if width == 0 { 0 } else { word << (64 - width) });
        Ok(())
    }

    /// The same as [`BitWriter::write`], for a width that is a constant: one store, and an octet that it spills into.
    #[inline(always)]
    pub fn write_fixed(&mut self, word: u64, width: u32) -> Result<(), OutOfRoom> {
        if width == 0 || width > 64 {
            return self.write(word, width);
        }
        let (start, taken) = (self.position / 8, self.position % 8);
        let (top, len) = (word << (64 - width), width.div_ceil(8) as usize);
        if taken + width as usize > 8 * len {
            *self.bytes.get_mut(start + len).ok_or(OutOfRoom)? = (top >> (64 - 8 * len) << (8 - taken)) as u8;
        }
        let head = self.bytes.get_mut(start..start + len).ok_or(OutOfRoom)?;
        let window = if taken == 0 { top } else { u64::from(head[0]) << 56 | top >> taken };
        head.copy_from_slice(&window.to_be_bytes()[..len]);
        self.position += width as usize;
        Ok(())
    }

    #[inline(always)]
    pub fn write_octets(&mut self, octets: &[u8]) -> Result<(), OutOfRoom> {
        let (start, bits) = (self.position / 8, octets.len().checked_mul(8).ok_or(OutOfRoom)?);
        if !self.position.is_multiple_of(8) {
            let (touched, taken) = self.claim(bits)?;
            shift_in(touched, taken, octets);
            return Ok(());
        }
        self.bytes.get_mut(start..start + octets.len()).ok_or(OutOfRoom)?.copy_from_slice(octets);
        self.position += bits;
        Ok(())
    }

    #[inline(always)]
    pub fn write_zeros(&mut self, bits: usize) -> Result<(), OutOfRoom> {
        // The rest of a byte that is begun is zero already.
        if bits <= (8 - self.position % 8) % 8 {
            self.position += bits;
            return Ok(());
        }
        let (touched, taken) = self.claim(bits)?;
        if let Some(fresh @ [_, ..]) = touched.get_mut(usize::from(taken > 0)..) {
            fresh.fill(0);
        }
        Ok(())
    }
}

#[inline(always)]
fn kept_bits(byte: u8, taken: usize) -> u8 {
    byte & !(0xFF >> (taken % 8))
}

/// Puts the highest bits of `top` after the `taken` bits.
#[inline(never)]
fn scatter(touched: &mut [u8], taken: usize, top: u64) {
    let [first, rest @ ..] = touched else { return };
    *first = kept_bits(*first, taken) | (top >> 56) as u8 >> (taken % 8);
    let mut left = top << (8 - taken % 8);
    for to in rest {
        *to = (left >> 56) as u8;
        left <<= 8;
    }
}

#[inline(never)]
fn shift_in(touched: &mut [u8], taken: usize, octets: &[u8]) {
    let mut carry = kept_bits(touched.first().copied().unwrap_or(0), taken);
    for (to, from) in touched.iter_mut().zip(octets.iter().chain([&0])) {
        let [high, low] = (u16::from(*from) << (8 - taken % 8)).to_be_bytes();
        (*to, carry) = (carry | high, low);
    }
}
