//! Verifies the lengths and checksums of a sequence that has been read.

use asnlens_hir::{Name, Value};
use asnlens_runtime::BitReader;

use super::{Decoder, Fault, Reading};
use crate::fill::{expected, fills_of, in_wire_order, shown};
use crate::plan::Sequence;
use crate::{Path, Step};

impl Decoder<'_> {
    /// Adds the present position to those of a sequence that has functions.
    pub(super) fn note_edge(&self, sequence: &Sequence, edges: &mut Vec<usize>) {
        if sequence.functions.is_some() {
            edges.push(self.position() - self.origin);
        }
    }

    pub(super) fn verify(&mut self, sequence: &Sequence, edges: &[usize]) -> Reading<()> {
        let Some(functions) = sequence.functions.as_ref().filter(|_| !self.state.skips_fills) else { return Ok(()) };
        let mut origin = BitReader::new(self.bytes);
        origin.skip(self.origin).or_else(|_| self.too_short(self.origin))?;
        // What no validator rejects is still worth a warning.
        let (fills, rejects) = match fills_of(functions.post_decoding.as_ref()) {
            [] => (fills_of(functions.post_encoding.as_ref()), false),
            fills => (fills, true),
        };
        self.state.has_ended = self.state.depth == 1;
        let mut outcome = Ok(());
        for fill in fills {
            let (mut reader, at) = (origin.clone(), fill.at.among(edges));
            let found = in_wire_order(fill, reader.skip(at).and_then(|()| reader.read(fill.bits)).unwrap_or_default());
            let mistake = match expected(fill, edges, &origin) {
                Ok(right) if right == found => None,
                Ok(right) => {
                    Some(format!("this is {} and should be {}, {fill}", shown(fill, found), shown(fill, right)))
                }
                Err(reason) => Some(reason),
            };
            if let Some(leaf) = self.tracer.as_mut().and_then(|tracer| tracer.leaf_at(self.origin + at)) {
                leaf.value = if fill.is_null { Some(shown(fill, found)) } else { leaf.value.take() };
                leaf.verified = mistake.is_none().then(|| fill.to_string().into());
            }
            let Some(message) = mistake else { continue };
            let steps = steps_to(&fill.path, self.state.levels.last().map_or(&[], Vec::as_slice));
            let bit = self.origin + at;
            if rejects && outcome.is_ok() {
                outcome = Err(Box::new(Fault { message, bit, steps, partial: None }));
            } else {
                self.warn_at(Path::from_inside(steps), bit, message);
            }
        }
        outcome
    }
}

/// Innermost first, with the alternatives that were chosen.
fn steps_to(path: &[Name], members: &[(Name, Value)]) -> Vec<Step> {
    let mut value = members.iter().find(|(name, _)| path.first() == Some(name)).map(|(_, value)| value);
    let mut steps: Vec<Step> = path.iter().take(1).cloned().map(Step::Member).collect();
    for name in path.iter().skip(1) {
        let name = if let Some(Value::Choice(chosen)) = value { &chosen.0 } else { name };
        steps.insert(0, Step::Member(name.clone()));
        value = value.and_then(|value| value.member(name));
    }
    steps
}
