//! An encoding inside another: CONTAINING, and the open types of PER and OER.

use asnlens_hir::{Bits, Int, Value};

use super::items::Run;
use super::{Decoder, Reading, fault_of, wrap_partial};
use crate::plan::{Op, Region};
use crate::{Cause, Role};

/// What a search reads of contents that go beyond the data. Noise fails long before, and announces huge lengths.
const SEARCHED_BITS: usize = 8 << 12;

impl<'a> Decoder<'a> {
    pub(super) fn region(&mut self, region: &'a Region) -> Reading<Value> {
        match region.plain {
            Some(plain) if self.is_opaque(region) => self.node(plain),
            _ => self.counted_content(region),
        }
    }

    /// Whether no row selects a type for the contents, and they do not even have the form of an open type.
    fn is_opaque(&mut self, region: &'a Region) -> bool {
        let Op::Open { table, .. } = &self.plan.core(region.content).op else { return false };
        if table.as_ref().is_some_and(|table| table.cell(&self.state.levels).is_some()) {
            return false;
        }
        let (reader, tracer, warnings) = (self.reader.clone(), self.tracer.take(), self.state.warnings.len());
        let keeps_going = std::mem::take(&mut self.state.keeps_going);
        let is_opaque = self.counted_content(region).is_err();
        self.state.keeps_going = keeps_going;
        (self.reader, self.tracer) = (reader, tracer);
        self.state.warnings.truncate(warnings);
        is_opaque
    }

    fn counted_content(&mut self, region: &'a Region) -> Reading<Value> {
        let start = self.position();
        let run = self
            .run(&region.count)?
            .unwrap_or_else(|| Run { len: (self.reader.remaining() / region.unit).into(), then: None });
        if run.len < Int::ZERO || (run.then.is_none() && !region.counts.contains(&run.len)) {
            return fault_of(
                Cause::Length,
                start,
                format!("the length {} is outside ({})", Value::Integer(run.len).brief(), region.counts),
            );
        }
        let Ok(bits) = usize::try_from(&run.len * region.unit) else { return self.too_short(&run.len * region.unit) };
        let wrap = |value| if region.is_containing { Value::Containing(Box::new(value)) } else { value };
        let read = |decoder: &mut Self| match run.then {
            None => decoder.within(bits, |decoder| decoder.padded_content(region)),
            Some(_) => decoder.fragments(run, region),
        };
        // A type can contain itself with no member in between.
        let content = if region.is_containing { self.nested(read) } else { read(self) };
        content.map(wrap).map_err(|fault| wrap_partial(fault, |partial| partial.map(wrap)))
    }

    fn padded_content(&mut self, region: &Region) -> Reading<Value> {
        let value = self.node(region.content)?;
        match self.region_padding(region) {
            Ok(()) => Ok(value),
            Err(fault) => Err(wrap_partial(fault, |_| Some(value))),
        }
    }

    pub(super) fn region_padding(&mut self, region: &Region) -> Reading<()> {
        let (spare, length) = (self.reader.remaining(), self.reader.end() - self.origin);
        self.note_unusual(spare >= region.pads_to && Int::from(length) > region.least_bits);
        if spare >= 8 && Int::from(length) > region.least_bits {
            let bit = self.position();
            let message = format!("{spare} bits are inside a length but no part of its content");
            if region.refuses_spare {
                self.flaw(Cause::Length, bit, message)?;
            } else {
                self.warn(Cause::Length, bit, message);
            }
            self.skip(spare, Role::Unknown)?;
        }
        self.skip(self.reader.remaining(), Role::Padding)
    }

    /// Reads inside the next `bits`. If the data ends before they do, it still reads what is there.
    pub(super) fn within(&mut self, bits: usize, read: impl FnOnce(&mut Self) -> Reading<Value>) -> Reading<Value> {
        let (start, end, available) = (self.position(), self.reader.end(), self.reader.remaining());
        let outer = (
            std::mem::replace(&mut self.origin, start),
            std::mem::take(&mut self.reserve),
            std::mem::take(&mut self.is_indefinite),
        );
        let is_complete = bits <= available;
        let readable = if self.state.is_searching && !is_complete { SEARCHED_BITS } else { bits };
        self.reader.set_end(start + readable.min(available));
        let mut at_start = self.reader.clone();
        self.state.regions += 1;
        let reading = match read(self) {
            Err(fault) if is_complete => {
                let octets = |decoder: &mut Self| {
                    std::mem::swap(&mut decoder.reader, &mut at_start);
                    Ok(Value::Octets(decoder.bits(bits)?.into_bytes()))
                };
                self.contain(fault, octets)
                    .and_then(|value| self.skip(self.reader.remaining(), Role::Unknown).map(|()| value))
            }
            reading => reading,
        };
        self.state.regions -= 1;
        self.reader.set_end(end);
        (self.origin, self.reserve, self.is_indefinite) = outer;
        if is_complete {
            return reading;
        }
        let message = format!(
            "the data ends too early: a length announces {bits} bits from bit {start}, and only {available} follow"
        );
        match reading {
            Ok(value) => fault_of(Cause::Truncated, end, message).map_err(|fault| wrap_partial(fault, |_| Some(value))),
            Err(mut inner) => {
                if !inner.message.starts_with("the data ends") {
                    inner.message = format!("{}; besides, {message}", inner.message);
                }
                // What goes wrong at the cut, such as half a character, is the doing of the cut.
                if self.position() + 8 > start + readable.min(available) {
                    inner.cause = Cause::Truncated;
                }
                Err(inner)
            }
        }
    }

    fn fragments(&mut self, first: Run, region: &Region) -> Reading<Value> {
        let mut pieces = Pieces::default();
        let mark = self.mark();
        let mut run = Some(first);
        while let Some(Run { len, then }) = run {
            let start = self.position();
            pieces.push(start, self.bits(usize::try_from(len * region.unit).unwrap_or(usize::MAX))?);
            self.leaf(Role::Value, || None);
            run = then.map(|count| self.run(&count)).transpose()?.flatten();
        }
        let value = self.apart(&pieces, |inner| inner.padded_content(region))?;
        self.recast(mark, Role::Value, Some(&value));
        Ok(value)
    }

    /// Reads contents that were gathered from pieces. The trace shows the pieces, not what is in them.
    pub(super) fn apart(
        &mut self,
        pieces: &Pieces,
        read: impl FnOnce(&mut Decoder<'_>) -> Reading<Value>,
    ) -> Reading<Value> {
        let earlier_warnings = self.state.warnings.len();
        let earlier_flaws = self.state.flaws.len();
        self.note_unusual(true);
        let mut inner = Decoder::new(self.plan, pieces.bits.bytes(), std::mem::take(&mut self.state));
        inner.reader.set_end(pieces.bits.len());
        inner.state.regions += 1;
        let reading =
            read(&mut inner).or_else(|fault| inner.contain(fault, |_| Ok(Value::Octets(pieces.bits.bytes().to_vec()))));
        inner.state.regions -= 1;
        self.state = inner.state;
        let end = self.position();
        let in_message = |bit: usize| {
            let piece = pieces.starts.iter().rfind(|(inside, _)| *inside <= bit);
            piece.map_or(end, |(inside, outside)| outside + (bit - inside))
        };
        for found in self.state.warnings[earlier_warnings..].iter_mut().chain(&mut self.state.flaws[earlier_flaws..]) {
            found.bit = in_message(found.bit);
        }
        reading.map_err(|mut fault| {
            fault.bit = in_message(fault.bit);
            fault
        })
    }
}

#[derive(Default)]
pub(super) struct Pieces {
    pub(super) bits: Bits,
    /// Where each starts among the gathered bits, and in the message.
    starts: Vec<(usize, usize)>,
}

impl Pieces {
    pub(super) fn push(&mut self, start: usize, piece: Bits) {
        self.starts.push((self.bits.len(), start));
        self.bits.append(piece);
    }
}
