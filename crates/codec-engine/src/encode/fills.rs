//! Writes lengths and checksums, once the holes before them are filled and positions are known.

use asnlens_runtime::BitReader;

use super::output::Hole;
use super::{Encoder, Fault, Writing};
use crate::fill::{expected, fills_of, in_wire_order};
use crate::plan::{Fill, Sequence};
use crate::{Cause, Step};

impl<'a> Encoder<'a> {
    fn fills(&self, sequence: &'a Sequence) -> &'a [Fill] {
        let functions = sequence.functions.as_ref().filter(|_| !self.skips_fills);
        fills_of(functions.and_then(|functions| functions.post_encoding.as_ref()))
    }

    pub(super) fn note_edge(&mut self, sequence: &'a Sequence) {
        if !self.fills(sequence).is_empty() {
            self.out.hole(Hole::Edge);
        }
    }

    pub(super) fn note_end(&mut self, sequence: &'a Sequence) {
        if !self.fills(sequence).is_empty() {
            self.out.hole(Hole::End { sequence: self.ended.len(), edges: sequence.fields.len() + 2 });
            self.ended.push(self.fills(sequence));
        }
    }

    pub(super) fn write_fills(&mut self, sequence: usize, edges: &[usize]) -> Writing {
        for fill in self.ended[sequence] {
            let number = expected(fill, edges, &BitReader::new(self.out.head.bytes())).map_err(|message| {
                Box::new(Fault {
                    cause: Cause::Length,
                    message,
                    steps: fill.path.iter().rev().cloned().map(Step::Member).collect(),
                })
            })?;
            self.out.head.overwrite(fill.at.among(edges), in_wire_order(fill, number), fill.bits);
        }
        Ok(())
    }
}
