//! Strings and lists, and the ways in which their count is known.

use asnlens_hir::{Bits, Int, IntSet, Value};

use super::{Decoder, Reading, fault, fault_of, wrap_partial};
use crate::convert::foreign_character;
use crate::limits::{BITS_PER_PART, CHARACTERS_PER_PART, OCTETS_PER_PART};
use crate::plan::{Count, FRAGMENT, Unit};
use crate::{Cause, Role, Step};

/// The items read so far.
enum Gathered {
    Bits(Bits),
    Text(String),
    Elements(Vec<Value>),
}

/// A run of items that a count announces.
pub(super) struct Run {
    pub(super) len: Int,
    /// It is a fragment, so another count follows it, in this form.
    pub(super) then: Option<Count>,
}

impl<'a> Decoder<'a> {
    /// `None` for a count that is known only once the items have been read.
    pub(super) fn run(&mut self, count: &Count) -> Reading<Option<Run>> {
        let start = self.position();
        let len = match count {
            Count::Prefix { number, aligns_items } => {
                let len = self.number_as(number, Role::Length)?;
                self.align(if *aligns_items && !len.is_zero() { 8 } else { 1 })?;
                len
            }
            Count::Fragmented { is_aligned } => {
                self.align(if *is_aligned { 8 } else { 1 })?;
                let (len, is_fragment) = match self.word(8)? {
                    short @ 0..=0x7F => (short, false),
                    high @ 0x80..=0xBF => ((high & 0x3F) << 8 | self.word(8)?, false),
                    blocks @ 0xC1..=0xC4 => ((blocks & 7) * FRAGMENT as u64, true),
                    other => {
                        return fault(
                            start,
                            format!("the octet {other:02X} is no length: a fragment has 1 to 4 blocks"),
                        );
                    }
                };
                self.note_unusual(is_fragment || (len < 0x80 && self.position() - start >= 16));
                self.leaf(Role::Length, || Some(Value::Integer(len.into())));
                return Ok(Some(Run { len: len.into(), then: is_fragment.then(|| count.clone()) }));
            }
            Count::Field(slot) => self.slot(*slot)?.as_integer().cloned().unwrap_or_default(),
            Count::Extensible { root, outside, .. } if self.flag(Role::Extension)? => {
                let run = self.run(outside)?;
                self.note_unusual(run.as_ref().is_some_and(|run| root.contains(&run.len)));
                return Ok(run);
            }
            Count::Extensible { root, inside, .. } => {
                let run = self.run(inside)?;
                if let Some(Run { len, then: None }) = run.as_ref().filter(|run| !root.contains(&run.len)) {
                    let message =
                        format!("the size {len} is outside the root ({root}), but is not marked as an extension");
                    self.flaw(Cause::Constraint, start, message)?;
                }
                return Ok(run);
            }
            Count::Terminator(_) | Count::Rest { .. } => return Ok(None),
        };
        Ok(Some(Run { len, then: None }))
    }

    /// With `counts`, a wrong count is refused before its items are read.
    pub(super) fn items(&mut self, unit: &'a Unit, count: &Count, counts: Option<&IntSet>) -> Reading<Value> {
        let mut gathered = match unit {
            Unit::Bit { .. } | Unit::Octet => Gathered::Bits(Bits::default()),
            Unit::Character { .. } => Gathered::Text(String::new()),
            Unit::Element { .. } => Gathered::Elements(Vec::new()),
        };
        let (mark, start) = (self.mark(), self.position());
        let reading = match count {
            Count::Terminator(end) => self.gather_terminated(unit, end, counts, &mut gathered),
            Count::Rest { least_item } => self.gather_rest(unit, *least_item, &mut gathered),
            _ => self.gather_counted(unit, count, counts, &mut gathered),
        };
        let value = match (gathered, unit) {
            (Gathered::Bits(bits), &Unit::Bit { has_fixed_size, .. }) => Value::Bits { bits, has_fixed_size },
            (Gathered::Bits(bits), _) => Value::Octets(bits.into_bytes()),
            (Gathered::Text(text), _) => Value::Text(text),
            (Gathered::Elements(elements), _) => Value::List(elements),
        };
        if let (&Unit::Bit { has_names: true, has_fixed_size }, Value::Bits { bits, .. }) = (unit, &value) {
            // The encoder pads named bits up to the root of their size.
            let is_outside = matches!(count, Count::Extensible { root, .. } if !root.contains(&bits.len().into()));
            self.note_unusual(is_outside || (!has_fixed_size && bits.significant_len() < bits.len()));
        }
        if unit.width().is_some() {
            self.recast(mark, Role::Value, Some(&value));
        }
        match reading.and_then(|()| self.check_nul(unit, counts, &value, start)) {
            Ok(()) => Ok(value),
            Err(fault) => Err(wrap_partial(fault, |_| (value.size() != Some(0)).then_some(value))),
        }
    }

    fn check_nul(&mut self, unit: &Unit, counts: Option<&IntSet>, value: &Value, start: usize) -> Reading<()> {
        let (Unit::Character { ends_at_nul: true, .. }, Value::Text(text)) = (unit, value) else { return Ok(()) };
        let Some(len) = text.find('\0') else { return Ok(()) };
        let cut = format!("asn1scc's C ends a string at its first NUL, which leaves this one {len} characters");
        match counts.filter(|counts| !counts.contains(&len.into())) {
            Some(counts) => self.flaw(Cause::Constraint, start, format!("{cut}, outside SIZE ({counts})")),
            None => {
                self.warn(Cause::Ambiguous, start, cut);
                Ok(())
            }
        }
    }

    fn gather_counted(
        &mut self,
        unit: &'a Unit,
        count: &Count,
        counts: Option<&IntSet>,
        gathered: &mut Gathered,
    ) -> Reading<()> {
        let start = self.position();
        let mut run = self.run(count)?;
        if let (Some(Run { len, then: None }), Some(counts)) = (&run, counts)
            && !counts.contains(len)
        {
            let message = format!("the size {} is outside SIZE ({counts})", Value::Integer(len.clone()).brief());
            self.flaw(Cause::Constraint, start, message)?;
        }
        while let Some(Run { len, then }) = run {
            let len = usize::try_from(&len)
                .or_else(|_| fault(start, format!("{} is no possible size", Value::Integer(len).brief())))?;
            self.read_items(unit, len, gathered)?;
            self.close_run(unit);
            run = then.map(|count| self.run(&count)).transpose()?.flatten();
        }
        Ok(())
    }

    fn close_run(&mut self, unit: &Unit) {
        if unit.width().is_some() {
            self.leaf(Role::Value, || None);
        }
    }

    fn gather_terminated(
        &mut self,
        unit: &'a Unit,
        end: &Bits,
        counts: Option<&IntSet>,
        gathered: &mut Gathered,
    ) -> Reading<()> {
        let most = counts.and_then(|counts| usize::try_from(counts.max()?).ok()).unwrap_or(usize::MAX);
        let mut len = 0;
        let reading = loop {
            let before = self.reader.clone();
            if self.take(end) {
                self.reader = before;
                break Ok(());
            }
            let next = match len < most {
                true => self.need(end.len()).and_then(|()| self.read_items(unit, 1, gathered)),
                false => self.need(end.len()).and(fault(
                    self.position(),
                    format!("the terminator {end} has not come after {most} {}, the most there can be", unit.noun()),
                )),
            };
            if next.is_err() {
                break next;
            }
            len += 1;
        };
        self.close_run(unit);
        reading?;
        self.take(end);
        self.leaf(Role::Terminator, || Some(Value::bits(end.clone())));
        Ok(())
    }

    fn gather_rest(&mut self, unit: &'a Unit, least_item: usize, gathered: &mut Gathered) -> Reading<()> {
        self.need(self.reserve)?;
        let (end, reserve) = (self.reader.end(), std::mem::take(&mut self.reserve));
        self.reader.set_end(end - reserve);
        let reading = match unit {
            Unit::Element { is_sorted, .. } => self.remaining_elements(unit, least_item, *is_sorted, gathered),
            _ => self.read_items(unit, self.reader.remaining() / least_item, gathered),
        };
        self.close_run(unit);
        let left = self.reader.remaining();
        self.reader.set_end(end);
        self.reserve = reserve;
        match reading {
            Ok(()) if left >= 8 && !self.is_indefinite => fault_of(
                Cause::Length,
                self.position(),
                format!("{left} bits remain, too few for another element, which takes at least {least_item}"),
            ),
            reading => reading,
        }
    }

    fn remaining_elements(
        &mut self,
        unit: &'a Unit,
        least_item: usize,
        is_sorted: bool,
        gathered: &mut Gathered,
    ) -> Reading<()> {
        let mut previous = Vec::new();
        while self.reader.remaining() >= least_item && !self.at_end_of_contents() {
            let mut before = self.reader.clone();
            self.read_items(unit, 1, gathered)?;
            if is_sorted {
                let start = before.position();
                let mut encoding = vec![0; (self.position() - start) / 8];
                if before.read_octets(&mut encoding).is_ok() && encoding < previous {
                    self.not_der(start, "the elements of a SET OF stand in the order of their encodings")?;
                }
                previous = encoding;
            }
        }
        Ok(())
    }

    /// Nothing is allocated before the input is seen to hold it.
    fn read_items(&mut self, unit: &'a Unit, len: usize, gathered: &mut Gathered) -> Reading<()> {
        match unit.width().map(|width| len.checked_mul(width)) {
            Some(Some(0)) => self.spend(len)?,
            Some(Some(bits)) => self.need(bits).and_then(|()| {
                self.take_memory(match unit {
                    Unit::Bit { .. } => len / BITS_PER_PART,
                    Unit::Octet => len / OCTETS_PER_PART,
                    _ => len / CHARACTERS_PER_PART,
                })
            })?,
            Some(None) => return self.too_short(Int::from(len) * unit.width().unwrap_or(0)),
            None => {}
        }
        match (unit, gathered) {
            (_, Gathered::Bits(bits)) => bits.append(self.bits(len * unit.width().unwrap_or(1))?),
            (Unit::Character { width, alphabet, is_indexed, charset, .. }, Gathered::Text(text)) => {
                for _ in 0..len {
                    let (start, sent) = (self.position(), self.word(*width)?);
                    let code = if *is_indexed { code_at(alphabet, sent) } else { Some(sent as u32) };
                    let Some(code) = code else {
                        return fault(start, format!("the alphabet has no character number {sent}"));
                    };
                    match char::from_u32(code).filter(|&character| charset.contains(character)) {
                        Some(character) => text.push(character),
                        None => {
                            self.flaw(Cause::Constraint, start, foreign_character(code, *charset))?;
                            text.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
                        }
                    }
                }
            }
            (Unit::Element { part, .. }, Gathered::Elements(elements)) => {
                for _ in 0..len {
                    let index = elements.len();
                    match self.part(*part, Some(&|| Step::Index(index))) {
                        Ok(element) => elements.push(element),
                        Err(mut fault) => {
                            elements.extend(fault.partial.take());
                            return Err(fault);
                        }
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn code_at(alphabet: &[(u32, u32)], mut index: u64) -> Option<u32> {
    for &(low, high) in alphabet {
        match index.checked_sub(u64::from(high - low) + 1) {
            Some(rest) => index = rest,
            None => return Some(low + index as u32),
        }
    }
    None
}
