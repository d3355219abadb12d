//! Identifier, length and contents (X.690 8.1).

use asnlens_hir::expr::TagClass;
use asnlens_hir::schema::Tag;
use asnlens_hir::{Bits, Int, Value};
use asnlens_runtime::{BitReader, first_not_der};

use super::region::Pieces;
use super::{Decoder, Reading, fault, fault_of, wrap_partial};
use crate::limits::OCTETS_PER_PART;
use crate::plan::{TagForm, Tagged};
use crate::{Cause, Role};

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) tag: Tag,
    pub(crate) is_constructed: bool,
}

/// The identifier octets; `None` if they are cut short or malformed.
pub(crate) fn read_header(reader: &mut BitReader<'_>) -> Option<Header> {
    let first = reader.read(8).ok()?;
    let class = [TagClass::Universal, TagClass::Application, TagClass::Context, TagClass::Private][first as usize >> 6];
    let mut number = first & 0x1F;
    if number == 0x1F {
        number = 0;
        loop {
            let octet = reader.read(8).ok().filter(|&octet| octet != 0x80 || number != 0)?;
            number = number.checked_mul(128)? | (octet & 0x7F);
            if octet < 0x80 {
                break;
            }
        }
        if number < 0x1F {
            return None;
        }
    }
    Some(Header { tag: Tag { class, number }, is_constructed: first & 0x20 != 0 })
}

impl<'a> Decoder<'a> {
    pub(super) fn at_end_of_contents(&self) -> bool {
        self.reader.remaining() == 0 || (self.is_indefinite && self.reader.clone().read(16) == Ok(0))
    }

    pub(super) fn next_tag(&self) -> Option<Tag> {
        read_header(&mut self.reader.clone()).map(|header| header.tag).filter(|_| !self.at_end_of_contents())
    }

    pub(super) fn header(&mut self) -> Reading<Header> {
        let start = self.position();
        self.need(8)?;
        let Some(header) = read_header(&mut self.reader) else {
            let cause = if self.reader.remaining() < 8 { Cause::Truncated } else { Cause::Malformed };
            return fault_of(cause, start, "this tag is cut short or malformed");
        };
        self.leaf(Role::Tag, || Some(Value::Item(header.tag.to_string().into())));
        Ok(header)
    }

    /// In bits; `None` is the indefinite form.
    pub(super) fn length(&mut self, header: Header, is_canonical: bool) -> Reading<Option<usize>> {
        let start = self.position();
        let (length, is_shortest) = match self.word(8)? {
            short @ ..0x80 => (Some(short as usize), true),
            0x80 if header.is_constructed => (None, false),
            0x80 | 0xFF => {
                return fault(
                    start,
                    "this length is not allowed: FF is reserved, and only constructed contents can be indefinite",
                );
            }
            long => {
                let octets = self.bits((long as usize & 0x7F) * 8)?.into_bytes();
                let length = Int::from_be_bytes(&[&[0], &octets[..]].concat());
                let Ok(length) = usize::try_from(&length * 8).map(|bits| bits / 8) else {
                    let (length, left) = (Value::Integer(length).brief(), self.reader.remaining() / 8);
                    let message =
                        format!("the data ends too early: a length announces {length} octets, and only {left} follow");
                    return fault(start, message);
                };
                (Some(length), length >= 0x80 && octets[0] != 0)
            }
        };
        self.leaf(Role::Length, || {
            Some(length.map_or(Value::Item("indefinite".into()), |length| Value::Integer(length.into())))
        });
        self.note_unusual(!is_shortest);
        if is_canonical && !is_shortest {
            self.not_der(start, "a length is definite and takes the fewest octets")?;
        }
        Ok(length.map(|octets| octets * 8))
    }

    pub(super) fn tagged(&mut self, tagged: &'a Tagged) -> Reading<Value> {
        let start = self.position();
        if self.is_indefinite && self.at_end_of_contents() {
            return fault(start, format!("the contents end here, and the tag {} has not come", tagged.tag));
        }
        let header = self.header()?;
        if header.tag != tagged.tag {
            return fault(start, format!("the tag here must be {}, and is {}", tagged.tag, header.tag));
        }
        let of_bits = match (tagged.form, header.is_constructed) {
            (TagForm::String { of_bits }, true) => {
                if tagged.is_canonical {
                    self.not_der(start, "a string is not cut into segments")?;
                }
                Some(of_bits)
            }
            // What the schema gives no encoding has no known form.
            _ if matches!(self.plan[tagged.inner].op, crate::plan::Op::Unavailable { .. }) => None,
            (TagForm::Constructed, false) => {
                return fault(start, format!("the tag {} must be constructed here, and is primitive", header.tag));
            }
            (TagForm::Primitive, true) => {
                return fault(start, format!("the tag {} must be primitive here, and is constructed", header.tag));
            }
            _ => None,
        };
        let length = self.length(header, tagged.is_canonical)?;
        let Some(of_bits) = of_bits else { return self.contents(length, |decoder| decoder.node(tagged.inner)) };

        let (mut segments, mark) = (Vec::new(), self.mark());
        self.contents(length, |decoder| decoder.segments(of_bits, &mut segments, 0))?;
        let mut pieces = Pieces::default();
        if of_bits {
            pieces.push(start, Bits::from_bytes(vec![segments.last().map_or(0, |(_, unused, _)| *unused)]));
        }
        segments.into_iter().for_each(|(start, _, bits)| pieces.push(start, bits));
        let value =
            self.apart(&pieces, |inner| inner.contents(Some(pieces.bits.len()), |inner| inner.node(tagged.inner)))?;
        self.recast(mark, Role::Value, Some(&value));
        Ok(value)
    }

    pub(super) fn contents(
        &mut self,
        length: Option<usize>,
        read: impl FnOnce(&mut Self) -> Reading<Value>,
    ) -> Reading<Value> {
        let to_the_end = |decoder: &mut Self| {
            let value = read(decoder)?;
            let message = match decoder.next_tag() {
                _ if decoder.at_end_of_contents() => return Ok(value),
                Some(tag) if matches!(value, Value::Struct(_)) => format!("no member with the tag {tag} can come here"),
                _ => "the contents go on after their value".to_owned(),
            };
            fault(decoder.position(), message).map_err(|fault| wrap_partial(fault, |_| Some(value)))
        };
        if let Some(bits) = length {
            return self.within(bits, to_the_end);
        }
        let outer = std::mem::replace(&mut self.is_indefinite, true);
        let reading = to_the_end(self);
        self.is_indefinite = outer;
        let value = reading?;
        match self.skip(16, Role::Terminator) {
            Ok(()) => Ok(value),
            Err(fault) => Err(wrap_partial(fault, |_| Some(value))),
        }
    }

    /// Gathers each segment's start, count of unused bits, and octets.
    fn segments(&mut self, of_bits: bool, found: &mut Vec<(usize, u8, Bits)>, depth: usize) -> Reading<Value> {
        const DEEPEST: usize = 32;
        let expected = Tag::universal(if of_bits { 3 } else { 4 });
        while !self.at_end_of_contents() {
            let start = self.position();
            let header = self.header()?;
            if header.tag != expected || depth >= DEEPEST || found.last().is_some_and(|(_, unused, _)| *unused != 0) {
                return fault(
                    start,
                    format!(
                        "a segment has the tag {expected}, nests at most {DEEPEST} deep, and follows only whole octets"
                    ),
                );
            }
            match self.length(header, false)? {
                Some(bits) if !header.is_constructed => {
                    self.need(bits)?;
                    let unused = if of_bits && bits > 0 { self.word(8)? as u8 } else { 0 };
                    found.push((self.position(), unused, self.bits(bits.saturating_sub(if of_bits { 8 } else { 0 }))?));
                    self.leaf(Role::Value, || None);
                }
                length => drop(
                    self.contents(length, |decoder| decoder.segments(of_bits, found, depth + 1))
                        .map_err(|fault| wrap_partial(fault, |_| None))?,
                ),
            }
        }
        Ok(Value::Null)
    }

    /// The whole of the next encoding, as octets.
    pub(super) fn any_tagged(&mut self, is_canonical: bool) -> Reading<Value> {
        let (before, tracer) = (self.reader.clone(), self.tracer.take());
        let passed = self.pass_encoding(is_canonical);
        self.tracer = tracer;
        let end = std::mem::replace(&mut self.reader, before).position();
        passed?;
        let start = self.position();
        self.take_memory((end - start) / 8 / OCTETS_PER_PART)?;
        let octets = self.bits(end - start)?.into_bytes();
        let flaw = is_canonical.then(|| first_not_der(&octets)).flatten();
        let value = Value::Octets(octets);
        self.leaf(Role::Value, || Some(value.clone()));
        if let Some(offset) = flaw {
            self.not_der(start + offset * 8, "even what has no known type is in its one shortest form")?;
        }
        Ok(value)
    }

    pub(super) fn pass_encoding(&mut self, is_canonical: bool) -> Reading<()> {
        let mut open = 0_usize;
        loop {
            if open > 0 && self.take(&Bits::from_bytes(vec![0, 0])) {
                open -= 1;
            } else {
                let (start, header) = (self.position(), self.header()?);
                if header.tag == Tag::universal(0) {
                    return fault(start, "the tag 0 only ends contents of indefinite length, and is no value");
                }
                match self.length(header, is_canonical)? {
                    Some(bits) => self.skip(bits, Role::Value)?,
                    None => open += 1,
                }
            }
            if open == 0 {
                return Ok(());
            }
        }
    }
}
