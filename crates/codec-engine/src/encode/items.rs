//! Strings and lists, and the ways in which their count is sent.

use std::ops::Range;

use asnlens_hir::{Bits, Int, IntSet, Value};

use super::{Encoder, Writing, at, mismatch, refuse};
use crate::Step;
use crate::convert::foreign_character;
use crate::plan::{Count, FRAGMENT, Number, Part, Unit};

impl<'a> Encoder<'a> {
    /// Sends a count, and calls `write` for the items: once, or for each fragment.
    pub(super) fn counted(
        &mut self,
        count: &Count,
        len: usize,
        mut write: impl FnMut(&mut Self, Range<usize>) -> Writing,
    ) -> Writing {
        let mut start = 0;
        match count {
            Count::Prefix { number, aligns_items } => {
                self.number(number, &len.into())
                    .or_else(|_| refuse(format!("the size {len} is outside what the encoding can hold")))?;
                self.out.align(if *aligns_items && len > 0 { 8 } else { 1 });
            }
            Count::Fragmented { is_aligned } => {
                while let blocks @ 1.. = ((len - start) / FRAGMENT).min(4) {
                    self.out.align(if *is_aligned { 8 } else { 1 });
                    self.out.word(0xC0 | blocks as u64, 8);
                    write(self, start..start + blocks * FRAGMENT)?;
                    start += blocks * FRAGMENT;
                }
                self.number(&Number::per_length(*is_aligned), &(len - start).into())?;
            }
            Count::Field(slot) => self.derive(*slot, Value::Integer(len.into()))?,
            Count::Extensible { root, inside, outside, .. } => {
                let is_inside = root.contains(&Int::from(len));
                self.out.flag(!is_inside);
                return self.counted(if is_inside { inside } else { outside }, len, write);
            }
            Count::Terminator(_) | Count::Rest { .. } => {}
        }
        write(self, start..len)?;
        if let Count::Terminator(end) = count {
            self.out.bits(end);
        }
        Ok(())
    }

    pub(super) fn items(&mut self, unit: &'a Unit, count: &Count, counts: &IntSet, value: &'a Value) -> Writing {
        let len = value.size().unwrap_or(0);
        if value.size().is_some() && !counts.contains(&len.into()) {
            return refuse(format!("the size {len} is outside ({counts})"));
        }
        let characters;
        let (octets, width) = match (unit, value) {
            (Unit::Bit { .. }, Value::Bits { bits, .. }) => (bits.bytes(), 1),
            (Unit::Octet, Value::Octets(octets)) => (&octets[..], 8),
            (Unit::Character { width, .. }, Value::Text(text)) => {
                characters = self.apart(|encoder| encoder.characters(unit, text))?;
                (characters.bytes(), *width as usize)
            }
            (Unit::Element { part, is_sorted: true }, Value::List(elements)) => {
                return self.sorted_elements(*part, elements);
            }
            (Unit::Element { part, .. }, Value::List(elements)) => {
                return self.counted(count, len, |encoder, mut range| {
                    range.try_for_each(|index| at(Step::Index(index), encoder.nested(part.node, &elements[index])))
                });
            }
            _ => return mismatch(value, &format!("made of {}", unit.noun())),
        };
        if let Count::Terminator(end) = count {
            check_terminator(Bits::new(octets.to_vec(), len * width), width, end, unit)?;
        }
        // A fragment is a multiple of eight items, so each starts on an octet.
        self.counted(count, len, |encoder, range| {
            encoder.out.leading_bits(&octets[range.start * width / 8..], range.len() * width);
            Ok(())
        })
    }

    fn characters(&mut self, unit: &Unit, text: &str) -> Writing {
        let Unit::Character { width, alphabet, is_indexed, charset, .. } = unit else { return Ok(()) };
        for character in text.chars() {
            let code = u32::from(character);
            let Some(range) = alphabet.iter().position(|&(low, high)| (low..=high).contains(&code)) else {
                let shown = IntSet::single(code).as_alphabet();
                return refuse(if charset.contains(character) {
                    format!("the character {shown} is outside the alphabet")
                } else {
                    foreign_character(code, *charset)
                });
            };
            let before: u64 = alphabet[..range].iter().map(|&(low, high)| u64::from(high - low) + 1).sum();
            self.out.word(if *is_indexed { before + u64::from(code - alphabet[range].0) } else { code.into() }, *width);
        }
        Ok(())
    }

    fn sorted_elements(&mut self, part: Part, elements: &'a [Value]) -> Writing {
        let encodings = elements
            .iter()
            .enumerate()
            .map(|(index, element)| at(Step::Index(index), self.apart(|encoder| encoder.nested(part.node, element))));
        let mut encodings: Vec<Bits> = encodings.collect::<Writing<_>>()?;
        encodings.sort();
        encodings.iter().for_each(|encoding| self.out.bits(encoding));
        Ok(())
    }
}

/// A decoder looks for the terminator before each item, where it may also run on into the real one.
fn check_terminator(mut data: Bits, width: usize, end: &Bits, unit: &Unit) -> Writing {
    let len = data.len();
    data.append(end.clone());
    let is_at = |start: &usize| end.iter().enumerate().all(|(offset, bit)| data.get(start + offset) == bit);
    match (0..len).step_by(width.max(1)).find(is_at) {
        Some(start) => refuse(format!(
            "the terminator {end} occurs in the data, after {} {}, so a decoder would stop there",
            start / width.max(1),
            unit.noun()
        )),
        None => Ok(()),
    }
}
