//! The encodings inside one of BER's, found by their tags and lengths alone.

use asnlens_hir::schema::Tag;

use super::{Decoder, Reading, State, fault, fault_of};
use crate::plan::Plan;
use crate::{Cause, DecodeError, Role, Rules};

/// Offsets and lengths are in bytes.
pub(crate) struct Element {
    pub(crate) depth: usize,
    pub(crate) offset: usize,
    pub(crate) header: usize,
    /// Of the contents; `None` is the indefinite form.
    pub(crate) length: Option<usize>,
    pub(crate) tag: Tag,
    is_constructed: bool,
}

impl Element {
    pub(crate) fn primitive_contents<'b>(&self, bytes: &'b [u8]) -> Option<&'b [u8]> {
        bytes.get(self.offset + self.header..)?.get(..self.length?).filter(|_| !self.is_constructed)
    }
}

/// Those of the encoding that the bytes start with, in pre-order, and its length.
pub(crate) fn elements(bytes: &[u8], max_elements: usize) -> (Vec<Element>, Result<usize, DecodeError>) {
    let plan = Plan::empty(Rules::Ber);
    let mut decoder =
        Decoder::new(&plan, bytes, State { max_parts: max_elements, parts_left: usize::MAX, ..State::default() });
    let mut found = Vec::new();
    let outcome = decoder.element(&mut found).map(|()| decoder.position() / 8);
    (found, outcome.map_err(|fault| fault.split().0))
}

impl Decoder<'_> {
    fn element(&mut self, found: &mut Vec<Element>) -> Reading<()> {
        let start = self.position();
        self.spend(1)?;
        let header = self.header()?;
        if header.tag == Tag::universal(0) {
            return fault(start, "the tag 0 only ends contents of indefinite length, and is no value");
        }
        let bits = self.length(header, false)?;
        let element = Element {
            depth: self.state.depth,
            offset: start / 8,
            header: (self.position() - start) / 8,
            length: bits.map(|bits| bits / 8),
            tag: header.tag,
            is_constructed: header.is_constructed,
        };
        if let Some(bits) = bits.filter(|_| !header.is_constructed) {
            if bits > self.reader.remaining() {
                let message =
                    format!("a length announces {} octets, and only {} follow", bits / 8, self.reader.remaining() / 8);
                return fault_of(Cause::Truncated, start, message);
            }
            found.push(element);
            return self.skip(bits, Role::Value);
        }
        found.push(element);
        let parts = |decoder: &mut Self| {
            while !decoder.at_end_of_contents() {
                decoder.nested(|decoder| decoder.element(found))?;
            }
            Ok(crate::Value::Null)
        };
        self.contents(bits, parts).map(drop)
    }
}
