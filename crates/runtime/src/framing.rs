//! Where a message ends, as far as that shows without decoding it.

use crate::hooks::read_at;
use crate::{BitReader, Error, ErrorKind, Input, swap_octets};

/// A field at a fixed place, which gives the bits of its message as its number times `unit`, plus `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeclaredLength {
    pub at: usize,
    /// It is 0 in a message of fixed size, which `base` gives.
    pub width: u32,
    pub is_little_endian: bool,
    pub unit: u64,
    pub base: i64,
    /// The bits of the fields around the body.
    pub least: usize,
}

impl DeclaredLength {
    /// They may be more than the bytes have. While the field itself is cut off, they are those up to its end. `None` if
    /// they would not even hold the fields around the body.
    #[inline]
    pub fn bits(&self, bytes: &[u8]) -> Option<usize> {
        let Some(word) = read_at(bytes, self.at, self.width) else { return self.at.checked_add(self.width as usize) };
        let number = if self.is_little_endian { swap_octets(word, self.width) } else { word };
        let bits = number.checked_mul(self.unit)?.checked_add_signed(self.base)?;
        usize::try_from(bits).ok().filter(|&bits| bits >= self.least)
    }
}

impl Input<BitReader<'_>> {
    /// A flipped bit often shows first as a wrong value. So where `read` fails and the checksum, found where the length
    /// puts it, is wrong too, that is the error. `verify` is given the bits of the message.
    #[inline(always)]
    pub fn blaming_checksum<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
        length: &DeclaredLength,
        verify: impl FnOnce(&Self, usize) -> Result<(), Error>,
    ) -> Result<T, Error> {
        let mut result = read(self);
        if let Err(error) = &mut result {
            *error = self.blame(*error, length, verify);
        }
        result
    }

    #[cold]
    #[inline(never)]
    fn blame(
        &self,
        error: Error,
        length: &DeclaredLength,
        verify: impl FnOnce(&Self, usize) -> Result<(), Error>,
    ) -> Error {
        let whole = Input::new(self.reader().bytes());
        match length.bits(self.reader().bytes()).filter(|&bits| bits <= whole.remaining()) {
            Some(bits) if error.kind() != ErrorKind::Checksum => verify(&whole, bits).err().unwrap_or(error),
            _ => error,
        }
    }
}
