//! Verifies the lengths and checksums of a sequence that has been read.

use asnlens_runtime::BitReader;
use smallvec::SmallVec;

use super::{Decoder, Reading};
use crate::fill::{found, mistake, shown, verified_by};
use crate::plan::Sequence;

/// Where the fields of a sequence start and end.
pub(super) type Edges = SmallVec<[usize; 16]>;

impl Decoder<'_> {
    /// Adds the present position to those of a sequence that has functions.
    pub(super) fn note_edge(&self, sequence: &Sequence, edges: &mut Edges) {
        if sequence.functions.is_some() {
            edges.push(self.position() - self.origin);
        }
    }

    /// Checksums come first, so that a flipped bit in a length is called what it is.
    pub(super) fn verify(&mut self, sequence: &Sequence, edges: &[usize]) -> Reading<()> {
        let Some(functions) = sequence.functions.as_ref().filter(|_| !self.state.skips_fills) else { return Ok(()) };
        let mut origin = BitReader::new(self.bytes);
        origin.skip(self.origin).or_else(|_| self.too_short(self.origin))?;
        let (fills, rejects) = verified_by(functions);
        self.state.has_ended = self.state.depth == 1;
        let mut outcome = Ok(());
        let checksums = fills.iter().filter(|fill| fill.is_checksum());
        for fill in checksums.chain(fills.iter().filter(|fill| !fill.is_checksum())) {
            let mistake = mistake(fill, edges, &origin, self.state.levels.last().map_or(&[], Vec::as_slice));
            if let Some(leaf) =
                self.tracer.as_mut().and_then(|tracer| tracer.leaf_at(self.origin + fill.at.among(edges)))
            {
                leaf.value =
                    if fill.is_null { Some(shown(fill, found(fill, edges, &origin))) } else { leaf.value.take() };
                leaf.verified = mistake.is_none().then(|| fill.to_string().into());
            }
            match mistake {
                None => self.state.has_right_checksum |= fill.is_checksum(),
                Some(mistake) if rejects && outcome.is_ok() => outcome = self.flaw_at(mistake),
                Some(mistake) => self.warn_of(mistake),
            }
        }
        outcome
    }
}
