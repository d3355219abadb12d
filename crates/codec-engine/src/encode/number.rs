use asnlens_hir::Int;
use asnlens_hir::int_ops::{Abs, BitTest};
use asnlens_runtime::swap_octets;

use super::{Encoder, Writing, refuse};
use crate::Value;
use crate::convert::base128;
use crate::limits::INTEGER_OCTETS;
use crate::plan::{AsciiLength, Number};

/// The bits that hold the number, with its sign if it is to have one; `None` if it needs a sign and has none.
pub(crate) fn bits_needed(number: &Int, is_signed: bool) -> Option<usize> {
    match (is_signed, *number < Int::ZERO) {
        (false, true) => None,
        (true, true) => Some((-number - Int::ONE).bit_len() + 1),
        (_, false) => Some(number.bit_len() + usize::from(is_signed)),
    }
}

impl Encoder<'_> {
    pub(super) fn number(&mut self, number: &Number, value: &Int) -> Writing {
        let does_not_fit =
            || refuse(format!("{} is outside what the encoding can hold", Value::Integer(value.clone()).brief()));
        match number {
            Number::Binary { bits, offset, is_signed, is_little_endian } => {
                let sent = value - offset;
                if bits_needed(&sent, *is_signed).is_none_or(|needed| needed > *bits) {
                    return does_not_fit();
                }
                if *is_little_endian {
                    self.out.word(swap_octets(low_word(&sent), *bits as u32), *bits as u32);
                } else {
                    self.twos_complement(&sent, *bits);
                }
            }
            Number::Octets { length, offset, is_signed, aligns, .. } => {
                let sent = value - offset;
                let Some(octets) = bits_needed(&sent, *is_signed).map(|bits| bits.div_ceil(8).max(1)) else {
                    return does_not_fit();
                };
                if octets > INTEGER_OCTETS {
                    return refuse(format!("this integer takes {octets} octets, and the limit is {INTEGER_OCTETS}"));
                }
                length.as_ref().map_or(Ok(()), |length| self.number(length, &octets.into()))?;
                self.out.align(if *aligns { 8 } else { 1 });
                self.twos_complement(&sent, octets * 8);
            }
            Number::Bcd { .. } | Number::Ascii { is_signed: false, .. } if *value < Int::ZERO => return does_not_fit(),
            Number::Bcd { digits } => {
                let text = if value.is_zero() { String::new() } else { value.to_string() };
                let width = digits.map_or(text.len(), |digits| digits as usize);
                if text.len() > width {
                    return does_not_fit();
                }
                format!("{text:0>width$}").bytes().for_each(|digit| self.out.word((digit - b'0').into(), 4));
                self.out.word(0xF, if digits.is_some() { 0 } else { 4 });
            }
            Number::Ascii { is_signed, length } => {
                let sign = if !is_signed {
                    ""
                } else if *value < Int::ZERO {
                    "-"
                } else {
                    "+"
                };
                let digits = value.abs().to_string();
                let width = if let AsciiLength::Characters(count) = length {
                    (*count as usize).saturating_sub(sign.len())
                } else {
                    digits.len()
                };
                if digits.len() > width {
                    return does_not_fit();
                }
                self.out.octets(format!("{sign}{digits:0>width$}").as_bytes());
                if let AsciiLength::Terminated(end) = length {
                    self.out.bits(end);
                }
            }
            Number::Aligned(inner) => {
                self.out.align(8);
                self.number(inner, value)?;
            }
            Number::Escape { short, inside, outside, .. } => {
                let is_short = short.contains(value);
                self.out.flag(!is_short);
                self.number(if is_short { inside } else { outside }, value)?;
            }
            Number::Tag if *value < Int::ZERO => return does_not_fit(),
            Number::Tag => {
                let number: Int = value >> 2;
                let short = u64::try_from(&number).ok().filter(|&number| number < 63);
                self.out.word((low_word(value) & 3) << 6 | short.unwrap_or(63), 8);
                base128(&number).filter(|_| short.is_none()).for_each(|octet| self.out.word(octet.into(), 8));
            }
        }
        Ok(())
    }

    fn twos_complement(&mut self, number: &Int, bits: usize) {
        if bits <= 64 {
            return self.out.word(low_word(number), bits as u32);
        }
        for word in (0..bits.div_ceil(64)).rev() {
            self.out.word(low_word(&(number >> (word * 64))), (bits - word * 64).min(64) as u32);
        }
    }
}

/// The lowest 64 bits of its two's complement.
fn low_word(number: &Int) -> u64 {
    i128::try_from(number)
        .map_or_else(|_| u64::try_from(number & Int::from(u64::MAX)).unwrap_or(0), |small| small as u64)
}
