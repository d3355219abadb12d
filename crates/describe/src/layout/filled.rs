//! The fields that a declared function fills with a length or a checksum.

use asnlens_codec_engine::plan::{Fill, Sequence};

use super::describe::byte_order;

/// A field on the way down to it.
#[derive(Clone)]
pub(super) struct Filled {
    /// With the steps of its path that are still to be taken.
    fill: Fill,
    is_written: bool,
    is_enforced: bool,
}

impl Filled {
    pub(super) fn all_of(sequence: &Sequence) -> Vec<Filled> {
        let Some(functions) = &sequence.functions else { return Vec::new() };
        let filled = |fill: &Fill| {
            let [is_written, is_enforced] = [&functions.post_encoding, &functions.post_decoding]
                .map(|hook| hook.iter().flat_map(|hook| hook.fills.iter().flatten()).any(|it| it.path == fill.path));
            Filled { fill: fill.clone(), is_written, is_enforced }
        };
        functions.fills().map(filled).collect()
    }

    /// Those whose path goes on through this step.
    pub(super) fn beneath(all: &[Filled], step: &str) -> Vec<Filled> {
        let mut beneath: Vec<Filled> =
            all.iter().filter(|it| it.fill.path.first().is_some_and(|first| first == step)).cloned().collect();
        beneath.iter_mut().for_each(|it| drop(it.fill.path.remove(0)));
        beneath
    }

    pub(super) fn here(all: &[Filled]) -> Option<&Filled> {
        all.iter().find(|it| it.fill.path.is_empty())
    }

    pub(super) fn remark(&self) -> &'static str {
        if self.is_written { "filled in" } else { "verified" }
    }

    pub(super) fn encoding(&self) -> String {
        let Fill { bits, is_little_endian, .. } = self.fill;
        let order = if bits > 8 { format!(", {}", byte_order(is_little_endian)) } else { String::new() };
        let handling = match (self.is_written, self.is_enforced) {
            (true, true) => "filled in by the encoder, and verified by the decoder",
            (true, false) => "filled in by the encoder, and verified by asnlens with a warning only",
            (false, _) => "verified by the decoder, but not filled in",
        };
        format!("{bits}-bit unsigned{order}: {}; {handling}", self.fill)
    }
}
