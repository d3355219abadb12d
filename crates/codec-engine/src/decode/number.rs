use asnlens_hir::Int;
use asnlens_runtime::{sign_extend, swap_octets};

use super::{Decoder, Reading, fault};
use crate::convert::from_base128;
use crate::limits::INTEGER_OCTETS;
use crate::plan::{AsciiLength, Number};
use crate::{Cause, Role, Value};

/// More digits than any 64-bit number has, even with leading zeros.
const MAX_DIGITS: usize = 64;

impl Decoder<'_> {
    /// Reads a number as one leaf of the trace.
    pub(super) fn number_as(&mut self, number: &Number, role: Role) -> Reading<Int> {
        let value = self.number(number)?;
        self.leaf(role, || Some(Value::Integer(value.clone())));
        Ok(value)
    }

    /// The caller makes a leaf of the last bits; padding, lengths and extension bits before them get their own.
    pub(super) fn number(&mut self, number: &Number) -> Reading<Int> {
        let start = self.position();
        match number {
            Number::Binary { bits: bits @ ..=64, offset, is_signed, is_little_endian } => {
                let width = *bits as u32;
                let word = self.word(width)?;
                let word = if *is_little_endian { swap_octets(word, width) } else { word };
                let sent = if *is_signed { Int::from(sign_extend(word, width)) } else { Int::from(word) };
                Ok(if offset.is_zero() { sent } else { sent + offset })
            }
            Number::Binary { bits, offset, .. } => {
                let octets = self.bits(*bits)?.into_bytes();
                Ok((integer_of(&octets, false) >> (octets.len() * 8 - bits)) + offset)
            }
            Number::Octets { length, offset, is_signed, aligns, is_canonical } => {
                let count = match length {
                    Some(length) => self.number_as(length, Role::Length)?,
                    None => (self.reader.remaining() / 8).into(),
                };
                let Ok(count @ 1..=INTEGER_OCTETS) = usize::try_from(&count) else {
                    return fault(
                        start,
                        format!("an integer takes 1 to {INTEGER_OCTETS} octets, not {}", Value::Integer(count).brief()),
                    );
                };
                self.align(if *aligns { 8 } else { 1 })?;
                let octets = self.bits(count * 8)?.into_bytes();
                let is_padded = match octets[..] {
                    [0, second, ..] => !is_signed || second < 0x80,
                    [0xFF, second, ..] => *is_signed && second >= 0x80,
                    _ => false,
                };
                self.note_unusual(is_padded);
                if *is_canonical && is_padded {
                    let message = "an integer must take the fewest octets, and the first of this one is not needed";
                    self.flaw(Cause::NotCanonical, start, message)?;
                }
                Ok(integer_of(&octets, *is_signed) + offset)
            }
            Number::Bcd { digits } => self.bcd(*digits),
            Number::Ascii { is_signed, length } => self.ascii(*is_signed, length),
            Number::Aligned(inner) => self.align(8).and_then(|()| self.number(inner)),
            Number::Escape { short, inside, outside, is_extension } => {
                let is_outside = if *is_extension { self.flag(Role::Extension)? } else { self.word(1)? == 1 };
                if is_outside {
                    // The length of an extension's value is a leaf of its own; that of a long length is not.
                    let tracer = if *is_extension { None } else { self.tracer.take() };
                    let value = self.number(outside);
                    self.tracer = self.tracer.take().or(tracer);
                    self.note_unusual(value.as_ref().is_ok_and(|value| short.contains(value)));
                    return value;
                }
                let value = self.number(inside)?;
                self.note_unusual(!short.contains(&value));
                if !short.contains(&value) && !short.hull().contains(&value) {
                    let message = format!("{value} is outside the root ({short}), but is not marked as an extension");
                    self.flaw(Cause::Constraint, start, message)?;
                }
                Ok(value)
            }
            Number::Tag => {
                let first = self.word(8)?;
                let number = if first & 0x3F == 0x3F { self.tag_number()? } else { (first & 0x3F).into() };
                Ok(number * 4 + (first >> 6))
            }
        }
    }

    fn tag_number(&mut self) -> Reading<Int> {
        self.note_unusual(true);
        let mut octets = Vec::new();
        while octets.last().is_none_or(|last| *last >= 0x80) {
            if octets.len() > 9 {
                return fault(self.position(), "this tag's number has more than 64 bits");
            }
            octets.push(self.word(8)? as u8);
        }
        Ok(from_base128(&octets))
    }

    fn bcd(&mut self, digits: Option<u32>) -> Reading<Int> {
        self.note_unusual(digits.is_none());
        let mut value = Int::ZERO;
        for _ in 0..digits.map_or(MAX_DIGITS, |digits| digits as usize) {
            match (self.word(4)?, digits) {
                (digit @ ..=9, _) => value = value * 10 + digit,
                (_, None) => return Ok(value),
                (nibble, Some(_)) => {
                    return fault(self.position() - 4, format!("the nibble {nibble:X} is no BCD digit"));
                }
            }
        }
        if digits.is_some() {
            Ok(value)
        } else {
            fault(self.position(), format!("this BCD number has not ended after {MAX_DIGITS} digits"))
        }
    }

    fn ascii(&mut self, is_signed: bool, length: &AsciiLength) -> Reading<Int> {
        let is_negative = match is_signed.then(|| self.word(8)).transpose()? {
            None | Some(0x2B) => false,
            Some(0x2D) => true,
            Some(other) => {
                return fault(
                    self.position() - 8,
                    format!("a signed ASCII number starts with + or -, not the octet {other:02X}"),
                );
            }
        };
        let mut value = Int::ZERO;
        for count in 0..=MAX_DIGITS {
            let has_ended = match length {
                AsciiLength::Characters(all) => count + usize::from(is_signed) >= *all as usize,
                AsciiLength::Terminated(end) => self.take(end),
            };
            if has_ended {
                self.note_unusual(matches!(length, AsciiLength::Terminated(_)) || (is_negative && value.is_zero()));
                return Ok(if is_negative { -value } else { value });
            }
            match self.word(8)? {
                digit @ 0x30..=0x39 => value = value * 10 + (digit - 0x30),
                other => return fault(self.position() - 8, format!("the octet {other:02X} is no ASCII digit")),
            }
        }
        fault(self.position(), format!("this ASCII number has not ended after {MAX_DIGITS} digits"))
    }
}

fn integer_of(octets: &[u8], is_signed: bool) -> Int {
    if is_signed { Int::from_be_bytes(octets) } else { Int::from_be_bytes(&[&[0], octets].concat()) }
}
