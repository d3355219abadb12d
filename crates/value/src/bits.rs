use std::fmt;

use crate::{IntSet, MAX_NAMED_BIT};

/// A string of bits, the first in the highest bit of the first byte. Spare bits are zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bits {
    bytes: Vec<u8>,
    len: usize,
}

impl Bits {
    /// The first `len` bits, with zeros where the bytes run out.
    pub fn new(bytes: Vec<u8>, len: usize) -> Bits {
        let mut bits = Bits { bytes, len };
        bits.resize(len);
        bits
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Bits {
        Bits { len: bytes.len() * 8, bytes }
    }

    /// Reads binary (`bits_per_digit` 1) or hexadecimal (4) digits, and passes over anything else.
    pub fn from_digits(text: &str, bits_per_digit: u32) -> Bits {
        let digits = text.chars().filter_map(|digit| digit.to_digit(1 << bits_per_digit));
        digits.flat_map(|digit| (0..bits_per_digit).rev().map(move |bit| digit >> bit & 1 == 1)).collect()
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    pub fn get(&self, index: usize) -> bool {
        self.bytes.get(index / 8).is_some_and(|byte| byte & (0x80 >> (index % 8)) != 0)
    }

    /// Sets a bit, growing the string to hold it.
    pub fn set(&mut self, index: usize) {
        self.resize(self.len.max(index + 1));
        self.bytes[index / 8] |= 0x80 >> (index % 8);
    }

    pub fn push(&mut self, bit: bool) {
        if bit { self.set(self.len) } else { self.resize(self.len + 1) }
    }

    pub fn append(&mut self, more: Bits) {
        if self.is_empty() {
            *self = more;
        } else if self.len.is_multiple_of(8) {
            self.len += more.len;
            self.bytes.extend(more.bytes);
        } else {
            more.iter().for_each(|bit| self.push(bit));
        }
    }

    pub fn resize(&mut self, len: usize) {
        self.len = len;
        self.bytes.resize(len.div_ceil(8), 0);
        if let Some(last) = self.bytes.last_mut() {
            *last &= 0xFF << ((8 - len % 8) % 8);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = bool> + '_ {
        (0..self.len).map(|index| self.get(index))
    }

    /// With named bits, trailing zeros carry no meaning: keeps as few as the sizes allow (X.680 22.7).
    pub fn fit_named(&mut self, sizes: &IntSet) {
        let needed = self.significant_len();
        let least = sizes.intersection(&IntSet::at_least(needed));
        let allowed = least.min().and_then(|least| usize::try_from(least).ok()).filter(|&least| least <= MAX_NAMED_BIT);
        self.resize(allowed.unwrap_or(needed));
    }

    /// The length without trailing zeros.
    pub fn significant_len(&self) -> usize {
        (0..self.len).rfind(|&index| self.get(index)).map_or(0, |index| index + 1)
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<T: IntoIterator<Item = bool>>(bits: T) -> Bits {
        let mut all = Bits::default();
        bits.into_iter().for_each(|bit| all.push(bit));
        all
    }
}

/// As ASN.1 writes them: in hex when they fill whole octets.
impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("'")?;
        if self.len.is_multiple_of(8) && self.len > 0 {
            self.bytes.iter().try_for_each(|byte| write!(f, "{byte:02X}"))?;
            f.write_str("'H")
        } else {
            self.iter().try_for_each(|bit| f.write_str(if bit { "1" } else { "0" }))?;
            f.write_str("'B")
        }
    }
}
