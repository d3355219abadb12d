use crate::OutOfRoom;

/// Only appends: the bits before its position never change, and the rest of its last byte is zero.
#[derive(Debug)]
pub struct BitWriter<'a> {
    bytes: &'a mut [u8],
    position: usize,
}

impl<'a> BitWriter<'a> {
    pub fn new(bytes: &'a mut [u8]) -> BitWriter<'a> {
        BitWriter { bytes, position: 0 }
    }

    /// Goes on after the first `position` bits.
    pub fn resume(bytes: &'a mut [u8], position: usize) -> BitWriter<'a> {
        BitWriter { position: position.min(bytes.len().saturating_mul(8)), bytes }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    /// The bytes that the next `bits` touch, and how many bits of the first are taken.
    #[inline]
    fn claim(&mut self, bits: usize) -> Result<(&mut [u8], usize), OutOfRoom> {
        let start = self.position;
        let end = start.checked_add(bits).ok_or(OutOfRoom)?;
        let touched = self.bytes.get_mut(start / 8..end.div_ceil(8)).ok_or(OutOfRoom)?;
        self.position = end;
        Ok((touched, start % 8))
    }

    /// The lowest `width` bits of `word`, up to 64.
    #[inline]
    pub fn write(&mut self, word: u64, width: u32) -> Result<(), OutOfRoom> {
        if width > 64 {
            return Err(OutOfRoom);
        }
        let (touched, taken) = self.claim(width as usize)?;
        let kept = u128::from(kept_bits(touched, taken)) << 120;
        let window = kept | u128::from(word).checked_shl(128 - width).unwrap_or(0) >> taken;
        touched.iter_mut().zip(window.to_be_bytes()).for_each(|(to, from)| *to = from);
        Ok(())
    }

    pub fn write_octets(&mut self, octets: &[u8]) -> Result<(), OutOfRoom> {
        let (touched, taken) = self.claim(octets.len().checked_mul(8).ok_or(OutOfRoom)?)?;
        if taken == 0 {
            touched.iter_mut().zip(octets).for_each(|(to, from)| *to = *from);
            return Ok(());
        }
        let mut carry = kept_bits(touched, taken);
        for (to, from) in touched.iter_mut().zip(octets.iter().chain([&0])) {
            *to = carry | from >> taken;
            carry = from << (8 - taken);
        }
        Ok(())
    }

    pub fn write_zeros(&mut self, bits: usize) -> Result<(), OutOfRoom> {
        let (touched, taken) = self.claim(bits)?;
        let mut next = kept_bits(touched, taken);
        touched.iter_mut().for_each(|to| *to = core::mem::take(&mut next));
        Ok(())
    }
}

#[inline]
fn kept_bits(touched: &[u8], taken: usize) -> u8 {
    touched.first().map_or(0, |first| first & !(0xFF >> taken))
}
